"""What users are told: refusals, ties, given sites, large problems and published values."""

import dataclasses
import json
import pickle

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import geochps
from benchmarks.capacity_files import cases
from geochps.solver import Budget, NoPlanError, Problem, Search, Terms, allocate, site_worth, solve
from geochps.solver.model.cost_sources import MatrixCosts
from tests.solver.capacity.cases import Oracle

LINE = np.abs(np.arange(6.0)[:, None] - np.arange(6.0))  # six places, a step apart


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"capacities": [2] * 6}, r"short by 2\..*at least 3 new sites"),
        ({"capacities": [0.5] * 6, "split": True}, "Even all of the candidates"),
        ({"capacities": [9] * 6, "loads": [1, 10, 1, 1, 1, 1]}, r"all of row 1\..*split="),
        ({"max_trip": 1, "candidates": [0, 1]}, r"max_trip= of rows 3, 4 and 5\. Raise it by 300%"),
        ({"max_trip": 0.5}, "No plan exists that serves all of the demand within the max_trip="),
        ({"capacities": [10] * 6, "loads": [6, 6, 6, 0, 0, 0]}, "No plan exists.*capacities"),
        ({"capacities": [3] * 5}, "one number for each of the 6 columns"),
        ({"capacities": [3, -1, 3, 3, 3, 3]}, r"capacities\[1\] is -1"),
        ({"site_costs": [np.nan] * 6}, r"site_costs\[0\] is nan"),
        ({"capacities": [3] * 6, "objective": "center"}, "center.*does not go with capacit"),
        ({"capacities": [3] * 6, "method": "ghs"}, "ghs.*does not go with capacit"),
        ({"max_trip": 3, "objective": "coverage", "within": 1}, "does not go with max_trip"),
        ({"site_costs": [1] * 6, "objective": "center"}, "site_costs go with"),
        ({"objective": "cost"}, "needs them"),
        ({"existing": [0], "close": 2}, "only 1 of the existing sites may close"),
        ({"existing": [0], "close": 1, "p": 0}, "no site would be left open"),
        ({"existing": [0], "close": 1, "keep": [1]}, "column 1, which is not an existing site"),
        ({"p": 0}, "there are none"),
        ({"p": None}, "whole number"),
    ],
)
def test_a_refusal_names_its_cause(keywords, message):
    with pytest.raises(geochps.InputError, match=message):
        geochps.solve(LINE, **{"p": 2} | keywords)


def test_running_out_of_time_is_not_a_proof_that_no_plan_exists():
    with pytest.raises(NoPlanError, match="No plan was found in the time"):
        geochps.solve(LINE, 2, capacities=[10] * 6, loads=[6, 6, 6, 0, 0, 0], time_limit=1e-6)


def test_the_rows_at_fault_can_be_renamed_after_a_trip_to_a_worker():
    error = pickle.loads(pickle.dumps(NoPlanError("Mind {points}.", [4, 7])))
    assert (error.points, str(error.naming("Ann and Bo"))) == ([4, 7], "Mind Ann and Bo.")


def test_no_move_is_made_that_does_not_pay():
    # Site 0 is better at 1. Site 3 would do as well at 4, but no better.
    costs = np.array([[5, 1, 9, 9, 9], [9, 9, 9, 2, 2.0]])
    for seed in range(5):
        solution = geochps.solve(costs, 2, existing=[0, 3], close=2, seed=seed)
        assert (solution.sites, solution.closed, solution.objective) == ([1], [0], 3)


def test_p_0_is_today_s_network():
    plain = geochps.solve(LINE, 0, existing=[0, 1])
    full = geochps.solve(LINE, 0, existing=[0, 1], capacities=[3] * 6)
    assert (plain.sites, plain.objective, full.objective) == ([], 10, 12)
    assert full.assignment.sum(axis=0).tolist() == [3, 3, 0, 0, 0, 0]
    assert json.loads(json.dumps(dataclasses.asdict(full)))["objective_before"] == 12


