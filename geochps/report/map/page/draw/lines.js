// Streets, routes and tours.

const STREET_WIDTHS = [2.6, 2.1, 1.5, 0.85, 0.55, 0.45]; // by road class
export const NO_CLASS = "#c3c7cd";
export const INK = "#1a222c";
const WIDEST_ROUTE = 10;
const TOUR_WIDTH = 2.2;
const LINES_PER_PATH = 150; // one huge path is far slower to stroke than many small ones

/** @param {Lines} lines @param {number} line @param {Frame} frame */
export function inFrame({ boxes }, line, frame) {
  const at = 4 * line;
  return (
    boxes[at] <= frame.right &&
    boxes[at + 1] <= frame.bottom &&
    boxes[at + 2] >= frame.left &&
    boxes[at + 3] >= frame.top
  );
}

/** @param {Pen} context @param {Frame} frame @param {Lines} lines @param {number} line */
export function trace(context, frame, { x, y, counts, ends }, line) {
  const last = ends[line] - 1;
  let previous = ends[line] - counts[line];
  context.moveTo((x[previous] - frame.left) * frame.scale, (y[previous] - frame.top) * frame.scale);
  for (let i = previous + 1; i <= last; i++) {
    const pixels = (Math.abs(x[i] - x[previous]) + Math.abs(y[i] - y[previous])) * frame.scale;
    if (pixels < 2 && i < last) continue;
    context.lineTo((x[i] - frame.left) * frame.scale, (y[i] - frame.top) * frame.scale);
    previous = i;
  }
}

// Strokes lines in batches of one width and colour, the thinnest first.
/** @param {Pen} context @param {Frame} frame @param {Lines} lines
 *  @param {(line: number) => number} widthOf @param {Ints} classes @param {string[]} colours */
function paintLines(context, frame, lines, widthOf, classes, colours) {
  const batches = new Map();
  for (let line = 0; line < lines.ends.length; line++) {
    const tenths = Math.round(10 * widthOf(line));
    if (!tenths || !inFrame(lines, line, frame)) continue;
    const key = tenths * (colours.length + 1) + classes[line] + 1;
    if (!batches.has(key)) batches.set(key, { width: tenths / 10, members: [] });
    batches.get(key).members.push(line);
  }
  for (const [, { width, members }] of [...batches].sort((a, b) => a[0] - b[0])) {
    context.lineWidth = width;
    context.lineCap = width > 3 ? "round" : "butt";
    context.lineJoin = width > 3 ? "round" : "bevel";
    context.strokeStyle = colours[classes[members[0]]] ?? NO_CLASS;
    for (let first = 0; first < members.length; first += LINES_PER_PATH) {
      context.beginPath();
      for (const line of members.slice(first, first + LINES_PER_PATH)) {
        trace(context, frame, lines, line);
      }
      context.stroke();
    }
  }
}

// Lines grow as the map zooms in, though far less than the ground does.
/** @param {Frame} frame */
export function lineGrowth(frame) {
  return Math.min(2.6, Math.max(0.45, (frame.scale * 32) ** 0.4));
}

/** @param {Pen} context @param {Frame} frame @param {Streets} streets @param {Ints} classes
 *  @param {string[]} colours */
export function paintStreets(context, frame, streets, classes, colours) {
  const growth = lineGrowth(frame);
  /** @param {number} line */
  const widthOf = (line) => (streets.ferry[line] ? 0 : growth * STREET_WIDTHS[streets.roadClass[line]]);
  paintLines(context, frame, streets, widthOf, classes, colours);
}

// All chosen lines in one colour. `dashes` may be empty.
/** @param {Pen} context @param {Frame} frame @param {Lines} lines
 *  @param {(line: number) => unknown} isChosen
 *  @param {{ width: number, colour: string, dashes?: number[] }} style */
export function paintPlainLines(context, frame, lines, isChosen, { width, colour, dashes = [] }) {
  context.save();
  Object.assign(context, { lineWidth: width, strokeStyle: colour, lineCap: "butt", lineJoin: "round" });
  context.setLineDash(dashes);
  context.beginPath();
  for (let line = 0; line < lines.ends.length; line++) {
    if (isChosen(line) && inFrame(lines, line, frame)) trace(context, frame, lines, line);
  }
  context.stroke();
  context.restore();
}

/** @param {Pen} context @param {Frame} frame @param {Streets} streets */
export function paintFerries(context, frame, streets) {
  const style = { width: 1.5, colour: "#3f7fae", dashes: [5, 4] };
  paintPlainLines(context, frame, streets, (line) => streets.ferry[line], style);
}

/** @param {Pen} context @param {Frame} frame @param {Lines} routes */
export function paintSupplyRoutes(context, frame, routes) {
  paintPlainLines(context, frame, routes, () => true, { width: 4, colour: "#fff" });
  paintPlainLines(context, frame, routes, () => true, { width: 2.2, colour: INK, dashes: [7, 4] });
}

// Returns the width of the busiest route.
/** @param {Pen} context @param {Frame} frame @param {Routes} routes @param {string[]} colours */
export function paintRoutes(context, frame, routes, colours) {
  const widest = WIDEST_ROUTE * Math.min(1.5, lineGrowth(frame));
  const widthOf = (/** @type {number} */ line) => (widest * routes.level[line]) / routes.levels;
  paintLines(context, frame, routes, widthOf, routes.site, colours);
  return widest;
}

// Each has a white edge, which sets it off from the streets of the same colour.
/** @param {Pen} context @param {Frame} frame @param {Tours} tours @param {string[]} colours */
export function paintTours(context, frame, tours, colours) {
  const width = TOUR_WIDTH * Math.min(1.7, Math.max(0.8, lineGrowth(frame)));
  paintLines(
    context,
    frame,
    tours,
    () => width + 1.6,
    tours.site,
    colours.map(() => "#fff"),
  );
  paintLines(context, frame, tours, () => width, tours.site, colours);
}

// The line that passes nearest to a grid position, within `reach` grid pixels, or -1.
/** @param {Lines} lines @param {XY} point @param {number} reach */
export function lineNear(lines, point, reach) {
  let [nearest, least] = [-1, reach];
  lines.ends.forEach((end, line) => {
    for (let i = end - lines.counts[line]; i < end - 1; i++) {
      const away = distanceToStep(lines, i, point);
      if (away < least) [nearest, least] = [line, away];
    }
  });
  return nearest;
}

// The step is from vertex `i` to the next.
/** @param {Lines} lines @param {number} i @param {Place} point */
export function distanceToStep({ x, y }, i, point) {
  const [dx, dy, px, py] = [x[i + 1] - x[i], y[i + 1] - y[i], point.x - x[i], point.y - y[i]];
  const share = Math.min(1, Math.max(0, (px * dx + py * dy) / (dx * dx + dy * dy || 1)));
  return Math.sqrt((px - share * dx) ** 2 + (py - share * dy) ** 2);
}
