"""No answer contradicts another: on a straight road, and on drawn studies against brute force."""

import itertools

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from geochps.errors import InputError
from geochps.planning.jobs import run_evaluate, run_site, run_sweep
from geochps.planning.judge.assessment import assess
from geochps.planning.judge.service import Service
from geochps.planning.land_cost import LandCost, land_notes
from geochps.planning.request import Request
from geochps.planning.study import loading
from geochps.report.wording.consequences import business_case
from geochps.report.wording.headlines import headline
from geochps.report.wording.verdicts import sweep_headline
from geochps.solver import Budget, solve
from tests.planning.road import DEGREES_PER_KM, at, road

RENTS = {"site_cost_column": "rent", "unit_cost": "1/km"}
ROOM = {"capacity_column": "room"}


def ask(**options):
    usual = {
        "demand": at(1, 3, 10, 18, 20, pallets=100),
        "weight": "pallets",
        "existing": at(2, name=["West"], rent=1000, room=600),
        "candidates": at(19, 17, name=["Dear", "Cheap"], rent=[9000, 400], room=[100, 300]),
    }
    return Request.of(network=road(), **usual | options)


def near(value):
    return pytest.approx(value, rel=1e-4)


def says(result, words):
    return any(words in text for text in (*result.warnings, *result.notes))


@settings(max_examples=20, phases=[Phase.generate])
@given(
    kms=st.permutations(range(21)),
    pallets=st.lists(st.integers(1, 9), min_size=5, max_size=5),
    rents=st.lists(st.integers(1, 60), min_size=6, max_size=6),
    close=st.integers(0, 1),
    limit=st.sampled_from([None, 7]),
)
def test_site_sweep_and_evaluate_agree_with_brute_force(kms, pallets, rents, close, limit):
    homes, places, rents = np.array(kms[:5]), np.array(kms[5:11]), np.array(rents)
    options = RENTS | {"demand": at(*homes, pallets=pallets), "close": close}
    options |= {"existing": at(*places[:2], rent=rents[:2]), "max_trip": limit and "7.1km"}
    options |= {"candidates": at(*places[2:], rent=rents[2:], id=range(2, 6))}

    def figures(sites):
        trips = np.abs(homes[:, None] - places[list(sites)]).min(axis=1)
        travel = np.inf if trips.max() > (limit or 99) else trips @ pallets
        return travel, travel + rents[list(sites)].sum()

    def sites_of(summary):
        kept = [k for k, site in enumerate(summary["existing"]) if not site["closed"]]
        return kept + [int(site["id"]) for site in summary["sites"]]

    allowed = [
        (*old, *new)
        for kept in range(2 - close, 3)
        for old in itertools.combinations(range(2), kept)
        for p in range(3)
        for new in itertools.combinations(range(2, 6), p)
    ]
    least, today = min(figures(sites)[1] for sites in allowed), figures([0, 1])[1]
    if np.isinf(least):
        with pytest.raises(InputError, match="No plan exists"):
            run_site(ask(**options, objective="cost"), 2)
        return
    assert run_site(ask(**options, objective="cost"), 2).plan.objective == near(least)
    sized = [figures(x)[0] for x in allowed if len(x) == 4 - close and sum(k > 1 for k in x) <= 2]
    if np.isinf(min(sized)):
        return
    sweep = run_sweep(ask(**options), [1, 2]).summary
    assert sweep["build_nothing"] == (today == least)
    known = [today, *(plan["total_cost"] for plan in sweep["plans"])]
    assert (sweep["cheapest"] or {"total_cost": min(known)})["total_cost"] == near(least)
    is_beaten = least < min(known) - 0.5
    assert any("A cheaper plan" in text for text in sweep["warnings"]) == is_beaten

    alone, row = run_site(ask(**options), 2).summary, sweep["plans"][-1]
    assert alone["objective"] == near(row["objective"]) == near(1000 * min(sized))
    for plan in (alone, row):
        assert plan["money"]["total"] == near(figures(sites_of(plan))[1])
    if alone["sites"] and not close:
        proposed = at(*places[sites_of(alone)[2:]])
        again = run_evaluate(ask(**options), proposed).summary
        assert (again["objective"], again["optimal"]) == (near(alone["objective"]), True)
        assert again["money"] == pytest.approx(alone["money"])


def test_a_sweep_by_trips_names_the_plan_that_money_would_choose():
    sweep = run_sweep(ask(**RENTS), [0, 1])
    assert sweep.build_nothing is False
    assert sweep_headline(sweep).endswith(
        "2,700, opens Cheap: --objective cost with -p 1 finds it."
    )
    assert says(run_site(ask(**RENTS), 1), "2,700, opens Cheap")


def test_sizes_that_were_not_tried_count_against_building_nothing():
    sweep = run_sweep(ask(site_cost=2000, unit_cost="1/km"), [2])
    assert sweep.totals[2] > sweep.today("money.total")
    assert (sweep.build_nothing, sweep.summary["cheapest"]["total_cost"]) == (False, near(3200))


def test_a_sweep_names_the_least_size_that_keeps_a_limit():
    sweep = run_sweep(ask(candidates=None, max_trip="2km"), [1, 2, 3])
    assert sweep_headline(sweep).endswith(
        "The smallest plan here that does is the one with 2 new sites."
    )


