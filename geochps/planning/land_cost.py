"""What it costs to keep new sites to some land: the plan beside the best one anywhere."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from geochps.planning.terms.question import Question
from geochps.solver import Budget, NoPlanError, Solution, solve


class LandCost(NamedTuple):
    kinds: tuple[str, ...]
    candidates: int
    candidates_anywhere: int
    objective_anywhere: float
    cost_share: float | None  # None where building anywhere would cost nothing
    proved: bool
    cost_share_least: float  # what the two bounds allow
    cost_share_most: float | None


def land_cost(
    question: Question, solution: Solution, p: int | None, seed: int, budget: Budget
) -> LandCost | None:
    """The search starts from the plan, so a search that is cut short understates the cost."""
    study, sense, best = question.study, question.goal.sense, solution
    if study.off_land is None:
        return None
    everywhere = replace(study, allowed=study.allowed.followed_by(study.off_land))
    if p != 0 and len(everywhere.candidates) > len(study.candidates):
        best, problem = (
            replace(solution, optimal=False, bound=None),
            replace(question, study=everywhere).problem,
        )
        with suppress(NoPlanError):
            best = solve(problem, p, question.search(seed), budget, solution.sites)
    constant = question.constant(question.weights)

    def share(on_land: float | None, anywhere: float | None) -> float | None:
        if on_land is None or anywhere is None:
            return None
        loss, whole = max(sense * (on_land - anywhere), 0.0), anywhere + constant
        return loss / whole if whole > 0 else None if loss else 0.0

    objective = sense * min(sense * solution.objective, sense * best.objective)
    return LandCost(
        study.request.land.kinds,
        len(study.candidates),
        len(everywhere.candidates),
        objective + constant,
        share(solution.objective, objective),
        bool(solution.optimal and best.optimal),
        share(solution.bound, objective) or 0.0,
        0.0 if best is solution else share(solution.objective, best.bound),
    )


def land_notes(costs: Sequence[LandCost | None]) -> list[str]:
    """How many candidates remain, and what that costs one plan or the plans of a sweep."""
    if not (lands := [land for land in costs if land]):
        return []
    return [
        f"{lands[0].candidates:,} of the {lands[0].candidates_anywhere:,} candidates are on or "
        f"beside {' or '.join(lands[0].kinds)} land.",
        _cost_text(lands),
    ]


def _cost_text(lands: list[LandCost]) -> str:
    """It says only what the bounds support."""
    if any(land.cost_share is None for land in lands):
        return "Building anywhere would bring the objective down to 0."
    least = f"{min(land.cost_share_least for land in lands):.1%}"
    mosts = [land.cost_share_most for land in lands if land.cost_share_most is not None]
    if len(mosts) < len(lands):
        amount = f"{least} or more"
    else:
        amount = " to ".join(dict.fromkeys([least, f"{max(mosts):.1%}"]))
    return f"Keeping to that land costs {amount} against the best plan for building anywhere."
