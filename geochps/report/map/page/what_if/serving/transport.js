// The transport problem, exactly: successive shortest paths on a graph of the sites, as in
// solver/capacity/. A sample of the rows gives the first prices, so that few rows have to move.

import { total } from "../demand.js";
import { Heap } from "../heap.js";

const SAMPLE_STEP = 5;
const FEW_ROWS = 200;
const CRUMB = 1e-10; // of the whole load

// What one site holds, and the row that it can pass to each other site most cheaply.
class Holding {
  /** @type {Map<number, number>} */ loads = new Map();
  /** @type {Heap[]} */ queues = []; // made only for the few sites that it does pass rows to

  /** @param {Float64Array[]} costs @param {number} site */
  constructor(costs, site) {
    this.costs = costs;
    this.own = costs[site];
    this.extra = new Float64Array(costs.length).fill(Infinity);
    this.next = new Int32Array(costs.length).fill(-1);
  }

  /** @param {number} row @param {number} load */
  take(row, load) {
    const { costs, own, loads, queues, extra, next } = this;
    const held = loads.get(row);
    loads.set(row, (held ?? 0) + load);
    if (held !== undefined) return;
    for (let other = 0; other < costs.length; other++) {
      const more = costs[other][row] - own[row];
      queues[other]?.push(more, row);
      if (!(more < extra[other])) continue;
      extra[other] = more;
      next[other] = row;
    }
  }

  /** @param {number} row @param {number} load */
  give(row, load) {
    const { costs, own, loads, queues, extra, next } = this;
    const left = loads.get(row) - load;
    loads.set(row, left);
    if (left > 0) return;
    loads.delete(row);
    for (let other = 0; other < costs.length; other++) {
      if (next[other] !== row || costs[other] === own) continue;
      if (!queues[other]) {
        queues[other] = new Heap(loads.size + 1);
        for (const each of loads.keys()) queues[other].push(costs[other][each] - own[each], each);
      }
      const queue = queues[other];
      while (queue.size && !loads.has(queue.nodes[0])) queue.pop();
      extra[other] = queue.size ? queue.costs[0] : Infinity;
      next[other] = queue.size ? queue.nodes[0] : -1;
    }
  }
}

/** @param {Float64Array[]} costs @param {number} row @param {Float64Array} prices */
function cheapest(costs, row, prices) {
  let best = 0;
  for (let site = 1; site < costs.length; site++) {
    if (costs[site][row] + prices[site] < costs[best][row] + prices[best]) best = site;
  }
  return best;
}

// The cheapest chain of sites from an overfull one to one with room, last first (Dijkstra).
// The prices rise so that each step of it costs nothing.
/** @param {Holding[]} holdings @param {number} from @param {(site: number) => boolean} hasRoom
 *  @param {Float64Array} prices */
function chain(holdings, from, hasRoom, prices) {
  const count = holdings.length;
  const [reached, before] = [new Float64Array(count).fill(Infinity), new Int32Array(count).fill(-1)];
  const isSettled = new Uint8Array(count);
  let site = from;
  for (reached[from] = 0; !hasRoom(site);) {
    isSettled[site] = 1;
    const { extra } = holdings[site];
    let nearest = -1;
    for (let other = 0; other < count; other++) {
      if (isSettled[other]) continue;
      const further = reached[site] + extra[other] + prices[other] - prices[site];
      if (further < reached[other]) {
        reached[other] = further;
        before[other] = site;
      }
      if (nearest < 0 || reached[other] < reached[nearest]) nearest = other;
    }
    if (!(reached[nearest] < Infinity)) return [];
    site = nearest;
  }
  for (let each = 0; each < count; each++) if (isSettled[each]) prices[each] += reached[site] - reached[each];
  const sites = [];
  for (; site >= 0; site = before[site]) sites.push(site);
  return sites;
}

/** @param {Float64Array[]} costs @param {Float64Array} loads @param {number[]} rooms */
function firstPrices(costs, loads, rooms) {
  if (loads.length <= FEW_ROWS) return new Float64Array(rooms.length);
  const sample = (/** @type {Float64Array} */ values) =>
    new Float64Array(Math.ceil(values.length / SAMPLE_STEP)).map((_, i) => values[SAMPLE_STEP * i]);
  const share = total(sample(loads)) / total(loads) || 1;
  return transport(
    costs.map(sample),
    sample(loads),
    rooms.map((room) => room * share),
  ).prices;
}

// `unitCosts` are by site and row, for a unit of load, and Infinity where that is barred. The last site
// must be open to every row, with room for all. A row with no load goes where its cost is least.
// Gives each site's shares by row, and what a unit more of its room would save.
/** @param {Float64Array[]} unitCosts @param {Float64Array} loads @param {number[]} rooms
 *  @returns {{ shares: Map<number, number>[], prices: Float64Array }} */
export function transport(unitCosts, loads, rooms) {
  const [whole, spare] = [total(loads), loads.length];
  const prices = firstPrices(unitCosts, loads, rooms);
  // One more row, free at every site, takes up the spare room. Any prices will then do for a start.
  const costs = unitCosts.map((each) => {
    const longer = new Float64Array(spare + 1);
    longer.set(each);
    return longer;
  });
  const excess = Float64Array.from(rooms, (room) => -Math.min(room, whole));
  const holdings = costs.map((_, site) => new Holding(costs, site));
  /** @param {number} row @param {number} load */
  const place = (row, load) => {
    const site = cheapest(costs, row, prices);
    holdings[site].take(row, load);
    excess[site] += load;
  };
  loads.forEach((load, row) => load && place(row, load));
  place(spare, Math.max(0, -total(excess)));

  const hasRoom = (/** @type {number} */ site) => excess[site] < (-CRUMB * whole) / (2 * rooms.length);
  for (let from = 0; from < rooms.length; from++) {
    while (excess[from] > CRUMB * whole) {
      const sites = chain(holdings, from, hasRoom, prices);
      if (!sites.length) break;
      const givers = sites.slice(1).map((site) => holdings[site]);
      const rows = givers.map((giver, step) => giver.next[sites[step]]);
      const held = givers.map((giver, step) => giver.loads.get(rows[step]));
      const load = Math.min(excess[from], -excess[sites[0]], ...held);
      givers.forEach((giver, step) => {
        giver.give(rows[step], load);
        holdings[sites[step]].take(rows[step], load);
      });
      excess[from] -= load;
      excess[sites[0]] += load;
    }
  }

  const shares = holdings.map((holding) => holding.loads);
  for (const ofSite of shares) {
    ofSite.delete(spare);
    ofSite.forEach((load, row) =>
      load > CRUMB * loads[row] ? ofSite.set(row, load / loads[row]) : ofSite.delete(row),
    );
  }
  const [free, least] = [new Float64Array(rooms.length), Math.min(...prices)];
  loads.forEach((load, row) => load || shares[cheapest(costs, row, free)].set(row, 1));
  return { shares, prices: prices.map((price) => price - least) };
}
