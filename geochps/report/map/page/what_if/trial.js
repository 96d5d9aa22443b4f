// A plan that the reader changes: its sites, its figures, and the plans that it is compared with.

import { allocate, wholeLines } from "./serving/allocation.js";
import { unpackDemand } from "./demand.js";
import { measure, streetClasses } from "./figures.js";
import { metresPerPixel, objectionTo } from "./permitted.js";

const CORNER_PULL = 7; // screen pixels
const PLOT_PULL = 14; // likewise
const LEAST_PULL = 2; // grid pixels
const PLOT_MARGIN = 1.05; // so that no site is left where rounding would decide whether it is on a plot
// A planned site lists only the prices that it pays.
const NO_PRICES = { siteCost: 0, handlingCost: 0, openingCost: 0 };

export class Trial {
  /** @type {Ints} */ demandSegments;
  /** @type {Served} */ today;

  // `shared` has the tables, the router and the index of streets, and the plan's own ground.
  /** @param {Shared} shared @param {Plan} plan */
  constructor(shared, plan) {
    this.shared = shared;
    this.plan = plan;
    this.demand = unpackDemand(plan.amounts, plan.terms);
    /** @type {TrialSite[]} */
    this.planned = plan.sites.map((site, i) => ({
      ...site,
      place: { node: plan.nodes[i] },
      isOpen: !site.isClosed,
    }));
    const existing = this.planned.filter((site) => !site.isNew);
    this.existing = existing.map((site) => ({ ...site, isOpen: true }));
    this.references = [{ phrase: plan.phrase, figures: this.score(this.planned).figures }];
    if (plan.best) {
      const sites = [
        ...plan.best.sites.map((site) => ({
          ...site,
          isNew: true,
          isOpen: true,
          place: this.streetNear(shared.project(site.at), LEAST_PULL),
        })),
        ...existing.map((site) => ({ ...site, isOpen: !plan.best.closed.includes(site.label) })),
      ];
      this.references.unshift({ phrase: "the best plan found", figures: this.score(sites).figures });
    }
    this.reset();
  }

  /** @param {PlacedSite[]} sites */
  score(sites) {
    const served = allocate(this.shared.router, sites, this.demand);
    return { served, figures: measure(this.shared.router, sites, served, this.demand) };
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
    const { plots, gridZoom } = this.shared;
    const foot = this.streetNear(point, Math.max(LEAST_PULL, CORNER_PULL / scale));
    if (!plots) return foot;
    const samePlot = plots.table.samePlotMetres / metresPerPixel(this.shared.unproject(foot).lat, gridZoom);
    return plots.landing(point, foot, Math.max(PLOT_MARGIN * samePlot, PLOT_PULL / scale));
  }

  /** @param {XY} point @param {number} pull */
  streetNear(point, pull) {
    return this.shared.router.withNode(this.shared.index.snap(point, pull));
  }

  /** @param {TrialSite} site @param {Place} place */
  move(site, place) {
    const { plots } = this.shared;
    const planned = this.planned[this.sites.indexOf(site)];
    if (planned && place.node === planned.place.node) {
      Object.assign(site, NO_PRICES, planned, { objection: null });
    } else {
      const { lat, lng } = this.shared.unproject(place);
      const objection = objectionTo(place, lat, this.shared);
      Object.assign(site, { place, at: [lat, lng], title: this.nameOf(place), objection, isOpen: true });
      Object.assign(site, this.plan.newSite, plots?.termsAt(place));
    }
    this.update();
  }

  /** @param {Place} place */
  add(place) {
    const number = this.sites.filter((site) => site.isNew).length;
    const { palette } = this.shared.whatIf;
    const look = { ...palette[number % palette.length], label: `${number + 1}` };
    const site = /** @type {TrialSite} */ ({ ...look, isNew: true });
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
    return this.fullness(site) > 1.0001 * this.plan.terms.maxFill;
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
    const { demand, streets, servedToday, terms } = this.plan;
    if (view === "before") return { streets: streets.before, demand: demand.before };
    this.today ??= wholeLines(router, this.existing, servedToday.site, router.demandCount);
    const classes = streetClasses(this.served.streets, this.today, scales, terms)[view]();
    this.demandSegments ??= Int32Array.from(demand.x, (x, i) => index.nearestSegment(x, demand.y[i]));
    return { streets: classes, demand: this.demandSegments.map((segment) => classes[segment]) };
  }
}
