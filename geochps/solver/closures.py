"""Which existing sites to close, when the new ones are given."""

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations

import numpy as np

from geochps.arrays import Ints
from geochps.errors import InputError
from geochps.solver.capacity.capacitated_search import CapacitatedSearch
from geochps.solver.capacity.cost_table import CostTable
from geochps.solver.capacity.polish.transport import transport
from geochps.solver.decided import with_standing
from geochps.solver.entry import checked_search, solve
from geochps.solver.model.budget import Budget
from geochps.solver.model.no_plan import NoPlanError
from geochps.solver.model.problem import Problem
from geochps.solver.model.search import Search

_MOST_CELLS, _LEAST_CELLS = 100_000_000, 50_000  # of all the tables tried, and of one


def best_closures(
    problem: Problem, search: Search, facilities: Sequence[int] | Ints, budget: Budget
) -> Ints:
    """The open facilities, when the new ones among these all stand and the others close to suit.

    If no choice serves everyone, it is one that comes near.
    """
    standing: Ints = np.union1d(np.arange(len(problem.existing)), facilities).astype(np.int64)
    terms, may_close, is_priced = (
        problem.terms,
        problem.enlarged(standing).may_close,
        search.goal.priced,
    )
    if terms.close > (count := int(may_close.sum())) and not is_priced:
        raise InputError(
            f"`close` is {terms.close:,}, but `keep` leaves only {count:,} of the existing "
            "sites to close. Lower `close`, or keep fewer."
        )
    if not count:
        return standing
    annexes, (built, standing) = (
        standing[problem.hosts[standing] >= 0],
        with_standing(problem, standing, are_all=True),
    )
    every, choices = np.arange(len(standing)), []
    for service in dict.fromkeys([terms.service, None]):
        built = built.asking(service=service, require=None)
        with suppress(NoPlanError):
            solution = solve(built, 0, search, budget)
            if solution.stopped in ("proved", "stalled"):
                return np.union1d(standing[solution.facilities], annexes)
            choices.append(np.setdiff1d(every, solution.facilities))
            break
    table = CapacitatedSearch(built, checked_search(built, search), budget).table(every)
    most = min(terms.close, count, len(standing) - 1)
    counts = range(0 if is_priced else most, most + 1)
    choices += _likely_closures(table, np.flatnonzero(may_close), counts)
    closed = min(choices, key=lambda closed: _rank(table, closed))
    return np.union1d(np.delete(standing, closed), annexes)


def _rank(table: CostTable, closed: Ints) -> tuple[float, float]:
    return transport(table, np.delete(np.arange(len(table.kind)), closed), Budget())[0].rank


def _likely_closures(table: CostTable, closable: Ints, counts: range) -> list[Ints]:
    """Every choice if they are few, and else greedy ones. The work is bounded without a clock."""
    tries = _MOST_CELLS // max(table.cost.size, _LEAST_CELLS)
    if sum(math.comb(len(closable), count) for count in counts) <= tries:
        return [np.array(some, np.int64) for n in counts for some in combinations(closable, n)]
    steps, cost = [closable[:0]], np.minimum(table.costs(np.arange(len(table.kind))), table.ceiling)
    while len(steps) <= counts[-1]:
        first, second = np.partition(cost, 1, axis=0)[:2]
        loss = np.bincount(cost.argmin(axis=0), second - first, len(cost)) - table.site_cost
        left = np.setdiff1d(closable, steps[-1])
        likely = left[np.argsort(loss[left], kind="stable")[: 1 + tries // counts[-1]]]
        steps.append(min((np.append(steps[-1], x) for x in likely), key=lambda x: _rank(table, x)))
        cost[steps[-1][-1]] = table.ceiling
    return steps[counts[0] :]
