"""The problem as the kernels see it: a dense table of costs, and a plan on it.

A *site* here is one way to build at a place: each size and each offer is a site of its own. Those
of one plot share a row of costs, and one of them at most is open.
"""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Bools, Floats, Ints
from geochps.solver.model.cost_lists import Lists, build_lists
from geochps.solver.model.cost_sources import MatrixCosts

# The kinds of site. One with its annex counts both as closable and as new, so these are bits.
KEPT, CLOSABLE, NEW, ENLARGED = range(4)
# Loads that add up to a capacity must fit it, however the sum is rounded.
FIT = 1 + 1e-12

# The transport problem is solved to within FIT, so its values are known to a little less.
_PRECISION = 1e-11
_MOST_LISTED, _DISTRICTS = 3_000_000, 100


class Limits(NamedTuple):
    """How many sites may be open. The kept ones are not counted."""

    most_new: int
    fewest_closable: int
    fewest: int
    most: int

    def allow(self, closable: int, new: int) -> bool:
        is_within = self.fewest <= closable + new <= self.most
        return is_within and closable >= self.fewest_closable and new <= self.most_new


def counts_of(kind: Ints) -> tuple[int, int]:
    """How many of these sites count as closable, and how many as new."""
    return int(np.count_nonzero(kind & CLOSABLE)), int(np.count_nonzero(kind & NEW))


class Plots(NamedTuple):
    """By site."""

    number: Ints  # from 0; -1 if it has no alternative
    must_stay: Bools  # whether its plot has an open site in every plan
    following: Ints  # the next on its plot, round in a ring


def plots_of(plot: Ints, must_stay: Bools) -> Plots:
    number, following = np.full(len(plot), -1), np.arange(len(plot))
    is_shared = (plot >= 0) & (must_stay | (np.bincount(plot + 1)[plot + 1] > 1))
    sites = np.flatnonzero(is_shared)[np.argsort(plot[is_shared], kind="stable")]
    _, first, number[sites] = np.unique(plot[sites], return_index=True, return_inverse=True)
    following[sites] = np.roll(sites, -1)
    following[sites[np.roll(first, -1) - 1]] = sites[first]
    return Plots(number, must_stay, following)


class Promise(NamedTuple):
    """A service level: only so much weight may be served from out of reach."""

    outside: Floats  # [row, point]: the weight that would be. Empty if there is no promise
    allowance: float
    weight: float  # of all the demand


NO_PROMISE = Promise(np.empty((0, 0)), np.inf, 0.0)


class CostTable(NamedTuple):
    cost: Floats  # [row, point]: of serving all of the point, weight included; inf if it cannot
    load: Floats
    capacity: Floats
    site_cost: Floats
    kind: Ints
    limits: Limits
    ceiling: float  # above the value of every plan
    total: float  # people see this less the value: the weight in all, under coverage
    row: Ints  # by site
    handling: Floats  # by site: what a unit of load pays on top of the row's cost
    plots: Plots
    promise: Promise

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.kind), len(self.load)

    @property
    def has_promise(self) -> bool:
        return self.promise.allowance < np.inf

    def costs(self, sites: Ints, toll: float = 0.0) -> Floats:
        """By [site, point], with that toll on each unit of weight that is out of reach."""
        cost = self.cost[self.row[sites]]
        if self.handling[sites].any():
            cost += self.handling[sites, None] * self.load
        return cost + toll * self.promise.outside[self.row[sites]] if toll else cost

    def cost_of(self, site: Ints, point: Ints) -> Floats:
        return self.cost[self.row[site], point] + self.handling[site] * self.load[point]

    def outside_of(self, site: Ints, point: Ints) -> Floats:
        outside = self.promise.outside
        return outside[self.row[site], point] if outside.size else np.zeros(len(point))

    def allows(self, sites: Ints) -> bool:
        """Whether the limits and the plots let just these sites be open."""
        number, must_stay, _ = self.plots
        open_on = np.bincount(number[sites] + 1, minlength=number.max(initial=-1) + 2)[1:]
        fits = (open_on <= 1).all() and open_on[number[must_stay]].all()
        return bool(fits) and self.limits.allow(*counts_of(self.kind[sites]))


