"""Capacities, promises, supply, closures and money, from the options to the business case.

The oracle tries every set of open sites, with networkx's trips and a plain integer program.
"""

import itertools
import json

import numpy as np
import pyproj
import pytest
import shapely
from scipy.optimize import LinearConstraint, milp

from geochps.errors import InputError
from geochps.planning.jobs import run_evaluate, run_site, run_sweep
from tests.planning.town import grid_position, metres, positions_of, table

PLOTS = [(1, 3), (2, 2), (3, 0.5), (2.5, 4), (0, 3.5)]
PORTS = [(4, 0.4), (0.5, 4)]
ROOM = np.array([210, 190, 260, 200, 330, 240, 180.0])  # the two depots', then the plots'
RENT = np.array([30_000, 9000, 8000, 26_000, 5000, 7000, 6000.0])
SPHERE = pyproj.Geod(a=6_371_009, f=0)
FULL = {"capacity_column": "room"}
PRICED = {"objective": "cost", "site_cost_column": "rent", "unit_cost": 0.5}


def close(expected):
    return pytest.approx(expected, rel=1e-5, abs=0.01)


def ask(town, **options):
    files = {
        "existing": table(town.existing, id=["w", "e"], room=ROOM[:2], rent=RENT[:2]),
        "candidates": table(PLOTS, room=ROOM[2:], rent=RENT[2:]),
        "supply": table(PORTS, id=["port", "plant"]) if "supply_rate" in options else None,
    }
    return town.request(**files | options)


class Oracle:
    def __init__(self, town, options):
        self.options, self.weights = options, town.people
        self.places = [*town.existing, *PLOTS]
        cost = options.get("cost", "distance")
        self.trips = town.trips(self.places, None, options.get("direction", "from-site"), cost)
        self.supply_trips = town.trips(PORTS, self.places, "from-site", cost).min(axis=1)
        self.supply = options.get("supply_rate", 0) * self.supply_trips
        self.loads = town.orders if "load" in options else town.people
        self.room = ROOM if "capacity_column" in options else np.full(len(ROOM), 1e9)
        self.is_priced = options.get("objective") == "cost"
        self.covers = options.get("objective") == "coverage"

    def value(self, sites):
        """Less is better, and inf if these sites cannot serve everyone."""
        options, sites, count = self.options, list(sites), len(self.weights)
        trips = self.trips[:, sites]
        costs = -np.ones_like(trips) if self.covers else trips + self.supply[sites]
        answer = milp(
            (self.weights[:, None] * costs).ravel(),
            integrality=int(not options.get("split")),
            bounds=(
                0,
                (trips <= options.get("within" if self.covers else "max_trip", 1e9)).ravel(),
            ),
            constraints=[
                LinearConstraint(np.kron(np.eye(count), np.ones(len(sites))), 1 - self.covers, 1),
                LinearConstraint(np.kron(self.loads, np.eye(len(sites))), ub=self.room[sites]),
            ],
            options={"mip_rel_gap": 0},
        )
        if not answer.success:
            return np.inf
        return RENT[sites].sum() + 0.5 * answer.fun if self.is_priced else answer.fun

    def best(self, p):
        most_closed, kept = self.options.get("close", 0), {0} if "keep" in self.options else set()
        values = []
        for size in range(1, len(self.places) + 1):
            for sites in itertools.combinations(range(len(self.places)), size):
                new = sum(site >= 2 for site in sites)
                fits = (
                    2 - (size - new) <= most_closed
                    if self.is_priced
                    else size == 2 - most_closed + p
                )
                if fits and (p is None or new <= p) and kept <= set(sites):
                    values.append(self.value(sites))
        return abs(min(values))

    def sites_of(self, summary):
        sites = summary["existing"] + summary["sites"]
        places = map(self.places.index, positions_of(sites))
        return {site["label"]: place for site, place in zip(sites, places, strict=True)}


