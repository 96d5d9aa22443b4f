"""Each option's plan and its futures, against brute force and against separate runs."""

import numpy as np
import pytest

import geochps
from geochps.planning.study import loading, routing
from tests.cli import town as grid
from tests.planning.compare import studies
from tests.planning.compare.studies import MONEY, ROOM, by_name, cost, least_cost, near, sites_of

SWINGS = {
    "Volume up 20%": {"weights": 1.2 * grid.PARCELS},
    "Volume down 20%": {"weights": 0.8 * grid.PARCELS},
    "Transport price up 20%": {"price": 1.2},
    "Transport price down 20%": {"price": 0.8},
}


def test_the_usual_options_and_futures_are_those_of_brute_force(folder):
    summary = folder.compare(**MONEY).summary
    options = by_name(summary["options"])
    least = {"Today": (0, 0), "Add one": (1, 0), "Move one": (1, 1), "Best of all": (7, 2)}
    assert list(options) == list(least)
    for name, limits in least.items():
        assert options[name]["plan"]["objective"] == near(least_cost(*limits))
        assert options[name]["gain"] == near(cost() - least_cost(*limits))
    assert summary["recommended"] == "Best of all"
    for future, terms in SWINGS.items():
        costs = {name: cost(*sites_of(x["plan"]), **terms) for name, x in options.items()}
        for name, option in options.items():
            found = by_name(option["futures"])[future]
            assert found["objective"] == found["total_cost"] == near(costs[name])
            assert found["regret"] == near(costs[name] - min(costs.values()))
            assert found["shortfall"] == 0


def test_a_future_keeps_the_sites_and_allocates_within_their_capacities(folder):
    futures = {
        "Growth": {"scale_demand": 1.25},
        "Later": {"weight": "later", "scale_demand": 0.15},
        "Dear depots": {"site_cost_column": "dear", "site_cost": 10, "unit_cost": "3/km"},
        "Dear to close": {"closing_cost": 9000},
    }
    terms = {
        "Growth": {"weights": 1.25 * 0.9 * grid.PARCELS},
        "Later": {"weights": 0.15 * 0.9 * grid.PARCELS_LATER},
        "Dear depots": {"rents": [700, 400], "site_cost": 10, "price": 3},
        "Dear to close": {"closing_cost": 9000},
    }
    options = {"Two": {"p": 2}, "Move": {"p": 2, "close": 1}}
    usual = {"weights": 0.9 * grid.PARCELS, "room": 500}
    summary = folder.compare(options, futures, **MONEY, **ROOM, scale_demand=0.9).summary
    assert summary["options"][1]["plan"]["changes"]["moved"]
    for option in summary["options"]:
        assert option["objective"] == near(cost(*sites_of(option["plan"]), **usual))
        assert [future["name"] for future in option["futures"]] == list(futures)
        for future in option["futures"]:
            expected = cost(*sites_of(option["plan"]), **usual | terms[future["name"]])
            assert future["objective"] == near(expected)


def test_options_with_files_of_their_own_get_the_plans_of_separate_runs(folder, monkeypatch):
    midway = folder.path / "midway.csv"
    grid.table([(2.5, 4), (4, 2.5)], name=["North", "Side"]).to_csv(midway, index=False)
    options = {
        "Listed": {"p": 1},
        "Anywhere": {"p": 2, "candidates": ""},
        "Midway": {"p": 1, "candidates": midway, "site_cost": 20},
        "Offer": {"proposed": folder.town.proposed},
    }
    calls = []
    for module, name in ((loading, "study_streets"), (routing, "StreetGraph")):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *x, f=real: calls.append(f) or f(*x))
    comparison = folder.compare(options, {"Twice": {"scale_demand": 2}}, **MONEY)
    assert len(calls) == 2
    for name, keys in options.items():
        job = geochps.evaluate if "proposed" in keys else geochps.site
        alone = job(**folder.usual | MONEY | {key: x or None for key, x in keys.items()})
        assert comparison.plans[name].objective == pytest.approx(alone.objective)
        assert comparison.plans[name].sites.geom_equals_exact(alone.sites, 1e-7).all()
        twice = comparison.futures.set_index("option").loc[name, "objective"]
        assert twice == pytest.approx(alone.objective + alone.money["trips"])
    assert comparison.plans["Offer"].summary["evaluation"]["shortfall"] > 0


def test_tours_are_counted_again_at_a_futures_volume_prices_and_traffic(folder):
    vans = {"stops_per_tour": 5, "delivery_days": 10, "vehicle_cost": ["€2/km", "30/h"]}
    study = {"objective": "cost", "site_cost": 5, "supply": folder.town.proposed, **vans}
    study["supply_cost"] = "0.1/km"
    dearer = {"vehicle_cost": ["2.4/km", "36/h"], "supply_cost": "0.12/km"}
    changes = {"Volume up 20%": {"scale_demand": 1.2}, "Transport price up 20%": dearer}
    own = {"Jams": {"traffic": 1.5}, "Fuller vans": {"stops_per_tour": 9}}
    for futures, expected in ((None, changes), (own, own)):
        comparison = folder.compare({"Offer": {"proposed": folder.town.proposed}}, futures, **study)
        found = by_name(comparison.summary["options"][0]["futures"])
        for name, keys in expected.items():
            alone = geochps.evaluate(**folder.usual | study | keys, proposed=folder.town.proposed)
            assert found[name]["objective"] == pytest.approx(alone.objective)


