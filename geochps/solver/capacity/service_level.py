"""Plans under a service level; and if none keeps it, the best share that can be served in reach."""

import math
from dataclasses import replace

import numpy as np

from geochps.arrays import Ints
from geochps.errors import InputError
from geochps.solver.capacity.capacitated_search import CapacitatedSearch
from geochps.solver.combined_costs import LimitedCosts, Misses
from geochps.solver.model.budget import Budget
from geochps.solver.model.incumbent import reporting_from
from geochps.solver.model.no_plan import NoPlanError
from geochps.solver.model.problem import Problem
from geochps.solver.model.search import Search
from geochps.solver.model.solution import SearchResult
from geochps.solver.model.terms import Terms
from geochps.solver.plain_search import plain_search

_ROUNDING, _MOST_COVERING_SITES = 1e-11, 200


def solve_with_service(
    problem: Problem, p: int | None, search: Search, budget: Budget, start: Ints
) -> SearchResult:
    service, q = problem.terms.service, len(problem.existing)
    assert service is not None
    covering, most = _coverage(problem, p, search, budget.share(0.2))
    solver, refusal = CapacitatedSearch(problem, search, budget), None
    if most >= service - _ROUNDING:
        try:
            return solver.solve(p, start if len(start) else covering)
        except NoPlanError as error:
            refusal = error
    best, share, bound = _best_share(problem, p, search, budget, covering, most)
    if refusal and share >= service - _ROUNDING:
        return solver.solve(p, best[best >= q] - q, known=best)
    raise _refusal(service, share, min(bound, most), p)


def _coverage(
    problem: Problem, p: int | None, search: Search, budget: Budget
) -> tuple[Ints, float]:
    """Candidates that bring most within reach, whatever the other terms, and a bound on that."""
    terms, q, total = problem.terms, len(problem.existing), problem.weights.sum()
    plain = problem.measured_by(terms.within_costs)
    is_near = plain.least_cost <= (terms.within or 0.0)
    none, most = np.empty(0, np.int64), float(problem.weights[is_near].sum() / total)
    if p is None or p > _MOST_COVERING_SITES or not most or not (p or q):
        return none, most
    covering = replace(search, objective="coverage", within=terms.within, prove=False)
    try:
        with reporting_from(None):
            found = plain_search(plain, min(p, len(problem.candidates)), covering, budget, none)
    except InputError:  # there is no memory for it
        return none, most
    return found.facilities[q:] - q, most if found.bound is None else min(found.bound / total, most)


def _best_share(
    problem: Problem, p: int | None, search: Search, budget: Budget, covering: Ints, most: float
) -> tuple[Ints, float, float]:
    """The plan that serves most within reach under all other terms, its share, and a bound."""
    terms, total = problem.at_sizes().terms, problem.weights.sum()
    assert terms.within is not None
    misses = Misses(terms.within_costs or problem.costs, terms.within)
    kept = Terms(
        *(terms.capacity, terms.load, terms.split, terms.max_trip),
        close=0 if search.goal.priced else terms.close,
        keep=terms.keep,
        handling_cost=None if terms.handling_cost is None else 0 * terms.handling_cost,
        limit_costs=terms.limit_costs or problem.costs,
        customer=terms.customer,
        plot=terms.plot,
        require=terms.require,
    )
    routed = LimitedCosts(misses, problem.costs, float(np.finfo(float).max) / 2)
    missing = Problem(routed, problem.weights, problem.existing, problem.candidates, kept)
    solver, q = CapacitatedSearch(missing, search, budget), len(problem.existing)
    reached, found = problem.weights[np.isfinite(problem.least_cost)].sum(), None
    with reporting_from(None):
        if not kept.close and q + len(covering):
            found = solver.allocate(np.append(np.arange(q), q + covering), in_part=False)
        if (
            found
            and found.objective is not None
            and (reached - found.objective) / total >= most - _ROUNDING
        ):
            return found.facilities, (reached - found.objective) / total, most
        found = solver.solve(p, covering)
    assert found.objective is not None
    assert found.bound is not None
    return found.facilities, (reached - found.objective) / total, (reached - found.bound) / total


def _percent(share: float, is_upper: bool = False) -> str:
    """Never on the wrong side of the share, and so never the promise itself if that is missed."""
    steps = math.ceil(1e4 * share - 1e-7) if is_upper else math.floor(1e4 * share + 1e-7)
    return f"{steps / 100:g}%"


def _refusal(service: float, share: float, bound: float, p: int | None) -> NoPlanError:
    goal = f"serves {100 * service:.10g}% of the demand from `within` reach"
    is_proved, best = bound <= share + _ROUNDING, _percent(share)
    verdict = f"No plan exists that {goal}; that is proved."
    if bound >= service - _ROUNDING:
        verdict = f"No plan was found that {goal}, though one may exist."
    best_share = f"The best share is {best}, which is proved."
    if not is_proved:
        best_share = f"The best share found is {best}; no plan passes {_percent(bound, True)}."
    remedy = f"Lower `service`, or raise `within`{' or `p`' * (p is not None)}."
    return NoPlanError(
        f"{verdict} {best_share} {remedy}",
        best_share=float(share),
        best_share_proved=bool(is_proved),
    )