CASES = {
    "whole": (2, FULL),
    "split": (2, FULL | {"split": True, "direction": "round-trip"}),
    "load": (2, FULL | {"load": "orders", "cost": "time", "direction": "to-site"}),
    "promise": (1, {"max_trip": 620}),
    "supply": (1, {"supply_rate": 0.8, "direction": "to-site"}),
    "move": (2, {"close": 2}),
    "keep": (1, {"close": 1, "keep": "w"}),
    "close": (0, {"close": 1}),
    "money": (None, PRICED | {"close": 1}),
    "coverage": (1, FULL | {"objective": "coverage", "within": 420}),
    "all": (3, FULL | PRICED | {"close": 1, "supply_rate": 0.3, "max_trip": 800, "split": True}),
}


@pytest.fixture(scope="module", params=CASES)
def case(request, town):
    p, options = CASES[request.param]
    return p, Oracle(town, options), run_site(ask(town, **options), p)


def test_the_plan_is_the_best_of_all(case):
    p, oracle, result = case
    summary = json.loads(json.dumps(result.summary, allow_nan=False))
    assert summary["objective"] == close(oracle.best(p))
    sense = -1 if oracle.covers else 1
    assert sense * summary["bound"] <= sense * summary["objective"]


def test_the_business_case_follows_from_who_serves_whom(case):
    _, oracle, result = case
    summary, lines, options = result.summary, result.allocation, oracle.options
    place = oracle.sites_of(summary)
    row, site = lines["id"].astype(int).to_numpy() - 1, lines["site"].map(place).to_numpy()
    share = lines["share"].to_numpy()
    weight, trip = oracle.weights[row] * share, oracle.trips[row, site]
    assert lines["cost"].tolist() == close(trip)
    assert trip[weight > 0].max() <= options.get("max_trip", np.inf)
    assert oracle.covers or np.bincount(row, share) == close(np.ones(len(oracle.weights)))
    assert "split" in options or (share == 1).all()
    assert summary["unassigned_weight"] == close(oracle.weights.sum() - weight.sum())
    assert summary["mean_cost"] == close(np.average(trip, weights=weight))

    sites = summary["existing"] + summary["sites"]
    loads = np.bincount(site, oracle.loads[row] * share, len(ROOM))
    assert (loads <= oracle.room + 1e-6).all()
    assert [each["load"] for each in sites] == close(loads[list(place.values())])
    if "capacity_column" in options:
        assert [each["fullness"] for each in sites] == close((loads / ROOM)[list(place.values())])
    open_sites = [place[each["label"]] for each in sites if not each.get("closed")]
    assert set(site) <= set(open_sites)
    extra = trip - oracle.trips[:, open_sites].min(axis=1)[row]
    assert summary["diverted_weight"] == close(weight[extra > 0.01].sum())
    assert (summary["diverted_mean_extra"] or 0) * summary["diverted_weight"] == close(
        weight @ extra
    )
    if "supply_rate" not in options:  # Nobody passes a site with room.
        nearest = np.array(open_sites)[oracle.trips[:, open_sites].argmin(axis=1)][row]
        has_room = (oracle.room - loads)[nearest] >= oracle.loads[row] * share
        assert not (has_room & (extra > 0.01) & (weight > 0)).any()
    if oracle.is_priced:
        money = summary["money"]
        assert money["sites"] == RENT[open_sites].sum()
        assert money["trips"] == close(0.5 * weight @ trip)
        assert money["supply"] == close(0.5 * weight @ oracle.supply[site])
        assert money["total"] == close(summary["objective"])
        assert money["sites_before"] == RENT[:2].sum()
    else:
        assert "money" not in summary


