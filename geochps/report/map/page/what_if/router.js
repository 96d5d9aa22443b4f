// Trips between a site and the targets: the demand, and then the middle of each street.
// The graphs are those of planning/outcome/routable.py. A site's place is a `node`, or a `segment` and a `fraction`.

import { runningSum } from "../unpack.js";
import { Heap } from "./heap.js";

const NONE = -1;

// One direction of travel, searched outwards from the site. A side is 2 x segment, plus 1 for its head.
class Leg {
  // `wholes` are by side: the cost, and then any amounts that are added up along the cheapest route.
  /** @param {LegTable} table @param {Ints} endNodes @param {Float64Array[]} wholes */
  constructor(table, endNodes, wholes) {
    const moved = (/** @type {Ints} */ shifts) => shifts.map((shift, side) => endNodes[side] + shift);
    const [entry, exit] = [moved(table.entry), moved(table.exit)];
    const [costOf, ...carried] = wholes.map((whole) =>
      table.reversed ? whole.map((_, side) => whole[side ^ 1]) : whole,
    );
    this.entry = entry;
    this.exit = exit;
    this.costOf = costOf;
    this.carried = carried;
    this.endNodes = endNodes;
    this.arrival = table.arrival.map((shift, node) => node + shift);

    const eachArc = (/** @type {(tail: number, head: number, side: number) => unknown} */ visit) => {
      table.crossable.forEach((can, side) => can && visit(entry[side], exit[side ^ 1], side));
      table.side.forEach((side, arc) => visit(table.tail[arc], table.head[arc], side));
    };
    const counts = new Int32Array(table.nodeCount + 1);
    eachArc((tail) => counts[tail]++);
    this.first = runningSum(counts);
    this.head = new Int32Array(this.first.at(-1));
    this.side = new Int32Array(this.head.length);
    this.cost = new Float64Array(this.head.length);
    eachArc((tail, head, side) => {
      const arc = --this.first[tail];
      this.head[arc] = head;
      this.side[arc] = side;
      this.cost[arc] = side === NONE ? 0 : costOf[side];
    });
  }

  // The carried amount `k` at a node, and then along a share of a side. Either may be NONE.
  /** @param {Float64Array[]} sums @param {number} k @param {number} node @param {number} side
   *  @param {number} share */
  onwards(sums, k, node, side, share) {
    return (node === NONE ? 0 : sums[k][node]) + (side === NONE ? 0 : share * this.carried[k][side]);
  }

  // The cost of reaching each node from the nearest of these places (Dijkstra), and the carried sums.
  /** @param {Place[]} places */
  search(places) {
    const { first, head, cost, exit, costOf } = this;
    const reached = new Float64Array(first.length - 1).fill(Infinity);
    const sums = this.carried.map(() => new Float64Array(reached.length));
    const heap = new Heap(head.length + 2 * places.length);
    /** @type {(node: number, total: number, from: number, side: number, share: number) => void} */
    const offer = (node, total, from, side, share) => {
      if (!(total < reached[node])) return;
      heap.push((reached[node] = total), node);
      for (let k = 0; k < sums.length; k++) sums[k][node] = this.onwards(sums, k, from, side, share);
    };
    for (const { node, segment, fraction } of places) {
      if (node !== undefined) {
        offer(node, 0, NONE, NONE, 0);
      } else {
        const side = 2 * segment;
        offer(exit[side + 1], (1 - fraction) * costOf[side], NONE, side, 1 - fraction);
        offer(exit[side], fraction * costOf[side + 1], NONE, side + 1, fraction);
      }
    }
    while (heap.size) {
      const total = heap.costs[0];
      const node = heap.nodes[0];
      heap.pop();
      if (total > reached[node]) continue;
      for (let arc = first[node]; arc < first[node + 1]; arc++) {
        const further = total + cost[arc];
        if (further < reached[head[arc]]) offer(head[arc], further, node, this.side[arc], 1);
      }
    }
    return { reached, sums };
  }

  /** @param {Float64Array} reached @param {number} segment @param {number} fraction */
  costAt(reached, segment, fraction) {
    const { entry, costOf } = this;
    const side = 2 * segment;
    if (fraction === 0 || fraction === 1) return reached[this.arrival[this.endNodes[side + fraction]]];
    return Math.min(
      reached[entry[side]] + fraction * costOf[side],
      reached[entry[side + 1]] + (1 - fraction) * costOf[side + 1],
    );
  }

  // How the route of `costAt` ends: from a node, along a share of a side.
  /** @param {Float64Array} reached @param {number} segment @param {number} fraction @param {number} cost */
  lastStretch(reached, segment, fraction, cost) {
    const side = 2 * segment;
    if (fraction % 1 === 0) return [this.arrival[this.endNodes[side + fraction]], NONE, 0];
    return reached[this.entry[side]] + fraction * this.costOf[side] === cost
      ? [this.entry[side], side, fraction]
      : [this.entry[side + 1], side + 1, 1 - fraction];
  }

