// The names of sites, plots, places and streets. They are text in the page, so they print sharp and can be searched.

import { element } from "../dom.js";
import { MARKER_SIZE } from "../markers.js";
import { inFrame } from "./lines.js";

const STREET_NAME_ZOOMS = [13.5, 13.5, 14, 15, 16.5, 16.5]; // from which each road class is named
const PLACE_NAME_ZOOMS = [0, 0, 10.5, 12, 13.5]; // by rank: city, town, suburb, village, hamlet
const LABEL_CELL = 8; // screen pixels
const NAME_SPACING = 420; // screen pixels between two labels of one street
const MOST_LABELS = 200;
const LONGEST_NAME = 32; // letters
// From a site to the figure of how full it is, and to the marker of its annex.
const [GAUGE_SHIFT, ANNEX_SHIFT] = [L.point(0, 22), L.point(13, -15)];

// Which parts of the screen are spoken for.
class Occupancy {
  /** @param {XY} size */
  constructor(size) {
    this.size = size;
    this.taken = new Set();
  }

  // The cells under a strip with this middle, or null if it leaves the screen.
  /** @param {L.Point} middle @param {number} angle @param {number} length @param {number} height */
  cells({ x, y }, angle, length, height) {
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const cells = [];
    for (let along = -length / 2; along < length / 2 + LABEL_CELL / 2; along += LABEL_CELL / 2) {
      for (let across = -height / 2; across <= height / 2; across += height / 4) {
        const [px, py] = [x + along * cos - across * sin, y + along * sin + across * cos];
        if (px < 0 || py < 0 || px > this.size.x || py > this.size.y) return null;
        cells.push(Math.floor(py / LABEL_CELL) * 4096 + Math.floor(px / LABEL_CELL));
      }
    }
    return cells;
  }

  /** @param {L.Point} middle @param {number} size */
  reserve(middle, size) {
    for (const cell of this.cells(middle, 0, size, size) ?? []) this.taken.add(cell);
  }

  /** @param {L.Point} middle @param {number} angle @param {number} length @param {number} height */
  claim(middle, angle, length, height) {
    const cells = this.cells(middle, angle, length, height);
    if (!cells || cells.some((cell) => this.taken.has(cell))) return false;
    for (const cell of cells) this.taken.add(cell);
    return true;
  }
}

export class Labels {
  /** @param {L.Map} map */
  constructor(map) {
    this.map = map;
    this.pane = map.createPane("labels");
    this.widths = new Map();
    this.pane.classList.add("leaflet-zoom-hide");
    this.ruler = document.createElement("canvas").getContext("2d");
    this.ruler.font = `100px ${getComputedStyle(this.pane).fontFamily}`;
  }

  // Names keep clear of the markers, and of each other. Without `named`, there are none.
  /** @param {{ places: Towns, streets: Streets, sites: Site[], plots: Ground["named"], supply: SupplyPoint[] }} named
   *  @param {Cells} cells @param {Frame} frame @param {L.Marker[]} markers */
  draw(named, cells, frame, markers) {
    const { map } = this;
    this.room = new Occupancy(map.getSize());
    this.origin = map.getPixelBounds().min;
    this.scale = frame.scale;
    this.made = /** @type {HTMLElement[]} */ ([]);
    if (named) {
      for (const each of markers)
        this.room.reserve(map.latLngToContainerPoint(each.getLatLng()), MARKER_SIZE - LABEL_CELL);
      this.nameSites(named.sites, named.supply, named.plots);
      this.namePlaces(named.places);
      this.nameStreets(named.streets, cells, frame);
    }
    this.pane.replaceChildren(...this.made);
  }

  // New sites come first. An annex, or a plot that a site stands on, has that site's label.
  /** @param {Site[]} sites @param {SupplyPoint[]} supply @param {Ground["named"]} plots */
  nameSites(sites, supply, { x, y, names }) {
    const pointOf = (/** @type {Site | SupplyPoint} */ each) => this.map.latLngToContainerPoint(each.at);
    const plots = names.map((_, i) => this.onScreen(x[i], y[i]));
    for (const point of plots) this.room.reserve(point, 2);
    for (const site of sites) {
      const beside = site.enlarges ? ANNEX_SHIFT : site.capacity !== null && GAUGE_SHIFT;
      if (beside) this.room.reserve(pointOf(site).add(beside), 2 * LABEL_CELL);
    }
    const isEnlarged = new Set(sites.map((site) => site.enlarges));
    for (const site of sites.filter((each) => !each.enlarges && each.name)) {
      const gap = site.isNew || isEnlarged.has(site.label) ? 21 : 17;
      this.nameBeside(pointOf(site), site.name, "site-name", gap, site.capacity === null ? 0 : 15);
    }
    for (const point of supply) this.nameBeside(pointOf(point), point.title, "site-name", 17);
    const taken = sites.map(pointOf);
    const titles = new Set(sites.map((site) => site.title));
    plots.forEach((point, i) => {
      if (titles.has(names[i]) || taken.some((site) => site.distanceTo(point) < 1)) return;
      // A star may stand on it.
      [10, 19].some((gap) => this.nameBeside(point, names[i], "plot-name", gap));
    });
  }

