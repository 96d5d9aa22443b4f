"""The numbers that the solver accepts. Within this range its sums cannot overflow."""

from dataclasses import replace

import numpy as np

from geochps.arrays import Floats, greatest_finite
from geochps.errors import InputError
from geochps.solver.model.cost_sources import Costs
from geochps.solver.model.problem import Problem
from geochps.solver.model.search import Search

GREATEST = 1e15
# Smaller numbers may occur, but not as the greatest of their kind.
LEAST_GREATEST = 1e-15
_LIMIT = GREATEST * (1 + 1e-6)  # The slack admits GREATEST as float32 holds it.
_APART = 1e3  # times the usual cost, from where a number is no longer one of the costs


def _check_greatest(greatest: float, kind: str, where: str, remedy: str) -> None:
    if greatest > _LIMIT:
        raise InputError(f"{where} is {greatest:g}, and a {kind} may be at most 1e15. {remedy}")
    if 0 < greatest < LEAST_GREATEST:
        raise InputError(f"Every {kind} is below 1e-15. Give them in a smaller unit.")


def _check_cost(greatest: float, where: str) -> None:
    remedy = "If it marks no route, use inf or leave the link out; otherwise use a larger unit."
    _check_greatest(greatest, "cost", where, remedy)


def read_markers(costs: Floats) -> tuple[Floats, list[str]]:
    """A copy with inf for markers of no route, such as 1e30, and a note that says so.

    Costs that merely run past the limit, in too small a unit, are no markers, and stay.
    """
    if greatest_finite(costs) <= _LIMIT:
        return costs, []
    marked = (costs > _LIMIT) & (costs < np.inf)
    least, most = float(costs[marked].min()), float(costs[marked].max())
    usual = costs[(costs > 0) & (costs <= _LIMIT)]
    if least < most and (not len(usual) or least < _APART * float(np.median(usual))):
        return costs, []
    count = f"{marked.sum():,} costs" if marked.sum() > 1 else "1 cost"
    size = f"{least:g}" if least == most else f"{least:g} or more"
    note = f"took {count} of {size} to mean that there is no route."
    return np.where(marked, np.inf, costs), [note]


def check_costs(matrix: Floats, name: str = "costs") -> None:
    """Refuse a matrix that is out of range, naming the cell."""
    greatest = greatest_finite(matrix)
    row, column = divmod(int((matrix == greatest).argmax()), matrix.shape[1])
    _check_cost(greatest, f"{name}[{row}, {column}]")


def check_weights(weights: Floats, name: str = "weights") -> None:
    if len(weights):
        where = f"{name}[{weights.argmax()}]"
        _check_greatest(float(weights.max()), "weight", where, "Use a larger unit.")


def check_problem(problem: Problem) -> None:
    _check_cost(problem.costs.greatest, "The greatest cost")
    greatest = float(np.max(problem.weights, initial=0))
    _check_greatest(greatest, "weight", "The greatest weight", "Use a larger unit.")


def reach_in(costs: Costs, within: float) -> float:
    """One that takes in the costs that differ from `within` only by rounding.

    A float32 of 0.1 is above 0.1, and one of 0.7 is below 0.7: each means what it is printed as.
    """
    printed = float(str(within)) if isinstance(within, np.floating) else 0.0
    return costs.widened(max(float(within), printed))


def with_reach(problem: Problem, search: Search) -> Search:
    if search.within is None:
        return search
    return replace(search, within=reach_in(problem.costs, search.within))
