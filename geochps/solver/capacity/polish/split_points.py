"""Harmony search with split points: every set of sites is judged by its transport problem."""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Floats, Ints, least_of_each
from geochps.jit import int64, kernel
from geochps.solver.capacity.cost_table import FIT, CostTable, Nearness, TablePlan
from geochps.solver.capacity.polish.replacement import (
    MOST_REPLACED,
    Opening,
    Region,
    may_replace,
    opening_of,
    replace_sites,
    set_open,
)
from geochps.solver.capacity.polish.transport import priced_costs, transport
from geochps.solver.harmony.rules import Rules
from geochps.solver.model.budget import Budget

_NEARBY, _MOST_FAILURES, _MOST_MOVES = 24, 3, 50


class _Choices(NamedTuple):
    """Each point's two least priced costs."""

    first: Floats
    second: Floats
    site: Ints


@kernel
def _swap_changes(
    table: CostTable, opening: Opening, choices: _Choices, old: Ints, new: Ints, change: Floats
) -> None:
    """The least that the value can change by when new[k] takes over the price of old[k]."""
    for k in range(len(new)):
        leaving, site, total = int64(old[k]), int64(new[k]), 0.0
        if not may_replace(table, opening, leaving, site):
            change[k] = np.inf
            continue
        price, cost = opening.price[leaving] * (table.capacity[site] < np.inf), table.cost[site]
        for point in range(len(cost)):
            other = (
                choices.second[point] if choices.site[point] == leaving else choices.first[point]
            )
            total += min(other, cost[point] + price * table.load[point]) - choices.first[point]
        if opening.price[leaving] > 0:
            total += opening.price[leaving] * table.capacity[leaving]
        if price > 0:
            total -= price * table.capacity[site]
        change[k] = total + table.site_cost[site] - table.site_cost[leaving]


@kernel
def _make_swaps(table: CostTable, opening: Opening, old: Ints, new: Ints) -> None:
    for k in range(len(new)):
        if may_replace(table, opening, int64(old[k]), int64(new[k])):
            set_open(table, opening, int64(old[k]), False)
            set_open(table, opening, int64(new[k]), True)
            opening.price[new[k]] = opening.price[old[k]]


class SplitSearch:
    """One thread's search. `work` counts what it has done."""

    def __init__(self, table: CostTable, near: Nearness, budget: Budget) -> None:
        self._table, self._near, self._budget = table, near, budget
        self.work = 0

    def allocate(self, sites: Ints, guess: Floats | None = None) -> TablePlan:
        plan, work = transport(self._table, np.sort(sites), self._budget, guess)
        self.work += work
        return plan

    def polish(self, plan: TablePlan, pool: Ints) -> TablePlan:
        """Move sites to nearby places, or to those of `pool`, while that pays."""
        for _ in range(_MOST_MOVES):
            if self._budget.spent() or not (better := self._moved(plan, pool)):
                break
            plan = better
        return plan

    def improvise(self, plan: TablePlan, rules: Rules) -> TablePlan:
        """Replace a few neighbouring sites, and polish. Returns the better of the two plans."""
        table, count = self._table, len(self._table.load)
        opening, points = self._opening(plan), np.arange(count, dtype=np.int32)
        seed = (int(rules.stream[0]) >> 32) % count
        sites = plan.sites[np.argsort(table.cost[plan.sites, seed], kind="stable")]
        region = Region(
            np.pad(sites, (0, MOST_REPLACED + 1)), points, np.empty(count), points.copy()
        )
        opened = replace_sites(table, self._near.lists, rules, opening, region, len(sites), count)
        self.work += 30 * count + 100_000
        if opened <= 0 or (opening.is_open[plan.sites].all() and opened == len(sites)):
            return plan
        other = self.allocate(region.sites[:opened], plan.price)
        return min(self.polish(other, rules.pool), plan, key=lambda each: each.rank)

    def _opening(self, plan: TablePlan) -> Opening:
        """With a price on overfull sites that draws new ones towards them."""
        table, price = self._table, plan.price
        if plan.excess:
            used = np.bincount(
                plan.flows.site, plan.flows.share * table.load[plan.flows.point], len(price)
            )
            price = price + (used > FIT**4 * table.capacity) * 5 * plan.value / (
                table.load.sum() or 1
            )
        return opening_of(table, plan.sites, plan.main_sites(len(table.load)), price)

    def _moved(self, plan: TablePlan, pool: Ints) -> TablePlan | None:
        """A better plan with some sites moved. Moves may spoil each other, so try fewer."""
        opening = self._opening(plan)
        old, new = self._promising_swaps(plan._replace(price=opening.price), opening, pool)
        failures = 0
        while len(old) and failures < _MOST_FAILURES:
            tried = opening_of(self._table, plan.sites, opening.server, plan.price.copy())
            _make_swaps(self._table, tried, old, new)
            other = self.allocate(np.flatnonzero(tried.is_open), tried.price)
            if (other.excess, other.value * FIT) < plan.rank:
                return other
            failures += len(old) == 1
            old, new = old[: len(old) // 2], new[: len(new) // 2]
        return None

    def _promising_swaps(self, plan: TablePlan, opening: Opening, pool: Ints) -> tuple[Ints, Ints]:
        table, (lists, home) = self._table, self._near
        priced = np.minimum(priced_costs(table, plan), table.ceiling)
        best, points = priced.argmin(axis=0), np.arange(priced.shape[1])
        first, priced[best, points] = priced[best, points], table.ceiling
        choices = _Choices(first, priced.min(axis=0), plan.sites[best])
        begin, end = lists.start[home[plan.sites]], lists.start[home[plan.sites] + 1]
        entries = begin[:, None] + np.arange(_NEARBY)
        listed = entries < end[:, None]
        old = np.concatenate([plan.sites[np.nonzero(listed)[0]], opening.server[home[pool]]])
        new = np.concatenate([lists.site[entries[listed]], pool]).astype(np.int64)
        change = np.empty(len(new))
        _swap_changes(table, opening, choices, old, new, change)
        self.work += (len(new) + 8 * len(plan.sites)) * len(points) + 200_000
        best = least_of_each(old, change)
        best = best[change[best] < -1e-10 * plan.value]
        best = best[np.argsort(change[best], kind="stable")]
        return old[best], new[best]
