// The figures of a set of sites, as planning/judge/ works them out.

import { tourLeg } from "./demand.js";

// The least trip that this share of the weight does not exceed.
/** @param {Float32Array} trip @param {Float64Array} weight @param {number} total @param {number} share
 *  @param {number} worst */
function quantile(trip, weight, total, share, worst) {
  const bins = 4096;
  const binOf = (/** @type {number} */ i) => Math.floor((trip[i] / (worst || 1)) * (bins - 1));
  const sums = new Float64Array(bins);
  for (let i = 0; i < weight.length; i++) if (weight[i] > 0) sums[binOf(i)] += weight[i];
  let [bin, below] = [0, 0];
  while (bin < bins - 1 && below + sums[bin] < share * total) below += sums[bin++];
  const members = [];
  for (let i = 0; i < weight.length; i++) if (weight[i] > 0 && binOf(i) === bin) members.push(i);
  members.sort((a, b) => trip[a] - trip[b]);
  return trip[members.find((i) => (below += weight[i]) >= share * total) ?? members.at(-1)];
}

// The metres and the seconds of the tours, as `TourEstimate.driving` shares them out.
/** @param {Served} served @param {PlanDemand} demand */
function driving(served, { terms, weight, spread, spreadMetres, spreadSeconds }) {
  const { legsPerWeight, fixed } = terms.tourTerms;
  const trips = served.trips(terms.metrics.toured);
  return [spreadMetres, spreadSeconds].map((ofSpread, k) => {
    const ofTrip = served.trips(terms.metrics.toured, k + 1);
    let sum = 0;
    for (let i = 0; i < weight.length; i++) {
      const leg = tourLeg(trips[i], spread[i]);
      if (leg) sum += (weight[i] * ((ofTrip[i] * trips[i]) / 4 + ofSpread[i] * spread[i])) / leg;
    }
    return legsPerWeight * sum + fixed[k];
  });
}

// The trips or the tours, by the cheapest routes and in the measure of their price.
/** @param {Served} served @param {PlanDemand} demand */
function pricedTravel(served, { terms, weight, pricedSpread }) {
  const { tourTerms } = terms;
  const trips = served.trips(terms.metrics.priced);
  let sum = 0;
  for (let i = 0; i < weight.length; i++) {
    sum += weight[i] * (tourTerms ? tourLeg(trips[i], pricedSpread[i]) : trips[i]);
  }
  return tourTerms ? tourTerms.legsPerWeight * sum + tourTerms.pricedFixed : sum;
}

// The demand is the first of the router's targets. Only the figures of the page's rows have a meaning.
/** @param {Router} router @param {PlacedSite[]} sites @param {Served & { isTooFar: Uint8Array }} served
 *  @param {PlanDemand} demand */
export function measure(router, sites, served, demand) {
  const { terms, weight, load } = demand;
  const { metrics, within } = terms;
  const trips = served.trips(metrics.shown);
  const reach = metrics.reach && served.trips(metrics.reach);
  const bySite = sites.map(() => ({ weight: 0, load: 0, handled: 0, travel: 0 }));
  let [worst, near, tooFar] = [0, 0, 0];
  for (let i = 0; i < weight.length; i++) {
    const sums = bySite[served.site[i]];
    const isNear = reach && reach[i] <= within;
    sums.weight += weight[i];
    sums.handled += load[i];
    if (isNear || !terms.loadsOnlyInReach) sums.load += load[i];
    sums.travel += weight[i] * trips[i];
    if (weight[i] > 0 && trips[i] > worst) worst = trips[i];
    if (isNear) near += weight[i];
    if (served.isTooFar[i]) tooFar += weight[i];
  }
  const sum = (/** @type {(sums: (typeof bySite)[0], site: PlacedSite) => number} */ term) =>
    sites.reduce((total, site, i) => total + (site.isOpen ? term(bySite[i], site) : 0), 0);
  const supply = (/** @type {keyof Terms["supplyPrices"]} */ use) =>
    sum((sums, site) => sums.weight * router.supplyCost(site.place, terms.supplyPrices?.[use]));
  const total = sum((sums) => sums.weight);
  const travel = sum((sums) => sums.travel);
  const [tourDistance, tourTime] = metrics.toured ? driving(served, demand) : [0, 0];
  const [perMetre, perSecond] = metrics.steering.measure;
  const oneOff = sites.reduce(
    (paid, site) => paid + ((site.isOpen ? site.openingCost : site.closingCost) ?? 0),
    0,
  );
  const costs = {
    siteCosts: sum((_, site) => site.siteCost ?? 0),
    tripCosts: metrics.priced ? terms.rate * pricedTravel(served, demand) : 0,
    supplyCosts: supply("priced"),
    handlingCosts: sum((sums, site) => sums.handled * (site.handlingCost ?? 0)),
    oneOffYearly: oneOff / terms.annuity,
  };
  return {
    bySite,
    open: sum(() => 1),
    mean: travel / total,
    p90: quantile(trips, weight, total, 0.9, worst),
    worst,
    within: near / total,
    tooFar: tooFar / total,
    supply: supply("shown") / total,
    withSupply: (travel + supply("steering")) / total,
    tourDistance,
    tourTime,
    toursWithSupply: perMetre * tourDistance + perSecond * tourTime + supply("steering"),
    ...costs,
    money: Object.values(costs).reduce((a, b) => a + b),
  };
}

// The class of each street in each view, as drawing.py makes them for the plan.
/** @param {Router} router @param {Served} served @param {Served} today @param {Scales} scales
 *  @param {Terms} terms */
export function streetClasses(router, served, today, scales, { metrics, within }) {
  /** @param {number[]} edges @param {number} value */
  const classOf = (edges, value) => {
    let found = 0;
    while (value > edges[found]) found++;
    return value < Infinity ? found : -1;
  };
  /** @param {Metric} metric @param {(now: number, was: number) => number} of */
  const classes = (metric, of) => {
    const [after, before] = [served, today].map(({ trips }) => trips(metric).subarray(router.demandCount));
    return new Int32Array(after.length).map((_, i) => of(after[i], before[i]));
  };
  const { cost, gain } = scales;
  return {
    site: () => served.site.subarray(router.demandCount),
    after: () => classes(metrics.shown, (now) => classOf(cost.edges, now)),
    gain: () =>
      classes(metrics.shown, (now, was) =>
        now - was > gain.edges[0] ? gain.loss : classOf(gain.edges, was - now),
      ),
    reach: () =>
      classes(metrics.reach, (now, was) => 2 * Number(now > within) + Number(now > within !== was > within)),
  };
}
