"""The center as a whole: wild numbers, published optima, little memory, and stopping."""

import itertools
import logging
import signal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geochps import jit
from geochps.instances.instance_files import read_instance
from geochps.progress import logger
from geochps.solver import Budget, Search, solve
from tests.solver.cases import Case, cases, plane, unstructured


@pytest.mark.parametrize("method", ["hybrid", "drezner", "berman-simchi-levi"])
@settings(max_examples=25)
@given(
    case=cases(no_route_share=0.5),
    no_route=st.sampled_from([4294967.295, 1e9, 1e12, 1e15]),
    spread=st.sampled_from([0, 10]),
)
def test_a_proof_is_true_whatever_marks_no_route(case, no_route, spread, method):
    weights = case.weights * np.logspace(0, spread, len(case.weights))
    case = case._replace(costs=np.minimum(case.costs, no_route), weights=weights)
    solution = case.solve(objective="center", method=method)
    assert solution.objective == case.value(solution.sites, "center") == case.best("center")
    assert solution.optimal


def test_many_points_and_few_plans_are_proved():
    random = np.random.default_rng(5)
    costs = np.linalg.norm(random.random((1200, 1, 2)) - random.random((12, 2)), axis=2)
    case = Case(costs, np.ones(1200), [], 2)
    solution = case.solve(objective="center", prove=True)
    assert (solution.objective, solution.stopped) == (case.best("center"), "proved")


@pytest.mark.parametrize(("p", "q"), [(1, 0), (2, 0), (2, 2), (3, 0)])
def test_a_small_p_on_costs_with_no_geometry_is_proved_unasked(p, q):
    random = np.random.default_rng(0)
    costs, weights = random.integers(0, 1000, (300, 160)) * 1.0, random.integers(0, 9, 300) * 1.0
    solution = Case(costs, weights, list(range(q)), p).solve(objective="center")
    trips = np.minimum(costs[:, q:].T, costs[:, :q].min(axis=1, initial=1000))[:, weights > 0]
    trips = trips.astype(np.int16)
    best = min(
        np.minimum(trips[list(some)].min(axis=0, initial=1000), trips).max(axis=1).min()
        for some in itertools.combinations(range(len(trips)), p - 1)
    )
    assert (solution.objective, solution.stopped) == (best, "proved")


@pytest.mark.parametrize("prove", [False, True])
def test_running_out_of_memory_is_said_and_leaves_a_true_bound(prove):
    case = plane(300, 3000, p=5)
    search = Search(objective="center", prove=prove, memory_bytes=4_200_000)
    solution = solve(case.problem(), case.p, search, Budget())
    assert "needs more memory" in solution.warnings[0]
    assert not solution.optimal
    ample = case.solve(objective="center")
    assert not ample.warnings
    assert 0 < solution.bound <= ample.objective <= solution.objective


def test_ties_are_broken_where_the_candidates_are_too_many_to_list():
    case = plane(700, 1200, p=2)
    # One far point fixes the worst trip and the first site, and leaves the second free.
    case.costs[0], case.costs[0, 0] = 5000, 2000
    solution = case.solve(objective="center")
    assert solution.objective == 2000
    assert case.value(solution.sites) == min(case.value([0, other]) for other in range(1, 1200))


@pytest.mark.parametrize(
    ("name", "p", "optimum"), [("rl1304", 5, 4757), ("fl1400", 20, 245), ("u1817", 150, 91)]
)
def test_published_optima_are_reached_and_proved(shared_data, name, p, optimum):
    problem = read_instance(shared_data / "tsplib" / f"{name}.tsp").problem(np.arange(0))
    solution = solve(problem, p, Search(objective="center"), Budget())
    assert (solution.objective, solution.optimal) == (optimum, True)


def test_the_answer_does_not_depend_on_the_number_of_threads(monkeypatch):
    def answer(threads):
        monkeypatch.setattr(jit, "thread_count", lambda: threads)
        solution = plane(400, 300, p=25, q=2).solve(objective="center", seed=1)
        return solution.sites, solution.bound

    assert answer(1) == answer(3)


def test_a_hard_problem_runs_until_its_time_limit():
    solution = unstructured(400, 400, p=20).solve(objective="center", time_limit=1)
    assert solution.stopped == "time-limit"
    assert 0 < solution.bound < solution.objective


@pytest.mark.parametrize("reports", [1, 8, 16])
def test_ctrl_c_keeps_the_best_so_far(caplog, reports):
    class Interrupt(logging.Handler):
        left = reports

        def emit(self, record):
            self.left -= record.getMessage().startswith("Best so far")
            if not self.left:
                logger.removeHandler(self)
                signal.raise_signal(signal.SIGINT)

    case = unstructured(400, 400, p=20)
    caplog.set_level(logging.DEBUG, logger.name)
    logger.addHandler(Interrupt())
    solution = case.solve(objective="center", prove=True)
    assert solution.stopped == "interrupted"
    assert 0 <= solution.bound < solution.objective == case.value(solution.sites, "center")
