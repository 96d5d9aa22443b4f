// What a new site may be at a place: one of the offers there, or one of the sizes.

export const PRICES = /** @type {const} */ (["siteCost", "handlingCost", "openingCost"]);

// The site's own price, without that of its size.
/** @param {Choice} site @param {(typeof PRICES)[number]} key @param {Size[]} sizes */
export function ownPrice(site, key, sizes) {
  const ofSize = sizes.find((each) => each.size === site.size)?.[key] ?? 0;
  return Number(Math.max(0, (site[key] ?? 0) - ofSize).toPrecision(12));
}

// As in planning/terms/sizing.py: an offer with a capacity keeps it. Any other site takes a size,
// and pays its prices on top of its own. The options stand in for what neither gives.
/** @param {Partial<Choice>[]} offers @param {Plan} plan @returns {Choice[]} */
export function choicesOf(offers, { newSite, sizes }) {
  return offers.flatMap((offer) => {
    const /** @type {Choice} */ plain = { size: null, enlarges: null, ...newSite, ...offer };
    if (!sizes.length || offer.capacity) return [plain];
    return sizes.map((size) => {
      const sized = { ...plain, ...size };
      for (const key of PRICES) if (key in size) sized[key] += offer[key] ?? 0;
      return sized;
    });
  });
}

/** @param {Choice} one @param {Choice} other */
export function isSameChoice(one, other) {
  const isNear = (/** @type {(typeof PRICES)[number]} */ key) =>
    Math.abs((one[key] ?? 0) - (other[key] ?? 0)) <= 1e-9 * (one[key] ?? 0);
  return one.size === other.size && one.capacity === other.capacity && PRICES.every(isNear);
}

// Lower is better: first what fits and keeps the promise, then the plan's aims, then the smaller.
/** @param {Figures} figures @param {Choice} choice @param {Plan} plan */
function ranks(figures, choice, { aims }) {
  const byAim = aims.map((key) => (key === "within" ? -figures[key] : figures[key]));
  return [figures.shortfall, -(figures.bestShare ?? 1), ...byAim, choice.capacity ?? Infinity];
}

// `score` gives the figures of all the sites, with this choice made.
/** @template {{ figures: Figures }} Scored
 *  @param {Choice[]} choices @param {(choice: Choice) => Scored} score @param {Plan} plan */
export function bestChoice(choices, score, plan) {
  const bySize = [...choices].sort((a, b) => (b.capacity ?? Infinity) - (a.capacity ?? Infinity) || 0);
  let /** @type {Scored & { choice: Choice, rank: number[] }} */ best;
  for (const choice of bySize) {
    const scored = score(choice);
    const rank = ranks(scored.figures, choice, plan);
    const k = best && rank.findIndex((x, i) => Math.abs(x - best.rank[i]) > 1e-7 * Math.abs(x));
    if (!best || rank[k] < best.rank[k]) best = { ...scored, choice, rank };
    if (scored.figures.shortfall) break; // and so would any smaller
  }
  return best;
}
