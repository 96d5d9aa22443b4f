// The panel of a trial: the verdict, the figures beside the plan's, what is amiss, and the sites.

import { element, one } from "../dom.js";
import { badge } from "../markers.js";
import { isSameChoice } from "./choices.js";
import { columnsRead } from "./csv.js";
import { total } from "./demand.js";
import { MISSING, ROUNDING, amountText, fullnessText, shareText } from "./sentences.js";

/** @param {Trial} trial @param {Sentences} words */
export function reportTrial(trial, words) {
  const [verdict, ...more] = trial.isChanged
    ? verdicts(trial, words)
    : ["Drag a numbered site to another street, add one, or switch one off."];
  one("#what-if-verdict").textContent = verdict;
  one("#what-if-verdict").classList.toggle("worse", trial.isChanged && !trial.figures.isAllowed);
  one("#what-if-verdict").dataset.shortfall = `${trial.figures.shortfall}`;
  one("#what-if-more").textContent = more.join(" ");
  reportFigures(trial, words);
  one("#what-if-cautions").replaceChildren(
    ...cautions(trial, words).map((text) => element("p", "caution", text)),
  );
  one("#what-if-basis").textContent = trial.plan.basis;
  reportSites(trial, words);
  one('[data-action="reset"]').disabled = !trial.isChanged;
  one('[data-action="save-sites"]').disabled = !trial.sites.some((site) => site.isNew && site.isOpen);
}

// What the run read from columns, and nothing gives for a site at its new place.
/** @param {Trial} trial @param {TrialSite} site */
function unknownTerms({ sites, planned, plan }, site) {
  if (!site.isOpen || site.place === planned[sites.indexOf(site)]?.place) return [];
  return columnsRead(plan.columns).filter((key) => site[key] === null);
}

// Why these sites are no plan, if they are none.
/** @param {Trial} trial @param {Sentences} words */
function faults({ figures, plan, demand, shared }, words) {
  const { shortfall, tooFar, bestShare } = figures;
  const found = [];
  if (shortfall) {
    const share = shareText(shortfall / total(demand.load));
    found.push(
      `This does not fit: a load of ${amountText(shortfall)} (${share}) finds no room${plan.roomName}.`,
    );
  }
  if (tooFar) {
    const whole = shared.router.customer ? ", for all of its customer's places" : "";
    found.push(
      `${shareText(tooFar)} of the demand has no site within ${plan.limitName}, the longest trip allowed${whole}.`,
    );
  }
  if (bestShare !== null) found.push(words.brokenPromise(bestShare, plan.terms.service, plan.reachName));
  return found;
}

/** @param {Trial} trial @param {Sentences} words */
function verdicts(trial, words) {
  const { figures, references, plan } = trial;
  if (!figures.isAllowed) return faults(trial, words);
  const aims = plan.aims.map((key) => plan.rows.find((row) => row.key === key));
  const rivals = references.filter((reference) => reference.figures.isAllowed);
  const count = words.siteCount(figures, references[0]);
  const guessed = trial.sites.filter((site) => unknownTerms(trial, site).length);
  const proviso = guessed.length ? `, on guessed terms for ${words.labels(guessed).replace("S", "s")}` : "";
  const [{ key, kind }] = aims;
  const gain = (references[0].figures[key] - figures[key]) * (kind === "share" ? -1 : 1);
  const isSurprise = plan.isProved && gain > ROUNDING * figures[key] && !count;
  return [
    ...aims.map((row) => words.verdict(row, figures, rivals, proviso)),
    plan.terms.service ? words.keptPromise(plan.terms.service, plan.reachName) : "",
    count,
    isSurprise ? "The plan was proved best only among its candidate places, and within its limits." : "",
  ];
}

/** @param {Trial} trial @param {Sentences} words */
function reportFigures({ figures, references, plan }, words) {
  const columns = [...references.map((reference) => reference.figures), figures];
  const texts = words.table(plan.rows, columns);
  const hasChange = references.length === 1;
  const headings = [...plan.referenceNames, "What if", ...(hasChange ? ["Change"] : [])];
  const head = element("tr", "", element("td", ""), ...headings.map((text) => element("th", "", text)));
  const rows = plan.rows.map((row, i) => {
    const cells = texts[i].values.map((text) => element("td", "reference", text));
    const own = Object.assign(cells.at(-1), { className: "after" });
    Object.assign(own.dataset, {
      figure: `what-if-${row.key}`,
      value: figures.shortfall ? NaN : figures[row.key],
    });
    if (hasChange) cells.push(element("td", `change ${texts[i].trend}`, texts[i].change));
    const name = Object.assign(element("th", "", row.name), { scope: "row" });
    const kinds = [row.key === plan.aims[0] ? "aim" : "", row.key === "money" ? "total" : ""];
    return element("tr", kinds.join(" "), name, ...cells);
  });
  one(".trial-figures").replaceChildren(element("thead", "", head), element("tbody", "", ...rows));
}

