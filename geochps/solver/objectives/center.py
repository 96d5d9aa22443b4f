"""The p-center: minimise the greatest d(i, nearest open site). Ties go to the least mean trip."""

from __future__ import annotations

from typing import TYPE_CHECKING

from geochps.solver.objectives.median import Median

if TYPE_CHECKING:
    from geochps.arrays import Floats, Ints
    from geochps.solver.methods import Job
    from geochps.solver.model.budget import Budget
    from geochps.solver.model.capped_problem import Capped
    from geochps.solver.model.incumbent import Incumbent
    from geochps.solver.model.problem import Problem


class Center(Median):
    name, meaning = "center", "the least worst trip"
    terms = ("require",)
    is_sum = False
    methods = ("hybrid", "drezner", "berman-simchi-levi")

    def score(self, weights: Floats, trips: Floats) -> float:
        return float(trips.max(initial=0.0))

    def figure(self, value: float, total_weight: float) -> float:
        return value

    def search(self, job: Job, start: Ints, budget: Budget) -> Incumbent:
        from geochps.solver.center.center_search import search_center

        return search_center(job, start, budget)

    def merit(self, problem: Capped, sites: Ints) -> float:
        return problem.worst(sites)

    def leeway(self, problem: Problem, value: float, share: float) -> tuple[Capped, float]:
        # The worst trip grows by under that share exactly if nobody falls out of that much reach.
        capped = problem.capped(value * (1 + share))
        return capped, 0.5 * capped.weight[capped.weight > 0].min()

    def priority(self, trips: Floats, weights: Floats) -> Floats:
        return trips.max(axis=1)
