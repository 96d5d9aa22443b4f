// A pale wash of colour between the streets. It gives the town a shape with no base map.

import { inFrame } from "./lines.js";

export const WASH_CELL = 4; // screen pixels
const WASH_REACH = 450; // grid pixels, about 200 m
const WASH_OPACITY = 0.17;

// For each cell of the frame, the nearest street with addresses and how many cells away it is.
// Motorways, bridges and tunnels say nothing of the ground beside them, and only mark their own cells.
/** @param {Streets} streets @param {Frame} frame */
export function nearestStreets(streets, frame) {
  const columns = Math.ceil(frame.width / WASH_CELL);
  const rows = Math.ceil(frame.height / WASH_CELL);
  const street = new Int32Array(columns * rows).fill(-1);
  const passing = street.slice();
  const distance = new Float32Array(columns * rows).fill(1e6);
  const { x, y, counts, ends } = streets;
  const scale = frame.scale / WASH_CELL;
  for (let line = 0; line < ends.length; line++) {
    if (streets.ferry[line] || !inFrame(streets, line, frame)) continue;
    for (let i = ends[line] - counts[line] + 1; i < ends[line]; i++) {
      const x0 = (x[i - 1] - frame.left) * scale;
      const y0 = (y[i - 1] - frame.top) * scale;
      const dx = (x[i] - x[i - 1]) * scale;
      const dy = (y[i] - y[i - 1]) * scale;
      const steps = Math.ceil(Math.max(Math.abs(dx), Math.abs(dy), 1));
      for (let step = 0; step <= steps; step++) {
        const column = Math.floor(x0 + (dx * step) / steps);
        const row = Math.floor(y0 + (dy * step) / steps);
        if (column < 0 || row < 0 || column >= columns || row >= rows) continue;
        (streets.attachable[line] ? street : passing)[row * columns + column] = line;
        if (streets.attachable[line]) distance[row * columns + column] = 0;
      }
    }
  }
  /** @param {number} cell @param {number} other @param {number} length */
  const take = (cell, other, length) => {
    if (distance[other] + length < distance[cell]) {
      distance[cell] = distance[other] + length;
      street[cell] = street[other];
    }
  };
  // A chamfer distance transform: one pass down the frame, and one back up.
  for (const way of [1, -1]) {
    for (let r = 1; r < rows; r++) {
      for (let c = 1; c < columns - 1; c++) {
        const cell = way > 0 ? r * columns + c : (rows - r) * columns - 1 - c;
        take(cell, cell - way, 1);
        take(cell, cell - way * columns, 1);
        take(cell, cell - way * columns - 1, Math.SQRT2);
        take(cell, cell - way * columns + 1, Math.SQRT2);
      }
    }
  }
  const reach = Math.max(1.5, (WASH_REACH * frame.scale) / WASH_CELL);
  // The street near a grid position, or -1.
  const streetAt = (/** @type {XY} */ point) => {
    const column = Math.floor((point.x - frame.left) * scale);
    const cell = Math.floor((point.y - frame.top) * scale) * columns + column;
    const over = [0, 1, -1, columns, -columns].map((by) => passing[cell + by]).find((line) => line >= 0);
    if (distance[cell] && over >= 0) return over;
    return distance[cell] < Math.min(reach, 5) ? street[cell] : -1;
  };
  return { street, distance, columns, rows, reach, streetAt };
}

// Red, green and blue. A deep colour is brightened, or it would wash out to grey.
/** @param {string} hex */
function washColour(hex) {
  const channels = [1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16));
  const [low, high] = [Math.min(...channels), Math.max(...channels)];
  return low < high / 2 && high < 190 ? channels.map((value) => (value * 190) / high) : channels;
}

/** @param {Pen} context @param {Cells} cells @param {Ints} classes @param {string[]} colours */
export function paintWash(context, { street, distance, columns, rows, reach }, classes, colours) {
  const channels = colours.map(washColour);
  const image = new ImageData(columns, rows);
  for (let cell = 0; cell < street.length; cell++) {
    const colour = distance[cell] < reach && channels[classes[street[cell]]];
    if (!colour) continue;
    for (let i = 0; i < 3; i++) image.data[4 * cell + i] = colour[i];
    image.data[4 * cell + 3] = 255 * WASH_OPACITY * Math.min(1, 2 - (2 * distance[cell]) / reach);
  }
  const small = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
  small.getContext("2d").putImageData(image, 0, 0);
  context.drawImage(small, 0, 0, columns * WASH_CELL, rows * WASH_CELL);
}
