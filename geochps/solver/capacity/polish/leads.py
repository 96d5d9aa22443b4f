"""Split plans that are worth following up: the bound's, and those that may be made whole."""

import numpy as np

from geochps.solver.capacity.cost_table import CostTable, TablePlan
from geochps.solver.capacity.polish.rounding import rounded, rounding_work
from geochps.solver.capacity.polish.split_points import SplitSearch
from geochps.solver.harmony.rules import Rules
from geochps.solver.model.budget import Budget

_MOST_WAITING = 40


class Leads:
    """Each set of sites is followed once, the cheapest first."""

    def __init__(self, table: CostTable, rounds: bool, budget: Budget) -> None:
        self._table, self._rounds, self._budget = table, rounds, budget
        self._unpolished, self._unrounded = list[TablePlan](), list[TablePlan]()
        self._seen = set[bytes]()

    def __bool__(self) -> bool:
        return bool(self._unpolished or self._unrounded)

    def add(self, plan: TablePlan, is_polished: bool = False) -> None:
        if (key := plan.sites.tobytes()) not in self._seen:
            self._seen.add(key)
            self._unpolished += [plan] * (not is_polished)
            self._unrounded += [plan] * bool(self._rounds and not plan.excess and not plan.is_whole)

    def prune(self, value: float) -> None:
        """No whole plan costs less than the split one on its sites."""
        self._unrounded = [plan for plan in self._unrounded if plan.value < value]
        for waiting in (self._unpolished, self._unrounded):
            waiting.sort(key=lambda plan: plan.rank, reverse=True)
            del waiting[:-_MOST_WAITING]

    def follow(self, search: SplitSearch, rules: Rules, value: float, work: int) -> list[TablePlan]:
        random, plans = np.random.default_rng(rules.stream), []
        while self and search.work < work and not self._budget.spent():
            if self._unpolished:
                plans.append(search.polish(self._unpolished.pop(), rules.pool))
                self.add(plans[-1], is_polished=True)
                self.prune(value)
            if self._unrounded:
                plans.append(rounded(self._table, self._unrounded.pop(), random, self._budget))
                search.work += rounding_work(plans[-1])
                value = value if plans[-1].excess else min(value, plans[-1].value)
        return plans
