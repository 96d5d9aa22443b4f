"""What each site is worth at some multipliers: its cost, less its best knapsack of points.

The multipliers are those of the points, then the promise's toll, then one for each plot, and last
a 0 for the sites that are on none.
"""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Bools, Floats, Ints
from geochps.jit import inlined, int64, kernel, subroutine, summing
from geochps.solver.capacity.bound.counts import Counts, all_counts
from geochps.solver.capacity.bound.knapsack import Items, empty_items, pack
from geochps.solver.capacity.cost_table import FIT, KEPT, CostTable

# A sum may be off by this share of its terms, which the bound gives away.
ROUNDING = 1e-13
# Among more sites than this, nearly any capacity can be matched, so the cover adds little.
MOST_COVER_SITES = 160


class Columns(NamedTuple):
    """The points that each site may serve. A dense table's sites all share one run of `point`."""

    cost_start: Ints
    point_start: Ints
    length: Ints
    point: Ints
    cost: Floats
    outside: Floats  # beside `cost`, or empty


class Subproblem(NamedTuple):
    columns: Columns
    load: Floats
    capacity: Floats  # what is left of it, with the allowance for rounding
    site_cost: Floats
    handling: Floats
    kind: Ints
    counts: Counts
    whole: bool
    opened: Ints  # the sites that must be open
    free: Ints  # and those that may be
    needed: float  # the load that they must hold
    plot_at: Ints  # by site: the place of its plot's multiplier
    factor: Floats  # of each multiplier in the bound


class Packing(NamedTuple):
    """By site, at some multipliers. `value` is its worth where `is_exact`, else not above it."""

    value: Floats
    price: Floats  # of a unit of room, when last packed
    is_exact: Bools
    heap: Ints
    chosen: Ints
    taken: Floats  # beside Columns.cost: the knapsacks' answers. Empty if they are not wanted
    items: Items
    cover: Items
    in_class: Ints


def dense_columns(table: CostTable) -> Columns:
    points, outside = table.cost.shape[1], table.promise.outside.reshape(-1)
    starts, every = points * table.row, np.arange(points, dtype=np.int32)
    length = np.full(len(starts), points)
    return Columns(starts, np.zeros_like(starts), length, every, table.cost.reshape(-1), outside)


def subproblem(table: CostTable, whole: bool) -> Subproblem:
    """All plans."""
    kept, free = np.flatnonzero(table.kind == KEPT), np.flatnonzero(table.kind != KEPT)
    points, plot, plots = len(table.load), table.plots.number, table.plots.number.max() + 1
    allowance = FIT * table.promise.allowance if table.has_promise else 0.0
    return Subproblem(
        columns=dense_columns(table),
        load=table.load,
        capacity=FIT * table.capacity,
        site_cost=table.site_cost,
        handling=table.handling,
        kind=table.kind,
        counts=all_counts(table),
        whole=whole,
        opened=kept,
        free=free[np.argsort(table.row[free], kind="stable")],  # so that a row is fetched once
        needed=float(table.load.sum()),
        plot_at=points + 1 + np.where(plot < 0, plots, plot),
        factor=np.concatenate([np.ones(points), [-allowance], -np.ones(plots), [0.0]]),
    )


def all_multipliers(
    sub: Subproblem, by_point: Floats, toll: float = 0.0, by_site: Floats | float = 0.0
) -> Floats:
    """`by_site` holds those of their plots."""
    multiplier = np.zeros(len(sub.factor))
    multiplier[sub.plot_at] = by_site
    multiplier[: len(by_point)], multiplier[len(by_point)], multiplier[-1] = by_point, toll, 0.0
    return multiplier


def new_packing(sub: Subproblem, price: Floats, wants_answers: bool = False) -> Packing:
    sites, taken = len(price), np.empty(len(sub.columns.cost) * wants_answers)
    heap, chosen = np.empty((2, sites), np.int64)
    value, is_exact = np.zeros(sites), np.zeros(sites, np.bool_)
    items = empty_items(max(len(sub.load) + 1, MOST_COVER_SITES))
    # The sites' knapsack is never under way beside one of points, so they share most of the room.
    cover = items._replace(
        is_in=np.empty(MOST_COVER_SITES, np.bool_), best_in=np.empty(MOST_COVER_SITES, np.bool_)
    )
    return Packing(
        value, price, is_exact, heap, chosen, taken, items, cover, sub.counts.least.copy()
    )


