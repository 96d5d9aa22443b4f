"""Where solves run. A task is the same wherever it runs, and so is its answer."""

from collections.abc import Mapping
from concurrent.futures import Future
from typing import NamedTuple

from geochps.errors import InputError
from geochps.solver import Budget, NoPlanError, Problem, Search, Solution, solve

Answer = Solution | NoPlanError


class Chain(NamedTuple):
    """One task: rising values of p for one weight column and seed."""

    column: str
    search: Search
    ps: tuple[int, ...]
    start: tuple[int, ...] = ()
    goes_on: bool = False  # whether any refusal is an answer, which leaves the other tasks running


def solve_chain(problems: Mapping[str, Problem], chain: Chain, budget: Budget) -> list[Answer]:
    """Start each solve from the sites of the one before. Ctrl-C cuts the chain short."""
    answers: list[Answer] = []
    start = chain.start
    for done, p in enumerate(chain.ps):
        share = budget.share(1 / (len(chain.ps) - done))
        try:
            solution = solve(problems[chain.column], p, chain.search, share, start)
        except NoPlanError as error:  # A larger p may have one.
            answers.append(error.with_traceback(None))
        except InputError as error:
            if not chain.goes_on:
                raise
            answers.append(NoPlanError(error.args[0]))
        else:
            answers.append(solution)
            start = tuple(solution.sites)
        if budget.interrupted:
            break
    return answers


class Pool:
    """Workers that hold the problems. This one is the calling thread: the solver already fills
    the cores, and Ctrl-C reaches it here."""

    def load(self, problems: Mapping[str, Problem]) -> None:
        self._problems = problems

    def worker_count(self) -> int:
        return 1

    def submit(self, chain: Chain, budget: Budget) -> Future[list[Answer]]:
        task: Future[list[Answer]] = Future()
        task.set_result(solve_chain(self._problems, chain, budget))
        return task

    def answer(self, task: Future[list[Answer]]) -> list[Answer]:
        return task.result()

    def close(self) -> None:
        """Let the workers go."""


def open_pool(scheduler: str | None) -> Pool:
    if scheduler is None:
        return Pool()
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise InputError("`scheduler` takes an address, such as tcp://127.0.0.1:8786.")
    try:
        from geochps.planning.sweep.cluster import DaskPool
    except ImportError:
        raise InputError(
            "`scheduler` needs Dask, which the [cluster] extra brings. "
            "Install it with: pip install distributed"
        ) from None
    return DaskPool(scheduler)
