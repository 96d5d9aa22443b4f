// Demand, and the other symbols that are too many to be markers.

import { INK, NO_CLASS, lineGrowth } from "./lines.js";

const DEMAND_CELL = 22; // screen pixels

// Points that would overlap merge into one disc at their centre of weight.
// A disc takes the class of its heaviest point.
/** @param {Weighted} points @param {number} scale */
export function mergeDemand({ x, y, root, unit }, scale) {
  const discs = /** @type {Map<number, Disc>} */ (new Map());
  for (let i = 0; i < x.length; i++) {
    const row = Math.floor((y[i] * scale) / DEMAND_CELL);
    const key = row * 2 ** 24 + Math.floor((x[i] * scale) / DEMAND_CELL + (row % 2) / 2);
    if (!discs.has(key)) discs.set(key, { x: 0, y: 0, weight: 0, heaviest: i });
    const disc = discs.get(key);
    const weight = root[i] ** 2 * unit;
    disc.weight += weight;
    disc.x += ((x[i] - disc.x) * weight) / disc.weight;
    disc.y += ((y[i] - disc.y) * weight) / disc.weight;
    if (root[i] > root[disc.heaviest]) disc.heaviest = i;
  }
  return [...discs.values()].sort((a, b) => b.weight - a.weight);
}

/** @param {Frame} frame @param {number} x @param {number} y */
function onScreen(frame, x, y) {
  const point = [(x - frame.left) * frame.scale, (y - frame.top) * frame.scale];
  const inside = point[0] > 0 && point[1] > 0 && point[0] < frame.width && point[1] < frame.height;
  return inside ? point : null;
}

// Discs whose heaviest point is `ringed` get a dark edge.
// Returns a round weight and the radius of its disc, for the legend.
/** @param {Pen} context @param {Frame} frame @param {Disc[]} discs @param {Ints} classes
 *  @param {string[]} colours @param {Ints} ringed */
export function paintDemand(context, frame, discs, classes, colours, ringed) {
  const largest = Math.min(14, Math.max(7.5, 110 / Math.sqrt(discs.length)));
  const radiusOf = (/** @type {number} */ weight) => largest * Math.sqrt(weight / discs[0].weight);
  context.globalAlpha = 0.8;
  for (const disc of discs) {
    const point = onScreen(frame, disc.x, disc.y);
    if (!point) continue;
    const isRinged = ringed && ringed[disc.heaviest];
    context.lineWidth = isRinged ? 1.6 : 0.8;
    context.strokeStyle = isRinged ? INK : "#fff";
    context.fillStyle = colours[classes[disc.heaviest]] ?? NO_CLASS;
    context.beginPath();
    context.arc(point[0], point[1], Math.max(1, radiusOf(disc.weight)), 0, 2 * Math.PI);
    context.fill();
    if (radiusOf(disc.weight) > 1.5) context.stroke();
  }
  context.globalAlpha = 1;
  const weight = Number(discs[0].weight.toPrecision(1));
  return { weight, radius: radiusOf(weight) };
}

/** @param {Pen} context @param {Frame} frame @param {Points} leftOut */
export function paintLeftOut(context, frame, leftOut) {
  context.lineCap = "round";
  for (const disc of mergeDemand(leftOut, frame.scale)) {
    const point = onScreen(frame, disc.x, disc.y);
    if (!point) continue;
    context.beginPath();
    for (const slope of [-4, 4]) {
      context.moveTo(point[0] - 4, point[1] - slope);
      context.lineTo(point[0] + 4, point[1] + slope);
    }
    for (const [lineWidth, strokeStyle] of [
      [4.5, "#fff"],
      [2, "#111"],
    ]) {
      Object.assign(context, { lineWidth, strokeStyle }).stroke();
    }
  }
}

// Each mark stands for the demand near it, however little that is.
/** @param {Pen} context @param {Frame} frame @param {Weighted} outside */
export function paintOutside(context, frame, outside) {
  Object.assign(context, { fillStyle: "#b3261e", strokeStyle: "#fff", lineWidth: 1, lineJoin: "miter" });
  for (const disc of mergeDemand(outside, frame.scale)) {
    const point = onScreen(frame, disc.x, disc.y);
    if (!point) continue;
    context.beginPath();
    context.moveTo(point[0], point[1] + 6);
    for (const side of [-5.5, 5.5]) context.lineTo(point[0] + side, point[1] - 4);
    context.closePath();
    context.fill();
    context.stroke();
  }
}

/** @param {Pen} context @param {Frame} frame @param {Alternatives} alternatives @param {string[]} colours */
export function paintAlternatives(context, frame, { x, y, site }, colours) {
  const radius = Math.min(6, 3.6 * lineGrowth(frame));
  Object.assign(context, { fillStyle: "#fff", lineWidth: radius / 3, lineJoin: "miter" });
  for (let i = 0; i < x.length; i++) {
    const point = onScreen(frame, x[i], y[i]);
    if (!point) continue;
    context.strokeStyle = colours[site[i]];
    context.beginPath();
    for (const [dx, dy] of [
      [0, -1],
      [1, 0],
      [0, 1],
      [-1, 0],
    ]) {
      context.lineTo(point[0] + dx * radius, point[1] + dy * radius);
    }
    context.closePath();
    context.fill();
    context.stroke();
  }
}

/** @param {Pen} context @param {Frame} frame @param {Places} candidates */
export function paintCandidates(context, frame, { x, y }) {
  const half = Math.min(3.5, 2.4 * lineGrowth(frame));
  Object.assign(context, { fillStyle: "#fff", strokeStyle: INK, lineWidth: 1 });
  for (let i = 0; i < x.length; i++) {
    const point = onScreen(frame, x[i], y[i]);
    if (!point) continue;
    context.fillRect(point[0] - half, point[1] - half, 2 * half, 2 * half);
    context.strokeRect(point[0] - half, point[1] - half, 2 * half, 2 * half);
  }
}

// An arrow that bows to one side, so that it is not taken for a route, and stops short of both markers.
/** @param {Pen} context @param {Frame} frame @param {XY} from @param {XY} to */
export function paintMove(context, frame, from, to) {
  const [[x0, y0], [x1, y1]] = [from, to].map(({ x, y }) => [
    (x - frame.left) * frame.scale,
    (y - frame.top) * frame.scale,
  ]);
  if (Math.hypot(x1 - x0, y1 - y0) < 45) return;
  const /** @type {Pair} */ bend = [(x0 + x1) / 2 + (y1 - y0) / 5, (y0 + y1) / 2 - (x1 - x0) / 5];
  /** @type {(x: number, y: number, by: number, turn?: number) => Pair} */
  const towardsBend = (x, y, by, turn = 0) => {
    const angle = Math.atan2(bend[1] - y, bend[0] - x) + turn;
    return [x + by * Math.cos(angle), y + by * Math.sin(angle)];
  };
  const tip = towardsBend(x1, y1, 20);
  context.beginPath();
  context.moveTo(...towardsBend(x0, y0, 14));
  context.quadraticCurveTo(...bend, ...tip);
  context.moveTo(...towardsBend(...tip, 9, 0.5));
  context.lineTo(...tip);
  context.lineTo(...towardsBend(...tip, 9, -0.5));
  for (const [lineWidth, strokeStyle] of [
    [5, "#fff"],
    [2, INK],
  ]) {
    Object.assign(context, { lineWidth, strokeStyle, lineCap: "round", lineJoin: "round" }).stroke();
  }
}
