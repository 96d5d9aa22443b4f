"""The search for plans in which each point goes to its nearest open site."""

import math

import numpy as np

from geochps.arrays import Ints
from geochps.solver.audit import keeps_limits, left_out, nearest_lines, objective_of
from geochps.solver.giant_costs import without_constants
from geochps.solver.methods import Job
from geochps.solver.model.budget import Budget
from geochps.solver.model.capped_problem import Capped
from geochps.solver.model.cost_lists import build_lists
from geochps.solver.model.incumbent import PRECISION, Incumbent, check_bound, reporting_from
from geochps.solver.model.problem import Problem
from geochps.solver.model.search import Search
from geochps.solver.model.solution import SearchResult
from geochps.solver.objectives.median import Median


def by_nearest(problem: Problem, goal: Median, facilities: Ints) -> SearchResult:
    """The best use of these facilities, with no objective if it breaks a limit or the promise."""
    lines = nearest_lines(problem, goal, facilities)
    is_kept = keeps_limits(problem, goal, lines) and problem.keeps_promise(lines)
    if left_out(problem, goal, lines).any() or not is_kept:
        return SearchResult(facilities)
    objective = objective_of(problem, goal, facilities, lines)
    return SearchResult(facilities, None, objective, objective)


def plain_search(
    problem: Problem, p: int, search: Search, budget: Budget, start: Ints
) -> SearchResult:
    """Never worse than `start`, which has at most p positions among the candidates."""
    goal, q = search.goal, len(problem.existing)
    if not p:
        return by_nearest(problem, goal, np.arange(q))
    capped = problem.merged().capped(search.within)
    reduced, constant = without_constants(capped) if goal.is_sum else (capped, 0.0)
    total = float(capped.weight.sum())
    job = Job(reduced, p, search, np.random.default_rng(search.seed))
    incumbent = Incumbent(np.arange(1), 0.0)  # where every plan is alike
    if reduced.weight.any():
        with reporting_from(-goal.sense * goal.score_at(constant, total)):
            incumbent = goal.search(job, start, budget)
    ran_out = budget.spent()
    if len(start) and goal.merit(reduced, start) < goal.merit(reduced, incumbent.sites):
        incumbent = incumbent._replace(sites=start)
    useful = _useful_sites(capped, incumbent.sites, keep_one=not q)
    earliest = problem.candidates_at(capped.candidates[useful])
    result = SearchResult(
        np.append(np.arange(q), q + earliest), None, None, None, ran_out, incumbent.warning
    )
    if np.isinf(merit := goal.merit(reduced, useful)):
        return result
    check_bound(incumbent.bound, merit)
    bound = objective = goal.score_at(merit + constant, total)
    if incumbent.bound < merit * (1 - 2 * PRECISION):
        bound = goal.score_at(float(incumbent.bound) + constant, total)
        if bound == objective:  # the constant hides the gap in rounding
            bound = math.nextafter(objective, -goal.sense * math.inf)
    return result._replace(objective=objective, bound=bound)


def _useful_sites(problem: Capped, sites: Ints, keep_one: bool) -> Ints:
    """Drop the sites without which nobody would pay more."""
    cost, site, second = problem.serving(sites)
    served = (site >= 0) & (problem.weight > 0)
    kept = np.isin(np.arange(len(sites)), site[served])
    needed = np.isin(np.arange(len(sites)), site[served & (second > cost)])
    if (kept & ~needed).any():
        # Each of these serves only points that another serves as well, so not all of them can go.
        tied = np.flatnonzero(served & ~needed[site])
        radius = np.minimum(np.nextafter(cost * (1 + 1e-14), np.inf), problem.cap)[tied]
        places = problem.candidates[sites]
        lists = build_lists(problem.costs.of_demand(tied), places, radius, np.ones(len(tied)))
        servers = np.bincount(lists.points()[kept[lists.site]], minlength=len(tied))
        for spare in np.flatnonzero(kept & ~needed)[::-1]:
            points = lists.column_point[lists.column_start[spare] : lists.column_start[spare + 1]]
            if (servers[points] > 1).all():
                kept[spare] = False
                servers[points] -= 1
    return sites[kept] if kept.any() else sites[: int(keep_one)]
