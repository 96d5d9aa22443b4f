import json

import numpy as np
import pytest

from geochps.errors import InputError
from geochps.planning.jobs import run_site
from tests.planning.town import grid_position, node_id, positions_of, table

DIRECTIONS = ["from-site", "to-site", "round-trip"]


def close(expected):
    return pytest.approx(expected, rel=1e-5, abs=0.01)


@pytest.mark.parametrize("cost", ["distance", "time"])
@pytest.mark.parametrize("direction", DIRECTIONS)
def test_costs_equal_networkx_and_the_plan_equals_brute_force(town, direction, cost):
    route = {"direction": direction, "cost": cost}
    result = run_site(town.request(**route), 2)
    trips = town.trips([*town.existing, *positions_of(result.summary["sites"])], **route)
    rows = result.assignments
    assert rows["cost"].tolist() == close(trips.min(axis=1))
    assert rows["cost_before"].tolist() == close(trips[:, :2].min(axis=1))
    serving = rows["site"].map({"A": 0, "B": 1, "1": 2, "2": 3})
    assert trips[np.arange(len(rows)), serving] == close(trips.min(axis=1))
    assert result.summary["objective"] == close(town.score(trips))
    assert result.summary["objective"] == close(town.optimum(2, route=route))
    assert result.summary["bound"] <= result.summary["objective"]


@pytest.mark.parametrize(
    "goal", [{"objective": "center"}, {"objective": "coverage", "within": 260}]
)
def test_other_objectives_equal_brute_force(town, goal):
    summary = run_site(town.request(**goal), 2).summary
    assert summary["objective"] == close(town.optimum(2, **goal))
    assert summary["objective_before"] == close(town.objective([], **goal))


def test_the_summary_figures_follow_from_the_trips(town):
    result = run_site(town.request(within="0.3km", title="Depots"), 2)
    summary = json.loads(json.dumps(result.summary, allow_nan=False))
    trips = town.trips([*town.existing, *positions_of(summary["sites"])])
    people = town.people.astype(int)
    before = np.repeat(trips[:, :2].min(axis=1), people)
    after = np.repeat(trips.min(axis=1), people)
    for suffix, costs in (("", after), ("_before", before)):
        assert summary["mean_cost" + suffix] == close(costs.mean())
        assert summary["p90_cost" + suffix] == close(np.quantile(costs, 0.9, method="inverted_cdf"))
        assert summary["worst_cost" + suffix] == close(costs.max())
        assert summary["share_within" + suffix] == pytest.approx((costs <= 300).mean())
    assert summary["share_gaining"] == pytest.approx((after < before - 0.01).mean())
    assert sum(site["demand"] for site in summary["sites"] + summary["existing"]) == people.sum()
    assert sum(site["demand_before"] for site in summary["existing"]) == people.sum()
    assert [site["name"] for site in summary["existing"]] == ["West depot", "East depot"]
    assert [site["street"] for site in summary["existing"]] == ["Row 1", "Column 4"]
    for site, position in zip(summary["sites"], positions_of(summary["sites"]), strict=True):
        assert site["id"] == str(node_id(*position))
    assert summary["settings"]["network"] == "town.osm"
    assert str(town.path.parent) not in json.dumps(summary)
    assert {"read", "streets", "attach", "solve"} <= summary["seconds"].keys()


def test_the_opening_order_is_greedy_and_each_loss_is_exact(town):
    summary = run_site(town.request(), 3).summary
    sites = positions_of(summary["sites"])
    for step, (site, entry) in enumerate(
        zip(summary["sites"], summary["opening_order"], strict=True)
    ):
        best_next = min(town.objective([*sites[:step], other]) for other in sites[step:])
        assert entry["id"] == site["id"]
        assert entry["objective"] == close(best_next)
        assert entry["gain"] == close(town.objective(sites[:step]) - best_next)
        without = town.objective(sites[:step] + sites[step + 1 :])
        assert site["loss_without"] == close(without - summary["objective"])


def test_alternatives_are_the_places_that_cost_under_one_percent_more(town):
    candidates = [(x / 50, 2) for x in range(75, 125)]
    result = run_site(town.request(candidates=table(candidates)), 1)
    (site,) = positions_of(result.summary["sites"])
    limit = 1.01 * result.summary["objective"]
    expected = {each for each in candidates if town.objective([each]) < limit} - {site}
    assert expected
    assert {grid_position(point.x, point.y) for point in result.alternatives.geometry} == expected
    assert set(result.alternatives["site"]) == {"1"}


def test_with_no_existing_site_there_is_no_before(town):
    result = run_site(town.request(existing=None), 1)
    summary = result.summary
    assert summary["objective"] == close(town.optimum(1, existing=()))
    assert {summary[key] for key in summary if key.endswith("_before")} == {None}
    assert summary["sites"][0]["loss_without"] is None
    assert summary["opening_order"][0]["gain"] is None
    assert result.existing.empty
    assert result.points["cost_before"].isna().all()
    assert set(result.assignments["site_before"]) == {""}
    assert result.streets["cost_before"].isna().all()


def test_demand_at_the_existing_sites_needs_no_new_one(town):
    result = run_site(town.request(demand=table(town.existing, people=[1, 2])), 2)
    assert result.summary["objective"] == 0
    assert result.summary["sites"] == []
    assert result.sites.empty
    assert result.routes.empty
    assert result.alternatives.empty
    assert set(result.catchments["site"]) == {"A", "B"}


def test_p_may_not_pass_the_number_of_candidates(town):
    with pytest.raises(InputError, match="22 new sites, but there are only 21 allowed"):
        run_site(town.request(), 22)


def test_the_users_columns_survive_a_clash_of_names(town):
    demand = table(
        town.homes[:2], id=["007", "008"], people=[1, 2], Cost=["low", "high"], site=[5, 6]
    )
    rows = run_site(town.request(demand=demand), 1).assignments
    assert rows["id"].tolist() == ["007", "008"]
    assert "id_input" not in rows
    assert rows["Cost_input"].tolist() == ["low", "high"]
    assert rows["site_input"].tolist() == [5, 6]
