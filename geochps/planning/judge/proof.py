"""How good a plan is known to be."""

import math
from typing import NamedTuple

from geochps.planning.judge.assessment import Assessment
from geochps.solver import Solution

_ROUNDING = 1e-12


class Proof(NamedTuple):
    bound: float | None  # no allowed plan has a better objective
    gap: float | None
    optimal: bool
    stopped: str


def proof_of(plan: Assessment, own: Solution, searched: Solution) -> Proof:
    """What a search proved, held against its own plan or any other that it was allowed."""
    objective, bound = plan.objective, searched.bound
    if bound is None:
        return Proof(None, None, False, searched.stopped)
    if searched.optimal and math.isclose(own.objective, bound, rel_tol=_ROUNDING):
        return Proof(objective, 0.0, True, searched.stopped)
    bound += plan.question.constant(plan.question.weights)
    gap = abs(objective - bound) / objective if objective else math.inf
    return Proof(bound, gap, False, searched.stopped)
