// "What if": moving, adding and switching sites, by mouse, touch and keyboard.

import { actionButton, keepingInPlace, one, root } from "../dom.js";
import { showFullness, siteMarker } from "../markers.js";
import { download, sitesCsv } from "./csv.js";
import { total } from "./demand.js";
import { Plots } from "./plots.js";
import { reportTrial, trialFacts } from "./report.js";
import { Router } from "./router.js";
import { Sentences, fullnessText } from "./sentences.js";
import { StreetIndex } from "./snap.js";
import { Trial } from "./trial.js";

/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const KEY_STEP = 20; // screen pixels; four times as many with Shift

export class Editor {
  /** @type {Shared} */ shared;

  /** @param {PlanView} page */
  constructor(page) {
    this.page = page;
    this.map = page.map;
    this.trials = /** @type {WeakMap<Plan, Trial>} */ (new WeakMap());
    /** @param {string} action @param {() => void} run */
    const on = (action, run) => one(`[data-action="${action}"]`).addEventListener("click", run);
    on("what-if", () => (page.trial ? this.leave() : this.enter()));
    on("add-site", () => this.add(this.map.getCenter()));
    on("reset", () => this.reset());
    on("save-sites", () => this.save());
    one("#what-if-sites").addEventListener("change", ({ target }) => {
      const control = /** @type {Part} */ (target);
      const site = page.trial.sites[Number(control.closest("tr").dataset.position)];
      if (control.matches("select")) page.trial.choose(site, site.choices[control.selectedIndex]);
      else page.trial.toggle(site);
      this.refresh();
    });
  }

  enter() {
    const { page, map } = this;
    const { whatIf, streets, plan, ground } = page;
    const { gridZoom } = page.data;
    const { router, index } = this.shared ?? { router: new Router(whatIf), index: new StreetIndex(streets) };
    this.shared = {
      ...{ whatIf, ground, streets, gridZoom, router, index },
      plots: ground.plots && new Plots(ground.plots, index, router),
      project: (at) => map.project(at, gridZoom),
      unproject: ({ x, y }) => map.unproject([x, y], gridZoom),
    };
    this.words = new Sentences(plan.units);
    if (!this.trials.has(plan)) this.trials.set(plan, new Trial(this.shared, plan));
    page.trial = this.trials.get(plan);
    this.setOpen(true);
    this.placeMarkers();
    this.refresh();
  }

  leave() {
    this.page.trial = null;
    this.setOpen(false);
    this.page.showPlan();
  }

  /** @param {boolean} isOpen */
  setOpen(isOpen) {
    keepingInPlace(one(".bar"), () => root.classList.toggle("trying", isOpen));
    one('[data-action="what-if"]').ariaPressed = `${isOpen}`;
    one(".side").scrollTop = 0;
  }

  placeMarkers() {
    this.page.placeMarkers(this.page.trial.sites.map((site) => this.marker(site)));
  }

  /** @param {TrialSite} site */
  marker(site) {
    const { trial } = this.page;
    const facts = () => ({
      ...trialFacts(trial, site, this.words),
      ...(site.objection && { Place: site.objection }),
    });
    const action = () =>
      actionButton(site.isOpen ? "Switch off" : "Switch on", () => this.toggle(site), trial.canToggle(site));
    const made = siteMarker(site, facts, { action, draggable: site.isNew });
    made.on("dragend", () => this.move(site, this.placeNear(made.getLatLng())));
    made.on("keydown", ({ originalEvent: event }) => {
      if (ARROWS[event.key] && site.isNew)
        this.step(site, ARROWS[event.key], event.shiftKey ? 4 * KEY_STEP : KEY_STEP);
      else if ([" ", "Delete", "Backspace"].includes(event.key)) this.toggle(site);
      else return;
      L.DomEvent.stop(event);
    });
    return made;
  }

  /** @param {L.LatLngExpression} at */
  placeNear(at) {
    return this.page.trial.placeNear(this.shared.project(at), this.page.scale);
  }

  /** @param {TrialSite} site @param {Place} place */
  move(site, place) {
    this.page.trial.move(site, place);
    this.refresh();
  }

  // To the first street that lies that way, if there is one within a few screens.
  /** @param {TrialSite} site @param {number[]} way @param {number} pixels */
  step(site, [east, south], pixels) {
    const { map, page } = this;
    const from = this.shared.project(site.at);
    for (let length = pixels / page.scale; length * page.scale < 4000; length *= 1.5) {
      const place = page.trial.placeNear(from.add([east * length, south * length]), page.scale);
      if (((place.x - from.x) * east + (place.y - from.y) * south) * page.scale < KEY_STEP / 4) continue;
      this.move(site, place);
      map.panInside(site.at, { padding: [40, 40], animate: false });
      return;
    }
  }

  /** @param {L.LatLngExpression} at */
  add(at) {
    const site = this.page.trial.add(this.placeNear(at));
    this.placeMarkers();
    this.refresh();
    this.map.panInside(site.at, { padding: [40, 40], animate: false });
    this.map.getContainer().scrollIntoView({ block: "nearest" });
    this.page.siteMarkers.at(-1).getElement().focus({ preventScroll: true });
  }

  /** @param {TrialSite} site */
  toggle(site) {
    this.page.trial.toggle(site);
    this.refresh();
  }

  reset() {
    this.page.trial.reset();
    this.placeMarkers();
    this.refresh();
  }

  save() {
    const { trial, plan } = this.page;
    const sites = trial.sites.filter((site) => site.isNew && site.isOpen);
    download("proposed.csv", sitesCsv(sites, plan, total(trial.demand.load)));
  }

  refresh() {
    const { trial, siteMarkers } = this.page;
    this.map.closePopup();
    trial.sites.forEach((site, i) => {
      const icon = siteMarkers[i].setLatLng(site.at).getElement();
      icon.title = site.objection ? `${site.title}: ${site.objection}` : site.title;
      const fullness = trial.fullness(site);
      showFullness(icon.querySelector("span"), fullness !== null && fullnessText(fullness));
      icon.classList.toggle("annex", Boolean(site.enlarges));
      icon.classList.toggle("closed", !site.isOpen);
      icon.classList.toggle("amiss", site.isOpen && Boolean(site.objection || trial.isOverfull(site)));
    });
    reportTrial(trial, this.words);
    this.page.draw();
  }
}
