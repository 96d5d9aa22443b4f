"""Questions about a plan: what each site is worth, where else it could stand, which comes first."""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Floats, Ints, pieces
from geochps.solver.entry import checked_search
from geochps.solver.large.pricing import move_costs
from geochps.solver.model.aggregation import aggregate
from geochps.solver.model.budget import Budget
from geochps.solver.model.cost_lists import build_lists
from geochps.solver.model.cost_sources import CutOffCosts, Nearest, cost_matrix, nearest
from geochps.solver.model.problem import Problem
from geochps.solver.model.search import Search
from geochps.solver.model.solution import Solution
from geochps.solver.plain_search import by_nearest
from geochps.solver.slack_terms import NearestWithinLimits, limits_may_matter

_NEARBY_PLACES = 20_000  # shared among the sites of a plan
_ORDERING_ENTRIES = 300_000_000
_STEPS_AT_ONCE = 16
_LEEWAY = 0.01  # the share of the objective that an alternative may lose


class SiteWorth(NamedTuple):
    """A plan's new sites in the order of their labels: that of opening, or else of their demand."""

    facilities: Ints
    objectives: Floats  # once each site and those before it are open; empty with no opening order
    losses: Floats  # without each alone; inf if the others cannot serve, and NaN if not known
    alternatives: list[Ints]  # nearby places that would do nearly as well; empty likewise


def site_worth(problem: Problem, search: Search, solution: Solution, budget: Budget) -> SiteWorth:
    search, lines = checked_search(problem, search), solution.allocation
    facilities, q = np.array(solution.facilities, np.int64), len(problem.existing)
    new = facilities[facilities >= q]
    if problem.is_plain(search.goal):
        return _in_opening_order(problem, search, facilities)
    from geochps.solver.capacity.capacitated_search import CapacitatedSearch

    problem, serving = problem.built(facilities, np.array(solution.facility_sizes, np.int64))
    is_simple = len(serving) == len(facilities) and problem.terms.service is None
    is_nearest = problem.favours_nearest(search.goal) and not solution.closed and is_simple
    if is_nearest and by_nearest(problem, search.goal, facilities).objective is not None:
        worth = _in_opening_order(problem, search, facilities)
        if not len(new) or not limits_may_matter(problem, search.goal, worth.facilities):
            return worth
        losses = CapacitatedSearch(problem, search, budget).losses(facilities, worth.facilities)
        return _within_limits(problem, search, solution, worth._replace(losses=losses))
    assert lines is not None
    carried = problem.weights[lines.point] * lines.share
    demand = np.bincount(lines.facility, carried, len(problem.facilities))
    new = new[np.lexsort((problem.facilities[new], -demand[new]))]
    if not problem.keeps_promise(lines):
        problem = problem.asking(service=None)
    losses, is_serving = np.full(len(new), np.nan), np.isin(new, serving)
    losses[is_serving] = CapacitatedSearch(problem, search, budget).losses(serving, new[is_serving])
    return SiteWorth(new, np.empty(0), losses, [])


def _within_limits(
    problem: Problem, search: Search, solution: Solution, worth: SiteWorth
) -> SiteWorth:
    """Without the steps and the alternatives that break a limit, or that are too many to check."""
    new, q = worth.facilities, len(problem.existing)
    objectives = np.append(np.full(len(new) - 1, np.nan), solution.objective)
    alternatives, most = [new[:0]] * len(new), (1 + _LEEWAY) * solution.objective
    if not np.isnan(worth.losses).all():
        changes = NearestWithinLimits(problem, search.goal, np.array(solution.facilities))
        places, first = np.unique(problem.candidates, return_index=True)
        for k, nearby in enumerate(worth.alternatives):
            objectives[k] = changes.objective_without(new[k + 1 :])
            others = q + first[np.searchsorted(places, nearby)]
            alternatives[k] = nearby[changes.may_replace(new[k : k + 1], others, most)]
    return worth._replace(objectives=objectives, alternatives=alternatives)


