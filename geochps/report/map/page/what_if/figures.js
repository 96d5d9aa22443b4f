// Who is served by whom under a set of sites, and the figures that follow. Capacities are ignored.

// For each target of the router, the position of its site in `sites`, and the trip.
// It goes where trip and supply cost least, among the sites within the longest allowed trip.
// If there is none, it goes to the nearest.
/** @param {Router} router @param {PlacedSite[]} sites @param {Terms} terms */
export function assign(router, sites, { supplyRate, maxTrip }) {
  const count = router.targetCount;
  const site = new Int32Array(count).fill(-1);
  const trip = new Float32Array(count).fill(Infinity);
  const least = new Float64Array(count).fill(Infinity);
  const limit = maxTrip ?? Infinity;
  // Existing sites come first, so they keep the demand for which sites tie.
  const open = [...sites.keys()]
    .filter((i) => sites[i].isOpen)
    .sort((a, b) => Number(sites[a].isNew) - Number(sites[b].isNew));
  for (const position of open) {
    const trips = router.trips(sites[position].place);
    const price = supplyRate * router.supplyTrip(sites[position].place);
    for (let i = 0; i < count; i++) {
      const isAllowed = trips[i] <= limit;
      if (isAllowed ? trips[i] + price >= least[i] : trips[i] >= trip[i] || least[i] < Infinity) continue;
      if (isAllowed) least[i] = trips[i] + price;
      site[i] = position;
      trip[i] = trips[i];
    }
  }
  return { site, trip };
}

// The least trip that this share of the weight does not exceed.
/** @param {Float32Array} trip @param {Float64Array} weight @param {number} total @param {number} share
 *  @param {number} worst */
function quantile(trip, weight, total, share, worst) {
  const bins = 4096;
  const binOf = (/** @type {number} */ i) => Math.floor((trip[i] / (worst || 1)) * (bins - 1));
  const sums = new Float64Array(bins);
  for (let i = 0; i < weight.length; i++) if (weight[i] > 0) sums[binOf(i)] += weight[i];
  let [bin, below] = [0, 0];
  while (bin < bins - 1 && below + sums[bin] < share * total) below += sums[bin++];
  const members = [];
  for (let i = 0; i < weight.length; i++) if (weight[i] > 0 && binOf(i) === bin) members.push(i);
  members.sort((a, b) => trip[a] - trip[b]);
  return trip[members.find((i) => (below += weight[i]) >= share * total) ?? members.at(-1)];
}

// The demand is the first of the router's targets. Figures that do not apply are null.
/** @param {Router} router @param {PlacedSite[]} sites @param {Served} served
 *  @param {Trial["amounts"]} amounts @param {Terms} terms */
export function measure(router, sites, served, { weight, load }, terms) {
  const { within, maxTrip, supplyRate, unitCost } = terms;
  const bySite = sites.map(() => ({ demand: 0, load: 0, travel: 0 }));
  let [worst, near, tooFar] = [0, 0, 0];
  for (let i = 0; i < weight.length; i++) {
    const sums = bySite[served.site[i]];
    const trip = served.trip[i];
    sums.demand += weight[i];
    if (!terms.loadsOnlyInReach || trip <= within) sums.load += load[i];
    sums.travel += weight[i] * trip;
    if (weight[i] > 0 && trip > worst) worst = trip;
    if (trip <= within) near += weight[i];
    if (maxTrip !== null && trip > maxTrip) tooFar += weight[i];
  }
  const sum = (/** @type {(sums: (typeof bySite)[0], site: PlacedSite) => number} */ term) =>
    sites.reduce((total, site, i) => total + (site.isOpen ? term(bySite[i], site) : 0), 0);
  const total = sum(({ demand }) => demand);
  const travel = sum((sums) => sums.travel);
  const supply = sum(({ demand }, site) => demand * router.supplyTrip(site.place));
  const siteCosts = sum((_, site) => site.siteCost ?? 0);
  return {
    bySite,
    open: sum(() => 1),
    mean: travel / total,
    p90: quantile(served.trip, weight, total, 0.9, worst),
    worst,
    within: within === null ? null : near / total,
    tooFar: tooFar / total,
    supply: router.hasSupply ? supply / total : null,
    withSupply: router.hasSupply ? (travel + supplyRate * supply) / total : null,
    siteCosts: unitCost === null ? null : siteCosts,
    tripCosts: unitCost === null ? null : unitCost * travel,
    supplyCosts: unitCost === null || !router.hasSupply ? null : unitCost * supplyRate * supply,
    money: unitCost === null ? null : siteCosts + unitCost * (travel + supplyRate * supply),
  };
}

// The class of each street in each view, as drawing.py makes them for the plan.
/** @param {Router} router @param {Served} served @param {Served} today @param {Scales} scales
 *  @param {number} within */
export function streetClasses(router, served, today, scales, within) {
  const [after, before] = [served, today].map(({ trip }) => trip.subarray(router.demandCount));
  /** @param {number[]} edges @param {number} value */
  const classOf = (edges, value) => {
    let found = 0;
    while (value > edges[found]) found++;
    return value < Infinity ? found : -1;
  };
  /** @param {(now: number, was: number) => number} of */
  const classes = (of) => new Int32Array(after.length).map((_, i) => of(after[i], before[i]));
  const { cost, gain } = scales;
  return {
    site: () => served.site.subarray(router.demandCount),
    after: () => classes((now) => classOf(cost.edges, now)),
    gain: () =>
      classes((now, was) => (now - was > gain.edges[0] ? gain.loss : classOf(gain.edges, was - now))),
    reach: () => classes((now, was) => 2 * Number(now > within) + Number(now > within !== was > within)),
  };
}
