// How sites share the demand within their capacities and the service level, as under `--split`.
// A row is a point, or the first point of a customer with all of its places.

import { total } from "../demand.js";
import { transport } from "./transport.js";

const CLOSE = 1e-4; // of the cost: the search for the price of the promise ends this near the best
const MOST_STEPS = 30;
const CRUMB = 1e-5; // of the whole, which the packed weights and loads may be off by
const EXACT = 1e-9;
const REACH_FIRST = 1e4; // times the dearest trip: a charge under which only the share in reach counts
const COVER_FIRST = 1e5; // times the reach: what coverage charges for demand that is left out

export class Sharing {
  // The last site of the transport problem is "nowhere", and takes what does not fit.
  /** @param {Router} router @param {Offer[]} offers @param {number[]} rooms @param {PlanDemand} demand */
  constructor({ demandCount, customer }, offers, rooms, { terms, weight, sway, load }) {
    /** @param {(point: number) => number} of */
    const byRow = (of) => {
      const sums = new Float64Array(demandCount);
      for (let i = 0; i < demandCount; i++) sums[customer ? customer[i] : i] += of(i);
      return sums;
    };
    const { maxTrip, within, loadsOnlyInReach, service, maxFill } = terms;
    this.terms = terms;
    this.loads = byRow((i) => load[i]);
    this.rooms = [...rooms.map((room) => room * maxFill), Infinity];
    // The whole load is exact. Only that of a part of the town may be off.
    const whole = total(this.loads);
    this.slack = rooms.reduce((a, b) => a + b) * maxFill < whole * (1 - EXACT) ? 0 : CRUMB * whole;
    this.allowed = (1 - service + CRUMB) * (this.weight = total(weight));
    const costs = offers.map((offer) => byRow((i) => sway[i] * (offer.costs[i] + offer.supply)));
    this.outside = service
      ? offers.map(({ reach }) => byRow((i) => (reach[i] > within ? weight[i] : 0)))
      : [];

    // Where each row would go if there were no limit, and what it costs there.
    this.best = new Int32Array(demandCount);
    this.unlimited = costs[0].slice();
    costs.forEach((ofSite, site) => {
      for (let row = 0; row < demandCount; row++) {
        if (!(ofSite[row] < this.unlimited[row])) continue;
        this.best[row] = site;
        this.unlimited[row] = ofSite[row];
      }
    });
    if (loadsOnlyInReach) this.unlimited = byRow((i) => sway[i] * COVER_FIRST * within);
    offers.forEach(({ limits, reach }, site) => {
      for (let row = 0; row < demandCount; row++) {
        if ((limits && limits[row] > maxTrip) || (loadsOnlyInReach && reach[row] > within)) {
          costs[site][row] = Infinity;
        }
      }
    });
    this.costs = costs;
    this.dearest = 1;
    for (const offer of service ? offers : []) {
      for (const cost of offer.costs) {
        if (cost < Infinity) this.dearest = Math.max(this.dearest, cost + offer.supply);
      }
    }
  }

  // The cheapest way, if a unit of weight that is served from out of reach costs `charge` more.
  /** @param {number} charge */
  at(charge) {
    const { loads, costs, outside, terms } = this;
    let most = 1;
    const units = costs.map((ofSite, site) => {
      const unit = new Float64Array(loads.length);
      for (let row = 0; row < loads.length; row++) {
        unit[row] = (ofSite[row] + (charge && charge * outside[site][row])) / (loads[row] || 1);
        if (unit[row] > most && unit[row] < Infinity) most = unit[row];
      }
      return unit;
    });
    // More than any chain of moves costs, so that nothing is left out which could fit.
    const penalty = terms.loadsOnlyInReach ? 0 : most * (units.length + 1);
    units.push(this.unlimited.map((cost, row) => (cost < Infinity ? cost / (loads[row] || 1) : 0) + penalty));
    const { shares, prices } = transport(units, loads, this.rooms);
    const left = shares.pop();
    let [cost, beyond, shortfall] = [0, 0, 0];
    shares.forEach((ofSite, site) =>
      ofSite.forEach((share, row) => {
        cost += share * costs[site][row];
        if (terms.service) beyond += share * outside[site][row];
      }),
    );
    // What does not fit overfills the site that it would go to. Coverage leaves it out.
    for (const [row, share] of terms.loadsOnlyInReach ? [] : left) {
      const ofSite = shares[this.best[row]];
      ofSite.set(row, (ofSite.get(row) ?? 0) + share);
      shortfall += share * loads[row];
    }
    return {
      shares,
      prices,
      charge,
      cost,
      beyond,
      shortfall: shortfall > this.slack ? shortfall : 0,
    };
  }

  // `bestShare` is there only if the promise cannot be kept.
  // The promise is one more constraint, so the best way mixes two that are cheapest at one charge.
  /** @returns {ReturnType<Sharing["at"]> & { bestShare?: number }} */
  solve() {
    let cheap = this.at(0);
    if (!this.terms.service || cheap.shortfall || cheap.beyond <= this.allowed) return cheap;
    let near = this.at(REACH_FIRST * this.dearest);
    if (near.beyond > this.allowed) return { ...cheap, bestShare: 1 - near.beyond / this.weight };
    let last = near;
    for (let step = 0; step < MOST_STEPS; step++) {
      const charge = (near.cost - cheap.cost) / (cheap.beyond - near.beyond);
      last = this.at(charge);
      const gain = cheap.cost - last.cost + charge * (cheap.beyond - last.beyond);
      if (last.beyond > this.allowed) cheap = last;
      else near = last;
      if (gain <= CLOSE * cheap.cost) break;
    }
    const promised = (1 - this.terms.service) * this.weight;
    const part = Math.max(0, (promised - near.beyond) / (cheap.beyond - near.beyond));
    const shares = near.shares.map((ofSite, site) => {
      const mixed = new Map([...ofSite].map(([row, share]) => [row, (1 - part) * share]));
      if (part)
        cheap.shares[site].forEach((share, row) => mixed.set(row, (mixed.get(row) ?? 0) + part * share));
      return mixed;
    });
    return { ...last, shares };
  }
}
