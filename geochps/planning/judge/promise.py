"""What a service level costs: the plan beside the best one that need not keep it."""

from dataclasses import replace
from typing import NamedTuple

from geochps.planning.judge.assessment import assess
from geochps.planning.judge.service import Service
from geochps.planning.terms.question import Question
from geochps.solver import Budget, NoPlanError, Solution, solve
from geochps.solver.model.incumbent import reporting_from


class PromiseCost(NamedTuple):
    """In the objective's own unit. With no bound, there is no most."""

    objective_without: float
    share_without: float | None  # within reach, in that plan
    cost: float
    cost_least: float  # what the two bounds allow
    cost_most: float | None
    cost_proved: bool


def priced_promise(
    question: Question, solution: Solution, p: int | None, seed: int, budget: Budget
) -> tuple[Solution, PromiseCost | None]:
    """The plan and what its promise costs. A search without the promise may find a better plan
    that keeps it all the same, which then takes its place."""
    if (promised := question.request.service) is None or budget.interrupted:
        return solution, None
    best, share = solution, solution.within_share
    if not solution.is_slack:
        free = Question(question.study.asked(service=None), question.column)
        try:
            with reporting_from(None):
                best = solve(free.problem, p, free.search(seed), budget, solution.sites)
        except NoPlanError:
            return solution, None
        share = assess(free, Service(best), budget, weighs_sites=False).share_within
    is_no_worse = best.objective <= solution.objective and (share or 0) >= promised
    if is_no_worse and not (solution.optimal or solution.is_slack):
        bounds = [x for x in (solution.bound, best.bound) if x is not None]
        stopped = best.stopped if best.optimal else solution.stopped
        solution = replace(
            best,
            bound=best.bound if best.optimal else max(bounds, default=None),
            stopped=stopped,
            seconds=solution.seconds + best.seconds,
            within_share=share,
        )
    least = min(best.objective, solution.objective)
    return solution, PromiseCost(
        least + question.constant(question.weights),
        share if best.objective < solution.objective else solution.within_share,
        solution.objective - least,
        0.0 if solution.bound is None else max(solution.bound - least, 0.0),
        None if best.bound is None else max(solution.objective - best.bound, 0.0),
        solution.optimal and best.optimal,
    )
