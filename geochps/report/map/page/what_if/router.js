// Trips between a site and the targets: the demand, and then the middle of each street.
// The graphs are those of planning/outcome/routable.py. A site's place is a `node`, or a `segment` and a `fraction`.

import { runningSum } from "../unpack.js";
import { Heap } from "./heap.js";

// One direction of travel, searched outwards from the site. A side is 2 x segment, plus 1 for its head.
class Leg {
  /** @param {LegTable} table @param {Ints} endNodes @param {Float64Array} whole */
  constructor(table, endNodes, whole) {
    const moved = (/** @type {Ints} */ shifts) => shifts.map((shift, side) => endNodes[side] + shift);
    const [entry, exit] = [moved(table.entry), moved(table.exit)];
    const costOf = table.reversed ? whole.map((_, side) => whole[side ^ 1]) : whole;
    this.entry = entry;
    this.exit = exit;
    this.costOf = costOf;
    this.endNodes = endNodes;
    this.arrival = table.arrival.map((shift, node) => node + shift);

    const eachArc = (/** @type {(tail: number, head: number, cost: number) => unknown} */ visit) => {
      table.crossable.forEach((can, side) => can && visit(entry[side], exit[side ^ 1], costOf[side]));
      table.side.forEach((side, arc) => visit(table.tail[arc], table.head[arc], side < 0 ? 0 : costOf[side]));
    };
    const counts = new Int32Array(table.nodeCount + 1);
    eachArc((tail) => counts[tail]++);
    this.first = runningSum(counts);
    this.head = new Int32Array(this.first.at(-1));
    this.cost = new Float64Array(this.head.length);
    eachArc((tail, head, cost) => {
      const arc = --this.first[tail];
      this.head[arc] = head;
      this.cost[arc] = cost;
    });
  }

  // The cost of reaching each node from the nearest of these places (Dijkstra).
  /** @param {Place[]} places */
  search(places) {
    const { first, head, cost, exit, costOf } = this;
    const reached = new Float64Array(first.length - 1).fill(Infinity);
    const heap = new Heap(head.length + 2 * places.length);
    /** @param {number} node @param {number} total */
    const offer = (node, total) => {
      if (total < reached[node]) heap.push((reached[node] = total), node);
    };
    for (const { node, segment, fraction } of places) {
      if (node !== undefined) {
        offer(node, 0);
      } else {
        offer(exit[2 * segment + 1], (1 - fraction) * costOf[2 * segment]);
        offer(exit[2 * segment], fraction * costOf[2 * segment + 1]);
      }
    }
    while (heap.size) {
      const total = heap.costs[0];
      const node = heap.nodes[0];
      heap.pop();
      if (total > reached[node]) continue;
      for (let arc = first[node]; arc < first[node + 1]; arc++) offer(head[arc], total + cost[arc]);
    }
    return reached;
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

  /** @param {Place} place @param {Router["targets"]} targets @param {Float32Array} trips */
  addTrips(place, { segment, fraction }, trips) {
    const reached = this.search([place]);
    for (let i = 0; i < trips.length; i++) {
      let trip = this.costAt(reached, segment[i], fraction[i]);
      if (place.node === undefined && segment[i] === place.segment && fraction[i] % 1) {
        const ahead = fraction[i] - place.fraction;
        trip = ahead ? Math.min(trip, Math.abs(ahead) * this.costOf[2 * segment[i] + Number(ahead < 0)]) : 0;
      }
      trips[i] += trip;
    }
  }
}

export class Router {
  /** @param {RoutingTables} tables */
  constructor({ network, demand, out, back, legs, supplyNodes }) {
    const endNodes = (this.endNodes = runningSum(network.endNodes));
    const whole = Float64Array.from(network.isAllowed, (isAllowed, side) => {
      const steps = network.forward[side >> 1] + (side % 2) * network.backwardExtra[side >> 1];
      return isAllowed ? steps * network.costStep : Infinity;
    });
    const [outward, backward] = [out, back].map((table) => table && new Leg(table, endNodes, whole));
    this.legs = legs.map((name) => (name === "out" ? outward : backward));
    this.hasSupply = supplyNodes.length > 0;
    if (this.hasSupply) {
      this.supply = { leg: outward, reached: outward.search(supplyNodes.map((node) => ({ node }))) };
    }

    this.demandCount = demand.segment.length;
    this.targetCount = this.demandCount + endNodes.length / 2;
    const segment = new Int32Array(this.targetCount).map((_, i) => i - this.demandCount);
    const fraction = new Float64Array(this.targetCount).fill(0.5);
    segment.set(runningSum(demand.segment));
    fraction.set(Float64Array.from(demand.fraction, (steps) => steps / demand.fractionSteps));
    this.targets = { segment, fraction };
    this.known = /** @type {WeakMap<Place, Float32Array>} */ (new WeakMap());
  }

  // A place at the end of a segment is at that node.
  /** @param {Place} place */
  withNode(place) {
    return place.fraction % 1 ? place : { ...place, node: this.endNodes[2 * place.segment + place.fraction] };
  }

  /** @param {Place} place */
  trips(place) {
    if (!this.known.has(place)) {
      const trips = new Float32Array(this.targetCount);
      for (const leg of this.legs) leg.addTrips(place, this.targets, trips);
      this.known.set(place, trips);
    }
    return this.known.get(place);
  }

  /** @param {Place} place */
  supplyTrip({ node, segment, fraction }) {
    if (!this.hasSupply) return 0;
    const { leg, reached } = this.supply;
    return node === undefined ? leg.costAt(reached, segment, fraction) : reached[leg.arrival[node]];
  }
}
