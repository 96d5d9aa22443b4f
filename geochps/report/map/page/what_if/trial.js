// A plan that the reader changes: its sites, its figures, and the plans that it is compared with.

import { runningSum } from "../unpack.js";
import { assign, measure, streetClasses } from "./figures.js";
import { objectionTo } from "./permitted.js";

const CORNER_PULL = 7; // screen pixels
const LEAST_PULL = 2; // grid pixels

// The other half of `RoutingTables.amounts`.
function unpackAmounts({ weight, load, leastLog, logSteps }) {
  const amounts = (steps) =>
    Float64Array.from(runningSum(steps), (log) => log && 2 ** (log / logSteps + leastLog));
  return { weight: amounts(weight), load: amounts(load) };
}

export class Trial {
  // `shared` is what all plans of the page share: tables, the router and the index of streets.
  constructor(shared, plan) {
    Object.assign(this, { shared, plan, amounts: unpackAmounts(plan.amounts), terms: shared.whatIf.terms });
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

  score(sites) {
    const served = assign(this.shared.router, sites, this.terms);
    return { served, figures: measure(this.shared.router, sites, served, this.amounts, this.terms) };
  }

  update() {
    Object.assign(this, this.score(this.sites));
  }

  reset() {
    this.sites = this.planned.map((site) => ({ ...site }));
    this.update();
  }

  get isChanged() {
    return this.sites.some(
      (site, i) => site.place !== this.planned[i]?.place || site.isOpen !== this.planned[i].isOpen,
    );
  }

  // `scale` is the number of screen pixels to a grid pixel.
  placeNear(point, scale) {
    const { index, router } = this.shared;
    return router.withNode(index.snap(point, scale ? Math.max(LEAST_PULL, CORNER_PULL / scale) : LEAST_PULL));
  }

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

  add(place) {
    const number = this.sites.filter((site) => site.isNew).length;
    const { palette, newSite } = this.shared.whatIf;
    const site = { ...newSite, ...palette[number % palette.length], label: `${number + 1}`, isNew: true };
    this.sites.push(site);
    this.move(site, place);
    return site;
  }

  // One site must stay open.
  canToggle(site) {
    return !site.isOpen || this.figures.open > 1;
  }

  toggle(site) {
    if (this.canToggle(site)) site.isOpen = !site.isOpen;
    this.update();
  }

  // Null if the site is closed or has no limit.
  fullness(site) {
    if (!site.isOpen || site.capacity === null) return null;
    const { load } = this.figures.bySite[this.sites.indexOf(site)];
    return load && load / site.capacity;
  }

  isOverfull(site) {
    return this.fullness(site) > 1.0001;
  }

  // "Broad Street at High Street"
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
  picture(view, scales) {
    const { router, index } = this.shared;
    const { demand, streets } = this.plan;
    if (view === "before") return { streets: streets.before, demand: demand.before };
    const classes = streetClasses(router, this.served, this.today, scales, this.terms.within)[view]();
    demand.segment ??= Int32Array.from(demand.x, (x, i) => index.nearestSegment(x, demand.y[i]));
    return { streets: classes, demand: demand.segment.map((segment) => classes[segment]) };
  }
}
