// Figures as words. Numbers read as they do in report/wording/.

export const MISSING = "\u2013";
const SUM_DIGITS = 5; // as many as the packed costs and weights bear
const HOUR = /** @type {const} */ ([3600, "h"]);
const TERM_NAMES = {
  capacity: "capacity",
  siteCost: "rent",
  handlingCost: "handling cost",
  openingCost: "opening cost",
};
export const ROUNDING = 1e-6;

const FORMATS = [0, 1, 2].map(
  (digits) => new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
);
/** @param {number} value @param {number} decimals */
const fixed = (value, decimals) => FORMATS[decimals].format(value);

/** @param {number} amount */
export function amountText(amount) {
  return amount >= 100 ? fixed(amount, 0) : `${Number(amount.toPrecision(3))}`;
}

/** @param {number} share */
export function shareText(share) {
  const percent = Number((100 * share).toFixed(7));
  if (percent > 0 && percent < 0.1) return "<0.1%";
  if (percent > 99.9 && percent < 100) return ">99.9%";
  return `${fixed(percent, (percent > 0 && percent < 9.95) || (percent > 99 && percent < 100) ? 1 : 0)}%`;
}

/** @param {number} count @param {string} noun */
function countText(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {string[]} items @param {string} last */
function listText(items, last) {
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} ${last} ${items.at(-1)}` : items[0];
}

export class Sentences {
  // `units` holds the small and the large unit of a trip, and the trip from which the large one is used.
  /** @param {Units} units */
  constructor(units) {
    this.units = units;
  }

  /** @param {number} cost */
  trip(cost) {
    if (!Number.isFinite(cost)) return MISSING;
    const { small, large, from, decimals } = this.units;
    const [size, name] = cost >= from ? large : small;
    const value = cost / size;
    const places =
      cost < from ? Number(value > 0 && value < 1) : value >= 99.95 ? 0 : value < 9.995 ? decimals : 1;
    return `${fixed(value, places)}\u00a0${name}`;
  }

  /** @param {Row} row @param {number} value */
  figure({ kind }, value) {
    if (kind === "trip") return this.trip(value);
    if (kind === "share") return shareText(value);
    const [size, name] = kind === "money" ? [1, ""] : kind === "hours" ? HOUR : this.units.distance;
    const number = amountText(Number((value / size).toPrecision(SUM_DIGITS)));
    return name ? `${number}\u00a0${name}` : `${this.units.currency}${number}`;
  }

  // How far apart two values of a figure are, or "" if they are not.
  /** @param {Row} row @param {number} now @param {number} was */
  distance(row, now, was) {
    const size = Math.abs(now - was);
    if (size <= ROUNDING * Math.abs(was)) return "";
    if (row.kind !== "share") return this.figure(row, size);
    return `${size < 0.0005 ? "<0.1" : fixed(100 * size, 1)}\u00a0points`;
  }

  /** @param {Row} row @param {number} now @param {number} was */
  change(row, now, was) {
    const distance = this.distance(row, now, was).replace("points", "pts");
    return distance ? `${now > was ? "+" : "\u2212"}${distance}` : "same";
  }

  // "260 m (8.2%) longer than in the best plan"
  /** @param {Row} row @param {Figures} figures @param {Reference} reference */
  against(row, figures, reference) {
    const [now, was] = [figures[row.key], reference.figures[row.key]];
    const distance = this.distance(row, now, was);
    if (!distance) return `the same as in ${reference.phrase}`;
    const share = row.kind !== "share" && was ? ` (${shareText(Math.abs(now - was) / was)})` : "";
    const [more, less] = row.kind === "trip" ? ["longer", "shorter"] : ["more", "less"];
    return `${distance}${share} ${now > was ? more : less} than in ${reference.phrase}`;
  }

  // "The mean trip is 3.42 km, which is 260 m (8.2%) longer than in the best plan."
  /** @param {Row} row @param {Figures} figures @param {Reference[]} references */
  verdict(row, figures, references, opening = "The") {
    const comparisons = references.map((reference) => this.against(row, figures, reference));
    return `${opening} ${row.phrase} is ${this.figure(row, figures[row.key])}, which is ${comparisons.join(", and ")}.`;
  }

  /** @param {Figures} figures @param {Reference} reference */
  siteCount(figures, reference) {
    const extra = figures.open - reference.figures.open;
    if (!extra) return "";
    return `This has ${countText(Math.abs(extra), "site")} ${extra > 0 ? "more" : "fewer"} than ${reference.phrase}.`;
  }

  /** @param {TrialSite[]} sites */
  labels(sites) {
    const labels = sites.map((site) => site.label);
    return `${labels.length > 1 ? "Sites" : "Site"} ${listText(labels, "and")}`;
  }

  // "No rent is known for site 1 here, so it is taken to pay none."
  /** @param {TrialSite} site @param {(keyof NewTerms)[]} unknown */
  assumption(site, unknown) {
    const taken = new Set(unknown.map((key) => (key === "capacity" ? "have no limit" : "pay none")));
    const names = unknown.map((key) => TERM_NAMES[key]);
    return `No ${listText(names, "or")} is known for site ${site.label} here, so it is taken to ${[...taken].join(" and to ")}.`;
  }
}
