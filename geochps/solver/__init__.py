"""The solver. Takes costs, weights, sites and terms as arrays, and knows no geography.

Gives the sites to open, who serves whom, and a bound. Names load on first use, so that checking
a request does not wait for numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from geochps.solver.closures import best_closures
    from geochps.solver.entry import allocate, solve
    from geochps.solver.harmony.ghs_parameters import GhsParameters
    from geochps.solver.model.allocation import Allocation
    from geochps.solver.model.budget import Budget
    from geochps.solver.model.cost_sources import nearest
    from geochps.solver.model.no_plan import NoPlanError
    from geochps.solver.model.problem import Problem
    from geochps.solver.model.search import Search
    from geochps.solver.model.solution import Solution
    from geochps.solver.model.terms import Terms
    from geochps.solver.sensitivity import SiteWorth, site_worth

__all__ = [
    "Allocation",
    "Budget",
    "GhsParameters",
    "NoPlanError",
    "Problem",
    "Search",
    "SiteWorth",
    "Solution",
    "Terms",
    "allocate",
    "best_closures",
    "nearest",
    "site_worth",
    "solve",
]
_MODEL = "search solution no_plan terms budget allocation cost_sources problem"
_MODULES = (*(f"model.{name}" for name in _MODEL.split()), "entry", "sensitivity", "closures")


def __getattr__(name: str) -> Any:
    if name in __all__:
        for module in _MODULES:
            if found := getattr(import_module(f"{__name__}.{module}"), name, None):
                return found
    raise AttributeError(name)
