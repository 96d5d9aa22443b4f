// Water, and the land on which a site may or may not stand.

import { inFrame, lineGrowth, paintPlainLines, trace } from "./lines.js";

const WATER = { fill: "#b4cfe2" };
export const PERMITTED = { fill: "#7a55b340", edge: "#7a55b3" };
export const EXCLUDED = { fill: "#b3261e26", edge: "#b3261e" };

// Outer rings and holes wind opposite ways, so areas may overlap.
/** @param {Pen} context @param {Frame} frame @param {Lines} rings
 *  @param {{ fill: string, edge?: string }} style */
export function paintAreas(context, frame, rings, { fill, edge }) {
  context.beginPath();
  for (let ring = 0; ring < rings.ends.length; ring++) {
    if (inFrame(rings, ring, frame)) trace(context, frame, rings, ring);
  }
  Object.assign(context, { fillStyle: fill }).fill("nonzero");
  if (edge) Object.assign(context, { strokeStyle: edge, lineWidth: 0.7 }).stroke();
}

/** @param {Pen} context @param {Frame} frame @param {Scenery} scenery */
export function paintWater(context, frame, { water, rivers, coast }) {
  paintPlainLines(context, frame, rivers, () => true, { width: 2 * lineGrowth(frame), colour: "#a6c6de" });
  paintAreas(context, frame, water, WATER);
  paintPlainLines(context, frame, coast, () => true, { width: 1, colour: "#6f99ba" });
}
