import json
import signal
from collections import Counter

import numpy as np
import pytest

from geochps.planning.jobs import run_sweep
from geochps.planning.sweep import executors
from geochps.report.wording.verdicts import sweep_headline
from tests.planning.road import at
from tests.planning.test_verdicts import ask
from tests.planning.town import positions_of


@pytest.fixture(scope="module")
def optima(town):
    return {p: town.optimum(p) for p in range(1, 5)}


def has_warning(summary, words):
    return any(words in text for text in summary["warnings"])


def test_each_plan_is_the_optimum_and_gains_are_the_steps_between_them(town, optima):
    summary = run_sweep(town.request(), [4, 2, 1, 3, 2]).summary
    json.dumps(summary, allow_nan=False)
    plans = summary["plans"]
    assert {plan["p"]: plan["objective"] for plan in plans} == pytest.approx(optima, rel=1e-5)
    steps = -np.diff([town.objective([]), *optima.values()])
    assert [plan["gain"] for plan in plans] == pytest.approx(steps, rel=1e-4)
    assert summary["best_p"] is summary["target_p"] is plans[0]["total_cost"] is None
    assert summary["settings"]["p"] == "1-4"


def test_the_best_p_has_the_least_total_cost(town, optima):
    site_cost = 0.5 * (optima[2] - optima[4]) / 2
    summary = run_sweep(town.request(site_cost=site_cost, unit_cost=0.5), range(1, 5)).summary
    totals = [site_cost * p + 0.5 * travel for p, travel in optima.items()]
    assert [plan["total_cost"] for plan in summary["plans"]] == pytest.approx(totals, rel=1e-5)
    assert summary["best_p"] == 1 + np.argmin(totals) == 3


@pytest.mark.parametrize(
    ("site_cost", "words"), [(1e9, "No plan pays for itself"), (1, "more sites may cost less")]
)
def test_a_best_p_outside_the_range_is_pointed_out(town, site_cost, words):
    summary = run_sweep(town.request(site_cost=site_cost, unit_cost=1), [1, 2]).summary
    assert has_warning(summary, words)


def test_the_target_p_is_proved_the_fewest_sites_that_reach_a_mean_trip(town, optima):
    target_km = (optima[3] / town.people.sum() + 0.5) / 1000
    summary = run_sweep(town.request(), range(1, 5), target=f"{target_km}km").summary
    assert (summary["target_p"], summary["target_proved"], summary["fewest"]) == (3, True, None)
    assert not summary["today"]["reaches_target"]


def test_no_number_is_the_fewest_without_a_bound_on_one_fewer(town, optima):
    target = f"{optima[3] / town.people.sum() + 0.5}m"
    summary = run_sweep(town.request(), [1, 3], target=target).summary
    assert (summary["target_p"], summary["target_proved"]) == (3, False)


@pytest.mark.parametrize("p", [2, 3])
def test_a_share_that_fewer_sites_cover_than_the_medians_is_said(town, p):
    share = town.optimum(p, objective="coverage", within=200) / town.people.sum()
    assert town.optimum(p - 1, objective="coverage", within=200) < share * town.people.sum()
    summary = run_sweep(town.request(within=200), range(1, 7), target=share).summary
    assert summary["target_p"] > p
    assert not summary["target_proved"]
    assert summary["fewest"] == {"p": p, "objective": "coverage", "proved": True}
    assert has_warning(summary, f"With --objective coverage, p = {p} is enough")


def test_today_is_priced_and_building_nothing_may_be_best(town, optima):
    saving = town.objective([]) - optima[1]
    for site_cost, builds_nothing in ((1.01 * saving, True), (0.99 * saving, False)):
        summary = run_sweep(town.request(site_cost=site_cost, unit_cost=1), [1, 2]).summary
        assert summary["today"]["total_cost"] == pytest.approx(town.objective([]), rel=1e-5)
        assert (summary["build_nothing"], summary["best_p"]) == (builds_nothing, 1)


