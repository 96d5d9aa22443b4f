// Whether the search would have been allowed to put a site at a place.

import { distanceToStep } from "../draw/lines.js";

const EQUATOR_METRES = 40_075_017;

// Of the grid.
/** @param {number} latitude @param {number} gridZoom */
export function metresPerPixel(latitude, gridZoom) {
  return (EQUATOR_METRES * Math.cos((latitude * Math.PI) / 180)) / 2 ** (8 + gridZoom);
}

// Whether a grid position is inside these rings, or within `margin` of one.
/** @param {Lines} rings @param {Place} point @param {number} margin */
function isOnAreas(rings, point, margin) {
  const { x, y, counts, ends } = rings;
  let winding = 0;
  for (let ring = 0; ring < ends.length; ring++) {
    for (let i = ends[ring] - counts[ring]; i < ends[ring] - 1; i++) {
      const [dx, dy, px, py] = [x[i + 1] - x[i], y[i + 1] - y[i], point.x - x[i], point.y - y[i]];
      if (y[i] <= point.y !== y[i + 1] <= point.y && px < (dx * py) / dy) winding += Math.sign(dy);
      if (distanceToStep(rings, i, point) < margin) return true;
    }
  }
  return winding !== 0;
}

// What is wrong with a place, to follow "Site 1 is", or null.
/** @param {Place} place @param {number} latitude @param {Shared} shared */
export function objectionTo(place, latitude, { whatIf, ground, router, gridZoom }) {
  const { isCandidate } = ground.nodes;
  if (isCandidate[place.node]) return null;
  const margin = whatIf.besideMetres / metresPerPixel(latitude, gridZoom);
  if (isOnAreas(ground.excluded, place, 0)) return "in an excluded area";
  if (ground.land.ends.length && !isOnAreas(ground.land, place, margin)) {
    return "off the permitted land";
  }
  const isBetween = [0, 1].every((side) => isCandidate[router.endNodes[2 * place.segment + side]]);
  const isListed = place.node === undefined && (isBetween || place.plot !== undefined);
  return ground.plots && !isListed ? "not at a candidate place" : null;
}
