// Lines between catchments, so that neighbours can be told apart without colour.

import { INK } from "./lines.js";
import { WASH_CELL } from "./wash.js";

const BORDER_OVERHANG = 2; // cells beyond the wash
const VOTE_RADIUS = 2; // cells
const SHORTEST_BORDER = 10; // cells
const SMOOTHING_ROUNDS = 6;

// The site of each cell of the wash, or -1. Where sites meet, a cell goes with most of those round
// it, or each carriageway that only a far site can enter would be ringed by a border.
/** @param {Cells} cells @param {Ints} siteOfStreet */
function cellSites({ street, distance, columns, rows, reach }, siteOfStreet) {
  const raw = street.map((line, cell) =>
    distance[cell] < reach + BORDER_OVERHANG ? siteOfStreet[line] : -1,
  );
  const voted = raw.slice();
  const votes = new Uint8Array(2 ** 16);
  const block = [];
  for (let down = -VOTE_RADIUS; down <= VOTE_RADIUS; down++) {
    for (let across = -VOTE_RADIUS; across <= VOTE_RADIUS; across++) block.push(down * columns + across);
  }
  const far = VOTE_RADIUS * columns;
  for (let cell = far + VOTE_RADIUS; cell < columns * rows - far - VOTE_RADIUS; cell++) {
    let site = raw[cell];
    const isInside =
      raw[cell - VOTE_RADIUS] === site &&
      raw[cell + VOTE_RADIUS] === site &&
      raw[cell - far] === site &&
      raw[cell + far] === site;
    if (site < 0 || isInside) continue;
    for (const step of block) {
      const other = raw[cell + step];
      if (other >= 0 && ++votes[other] > votes[site]) site = other;
    }
    for (const step of block) if (raw[cell + step] >= 0) votes[raw[cell + step]] = 0;
    voted[cell] = site;
  }
  return voted;
}

// The corners of cells that lie on a border, each with the corners that it is joined to.
/** @param {Ints} sites @param {number} columns @param {number} rows */
function borderCorners(sites, columns, rows) {
  const corners = /** @type {Map<number, Corner>} */ (new Map());
  const corner = (/** @type {number} */ cell) => {
    if (!corners.has(cell))
      corners.set(cell, { x: cell % columns, y: Math.floor(cell / columns), joined: [] });
    return corners.get(cell);
  };
  /** @param {Corner} first @param {Corner} second */
  const join = (first, second) => {
    first.joined.push(second);
    second.joined.push(first);
  };
  /** @param {number} site @param {number} other */
  const differ = (site, other) => site !== other && site >= 0 && other >= 0;
  for (let row = 1; row < rows - 1; row++) {
    for (let cell = row * columns + 1; cell < (row + 1) * columns - 1; cell++) {
      if (differ(sites[cell], sites[cell - 1])) join(corner(cell), corner(cell + columns));
      if (differ(sites[cell], sites[cell - columns])) join(corner(cell), corner(cell + 1));
    }
  }
  return [...corners.values()];
}

/** @param {Corner[]} corners */
function withoutCrumbs(corners) {
  const [seen, kept] = [new Set(), /** @type {Corner[][]} */ ([])];
  for (const first of corners) {
    if (seen.has(first)) continue;
    const border = new Set([first]);
    for (const corner of border) for (const other of corner.joined) border.add(other);
    for (const corner of border) seen.add(corner);
    if (border.size > SHORTEST_BORDER) kept.push([...border]);
  }
  return kept.flat();
}

/** @param {Pen} context @param {Cells} cells @param {Ints} siteOfStreet */
export function paintBorders(context, cells, siteOfStreet) {
  const corners = withoutCrumbs(borderCorners(cellSites(cells, siteOfStreet), cells.columns, cells.rows));
  for (let round = 0; round < SMOOTHING_ROUNDS; round++) {
    for (const corner of corners) {
      if (corner.joined.length !== 2) continue;
      const [before, after] = corner.joined;
      corner.x = (before.x + 2 * corner.x + after.x) / 4;
      corner.y = (before.y + 2 * corner.y + after.y) / 4;
    }
  }
  // Whole lines are far quicker to stroke than their many short steps. Each step is taken once.
  const ends = corners.filter((corner) => corner.joined.length !== 2);
  context.beginPath();
  for (const first of [...ends, ...corners]) {
    while (first.joined.length) {
      context.moveTo(first.x * WASH_CELL, first.y * WASH_CELL);
      for (let corner = first; corner.joined.length; ) {
        const next = corner.joined.pop();
        next.joined.splice(next.joined.indexOf(corner), 1);
        context.lineTo(next.x * WASH_CELL, next.y * WASH_CELL);
        corner = next;
      }
    }
  }
  Object.assign(context, { lineCap: "butt", lineJoin: "bevel" });
  Object.assign(context, { lineWidth: 3.2, strokeStyle: "#fff" }).stroke();
  Object.assign(context, { lineWidth: 1.3, strokeStyle: INK }).stroke();
}