@pytest.mark.parametrize("split", [False, True])
def test_sites_that_are_too_small_serve_what_they_can(split):
    terms = Terms(capacity=np.full(4, 2.0), split=split)
    problem = Problem(MatrixCosts(LINE), np.ones(6), np.array([0, 5]), np.array([2, 3]), terms)
    today = allocate(problem, Search(), [0, 1], Budget())
    assert (today.shortfall, today.objective, today.bound) == (2, 2, None)
    plan = solve(problem, 2, Search(), Budget())
    assert (plan.objective, plan.objective_before) == (2, None)
    assert site_worth(problem, Search(), plan, Budget()).losses.tolist() == [1, 1]


@pytest.mark.parametrize(
    "more",
    [{}, {"split": True}, {"objective": "coverage", "within": 0.2}, {"close": 1, "max_trip": 0.6}],
)
def test_aggregated_searches_bound_the_full_problem(more):
    random = np.random.default_rng(1)
    costs, weights = (
        cdist(random.random((500, 2)), random.random((160, 2))),
        random.integers(1, 9, 500),
    )
    case = {"costs": costs, "p": 4, "weights": weights, "existing": [0, 1], "split": False} | more
    case["capacities"] = np.full(160, weights.sum() / 4.6)
    relaxed = geochps.solve(**case | {"split": True}, prove=True)
    terms = Terms(
        case["capacities"],
        split=case["split"],
        close=more.get("close", 0),
        max_trip=more.get("max_trip"),
    )
    problem = Problem(MatrixCosts(costs), weights * 1.0, np.arange(2), np.arange(2, 160), terms)
    search = Search(more.get("objective", "median"), more.get("within"), memory_bytes=400_000)
    solution = solve(problem, 4, search, Budget())
    sense = search.goal.sense
    assert relaxed.optimal
    assert sense * solution.bound <= sense * relaxed.objective <= sense * solution.objective + 1e-9
    assert solution.objective == pytest.approx(relaxed.objective, rel=0.05)
    assert solution.gap < 0.25


@pytest.mark.parametrize(
    ("family", "name"),
    [("pmedcap", "pmedcap01"), ("pmedcap", "pmedcap11"), ("cap", "cap94"), ("holmberg", "p47")],
)
def test_published_optima(shared_data, family, name):
    case = next(each for each in cases(shared_data, family) if each.name == name)
    solution = geochps.solve(**case.keywords, prove=True)
    assert solution.optimal
    assert Oracle(case.keywords).value_of(solution) == pytest.approx(case.best, rel=1e-8)


@pytest.mark.parametrize("search", [Search("coverage", 9), Search("cost")])
def test_trips_that_cost_nothing_are_short_all_the_same(search):
    terms = Terms(capacity=np.full(2, 5.0), unit_cost=0.0)
    problem = Problem(MatrixCosts(LINE), np.ones(6), np.array([0, 5]), np.arange(0), terms)
    assert solve(problem, 0, search, Budget()).allocation.cost.tolist() == [0, 1, 2, 2, 1, 0]


def test_samples_hold_enough_sites_where_many_share_a_place():
    costs = np.repeat(np.random.default_rng(0).integers(1, 100, (300, 3)), 40, axis=1) * 1.0
    terms = Terms(capacity=np.full(120, 300.0 / 5))
    problem = Problem(MatrixCosts(costs), np.ones(300), np.arange(0), np.arange(120), terms)
    solution = solve(problem, 9, Search(memory_bytes=400_000), Budget())
    assert solution.objective == costs.min(axis=1).sum()


def test_given_sites_are_not_called_optimal_while_a_point_is_out_of_all_reach():
    problem = Problem(MatrixCosts(LINE), np.ones(6), np.arange(1), np.array([1]), Terms(max_trip=2))
    today = allocate(problem, Search(), [0, 1], Budget())
    assert (today.optimal, today.bound, today.shortfall) == (False, None, 2)
