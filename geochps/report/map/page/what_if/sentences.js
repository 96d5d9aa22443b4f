// Figures as words. Numbers read as they do in report/wording/.

export const MISSING = "\u2013";
const SUM_DIGITS = 5; // as many as the packed costs and weights bear
const HOUR = /** @type {const} */ ([3600, "h"]);
const PERCENT = /** @type {const} */ ([0.01, "%"]);
const MONEY = /** @type {const} */ ([1, ""]);
const TERM_NAMES = {
  capacity: "capacity",
  siteCost: "rent",
  handlingCost: "handling cost",
  openingCost: "opening cost",
};
export const ROUNDING = 1e-6;

const FORMATS = [0, 1, 2, 3, 4].map(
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

/** @param {number} share */
export function fullnessText(share) {
  return share > 0.999 && share < 1.005 ? `${share > 1.0001 ? ">" : ""}100%` : shareText(share);
}

/** @param {number} share */
const exactShare = (share) => `${Number((100 * share).toPrecision(6))}%`;

/** @param {number} count @param {string} noun */
function countText(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {string[]} items @param {string} last */
function listText(items, last) {
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} ${last} ${items.at(-1)}` : items[0];
}

// Whole numbers, by part and column, that add up to each column's rounded sum. As `rounded_parts` does.
/** @param {number[][]} parts */
function roundedParts(parts) {
  const rounded = parts.map((values) => values.map(Math.round));
  const varying = [...parts.keys()].filter((i) =>
    parts[i].some((value) => Math.abs(value - parts[i][0]) > 0.01),
  );
  parts[0].forEach((_, column) => {
    const sum = (/** @type {number[][]} */ table) => table.reduce((sofar, row) => sofar + row[column], 0);
    const lost = (/** @type {number} */ i) => parts[i][column] - rounded[i][column];
    for (let way; (way = Math.sign(Math.round(sum(parts)) - sum(rounded)));) {
      const free = varying.filter((i) => parts[i][column] % 1);
      const [part] = (free.length ? free : [...parts.keys()]).sort((a, b) => way * (lost(b) - lost(a)));
      rounded[part][column] += way;
    }
  });
  return rounded;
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
    if (row.kind === "money") {
      const { step, text } = this.column(row.kind, [now, was]);
      const steps = Math.abs(Math.round(now / step) - Math.round(was / step));
      return steps ? text(steps * step) : "";
    }
    if (row.kind !== "share") return this.figure(row, size);
    return `${size < 0.0005 ? "<0.1" : fixed(100 * size, 1)}\u00a0points`;
  }

  // One unit and as many decimals for all these values. `steps` counts the last digit shown.
  /** @param {Row["kind"]} kind @param {number[]} values */
  column(kind, values) {
    const { small, large, from, decimals, distance, currency } = this.units;
    const sorted = values.filter((value) => value > 0 && value < Infinity).sort((a, b) => a - b);
    const top = sorted.at(-1);
    const isLong = Math.max(sorted[(sorted.length - 1) >> 1], top / 4) >= from;
    const units = { trip: isLong ? large : small, share: PERCENT, hours: HOUR, distance, money: MONEY };
    const [size, name] = units[kind];
    const digits = top ? Math.floor(Math.log10(top / size)) + 1 : 3;
    let places = Math.min(4, Math.max(0, 3 - digits));
    if (kind === "trip" && digits < 3) places = isLong ? decimals : 0;
    if (kind === "share") places = 1;
    const step = size * 10 ** (digits > SUM_DIGITS ? digits - SUM_DIGITS : -places);
    const text = (/** @type {number} */ value) => {
      if (!Number.isFinite(value)) return MISSING;
      const number = fixed((Math.round(value / step) * step) / size, places);
      return kind === "money"
        ? `${currency}${number}`
        : `${number}${kind === "share" ? "" : "\u00a0"}${name}`;
    };
    return { step, text };
  }

  // For each row, its value in each column and the change from the first to the last. As they are shown,
  // the costs add up to their total, and the change is the difference.
  /** @param {Row[]} rows @param {Figures[]} columns */
  table(rows, columns) {
    const valuesOf = (/** @type {Row} */ row) =>
      columns.map((each) => (each.shortfall ? NaN : each[row.key]));
    const alike = (/** @type {Row} */ row) => rows.filter((other) => other.kind === row.kind);
    return rows.map((row) => {
      const { step, text } = this.column(row.kind, alike(row).flatMap(valuesOf));
      const counts = (/** @type {Row} */ each) => valuesOf(each).map((value) => value / step);
      let shown = counts(row).map(Math.round);
      if (row.kind === "money" && row.key !== "money") {
        const parts = alike(row).filter((each) => each.key !== "money");
        shown = roundedParts(parts.map(counts))[parts.indexOf(row)];
      }
      const [values, change] = [shown.map((count) => text(count * step)), shown.at(-1) - shown[0]];
      if (!columns.every((each) => each.isAllowed)) return { values, change: MISSING, trend: "" };
      if (!change) return { values, change: "same", trend: "" };
      const size = text(Math.abs(change) * step).replace("%", "\u00a0pts");
      const trend = change > 0 === (row.kind === "share") ? "better" : "worse";
      return { values, change: change > 0 ? `+${size}\u00a0\u25b2` : `\u2212${size}\u00a0\u25bc`, trend };
    });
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
  verdict(row, figures, references, proviso = "") {
    const comparisons = references.map((reference) => this.against(row, figures, reference));
    const against = comparisons.length ? `, which is ${comparisons.join(", and ")}` : "";
    const all = [figures, ...references.map((each) => each.figures)].map((each) => each[row.key]);
    const value = row.kind === "money" ? this.column("money", all).text(all[0]) : this.figure(row, all[0]);
    return `The ${row.phrase} is ${value}${against}${proviso}.`;
  }

  // "Large: 120,000 for €130,000"
  /** @param {Choice} choice */
  choice({ size, title, capacity, siteCost }) {
    const rent = siteCost && `${this.units.currency}${amountText(siteCost)}`;
    return `${size ?? title}: ${[capacity && amountText(capacity), rent].filter(Boolean).join(" for ")}`;
  }

  /** @param {number} promised @param {string} reach */
  keptPromise(promised, reach) {
    return `It keeps the promise of ${exactShare(promised)} within ${reach}.`;
  }

  /** @param {number} best @param {number} promised @param {string} reach */
  brokenPromise(best, promised, reach) {
    const most = exactShare(Math.floor(1000 * best) / 1000);
    return `This breaks the promise of ${exactShare(promised)} within ${reach}: these sites reach ${most} at best.`;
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
