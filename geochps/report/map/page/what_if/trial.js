// A plan that the reader changes: its sites, its figures, and the plans that it is compared with.

import { allocate, hostOf, roomOf, wholeLines } from "./serving/allocation.js";
import { PRICES, bestChoice, choicesOf, isSameChoice, ownPrice } from "./choices.js";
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
      ...(site.isNew && NO_PRICES),
      ...site,
      place: { node: plan.nodes[i] },
      isOpen: !site.isClosed,
    }));
    for (const site of this.planned) site.choices = site.isNew ? this.plannedChoices(site) : [];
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

  // A site of the plan may be what it is, and whatever else its place offers.
  /** @param {TrialSite} site */
  plannedChoices(site) {
    const { plan, shared } = this;
    const { title, size, enlarges, capacity, siteCost, handlingCost, openingCost } = site;
    const own = Object.fromEntries(PRICES.map((key) => [key, ownPrice(site, key, plan.sizes)]));
    const offers = shared.plots?.offersAt(site.place) ?? (size ? [own] : []);
    const choices = offers.length > 1 || size ? choicesOf(offers, plan) : [];
    if (choices.some((choice) => isSameChoice(choice, site))) return choices;
    return [{ title, size, enlarges, capacity, siteCost, handlingCost, openingCost }, ...choices];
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
    return this.sites.some((site, i) => {
      const planned = this.planned[i];
      return site.place !== planned?.place || site.isOpen !== planned.isOpen || !isSameChoice(site, planned);
    });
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
    const planned = this.planned[this.sites.indexOf(site)];
    if (planned && place.node === planned.place.node) {
      Object.assign(site, planned, { objection: null });
      this.update();
      return;
    }
    const { lat, lng } = this.shared.unproject(place);
    const offers = this.shared.plots?.offersAt(place) ?? [{}];
    const named = offers.map((offer) => ({ title: this.nameOf(place), ...offer }));
    const choices = choicesOf(named, this.plan);
    const objection = objectionTo(place, lat, this.shared);
    Object.assign(site, { place, at: [lat, lng], objection, choices, isOpen: true });
    const held = choices.filter((choice) => choice.size && choice.size === site.heldSize);
    const best = bestChoice(
      held.length ? held : choices,
      (choice) => this.score(this.sites.map((each) => (each === site ? { ...site, ...choice } : each))),
      this.plan,
    );
    Object.assign(site, best.choice, { name: best.choice.title });
    this.served = best.served;
    this.figures = best.figures;
  }

  // A size that the reader chose stays when the site is moved.
  /** @param {TrialSite} site @param {Choice} choice */
  choose(site, choice) {
    Object.assign(site, choice, { heldSize: choice.size, name: choice.title ?? site.name });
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

  // One site must stay open, and an annex opens only with the site that it enlarges.
  /** @param {TrialSite} site */
  canToggle(site) {
    const host = hostOf(site, this.sites);
    if (!site.isOpen) return !site.enlarges || Boolean(host);
    return this.sites.some((other) => other !== site && other.isOpen && hostOf(other, this.sites) !== site);
  }

  /** @param {TrialSite} site */
  toggle(site) {
    if (!this.canToggle(site)) return;
    for (const annex of this.sites) if (hostOf(annex, this.sites) === site) annex.isOpen = false;
    site.isOpen = !site.isOpen;
    this.update();
  }

  // Null if the site is closed, is an annex or has no limit.
  /** @param {TrialSite} site */
  fullness(site) {
    if (!site.isOpen || site.capacity === null || hostOf(site, this.sites)) return null;
    const { load } = this.figures.bySite[this.sites.indexOf(site)];
    return load && load / roomOf(site, this.sites);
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

  // The demand that is served from beyond the promised reach. Each is put at the middle of its street.
  /** @returns {Weighted} */
  get outside() {
    const { metrics, within, service } = this.plan.terms;
    const { router, streets } = this.shared;
    const { lines } = this.served;
    const far = service ? lines.trips(metrics.reach) : new Float32Array();
    const points = lines.target.filter((point, i) => far[i] > within && this.demand.weight[point]);
    /** @param {Float64Array} values */
    const middles = (values) =>
      Float64Array.from(points, (point) => {
        const segment = router.targets.segment[point];
        const middle = streets.ends[segment] - (streets.counts[segment] + 1) / 2;
        return (values[Math.floor(middle)] + values[Math.ceil(middle)]) / 2;
      });
    return { x: middles(streets.x), y: middles(streets.y), root: points.map(() => 1), unit: 1 };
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
