"""Sparse cost lists: the one form in which every method sees a problem.

Drezner's D' (the paper's equation 2) caps a point's cost at that of its nearest existing site.
So a point needs only the candidates that beat its cap, and keeps them sorted by cost.
"""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Bools, Floats, Ints
from geochps.jit import in_parallel, inlined, int64, kernel
from geochps.solver.model.budget import Budget
from geochps.solver.model.cost_sources import Costs


class Lists(NamedTuple):
    """Point i's entries run from start[i] to start[i + 1]; an entry's *rank* is its place there.

    Site j's column, from column_start[j], names the same entries in order of rank. A search
    through it can thus stop at the highest rank that any point still cares about.
    """

    start: Ints
    site: Ints
    cost: Floats
    cap: Floats
    weight: Floats
    column_start: Ints
    column_point: Ints
    column_rank: Ints

    @property
    def site_count(self) -> int:
        return len(self.column_start) - 1

    def points(self) -> Ints:
        """The point of each entry."""
        return np.repeat(np.arange(len(self.cap), dtype=np.int32), np.diff(self.start))

    def greatest_costs(self) -> Floats:
        """Each point's last cost, or 0 where it has none."""
        greatest, listed = np.zeros(len(self.cap)), np.diff(self.start) > 0
        greatest[listed] = self.cost[self.start[1:][listed] - 1]
        return greatest

    def trips(self, sites: Ints) -> Floats:
        """What each point pays when `sites` are open."""
        trip = self.cap.copy()
        _lower_trips(self, np.asarray(sites, np.int64), trip)
        return trip

    def value(self, sites: Ints) -> float:
        return float((self.weight * self.trips(sites)).sum())

    def clipped(self, value: float) -> "Lists":
        """Cap the costs that alone would double `value`, a plan's. Itself, if none is that large.

        No plan gets dearer, and no plan as good as that one changes. So the optimum and any bound
        hold for the lists as they were, while rounding now follows the size of the answer.
        """
        if not 0 < 4 * value < (self.weight * self.cap).max():
            return self
        with np.errstate(divide="ignore", over="ignore"):
            cap = np.minimum(self.cap, 2 * value / self.weight)
        return self.restricted(np.ones(self.site_count, np.bool_), cap)

    def shared(self, row: Ints) -> "Lists":
        """For sites of which each has the costs of one of these, its `row`."""
        count = np.bincount(row, minlength=self.site_count)
        times = count[self.site]
        ends = np.append(0, times.cumsum())
        first = np.repeat((count.cumsum() - count)[self.site] - ends[:-1], times)
        site = np.argsort(row, kind="stable").astype(np.int32)[first + np.arange(ends[-1])]
        cost = np.repeat(self.cost, times)
        return _with_columns(ends[self.start], site, cost, self.cap, self.weight, len(row))

    def restricted(self, keep: Bools, cap: Floats) -> "Lists":
        """Only the sites in `keep`, and only costs below `cap`. Nothing is renumbered."""
        start = np.zeros_like(self.start)
        site, cost = np.empty_like(self.site), np.empty_like(self.cost)
        _copy_kept(self, keep, cap, start, site, cost)
        site.resize(start[-1], refcheck=False)
        cost.resize(start[-1], refcheck=False)
        return _with_columns(start, site, cost, cap, self.weight, self.site_count)


@kernel
def _lower_trips(lists: Lists, sites: Ints, trip: Floats) -> None:
    """Lower each point's `trip` to its cost from the nearest of `sites`."""
    for site in sites:
        for k in range(lists.column_start[site], lists.column_start[site + 1]):
            point = lists.column_point[k]
            trip[point] = min(trip[point], lists.cost[lists.start[point] + lists.column_rank[k]])


@kernel
def _copy_kept(
    lists: Lists, keep: Bools, cap: Floats, start: Ints, site: Ints, cost: Floats
) -> None:
    """Write the rows of `Lists.restricted` into `start`, `site` and `cost`, still sorted."""
    count = 0
    for point in range(len(cap)):
        for k in range(lists.start[point], lists.start[point + 1]):
            if lists.cost[k] >= cap[point]:
                break
            site[count], cost[count] = lists.site[k], lists.cost[k]
            count += keep[lists.site[k]]
        start[point + 1] = count


@kernel
def _count_up(keys: Ints, counts: Ints) -> None:
    """Count each key one place up, so that the running sum gives each key's start."""
    for key in keys:
        counts[key + 1] += 1


@kernel
def _fill_columns(lists: Lists, longest_first: Ints, free: Ints) -> None:
    """Fill the columns rank by rank. `free` holds the next place in each site's column."""
    alive, rank = len(longest_first), 0
    while True:
        while alive and row_length(lists, longest_first[alive - 1]) <= rank:
            alive -= 1
        if not alive:
            return
        for k in range(alive):
            point = longest_first[k]
            site = lists.site[lists.start[point] + rank]
            lists.column_point[free[site]], lists.column_rank[free[site]] = point, rank
            free[site] += 1
        rank += 1