def _in_opening_order(problem: Problem, search: Search, facilities: Ints) -> SiteWorth:
    """Sites that repeat a place come last, and any site at such a place is worth nothing."""
    places, q = problem.facilities, len(problem.existing)
    if len(old := facilities[facilities < q]) < q:
        problem = Problem(problem.costs, problem.weights, places[old], problem.candidates)
    _, first, count = np.unique(places[facilities], return_index=True, return_counts=True)
    leading, count = facilities[first][facilities[first] >= q], count[facilities[first] >= q]
    problem = problem.merged()
    order = _greedy_order(problem, search, places[leading]) if len(leading) else []
    new = np.append(leading[order], np.setdiff1d(facilities[len(old) :], leading))
    sites, steps = places[leading[order]], _objectives(problem, search, places[leading[order]])
    objectives = np.append(steps[1:], np.full(len(new) - len(sites), steps[-1]))
    worth = SiteWorth(new, objectives, np.zeros(len(new)), [new[:0]] * len(new))
    if len(sites):
        serving = nearest(problem.costs, sites).capped(problem.existing_cost)
        worth.alternatives[: len(sites)] = _alternatives(problem, search, sites, serving, steps[-1])
        for k in np.flatnonzero(count[order] == 1):
            without = np.where(serving.site == k, serving.second_cost, serving.cost)
            worth.losses[k] = abs(problem.objective(search, without) - steps[-1])
    return worth


def _objectives(problem: Problem, search: Search, sites: Ints) -> list[float]:
    """Today's, and that once each site and those before it are open."""
    steps = [problem.objective(search, trips := problem.existing_cost)]
    for batch in pieces(sites, _STEPS_AT_ONCE):
        lists = build_lists(problem.costs, batch, trips, np.ones(len(trips)))
        for k in range(len(batch)):
            trips = np.minimum(trips, lists.trips(np.array([k])))
            steps.append(problem.objective(search, trips))
    return steps


def _alternatives(
    problem: Problem, search: Search, sites: Ints, serving: Nearest, objective: float
) -> list[Ints]:
    """For each site, the nearby candidates that could take its place at a small loss."""
    count = int(np.clip(_NEARBY_PLACES // len(sites), 32, 400))
    nearby = problem.capped(search.within).neighbours(sites, count)
    capped, limit = search.goal.leeway(problem, objective, _LEEWAY)
    if isinstance(cut := capped.costs, CutOffCosts):
        serving = Nearest(cut.cut(serving.cost), serving.site, cut.cut(serving.second_cost))
    places = problem.candidates[nearby]
    is_good = move_costs(capped, serving, nearby, Budget()) < limit
    is_good &= ~np.isin(places, np.append(problem.existing, sites))
    listed = [row[good] for row, good in zip(places, is_good, strict=True)]
    return [row[np.sort(np.unique(row, return_index=True)[1])] for row in listed]


def _greedy_order(problem: Problem, search: Search, sites: Ints) -> list[int]:
    """Open the sites one at a time, always the one that helps most next."""
    points = np.flatnonzero(problem.counted)
    weight = np.asarray(problem.weights, np.float64)[points]
    most = int(np.clip(_ORDERING_ENTRIES // len(sites) ** 2, 1000, 100_000))
    if len(points) > most:
        centre, group = aggregate(problem.costs.demand_layout[points], weight, most)
        points, weight = points[centre], np.bincount(group, weight).astype(np.float64)
    cap = problem.existing_cost[points]
    costs = cost_matrix(problem.costs.of_demand(points), sites, cap)
    finite = np.concatenate(
        [costs[np.isfinite(costs)], cap[np.isfinite(cap)], [search.within or 0]]
    )
    trips = np.minimum(cap, 1e6 * finite.max() + 1)
    order, left = [], list(range(len(sites)))
    while left:
        after = np.minimum(costs[left], trips)
        best = int(np.lexsort((after @ weight, search.goal.priority(after, weight)))[0])
        order.append(left.pop(best))
        trips = after[best]
    return order
