// The listed plot that a site is dropped on or near. As in planning/study/plots.py, it takes that plot's terms.

import { runningSum } from "../unpack.js";

export class Plots {
  /** @param {PlotTable} table @param {Shared["index"]} index @param {Router} router */
  constructor(table, index, router) {
    const sideOf = new Int32Array(router.endNodes.reduce((a, b) => Math.max(a, b)) + 1);
    router.endNodes.forEach((node, side) => (sideOf[node] = side));
    const plotOfNode = runningSum(table.plotOfNode);
    this.table = table;
    this.plotOfRing = runningSum(table.plotOfRing);
    /** @type {Place[]} */
    this.places = Array.from(runningSum(table.node), (node, i) => ({
      ...index.end(sideOf[node] >> 1, sideOf[node] % 2),
      node,
      plot: plotOfNode[i],
    }));
  }

  // The first plot whose outline holds a grid position.
  /** @param {Place} point */
  around(point) {
    const { x, y, counts, ends, boxes } = this.table;
    const inside = new Set();
    this.plotOfRing.forEach((plot, ring) => {
      if (point.y < boxes[4 * ring + 1] || point.y > boxes[4 * ring + 3]) return;
      for (let i = ends[ring] - counts[ring]; i < ends[ring] - 1; i++) {
        const crossing = x[i] + ((x[i + 1] - x[i]) * (point.y - y[i])) / (y[i + 1] - y[i]);
        if (y[i] <= point.y !== y[i + 1] <= point.y && point.x < crossing && !inside.delete(plot))
          inside.add(plot);
      }
    });
    return /** @type {number | undefined} */ ([...inside][0]);
  }

  // Where a site lands that is dropped at `point`, whose nearest street is at `foot`. `pull` is in grid pixels.
  /** @param {XY} point @param {Place} foot @param {number} pull @returns {Place} */
  landing(point, foot, pull) {
    const away = (/** @type {Place} */ place) =>
      Math.min(...[point, foot].map(({ x, y }) => Math.hypot(place.x - x, place.y - y)));
    const nearest = (/** @type {Place[]} */ places) =>
      places.reduce((best, place) => (best && away(best) <= away(place) ? best : place), null);
    const [aimedAt, plot] = [this.around(point), this.around(foot)];
    // A plot may lie back from its street.
    const own = aimedAt !== plot && nearest(this.places.filter((place) => place.plot === aimedAt));
    const near = own || nearest(this.places.filter((place) => away(place) <= pull));
    return near ?? { ...foot, plot };
  }

  // The terms of each row that is listed at a place, or null if there is none.
  /** @param {Place} place @returns {Partial<Choice>[]} */
  offersAt({ node, plot }) {
    const { offers, offer, names, hosts } = this.table;
    const here = this.places.filter((place) => place.node === node).map((place) => place.plot);
    const rows = [...new Set([plot, ...here])].filter((row) => row !== undefined);
    const terms = rows.map((row) => ({
      ...offers[offer[row]],
      ...(names[row] && { title: names[row] }),
      enlarges: hosts[row] ?? null,
    }));
    return terms.length ? terms : null;
  }
}
