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


def land_cost(
    question: Question, solution: Solution, p: int | None, seed: int, budget: Budget
) -> LandCost | None:
    """The search starts from the plan, so a search that is cut short understates the cost."""
    study, sense, best = question.study, question.goal.sense, solution
    if study.off_land is None:
        return None
    anywhere = replace(study, candidates=study.candidates.followed_by(study.off_land))
    if p != 0 and len(study.off_land):
        best, problem = replace(solution, optimal=False), replace(question, study=anywhere).problem
        with suppress(NoPlanError):
            best = solve(problem, p, question.search(seed), budget, solution.sites)
    loss = max(sense * (solution.objective - best.objective), 0.0)
    objective = float(solution.objective - sense * loss) + question.constant(question.weights)
    share = loss / objective if objective else None if loss else 0.0
    counts = len(study.candidates), len(anywhere.candidates)
    is_proved = bool(solution.optimal and best.optimal)
    return LandCost(study.request.land.kinds, *counts, objective, share, is_proved)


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
    shares = [land.cost_share for land in lands if land.cost_share is not None]
    if len(shares) < len(lands):
        return "Building anywhere would bring the objective down to 0."
    amount = " to ".join(dict.fromkeys(f"{share:.1%}" for share in (min(shares), max(shares))))
    best = "the best plan" if all(land.proved for land in lands) else "the best plan found"
    return f"Keeping to that land costs {amount} against {best} for building anywhere."
