// The panel of a trial: the verdict, the figures beside the plan's, what is amiss, and the sites.

import { element, one } from "../dom.js";
import { badge } from "../markers.js";
import { columnsRead } from "./csv.js";
import { MISSING, ROUNDING, amountText, shareText } from "./sentences.js";

/** @param {Trial} trial @param {Sentences} words */
export function reportTrial(trial, words) {
  const { figures, references } = trial;
  const { rows, aims, hasCapacities } = trial.shared.whatIf;
  const opening = hasCapacities ? "With capacities ignored, the" : "The";
  const [first, ...others] = aims.map((key) => rows.find((row) => row.key === key));
  const more = [
    ...others.map((row) => words.verdict(row, figures, references)),
    words.siteCount(figures, references[0]),
  ];
  const gain = (references[0].figures[first.key] - figures[first.key]) * (first.kind === "share" ? -1 : 1);
  if (
    trial.plan.isProved &&
    gain > ROUNDING * figures[first.key] &&
    !words.siteCount(figures, references[0])
  ) {
    more.push("The plan was proved best only among its candidate places, and within its limits.");
  }
  one("#what-if-verdict").textContent = trial.isChanged
    ? words.verdict(first, figures, references, opening)
    : "Drag a numbered site to another street, add one, or switch one off.";
  one("#what-if-more").textContent = trial.isChanged ? more.join(" ") : "";

  for (const row of rows) {
    const cell = one(`[data-figure="what-if-${row.key}"]`);
    cell.dataset.value = `${figures[row.key]}`;
    cell.textContent = words.figure(row, figures[row.key]);
    cell.parentNode.querySelectorAll(".reference").forEach((other, i) => {
      other.textContent = words.figure(row, references[i].figures[row.key]);
    });
    const change = cell.parentNode.querySelector(".change");
    if (change) change.textContent = words.change(row, figures[row.key], references[0].figures[row.key]);
  }
  one("#what-if-cautions").replaceChildren(
    ...cautions(trial, words).map((text) => element("p", "caution", text)),
  );
  reportSites(trial, words);
  one('[data-action="reset"]').disabled = !trial.isChanged;
  one('[data-action="save-sites"]').disabled = !trial.sites.some((site) => site.isNew && site.isOpen);
}

/** @param {Trial} trial @param {Sentences} words */
function cautions(trial, words) {
  const { sites, planned, figures } = trial;
  const { whatIf, router } = trial.shared;
  const found = [];
  if (whatIf.hasCapacities) {
    const overfull = sites.filter((site) => trial.isOverfull(site));
    const who = overfull.length
      ? `${words.labels(overfull)} would be overfull.`
      : "No site would be overfull.";
    found.push(`Every column here ignores capacities. ${who} ${trial.plan.withCapacities}`);
  }
  if (figures.tooFar) {
    const whole = router.customer ? ", for all of its customer's places" : "";
    found.push(
      `${shareText(figures.tooFar)} of the demand has no site within ${whatIf.limitName}, the longest trip allowed${whole}.`,
    );
  }
  sites.forEach((site, i) => {
    if (!site.isOpen || site.place === planned[i]?.place) return;
    if (site.objection) found.push(`Site ${site.label} is ${site.objection}.`);
    const unknown = columnsRead(whatIf.columns).filter((key) => site[key] === null);
    if (unknown.length) found.push(words.assumption(site, unknown));
  });
  const switched = sites.filter((site, i) => !site.isNew && site.isOpen !== planned[i].isOpen);
  if (switched.length) {
    found.push(
      `The saved file lists new sites only, so it will not say that you switched ${words.labels(switched).replace("S", "s")}.`,
    );
  } else if (whatIf.choosesClosures && trial.isChanged) {
    found.push("Closures stay as they were. Given the saved file, geochps evaluate chooses them afresh.");
  }
  return found;
}

/** @param {Trial} trial @param {TrialSite} site @param {Sentences} words */
export function trialFacts(trial, site, words) {
  const { weight, travel } = trial.figures.bySite[trial.sites.indexOf(site)];
  const /** @type {Record<string, string>} */ facts = {
      Demand: site.isOpen ? amountText(weight) : MISSING,
      "Mean trip": words.trip(travel / weight),
    };
  if (trial.shared.whatIf.hasCapacities)
    facts.Full = trial.fullness(site) === null ? MISSING : shareText(trial.fullness(site));
  return facts;
}

// Rows are kept and refilled, so that a tick box keeps the keyboard's focus.
/** @param {Trial} trial @param {Sentences} words */
function reportSites(trial, words) {
  const body = one("#what-if-sites tbody");
  const order = [...trial.sites.keys()].sort((a, b) => +trial.sites[b].isNew - +trial.sites[a].isNew);
  while (body.rows.length > order.length) body.deleteRow(-1);
  order.forEach((position, i) => {
    const site = trial.sites[position];
    const row =
      body.rows[i] ??
      body.appendChild(
        element("tr", "", element("td", "", Object.assign(element("input", ""), { type: "checkbox" }))),
      );
    const box = row.querySelector("input");
    Object.assign(box, {
      checked: site.isOpen,
      disabled: !trial.canToggle(site),
      value: position,
      ariaLabel: `Site ${site.label} is open`,
    });
    const name = element("th", "", element("button", "", badge(site), element("bdi", "", site.title)));
    name.dataset.site = `${position}`;
    while (row.cells.length > 1) row.deleteCell(-1);
    row.append(name, ...Object.values(trialFacts(trial, site, words)).map((text) => element("td", "", text)));
    row.className = site.isOpen ? (trial.isOverfull(site) ? "overfull" : "") : "closed";
  });
}
