// Who is served by whom under a set of sites. Capacities are ignored.

import { tourLeg } from "./demand.js";

const LEAST_RATE = 1e-12;

// For each target, what the objective counts for a unit of its weight at this site, supply aside,
// and the trip that the limit is on. Each point has the figures of its whole customer.
/** @param {Router} router @param {PlacedSite} site @param {PlanDemand} demand */
function offerOf(router, site, { terms, load, sway, spread, usualSpread, usualLoad }) {
  const { metrics, tourTerms } = terms;
  const { demandCount, customer } = router;
  const [trips] = router.trips(site.place, metrics.steering);
  let limits = metrics.limit && router.trips(site.place, metrics.limit)[0];
  const handling = terms.handlingSteers ? (site.handlingCost ?? 0) / (terms.rate || LEAST_RATE) : 0;
  if (!tourTerms?.steers && !handling && !customer) return { costs: trips, limits };

  const costs = new Float64Array(trips);
  for (let i = 0; i < costs.length; i++) {
    const isPoint = i < demandCount;
    if (tourTerms?.steers)
      costs[i] = tourTerms.legsPerWeight * tourLeg(trips[i], isPoint ? spread[i] : usualSpread);
    if (handling) costs[i] += handling * (isPoint ? load[i] / sway[i] : usualLoad);
  }
  if (customer) {
    const [sums, weights] = [new Float64Array(demandCount), new Float64Array(demandCount)];
    limits = limits?.slice();
    customer.forEach((first, i) => {
      sums[first] += sway[i] * costs[i];
      weights[first] += sway[i];
      if (limits) limits[first] = Math.max(limits[first], limits[i]);
    });
    customer.forEach((first, i) => {
      costs[i] = sums[first] / weights[first];
      if (limits) limits[i] = limits[first];
    });
  }
  return { costs, limits };
}

// For each target, the position in `sites` of the one that suits the objective best, among those
// within the longest allowed trip. Where there is none, the limit is ignored and the target `isTooFar`.
/** @param {Router} router @param {PlacedSite[]} sites @param {PlanDemand} demand */
export function allocate(router, sites, demand) {
  const { maxTrip, supplyPrices } = demand.terms;
  const count = router.targetCount;
  const site = new Int32Array(count).fill(-1);
  const least = new Float64Array(count).fill(Infinity);
  const isTooFar = new Uint8Array(count).fill(Number(maxTrip !== null));
  // Existing sites come first, so they keep the demand for which sites tie.
  const open = [...sites.keys()]
    .filter((i) => sites[i].isOpen)
    .sort((a, b) => Number(sites[a].isNew) - Number(sites[b].isNew));
  for (const position of open) {
    const { costs, limits } = offerOf(router, sites[position], demand);
    const supply = router.supplyCost(sites[position].place, supplyPrices?.steering);
    for (let i = 0; i < count; i++) {
      const isPast = limits && limits[i] > maxTrip ? 1 : 0;
      if (isPast === isTooFar[i] ? costs[i] + supply >= least[i] : isPast) continue;
      least[i] = costs[i] + supply;
      isTooFar[i] = isPast;
      site[i] = position;
    }
  }
  return { ...servedBy(router, sites, site), isTooFar };
}

// `trips` gives each target's own, in a metric. `part` picks among the amounts of `Router.trips`.
/** @param {Router} router @param {PlacedSite[]} sites @param {Ints} site */
export function servedBy(router, sites, site) {
  const places = sites.map((each) => each.isOpen && each.place);
  /** @param {Metric} metric */
  const trips = (metric, part = 0) => {
    const bySite = places.map((place) => place && router.trips(place, metric)[part]);
    const own = new Float32Array(site.length);
    for (let i = 0; i < own.length; i++) own[i] = site[i] < 0 ? Infinity : bySite[site[i]][i];
    return own;
  };
  return { site, trips };
}