@inlined
def _set_worth(
    sub: Subproblem, packing: Packing, multiplier: Floats, site: int, profit: float
) -> None:
    cost, on_plot = sub.site_cost[site], multiplier[sub.plot_at[site]]
    packing.value[site] = cost + on_plot - profit - ROUNDING * (cost + abs(on_plot) + profit)


@subroutine
def pack_site(sub: Subproblem, packing: Packing, multiplier: Floats, site: int) -> int:
    columns, items, count = sub.columns, packing.items, 0
    begin, first, length = columns.cost_start[site], columns.point_start[site], columns.length[site]
    points, costs = columns.point[first : first + length], columns.cost[begin : begin + length]
    toll, handling = multiplier[len(sub.load)], sub.handling[site]
    for k in range(length):
        point = np.uint32(points[k])
        profit = multiplier[point] - costs[k]
        profit -= toll * columns.outside[begin + k] if toll > 0 else 0.0
        profit -= handling * sub.load[point] if handling > 0 else 0.0
        items.profit[count], items.entry[count] = profit, k
        count += profit > 0
    for item in range(count):
        items.load[item] = sub.load[points[items.entry[item]]]
    profit, packing.price[site] = pack(items, count, sub.capacity[site], sub.whole)
    _set_worth(sub, packing, multiplier, site, profit)
    packing.is_exact[site] = True
    if len(packing.taken):
        for k in range(begin, begin + length):
            packing.taken[k] = 0.0
        for item in range(count):
            packing.taken[begin + items.entry[item]] = items.taken[item]
    return 2 * length + (40 if sub.whole else 15) * count + 30


@kernel
def pack_sites(sub: Subproblem, packing: Packing, multiplier: Floats, sites: Ints) -> int:
    """Make the worth of these sites exact. Returns the work done."""
    work = 0
    for site in sites:
        work += pack_site(sub, packing, multiplier, int64(site))
    return work


@summing
def _profit_at(
    multiplier: Floats,
    load: Floats,
    points: Ints,
    costs: Floats,
    outside: Floats,
    price: float,
    toll: float,
) -> float:
    profit = 0.0
    if len(points) == len(load):  # every point, in order
        for k in range(len(points)):
            margin = multiplier[k] - costs[k] - price * load[k]
            margin -= toll * outside[k] if toll > 0 else 0.0
            profit += margin if margin > 0 else 0.0
        return profit
    for k in range(len(points)):
        point = np.uint32(points[k])
        margin = multiplier[point] - costs[k] - price * load[point]
        margin -= toll * outside[k] if toll > 0 else 0.0
        profit += margin if margin > 0 else 0.0
    return profit


@kernel
def estimate_sites(sub: Subproblem, packing: Packing, multiplier: Floats, sites: Ints) -> None:
    """Bound each site's worth by its last price, which spares most of the knapsacks."""
    columns, toll = sub.columns, multiplier[len(sub.load)]
    for site in sites:
        begin, first = columns.cost_start[site], columns.point_start[site]
        points, price = columns.point[first : first + columns.length[site]], packing.price[site]
        costs, outside = columns.cost[begin:], columns.outside[begin:]
        rate = price + sub.handling[site]
        profit = _profit_at(multiplier, sub.load, points, costs, outside, rate, toll)
        profit += price * sub.capacity[site] if price > 0 else 0.0
        _set_worth(sub, packing, multiplier, int64(site), profit)
        packing.is_exact[site] = False


@kernel
def copy_entries(
    sub: Subproblem, sites: Ints, ceiling: Floats, slack: Floats, price: Floats, into: Columns
) -> int:
    """Copy the entries that fit, and whose cost at these prices is under ceiling + slack.

    `ceiling` is by point, and then holds the toll. Returns how many entries there are. If `into`
    has no room for them, they are only counted.
    """
    columns, count, toll = sub.columns, 0, ceiling[len(sub.load)]
    for site in sites:
        begin, first = columns.cost_start[site], columns.point_start[site]
        room, rate = sub.capacity[site] if sub.whole else np.inf, price[site] + sub.handling[site]
        into.cost_start[site] = count
        for k in range(columns.length[site]):
            point, cost = columns.point[first + k], columns.cost[begin + k]
            load = sub.load[point]
            outside = columns.outside[begin + k] if len(columns.outside) else 0.0
            if cost + rate * load + toll * outside - ceiling[point] < slack[site] and load <= room:
                if count < len(into.cost):
                    into.point[count], into.cost[count] = point, cost
                if count < len(into.outside):
                    into.outside[count] = outside
                count += 1
        into.length[site] = count - into.cost_start[site]
    return count
