"""Limits that bind nothing. The plain plan is then the answer, and its bound holds as it is."""

from dataclasses import replace

import numpy as np

from geochps.arrays import Bools, Floats, Ints
from geochps.solver.audit import keeps_limits, left_out, objective_of
from geochps.solver.model.aggregation import aggregate
from geochps.solver.model.allocation import Allocation
from geochps.solver.model.budget import Budget
from geochps.solver.model.cost_lists import build_lists
from geochps.solver.model.problem import Problem
from geochps.solver.model.search import Search
from geochps.solver.model.solution import SearchResult
from geochps.solver.objectives.median import Median
from geochps.solver.plain_search import by_nearest, plain_search

_SAMPLED_POINTS, _SAMPLED_SITES, _QUICK_PAIRS = 1000, 400, 2_000_000
# A sample's plan that passes a limit by more shows that the limit binds. Under half, it does not.
_MOST_STRAIN, _SAFE_STRAIN = 1.25, 0.5


def plain_if_it_fits(
    problem: Problem, p: int, search: Search, budget: Budget, start: Ints
) -> SearchResult | None:
    """For terms that only rule plans out."""
    strain = _likely_strain(problem, p, search, budget) if p else 0.0
    if strain > _MOST_STRAIN:
        return None
    # A proof may take very long, so a quick search first shows whether it is of use.
    fitting, goal, q = None, search.goal, len(problem.existing)
    for each in dict.fromkeys([replace(search, prove=search.prove and not strain), search]):
        part = budget if strain < _SAFE_STRAIN or each.prove else budget.share(0.4)
        result = plain_search(problem, p, each, part, start)
        if by_nearest(problem, goal, result.facilities).objective is None:
            problem.merged().capped(search.within).routed.pop("lists", None)
            return fitting._replace(ran_out=True) if fitting and budget.spent() else None
        if fitting and fitting.bound and result.bound is not None and result.objective is not None:
            quick = goal.sense * fitting.bound
            if goal.sense * result.bound < quick < goal.sense * result.objective:
                result = result._replace(bound=fitting.bound)
        if budget.spent() or result.bound == result.objective:
            break
        fitting, start = result, result.facilities[q:] - q
    return result


def _likely_strain(problem: Problem, p: int, search: Search, budget: Budget) -> float:
    """About the greatest part of a limit that the plain plan takes. 0 if none can be passed."""
    terms, costs, q = problem.terms, problem.costs, len(problem.existing)
    if _never_binds(problem, search.goal, np.arange(q)):
        return 0.0
    capacity = problem.by_facility(terms.capacity, np.inf)
    capacity[q:] = capacity[q:].max()
    is_short = capacity[: q + p].sum() * (1 + 1e-9) < problem.loads.sum()
    if (is_short and not search.goal.needs_reach) or problem.is_too_far(search.goal).any():
        return np.inf
    if len(problem.weights) * len(problem.candidates) <= _QUICK_PAIRS:
        return 1.0
    centre, group = aggregate(costs.demand_layout, problem.weights, max(_SAMPLED_POINTS, 10 * p))
    layout = costs.site_layout[problem.candidates]
    sites = aggregate(layout, np.ones(len(layout)), max(_SAMPLED_SITES, 5 * p)).centre
    weights = np.bincount(group, problem.weights * problem.counted).astype(np.float64)
    sample = Problem(costs.of_demand(centre), weights, problem.existing, problem.candidates[sites])
    if not sample.counted.any():
        return 1.0
    quick = replace(search, prove=False), budget.share(0.1), sites[:0]
    found = plain_search(sample, min(p, len(sites)), *quick).facilities
    lines = problem.nearest_allocation(np.append(found[:q], np.sort(q + sites[found[q:] - q])))
    lines = lines.take(problem.is_asked(search.goal)[lines.point])
    lines = lines.take(lines.cost <= (np.inf if search.within is None else search.within))
    used = np.bincount(lines.facility, problem.loads[lines.point], len(capacity))
    strain = (used / np.maximum(capacity, 1e-200)).max()
    if terms.max_trip is not None:
        worst = problem.limit_trips(lines).max(initial=0.0)
        strain = max(strain, worst / max(terms.max_trip, 1e-200))
    return max(float(strain), 1.0 if problem.customers_span_places or terms.service else 1e-9)


def _never_binds(problem: Problem, goal: Median, facilities: Ints) -> bool:
    """Whether each point may go to its nearest site in every plan that has these facilities."""
    terms = problem.terms
    if problem.may_fill or problem.customers_span_places or terms.service:
        return False
    return terms.max_trip is None or (
        terms.limit_costs is None and by_nearest(problem, goal, facilities).objective is not None
    )


def limits_may_matter(problem: Problem, goal: Median, order: Ints) -> bool:
    """Whether one may bind as the new sites open in this order, or without one of them."""
    existing = np.arange(len(problem.existing))
    parts = (np.union1d(existing, part) for part in (order[:1], order[1:]))
    return not all(_never_binds(problem, goal, part) for part in parts)


class NearestWithinLimits:
    """Changes to a plan, in which each point goes to the nearest site that is within its reach."""

    def __init__(self, problem: Problem, goal: Median, facilities: Ints) -> None:
        self._problem, self._goal, self._facilities = problem, goal, facilities
        self._is_asked = problem.is_asked(goal)
        self._trips = problem.trips_from(facilities, problem.reach(goal))
        self._trips[:, ~self._is_asked] = np.inf

    def _nearest(self, closed: Ints) -> tuple[Ints, Floats]:
        trips = np.where(np.isin(self._facilities, closed)[:, None], np.inf, self._trips)
        return trips.argmin(axis=0), trips.min(axis=0)

    def objective_without(self, closed: Ints) -> float:
        """NaN if that breaks a limit."""
        problem, goal, (row, cost) = self._problem, self._goal, self._nearest(closed)
        lines = Allocation.whole(self._facilities[row], cost)
        if not keeps_limits(problem, goal, lines) or left_out(problem, goal, lines).any():
            return np.nan
        return objective_of(problem, goal, self._facilities, lines)

    def may_replace(self, site: Ints, others: Ints, most: float) -> Bools:
        """Which of `others` keep the limits in the place of a site, with a median under `most`."""
        problem, count, (row, cost) = self._problem, len(others), self._nearest(site)
        if problem.customers_span_places or not count:
            return np.zeros(count, np.bool_)
        edge = np.where(self._is_asked, np.nextafter(problem.reach(self._goal), np.inf), 0.0)
        radius, is_served = np.minimum(cost, edge), np.isfinite(cost)
        lists = build_lists(problem.allowed_costs, problem.facilities[others], radius, radius)
        point, taker, size = lists.points(), lists.site.astype(np.int64), len(self._facilities)
        load, room = problem.loads, (1 + 1e-9) * problem.by_facility(problem.terms.capacity, np.inf)
        moved = np.bincount(taker * size + row[point], (load * is_served)[point], count * size)
        used = np.bincount(row, load * is_served, size) - moved.reshape(count, size)
        fits = (used <= room[self._facilities]).all(axis=1)
        fits &= np.bincount(taker, load[point], count) <= room[others]
        if self._goal.needs_reach:
            return fits
        stranded = self._is_asked & ~is_served & np.isfinite(problem.least_cost)
        paid = np.where(is_served, cost, 0.0)
        change = np.bincount(taker, problem.weights[point] * (lists.cost - paid[point]), count)
        fits &= np.bincount(taker, stranded[point], count) == stranded.sum()
        return fits & (problem.weights @ paid + change <= most)