  /** @param {Place} place @param {Router["targets"]} targets @param {Float32Array[]} totals */
  addTrips(place, { segment, fraction }, [trips, ...amounts]) {
    const { reached, sums } = this.search([place]);
    for (let i = 0; i < trips.length; i++) {
      let trip = this.costAt(reached, segment[i], fraction[i]);
      let last = amounts.length ? this.lastStretch(reached, segment[i], fraction[i], trip) : null;
      if (place.node === undefined && segment[i] === place.segment && fraction[i] % 1) {
        const ahead = fraction[i] - place.fraction;
        const side = 2 * segment[i] + Number(ahead < 0);
        const direct = ahead && Math.abs(ahead) * this.costOf[side];
        if (direct < trip) [trip, last] = [direct, [NONE, side, Math.abs(ahead)]];
      }
      trips[i] += trip;
      for (let k = 0; k < amounts.length; k++)
        amounts[k][i] += this.onwards(sums, k, last[0], last[1], last[2]);
    }
  }
}

/** @type {<Key, Value>(known: { get(key: Key): Value, set(key: Key, value: Value): unknown }, key: Key, make: () => Value) => Value} */
const remembered = (known, key, make) => {
  if (!known.get(key)) known.set(key, make());
  return known.get(key);
};

export class Router {
  /** @type {Map<string, Leg>} */ legs = new Map();
  /** @type {Map<Leg, Float64Array>} */ supplied = new Map();
  /** @type {WeakMap<Place, Map<string, Float32Array[]>>} */ known = new WeakMap();

  /** @param {RoutingTables} tables */
  constructor(tables) {
    const { network, demand } = (this.tables = tables);
    const endNodes = (this.endNodes = runningSum(network.endNodes));
    this.demandCount = demand.segment.length;
    this.targetCount = this.demandCount + endNodes.length / 2;
    const segment = new Int32Array(this.targetCount).map((_, i) => i - this.demandCount);
    const fraction = new Float64Array(this.targetCount).fill(0.5);
    segment.set(runningSum(demand.segment));
    fraction.set(Float64Array.from(demand.fraction, (steps) => steps / demand.fractionSteps));
    this.targets = { segment, fraction };
    // For each point, its customer's first.
    this.customer = demand.afterFirst?.map((after, i) => i - after);
  }

  // By side, in a measure.
  /** @param {Pair} measure @param {number} barred */
  whole([perMetre, perSecond], barred) {
    const { network, metres, seconds } = this.tables;
    /** @param {number} rate @param {Crossings} table @param {number} side */
    const part = (rate, table, side) =>
      rate &&
      rate * table.costStep * (table.forward[side >> 1] + (side % 2) * table.backwardExtra[side >> 1]);
    return new Float64Array(network.isAllowed.length).map((_, side) =>
      network.isAllowed[side] ? part(perMetre, metres, side) + part(perSecond, seconds, side) : barred,
    );
  }

  /** @param {"out" | "back"} way @param {Pair} measure */
  leg(way, measure, isToured = false) {
    return remembered(this.legs, `${[way, measure, isToured]}`, () => {
      const carried = isToured ? [this.whole([1, 0], 0), this.whole([0, 1], 0)] : [];
      return new Leg(this.tables[way], this.endNodes, [this.whole(measure, Infinity), ...carried]);
    });
  }

  // A place at the end of a segment is at that node.
  /** @param {Place} place */
  withNode(place) {
    return place.fraction % 1 ? place : { ...place, node: this.endNodes[2 * place.segment + place.fraction] };
  }

  // By target: the cost and, in the metric of the tours, the metres and the seconds of that route.
  /** @param {Place} place @param {Metric} metric */
  trips(place, { measure, legs, isToured }) {
    const ofPlace = remembered(this.known, place, () => new Map());
    return /** @type {Float32Array[]} */ (
      remembered(ofPlace, `${[measure, legs]}`, () => {
        const totals = Array.from({ length: isToured ? 3 : 1 }, () => new Float32Array(this.targetCount));
        for (const way of legs) this.leg(way, measure, isToured).addTrips(place, this.targets, totals);
        return totals;
      })
    );
  }

  // Of a unit of weight. With no price, there is no supply.
  /** @param {Place} place @param {Price | undefined} price */
  supplyCost({ node, segment, fraction }, price) {
    if (!price) return 0;
    const leg = this.leg("out", price.measure);
    const sources = this.tables.supplyNodes.map((each) => ({ node: each }));
    const reached = remembered(this.supplied, leg, () => leg.search(sources).reached);
    return (
      price.rate * (node === undefined ? leg.costAt(reached, segment, fraction) : reached[leg.arrival[node]])
    );
  }
}