@inlined
def row_length(lists: Lists, point: int) -> int:
    return lists.start[point + 1] - lists.start[point]


def _starts(keys: list[Ints], count: int) -> Ints:
    start = np.zeros(count + 1, np.int64)
    for part in keys:
        _count_up(part, start)
    return start.cumsum()


def _with_columns(
    start: Ints, site: Ints, cost: Floats, cap: Floats, weight: Floats, site_count: int
) -> Lists:
    column_start = _starts([site], site_count)
    lists = Lists(
        start, site, cost, cap, weight, column_start, np.empty_like(site), np.empty_like(site)
    )
    _fill_columns(lists, np.argsort(-np.diff(start), kind="stable"), column_start.copy())
    return lists


class _Entries(NamedTuple):
    point: Ints
    site: Ints
    cost: Floats


@kernel
def _pick_entries(demand: Ints, sites: Ints, block: Floats, radius: Floats, out: _Entries) -> int:
    """Copy the block's costs below their point's radius to `out`. Returns how many."""
    count = 0
    for row in range(len(demand)):
        limit = radius[demand[row]]
        for column in range(len(sites)):
            cost = block[row, column]
            out.point[count], out.site[count], out.cost[count] = demand[row], sites[column], cost
            count += cost < limit
    return count


@kernel
def _file_entries(entries: _Entries, free: Ints, site: Ints, cost: Floats) -> None:
    """Put entries in their rows, unsorted. `free` holds the next place in each point's row."""
    for k in range(len(entries.point)):
        at = free[entries.point[k]]
        site[at], cost[at] = entries.site[k], entries.cost[k]
        free[entries.point[k]] = at + 1


@inlined
def _merge_runs(site: Ints, cost: Floats, into_site: Ints, into_cost: Floats, width: int) -> None:
    for first in range(0, len(site), 2 * width):
        middle, end = min(first + width, len(site)), min(first + 2 * width, len(site))
        left, right, at = first, middle, first
        while left < middle and right < end:
            take_right = cost[right] < cost[left]
            taken = right if take_right else left
            into_site[at], into_cost[at] = site[taken], cost[taken]
            left, right, at = left + 1 - take_right, right + take_right, at + 1
        rest = left if left < middle else right
        for k in range(end - at):
            into_site[at + k], into_cost[at + k] = site[rest + k], cost[rest + k]


@kernel
def _sort_rows(start: Ints, site: Ints, cost: Floats, spare_site: Ints, spare_cost: Floats) -> None:
    """Sort each row by cost, in place and stably. The spare arrays hold one row."""
    for point in range(len(start) - 1):
        first, length = start[point], start[point + 1] - start[point]
        row_site, row_cost = site[first : first + length], cost[first : first + length]
        width = int64(1)
        while width < length:
            _merge_runs(row_site, row_cost, spare_site[:length], spare_cost[:length], width)
            _merge_runs(spare_site[:length], spare_cost[:length], row_site, row_cost, 2 * width)
            width *= 4


def build_lists(
    costs: Costs, sites: Ints, cap: Floats, weight: Floats, budget: Budget | None = None
) -> Lists:
    """List each point's costs below its cap. Sites are numbered by their position in `sites`."""

    def pick(demand: Ints, positions: Ints, block: Floats) -> _Entries:
        if budget:
            budget.check()
        point, site = np.empty((2, block.size), np.int32)
        out = _Entries(point, site, np.empty(block.size))
        count = _pick_entries(demand, positions, block, cap, out)
        return _Entries._make(part[:count].copy() for part in out)

    blocks = costs.scan(sites, cap, pick)
    start = _starts([entries.point for entries in blocks], len(cap))
    site, cost, free = np.empty(start[-1], np.int32), np.empty(start[-1]), start.copy()
    while blocks:
        _file_entries(blocks.pop(), free, site, cost)

    def sort(first: int) -> None:
        spare = np.empty(len(sites), np.int32), np.empty(len(sites))
        _sort_rows(start[first : first + rows + 1], site, cost, *spare)

    rows = len(cap) // 16 + 1
    in_parallel(sort, range(0, len(cap), rows))
    return _with_columns(start, site, cost, cap, weight, len(sites))


def with_finite_caps(lists: Lists) -> Lists:
    """Give a cap to each point that no existing site serves.

    Where every site reaches the point, its greatest cost will do, since one site is always open.
    Otherwise the cap is a penalty so large that leaving the point out never pays.
    """
    uncapped, length = np.isinf(lists.cap), np.diff(lists.start)
    if not uncapped.any():
        return lists
    cap = np.where(uncapped, lists.greatest_costs(), lists.cap)
    at_risk = uncapped & (length > 0) & (length < lists.site_count) & (lists.weight > 0)
    if at_risk.any():
        # One penalty for all prefers to serve more weight; specks get their own, to keep precision.
        weight = lists.weight[at_risk]
        lightest = np.minimum(weight, max(weight.min(), 1e-4 * weight.mean()))
        cap[at_risk] = np.ceil(2 * (cap * lists.weight).sum() / np.maximum(lightest, 1e-100)) + 1
    return lists._replace(cap=cap)
