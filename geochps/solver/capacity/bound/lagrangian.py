"""The Lagrangian bound with a knapsack for each site, raised by the volume algorithm.

Relax "each point is served once" with a multiplier u(i). Site j is then worth

    v(j) = f(j) - the most of sum (u(i) - c(i, j)) x(i), over the x that fit its capacity,

and no plan costs less than sum u(i) + the least sum of v over the sets of sites that the limits
allow. Those limits form a matroid, so taking the best site that is still allowed finds that set.
Any multipliers give a valid bound.
"""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Bools, Floats, Ints
from geochps.jit import inlined, int64, kernel, subroutine
from geochps.solver.bound.volume import BOUND, WORK, judge_trial, set_trial
from geochps.solver.capacity.bound.knapsack import Items, empty_items, pack
from geochps.solver.capacity.cost_table import CLOSABLE, FIT, KEPT, NEW, CostTable, Limits

# A sum may be off by this share of its terms, which the bound gives away.
ROUNDING = 1e-13


class Columns(NamedTuple):
    """The points that each site may serve. A dense table's sites all share one run of `point`."""

    cost_start: Ints
    point_start: Ints
    length: Ints
    point: Ints
    cost: Floats


class Subproblem(NamedTuple):
    columns: Columns
    load: Floats
    capacity: Floats  # what is left of it, with the allowance for rounding
    site_cost: Floats
    kind: Ints
    limits: Limits
    whole: bool
    opened: Ints  # the sites that must be open
    free: Ints  # and those that may be


class Packing(NamedTuple):
    """By site, at some multipliers. `value` is v(j) where `is_exact`, else not above it."""

    value: Floats
    price: Floats  # of a unit of room, when last packed
    is_exact: Bools
    heap: Ints
    chosen: Ints
    taken: Floats  # beside Columns.cost: the knapsacks' answers. Empty if they are not wanted
    items: Items


class Volume(NamedTuple):
    multiplier: Floats  # the best so far
    floor: Floats
    ceiling: Floats  # the columns hold every cost below it
    scale: Floats  # how far each moves, relative to the others; 0 for a point that is settled
    direction: Floats
    trial: Floats
    slope: Floats
    share: Floats  # how often each site has been chosen, of late
    usage: Floats  # the same for each entry of the columns, in this run of steps
    state: Floats


def dense_columns(cost: Floats) -> Columns:
    sites, points = cost.shape
    starts, every = points * np.arange(sites), np.arange(points, dtype=np.int32)
    return Columns(starts, np.zeros_like(starts), np.full(sites, points), every, cost.reshape(-1))


def subproblem(table: CostTable, whole: bool, columns: Columns) -> Subproblem:
    """All plans."""
    kept, free = np.flatnonzero(table.kind == KEPT), np.flatnonzero(table.kind != KEPT)
    room, kind = FIT * table.capacity, table.kind
    return Subproblem(
        columns, table.load, room, table.site_cost, kind, table.limits, whole, kept, free
    )


def new_packing(sub: Subproblem, price: Floats, wants_answers: bool = False) -> Packing:
    sites, taken = len(price), np.empty(len(sub.columns.cost) * wants_answers)
    heap, chosen = np.empty((2, sites), np.int64)
    value, is_exact = np.zeros(sites), np.zeros(sites, np.bool_)
    return Packing(value, price, is_exact, heap, chosen, taken, empty_items(len(sub.load) + 1))


@subroutine
def _pack_site(sub: Subproblem, packing: Packing, multiplier: Floats, site: int) -> int:
    columns, items, count = sub.columns, packing.items, 0
    begin, first, length = columns.cost_start[site], columns.point_start[site], columns.length[site]
    points, costs = columns.point[first : first + length], columns.cost[begin : begin + length]
    for k in range(length):
        point = np.uint32(points[k])
        items.profit[count], items.entry[count] = multiplier[point] - costs[k], k
        count += multiplier[point] > costs[k]
    for item in range(count):
        items.load[item] = sub.load[points[items.entry[item]]]
    profit, packing.price[site] = pack(items, count, sub.capacity[site], sub.whole)
    packing.value[site] = sub.site_cost[site] * (1 - ROUNDING) - profit * (1 + ROUNDING)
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
        work += _pack_site(sub, packing, multiplier, int64(site))
    return work


@inlined
def _estimate(sub: Subproblem, packing: Packing, multiplier: Floats, site: int) -> None:
    """Bound a site's worth by its last price, which spares most of the knapsacks."""
    columns, price = sub.columns, packing.price[site]
    begin, first, length = columns.cost_start[site], columns.point_start[site], columns.length[site]
    points, costs = columns.point[first : first + length], columns.cost[begin : begin + length]
    profit = price * sub.capacity[site] if price > 0 else 0.0
    for k in range(length):
        point = np.uint32(points[k])
        profit += max(multiplier[point] - costs[k] - price * sub.load[point], 0.0)
    packing.value[site], packing.is_exact[site] = sub.site_cost[site] - profit, False


