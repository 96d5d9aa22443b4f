"""Which method solves which problem."""

from dataclasses import replace

import numpy as np

from geochps import progress
from geochps.arrays import Ints
from geochps.errors import InputError
from geochps.solver.branching import finish
from geochps.solver.budget import Budget
from geochps.solver.capped import Capped
from geochps.solver.costs import CutOffCosts
from geochps.solver.found import Found, reporting_from
from geochps.solver.hybrid import Hybrid
from geochps.solver.options import Search

# Past this many entries, coarsening is quicker than full lists even where they would fit.
_MOST_QUICK_ENTRIES = 16_000_000
_ENTRIES_PER_SECOND = 300_000
_LEAST_TIMED_ENTRIES = 2_000_000


def run_method(problem: Capped, p: int, search: Search, budget: Budget, start: Ints) -> Found:
    """The modules of the rarer methods load only when asked for, to keep start-up quick."""
    random = np.random.default_rng(search.seed)
    center = search.objective == "center"
    if search.method == "ghs":
        return _ghs(problem, p, search, budget, start, random)
    first = budget.share(0.85) if center else budget
    if search.method != "hybrid":
        from geochps.solver.reformulations import check_size, solve_reformulated

        check_size(problem, search.method)
        progress.update("Solving the reformulation with HiGHS")
        found = solve_reformulated(problem, p, search.method, center, first)
    elif center:
        found = _center(problem, p, search, first, start, random)
    else:
        found = _median(problem, p, search, budget, start, random)
    return _break_ties(problem, p, search, budget, found, random) if center else found


def _room(problem: Capped, search: Search, budget: Budget) -> int:
    room = problem.entry_room(search.memory_bytes)
    timed = max(_LEAST_TIMED_ENTRIES, _ENTRIES_PER_SECOND * budget.stated_seconds)
    return int(min(room, timed, room if search.prove else _MOST_QUICK_ENTRIES))


def _median(
    problem: Capped,
    p: int,
    search: Search,
    budget: Budget,
    start: Ints,
    random: np.random.Generator,
) -> Found:
    room = _room(problem, search, budget)
    if not problem.fits(room):
        from geochps.solver.multilevel import Multilevel

        return Multilevel(problem, p, random, start, room).run(budget, search.prove)
    hybrid = Hybrid(problem.full_lists(), p, random, start)
    hybrid.run(budget)
    return finish(hybrid, budget, search.prove)


def _ghs(
    problem: Capped,
    p: int,
    search: Search,
    budget: Budget,
    start: Ints,
    random: np.random.Generator,
) -> Found:
    from geochps.solver.ghs import greedy_harmony_search

    if not problem.fits(problem.entry_room(search.memory_bytes)):
        raise InputError(
            "--method ghs needs every cost in memory: about "
            f"{problem.bytes_for_lists() / 1e6:,.0f} MB here. "
            "Raise --memory, or use the default method."
        )
    lists = problem.full_lists()
    found = greedy_harmony_search(lists, p, start, random, search.ghs, budget)
    if search.prove:
        hybrid = Hybrid(lists, p, random, found.sites)
        hybrid.run(budget)
        proved = finish(hybrid, budget, proving=True)
        return proved._replace(bound=max(proved.bound, found.bound))
    return found


def _center(
    problem: Capped,
    p: int,
    search: Search,
    budget: Budget,
    start: Ints,
    random: np.random.Generator,
) -> Found:
    from geochps.solver.center import first_plan, solve_center

    sites = first_plan(problem, p, start)
    if np.isinf(problem.serving(sites).cost[problem.weight > 0]).any():
        # The median search is the one that knows how to reach as many points as it can.
        sites = _median(problem, p, search, budget.share(0.5), start, random).sites
        if np.isinf(problem.serving(sites).cost[problem.weight > 0]).any():
            return Found(sites, 0.0)
    room = _room(problem, search, budget)
    return solve_center(problem, p, sites, random, room, search.prove, budget)


def _break_ties(
    problem: Capped,
    p: int,
    search: Search,
    budget: Budget,
    found: Found,
    random: np.random.Generator,
) -> Found:
    """Among the plans whose worst trip is no longer, look for the least total."""
    worst = problem.worst(found.sites)
    if np.isinf(worst) or budget.spent():
        return found
    progress.update("Breaking ties by the mean trip")
    costs = CutOffCosts(problem.costs, worst * (1 + 1e-12), misses=False)
    limited = Capped(costs, problem.candidates, costs.cut(problem.cap), problem.weight)
    with reporting_from(None):
        sites = _median(limited, p, replace(search, prove=False), budget, found.sites, random).sites
    return found._replace(sites=sites) if problem.worst(sites) <= worst * (1 + 1e-12) else found