/** @param {Trial} trial @param {Sentences} words */
function cautions(trial, words) {
  const { sites, planned, plan } = trial;
  const found = trial.isChanged ? [] : faults(trial, words);
  sites.forEach((site, i) => {
    if (site.isOpen && site.place === planned[i]?.place) return;
    if (site.isRequired) found.push(`Site ${site.label} is required where the plan has it.`);
    if (!site.isOpen) return;
    const isAlso = (/** @type {TrialSite} */ other) =>
      other !== site && other.isNew && other.isOpen && other.place.node === (site.place.node ?? -1);
    if (sites.some(isAlso))
      found.push(`Site ${site.label} is on the same place as site ${sites.find(isAlso).label}.`);
    if (site.objection) found.push(`Site ${site.label} is ${site.objection}.`);
    const unknown = unknownTerms(trial, site);
    if (unknown.length) found.push(words.assumption(site, unknown));
  });
  const switched = sites.filter((site, i) => !site.isNew && site.isOpen !== planned[i].isOpen);
  if (switched.length) {
    found.push(
      `The saved file lists new sites only, so it will not say that you switched ${words.labels(switched).replace("S", "s")}.`,
    );
  } else if (plan.choosesClosures && trial.isChanged) {
    found.push("Closures stay as they were. Given the saved file, geochps evaluate chooses them afresh.");
  }
  return found;
}

/** @param {Trial} trial @param {TrialSite} site @param {Sentences} words */
export function trialFacts(trial, site, words) {
  const { bySite } = trial.figures;
  const { weight, travel } = bySite[trial.sites.indexOf(site)];
  const trips = words.column(
    "trip",
    bySite.map((each) => each.travel / each.weight),
  );
  const /** @type {Record<string, string>} */ facts = {
      Demand: site.isOpen && !site.enlarges ? amountText(weight) : MISSING,
      "Mean trip": trips.text(travel / weight),
    };
  if (trial.plan.hasCapacities)
    facts.Full = trial.fullness(site) === null ? MISSING : fullnessText(trial.fullness(site));
  return facts;
}

// Rows are kept and refilled, so that a tick box or a menu keeps the keyboard's focus.
/** @param {Trial} trial @param {Sentences} words */
function reportSites(trial, words) {
  const body = one("#what-if-sites tbody");
  one("#what-if-full").hidden = !trial.plan.hasCapacities;
  const order = [...trial.sites.keys()].sort((a, b) => +trial.sites[b].isNew - +trial.sites[a].isNew);
  while (body.rows.length > order.length) body.deleteRow(-1);
  order.forEach((position, i) => {
    const site = trial.sites[position];
    const row = body.rows[i] ?? body.appendChild(emptyRow());
    row.dataset.position = `${position}`;
    Object.assign(row.querySelector("input"), {
      checked: site.isOpen,
      disabled: !trial.canToggle(site),
      ariaLabel: `Site ${site.label} is open`,
    });
    const note = site.enlarges ? [element("small", "", `Enlarges ${site.enlarges}`)] : [];
    const name = row.querySelector("button");
    name.replaceChildren(badge(site), element("span", "", element("bdi", "", site.title), ...note));
    name.dataset.site = `${position}`;
    const menu = row.querySelector("select");
    menu.replaceChildren(...site.choices.map((choice) => element("option", "", words.choice(choice))));
    Object.assign(menu, {
      selectedIndex: site.choices.findIndex((choice) => isSameChoice(choice, site)),
      hidden: site.choices.length < 2,
      ariaLabel: `Size of site ${site.label}`,
    });
    while (row.cells.length > 2) row.deleteCell(-1);
    row.append(...Object.values(trialFacts(trial, site, words)).map((text) => element("td", "", text)));
    row.className = site.isOpen ? (trial.isOverfull(site) ? "overfull" : "") : "closed";
  });
}

function emptyRow() {
  const box = Object.assign(element("input", ""), { type: "checkbox" });
  const name = element("th", "", element("button", ""), element("select", ""));
  return element("tr", "", element("td", "", box), name);
}
