// Whether the search would have been allowed to put a site at a place.

const EQUATOR_METRES = 40_075_017;

// Whether a grid position is inside these rings, or within `margin` of one.
/** @param {Lines} rings @param {Place} point @param {number} margin */
function isOnAreas({ x, y, counts, ends }, point, margin) {
  let winding = 0;
  for (let ring = 0; ring < ends.length; ring++) {
    for (let i = ends[ring] - counts[ring]; i < ends[ring] - 1; i++) {
      const [dx, dy, px, py] = [x[i + 1] - x[i], y[i + 1] - y[i], point.x - x[i], point.y - y[i]];
      if (y[i] <= point.y !== y[i + 1] <= point.y && px < (dx * py) / dy) winding += Math.sign(dy);
      const share = Math.min(1, Math.max(0, (px * dx + py * dy) / (dx * dx + dy * dy || 1)));
      if ((px - share * dx) ** 2 + (py - share * dy) ** 2 < margin ** 2) return true;
    }
  }
  return winding !== 0;
}

// What is wrong with a place, to follow "Site 1 is", or null.
/** @param {Place} place @param {number} latitude @param {Shared} shared */
export function objectionTo(place, latitude, { whatIf, scenery, router, gridZoom }) {
  const { isCandidate } = whatIf.network;
  if (isCandidate[place.node]) return null;
  const metresPerPixel = (EQUATOR_METRES * Math.cos((latitude * Math.PI) / 180)) / 2 ** (8 + gridZoom);
  if (isOnAreas(whatIf.excluded, place, 0)) return "in an excluded area";
  if (scenery.land.ends.length && !isOnAreas(scenery.land, place, whatIf.besideMetres / metresPerPixel)) {
    return "off the permitted land";
  }
  const isBetween = [0, 1].every((side) => isCandidate[router.endNodes[2 * place.segment + side]]);
  return whatIf.hasCandidateList && !(isBetween && place.node === undefined)
    ? "not at a candidate place"
    : null;
}
