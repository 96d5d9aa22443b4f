// Who is served by whom under a set of sites.

import { tourLeg } from "../demand.js";
import { Sharing } from "./sharing.js";

const LEAST_RATE = 1e-12;

// For each target, what the objective counts for a unit of its weight at this site, supply aside,
// and the trip that the limit is on. Each point has the figures of its whole customer.
/** @param {Router} router @param {PlacedSite} site @param {PlanDemand} demand */
function costsOf(router, site, { terms, load, sway, spread, usualSpread, usualLoad }) {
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

// The open site that this one enlarges, if any.
/** @param {PlacedSite} site @param {PlacedSite[]} sites */
export function hostOf(site, sites) {
  return site.enlarges ? sites.find((host) => host.label === site.enlarges && host.isOpen) : undefined;
}

// With its annexes.
/** @param {PlacedSite} site @param {PlacedSite[]} sites */
export function roomOf(site, sites) {
  const parts = sites.filter((each) => each === site || (each.isOpen && hostOf(each, sites) === site));
  return parts.reduce((room, part) => room + (part.capacity ?? Infinity), 0);
}

/** @param {Router} router @param {PlacedSite} site @param {PlanDemand} demand */
export function offerOf(router, site, demand) {
  const { metrics, supplyPrices } = demand.terms;
  return {
    ...costsOf(router, site, demand),
    supply: router.supplyCost(site.place, supplyPrices?.steering),
    reach: metrics.reach && router.trips(site.place, metrics.reach)[0],
  };
}

// Each target goes to the site that suits the objective best, among those within the longest allowed
// trip. Where there is none, the limit is ignored and the target `isTooFar`. Under capacities or a
// service level the sites share the demand, and a street follows the prices that this sets.
/** @param {Router} router @param {PlacedSite[]} sites @param {PlanDemand} demand */
export function allocate(router, sites, demand) {
  const { maxTrip, service, within } = demand.terms;
  const { targetCount, demandCount } = router;
  // Existing sites come first, so they keep the demand for which sites tie.
  const open = [...sites.keys()]
    .filter((i) => sites[i].isOpen && !hostOf(sites[i], sites))
    .sort((a, b) => Number(sites[a].isNew) - Number(sites[b].isNew));
  const isShared = service || open.some((i) => sites[i].capacity !== null);
  const offers = isShared && open.map((i) => offerOf(router, sites[i], demand));
  const rooms = open.map((i) => roomOf(sites[i], sites));
  const shared = offers ? new Sharing(router, offers, rooms, demand).solve() : null;

  const site = new Int32Array(targetCount).fill(-1);
  const least = new Float64Array(targetCount).fill(Infinity);
  const isTooFar = new Uint8Array(targetCount).fill(Number(maxTrip !== null));
  open.forEach((position, k) => {
    const { costs, limits, supply, reach } = offers ? offers[k] : offerOf(router, sites[position], demand);
    const extra = supply + (shared ? shared.prices[k] * demand.usualLoad : 0);
    const charge = shared?.charge;
    for (let i = 0; i < targetCount; i++) {
      const isPast = limits && limits[i] > maxTrip ? 1 : 0;
      const cost = costs[i] + extra + (charge && reach[i] > within ? charge : 0);
      if (isPast === isTooFar[i] ? cost >= least[i] : isPast) continue;
      least[i] = cost;
      isTooFar[i] = isPast;
      site[i] = position;
    }
  });
  return {
    lines: shared
      ? sharedLines(router, sites, open, shared.shares)
      : wholeLines(router, sites, site.subarray(0, demandCount)),
    streets: wholeLines(router, sites, site.subarray(demandCount), demandCount),
    isTooFar,
    shortfall: shared?.shortfall ?? 0,
    bestShare: shared?.bestShare ?? null,
  };
}

// A line is a share of a target at a position in `sites`.
// `trips` gives each line's own, in a metric. `part` picks among the amounts of `Router.trips`.
/** @param {Router} router @param {PlacedSite[]} sites @param {Ints} target @param {Ints} site
 *  @param {Float64Array} share */
function linesOf(router, sites, target, site, share) {
  const places = sites.map((each) => each.isOpen && each.place);
  /** @param {Metric} metric */
  const trips = (metric, part = 0) => {
    const bySite = places.map((place) => place && router.trips(place, metric)[part]);
    const own = new Float32Array(site.length);
    for (let i = 0; i < own.length; i++) own[i] = site[i] < 0 ? Infinity : bySite[site[i]][target[i]];
    return own;
  };
  return { target, site, share, trips };
}

// `site` is by target, from the `first` on.
/** @param {Router} router @param {PlacedSite[]} sites @param {Ints} site */
export function wholeLines(router, sites, site, first = 0) {
  const target = site.map((_, i) => first + i);
  return linesOf(router, sites, target, site, new Float64Array(site.length).fill(1));
}

// A customer's places all take the shares of its first.
/** @param {Router} router @param {PlacedSite[]} sites @param {number[]} open
 *  @param {Map<number, number>[]} shares */
function sharedLines(router, sites, open, shares) {
  const /** @type {number[][]} */ [target, site, share] = [[], [], []];
  const others = new Int32Array(router.demandCount).fill(-1);
  router.customer?.forEach((first, i) => {
    if (first !== i) [others[i], others[first]] = [others[first], i];
  });
  shares.forEach((ofSite, k) =>
    ofSite.forEach((part, row) => {
      if (router.customer && router.customer[row] !== row) return;
      for (let point = row; point >= 0; point = others[point]) {
        target.push(point);
        site.push(open[k]);
        share.push(part);
      }
    }),
  );
  return linesOf(router, sites, Int32Array.from(target), Int32Array.from(site), Float64Array.from(share));
}
