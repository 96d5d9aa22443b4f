"""The split search under a service level.

From a plan that just keeps the promise, nearly every cheaper neighbour breaks it. So the polish
first trades money for reach at a toll, and then returns to the promise from where that ends.
"""

import numpy as np

from geochps.arrays import Floats, Ints
from geochps.solver.capacity.cost_table import FIT, CostTable, Nearness, TablePlan
from geochps.solver.capacity.polish.site_moves import Moves
from geochps.solver.capacity.polish.split_points import SplitSearch
from geochps.solver.capacity.polish.transport import at_toll, transport
from geochps.solver.harmony.rules import Rules
from geochps.solver.model.budget import Budget

_FINES = 1.5, 5.0, 100.0  # in tolls, for each unit of weight past the allowance


class PromiseSearch(SplitSearch):
    nearby = 64

    def __init__(self, table: CostTable, near: Nearness, budget: Budget, toll: float) -> None:
        """`toll` is the bound's, or 0 while it has none."""
        super().__init__(table, near, budget)
        self._usual, self._factor, self._toll, self._slopes = toll, 1.0, toll, (toll, toll)

    def polish(self, plan: TablePlan, pool: Ints) -> TablePlan:
        promise = self._table.promise
        usual = self._usual or plan.toll or (plan.value or 1.0) / promise.weight
        toll = self._toll = self._factor * usual
        self._slopes = toll, toll
        best, moved = plan, super().polish(self._tried(plan.sites, plan.price), pool)
        for fine in _FINES:
            self._slopes = 0.0, fine * toll
            exact, work = transport(self._table, moved.sites, self._budget, moved.price, toll)
            best = min(best, exact, key=lambda each: each.rank)
            self.work += work
            if fine > _FINES[0] and moved.outside <= FIT * promise.allowance:
                return best
            moved = super().polish(moved, pool)
        return min(best, self.allocate(moved.sites, moved.price), key=lambda each: each.rank)

    def improvise(self, plan: TablePlan, rules: Rules) -> TablePlan:
        self._factor = float(np.exp(np.random.default_rng(rules.stream).uniform(-0.5, 0.5)))
        return super().improvise(plan._replace(toll=plan.toll or self._usual), rules)

    def _tried(self, sites: Ints, guess: Floats) -> TablePlan:
        plan, work = at_toll(self._table, sites, self._budget, guess, self._toll)
        self.work += work
        return plan

    def _fine(self, outside: Floats | float) -> Floats:
        over = outside - self._table.promise.allowance
        return np.maximum(self._slopes[0] * over, self._slopes[1] * over)

    def _merit(self, plan: TablePlan) -> float:
        return plan.value + float(self._fine(plan.outside))

    def _expected(self, plan: TablePlan, moves: Moves) -> Floats:
        fined = self._fine(plan.outside + moves.outside) - self._fine(plan.outside)
        return moves.change - plan.toll * moves.outside + fined


def split_search(table: CostTable, near: Nearness, budget: Budget, toll: float) -> SplitSearch:
    if table.has_promise:
        return PromiseSearch(table, near, budget, toll)
    return SplitSearch(table, near, budget)
