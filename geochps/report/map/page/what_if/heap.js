// A binary heap of nodes by cost. A node whose cost falls is pushed again.

export class Heap {
  /** @param {number} room */
  constructor(room) {
    this.costs = new Float64Array(room);
    this.nodes = new Int32Array(room);
    this.size = 0;
  }

  /** @param {number} cost @param {number} node */
  push(cost, node) {
    if (this.size === this.nodes.length) this.grow();
    const { costs, nodes } = this;
    let at = this.size++;
    for (let parent = (at - 1) >> 1; at > 0 && costs[parent] > cost; parent = (at - 1) >> 1) {
      costs[at] = costs[parent];
      nodes[at] = nodes[parent];
      at = parent;
    }
    costs[at] = cost;
    nodes[at] = node;
  }

  grow() {
    const { costs, nodes } = this;
    (this.costs = new Float64Array(2 * costs.length)).set(costs);
    (this.nodes = new Int32Array(2 * nodes.length)).set(nodes);
  }

  // Removes the cheapest, which is `costs[0]` and `nodes[0]`.
  pop() {
    const { costs, nodes } = this;
    const last = --this.size;
    let at = 0;
    for (let child = 1; child < last; child = 2 * at + 1) {
      if (child + 1 < last && costs[child + 1] < costs[child]) child++;
      if (costs[child] >= costs[last]) break;
      costs[at] = costs[child];
      nodes[at] = nodes[child];
      at = child;
    }
    costs[at] = costs[last];
    nodes[at] = nodes[last];
  }
}