  // On the first side that is free. `drop` leaves room for what stands under a marker.
  /** @param {L.Point} point @param {string} name @param {string} className @param {number} gap */
  nameBeside(point, name, className, gap, drop = 0) {
    if (this.made.length >= MOST_LABELS / 2) return false;
    const letters = [...name];
    const text =
      letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join("")}\u2026` : name;
    const length = this.width(text, className === "plot-name" ? 11 : 13);
    const [aside, above, below, skew] = [gap + length / 2, -gap - 6, gap + 6 + drop, length / 2 - 8];
    const across = [0, aside, -aside, 0, skew, -skew, skew, -skew];
    const down = [above, 0, 0, below, above, above, below, below];
    const middle = across
      .map((x, i) => point.add([x, down[i]]))
      .find((each) => this.room.claim(each, 0, length - LABEL_CELL / 2, LABEL_CELL));
    if (middle) this.add(text, className, middle, 0);
    return Boolean(middle);
  }

  // Places come with the largest first.
  /** @param {Towns} places */
  namePlaces({ x, y, rank, names }) {
    const most = this.made.length + MOST_LABELS / 4;
    for (let i = 0; i < x.length && this.made.length < most; i++) {
      if (this.map.getZoom() < PLACE_NAME_ZOOMS[rank[i]]) continue;
      const [size, className] = rank[i] <= 1 ? [14, "town"] : [12, "district"];
      const { x: left, y: top } = this.onScreen(x[i], y[i]);
      const length = this.width(names[i], size) + 36;
      const middle = (rank[i] <= 1 ? [0, -36, 36] : [0])
        .map((shift) => L.point(left, top + shift))
        .find((point) => this.room.claim(point, 0, length, size + 16));
      if (middle) this.add(names[i], className, middle, 0);
    }
  }

  /** @param {Streets} streets @param {Cells} cells @param {Frame} frame */
  nameStreets(streets, cells, frame) {
    const { x, y, counts, ends, name, names, roadClass } = streets;
    const zoom = this.map.getZoom();
    const steps = [];
    for (let line = 0; line < ends.length; line++) {
      if (name[line] < 0 || zoom < STREET_NAME_ZOOMS[roadClass[line]] || !inFrame(streets, line, frame))
        continue;
      for (let i = ends[line] - counts[line] + 1; i < ends[line]; i++) {
        const [dx, dy] = [x[i] - x[i - 1], y[i] - y[i - 1]];
        steps.push({ line, x: x[i] - dx / 2, y: y[i] - dy / 2, dx, dy, length: Math.hypot(dx, dy) });
      }
    }
    steps.sort((a, b) => roadClass[a.line] - roadClass[b.line] || b.length - a.length);
    const labelled = /** @type {Map<string, L.Point[]>} */ (new Map());
    for (const step of steps) {
      if (this.made.length >= MOST_LABELS) break;
      const [text, middle] = [names[name[step.line]], this.onScreen(step.x, step.y)];
      const earlier = labelled.get(text) ?? [];
      if (earlier.some((point) => point.distanceTo(middle) < NAME_SPACING)) continue;
      // A name may be longer than its step, as long as the street goes on under both of its ends.
      const width = this.width(text, 11);
      const share = (0.35 * width) / frame.scale / step.length;
      const isUnder = (/** @type {number} */ by) =>
        name[cells.streetAt({ x: step.x + by * step.dx, y: step.y + by * step.dy })] === name[step.line];
      const angle = Math.atan(step.dy / step.dx);
      if (!isUnder(share) || !isUnder(-share) || !this.room.claim(middle, angle, width + 12, 16)) continue;
      labelled.set(text, [...earlier, middle]);
      this.add(text, "street", middle, angle);
    }
  }

  /** @param {number} x @param {number} y */
  onScreen(x, y) {
    return L.point(x * this.scale - this.origin.x, y * this.scale - this.origin.y);
  }

  /** @param {string} text @param {number} size */
  width(text, size) {
    if (!this.widths.has(text)) this.widths.set(text, this.ruler.measureText(text).width / 100);
    return size * this.widths.get(text);
  }

  /** @param {string} text @param {string} className @param {L.Point} middle @param {number} angle */
  add(text, className, middle, angle) {
    const { x, y } = this.map.containerPointToLayerPoint(middle);
    const label = element("bdi", className, text);
    label.style.transform = `translate(${x}px, ${y}px) translate(-50%, -50%) rotate(${angle}rad)`;
    this.made.push(label);
  }
}
