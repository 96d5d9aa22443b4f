"""Problems that do not fit, made by allowing little memory, against their proved optima."""

import logging

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geochps import InputError
from geochps.solver import Budget, Search, solve
from geochps.solver.large.multilevel import Multilevel
from geochps.solver.large.working_set import WorkingSet
from geochps.solver.model.aggregation import aggregate
from geochps.solver.model.cost_lists import build_lists
from geochps.solver.model.cost_sources import PlaneCosts
from tests.solver.cases import plane, unstructured


def solve_in(case, memory_bytes, seconds=None, **options):
    problem = case.problem()
    return solve(
        problem, case.p, Search(memory_bytes=int(memory_bytes), **options), Budget(seconds)
    )


@pytest.mark.parametrize(("p", "q"), [(1, 0), (4, 0), (6, 3), (40, 2)])
def test_a_coarsened_solve_is_scored_and_bounded_on_the_full_problem(p, q, caplog):
    case = plane(1500, 900, p, q)
    best = case.solve(prove=True).objective
    with caplog.at_level(logging.INFO):
        solution = solve_in(case, 4e6)
    assert "aggregated demand" in caplog.text
    assert solution.objective == pytest.approx(case.value(solution.sites))
    assert 0.9 * best < solution.bound <= best * (1 + 1e-9)
    assert solution.objective < 1.01 * best


def test_coarsened_coverage_has_a_true_bound():
    case, goal = plane(1500, 900, 5, 2), {"objective": "coverage", "within": 170.0}
    best, solution = case.solve(prove=True, **goal).objective, solve_in(case, 3.5e6, **goal)
    assert solution.objective == case.value(solution.sites, **goal) > 0.97 * best
    assert solution.bound >= best


def test_the_center_needs_only_the_outlying_points():
    case = plane(1500, 900, 3, 1)
    solution = solve_in(case, 8e6, objective="center")
    best = case.solve(objective="center", prove=True).objective
    assert solution.bound <= best <= solution.objective < 1.02 * best
    assert solution.objective == case.value(solution.sites, "center")


def test_islands_each_get_a_site():
    case = plane(1500, 900, 3)
    case.costs[:20, 30:] = case.costs[20:, :30] = np.inf
    solution = solve_in(case, 4e6)
    assert solution.unserved_weight == 0
    assert solution.bound <= case.solve(prove=True).objective * (1 + 1e-9)
    assert solution.objective == pytest.approx(case.value(solution.sites))


def test_too_few_sites_for_the_islands_give_no_bound():
    case = plane(1500, 900, 1)
    case.costs[:20, 30:] = case.costs[20:, :30] = np.inf
    solution = solve_in(case, 4e6)
    assert (solution.bound, solution.unserved_weight) == (None, case.weights[:20].sum())


def test_with_no_time_a_large_problem_still_gets_a_plan():
    case = plane(1500, 900, 8)
    solution = solve_in(case, 4e6, seconds=1e-9)
    assert (len(solution.sites), solution.stopped) == (8, "time-limit")
    assert "before it had a useful bound" in solution.warnings[0]
    assert solution.bound < solution.objective == pytest.approx(case.value(solution.sites))


def test_what_cannot_fit_is_refused_with_the_estimate():
    with pytest.raises(InputError, match=r"need about \d+ MB, and memory= allows 1 MB"):
        solve_in(plane(1500, 900, 3), 1e6)
    with pytest.raises(InputError, match=r"needs every cost in memory: about \d+ MB"):
        solve_in(plane(1500, 900, 3), 4e6, method="ghs")


@given(st.integers(1, 200), st.integers(1, 60), st.integers(0, 99))
def test_gathering_puts_each_point_in_one_of_few_groups(points, count, seed):
    random = np.random.default_rng(seed)
    layout, weight = random.integers(0, 9, (points, 3)).astype(float), random.random(points)
    centre, group = aggregate(layout, weight, count)
    assert len(centre) <= count
    assert group[centre].tolist() == sorted(set(group.tolist())) == list(range(len(centre)))


def test_lists_in_the_plane_miss_no_site_within_reach():
    random = np.random.default_rng(0)
    xy, cap = 300 * random.random((700, 2)), random.integers(0, 40, 700).astype(float)
    lists = build_lists(PlaneCosts(xy, xy), np.arange(700), cap, np.ones(700))
    costs = np.floor(np.linalg.norm(xy[:, None] - xy, axis=2))
    listed = np.full_like(costs, np.inf)
    listed[lists.points(), lists.site] = lists.cost
    assert np.array_equal(listed, np.where(costs < cap[:, None], costs, np.inf))


@pytest.mark.parametrize("seed", range(6))
def test_the_large_bound_holds_when_the_plan_stays_poor(seed, monkeypatch):
    monkeypatch.setattr(Multilevel, "_offer", lambda self, sites: self._problem.serving(sites))

    case = plane(400, 30, p=3, q=seed % 3, seed=seed)
    random, start = np.random.default_rng(seed), np.arange(3)
    large = Multilevel(case.problem().capped(), 3, random, start, 900, Budget())
    incumbent, best = large.run(proving=False), case.best()
    assert case.value(np.take(case.candidates, incumbent.sites)) > 1.01 * best
    assert case.weights @ case.costs.min(axis=1) < incumbent.bound <= best * (1 + 1e-11)


def test_a_proof_that_runs_out_of_memory_says_so():
    solution = solve_in(unstructured(400, 500, p=4), 2.02e6, prove=True)
    assert (solution.optimal, solution.stopped) == (False, "stalled")
    assert "needs more memory" in solution.warnings[0]


@pytest.mark.parametrize("marker", [1e9, 1e15])
def test_markers_for_no_route_do_not_spoil_a_large_problem(marker):
    case = plane(600, 400, 6, q=1)
    case.costs[case.costs > 450], case.costs[0] = marker, marker
    best, solution = case.solve(prove=True), solve_in(case, 2.2e6)
    rest = case._replace(costs=case.costs[1:], weights=case.weights[1:])
    assert rest.value(solution.sites) < 1.01 * rest.value(best.sites)
    assert solution.bound <= best.objective
    assert not solution.optimal or rest.value(solution.sites) == rest.value(best.sites)


def test_time_that_ends_while_the_lists_are_made_leaves_a_plan_and_a_bound():
    case = plane(2100, 1000, 4)
    solution = solve_in(case, 2e9, seconds=1e-9, method="ghs")
    assert (len(solution.sites), solution.stopped) == (4, "time-limit")
    assert 0 < solution.bound < solution.objective


def test_the_working_set_always_holds_the_plan_s_own_sites():
    case = plane(200, 300, p=3)
    best, problem = case.solve(prove=True), case.problem().capped()
    plan, random = np.array(best.sites), np.random.default_rng(0)
    others, serving = np.setdiff1d(np.arange(300), plan), problem.serving(plan)

    def favouring_others():
        saving = np.where(np.isin(np.arange(300), others), 1.0, -np.inf)
        return WorkingSet(problem, 3, 10**6, serving.second_cost, saving, np.zeros(300, int))

    working = favouring_others()
    working.possible = others[:4]  # as after a pass that ruled out all the rest
    assert working.price(plan, best.objective, Budget()) <= best.objective
    assert sorted(favouring_others().search(plan, serving, random, 2, Budget())) == best.sites
