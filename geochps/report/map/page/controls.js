// The controls round the map, and the start of it all.

import { all, element, isOn, keepingInPlace, one, root } from "./dom.js";
import { PlanView } from "./view.js";

const TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";
const TILES_CREDIT = '<a href="https://www.openstreetmap.org/copyright">Tiles by OpenStreetMap</a>';

/** @param {L.Map} map @param {PlanView} page */
function addMapControls(map, page) {
  map.setMaxZoom(19);
  map.attributionControl.setPrefix("Leaflet").addAttribution(page.data.credits);
  L.control.scale({ metric: !page.data.inMiles, imperial: page.data.inMiles }).addTo(map);
  const button = element("a", "whole", "\u2302");
  Object.assign(button, { href: "#", title: "Show the whole study", role: "button" });
  L.DomEvent.disableClickPropagation(button).on(button, "click", (event) => {
    event.preventDefault();
    page.fit();
  });
  map.zoomControl.getContainer().append(button);

  const tiles = L.tileLayer(TILES, { attribution: TILES_CREDIT, maxZoom: 19, opacity: 0.6 });
  one("input[name=tiles]").addEventListener("change", () => {
    map[isOn("tiles") ? "addLayer" : "removeLayer"](tiles);
    one("#tiles-note").hidden = !isOn("tiles") || location.protocol !== "file:";
  });
}

// The slider runs over the plans of one scenario. Returns the function that goes to a plan.
/** @param {PlanView} page */
function addSweepControls(page) {
  const [slider, scenario] = [one("#step"), one("#scenario")];
  if (!slider) return (/** @type {number} */ position) => page.show(position);
  const groups = [...scenario.options].map((option) => JSON.parse(option.value));
  const choose = (/** @type {number} */ position) => {
    const chosen = (scenario.selectedIndex = groups.findIndex((group) => group.includes(position)));
    Object.assign(slider, { max: groups[chosen].length - 1, value: groups[chosen].indexOf(position) });
    one("#fewer").disabled = slider.value === "0";
    one("#more").disabled = slider.value === slider.max;
    for (const part of all("[data-scenario]")) part.hidden = part.dataset.scenario !== `${chosen}`;
    const shown = page.show(position);
    const row = one(".plans .current");
    const rows = /** @type {Part} */ (row.closest(".rows"));
    const below = row.getBoundingClientRect().bottom - rows.getBoundingClientRect().bottom;
    if (below > 0 || below < 2 * row.offsetHeight - rows.offsetHeight)
      rows.scrollTop += below + row.offsetHeight;
    return shown;
  };
  const step = (/** @type {number} */ by) => {
    const group = groups[scenario.selectedIndex];
    keepingInPlace(one(".bar"), () => choose(group[Math.min(group.length - 1, Number(slider.value) + by)]));
  };
  slider.addEventListener("input", () => step(0));
  scenario.addEventListener("change", () => step(0));
  one("#fewer").addEventListener("click", () => step(-1));
  one("#more").addEventListener("click", () => step(1));
  return choose;
}

// A browser prints without waiting for a redraw, so the map takes its printed size beforehand.
/** @param {L.Map} map @param {PlanView} page */
function addPrinting(map, page) {
  let /** @type {{ centre: L.LatLng, zoom: number, bounds: L.LatLngBounds }} */ before;
  let /** @type {Part[]} */ folds = [];
  const resize = (/** @type {boolean} */ printing) => {
    page.printing = root.classList.toggle("printing", printing);
    map.invalidateSize({ animate: false });
  };
  addEventListener("beforeprint", () => {
    before = { centre: map.getCenter(), zoom: map.getZoom(), bounds: map.getBounds() };
    for (const fold of (folds = all("details:not([open])"))) fold.toggleAttribute("open", true);
    resize(true);
    page.fit(before.bounds.contains(page.data.bounds) ? undefined : before.bounds);
  });
  addEventListener("afterprint", () => {
    for (const fold of folds) fold.toggleAttribute("open", false);
    resize(false);
    map.setView(before.centre, before.zoom, { animate: false });
  });
}

/** @param {L.Map} map @param {PageData} data */
export function start(map, data) {
  root.lang = "en";
  // folium forbids zooming the page, which a reader on a phone may need.
  one("meta[name=viewport]").setAttribute("content", "width=device-width, initial-scale=1");
  const page = new PlanView(map, data);
  page.fit();
  addMapControls(map, page);
  addPrinting(map, page);
  const choose = addSweepControls(page);

  map.on("moveend", () => page.draw());
  let hadPopup = false;
  map.on("preclick", () => (hadPopup = Boolean(one(".leaflet-popup"))));
  map.on("click", ({ latlng }) => hadPopup || page.describe(latlng));
  // The legend changes height, which must not move the markers from under the reader's hand.
  // A notebook may show the page only after it has loaded.
  let wasHidden = !map.getSize().x;
  new ResizeObserver(() => {
    map.invalidateSize({ animate: false, pan: false });
    if (wasHidden) page.fit();
    wasHidden = !map.getSize().x;
  }).observe(map.getContainer());

  one(".to-map").addEventListener("click", () => one(".bar").scrollIntoView());
  one(".views").addEventListener("change", () => page.draw());
  one(".layers").addEventListener("change", () => page.draw());
  one("#left-out-key").addEventListener("click", () => page.fitLeftOut());
  one(".side").addEventListener("click", ({ target }) => {
    const link = /** @type {Part} */ (target).closest("[data-site],[data-at],[data-choose]");
    const { site, at, choose: position } = /** @type {Part} */ (link)?.dataset ?? {};
    if (site) page.zoomToSite(Number(site));
    if (at) page.zoomTo(JSON.parse(at));
    if (!position || !(position in data.plans)) return;
    choose(Number(position));
    // On a phone, a table in the header is far from the map.
    if (link.closest("header") && one(".to-map").offsetParent) one(".bar").scrollIntoView();
  });
  choose(data.shown).then(() => one("#waiting").remove());
}
