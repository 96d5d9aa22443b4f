// The legend explains what is drawn, and nothing else.

import { isOn, one } from "./dom.js";

// Which of the plan's own layers belong on the map now.
/** @param {PlanView} page @param {View} view */
export function layersShown({ plan, trial }, view) {
  const isAsPlanned = view === "site" && !trial;
  return {
    routes: isAsPlanned && isOn("routes"),
    tours: isAsPlanned && isOn("tours") && Boolean(plan.tours),
    diverted: isAsPlanned && isOn("demand") && plan.demand.diverted.includes(1),
    moves: isAsPlanned && plan.moves.length > 0,
    alternatives: view !== "before" && !trial && isOn("alternatives") && plan.alternatives.count > 0,
  };
}

/** @param {PlanView} page @param {Ints} streetClasses */
export function showKeys(page, streetClasses) {
  const { plan, trial, sites, ground, streets, scenery } = page;
  const { gain, reach } = page.data.scales;
  const layers = layersShown(page, page.view);
  const keys = {
    new: sites.some((site) => site.isNew),
    closed: trial ? trial.sites.some((site) => !site.isOpen) : sites.some((site) => site.isClosed),
    full: page.view !== "before" && sites.some((site) => site.capacity !== null),
    move: layers.moves,
    best: plan.best?.sites.length,
    route: layers.routes,
    tour: layers.tours,
    "supply-route": (layers.routes || layers.tours) && plan.supplyRoutes.ends.length,
    demand: isOn("demand"),
    diverted: layers.diverted,
    alternative: layers.alternatives,
    border: page.view === "site",
    ferry: streets.ferry.includes(1),
    "cut-off": scenery.cutOff.ends.length,
    land: isOn("land") && ground.land.ends.length,
    excluded: trial && ground.excluded.ends.length,
    candidate: ground.named.x.length || (trial && ground.candidates.x.length),
    outside: page.view !== "before" && (trial ?? plan).outside.x.length,
    "left-out": plan.leftOut.x.length,
    loss: streetClasses.includes(gain.loss),
    "lost-reach": streetClasses.includes(reach.colours.length - 1),
  };
  for (const [name, isShown] of Object.entries(keys))
    one(`#${name}-key`)?.toggleAttribute("hidden", !isShown);
  one("#route-key b").textContent = plan.routes.busiest;
}