def test_before_is_what_todays_sites_could_run():
    depots = at(0, 19, room=220, rent=0)
    options = {"existing": depots, "candidates": at(10, room=300, rent=0), "supply": at(0)}
    result = run_site(ask(**options, **ROOM, supply_rate=1), 1)
    assert result.figures["mean_cost"].before == near(1000 * (1 + 3 + 9 + 1 + 1) / 5)


def test_a_headline_gives_the_saving_beside_the_shortfall():
    result = run_site(
        ask(**RENTS, **ROOM, objective="cost", existing=at(2, room=499, rent=0)), None
    )
    assert headline(result).startswith("Today's sites cannot serve all the demand.")
    assert "1,700: 2,700 less than today" in headline(result)


def test_each_file_uses_the_column_that_it_has():
    options = {"existing": at(2, annual=700), "site_cost_column": ["annual", "rent"]}
    money = run_site(ask(**options, unit_cost="1/km", objective="cost"), None).summary["money"]
    assert (money["sites_before"], money["sites"]) == (700, 1100)


@pytest.mark.parametrize("proposed", [at(19), at(19.004, name=["Mine"]), at(19, rent=500)])
def test_a_proposal_on_a_listed_plot_is_that_plot(proposed):
    result = run_evaluate(ask(**RENTS, **ROOM, objective="cost"), proposed)
    (site,) = result.summary["sites"]
    assert (site["name"], site["site_cost"], site["capacity"]) == ("Dear", 9000, 100)
    assert not result.proof.optimal
    assert says(result, "(Dear)") == ("rent" in proposed)


def test_a_proposal_takes_the_terms_of_its_polygon_or_of_the_offer_that_it_matches():
    area = shapely.box(10 + 16.2 * DEGREES_PER_KM, -0.001, 10 + 16.9 * DEGREES_PER_KM, 0.001)
    estate = gpd.GeoDataFrame({"rent": [77]}, geometry=[area], crs=4326)
    assert run_evaluate(ask(**RENTS, candidates=estate), at(16.3)).plan.money.sites == 1077
    offers = at(17, 17, rent=[900, 300])
    result = run_evaluate(ask(**RENTS, candidates=offers), at(17, rent=300))
    assert (result.plan.money.sites, says(result, "is on the plot")) == (1300, False)
    assert says(run_evaluate(ask(**RENTS), at(17, 12)), "on no listed plot have no cost")


def test_a_refusal_says_who_is_too_far_and_what_would_do():
    with pytest.raises(InputError, match=r"rows? \d.*-p 2, and one with a --max-trip of 5(.01)?km"):
        run_site(ask(candidates=None, max_trip="3km"), 1)
    with pytest.raises(InputError, match="--max-trip 25 has no unit, and was read as 25 m"):
        run_site(ask(max_trip=25), 1)


def test_a_limit_that_binds_nothing_changes_nothing_and_is_said_to_be_kept():
    free = run_site(ask(candidates=None, direction="round-trip"), 2)
    held = run_site(free.question.study.asked(max_trip="500km", capacity=1e6), 2)
    assert held.opening_order == free.opening_order != []
    assert "no trip is longer than 500 km and no site is over" in business_case(held)[0]
    assert says(held, "--max-trip is for the way out and the way back together")


def test_a_proposals_closures_are_chosen_however_short_the_time():
    options = {"existing": at(2, 6, 11), "close": 1, "time_limit": 0.001}
    assert run_evaluate(ask(**options), at(19)).plan.closed == ["B"]


def test_the_cost_of_land_is_only_what_the_bounds_support():
    land = LandCost(("industrial",), 5, 50, 100.0, 0.023, False, 0.0, 0.061)
    assert "costs 0.0% to 6.1% against" in land_notes([land])[1]


def test_a_loaded_study_answers_other_questions_without_loading(monkeypatch):
    demand = at(1, 3, 10, 18, 20, pallets=100, later=[900, 0, 0, 1, 0])
    study = (
        run_sweep(ask(demand=demand, weight=["pallets", "later"]), [1]).results[0].question.study
    )
    monkeypatch.delattr(loading, "study_streets")
    prices = {"objective": "cost", "unit_cost": "1/km", "site_cost": 50}
    assert run_site(study.asked(weight="later", **prices), None).plan.objective == near(916)
    result = run_site(study.asked(weight="pallets", scale_demand=2, **prices), 1)
    assert result.plan.objective == near(50 + 2 * 1200)
    with pytest.raises(InputError, match="--zones cannot change"):
        study.asked(zones="point")


def test_the_judge_refuses_a_score_that_is_not_the_plans():
    question = run_site(ask(), 0).question
    solution = solve(question.problem, 1, question.search(), Budget())
    object.__setattr__(solution, "objective", 0.999 * solution.objective)
    with pytest.raises(AssertionError, match="is judged"):
        assess(question, Service(solution), Budget())


def test_totals_that_leave_demand_out_give_no_advice_on_money():
    options = {"objective": "coverage", "within": "1.5km", "capacity": 100, "unit_cost": "1/km"}
    assert run_sweep(ask(**options, site_cost=300), [0, 1]).build_nothing is False
    assert run_site(ask(**options, opening_cost=9), 1).summary["money"]["npv"] is None


def test_a_plan_by_trips_is_told_of_a_cheaper_one_with_fewer_sites():
    assert says(
        run_site(ask(site_cost=900, unit_cost="1/km"), 2), "total cost of 2,100, opens Dear"
    )
    assert says(run_site(ask(site_cost=9000, unit_cost="1/km"), 1), "sites costs less: 4,400")
    assert says(run_evaluate(ask(**RENTS), at(19)), "2,700, opens Cheap")
