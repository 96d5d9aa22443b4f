"""The p-median: minimise the sum of w(i) * d(i, nearest open site)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

if TYPE_CHECKING:
    from geochps.arrays import Floats, Ints
    from geochps.solver.methods import Job
    from geochps.solver.model.budget import Budget
    from geochps.solver.model.capped_problem import Capped
    from geochps.solver.model.incumbent import Incumbent
    from geochps.solver.model.problem import Problem


@dataclass(frozen=True)
class Median:
    """The other objectives derive from it, and say only where they differ."""

    within: float | None = None

    name: ClassVar[str] = "median"
    meaning: ClassVar[str] = "the least mean trip"
    sense: ClassVar[int] = 1  # -1 where more is better
    needs_reach: ClassVar[bool] = False
    is_sum: ClassVar[bool] = True  # over the points, so that a constant may come off each
    priced: ClassVar[bool] = False  # whether site costs count, and p is only an upper limit
    # The terms that it can keep.
    terms: ClassVar[tuple[str, ...]] = (
        "capacity",
        "max_trip",
        "supply",
        "close",
        "customer_column",
        "plots",
        "require",
        "service",
    )
    methods: ClassVar[tuple[str, ...]] = ("hybrid", "ghs", "drezner", "berman-simchi-levi")

    def score(self, weights: Floats, trips: Floats) -> float:
        return float((weights * trips).sum())

    def figure(self, value: float, total_weight: float) -> float:
        """A score, or a change in one, as people read it."""
        return value / total_weight

    def search(self, job: Job, start: Ints, budget: Budget) -> Incumbent:
        """The best plan found for the problem's capped form, and a bound on that form."""
        return job.least_sum(start, budget)

    def merit(self, problem: Capped, sites: Ints) -> float:
        """What `search` minimises."""
        return problem.value(problem.serving(sites).cost)

    def score_at(self, merit: float, total_weight: float) -> float:
        """The score of a plan of that merit. It turns a bound on the one into one on the other."""
        return merit

    def leeway(self, problem: Problem, value: float, share: float) -> tuple[Capped, float]:
        """A capped form, and a rise in its value under which a score loses less than `share`."""
        return problem.capped(self.within), share * value

    def priority(self, trips: Floats, weights: Floats) -> Floats:
        """What is minimised ahead of the total cost, for each row of trips."""
        return trips @ weights
