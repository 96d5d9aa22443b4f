"""The problem as the kernels see it: a dense table of costs, and a plan on it."""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Bools, Floats, Ints
from geochps.solver.model.cost_lists import Lists, build_lists
from geochps.solver.model.cost_sources import MatrixCosts

# The kinds of site.
KEPT, CLOSABLE, NEW = range(3)
# Loads that add up to a capacity must fit it, however the sum is rounded.
FIT = 1 + 1e-12

# The transport problem is solved to within FIT, so its values are known to a little less.
_PRECISION = 1e-11
_MOST_LISTED = 3_000_000


class Limits(NamedTuple):
    """How many sites may be open. The kept ones are not counted."""

    most_new: int
    fewest_closable: int
    fewest: int
    most: int

    def allow(self, closable: int, new: int) -> bool:
        is_within = self.fewest <= closable + new <= self.most
        return is_within and closable >= self.fewest_closable and new <= self.most_new


class CostTable(NamedTuple):
    cost: Floats  # [site, point]: of serving all of the point, weight included; inf if it cannot
    load: Floats
    capacity: Floats
    site_cost: Floats
    kind: Ints
    limits: Limits
    ceiling: float  # above the value of every plan
    total: float = 0.0  # people see this less the value: the weight in all, under coverage


class Nearness(NamedTuple):
    """What lies near what. It guides the search, and the proof never reads it."""

    lists: Lists  # each point's nearest sites
    home: Ints  # each site's nearest point


class Flows(NamedTuple):
    point: Ints
    site: Ints
    share: Floats

    def take(self, lines: Bools) -> "Flows":
        return Flows(self.point[lines], self.site[lines], self.share[lines])


class TablePlan(NamedTuple):
    sites: Ints  # the open ones, in ascending order
    flows: Flows
    value: float
    excess: float  # the load that is over a capacity or has no route; 0 in a plan that is feasible
    price: Floats  # by site of the table: what one more unit of its capacity would save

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


def scored(table: CostTable, sites: Ints, flows: Flows, price: Floats) -> TablePlan:
    """A plan whose value and excess are worked out afresh from its flows."""
    cost = table.cost[flows.site, flows.point]
    routed = np.isfinite(cost)
    flows = flows.take(routed)
    used = np.bincount(flows.site, flows.share * table.load[flows.point], len(table.capacity))
    stranded = np.bincount(flows.point, minlength=len(table.load)) == 0
    excess = (used - table.capacity)[used > table.capacity * FIT**4].sum()
    excess += (table.load[stranded] + 1).sum()
    value = (flows.share * cost[routed]).sum() + table.site_cost[sites].sum()
    return TablePlan(np.sort(sites), flows, float(value), float(excess), price)


def cutoff_for(table: CostTable, plan: TablePlan) -> float:
    """The bound that proves a plan optimal, but for rounding in the figure that people see."""
    size = min(plan.value, abs(table.total - plan.value) or plan.value)
    return plan.value - _PRECISION * size


def nearness(trips: Floats, open_count: int) -> Nearness:
    """From trips by [site, point]. A list is long enough to hold a dozen open sites, if it may."""
    sites, points = trips.shape
    few_each = points < 60 * open_count
    wanted = max(64, 4 * sites // max(points, 1), few_each * 14 * sites // max(open_count, 1))
    length, stride = max(min(wanted, _MOST_LISTED // max(points, 1)), 8), 1 + sites // 1500
    radius = np.full(points, np.inf)
    if length < sites:
        rank = min(length // stride, (sites - 1) // stride)
        radius = np.nextafter(np.partition(trips[::stride], rank, axis=0)[rank], np.inf)
    lists = build_lists(MatrixCosts(trips.T), np.arange(sites), radius, np.ones(points))
    return Nearness(lists, trips.argmin(axis=1))
