"""The searches that run side by side. Each goes on from round to round, and reports its best."""

import numpy as np

from geochps.solver.capacity.cost_table import CostTable, Nearness, TablePlan
from geochps.solver.capacity.polish.annealing import anneal
from geochps.solver.capacity.polish.promise_search import split_search
from geochps.solver.harmony.rules import Rules
from geochps.solver.model.budget import Budget

_HOT, _COLD = 0.5, 0.03
_WORK_PER_SITE, _GROWTH, _MOST_GROWTH = 3_000_000, 0.7, 10
_HEATS_PER_ROUND = 4


class SplitImproviser:
    """Improves one harmony for one round."""

    def __init__(self, table: CostTable, near: Nearness, budget: Budget) -> None:
        self._table, self._near, self._budget = table, near, budget
        self.plan: TablePlan | None = None  # None when it needs a new start

    def restart(self, plan: TablePlan, number: int) -> None:
        self.plan = plan

    def improvise(self, rules: Rules, toll: float, work: int) -> list[TablePlan]:
        assert self.plan is not None
        search = split_search(self._table, self._near, self._budget, toll)
        plan, self.plan = search.polish(self.plan, rules.pool), None
        while search.work < work and not self._budget.spent():
            plan = search.improvise(plan, rules)
        return [plan]


class WholeImproviser(SplitImproviser):
    """Heats one harmony and cools it over many rounds; the later the start, the slower."""

    def restart(self, plan: TablePlan, number: int) -> None:
        self.plan = plan._replace(price=np.zeros(len(plan.price)))
        self._length = _WORK_PER_SITE * len(plan.sites) * min(number**_GROWTH, _MOST_GROWTH)
        self._done, self._best = 0, list[TablePlan]()

    def improvise(self, rules: Rules, toll: float, work: int) -> list[TablePlan]:
        assert self.plan is not None
        plan, earlier = self.plan, self._best
        for _ in range(_HEATS_PER_ROUND):
            heat = _HOT * (_COLD / _HOT) ** (self._done / self._length)
            plan, best = anneal(
                self._table, self._near, rules, plan, heat, work // _HEATS_PER_ROUND
            )
            self._done += work // _HEATS_PER_ROUND
            if not self._best or best.rank < self._best[0].rank:
                self._best = [best]
        self.plan = plan if self._done < self._length else None
        return self._best if self._best is not earlier else []


def is_unlimited(table: CostTable) -> bool:
    return bool((table.capacity >= table.load.sum()).all())


def has_large_points(table: CostTable, whole: bool, open_count: int) -> bool:
    """Whether single points matter, so that a split plan is a poor guide to a whole one."""
    each = len(table.load) / open_count
    if not whole or not table.load.any():
        return is_unlimited(table) and each <= 50
    usual_share = (table.load**2).sum() / table.load.sum() ** 2 * open_count
    return each <= 50 or usual_share > 0.04 * max(each / 200, 1.0) ** 0.5
