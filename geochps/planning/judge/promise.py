"""What a service level costs: the plan beside the best one that need not keep it."""

from typing import NamedTuple

from geochps.planning.judge.assessment import Assessment, assess
from geochps.planning.judge.proof import proof_of
from geochps.planning.judge.service import Service
from geochps.planning.terms.question import Question
from geochps.solver import Budget, NoPlanError, Solution, solve


class PromiseCost(NamedTuple):
    """In the objective's own unit. With no bound, there is no most."""

    objective_without: float
    share_without: float | None  # within reach, in that plan
    cost: float
    cost_least: float  # what the two bounds allow
    cost_most: float | None
    cost_proved: bool


def promise_cost(
    plan: Assessment, solution: Solution, p: int | None, seed: int, budget: Budget
) -> PromiseCost | None:
    """The search starts from the plan, so a search that is cut short understates the cost."""
    question = plan.question
    if question.request.capacity.service is None or budget.interrupted:
        return None
    free = Question(question.study.asked(service=None), question.column)
    try:
        best = solve(free.problem, p, free.search(seed), budget, solution.sites)
    except NoPlanError:
        return None
    rival = assess(free, Service(best), budget, weighs_sites=False)
    own, other = proof_of(plan, solution, solution), proof_of(rival, best, best)
    better = min(plan, rival, key=lambda each: each.objective)
    return PromiseCost(
        better.objective,
        better.share_within,
        plan.objective - better.objective,
        0.0 if own.bound is None else max(own.bound - better.objective, 0.0),
        None if other.bound is None else max(plan.objective - other.bound, 0.0),
        own.optimal and other.optimal,
    )
