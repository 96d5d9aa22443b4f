"""The user's own sites, scored and set beside the best plan of as many."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from geochps.errors import InputError
from geochps.planning.outcome.today import load_text, serve_from
from geochps.planning.result import Result
from geochps.solver import (
    Budget,
    NoPlanError,
    Problem,
    Search,
    Solution,
    best_closures,
    score,
    solve,
)

_ROUNDING = 1e-12


def assess_proposal(problem: Problem, count: int, search: Search, budget: Budget) -> Solution:
    """The best service from the first `count` candidates and the existing sites, under terms.

    If sites are to close, those that suit the proposal best are chosen.
    """
    terms, every = problem.terms, np.arange(len(problem.existing) + count)
    facilities = best_closures(problem, search, every, budget)
    service = serve_from(facilities, problem, search, budget)
    if isinstance(service, Solution):
        return service
    names = {"capacity": "their capacities", "max_trip": "the `max_trip` limit"}
    limits = " and ".join(text for term, text in names.items() if term in terms.in_force)
    left = f"a load of {load_text(service.load)} unserved"
    if service.split_would_do:
        raise InputError(
            f"No way was found for the proposed and existing sites to take every point whole "
            f"within {limits}: the best leaves {left}. With `split` they can serve it all."
        )
    raise InputError(
        f"The proposed and existing sites cannot serve all of the demand within {limits}: "
        f"any allocation leaves {left}. Propose more sites, or ease the limit."
    )


def best_to_compare(
    problem: Problem, own: Solution, count: int, search: Search, budget: Budget
) -> Solution:
    """The search's plan, unless it did not come up to the proposal."""
    try:
        best = solve(problem, count, search, budget, own.sites)
    except NoPlanError:
        warning = "No other plan was found, so there is no bound."
        return replace(own, bound=None, optimal=False, stopped="stalled", warnings=(warning,))
    if search.goal.sense * (best.objective - own.objective) <= 0:
        return best
    return replace(with_proof_of(best, own), warnings=best.warnings)


def scored_proposal(problem: Problem, nodes: list[int], search: Search, best: Solution) -> Solution:
    """The proposal where each point goes to its nearest site."""
    sites = np.array(nodes, np.intp)
    objective, allocation = score(problem, search, sites), problem.allocation(sites)
    return replace(best, sites=nodes, objective=objective, allocation=allocation)


def with_proof_of(best: Solution, own: Solution) -> Solution:
    """The proposal, with the bound that the search for the best plan proved."""
    optimal = best.bound is not None and math.isclose(best.bound, own.objective, rel_tol=_ROUNDING)
    return replace(
        own,
        bound=own.objective if optimal else best.bound,
        optimal=optimal,
        stopped=best.stopped,
        warnings=tuple(f"In the search for the best plan: {text}" for text in best.warnings),
    )


def comparison(objective: float, best: Result) -> dict[str, Any]:
    summary = best.summary
    larger = max(objective, summary["objective"])
    return {
        "best_objective": summary["objective"],
        "shortfall": abs(objective - summary["objective"]) / larger if larger else 0.0,
        "best_sites": summary["sites"],
        "best_closed": [site["label"] for site in summary["existing"] if site["closed"]],
        "best_stopped": summary["stopped"],
    }
