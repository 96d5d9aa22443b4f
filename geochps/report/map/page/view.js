// The plan in view, and the drawing of it. While the reader tries changes, `trial` stands in for it.

import { actionButton, all, isOn, one, root } from "./dom.js";
import { paintBorders } from "./draw/borders.js";
import { canvasLayer } from "./draw/canvas.js";
import { Labels } from "./draw/labels.js";
import {
  INK,
  NO_CLASS,
  lineNear,
  paintFerries,
  paintPlainLines,
  paintRoutes,
  paintStreets,
  paintSupplyRoutes,
  paintTours,
} from "./draw/lines.js";
import { EXCLUDED, PERMITTED, paintAreas, paintWater } from "./draw/scenery.js";
import {
  mergeDemand,
  paintAlternatives,
  paintCandidates,
  paintDemand,
  paintLeftOut,
  paintMove,
  paintOutside,
} from "./draw/symbols.js";
import { nearestStreets, paintWash } from "./draw/wash.js";
import { layersShown, showKeys } from "./legend.js";
import {
  bestSiteMarker,
  describeAlternative,
  describeStreet,
  describeTour,
  shrinkCrowdedMarkers,
  siteMarker,
  supplyMarker,
} from "./markers.js";
import { unpackTable, unpackTables } from "./unpack.js";
import { Editor } from "./what_if/editor.js";

const SITE_ZOOM = 15;
const TOUR_REACH = 5; // screen pixels

export class PlanView {
  /** @type {Map<number, Promise<Plan>>} */ plans = new Map();
  /** @type {Promise<Ground>[]} */ grounds = [];
  /** @type {Trial | null} */ trial = null;

  /** @param {L.Map} map @param {PageData} data */
  constructor(map, data) {
    this.map = map;
    this.data = data;
    this.printing = false;
    this.clearCanvas = canvasLayer(map, data.gridZoom);
    this.labels = new Labels(map);
    this.markers = L.layerGroup().addTo(map);
    this.shared = Promise.all([
      unpackTable(data.streets, data.blocks),
      unpackTables(data.scenery, data.blocks),
      data.whatIf && unpackTables(data.whatIf, data.blocks),
    ]);
    this.editor = data.whatIf && new Editor(this);
  }

  get sites() {
    return (this.trial ?? this.plan).sites;
  }

  get view() {
    return /** @type {View} */ (one("input[name=view]:checked").value);
  }

  // Screen pixels to a grid pixel.
  get scale() {
    return this.map.getZoomScale(this.map.getZoom(), this.data.gridZoom);
  }

  /** @param {number} position */
  async show(position) {
    delete root.dataset.ready;
    this.position = position;
    for (const part of all("[data-plan]")) part.hidden = Number(part.dataset.plan) !== position;
    for (const row of all("[data-choose]")) {
      row.classList.toggle("current", Number(row.dataset.choose) === position);
    }
    const { plans, grounds, blocks } = this.data;
    if (!this.plans.has(position)) this.plans.set(position, unpackTables(plans[position], blocks));
    const where = plans[position].ground;
    const [[streets, scenery, whatIf], plan, ground] = await Promise.all([
      this.shared,
      this.plans.get(position),
      (this.grounds[where] ??= unpackTables(grounds[where], blocks)),
    ]);
    if (this.position !== position) return;
    this.streets = streets;
    this.scenery = scenery;
    this.whatIf = whatIf;
    this.plan = plan;
    this.ground = ground;
    if (!this.isFitted) this.fitFirst();
    if (this.trial) this.editor.enter();
    else this.showPlan();
    if (this.editor) one('[data-action="what-if"]').disabled = false;
    root.dataset.ready = "";
  }

  // The legend decides how much room the map has.
  fitFirst() {
    root.dataset.view = this.view;
    showKeys(this, new Int32Array());
    this.map.invalidateSize({ animate: false });
    this.fit();
    this.isFitted = true;
  }

  showPlan() {
    this.placeMarkers(this.plan.sites.map((site) => siteMarker(site, () => site.facts)));
    this.draw();
  }

  /** @param {L.Marker[]} siteMarkers */
  placeMarkers(siteMarkers) {
    const { best, supply } = this.plan;
    this.siteMarkers = siteMarkers;
    this.map.closePopup();
    this.markers.clearLayers();
    for (const made of [
      ...siteMarkers,
      ...(best?.sites ?? []).map(bestSiteMarker),
      ...supply.map(supplyMarker),
    ]) {
      this.markers.addLayer(made);
    }
  }

  // The class of each street and each demand point in a view.
  /** @param {View} view */
  picture(view) {
    const { plan, trial } = this;
    return (
      trial?.picture(view, this.data.scales) ?? { streets: plan.streets[view], demand: plan.demand[view] }
    );
  }

