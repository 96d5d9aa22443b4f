"""The ways in. Each sends a problem to the search that suits it, and the result to the audit."""

import math
import time
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from geochps.arrays import Ints
from geochps.checks import check_whole
from geochps.errors import InputError
from geochps.solver.audit import audit, check_count, check_promise
from geochps.solver.decided import check_required, remaining, restored, right_sized, with_standing
from geochps.solver.model.budget import Budget
from geochps.solver.model.no_plan import NoPlanError
from geochps.solver.model.problem import Problem
from geochps.solver.model.search import Search
from geochps.solver.model.solution import SearchResult, Solution
from geochps.solver.number_range import check_problem, with_reach
from geochps.solver.plain_search import by_nearest, plain_search
from geochps.solver.slack_terms import plain_if_it_fits

_SHORT = "These sites cannot serve all of the demand."


def solve(
    problem: Problem,
    p: int | None,
    search: Search,
    budget: Budget,
    start: Sequence[int] | Ints = (),
) -> Solution:
    """Choose p new sites, trying those of `start` first.

    Under a priced objective p is an upper limit, or None for no limit.
    """
    began, goal = time.perf_counter(), search.goal
    _check_p(problem, p, goal.priced)
    search, is_plain = checked_search(problem, search), problem.is_plain(goal)
    if (p != 0 or not is_plain) and not problem.counted.any():
        raise InputError("No demand with a weight above 0 can be reached from any site.")
    check_required(problem, p)
    count, required = int(p or 0), np.flatnonzero(problem.is_required)
    if not len(required):
        result = _searched(problem, p, search, budget, start)
    else:
        narrow, former = remaining(problem)
        try:
            result = _searched(narrow, p and p - len(required), search, budget, start)
        except NoPlanError as error:
            error.least_p = None if error.least_p is None else error.least_p + len(required)
            raise
        result = restored(result, narrow, goal, former, required)
    if not goal.priced:
        result = right_sized(problem, goal, result)
    check_count(problem, goal, result.facilities, p)
    warnings = result.warning, "" if goal.priced else _count_warning(problem, result, count)
    no_bound = (
        f"There is no bound, since no plan with p = {p} was found that reaches all of the "
        "demand that could be reached. Raise p."
    )
    return _solution(problem, search, budget, began, result, warnings, no_bound)


def _searched(
    problem: Problem, p: int | None, search: Search, budget: Budget, start: Sequence[int] | Ints
) -> SearchResult:
    goal, started = search.goal, problem.candidates_at(start)[:p]
    count = min(int(p or 0), len(problem.candidates))
    if problem.is_plain(goal):
        return plain_search(problem, count, search, budget, started)
    if not goal.priced and problem.terms.sizes is not None:  # nothing speaks against the largest
        return _searched(problem.at_sizes(), p, search, budget, start)._replace(sizes=None)
    is_slack = not problem.terms.close and "plots" not in problem.terms_in_force
    if problem.favours_nearest(goal) and is_slack:
        with suppress(InputError):  # the other search may do with less memory
            if result := plain_if_it_fits(problem, count, search, budget, started):
                return result._replace(is_slack=True)
    from geochps.solver.capacity.out_of_reach import solve_within_reach
    from geochps.solver.capacity.service_level import solve_with_service

    run = solve_within_reach if problem.terms.service is None else solve_with_service
    return run(problem, p, search, budget, started)


def allocate(
    problem: Problem, search: Search, facilities: Sequence[int] | Ints, budget: Budget
) -> Solution:
    """The best sizes for just these facilities, and the best allocation to them.

    If they cannot keep a service level, it is the best without it. If they cannot serve all, they
    serve what they can.
    """
    began, search = time.perf_counter(), checked_search(problem, search)
    given = np.unique(facilities).astype(np.int64)
    if problem.is_sized[given].any() or (problem.hosts[given] >= 0).any():
        result = _sized_and_allocated(problem, search, given, budget)
    else:
        result = _allocated(problem, search, given, budget)
    warning = f"{_SHORT * (result.objective is None)} {result.warning}".strip()
    return _solution(problem, search, budget, began, result, (warning,))


def _check_p(problem: Problem, p: int | None, is_priced: bool) -> None:
    if p is not None or not is_priced:
        check_whole("p, the number of new sites,", p, 0)
    if p == 0 and not len(problem.existing):
        raise InputError(
            "`p=0` keeps today's sites, but there are none. Give `existing`, or raise `p`."
        )
    if p and p > len(problem.candidates) and not is_priced:
        raise InputError(
            f"p is {p:,}, but the number of candidates is {len(problem.candidates):,}. "
            "Ask for fewer sites, or give more candidates."
        )


def checked_search(problem: Problem, search: Search) -> Search:
    """The search as it is run. Refuses terms that the objective or the method cannot keep."""
    goal, terms = search.goal, problem.terms_in_force
    if problem.terms.split and problem.terms.customer is not None:
        raise InputError(
            "`customer_column` keeps a customer at one site, and `split` shares it among several. "
            "Leave one of them out."
        )
    if "customer_column" in set(terms) - set(goal.terms):
        raise InputError(
            f"`objective={goal.name}` goes with `customer_column` only if each customer is at one "
            "place. Leave one of them out, or use `objective=median`."
        )
    if unkept := [name for name in terms if name not in goal.terms]:
        raise InputError(
            f"`objective={goal.name}` does not go with `{unkept[0]}`. "
            "Leave one of them out, or use `objective=median`."
        )
    if terms and search.method != "hybrid":
        raise InputError(
            f"`method={search.method}` does not go with `{terms[0]}`. Use `method=hybrid`."
        )
    check_problem(problem)
    return with_reach(problem, search)


