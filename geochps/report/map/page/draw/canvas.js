// A frame is the part of the grid that the canvas covers: its edges in grid pixels, its width and
// height in screen pixels, and the scale between them.

// A canvas under the map's other layers, a little larger than the view so that panning shows no edge.
/** @param {L.Map} map @param {number} gridZoom */
export function canvasLayer(map, gridZoom) {
  map.createPane("plan").style.zIndex = "350";
  const canvas = document.createElement("canvas");
  const overlay = L.svgOverlay(/** @type {any} */ (canvas), map.getBounds(), { pane: "plan" }).addTo(map);
  /** @param {number} density @param {number} overhang */
  return function clear(density, overhang) {
    const view = map.getPixelBounds();
    const margin = map.getSize().multiplyBy(overhang).round();
    const [first, last] = [view.min.subtract(margin), view.max.add(margin)];
    const { x: width, y: height } = last.subtract(first);
    const scale = map.getZoomScale(map.getZoom(), gridZoom);
    overlay.setBounds(L.latLngBounds(map.unproject(first), map.unproject(last)));
    Object.assign(canvas, { width: width * density, height: height * density });
    const context = canvas.getContext("2d");
    context.scale(canvas.width / width, canvas.height / height);
    const [left, top, right, bottom] = [first.x, first.y, last.x, last.y].map((v) => v / scale);
    return { context, frame: { left, top, right, bottom, width, height, scale } };
  };
}