  draw() {
    const { map, plan, streets, scenery, ground, trial, sites } = this;
    if (!this.isFitted || !map.getSize().x || !map.getSize().y) return;
    const view = (root.dataset.view = this.view);
    const density = this.printing ? 3 : Math.min(2, devicePixelRatio);
    // A smaller canvas is quicker to paint, which counts for most while sites are being moved.
    const { context, frame } = this.clearCanvas(density, trial ? 0.02 : 0.15);
    const siteColours = sites.map((site) => site.colour);
    const scale = this.data.scales[view === "gain" || view === "reach" ? view : "cost"];
    const colours = view === "site" ? siteColours : scale.colours;
    const picture = this.picture(view);
    const layers = layersShown(this, view);
    const isNewFrame = `${Object.values(frame)}` !== this.frameDrawn;
    this.frameDrawn = `${Object.values(frame)}`;
    if (isNewFrame) this.cells = nearestStreets(streets, frame);
    if (isNewFrame || this.discsOf !== plan) this.discs = mergeDemand(plan.demand, frame.scale);
    this.discsOf = plan;

    paintWash(context, this.cells, picture.streets, colours);
    paintWater(context, frame, scenery);
    if (isOn("land")) paintAreas(context, frame, ground.land, PERMITTED);
    if (trial) paintAreas(context, frame, ground.excluded, EXCLUDED);
    paintFerries(context, frame, streets);
    paintPlainLines(context, frame, scenery.cutOff, () => true, { width: 0.8, colour: NO_CLASS });
    context.globalAlpha = layers.tours ? 0.3 : layers.routes ? 0.5 : 1;
    paintStreets(context, frame, streets, picture.streets, colours);
    context.globalAlpha = 1;
    if (view === "site") paintBorders(context, this.cells, picture.streets);
    if (layers.routes) {
      one("#route-key i").style.height = `${paintRoutes(context, frame, plan.routes, colours)}px`;
    }
    if (layers.tours) paintTours(context, frame, plan.tours, colours);
    if (layers.routes || layers.tours) paintSupplyRoutes(context, frame, plan.supplyRoutes);
    if (isOn("demand")) {
      const key = paintDemand(
        context,
        frame,
        this.discs,
        picture.demand,
        colours,
        layers.diverted && plan.demand.diverted,
      );
      one("#demand-key i").style.cssText = `width:${2 * key.radius}px;height:${2 * key.radius}px`;
      one("#demand-key b").textContent = key.weight.toLocaleString("en", { maximumSignificantDigits: 1 });
    }
    if (layers.alternatives) paintAlternatives(context, frame, plan.alternatives, siteColours);
    paintCandidates(context, frame, trial && ground.candidates.x.length ? ground.candidates : ground.named);
    for (const ends of layers.moves ? plan.moves : []) {
      const [from, to] = ends.map((i) => map.project(sites[i].at, this.data.gridZoom));
      paintMove(context, frame, from, to);
    }
    if (view !== "before") paintOutside(context, frame, (trial ?? plan).outside);
    paintLeftOut(context, frame, plan.leftOut);
    shrinkCrowdedMarkers(map, sites);
    this.labels.draw(
      isOn("names") && { places: scenery.places, streets, sites, plots: ground.named, supply: plan.supply },
      this.cells,
      frame,
      /** @type {L.Marker[]} */ (this.markers.getLayers()),
    );
    showKeys(this, picture.streets);
  }

  /** @param {L.LatLng} latlng */
  describe(latlng) {
    const { map, data, streets } = this;
    const point = map.project(latlng, data.gridZoom);
    const street = this.cells.streetAt(point);
    const layers = layersShown(this, this.view);
    let content = layers.alternatives && describeAlternative(point, this.scale, this.plan);
    const tour = !content && layers.tours ? lineNear(this.plan.tours, point, TOUR_REACH / this.scale) : -1;
    if (tour >= 0) content = describeTour(tour, this.plan);
    if (!content && street >= 0) {
      const classIn = (/** @type {View} */ view) => this.picture(view).streets[street];
      content = describeStreet(streets.names[streets.name[street]], classIn, this.sites, data.scales);
      if (this.trial) content.append(actionButton("Add a site here", () => this.editor.add(latlng)));
    }
    if (content) map.openPopup(content, latlng);
    if (tour >= 0) this.markTour(tour);
  }

  // For as long as its card is open.
  /** @param {number} tour */
  markTour(tour) {
    const { map } = this;
    const { x, y, counts, ends } = this.plan.tours;
    const first = ends[tour] - counts[tour];
    const path = Array.from({ length: counts[tour] }, (_, i) =>
      map.unproject([x[first + i], y[first + i]], this.data.gridZoom),
    );
    const line = L.polyline(path, { color: INK, weight: 3.5, interactive: false }).addTo(map);
    map.once("popupclose", () => line.remove());
  }

  /** @param {L.LatLngExpression} at */
  zoomTo(at) {
    const { map } = this;
    map.setView(at, Math.max(SITE_ZOOM, map.getZoom()), { animate: false });
    while (one(".crowded-new") && map.getZoom() < map.getMaxZoom()) {
      map.setView(at, map.getZoom() + 1, { animate: false });
    }
    map.getContainer().scrollIntoView({ block: "nearest" });
  }

  /** @param {number} index */
  zoomToSite(index) {
    this.zoomTo(this.sites[index].at);
    this.siteMarkers[index].openPopup();
  }

  /** @param {L.LatLngBoundsExpression} bounds */
  fit(bounds = this.data.bounds) {
    this.map.fitBounds(bounds, { padding: [20, 20], maxZoom: 17, animate: false });
  }

  fitLeftOut() {
    const { x, y } = this.plan.leftOut;
    const places = Array.from(x, (_, i) => this.map.unproject([x[i], y[i]], this.data.gridZoom));
    this.fit(L.latLngBounds(places).extend(this.data.bounds));
  }
}
