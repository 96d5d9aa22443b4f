"""When no plan was found within `max_trip`: who is too far, and what would do instead."""

from contextlib import suppress
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from geochps.arrays import Floats, Ints
from geochps.errors import InputError
from geochps.solver.capacity.capacitated_search import CapacitatedSearch
from geochps.solver.center.radius_search import RadiusSearch
from geochps.solver.model.allocation import Allocation
from geochps.solver.model.budget import Budget
from geochps.solver.model.capped_problem import first_plan
from geochps.solver.model.incumbent import Incumbent, reporting_from
from geochps.solver.model.no_plan import NoPlanError
from geochps.solver.model.problem import Problem
from geochps.solver.model.search import Search
from geochps.solver.model.solution import SearchResult

_SECONDS, _HALVINGS = 10.0, 6
# Each size of a sweep that has no plan asks about the same centers.
_KNOWN: WeakKeyDictionary[Problem, dict[tuple[int, ...], Incumbent]] = WeakKeyDictionary()


def solve_within_reach(
    problem: Problem, p: int | None, search: Search, budget: Budget, start: Ints
) -> SearchResult:
    """The best plan under terms. A refusal over `max_trip` says what is known to do."""
    solver = CapacitatedSearch(problem, search, budget)
    try:
        return solver.solve(p, start)
    except NoPlanError as error:
        if problem.terms.max_trip is None or solver.tried is None or budget.interrupted:
            raise
        refusal, tried = error, solver.tried
    centers = _Centers(problem, search, budget.at_most(_SECONDS), tried)
    most_new = len(problem.candidates) if p is None else min(p, len(problem.candidates))
    try:
        facilities = centers.plan(most_new)
    except InputError:  # there is no memory for it
        raise refusal from None
    if centers.worst_trip(facilities, problem.terms.max_trip) is not None:
        new = facilities - len(problem.existing)
        return solver.solve(p, new[new >= 0], known=facilities)
    if not refusal.points and centers.bound > (1 + 1e-9) * problem.terms.max_trip:
        refusal = solver.refusal(is_proved=True)
    least_p = None if refusal.points else centers.least_p(most_new)
    raise refusal.with_remedies(
        centers.too_far(facilities), centers.least_trip(facilities), least_p
    )


class _Centers:
    """Plans with the least worst trip, which close the existing sites that a failed plan closed."""

    def __init__(self, problem: Problem, search: Search, budget: Budget, tried: Ints) -> None:
        assert problem.terms.max_trip is not None
        self._problem, self._search, self._budget = problem, replace(search, prove=False), budget
        self._limit, q = problem.terms.max_trip, len(problem.existing)
        self._old = tried[tried < q]
        costs, places = problem.in_limit_costs().costs, problem.existing[self._old]
        self._plain = Problem(
            costs, problem.is_asked(search.goal).astype(np.float64), places, problem.candidates
        )
        self.bound = 0.0  # on the worst trip of any plan as large as the last

    def plan(self, p: int) -> Ints:
        """The facilities of one with at most p new sites."""
        problem, q = self._problem, len(self._problem.existing)
        if not self._search.goal.priced:  # one more that stays open is one fewer that may be new
            p = min(p, p + q - problem.terms.close - len(self._old))
        if p in (0, len(problem.candidates)) or not self._plain.counted.any():
            return np.append(self._old, q + np.arange(p))
        known, key = _KNOWN.setdefault(problem, {}), (p, self._search.seed, *self._old)
        if key not in known:
            capped, random = self._plain.merged().capped(), np.random.default_rng(key[1])
            start = first_plan(capped, p, self._old[:0], np.ones(len(problem.candidates)))
            room = capped.entry_room(self._search.memory_bytes)
            with reporting_from(None):
                center = RadiusSearch(capped, p, start, random, room)
                known[key] = center.run(self._budget.share(0.3), proving=False)
        self.bound = 0.0 if problem.terms.close else known[key].bound
        return np.union1d(self._old, q + known[key].sites)

    def _nearest_trips(self, facilities: Ints) -> Floats:
        plain = self._problem.in_limit_costs()
        return np.where(self._plain.weights, plain.trips(plain.nearest_allocation(facilities)), 0.0)

    def too_far(self, facilities: Ints) -> Ints:
        return np.flatnonzero(self._nearest_trips(facilities) > self._limit)

    def worst_trip(self, facilities: Ints, limit: float) -> float | None:
        """In an allocation to these that keeps that limit and all other terms, if one is found."""
        problem, least = self._problem, self._nearest_trips(facilities).max()
        hosts = problem.hosts[facilities]
        if least > limit or np.isinf(least) or not np.isin(hosts[hosts >= 0], facilities).all():
            return None
        is_tied = problem.customers_span_places or (problem.plots[facilities] >= 0).any()
        if not (problem.may_fill or is_tied or problem.terms.limit_costs):
            return float(least)
        eased = problem.asking(max_trip=limit)
        with suppress(InputError):  # too many sites for the memory
            result = CapacitatedSearch(eased, self._search, self._budget).allocate(
                facilities, False
            )
            if result.objective is not None and result.flows is not None:
                facilities, (point, site, share) = result.facilities, result.flows
                cost = eased.trips_from(facilities, eased.reach(self._search.goal))
                lines = Allocation(
                    point, site, share, cost[np.searchsorted(facilities, site), point]
                )
                return float(eased.limit_trips(lines).max())
        return None

    def least_trip(self, facilities: Ints) -> float | None:
        widened = self._problem.in_limit_costs().costs.widened
        low = widened(float(self._nearest_trips(facilities).max()))
        if self.worst_trip(facilities, low) is not None:
            return low
        high = self.worst_trip(facilities, np.inf)
        for _ in range(_HALVINGS):
            if high is None or self._budget.spent():
                break
            found = self.worst_trip(facilities, middle := (max(low, self._limit) + high) / 2)
            low, high = (middle, high) if found is None else (low, found)
        return None if high is None else widened(high)

    def least_p(self, failed: int) -> int | None:
        """By doubling the step, and then halving it."""
        most, step, known = len(self._problem.candidates), 1, None
        while failed + 1 < (most + 1 if known is None else known):
            p = min(failed + step, most) if known is None else (failed + known) // 2
            if self.worst_trip(self.plan(p), self._limit) is None:
                failed, step = p, 2 * step
            else:
                known = p
            if self._budget.spent():
                break
        return known