def _sized_and_allocated(
    problem: Problem, search: Search, facilities: Ints, budget: Budget
) -> SearchResult:
    goal, (built, serving) = search.goal, problem.built(facilities, None)
    largest = _allocated(built, search, serving, budget)._replace(facilities=facilities, sizes=None)
    if not goal.priced or largest.objective is None:
        return right_sized(problem.asking(require=np.ones_like(problem.is_sized)), goal, largest)
    if not problem.is_sized[facilities].any() or not problem.counted.any():
        return largest
    from geochps.solver.capacity.capacitated_search import CapacitatedSearch

    narrow, former = with_standing(problem, facilities, are_all=True)
    is_kept = problem.keeps_promise(audit(problem, goal, largest)[0])
    narrow = narrow.asking(close=0, service=narrow.terms.service if is_kept else None)
    try:
        result = CapacitatedSearch(narrow, search, budget.share(0.3)).solve(0, former[:0])
    except NoPlanError:
        return largest._replace(bound=None)
    return restored(result, narrow, goal, former, facilities)


def _allocated(
    problem: Problem, search: Search, facilities: Ints, budget: Budget, in_part: bool = True
) -> SearchResult:
    if problem.favours_nearest(search.goal) or not len(facilities):
        result = by_nearest(problem, search.goal, facilities)
        if result.objective is not None or problem.is_plain(search.goal) or not len(facilities):
            return result
    from geochps.solver.capacity.capacitated_search import CapacitatedSearch

    has_promise = problem.terms.service is not None
    solver = CapacitatedSearch(problem, search, budget)
    result = solver.allocate(facilities, in_part and not has_promise)
    if result.objective is None and has_promise:
        return _allocated(problem.asking(service=None), search, facilities, budget, in_part)
    return result


def _objective_before(problem: Problem, search: Search, budget: Budget) -> float | None:
    if not len(problem.existing):
        return None
    today = _allocated(problem, search, np.arange(len(problem.existing)), budget, in_part=False)
    if today.objective is None:
        return math.inf if problem.is_plain(search.goal) else None
    return audit(problem, search.goal, today)[1]


def _count_warning(problem: Problem, result: SearchResult, p: int) -> str:
    terms, q = problem.terms, len(problem.existing)
    opened = np.count_nonzero(result.facilities >= q)
    is_proved = result.bound == result.objective
    none = "no candidate improves" if is_proved else "the search found no candidate that improves"
    if terms.close and p:
        if np.count_nonzero(problem.may_close) + p == terms.close:
            return "`close` and `keep` leave no room for a new site."
        return "" if opened else f"No move helps: {none} on the existing sites."
    if opened >= p:
        return ""
    if not opened:
        return f"No new site helps: {none} on the existing sites."
    verb = "helps" if opened == 1 else "help"
    return f"Only {opened} of the {p} new sites {verb}; the rest would add nothing."


def _solution(
    problem: Problem,
    search: Search,
    budget: Budget,
    began: float,
    result: SearchResult,
    warnings: tuple[str, ...],
    no_bound: str = "",
) -> Solution:
    """`no_bound` is the warning for a plan that was solved for, and strands some demand."""
    goal, facilities, bound, q = search.goal, result.facilities, result.bound, len(problem.existing)
    lines, objective = audit(problem, goal, result)
    if no_bound:
        check_promise(problem, lines)
    is_proved = bound is not None and bound == result.objective
    if is_proved:
        bound = objective
    elif bound is not None and goal.sense * (objective - bound) <= 0:
        bound = math.nextafter(objective, -goal.sense * math.inf)
    left = problem.unserved_share(lines)
    is_unrouted = left > 0
    if is_unrouted.any() and not problem.is_plain(goal):
        is_unrouted &= np.isinf(problem.least_cost)
    if unrouted := float(problem.weights[is_unrouted].sum()):
        warnings += (
            f"Demand of weight {unrouted:,.10g} has no route to an open site, and is left out.",
        )
    before = _objective_before(problem, search, budget)
    if before == math.inf and np.array_equal(facilities, np.arange(q)):
        before = objective  # the same service has the same figure
    is_short = result.objective is None and not no_bound
    sizes = result.sizes
    if sizes is None:
        largest = -1 if problem.terms.sizes is None else problem.terms.sizes.largest
        sizes = np.where(problem.is_sized[facilities], largest, -1)
    new = np.flatnonzero(facilities >= q)
    new = new[np.argsort(problem.facilities[facilities[new]], kind="stable")]
    stopped = "interrupted" if budget.interrupted else "time-limit" if result.ran_out else "stalled"
    return Solution(
        sites=problem.facilities[facilities[new]].tolist(),
        objective=objective,
        objective_before=before,
        bound=bound,
        optimal=is_proved,
        unserved_weight=unrouted if goal.needs_reach else float(problem.weights @ left),
        warnings=tuple(filter(None, (*warnings, no_bound * (bound is None)))),
        seconds=time.perf_counter() - began,
        stopped="proved" if is_proved else stopped,
        closed=problem.existing[np.setdiff1d(np.arange(q), facilities)].tolist(),
        shortfall=float(problem.loads @ (left * np.isfinite(problem.least_cost)))
        if is_short
        else 0.0,
        facilities=facilities.tolist(),
        allocation=lines,
        sizes=sizes[new].tolist(),
        within_share=problem.within_share(lines),
        facility_sizes=sizes.tolist(),
        is_slack=result.is_slack,
    )
