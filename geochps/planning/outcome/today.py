"""The network as it stands, against which every plan is measured."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geochps import solver
from geochps.arrays import Ints
from geochps.solver import Allocation, Budget, NoPlanError, Problem, Search, Solution

_ROUNDING = 1e-9


class Shortfall(NamedTuple):
    """The load that some sites leave unserved within their limits."""

    load: float
    split_would_do: bool = False  # they have the room, but whole points were not found to fit


class Today(NamedTuple):
    """Who is served by the existing sites alone.

    Where they cannot serve everyone within the limits, figures for only the part that they can
    serve would flatter them. Then each point goes to its cheapest site, whatever the limits.
    """

    allocation: Allocation
    objective: float | None = None  # None with no existing site, or when the limits are ignored
    shortfall: Shortfall | None = None
    ignores_limits: bool = False


def assess_today(problem: Problem, search: Search, budget: Budget) -> Today:
    existing = np.arange(len(problem.existing))
    if problem.is_plain(search.goal) or not len(existing):
        allocation = problem.allocation(existing[:0])
        if not len(existing):
            return Today(allocation)
        return Today(allocation, problem.objective(search, problem.trips(allocation)))
    service = serve_from(existing, problem, search, budget)
    if isinstance(service, Solution):
        assert service.allocation is not None
        lacking = _lacking_capacity(problem, existing)  # which coverage can live with
        return Today(service.allocation, service.objective, Shortfall(lacking) if lacking else None)
    unlimited = replace(problem, terms=replace(problem.terms, capacity=None, max_trip=None))
    cheapest = solver.allocate(unlimited, search, existing, budget).allocation
    assert cheapest is not None
    return Today(cheapest, None, service, ignores_limits=True)


def as_it_stands(problem: Problem, search: Search, budget: Budget) -> Solution:
    """Today's sites as a plan. Where they cannot serve everyone, they serve what the limits allow.

    No bound is given then: an allocation that serves less has a smaller objective.
    """
    try:
        return solver.solve(problem, 0, search, budget)
    except NoPlanError:
        served = solver.allocate(problem, search, np.arange(len(problem.existing)), budget)
        assert served.allocation is not None
        if not problem.weights[served.allocation.point].any():
            raise
    warning = "There is no bound, since part of the demand has no site."
    stopped = "stalled" if served.stopped == "proved" else served.stopped
    return replace(served, bound=None, optimal=False, stopped=stopped, warnings=(warning,))


def serve_from(
    facilities: Ints, problem: Problem, search: Search, budget: Budget
) -> Solution | Shortfall:
    """The best allocation to just these facilities under the terms, or by how much they fail."""
    terms = problem.terms
    if search.goal.needs_reach:  # Leaving demand out is then part of the plan.
        return solver.allocate(problem, search, facilities, budget)
    if terms.max_trip is None and (lacking := _lacking_capacity(problem, facilities)):
        return Shortfall(lacking)
    solution = solver.allocate(problem, search, facilities, budget)
    if _serves_all(solution):
        return solution
    if terms.capacity is None or terms.split:
        return Shortfall(solution.shortfall)
    # What is left over when points may be shared is a fact, and no luck of the packing.
    shared = replace(problem, terms=replace(terms, split=True))
    if _serves_all(least := solver.allocate(shared, search, facilities, budget)):
        return Shortfall(solution.shortfall, split_would_do=True)
    return Shortfall(least.shortfall)


def load_text(load: float) -> str:
    return f"{load:,.0f}" if load >= 1000 else f"{load:.4g}"


def _serves_all(solution: Solution) -> bool:
    return not solution.shortfall and not solution.unserved_weight


def _lacking_capacity(problem: Problem, facilities: Ints) -> float:
    terms = problem.terms
    if terms.capacity is None:
        return 0.0
    load = float((problem.weights if terms.load is None else terms.load).sum())
    lacking = load - float(terms.capacity[facilities].sum())
    return lacking if lacking > _ROUNDING * load else 0.0
