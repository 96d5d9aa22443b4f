"""Solve every weight column, seed and p of a sweep."""

import math
from collections import deque
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from typing import NamedTuple

from geochps import progress
from geochps.planning.sweep.executors import Answer, Chain, Pool
from geochps.solver import Budget, Search, Solution

# Longer chains gain more from warm starts; shorter ones keep more workers busy.
_CHAIN_LENGTH = 5
_POLL_S = 0.5


class Scenario(NamedTuple):
    column: str
    search: Search


Answers = dict[Scenario, dict[int, Answer]]


def solve_scenarios(
    pool: Pool, scenarios: Sequence[Scenario], ps: Sequence[int], budget: Budget
) -> Answers:
    """Answers by rising p. A plan that is worse than a smaller one is solved again, starting from
    that. After Ctrl-C some are missing."""
    answers: Answers = {scenario: {} for scenario in scenarios}
    parts = [tuple(ps[first : first + _CHAIN_LENGTH]) for first in range(0, len(ps), _CHAIN_LENGTH)]
    chains = [Chain(*scenario, part) for scenario in scenarios for part in parts]
    run_chains(pool, chains, budget, answers)
    for p in ps[1:]:
        repairs = [
            Chain(*scenario, (p,), start=tuple(better.sites))
            for scenario, by_p in answers.items()
            if (better := _smaller_and_better(by_p, p, scenario.search))
        ]
        run_chains(pool, repairs, budget, answers)
    return {
        scenario: {
            p: by_p[p]
            for p in sorted(by_p)
            if not (budget.interrupted and _smaller_and_better(by_p, p, scenario.search))
        }
        for scenario, by_p in answers.items()
    }


def _smaller_and_better(by_p: dict[int, Answer], p: int, search: Search) -> Solution | None:
    """The best plan of a smaller size, if it beats what this size has come to."""
    smaller = [by_p[size] for size in sorted(by_p, reverse=True) if size < p]
    plans = [answer for answer in smaller if isinstance(answer, Solution)]
    if p not in by_p or not plans:
        return None
    best, own = min(plans, key=lambda plan: search.goal.sense * plan.objective), by_p[p]
    is_better = not isinstance(own, Solution) or _is_worse(own.objective, best.objective, search)
    return best if is_better else None


def _is_worse(objective: float, other: float, search: Search) -> bool:
    return search.goal.sense * objective > search.goal.sense * other


def run_chains(pool: Pool, chains: list[Chain], budget: Budget, answers: Answers) -> None:
    """Hand out one task per worker at a time, each with its part of the time that is left."""
    waiting = deque(chains)
    running: dict[Future[list[Answer]], Chain] = {}
    while (waiting or running) and not budget.interrupted:
        workers = pool.worker_count()
        while waiting and len(running) < workers:
            rounds = math.ceil(len(waiting) / workers)
            chain = waiting.popleft()
            running[pool.submit(chain, budget.share(1 / rounds))] = chain
        for task in wait(running, _POLL_S, FIRST_COMPLETED).done:
            chain = running.pop(task)
            by_p = answers[Scenario(chain.column, chain.search)]
            for p, answer in zip(chain.ps, pool.answer(task), strict=False):
                by_p[p] = _repaired(by_p[p], answer, chain.search) if p in by_p else answer
            progress.update(f"{sum(map(len, answers.values()))} plans solved")


def _repaired(first: Answer, second: Answer, search: Search) -> Answer:
    """The second try. It may have had no time for a bound, and the first one's still holds."""
    if not isinstance(first, Solution):
        return second
    if not isinstance(second, Solution) or _is_worse(second.objective, first.objective, search):
        return first
    second = replace(second, seconds=first.seconds + second.seconds)
    if first.bound is None:
        return second
    if second.bound is not None and not _is_worse(first.bound, second.bound, search):
        return second
    return replace(second, bound=first.bound, optimal=first.bound == second.objective)