def test_before_keeps_the_limits_or_says_that_it_does_not(case):
    _, oracle, result = case
    summary, today = result.summary, abs(oracle.value([0, 1]))
    assert summary["before_ignores_limits"] == np.isinf(today)
    if np.isfinite(today):
        assert summary["objective_before"] == close(today)
        return
    nearest = np.average(oracle.trips[:, :2].min(axis=1), weights=oracle.weights)
    assert summary["objective_before"] is None
    assert oracle.supply.any() or summary["mean_cost_before"] == close(nearest)
    too_far = oracle.trips[:, :2].min(axis=1) > oracle.options.get("max_trip", np.inf)
    short = max(oracle.loads.sum() - oracle.room[:2].sum(), oracle.loads[too_far].sum())
    assert summary["shortfall_before"] == close(short)
    assert any("as if there were no limit" in text for text in summary["warnings"])


def test_the_layers_draw_the_actual_allocation(town, case):
    _, oracle, result = case
    points, place = result.points, oracle.sites_of(result.summary)
    assert points["weight"].sum() == close(oracle.weights.sum())
    served = points[(points["site"] != "") & (points["weight"] > 0)]
    assert set(result.catchments["site"]) >= set(served["site"])
    closed = {site["label"] for site in result.summary["existing"] if site["closed"]}
    assert not closed & {*result.catchments["site"], *result.streets["site"]}

    straight = result.streets[result.streets.count_coordinates() == 2]
    middles = [grid_position(*line.centroid.coords[0]) for line in straight.geometry]
    route = {key: oracle.options[key] for key in ("direction", "cost") if key in oracle.options}
    trips = town.trips(oracle.places, middles, **route)
    assert straight["cost"].tolist() == close(trips[range(len(trips)), straight["site"].map(place)])
    if "cost" in route:
        return

    def travel(routes):
        carried = routes["flow"] * routes.geometry.map(SPHERE.geometry_length).astype(float)
        return carried.groupby(routes["site"]).sum().to_dict()

    travelled = (served["weight"] * served["cost"]).groupby(served["site"]).sum()
    assert travel(result.routes) == close(travelled[travelled > 0].to_dict())
    demand = served.groupby("site")["weight"].sum()
    inbound = {label: x * oracle.supply_trips[place[label]] for label, x in demand.items()}
    assert travel(result.supply_routes) == close(inbound if "supply_rate" in oracle.options else {})


def test_a_street_goes_with_the_demand_that_a_full_site_passes_on(town):
    homes = [(0.5, 1), (1, 0.5), (3.5, 4)]
    options = {"demand": table(homes, people=[5, 5, 1]), "capacity_column": "room"}
    existing = table(town.existing, room=[5, 100])
    result = run_site(town.request(existing=existing, **options), 0)
    assert result.allocation["site"].tolist() == ["A", "B", "B"]
    for home, site in zip(table(homes).to_numpy(), "ABB", strict=True):
        spot = shapely.Point(home)
        assert (
            result.streets["site"][shapely.distance(result.streets.geometry.array, spot).argmin()]
            == site
        )
        assert result.catchments.set_index("site").geometry[site].contains(spot)


def test_a_move_is_named_and_none_is_made_that_does_not_pay(town):
    demand = table([town.existing[1], PLOTS[0]], people=[9, 9])
    summary = run_site(ask(town, demand=demand, close=2), 2).summary
    (move,) = summary["changes"].pop("moved")
    assert (move["from"], move["to"]) == ("A", "1")
    assert move["distance_m"] == pytest.approx(metres(town.existing[0], PLOTS[0]), rel=0.01)
    assert summary["changes"] == {"opened": [], "closed": []}
    assert [site["closed"] for site in summary["existing"]] == [True, False]


def test_each_loss_is_that_of_the_best_allocation_without_the_site(town):
    options = FULL | {"split": True}
    oracle, summary = Oracle(town, options), run_site(ask(town, **options), 3).summary
    place = oracle.sites_of(summary)
    for site in summary["sites"]:
        without = oracle.value(set(place.values()) - {place[site["label"]]})
        loss = np.inf if site["loss_without"] is None else site["loss_without"]
        assert loss == close(without - summary["objective"])


