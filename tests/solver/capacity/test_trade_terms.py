"""Handling costs, a limit in another measure, and customers that stay together."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

from geochps import InputError
from geochps.solver import Budget, NoPlanError, combined_costs, nearest, solve
from geochps.solver.capacity.feasibility import formulate, limits_for
from geochps.solver.capacity.full_pricing import price_all_sites
from geochps.solver.model.cost_sources import MatrixCosts, cost_matrix
from tests.solver.capacity.cases import Oracle, problem_of, random_case, solved, with_trade_terms

seeds = st.integers(0, 10**6)
LINE = np.abs(np.arange(6.0)[:, None] - np.arange(6.0))


@settings(max_examples=150)
@given(seeds)
def test_against_an_integer_program(seed):
    case = with_trade_terms(random_case(seed, most_rows=12, most_columns=7), seed)
    oracle = Oracle(case)
    if np.isinf(best := oracle.by_integer_program()):
        with pytest.raises(InputError, match="No plan exists"):
            solved(case, prove=True)
        return
    solution = solved(case, prove=True)
    assert solution.optimal
    assert (-1 if oracle.covering else 1) * solution.objective == pytest.approx(best, abs=1e-4)
    assert oracle.value_of(solution) == pytest.approx(best, abs=1e-4)


@settings(max_examples=40)
@given(seeds)
def test_any_multipliers_bound_the_optimum(seed):
    case = with_trade_terms(random_case(seed), seed)
    if "within" in case or np.isinf(best := Oracle(case).by_integer_program()):
        return
    problem, search = problem_of(case)
    model = formulate(problem, search.goal)[0]
    limits = limits_for(model, problem.terms, case["p"], search.goal.priced, False)
    model, sites = replace(model, limits=limits), np.arange(model.shape[0])
    least = model.table(model.trips(Budget()), Budget()).cost.min(axis=0)
    for extra in (0, 3, 30):
        multiplier = least + extra * np.random.default_rng(seed).random(len(least))
        bound = price_all_sites(model, multiplier, sites, 0.0 * sites, True, Budget()).bound
        assert bound <= best + 1e-4
        assert extra or "capacities" in case or bound >= least.sum() - 1e-6


@pytest.mark.parametrize("spread", [0, 0.05])
def test_aggregated_demand_bounds_the_full_problem(spread):
    random = np.random.default_rng(2)
    customers, sites = random.integers(400, size=700), random.random((120, 2))
    xy = random.random((400, 2))[customers] + spread * random.random((700, 2))
    case = {
        "costs": cdist(xy, sites),
        "limit_costs": cdist(xy, sites, "cityblock"),
        "max_trip": 0.6,
        "customers": customers,
        "weights": random.integers(0, 9, 700) * 1.0,
        "loads": random.integers(0, 5, 700) * 1.0,
        "handling": 0.3 * random.random(120),
        "site_costs": random.uniform(40, 60, 120),
        "existing": [0],
        "p": None,
    }
    best, solution = solved(case, prove=True), solved(case, memory_bytes=400_000)
    assert best.optimal
    assert Oracle(case).value_of(solution) == pytest.approx(solution.objective)
    assert 0.7 * best.objective < solution.bound <= best.objective * (1 + 1e-12)
    assert solution.objective == pytest.approx(best.objective, rel=0.05)


@given(seeds)
def test_combined_costs_in_chunks_are_those_of_the_matrices(seed):
    random = np.random.default_rng(seed)
    costs, minutes = random.integers(0, 20, (2, 9, 40)) * 1.0
    shares = csr_array(([0.25, 0.75, 0, 1, 0.5, 0.5], [0, 4, 5, 2, 1, 8], [0, 3, 4, 6]), (3, 9))
    limited = combined_costs.LimitedCosts(MatrixCosts(costs), MatrixCosts(minutes), 16)
    means = pickle.loads(pickle.dumps(combined_costs.CustomerCosts(limited, shares, 17)))
    is_cut = (minutes > 16) | (costs > 17)
    is_cut = np.array([is_cut[rows].any(axis=0) for rows in ([0, 4, 5], [2], [1, 8])])
    expected, radius = np.where(is_cut, np.inf, shares @ costs).T, random.integers(0, 20, 3) * 1.0
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(combined_costs, "_CHUNK_BYTES", 1)
        found, two = cost_matrix(means, np.arange(40), radius), nearest(means, np.arange(40))
    assert (found == np.where(expected < radius, expected, np.inf)).all()
    assert ([two.cost, two.second_cost] == np.sort(expected, axis=0)[:2]).all()
    assert (two.site == expected.argmin(axis=0)).all()


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"split": True}, "customer_column.*split"),
        ({"objective": "center"}, "customer_column.* at one place"),
        ({"objective": "coverage", "within": 1}, "customer_column.* at one place"),
        ({"capacities": np.full(6, 2.5), "p": 4}, "rows 0, 2 and 5.*customer_column"),
        ({"max_trip": 2}, "places of a customer, for rows 0, 2 and 5"),
    ],
)
def test_a_refusal_names_the_customer_s_own_rows(more, message):
    case = {"costs": LINE, "weights": np.ones(6), "existing": [], "p": 2}
    with pytest.raises(InputError, match=message) as refusal:
        solved(case | {"customers": np.array([7, 1, 7, 2, 3, 7])} | more)
    assert not isinstance(refusal.value, NoPlanError) or refusal.value.points == [0, 2, 5]


def test_the_center_takes_customers_that_are_at_one_place():
    rows = np.array([0, 0, 2, 5, 5])
    case = {"costs": LINE[rows], "weights": np.ones(5), "existing": [], "customers": rows}
    problem, search = problem_of(case | {"objective": "center"})
    assert solve(problem, 2, search, Budget()).objective == 1