def test_today_keeps_the_books_in_every_future(folder):
    comparison = folder.compare(**MONEY, **ROOM, served_by_column="depot")
    summary = comparison.summary
    assert "Today's sites give a total cost of" in repr(comparison.plans["Today"])
    assert not comparison.warnings
    today, reassigned = summary["options"][:2]
    assert (today["name"], reassigned["name"]) == ("Today", "Reassign only")
    site = np.array([y >= 3 for _, y in grid.CORNERS], int)
    travel = grid.PARCELS @ studies.km(studies.DEPOTS)[np.arange(len(site)), site]
    assert today["plan"]["objective"] == near(travel + sum(studies.RENTS))
    assert reassigned["plan"]["objective"] == near(cost(room=500))
    for future, factor in zip(today["futures"], (1.2, 0.8), strict=False):
        loads = factor * np.bincount(site, grid.PARCELS)
        assert future["objective"] == near(factor * travel + sum(studies.RENTS))
        assert future["shortfall"] == near(np.maximum(loads - studies.ROOMS, 0).sum())
    assert today["futures"][0]["regret"] is None


def test_headroom_is_kept_while_it_can_be_and_then_used(folder):
    total = grid.PARCELS.sum()
    futures = {name: {"scale_demand": load / total} for name, load in (("A", 1850), ("B", 2000))}
    futures["Same"] = {}
    comparison = folder.compare({"Today": {"p": 0}}, futures, **MONEY, **ROOM, max_fill="95%")
    (option,) = comparison.summary["options"]
    tight, over, same = option["futures"]
    assert (tight["shortfall"], tight["uses_headroom"]) == (0, True)
    assert tight["objective"] == near(cost(weights=1850 / total * grid.PARCELS, room=500))
    assert (over["shortfall"], over["uses_headroom"]) == (near(100), False)
    assert (same["objective"], same["uses_headroom"]) == (near(option["objective"]), False)


def test_a_future_does_not_replace_what_an_option_sets_itself(folder):
    options = {"Usual": {"p": 1}, "Cheap": {"p": 1, "site_cost": 10, "unit_cost": "0.5/km"}}
    comparison = folder.compare(options, {"Rents": {"site_cost": 100}}, **MONEY)
    rises = comparison.futures["objective"].to_numpy() - comparison.table["objective"].to_numpy()
    assert list(rises) == [near(40), near(0)]
    assert any('"Cheap" has its own, and keeps it' in text for text in comparison.warnings)
    cheap = folder.compare(options, **MONEY).summary["options"][1]
    dearer = by_name(cheap["futures"])["Transport price up 20%"]
    assert dearer["objective"] == near(cost(*sites_of(cheap["plan"]), site_cost=10, price=0.6))


@pytest.mark.parametrize(
    ("keys", "options", "futures"),
    [
        ({}, ["Today", "Add one", "Move one", "Move all"], 2),
        ({"p": 3, "keep": "West,East"}, ["Today", "Add one", "Best with 3 new sites"], 2),
        ({"p": "1-2", "existing": None}, ["One site", "Best with 2 new sites"], 2),
        ({"objective": "center"}, ["Today", "Add one"], 2),
        ({"objective": "cost", "site_cost": 9e4, "existing": None}, ["One site", "Best of all"], 4),
        ({"proposed": "offer.csv", "keep": "A,B"}, ["Today", "Add one", "The proposal"], 2),
    ],
)
def test_the_usual_ones_are_those_that_the_inputs_allow(folder, keys, options, futures):
    comparison = folder.compare(**keys)
    assert list(comparison.plans) == options
    assert not comparison.reasons
    assert len(comparison.futures) == len(options) * futures


def test_a_future_holds_the_sizes_that_were_chosen(folder):
    (folder.path / "sizes.csv").write_text("size,capacity,cost\nSmall,500,60\nLarge,5000,900\n")
    study = MONEY | ROOM | {"capacity": None, "site_cost": None}
    options = {"Plot": {"p": 1, "require": "Plot 044", "sizes": "sizes.csv"}}
    futures = {"More": {"scale_demand": 1.3}, "Double": {"scale_demand": 2}}
    (option,) = folder.compare(options, futures, **study).summary["options"]
    assert [site["size"] for site in option["plan"]["sites"]] == ["Small"]
    more, double = option["futures"]
    assert more["objective"] == near(cost([(4, 4)], weights=1.3 * grid.PARCELS, room=500))
    assert double["shortfall"] == near(2 * grid.PARCELS.sum() - sum(studies.ROOMS) - 500)


def test_a_missed_service_level_wins_no_future(folder):
    grid.table([(0, 5)], parcels=[100]).to_csv(folder.path / "corner.csv", index=False)
    options = {"One": {"p": 1, "require": "044"}, "Many": {"proposed": "plots.csv"}}
    study = MONEY | {"site_cost": 900, "service": 0.6, "within": "650m"}
    comparison = folder.compare(options, {"Corner": {"demand": "corner.csv"}}, **study)
    one, many = (option["futures"][0] for option in comparison.summary["options"])
    assert comparison.recommended == "One"
    assert one["objective"] < many["objective"]
    assert (one["share_within"], one["shortfall"], one["regret"]) == (0, 0, None)
    assert many["regret"] == 0
    assert "it misses the service level, with 0% in reach" in comparison.verdict
