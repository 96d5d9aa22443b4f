"""Arrays in, a solution and a bound out. Knows no geography.

Names load on first use, so that importing `options` or `solution` does not wait for numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from geochps.solver.budget import Budget
    from geochps.solver.costs import nearest
    from geochps.solver.options import GhsParameters, Search
    from geochps.solver.problem import Problem, score
    from geochps.solver.questions import opening_order, what_if
    from geochps.solver.solution import Solution
    from geochps.solver.solving import solve

__all__ = [
    "Budget",
    "GhsParameters",
    "Problem",
    "Search",
    "Solution",
    "nearest",
    "opening_order",
    "score",
    "solve",
    "what_if",
]
_MODULES = ("options", "solution", "budget", "costs", "problem", "solving", "questions")


def __getattr__(name: str) -> Any:
    if name in __all__:
        for module in _MODULES:
            if found := getattr(import_module(f"{__name__}.{module}"), name, None):
                return found
    raise AttributeError(name)
