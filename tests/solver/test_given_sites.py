"""Sites that are given: their best use, the closures that suit them, and what each is worth."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geochps
from geochps.solver import (
    Budget,
    Problem,
    Search,
    Terms,
    allocate,
    best_closures,
    closures,
    site_worth,
    solve,
)
from geochps.solver.model.cost_sources import MatrixCosts
from tests.solver.cases import plane

SEARCHES = [Search(), Search("center"), Search("coverage", 3)]


def repeating(seed):
    """Facilities that share places, and costs with many ties."""
    random = np.random.default_rng(seed)
    costs, places = random.integers(0, 9, (12, 5)) * 1.0, random.integers(5, size=8)
    weights = random.integers(1, 5, 12) * 1.0
    return Problem(MatrixCosts(costs), weights, places[:2], places[2:]), costs[:, places], random


def scored(problem, search, costs, facilities):
    trips = costs[:, list(facilities)].min(axis=1, initial=np.inf)
    by_name = {"center": trips.max(), "coverage": problem.weights[trips <= 3].sum()}
    return by_name.get(search.objective, problem.weights @ trips)


@given(st.integers(0, 9999), st.sampled_from(SEARCHES))
def test_any_facilities_are_allocated_and_valued(seed, search):
    problem, costs, random = repeating(seed)
    facilities = np.sort(random.permutation(8)[: random.integers(1, 7)])
    solution = allocate(problem, search, facilities, Budget())
    assert solution.objective == scored(problem, search, costs, facilities)
    assert (solution.allocation.facility == facilities[costs[:, facilities].argmin(axis=1)]).all()
    worth, old = site_worth(problem, search, solution, Budget()), facilities[facilities < 2]
    assert sorted(worth.facilities) == list(facilities[facilities >= 2])
    for step, site in enumerate(worth.facilities):
        so_far = [*old, *worth.facilities[: step + 1]]
        assert worth.objectives[step] == scored(problem, search, costs, so_far)
        without = scored(problem, search, costs, set(facilities) - {site})
        assert worth.losses[step] == abs(without - solution.objective)


@given(st.integers(0, 9999), st.sampled_from(SEARCHES))
def test_candidates_may_repeat_a_place(seed, search):
    problem, costs, _ = repeating(seed)
    solution = solve(problem, 2, search, Budget(), problem.candidates[-2:])
    pairs = itertools.combinations(range(2, 8), 2)
    best = min(search.goal.sense * scored(problem, search, costs, (0, 1, *two)) for two in pairs)
    assert search.goal.sense * solution.objective == best
    places = problem.facilities.tolist()
    assert solution.facilities[2:] == sorted(map(places.index, solution.sites))


def test_a_loss_is_that_of_split_points_where_no_other_site_holds_a_whole_one():
    costs, terms = MatrixCosts(np.array([[100.0, 200, 0]])), Terms(np.array([6.0, 6, 10]))
    problem = Problem(costs, np.array([10.0]), np.arange(2), np.array([2]), terms)
    worth = site_worth(problem, Search(), solve(problem, 1, Search(), Budget()), Budget())
    assert worth.losses == pytest.approx([6 * 100 + 4 * 200])


def test_today_s_sites_have_no_bound_while_they_strand_demand():
    today = geochps.solve([[1, np.inf], [np.inf, 1]], 0, existing=[0])
    assert (today.bound, today.optimal, today.unserved_weight) == (None, False, 1)
    assert today.objective == today.objective_before == 1


@pytest.mark.parametrize("objective", ["median", "cost"])
@pytest.mark.parametrize("way", ["search", "listing", "greedy"])
def test_closures_suit_the_given_sites_even_when_time_is_up(objective, way, monkeypatch):
    if way == "greedy":
        monkeypatch.setattr(closures, "_MOST_CELLS", 1)
    for seed in range(4):
        case, rent = plane(150, 12, p=2, seed=seed), 1e4 * np.arange(12.0)
        terms = Terms(site_cost=rent, close=3, keep=np.arange(9) == 4)
        problem = Problem(
            MatrixCosts(case.costs), case.weights, np.arange(9), np.arange(9, 12), terms
        )
        budget, is_priced = Budget(None if way == "search" else 1e-9), objective == "cost"
        found = best_closures(problem, Search(objective), [9, 11], budget)
        values = {
            tuple(sites): case.value(sites) + is_priced * rent[sites].sum()
            for count in range(0 if is_priced else 3, 4)
            for closed in itertools.combinations({*range(9)} - {4}, count)
            for sites in [np.setdiff1d(range(12), [10, *closed])]
        }
        assert values[tuple(found)] <= min(values.values()) * (1.03 if way == "greedy" else 1)
