// A plan's demand, and the terms on which it is served. Amounts are by point.

import { runningSum } from "../unpack.js";

const NO_WEIGHT = 1e-9; // stands for 0, so that a point with none still goes to a site near it

/** @param {Float64Array} values */
export const total = (values) => values.reduce((sum, value) => sum + value, 0);

// The other half of `RoutingTables.amounts`.
/** @param {Amounts} amounts @param {Terms} terms */
export function unpackDemand(amounts, terms) {
  const { leastLog, logSteps } = amounts;
  const [weight, load, spreadMetres, spreadSeconds, pricedSpread] = [
    amounts.weight,
    amounts.load,
    amounts.spreadMetres,
    amounts.spreadSeconds,
    amounts.pricedSpread,
  ].map(
    (steps) =>
      steps && Float64Array.from(runningSum(steps), (log) => log && 2 ** (log / logSteps + leastLog)),
  );
  // Whether the sites hold it all may turn on one part in a million.
  const correction = amounts.totalLoad / total(load) || 1;
  load.forEach((each, i) => (load[i] = each * correction));
  const [perMetre, perSecond] = terms.metrics.toured?.measure ?? [];
  const spread = spreadMetres?.map((metres, i) => perMetre * metres + perSecond * spreadSeconds[i]);
  const sway = weight.map((each) => each || NO_WEIGHT);
  return {
    ...{ terms, weight, load, sway, spread, spreadMetres, spreadSeconds },
    pricedSpread: pricedSpread ?? spread,
    // A street counts as the average demand.
    usualSpread: spread ? total(spread.map((each, i) => each * weight[i])) / total(weight) : 0,
    usualLoad: total(load) / total(weight),
  };
}

// One of the two legs of a tour, as in planning/tours/estimate.py.
/** @param {number} roundTrip @param {number} spread */
export const tourLeg = (roundTrip, spread) => Math.sqrt((roundTrip * roundTrip) / 4 + spread * spread);
