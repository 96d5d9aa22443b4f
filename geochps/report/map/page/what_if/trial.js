// A plan that the reader changes: its sites, its figures, and the plans that it is compared with.

import { runningSum } from "../unpack.js";
import { assign, measure, streetClasses } from "./figures.js";
import { objectionTo } from "./permitted.js";

const CORNER_PULL = 7; // screen pixels
const LEAST_PULL = 2; // grid pixels

// The other half of `RoutingTables.amounts`.
/** @param {Amounts} amounts */
function unpackAmounts({ weight, load, leastLog, logSteps }) {
  const amounts = (/** @type {Ints} */ steps) =>
    Float64Array.from(runningSum(steps), (log) => log && 2 ** (log / logSteps + leastLog));
  return { weight: amounts(weight), load: amounts(load) };
}

export class Trial {
  /** @type {Ints} */ demandSegments;

  // `shared` is what all plans of the page share: tables, the router and the index of streets.
  /** @param {Shared} shared @param {Plan} plan */
  constructor(shared, plan) {
    this.shared = shared;
    this.plan = plan;
    this.amounts = unpackAmounts(plan.amounts);
    this.terms = shared.whatIf.terms;
    /** @type {TrialSite[]} */
    this.planned = plan.sites.map((site, i) => ({
      ...site,
      place: { node: plan.nodes[i] },
      isOpen: !site.isClosed,
    }));
    const existing = this.planned.filter((site) => !site.isNew);
    this.today = assign(
      shared.router,
      existing.map((site) => ({ ...site, isOpen: true })),
      this.terms,
    );
    this.references = [{ phrase: plan.phrase, figures: this.score(this.planned).figures }];
    if (plan.best) {
      const sites = [
        ...plan.best.sites.map((site) => ({
          ...site,
          isNew: true,
          isOpen: true,
          place: this.placeNear(shared.project(site.at), 0),
        })),
        ...existing.map((site) => ({ ...site, isOpen: !plan.best.closed.includes(site.label) })),
      ];
      this.references.unshift({ phrase: "the best plan found", figures: this.score(sites).figures });
    }
    this.reset();
  }

  /** @param {PlacedSite[]} sites */
  score(sites) {
    const served = assign(this.shared.router, sites, this.terms);
    return { served, figures: measure(this.shared.router, sites, served, this.amounts, this.terms) };
  }

  update() {
    const { served, figures } = this.score(this.sites);
    this.served = served;
    this.figures = figures;
  }

  reset() {
    /** @type {TrialSite[]} */
    this.sites = this.planned.map((site) => ({ ...site }));
    this.update();
  }

  get isChanged() {
    return this.sites.some(
      (site, i) => site.place !== this.planned[i]?.place || site.isOpen !== this.planned[i].isOpen,
    );
  }

  // `scale` is the number of screen pixels to a grid pixel.
  /** @param {XY} point @param {number} scale */
  placeNear(point, scale) {
    const { index, router } = this.shared;
    return router.withNode(index.snap(point, scale ? Math.max(LEAST_PULL, CORNER_PULL / scale) : LEAST_PULL));
  }

  /** @param {TrialSite} site @param {Place} place */
  move(site, place) {
    const planned = this.planned[this.sites.indexOf(site)];
    if (planned && place.node === planned.place.node) {
      Object.assign(site, planned, { objection: null });
    } else {
      const { lat, lng } = this.shared.unproject(place);
      const objection = objectionTo(place, lat, this.shared);
      Object.assign(site, { place, at: [lat, lng], title: this.nameOf(place), objection, isOpen: true });
    }
    this.update();
  }

  /** @param {Place} place */
  add(place) {
    const number = this.sites.filter((site) => site.isNew).length;
    const { palette, newSite } = this.shared.whatIf;
    const look = { ...palette[number % palette.length], label: `${number + 1}` };
    const site = /** @type {TrialSite} */ ({ ...newSite, ...look, isNew: true });
    this.sites.push(site);
    this.move(site, place);
    return site;
  }

  // One site must stay open.
  /** @param {TrialSite} site */
  canToggle(site) {
    return !site.isOpen || this.figures.open > 1;
  }

  /** @param {TrialSite} site */
  toggle(site) {
    if (this.canToggle(site)) site.isOpen = !site.isOpen;
    this.update();
  }

  // Null if the site is closed or has no limit.
  /** @param {TrialSite} site */
  fullness(site) {
    if (!site.isOpen || site.capacity === null) return null;
    const { load } = this.figures.bySite[this.sites.indexOf(site)];
    return load && load / site.capacity;
  }

  /** @param {TrialSite} site */
  isOverfull(site) {
    return this.fullness(site) > 1.0001;
  }

  // "Broad Street at High Street"
  /** @param {Place} place */
  nameOf({ node, segment }) {
    const { streets, router } = this.shared;
    const meeting = node === undefined ? [segment] : [];
    router.endNodes.forEach(
      (end, side) => end === node && streets.attachable[side >> 1] && meeting.push(side >> 1),
    );
    meeting.sort((a, b) => streets.roadClass[a] - streets.roadClass[b]);
    const names = new Set(meeting.map((each) => streets.names[streets.name[each]]).filter(Boolean));
    return [...names].slice(0, 2).join(" at ") || "Unnamed street";
  }

  // What the map draws in place of the plan, in one view.
  /** @param {View} view @param {Scales} scales */
  picture(view, scales) {
    const { router, index } = this.shared;
    const { demand, streets } = this.plan;
    if (view === "before") return { streets: streets.before, demand: demand.before };
    const classes = streetClasses(router, this.served, this.today, scales, this.terms.within)[view]();
    this.demandSegments ??= Int32Array.from(demand.x, (x, i) => index.nearestSegment(x, demand.y[i]));
    return { streets: classes, demand: this.demandSegments.map((segment) => classes[segment]) };
  }
}
