"""Sizes, offers, annexes, required sites, headroom and a service level, through `geochps.solve`."""

import pickle
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geochps
from geochps.solver import Budget, NoPlanError, Problem, Search, Terms, solve
from geochps.solver.capacity import direct
from geochps.solver.model.cost_sources import MatrixCosts
from geochps.solver.model.incumbent import report, reporting_from
from tests.solver.capacity.offer_cases import OfferOracle, with_offers

seeds = st.integers(0, 10**6)
LINE = 1.0 * np.abs(np.arange(9) - np.arange(9)[:, None])


@settings(max_examples=120)
@given(seeds)
def test_all_terms_at_once_against_an_integer_program(seed):
    oracle = OfferOracle(case := with_offers(seed))
    best, sign = oracle.by_integer_program(), -1 if oracle.covering else 1
    if np.isinf(best):
        with pytest.raises(NoPlanError, match=r"No plan exists|may close") as refusal:
            geochps.solve(**case, prove=True)
        share = oracle.by_integer_program(best_share=True)
        assert refusal.value.best_share == (
            None if np.isinf(share) else pytest.approx(share, abs=1e-5)
        )
        assert refusal.value.best_share_proved == np.isfinite(share)
        return
    solution = geochps.solve(**case, prove=True)
    assert sign * solution.objective == pytest.approx(oracle.value_of(solution), abs=1e-8)
    assert sign * solution.objective == pytest.approx(best, abs=1e-4)
    assert solution.optimal


@settings(max_examples=25)
@given(seeds)
def test_without_room_for_the_table_the_plan_and_the_bound_still_hold(seed):
    oracle = OfferOracle(case := with_offers(seed, 20, 16))
    best, sign = oracle.by_integer_program(), -1 if oracle.covering else 1
    if np.isfinite(best):
        with mock.patch.object(direct, "_MOST_QUICK_CELLS", 50):
            solution = geochps.solve(**case)
        assert sign * solution.objective == pytest.approx(oracle.value_of(solution), abs=1e-8)
        assert sign * solution.bound <= best + 1e-4


@pytest.mark.parametrize("objective", ["median", "center"])
def test_a_required_site_counts_towards_p_and_the_rest_suit_it(objective):
    solution = geochps.solve(LINE, 2, require=[0], objective=objective)
    trips = np.minimum(LINE[:, :1], LINE)
    assert 0 in solution.sites
    assert (
        solution.objective
        == (trips.sum(axis=0) if objective == "median" else trips.max(axis=0)).min()
    )
    assert solution.optimal


def test_an_annex_and_its_site_share_one_customer():
    terms = {"existing": [0], "capacities": [10, 10, 20], "site_costs": [1, 2, 50], "loads": [15]}
    solution = geochps.solve([[1, 1, 1]], None, plots=[7, 7, -1], **terms)
    assert (solution.sites, solution.objective) == ([1], 4)
    assert solution.assignment.toarray().tolist() == [[1, 0, 0]]


def test_a_site_does_not_serve_both_as_it_is_and_as_enlarged():
    terms = {"existing": [0, 2], "capacities": [5.2, 5.2, 2.2], "site_costs": [0, 0, 0]}
    terms |= {"weights": [3, 5], "loads": [6, 5], "plots": [0, 0, -1]}
    with pytest.raises(NoPlanError, match="No plan exists"):  # 6 + 5 is over 5.2 + 5.2
        geochps.solve([[3, 3, 1], [0, 0, 0]], 1, prove=True, **terms)


def test_where_prices_do_not_steer_each_site_takes_the_least_size_that_holds_its_load():
    weights = [5, 0, 0, 0, 0, 0, 0, 0, 12]
    solution = geochps.solve(LINE, 2, weights=weights, sizes={"capacity": [40, 6, 12]})
    assert (solution.sites, solution.sizes) == ([0, 8], [1, 2])


@pytest.mark.parametrize(
    "sizes",
    [
        [(3, 2), (9, 30)],
        pd.DataFrame({"size": ["S", "L"], "capacity": [3, 9], "cost": [2, 30]}),
        [{"capacity": 3, "cost": 2}, {"capacity": 9, "cost": 30, "handling_cost": 1}],
    ],
)
def test_sizes_in_any_form(sizes):
    solution = geochps.solve(LINE, 3, sizes=sizes)
    assert (solution.sites, solution.sizes, solution.objective) == ([1, 4, 7], [0, 0, 0], 12)


def test_a_promise_that_cannot_be_kept_gives_the_best_share():
    with pytest.raises(
        NoPlanError, match=r"that is proved. The best share is 66.66%, which is proved"
    ) as refusal:
        geochps.solve(LINE, 2, service=0.7, within=1)
    sent = pickle.loads(pickle.dumps(refusal.value))
    assert (sent.best_share, sent.best_share_proved) == (pytest.approx(6 / 9), True)


def test_a_share_that_is_met_exactly_is_kept():
    solution = geochps.solve(
        LINE[:, :1].repeat(2, axis=1)[[0] * 7 + [5] * 3],
        1,
        service=0.7,
        within=1,
        weights=[0.1] * 10,
    )
    assert solution.within_share >= 0.7


def test_what_a_refusal_advises_builds_once_on_each_plot():
    with pytest.raises(NoPlanError) as refusal:
        geochps.solve(LINE, 2, max_trip=1, plots=[0] * 9)
    assert refusal.value.least_p is None  # only one site can ever open
    assert refusal.value.least_trip >= 4


def test_a_customer_s_places_may_differ_only_in_the_measure_of_the_reach():
    costs, reach = np.array([[1.0, 2], [1, 2]]), np.array([[0.0, 0], [9, 0]])
    terms = Terms(customer=np.zeros(2, int), service=1, within=1, within_costs=MatrixCosts(reach))
    problem = Problem(MatrixCosts(costs), np.ones(2), np.arange(0), np.arange(2), terms)
    assert solve(problem, 1, Search(), Budget()).sites == [1]


def test_a_silent_search_keeps_the_searches_within_it_silent(caplog):
    with caplog.at_level("DEBUG", "geochps.progress"):
        with reporting_from(None), reporting_from(0.0):
            report(2.0, 1.0)
        assert not caplog.messages
        report(2.0, 1.0)
    assert len(caplog.messages) == 1


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"service": 95, "within": 1}, "a share above 0 and up to 1"),
        ({"service": 0.9}, "needs within"),
        ({"service": 0.9, "within": 1, "objective": "center"}, "does not go with service"),
        ({"service": 0.9, "within": 1, "objective": "coverage"}, "does not go with service"),
        ({"max_fill": 0.9}, "Give capacities or sizes"),
        ({"require": [1, 2, 3]}, "names 3 sites, which count towards p, but p is 2"),
        ({"require": [1], "existing": [1]}, "not a candidate"),
        ({"require": [1, 2], "plots": [0] * 9}, "two offers at one place"),
        ({"require": [1], "capacities": [3] * 9}, r"p=3"),
        ({"sizes": {"capacity": [3], "rent": [1]}}, "has a column 'rent'"),
        ({"sizes": [{"capacity": 3}, {"cost": 1}]}, "each with a capacity"),
        ({"sizes": [3, 4]}, "each with a capacity"),
        ({"sizes": "sizes.csv"}, "array of numbers"),
        ({"sizes": [(3, -1)]}, "Each must be finite"),
        ({"plots": [0.5] * 9}, "a whole number for each"),
    ],
)
def test_refusals(terms, words):
    with pytest.raises(geochps.InputError, match=words):
        geochps.solve(LINE, 2, **terms)