def test_the_target_p_is_the_fewest_sites_that_cover_a_share(town):
    goal = {"objective": "coverage", "within": 260}
    share = town.optimum(2, **goal) / town.people.sum()
    summary = run_sweep(town.request(**goal), range(1, 4), target=share).summary
    assert summary["target_p"] == 2
    assert summary["target"] == {"measure": "share_within", "value": share}


@pytest.mark.parametrize(
    ("ps", "target", "target_p", "words"),
    [
        ([1, 2], "5m", None, "No p in the range reaches the target, a mean trip of 5 m"),
        ([1, 2], "5km", 1, "existing sites already reach"),
        ([4], "250m", 4, "p = 3 was not tried"),
    ],
)
def test_a_target_outside_the_range_is_pointed_out(town, ps, target, target_p, words):
    summary = run_sweep(town.request(), ps, target=target).summary
    assert summary["target_p"] == target_p
    assert has_warning(summary, words)


def test_each_weight_column_and_seed_has_its_own_plans_and_shared_sites_recur(town):
    summary = run_sweep(town.request(weight=("people", "orders"), seed=(3, 4)), [2]).summary
    plans = summary["plans"]
    scenarios = [(plan["weight"], plan["seed"]) for plan in plans]
    assert scenarios == [("people", 3), ("people", 4), ("orders", 3), ("orders", 4)]
    for plan in plans:
        optimum = town.optimum(2, weights=getattr(town, plan["weight"]))
        assert plan["objective"] == pytest.approx(optimum, rel=1e-5)
    counts = Counter(site for plan in plans for site in positions_of(plan["sites"]))
    recurring = summary["recurring_sites"]
    shares = dict(zip(positions_of(recurring), (site["share"] for site in recurring), strict=True))
    assert shares == {site: count / 4 for site, count in counts.items() if count > 1}


def test_a_plan_that_comes_out_worse_than_a_smaller_one_is_solved_again(town, monkeypatch):
    real_solve, calls = executors.solve, []

    def poor_without_a_start(problem, p, search, budget, start):
        calls.append((p, len(start)))
        return real_solve(problem, p if len(start) else 1, search, budget, start)

    monkeypatch.setattr(executors, "solve", poor_without_a_start)
    plans = run_sweep(town.request(), range(1, 7)).summary["plans"]
    assert calls == [(1, 0), (2, 1), (3, 2), (4, 3), (5, 4), (6, 0), (6, 5)]
    assert len(plans) == 6
    assert (np.diff([plan["objective"] for plan in plans]) < 0).all()


def test_ctrl_c_keeps_the_plans_made_so_far(town, monkeypatch):
    real_solve = executors.solve

    def interrupted_at_three(problem, p, *rest):
        if p == 3:
            signal.raise_signal(signal.SIGINT)
        return real_solve(problem, p, *rest)

    monkeypatch.setattr(executors, "solve", interrupted_at_three)
    summary = run_sweep(town.request(), range(1, 9)).summary
    assert [plan["p"] for plan in summary["plans"]] == [1, 2, 3]
    assert has_warning(summary, "Interrupted with 3 of the 8 plans")


def test_a_sweep_that_stops_before_every_column_has_a_plan_gives_no_verdict_on_money(monkeypatch):
    solve_chain = executors.solve_chain

    def interrupted_after(*chain):
        solved = solve_chain(*chain)
        signal.raise_signal(signal.SIGINT)
        return solved

    monkeypatch.setattr(executors, "solve_chain", interrupted_after)
    demand = at(1, 9, 19, a=[10, 30, 50], b=[50, 30, 90])
    sweep = run_sweep(ask(demand=demand, weight=["a", "b"], site_cost=5, unit_cost="1/km"), [1, 2])
    assert (sweep.build_nothing, sweep.money_bound) == (None, None)
    assert "Build nothing" not in sweep_headline(sweep)


def test_a_spent_time_limit_still_gives_every_plan(town):
    plans = run_sweep(town.request(time_limit=0.001), range(1, 8)).summary["plans"]
    assert [plan["p"] for plan in plans] == list(range(1, 8))
    assert (np.diff([plan["objective"] for plan in plans]) <= 0).all()
