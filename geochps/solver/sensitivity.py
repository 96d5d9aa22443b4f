"""Questions about a plan: what each site is worth, where else it could stand, which comes first."""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Bools, Floats, Ints, pieces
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

    is_nearest = problem.favours_nearest(search.goal) and not solution.closed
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
    losses = CapacitatedSearch(problem, search, budget).losses(facilities, new)
    return SiteWorth(new, np.empty(0), losses, [])


def _within_limits(
    problem: Problem, search: Search, solution: Solution, worth: SiteWorth
) -> SiteWorth:
    """Without the steps and the alternatives that break a limit, or that are too many to check."""
    new, q = worth.facilities, len(problem.existing)
    objectives = np.append(np.full(len(new) - 1, np.nan), solution.objective)
    alternatives = [new[:0]] * len(new)
    if not np.isnan(worth.losses).all():
        changes = NearestWithinLimits(problem, search.goal, np.array(solution.facilities))
        places, first = np.unique(problem.candidates, return_index=True)
        for k, nearby in enumerate(worth.alternatives):
            objectives[k] = changes.objective_without(new[k + 1 :])
            others, most = (
                q + first[np.searchsorted(places, nearby)],
                (1 + _LEEWAY) * solution.objective,
            )
            alternatives[k] = nearby[changes.may_replace(new[k : k + 1], others, most)]
    return worth._replace(objectives=objectives, alternatives=alternatives)


def _in_opening_order(problem: Problem, search: Search, facilities: Ints) -> SiteWorth:
    """Sites that repeat a place come last, and any site at such a place is worth nothing."""
    places, q = problem.facilities, len(problem.existing)
    if len(old := facilities[facilities < q]) < q:
        problem = Problem(problem.costs, problem.weights, places[old], problem.candidates)
    _, first, count = np.unique(places[facilities], return_index=True, return_counts=True)
    leading, count = facilities[first][facilities[first] >= q], count[facilities[first] >= q]
    steps = opening_order(problem, search, places[leading])
    order = np.searchsorted(places[leading], [step.site for step in steps])
    new = np.append(leading[order], np.setdiff1d(facilities[len(old) :], leading))
    objective = steps[-1].objective if steps else problem.objective(search, problem.existing_cost)
    worth = SiteWorth(new, np.full(len(new), objective), np.zeros(len(new)), [new[:0]] * len(new))
    for k, answer in enumerate(what_if(problem, search, places[leading[order]])):
        worth.objectives[k], worth.alternatives[k] = steps[k].objective, answer.alternatives
        worth.losses[k] = abs(answer.objective_without - objective) if count[order[k]] == 1 else 0.0
    return worth


class WhatIf(NamedTuple):
    objective_without: float
    alternatives: Ints


class Step(NamedTuple):
    site: int
    objective: float


def what_if(problem: Problem, search: Search, sites: Ints, share: float = _LEEWAY) -> list[WhatIf]:
    """For each site: the objective without it, and the nearby candidates that could take its
    place at a loss of under `share`."""
    sites = np.asarray(sites, np.int64)
    if not len(sites):
        return []
    problem = problem.merged().problem
    serving = nearest(problem.costs, sites).capped(problem.existing_cost)
    objective = problem.objective(search, serving.cost)
    count = int(np.clip(_NEARBY_PLACES // len(sites), 32, 400))
    places = problem.capped(search.within).neighbours(sites, count)
    allowed = _affordable(problem, search, serving, places, objective, share)
    answers = []
    for k, nearby in enumerate(np.asarray(problem.candidates)[places]):
        without = np.where(serving.site == k, serving.second_cost, serving.cost)
        first = np.sort(np.unique(nearby, return_index=True)[1])
        is_free = ~np.isin(nearby[first], np.append(problem.existing, sites))
        alternatives = nearby[first][allowed[k, first] & is_free]
        answers.append(WhatIf(problem.objective(search, without), alternatives))
    return answers


def _affordable(
    problem: Problem, search: Search, serving: Nearest, places: Ints, objective: float, share: float
) -> Bools:
    capped, limit = search.goal.leeway(problem, objective, share)
    if isinstance(cut := capped.costs, CutOffCosts):
        serving = Nearest(cut.cut(serving.cost), serving.site, cut.cut(serving.second_cost))
    return move_costs(capped, serving, places, Budget()) < limit


def opening_order(problem: Problem, search: Search, sites: Ints) -> list[Step]:
    """Open the sites one at a time, always the one that helps most next."""
    sites = np.asarray(sites, np.int64)
    if not len(sites):
        return []
    problem = problem.merged().problem
    order = sites[_greedy_order(problem, search, sites)]
    steps, trips = [], problem.existing_cost
    for batch in pieces(order, _STEPS_AT_ONCE):
        lists = build_lists(problem.costs, batch, trips, np.ones(len(trips)))
        for k, site in enumerate(batch):
            trips = np.minimum(trips, lists.trips(np.array([k])))
            steps.append(Step(int(site), problem.objective(search, trips)))
    return steps


def _greedy_order(problem: Problem, search: Search, sites: Ints) -> list[int]:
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