@kernel
def estimate_sites(sub: Subproblem, packing: Packing, multiplier: Floats, sites: Ints) -> None:
    for site in sites:
        _estimate(sub, packing, multiplier, int64(site))


@inlined
def _sift_down(heap: Ints, size: int, at: int, value: Floats) -> None:
    site = heap[at]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and value[heap[child + 1]] < value[heap[child]]
        if value[heap[child]] >= value[site]:
            break
        heap[at], at = heap[child], child
    heap[at] = site


@kernel
def choose_sites(sub: Subproblem, packing: Packing, multiplier: Floats) -> tuple[int, int]:
    """List the best allowed set in `chosen`. Returns its size (-1 if none is), and the work."""
    limits, heap, size = sub.limits, packing.heap, len(sub.free)
    count = work = closable = new = 0
    for site in sub.opened:
        packing.chosen[count], count = site, count + 1
        closable, new = closable + (sub.kind[site] == CLOSABLE), new + (sub.kind[site] == NEW)
    for k in range(size):
        heap[k] = sub.free[k]
    for at in range(size // 2 - 1, -1, -1):
        _sift_down(heap, size, at, packing.value)
    while size:
        site, total = int64(heap[0]), new + max(closable, limits.fewest_closable)
        is_owed, is_new = closable < limits.fewest_closable, sub.kind[site] == NEW
        is_wanted = total < limits.fewest or (total < limits.most and packing.value[site] < 0)
        if not (is_wanted or is_owed):
            break
        is_taken = is_wanted and new < limits.most_new if is_new else True
        if is_taken and not packing.is_exact[site]:
            work += _pack_site(sub, packing, multiplier, site)
        else:
            heap[0], size = heap[size - 1], size - 1
            if is_taken:
                packing.chosen[count], count = site, count + 1
                closable, new = closable + (not is_new), new + is_new
        _sift_down(heap, size, 0, packing.value)
        work += 40
    is_allowed = closable >= limits.fewest_closable and new <= limits.most_new
    return count if is_allowed and limits.fewest <= closable + new <= limits.most else -1, work


@subroutine
def _try_multipliers(sub: Subproblem, packing: Packing, volume: Volume) -> tuple[float, int]:
    """The bound at the trial multipliers, and how many sites it chose. Leaves its `slope`."""
    columns, bound, work = sub.columns, 0.0, pack_sites(sub, packing, volume.trial, sub.opened)
    estimate_sites(sub, packing, volume.trial, sub.free)
    for site in sub.free:
        work += columns.length[site] + 15
    count, choosing = choose_sites(sub, packing, volume.trial)
    for point in range(len(volume.trial)):
        bound, volume.slope[point] = bound + volume.trial[point], 1.0
    for site in packing.chosen[:count]:
        bound += packing.value[site]
        for k in range(columns.cost_start[site], columns.cost_start[site] + columns.length[site]):
            volume.slope[columns.point[k]] -= packing.taken[k]
            volume.usage[k] += packing.taken[k]
        work += 2 * columns.length[site]
    volume.state[WORK] += work + choosing + 10 * len(volume.trial)
    return bound, count


@kernel
def raise_bound(
    sub: Subproblem, packing: Packing, volume: Volume, target: float, cutoff: float, steps: int
) -> int:
    """Step the multipliers towards `target` until the bound is at `cutoff`. Returns the steps."""
    for step in range(steps):
        set_trial(volume, volume.scale, target, False)
        bound, count = _try_multipliers(sub, packing, volume)
        part = judge_trial(volume, volume.scale, bound, 10, False)[0]
        for site in range(len(volume.share)):
            volume.share[site] *= 1 - part
        for site in packing.chosen[:count]:
            volume.share[site] += part
        if volume.state[BOUND] >= cutoff:
            return step + 1
    return steps


@kernel
def copy_entries(
    sub: Subproblem, sites: Ints, ceiling: Floats, slack: Floats, price: Floats, into: Columns
) -> int:
    """Copy the entries for which cost + price x load - ceiling < the site's slack, and that fit.

    Returns how many there are. If `into` has no room for them, they are only counted.
    """
    columns, count = sub.columns, 0
    for site in sites:
        begin, first = columns.cost_start[site], columns.point_start[site]
        room = sub.capacity[site] if sub.whole else np.inf
        into.cost_start[site] = count
        for k in range(columns.length[site]):
            point, cost = columns.point[first + k], columns.cost[begin + k]
            load = sub.load[point]
            if cost + price[site] * load - ceiling[point] < slack[site] and load <= room:
                if count < len(into.cost):
                    into.point[count], into.cost[count] = point, cost
                count += 1
        into.length[site] = count - into.cost_start[site]
    return count