@pytest.mark.parametrize("options", [FULL, FULL | PRICED, {"close": 1, "supply_rate": 0.5}])
def test_a_proposal_is_scored_under_the_same_terms(town, options):
    oracle, chosen = Oracle(town, options), [4, 5]
    proposed = table([PLOTS[2], PLOTS[3]], room=ROOM[chosen], rent=RENT[chosen], note=["x", "y"])
    result = run_evaluate(ask(town, **options), proposed)
    standing = itertools.combinations([0, 1], 2 - options.get("close", 0))
    assert result.summary["objective"] == close(min(oracle.value([*x, *chosen]) for x in standing))
    assert result.summary["evaluation"]["best_objective"] == close(oracle.best(2))
    assert not result.summary["optimal"]
    assert sorted(result.sites["note"]) == ["x", "y"]


def test_a_proposal_may_enlarge_an_existing_site(town):
    proposed = table([town.existing[0]], room=[1000])
    summary = run_evaluate(ask(town, **FULL), proposed).summary
    oracle = Oracle(town, FULL)
    oracle.room = np.array([ROOM[0] + 1000, ROOM[1]])
    assert summary["objective"] == close(oracle.value([0, 1]))
    assert not any("add nothing" in text for text in summary["warnings"])


def test_a_proposal_that_is_too_small_is_refused_with_its_shortfall(town):
    short = town.people.sum() - ROOM[:2].sum() - 10
    with pytest.raises(InputError, match=f"fall short by a load of {short:g},"):
        run_evaluate(ask(town, split=True, **FULL), table([(2, 0.5)], room=[10]))


def test_a_proposal_cannot_close_more_than_are_not_kept(town):
    with pytest.raises(InputError, match="--keep leaves only 1 of the existing sites to close"):
        run_evaluate(ask(town, close=2, keep="w"), table(PLOTS[:2]))


def test_a_sweep_says_when_its_costs_leave_demand_out(town):
    prices = {"site_cost": 10, "unit_cost": 0.5, "objective": "coverage", "within": 420}
    summary = run_sweep(ask(town, **FULL, **prices), [0]).summary
    assert any("leave out the demand that has no site" in text for text in summary["warnings"])


def test_sites_with_room_that_whole_points_do_not_fit_are_told_of_split(town):
    demand = table(town.homes[:3], people=[6, 6, 6])
    files = {"demand": demand, "existing": table(town.existing, room=[9, 9])}
    summary = run_site(ask(town, **FULL, **files), 1).summary
    assert summary["shortfall_before"] == 6
    assert any("With --split they could" in text for text in summary["warnings"])
    with pytest.raises(InputError, match="With --split they could"):
        run_evaluate(ask(town, **FULL, **files), table([(2, 0.5)], room=[1]))


def test_a_sweep_passes_over_sizes_that_have_no_plan(town):
    options = FULL | {"split": True, "site_cost_column": "rent", "unit_cost": 0.5}
    oracle, summary = Oracle(town, options), run_sweep(ask(town, **options), range(4)).summary
    best = {p: oracle.best(p) for p in range(4)}
    plans = {plan["p"]: plan["objective"] for plan in summary["plans"]}
    assert plans == close({p: value for p, value in best.items() if np.isfinite(value)})
    assert [each["p"] for each in summary["no_plan"]] == [p for p in best if p not in plans] != []
    assert not summary["today"]["feasible"]
    assert summary["build_nothing"] is False
    assert not any("Interrupted" in text for text in summary["warnings"])
    with pytest.raises(InputError, match="No size in the range has a plan"):
        run_sweep(ask(town, **options), [0])


def test_no_new_site_describes_today(town):
    summary = run_site(town.request(), 0).summary
    assert summary["objective"] == summary["objective_before"] == close(town.objective([]))
    assert (summary["sites"], summary["optimal"], summary["share_gaining"]) == ([], True, 0)
