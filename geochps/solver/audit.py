"""Check a search's result against the problem as it was stated, trusting none of its figures."""

import math

import numpy as np

from geochps.arrays import Bools, Floats, Ints, differs_in_group
from geochps.solver.model.allocation import Allocation
from geochps.solver.model.problem import Problem
from geochps.solver.model.solution import SearchResult
from geochps.solver.objectives.median import Median

_ROUNDING = 1e-9


def audit(problem: Problem, goal: Median, result: SearchResult) -> tuple[Allocation, float]:
    """Who serves whom, and the objective. Raises AssertionError if the search is at fault."""
    claimed, bound = result.objective, result.bound
    _check_plots(problem, result)
    problem, facilities = problem.built(result.facilities, result.sizes)
    if result.flows is None:
        lines = nearest_lines(problem, goal, facilities)
    else:
        lines = _routed(problem, goal, facilities, *result.flows)
    _require(keeps_limits(problem, goal, lines), "it breaks a limit")
    objective = objective_of(problem, goal, facilities, lines)
    if claimed is None:
        _require(bound is None, "it has a bound and no objective")
        return lines, objective
    _require(not left_out(problem, goal, lines).any(), "it leaves demand out")
    slack = _ROUNDING * (problem.weights.sum() if goal.needs_reach else objective)
    _require(abs(claimed - objective) <= slack, f"it scores {objective!r}, not {claimed!r}")
    _require(bound is None or goal.sense * (bound - claimed) <= 100 * slack, "it beats its bound")
    return lines, objective


def _check_plots(problem: Problem, result: SearchResult) -> None:
    facilities = result.facilities
    plots, hosts = (
        problem.plots[facilities[facilities >= len(problem.existing)]],
        problem.hosts[facilities],
    )
    _require((np.bincount(plots[plots >= 0]) < 2).all(), "it builds twice on one plot")
    _require(np.isin(hosts[hosts >= 0], facilities).all(), "it enlarges a site that it closes")
    if result.sizes is not None and problem.terms.sizes is not None:
        _require(np.array_equal(result.sizes >= 0, problem.is_sized[facilities]), "a size is amiss")


def check_count(problem: Problem, goal: Median, facilities: Ints, p: int | None) -> None:
    """A plan that was solved for opens what it must, and opens and closes no more than it may."""
    _require(
        problem.is_required[facilities].sum() == problem.is_required.sum(),
        "it lacks a required site",
    )
    terms, closed = problem.terms, np.setdiff1d(np.arange(len(problem.existing)), facilities)
    new, most = np.count_nonzero(facilities >= len(problem.existing)), math.inf if p is None else p
    is_allowed = new <= most and (goal.priced or new - len(closed) <= most - terms.close)
    _require(is_allowed and len(closed) <= terms.close, "it has the wrong number of sites")
    _require(terms.keep is None or not terms.keep[closed].any(), "it closes a site that is kept")


def check_promise(problem: Problem, lines: Allocation) -> None:
    _require(problem.keeps_promise(lines), "it breaks the service level")


def _require(holds: bool | np.bool_, fault: str) -> None:
    if not holds:
        raise AssertionError(f"The plan that was found fails its audit: {fault}.")


def nearest_lines(problem: Problem, goal: Median, facilities: Ints) -> Allocation:
    """Each point at its nearest site, but for those that the terms leave without one."""
    terms, lines = problem.terms, problem.nearest_allocation(facilities)
    if terms.max_trip is not None:
        lines = lines.take(problem.limit_trips(lines) <= terms.max_trip)
    if goal.needs_reach and (terms.close or problem.may_fill):
        is_wanted = problem.is_asked(goal) | (problem.loads == 0) | (not problem.may_fill)
        lines = lines.take((lines.cost <= problem.reach(goal)) & is_wanted[lines.point])
    return lines


def _routed(
    problem: Problem, goal: Median, facilities: Ints, point: Ints, site: Ints, share: Floats
) -> Allocation:
    """The flows with their trips. A point that asks for nothing goes to its nearest site."""
    _require(np.isin(site, facilities).all(), "it uses a site that is not open")
    trips = problem.trips_from(facilities, problem.reach(goal))
    is_idle = ~problem.is_asked(goal) & ((problem.loads == 0) | (problem.terms.capacity is None))
    is_idle[point] = False
    idle = np.flatnonzero(is_idle & np.isfinite(trips).any(axis=0))
    row = np.append(np.searchsorted(facilities, site), trips[:, idle].argmin(axis=0))
    point, share = np.append(point, idle), np.append(share, np.ones(len(idle)))
    lines = Allocation(point, facilities[row], share, trips[row, point])
    return lines.take(np.lexsort((row, point)))


def keeps_limits(problem: Problem, goal: Median, lines: Allocation) -> bool:
    """Whether every trip has a route in reach, no site is overfull, and whole points are whole."""
    terms = problem.terms
    if terms.customer is not None:
        point, site, _, _ = lines.take(problem.is_asked(goal)[lines.point])
        if differs_in_group(terms.customer[point], site).any():
            return False
    used = np.bincount(
        lines.facility, lines.share * problem.loads[lines.point], len(problem.facilities)
    )
    return bool(
        np.isfinite(lines.cost).all()
        and (terms.capacity is None or (used <= (1 + _ROUNDING) * terms.capacity).all())
        and (lines.share > 0 if terms.split else lines.share == 1).all()
        and (np.bincount(lines.point, lines.share) <= 1 + _ROUNDING).all()
    )


def left_out(problem: Problem, goal: Median, lines: Allocation) -> Bools:
    """The points that a plan must serve, and that these lines do not serve in full."""
    is_left = (problem.unserved_share(lines) > 0) & problem.is_asked(goal) & (not goal.needs_reach)
    if is_left.any() and problem.terms.max_trip is None:
        is_left &= np.isfinite(problem.least_cost)
    return is_left


def objective_of(problem: Problem, goal: Median, facilities: Ints, lines: Allocation) -> float:
    """For the demand that the lines serve."""
    terms, load = problem.terms, problem.loads[lines.point] * lines.share
    handling = load @ problem.by_facility(terms.handling_cost)[lines.facility]
    lines = lines.take(problem.weights[lines.point] > 0)
    trips = lines.cost + problem.by_facility(terms.supply_cost)[lines.facility]
    score = goal.score(problem.weights[lines.point] * lines.share, trips)
    if not goal.priced:
        return score
    rents = problem.by_facility(terms.site_cost)[facilities].sum()
    return float(terms.unit_cost * score + rents + handling)