def table_of(
    cost: Floats,
    load: Floats,
    capacity: Floats,
    site_cost: Floats,
    kind: Ints,
    limits: Limits,
    ceiling: float,
) -> CostTable:
    """With a row for each site, no alternatives and no promise."""
    every = np.arange(len(kind))
    plots = Plots(np.full(len(kind), -1), np.zeros(len(kind), np.bool_), every)
    return CostTable(
        *(cost, load, capacity, site_cost, kind, limits, ceiling, 0.0),
        *(every, np.zeros(len(kind)), plots, NO_PROMISE),
    )


class Nearness(NamedTuple):
    """What lies near what. It guides the search, and the proof never reads it."""

    lists: Lists  # each point's nearest sites
    home: Ints  # each site's nearest point
    district: Ints  # and its nearest among a hundred or so


class Flows(NamedTuple):
    point: Ints
    site: Ints
    share: Floats

    def take(self, lines: Bools) -> "Flows":
        return Flows(self.point[lines], self.site[lines], self.share[lines])

    def overloads(self, load: Floats, capacity: Floats) -> Floats:
        """By site: the load past its capacity, or 0 if that is no more than rounding."""
        used = np.bincount(self.site, self.share * load[self.point], len(capacity))
        return np.where(used > capacity * FIT**4, used - capacity, 0.0)


class TablePlan(NamedTuple):
    sites: Ints  # the open ones, in ascending order
    flows: Flows
    value: float
    excess: float  # what is over a capacity or the allowance, or has no route; 0 if it is feasible
    price: Floats  # by site of the table: what one more unit of its capacity would save
    toll: float = 0.0  # likewise, for the promise's allowance
    outside: float = 0.0  # the weight that is served from out of reach

    @property
    def rank(self) -> tuple[float, float]:
        return self.excess, self.value

    @property
    def is_whole(self) -> bool:
        return bool((self.flows.share == 1).all())

    def main_sites(self, point_count: int) -> Ints:
        """The site that serves most of each point. One with no route gets any open site."""
        main, order = np.full(point_count, self.sites[0], np.int32), np.argsort(self.flows.share)
        main[self.flows.point[order]] = self.flows.site[order]
        return main


def scored(
    table: CostTable, sites: Ints, flows: Flows, price: Floats, toll: float = 0.0
) -> TablePlan:
    """A plan whose value and excess are worked out afresh. A closed site serves nobody."""
    cost, is_open = table.cost_of(flows.site, flows.point), np.zeros(len(table.kind), np.bool_)
    is_open[sites] = True
    routed = np.isfinite(cost) & is_open[flows.site]
    flows = flows.take(routed)
    over = flows.overloads(table.load, table.capacity)
    stranded = np.bincount(flows.point, minlength=len(table.load)) == 0
    excess = over[over > 0].sum()
    excess += (table.load[stranded] + 1).sum()
    outside = float((flows.share * table.outside_of(flows.site, flows.point)).sum())
    excess += (outside - table.promise.allowance) if outside > FIT * table.promise.allowance else 0
    value = (flows.share * cost[routed]).sum() + table.site_cost[sites].sum()
    return TablePlan(np.sort(sites), flows, float(value), float(excess), price, toll, outside)


def cutoff_for(table: CostTable, plan: TablePlan) -> float:
    """The bound that proves a plan optimal, but for rounding in the figure that people see."""
    size = min(plan.value, abs(table.total - plan.value) or plan.value)
    return plan.value - _PRECISION * size


def nearness(trips: Floats, open_count: int, row: Ints | None = None) -> Nearness:
    """From trips by [row, point]. A list is long enough to hold a dozen open sites, if it may."""
    sites, points = trips.shape
    few_each = points < 60 * open_count
    wanted = max(64, 4 * sites // max(points, 1), few_each * 14 * sites // max(open_count, 1))
    length, stride = max(min(wanted, _MOST_LISTED // max(points, 1)), 8), 1 + sites // 1500
    radius = np.full(points, np.inf)
    if length < sites:
        rank = min(length // stride, (sites - 1) // stride)
        radius = np.nextafter(np.partition(trips[::stride], rank, axis=0)[rank], np.inf)
    lists = build_lists(MatrixCosts(trips.T), np.arange(sites), radius, np.ones(points))
    home, district = trips.argmin(axis=1), trips[:, :: 1 + points // _DISTRICTS].argmin(axis=1)
    if row is None or len(row) == sites:
        return Nearness(lists, home, district)
    return Nearness(lists.shared(row), home[row], district[row])
