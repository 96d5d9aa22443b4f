// Markers and pop-ups.

import { element, one } from "./dom.js";

export const MARKER_SIZE = 28;

/** @param {Site} site */
export function badge(site) {
  const made = element("span", `badge ${site.isNew ? "new" : "existing"}`, site.label);
  made.style.cssText = `background:${site.colour};color:${site.textColour}`;
  return made;
}

/** @param {Content[]} heading @param {Facts} facts */
function card(heading, facts) {
  const rows = Object.entries(facts).flatMap(([name, value]) => [
    element("dt", "", name),
    element("dd", "", ...[value].flat()),
  ]);
  return element("div", "card", element("h3", "", ...heading), element("dl", "", ...rows));
}

/** @param {L.LatLngExpression} at @param {HTMLElement} html @param {string} className
 *  @param {L.MarkerOptions} options */
function marker(at, html, className, options) {
  const icon = L.divIcon({ html, className: `site ${className}`, iconSize: [MARKER_SIZE, MARKER_SIZE] });
  return L.marker(at, { icon, riseOnHover: true, ...options });
}

/** @param {HTMLElement} siteBadge @param {string} text */
export function showFullness(siteBadge, text) {
  if (text) siteBadge.dataset.full = text;
  else delete siteBadge.dataset.full;
  return siteBadge;
}

// `facts` and `action` are asked for when the pop-up opens.
/** @param {Site} site @param {() => Facts} facts
 *  @param {{ action?: () => Node, draggable?: boolean }} [options] */
export function siteMarker(site, facts, { action, draggable = false } = {}) {
  const [kind, zIndexOffset] = site.isNew ? ["new", 2000] : ["existing", 1000];
  const className = `site-${kind} ${site.isClosed ? "closed" : ""} ${site.enlarges ? "annex" : ""}`;
  const made = marker(site.at, showFullness(badge(site), site.full), className, {
    title: site.title,
    zIndexOffset,
    draggable,
  });
  made.on("add", () => (made.getElement().dataset.marker = site.label));
  const describe = () => {
    const content = card([badge(site), element("bdi", "", site.title)], facts());
    if (action) content.append(action());
    return content;
  };
  return made.bindPopup(describe, { offset: [0, -6] });
}

/** @param {SitePlace} site */
export function bestSiteMarker({ at, title }) {
  return marker(at, element("span", "star", "\u2605"), "site-best", { title }).bindPopup(() =>
    card(["A site of the best plan found"], title ? { Place: title } : {}),
  );
}

/** @param {SupplyPoint} point */
export function supplyMarker({ at, title, facts }) {
  return marker(at, element("span", "supply"), "site-supply", { title, zIndexOffset: 500 }).bindPopup(() =>
    card([element("bdi", "", title)], facts),
  );
}

/** @param {Site} site */
function namedSite(site) {
  return [badge(site), element("bdi", "", site.title)];
}

// The alternative within a few screen pixels of a grid position, if there is one.
/** @param {XY} point @param {number} scale @param {Plan} plan */
export function describeAlternative(point, scale, { alternatives, sites }) {
  const { x, y, site, street, names } = alternatives;
  const distances = Array.from(x, (_, i) => Math.hypot(x[i] - point.x, y[i] - point.y) * scale);
  const nearest = distances.reduce((best, d, i) => (d < (distances[best] ?? 8) ? i : best), -1);
  if (nearest < 0) return null;
  return card([names[street[nearest]] || "Unnamed street"], {
    "In place of": namedSite(sites[site[nearest]]),
    Result: one("#alternative-key span").textContent,
  });
}

/** @param {number} tour @param {Plan} plan */
export function describeTour(tour, { tours, sites }) {
  return card(["A tour of the first routed day"], {
    From: namedSite(sites[tours.site[tour]]),
    Tour: tours.names[tour],
  });
}

// `classIn` gives the street's class in a view.
/** @param {string} name @param {(view: View) => number} classIn @param {Site[]} sites
 *  @param {Scales} scales */
export function describeStreet(name, classIn, sites, scales) {
  const server = sites[classIn("site")];
  const facts = {
    "Served by": server && namedSite(server),
    "Trip before": scales.cost.names[classIn("before")],
    Trip: scales.cost.names[classIn("after")],
    Gain: scales.gain.names[classIn("gain")],
  };
  const known = Object.entries(facts).filter(([, text]) => text);
  return card([element("bdi", "", name || "Unnamed street")], Object.fromEntries(known));
}

// Where the markers in view would hide the map, they shrink to dots.
/** @param {L.Map} map @param {Site[]} sites */
export function shrinkCrowdedMarkers(map, sites) {
  const view = map.getBounds();
  const room = (map.getSize().x * map.getSize().y) / MARKER_SIZE ** 2 / 14;
  const inView = sites.filter((site) => view.contains(site.at));
  const classes = map.getContainer().classList;
  classes.toggle("crowded-existing", inView.length > room);
  classes.toggle("crowded-new", inView.filter((site) => site.isNew).length > room);
}
