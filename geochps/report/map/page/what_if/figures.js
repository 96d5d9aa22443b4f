// The figures of a set of sites, as planning/judge/ works them out.

import { total, tourLeg } from "./demand.js";

// The least trip that this share of the weight does not exceed.
/** @param {Float32Array} trip @param {Float64Array} weight @param {number} whole @param {number} share
 *  @param {number} worst */
function quantile(trip, weight, whole, share, worst) {
  const bins = 4096;
  const binOf = (/** @type {number} */ i) => Math.floor((trip[i] / (worst || 1)) * (bins - 1));
  const sums = new Float64Array(bins);
  for (let i = 0; i < weight.length; i++) if (weight[i] > 0) sums[binOf(i)] += weight[i];
  let [bin, below] = [0, 0];
  while (bin < bins - 1 && below + sums[bin] < share * whole) below += sums[bin++];
  const members = [];
  for (let i = 0; i < weight.length; i++) if (weight[i] > 0 && binOf(i) === bin) members.push(i);
  members.sort((a, b) => trip[a] - trip[b]);
  return trip[members.find((i) => (below += weight[i]) >= share * whole) ?? members.at(-1)];
}

// The metres and the seconds of the tours, as `TourEstimate.driving` shares them out.
/** @param {Served} lines @param {Float64Array} carried @param {PlanDemand} demand */
function driving(lines, carried, { terms, spread, spreadMetres, spreadSeconds }) {
  const { legsPerWeight, fixed } = terms.tourTerms;
  const trips = lines.trips(terms.metrics.toured);
  return [spreadMetres, spreadSeconds].map((ofSpread, k) => {
    const ofTrip = lines.trips(terms.metrics.toured, k + 1);
    let sum = 0;
    lines.target.forEach((point, i) => {
      const leg = tourLeg(trips[i], spread[point]);
      if (leg) sum += (carried[i] * ((ofTrip[i] * trips[i]) / 4 + ofSpread[point] * spread[point])) / leg;
    });
    return legsPerWeight * sum + fixed[k];
  });
}

// The trips or the tours, by the cheapest routes and in the measure of their price.
/** @param {Served} lines @param {Float64Array} carried @param {PlanDemand} demand */
function pricedTravel(lines, carried, { terms, pricedSpread }) {
  const { tourTerms } = terms;
  const trips = lines.trips(terms.metrics.priced);
  let sum = 0;
  for (let i = 0; i < carried.length; i++) {
    sum += carried[i] * (tourTerms ? tourLeg(trips[i], pricedSpread[lines.target[i]]) : trips[i]);
  }
  return tourTerms ? tourTerms.legsPerWeight * sum + tourTerms.pricedFixed : sum;
}

// Only the figures of the page's rows have a meaning.
/** @param {Router} router @param {PlacedSite[]} sites @param {Allocation} allocation
 *  @param {PlanDemand} demand */
export function measure(router, sites, { lines, isTooFar, shortfall, bestShare }, demand) {
  const { terms, weight, load } = demand;
  const { metrics, within } = terms;
  const trips = lines.trips(metrics.shown);
  const reach = metrics.reach && lines.trips(metrics.reach);
  const carried = lines.share.map((share, i) => share * weight[lines.target[i]]);
  const bySite = sites.map(() => ({ weight: 0, load: 0, travel: 0 }));
  let [worst, near, tooFar] = [0, 0, 0];
  for (let i = 0; i < carried.length; i++) {
    const sums = bySite[lines.site[i]];
    sums.weight += carried[i];
    sums.load += lines.share[i] * load[lines.target[i]];
    sums.travel += carried[i] * trips[i];
    if (carried[i] > 0 && trips[i] > worst) worst = trips[i];
    if (reach && reach[i] <= within) near += carried[i];
    if (isTooFar[lines.target[i]]) tooFar += carried[i];
  }
  const sum = (/** @type {(sums: (typeof bySite)[0], site: PlacedSite) => number} */ term) =>
    sites.reduce((sofar, site, i) => sofar + (site.isOpen ? term(bySite[i], site) : 0), 0);
  const supply = (/** @type {keyof Terms["supplyPrices"]} */ use) =>
    sum((sums, site) => sums.weight * router.supplyCost(site.place, terms.supplyPrices?.[use]));
  const served = sum((sums) => sums.weight);
  const travel = sum((sums) => sums.travel);
  const [tourDistance, tourTime] = metrics.toured ? driving(lines, carried, demand) : [0, 0];
  const [perMetre, perSecond] = metrics.steering.measure;
  const oneOff = sites.reduce(
    (paid, site) => paid + ((site.isOpen ? site.openingCost : site.closingCost) ?? 0),
    0,
  );
  const costs = {
    siteCosts: sum((_, site) => site.siteCost ?? 0),
    tripCosts: metrics.priced ? terms.rate * pricedTravel(lines, carried, demand) : 0,
    supplyCosts: supply("priced"),
    handlingCosts: sum((sums, site) => sums.load * (site.handlingCost ?? 0)),
    oneOffYearly: oneOff / terms.annuity,
  };
  return {
    bySite,
    shortfall,
    bestShare,
    // Only sites that keep every limit and promise may be compared with others.
    isAllowed: !shortfall && !tooFar && bestShare === null,
    open: sum(() => 1),
    mean: travel / served,
    p90: quantile(trips, carried, served, 0.9, worst),
    worst,
    within: near / total(weight),
    tooFar: tooFar / served,
    supply: supply("shown") / served,
    withSupply: (travel + supply("steering")) / served,
    tourDistance,
    tourTime,
    toursWithSupply: perMetre * tourDistance + perSecond * tourTime + supply("steering"),
    ...costs,
    money: Object.values(costs).reduce((a, b) => a + b),
  };
}

// The class of each street in each view, as drawing.py makes them for the plan.
/** @param {Served} served @param {Served} today @param {Scales} scales @param {Terms} terms */
export function streetClasses(served, today, scales, { metrics, within }) {
  /** @param {number[]} edges @param {number} value */
  const classOf = (edges, value) => {
    let found = 0;
    while (value > edges[found]) found++;
    return value < Infinity ? found : -1;
  };
  /** @param {Metric} metric @param {(now: number, was: number) => number} of */
  const classes = (metric, of) => {
    const [after, before] = [served, today].map(({ trips }) => trips(metric));
    return new Int32Array(after.length).map((_, i) => of(after[i], before[i]));
  };
  const { cost, gain } = scales;
  return {
    site: () => served.site,
    after: () => classes(metrics.shown, (now) => classOf(cost.edges, now)),
    gain: () =>
      classes(metrics.shown, (now, was) =>
        now - was > gain.edges[0] ? gain.loss : classOf(gain.edges, was - now),
      ),
    reach: () =>
      classes(metrics.reach, (now, was) => 2 * Number(now > within) + Number(now > within !== was > within)),
  };
}
