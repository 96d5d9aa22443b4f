"""Tours, hours, handling, one-off costs and the firm's books, against an integer program."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, milp

from geochps.errors import InputError
from geochps.planning.jobs import run_evaluate, run_site, run_sweep
from geochps.report.wording.consequences import business_case
from geochps.report.wording.headlines import headline
from geochps.report.wording.money_and_tours import basis
from geochps.report.wording.proofs import proof_sentences
from tests.planning.road import at
from tests.planning.test_terms import PLOTS, PORTS
from tests.planning.test_verdicts import ask, near, says
from tests.planning.town import positions_of, table

COLUMNS = {f"{name}_cost_column": name for name in ("site", "handling", "opening", "closing")}
VANS = {"stops_per_tour": 1, "vehicle_cost": "1/km"}


def least_cost(pair_cost, fixed, closing, loads, room, same_site):
    """The first two sites exist, and one of them may close. Variables: x by point and site, y."""
    points, sites = pair_cost.shape

    def rows(of_x, of_y, low, high):
        return LinearConstraint(np.hstack([of_x, of_y]), low, high)

    each, no_y = np.eye(sites), np.zeros((1, sites))
    together = np.kron([np.eye(points)[a] - np.eye(points)[b] for a, b in same_site], each)
    answer = milp(
        np.append(np.nan_to_num(pair_cost, posinf=0), fixed - closing),
        integrality=1,
        bounds=(0, np.append(np.isfinite(pair_cost), np.ones(sites))),
        constraints=[
            rows(np.kron(np.eye(points), np.ones(sites)), no_y.repeat(points, 0), 1, 1),
            rows(np.eye(points * sites), -np.tile(each, (points, 1)), -1, 0),
            rows(np.kron(loads, each), -np.diag(room), -np.inf, 0),
            rows(together, no_y.repeat(len(together), 0), 0, 0),
            rows(np.zeros((1, points * sites)), [np.arange(sites) < 2], 1, 2),
        ],
        options={"mip_rel_gap": 0},
    )
    return answer.fun + closing.sum() if answer.success else np.inf


@settings(max_examples=25, phases=[Phase.generate])
@given(
    seed=st.integers(0, 999),
    per_km=st.sampled_from([0, 2]),
    per_hour=st.sampled_from([40, 300]),
    **dict.fromkeys(["tours", "full", "limit", "supply", "customers"], st.booleans()),
    cost=st.sampled_from(["distance", "time"]),
)
def test_every_price_is_weighed_as_an_integer_program_weighs_it(
    town, seed, per_km, per_hour, tours, full, limit, supply, customers, cost
):
    random, places = np.random.default_rng(seed), [*town.existing, *PLOTS]
    homes, weight, load = town.homes[4:16], 2 * town.people[4:16], 2 * town.orders[4:16]
    rent, opening, closing = random.uniform(0, [[300], [900], [900]], (3, 7)).round()
    handling, room = random.uniform(0, 0.5, 7).round(2), random.integers(140, 400, 7)
    opening[:2], closing[2:], annuity = 0, 0, sum(1.08**-year for year in range(1, 6))
    sites = table(places, site=rent, handling=handling, opening=opening, closing=closing, room=room)
    whose = np.arange(12) // 2 * 2 if customers else np.arange(12)
    options = COLUMNS | {"objective": "cost", "close": 1, "years": 5, "discount": "8%"}
    options |= {"existing": sites[:2], "candidates": sites[2:], "cost": cost, "prove": True}
    options |= {"demand": table(homes, people=weight / 2, orders=load / 2, whose=whose)}
    options |= {"load": "orders", "scale_demand": 2, "customer_column": customers * "whose" or None}
    rates, prices = (per_km / 1000, per_hour / 3600), [f"{per_km}/km", f"{per_hour}/h"]

    trip = town.trips(places, homes, "round-trip" if tours else "from-site", rates)
    if tours:
        options |= {"stops_per_tour": 1, "weight_per_stop": 2.5, "stop_time": "1min"}
        trip = (trip + 60 * rates[1]) / 2.5
    options["vehicle_cost" if tours else "unit_cost"] = prices
    if supply:
        options |= {"supply": table(PORTS), "supply_cost": "0.7/km"}
        trip += 0.0007 * town.trips(PORTS, places).min(axis=1)
    pair_cost = weight[:, None] * trip + load[:, None] * handling
    if limit:
        options["max_trip"] = "70s"
        pair_cost[town.trips(places, homes, cost="time") > 70] = np.inf
    options |= {"capacity_column": "room"} if full else {}
    fixed, pairs = rent + opening / annuity, list(enumerate(whose))
    best = least_cost(pair_cost, fixed, closing / annuity, load, room * (1 if full else 99), pairs)
    if np.isinf(best):
        with pytest.raises(InputError, match="No plan"):
            run_site(town.request(**options), None)
        return

    summary = run_site(town.request(**options), None).summary
    money = summary["money"]
    assert (summary["objective"], summary["optimal"]) == (near(best), True)
    assert money["total"] == summary["objective"] == summary["bound"]
    opened = [places.index(place) for place in positions_of(summary["sites"])]
    closed = [site["closed"] for site in summary["existing"]]
    assert money["one_off"] == opening[opened].sum() + closing[:2] @ closed
    assert money["npv"] == pytest.approx(annuity * (money["total_before"] - best), abs=0.1)
    if tours:
        assert money["trips"] == near(
            np.dot(rates, [summary["tours"][x] for x in ("distance", "time")])
        )
    if opened:
        again = run_evaluate(town.request(**options), table([places[k] for k in opened]))
        assert again.plan.objective == near(best)


def test_one_stop_a_tour_is_exactly_out_and_back(town):
    supply = {"supply": table(PORTS), "supply_rate": 0.3, "site_cost": 5}
    plain = run_site(town.request(direction="round-trip", unit_cost="1/km", **supply), 2)
    vans = run_site(town.request(**VANS, **supply), 2)
    assert vans.plan.objective == pytest.approx(plain.plan.objective)
    assert vans.plan.money == pytest.approx(plain.plan.money)
    assert "estimate" not in " ".join(proof_sentences(vans))
    assert says(plain, "--stops-per-tour")
    assert "its own trip" in basis(plain)[-1]
    assert not says(vans, "its own trip")


@pytest.mark.parametrize("cost", ["distance", "time"])
def test_the_plan_is_the_best_for_the_estimate_and_every_front_prices_it_alike(town, cost):
    options = {"stops_per_tour": 6, "delivery_days": 20, "stop_time": "2min", "cost": cost}
    options |= {"vehicle_cost": ["1/km", "30/h"], "candidates": table(PLOTS)}
    result = run_site(town.request(**options), 1)
    each = [run_evaluate(town.request(**options), table([plot])).summary for plot in PLOTS]
    best = min(each, key=lambda summary: summary["objective"])
    row = run_sweep(town.request(**options), [1]).summary["plans"][0]
    for other in (best, row):
        assert other["tours"] == pytest.approx(result.summary["tours"])
        assert other["money"]["trips"] == pytest.approx(result.plan.money.trips)
    assert result.summary["tours"][cost] == pytest.approx(result.plan.objective)
    assert result.opening_order[-1].objective == pytest.approx(result.plan.objective)
    assert "The proof is for the estimate" in proof_sentences(result)[-1]
    assert all(word in headline(result).lower() for word in ("distance", "time", "cost of tours"))


def test_a_supply_cost_steers_the_median_as_the_same_rate_does(town):
    options = {"supply": table(PORTS), "site_cost": 5, "unit_cost": "2/km"}
    by_rate, by_cost = (
        run_site(town.request(**options, **price), 2).plan
        for price in ({"supply_rate": 0.8}, {"supply_cost": "1.6/km"})
    )
    assert by_cost.objective == pytest.approx(by_rate.objective)
    assert by_cost.money == pytest.approx(by_rate.money)


def test_a_reach_in_minutes_is_judged_by_the_quickest_route(town):
    summary = run_site(town.request(objective="coverage", within="45s"), 1).summary
    best = town.optimum(1, route={"cost": "time"}, objective="coverage", within=45)
    assert summary["objective"] == near(best) == near(summary["share_within"] * town.people.sum())
    assert (summary["unit"], summary["within"], summary["within_unit"]) == ("m", 45, "s")


def test_a_move_must_pay_for_itself():
    """To move from km 2 to km 10 saves 2,000 a year, and to add a site there 1,000."""
    options = {"objective": "cost", "close": 1, "candidates": at(10), "unit_cost": "€1/km"}
    options |= {"site_cost_column": "rent", "site_cost": 1000, "years": 4, "opening_cost": "1k"}
    options |= {"demand": at(8, 10, 12, pallets=100)}
    result = run_site(ask(**options, closing_cost=2000), 1)
    money = result.summary["money"]
    assert [money[key] for key in ("one_off", "yearly_saving", "payback_years", "npv")] == near(
        [3000, 2000, 1.5, 5000]
    )
    assert "costs €3,000 once and saves €2,000 a year, so it pays back in 1.5 years" in " ".join(
        business_case(result)
    )
    assert run_site(ask(**options, closing_cost=3500), 1).plan.closed
    assert not run_site(ask(**options, closing_cost=3500, discount="15%"), 1).plan.closed
    assert not run_site(ask(**options, closing_cost=1e6), 1).plan.closed


def test_before_is_who_really_serves_and_reassigning_is_shown_apart():
    demand = at(1, 3, 10, 18, 20, pallets=100, depot=["West", " east", "", "west", "East"])
    options = {"demand": demand, "existing": at(2, 19, name=["West", "East"]), "candidates": at(10)}
    options |= {"served_by_column": "depot", "site_cost": 900, "unit_cost": "1/km"}
    result = run_site(ask(**options), 1)
    summary = result.summary
    assert summary["money"]["total_before"] == near(100 * (1 + 16 + 8 + 16 + 1))
    assert summary["reassigned"]["total_cost"] == near(1200)
    assert summary["opening_order"][0]["gain"] == near(800_000)
    assert result.assignments["site_before"].tolist() == list("ABAAB")
    assert "total cost from 4,200 to 1,200" in business_case(result)[0]
    assert says(result, "is blank in row")
    assert run_sweep(ask(**options), [1]).build_nothing
    assert "adds 100 a year" in business_case(run_site(ask(**options, opening_cost=50), 1))[1]
    by_money = run_site(ask(**options, objective="cost"), None)
    assert headline(by_money).startswith(
        "Build nothing. Reassigning alone cuts the total cost by 71%"
    )


def test_order_lines_at_one_place_are_pointed_out_and_can_be_kept_together():
    demand = at(8, 8, 8, pallets=100, store="S1")
    options = {"demand": demand, "existing": at(2, 19, room=[200, 600]), "capacity_column": "room"}
    assert says(run_site(ask(**options), 0), "--customer-column")
    together = run_site(ask(**options, customer_column="store"), 0)
    assert together.allocation["site"].tolist() == ["B"] * 3


@pytest.mark.parametrize("limit", [{}, {"max_trip": "9km"}])
def test_a_site_is_built_if_no_shift_reaches_the_stops_without_it(limit):
    options = VANS | limit | {"site_cost": 50_000, "shift": "20min", "stop_time": "3min"}
    assert run_site(ask(**options, objective="cost"), None).plan.money.sites == 50_000
    sweep = run_sweep(ask(**options), [0, 1])
    assert (sweep.build_nothing, sweep.least_p) == (False, 1)
    assert "within one --shift" in sweep.no_plan[0].reason


def test_one_currency_may_be_written_in_two_ways():
    assert run_site(ask(site_cost="9 CAD", unit_cost="$1e+0/km"), 0).question.currency == "CAD"


def test_routed_days_check_the_estimate():
    """On a straight road, a tour of all of a day's stops goes to the farthest and back."""
    options = {"stops_per_tour": 5, "delivery_days": 100, "route_days": 2, "shift": "8h"}
    result = run_site(ask(**options, vehicle_cost="1/km", candidates=at(19)), 1)
    routed = result.summary["tours"]["routed"]
    assert routed["distance_before"] == near(100 * 2 * 19_000)
    assert routed["distance"] == near(100 * 2 * (9000 + 2000))
    assert (routed["vehicles_before"], routed["vehicles"], routed["within_noise"]) == (1, 2, False)
    assert sorted(result.tours["site"]) == ["1", "A"]
    assert routed["agrees"] != says(result, "The routed days disagree")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"unit_cost": 0.4, "site_cost": 1}, "--unit-cost 0.4 is 400 for each km"),
        ({"unit_cost": "3/m", "site_cost": 1}, "is 3,000 for each km"),
        (VANS | {"vehicle_cost": "0.9/h"}, "is 0.9 for each hour"),
        (VANS | {"delivery_days": 63, "opening_cost": 1}, "to be a year's"),
        (VANS | {"stop_time": 7}, "--stop-time 7 has no unit"),
        (VANS | {"stop_time": "7min"}, "Time at stops costs nothing"),
        (
            {"existing": at(2, rent=["$5"]), "site_cost_column": "rent", "unit_cost": "€1/km"},
            "$ and €",
        ),
    ],
)
def test_doubtful_prices_get_a_warning(options, words):
    assert says(run_site(ask(**options), 0), words)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"stops_per_tour": 9}, "need --delivery-days"),
        ({"vehicle_cost": "1/km"}, "--vehicle-cost prices tours"),
        ({"route_days": 2}, "--route-days describes tours"),
        (
            {"stops_per_tour": 1, "unit_cost": 1, "site_cost": 1},
            "does not go with --stops-per-tour",
        ),
        (VANS | {"vehicle_cost": ["1/km", "2/mi"]}, "two prices by distance"),
        (VANS | {"shift": 8}, "would be 8 s"),
        (VANS | {"shift": "10min"}, "no site or candidate within --shift of row 2"),
        ({"site_cost": "$1", "unit_cost": "€1/km"}, "nothing is converted"),
        ({"opening_cost": 5}, "--opening-cost and --unit-cost go together"),
        ({"supply_cost": "1/km"}, "Name their file with --supply"),
        ({"discount": 8}, "Write 8%"),
        ({"demand": at(1, pallets=1, by="North"), "served_by_column": "by"}, "'North'.*'West'"),
        ({"customer_column": "pallets", "split": True}, "Leave one of them out"),
    ],
)
def test_bad_input_gets_its_cause(options, words):
    with pytest.raises(InputError, match=words):
        run_site(ask(**options), 1)


@pytest.mark.parametrize("km", [10, 11, 17])
def test_a_stop_at_just_the_end_of_a_shift_is_within_it(km):
    far = {"demand": at(0, km, pallets=[5, 1]), "existing": None, "candidates": at(0)}
    result = run_site(ask(**VANS, **far, shift=f"{2 * km}min"), 1)
    assert result.plan.money.total == near(2 * km)


def test_supply_is_price_enough_for_a_sweep_to_seek_the_cheapest_plan():
    sweep = run_sweep(ask(supply=at(0), supply_cost="0.1/km", unit_cost="1/km"), [2])
    assert sweep.money_bound == near(sweep.totals[2])


def test_the_advice_works_as_typed_where_sites_have_no_price():
    options = VANS | {"demand": at(10, 20, pallets=[900, 1]), "candidates": at(10, 15)}
    by_worst_trip = run_sweep(ask(**options, objective="center"), [1])
    assert "cost of 20, opens" in by_worst_trip.cheaper
    assert "`objective=cost` and `site_cost=0` with `p=1` finds it" in by_worst_trip.cheaper
    assert run_site(ask(**options, objective="cost", site_cost=0), 1).plan.money.total == near(20)
