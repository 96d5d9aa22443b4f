"""What goes into the page, checked with no browser."""

import html
import json
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import replace
from importlib.resources import files

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from geochps.network.routing.turns import turn_graph
from geochps.planning.jobs import run_evaluate, run_site
from geochps.planning.outcome.routable import routable
from geochps.report.map import charts, colours, drawing, thinning
from geochps.report.map.maps import plan_map, sweep_map
from geochps.report.map.packing import Packer
from geochps.report.map.routing_tables import RoutingTables
from tests.report.map.harbour import lonlat
from tests.report.town import SECRET, SOUTH, WEST, altered


def text_of(page_map):
    return page_map.get_root().render()


def random_network(like, segments, points, random):
    tail = np.sort(random.integers(0, segments * 3 // 4, segments))
    length_m = random.uniform(10, 300, segments)
    streets = replace(
        like.streets,
        node_xy=np.zeros((segments, 2)),
        node_id=np.arange(segments),
        tail=tail,
        head=tail + random.integers(1, 2000, segments),
        **dict.fromkeys(("length_m", "forward_s", "backward_s"), length_m),
        name=np.char.add("Street ", (tail // 8).astype(str)).astype(object),
        road_class=np.full(segments, 3),
        attachable=np.ones(segments, bool),
    )
    return like._replace(
        streets=streets,
        out=turn_graph(streets),
        segment=random.integers(0, segments, points),
        fraction=random.random(points),
    )


def test_the_page_holds_no_folder_and_none_of_the_users_other_columns(town, plan, sweep):
    warned = altered(plan, warnings=(f"{town().sources.demand} is odd.",))
    for text in (text_of(plan_map(warned)), text_of(sweep_map(sweep))):
        assert "customers.csv" in text
        assert "private-folder" not in text
        assert SECRET not in text


@pytest.mark.parametrize("job", ["plan", "sweep"])
def test_the_command_on_the_page_repeats_the_run(request, town, tmp_path, job):
    outcome = request.getfixturevalue(job)
    text = text_of((plan_map if job == "plan" else sweep_map)(outcome))
    words = shlex.split(html.unescape(" ".join(re.findall("<code>(.*?)</code>", text))))
    folder = shutil.copytree(town().sources.demand.parent, tmp_path / "inputs")
    command = [sys.executable, "-m", *words, "--json"]
    again = json.loads(subprocess.run(command, cwd=folder, check=True, stdout=-1).stdout)
    assert again["settings"] == outcome.summary["settings"]


def keys_in(value):
    """But for those that are text for the reader, or the position of a plan."""
    if isinstance(value, list):
        for part in value:
            yield from keys_in(part)
    elif isinstance(value, dict):
        for key, part in value.items():
            yield from [] if key.isdigit() else [key]
            yield from [] if key == "facts" else keys_in(part)


def test_the_page_holds_the_keys_that_its_scripts_are_checked_against(harbour):
    pytest.importorskip("pyvrp")
    point = pd.DataFrame([lonlat(6, 6)], columns=["lon", "lat"])
    options = {"supply": True, "within": "400m", "candidates": point, "route_days": 1}
    options |= {"stops_per_tour": 5, "delivery_days": 200, "vehicle_cost": ["1/km", "30/h"]}
    options |= dict.fromkeys(["site_cost", "handling_cost", "opening_cost", "closing_cost"], 1)
    request = harbour(**options, served_by_column="depot", customer_column="firm")
    text = text_of(plan_map(run_evaluate(request, point)))
    assert SECRET not in text
    data = json.loads(re.search(r"\.start\(map_\w+, (.*)\);", text)[1])
    types = (files("geochps.report.map") / "page" / "data.d.ts").read_text(encoding="utf-8")
    assert set(keys_in(data)) == set(re.findall(r"(\w+)\??: ", types))


def test_the_chart_shows_the_share_within_reach(plan):
    chart = charts.reach_chart(plan)
    served = plan.assignments[plan.assignments["unserved_weight"] == 0]
    for name, column in [("before", "cost_before"), ("after", "cost")]:
        for point in chart["curves"][name]:
            x, y = map(float, point.split(","))
            metres = x / chart["within"] * 400
            share = served["weight"][served[column] <= metres].sum() / served["weight"].sum()
            assert 1 - y / charts.HEIGHT == pytest.approx(share, abs=0.001)


def test_a_reach_in_the_other_measure_is_drawn_in_its_own(harbour):
    plan = run_site(harbour(within="90s"), 2)
    drawn = drawing.Drawing([plan])
    assert drawn.scales["cost"] == drawing.Drawing([run_site(harbour(), 2)]).scales["cost"]
    chart = charts.reach_chart(plan)
    assert chart["ticks"][-1][1].endswith(" min")
    for name, key in [("before", "share_within_before"), ("after", "share_within")]:
        x, y = np.array([point.split(",") for point in chart["curves"][name]], float).T
        share = 1 - np.interp(chart["within"], x, y) / charts.HEIGHT
        assert share == pytest.approx(plan.summary[key], abs=0.01)
    timed = run_evaluate(harbour(cost="time"), plan.sites[["lon", "lat"]]).streets
    is_alike = plan.streets["site"] == timed["site"]
    assert is_alike.mean() > 0.5
    assert plan.streets["reach"][is_alike].tolist() == pytest.approx(
        timed["cost"][is_alike].tolist()
    )


def test_a_region_with_a_million_demand_rows_stays_under_10_mb(plan, visit, monkeypatch):
    """Random shapes and costs pack worse than real ones."""
    random = np.random.default_rng(0)

    def rows(count):
        cost = random.uniform(0, 3000, count)
        site = pd.Categorical.from_codes(random.integers(0, 5, count), list("123AB"))
        was = cost * random.uniform(1, 2, count)
        return {"site": site, "cost": cost, "cost_before": was, "reach": cost, "reach_before": was}

    starts = random.uniform(0, 0.4, (100_000, 1, 2)) + np.array([WEST, SOUTH])
    lines = shapely.linestrings(starts + random.normal(0, 3e-4, (100_000, 8, 2)).cumsum(axis=1))
    streets = gpd.GeoDataFrame(rows(len(lines)), geometry=lines, crs=4326)
    streets = streets.assign(road_class=3, site_before="A")
    lon, lat = random.uniform(0, 0.4, (2, 1_000_000)) + np.array([[WEST], [SOUTH]])
    points = pd.DataFrame({"lon": lon, "lat": lat, "weight": 1.0, "served": True, **rows(len(lon))})
    points["extra_cost"] = 0.0
    network = random_network(routable([plan.question]), len(streets), len(points), random)
    monkeypatch.setattr(drawing, "routable", lambda _: network)
    weights, amounts = random.integers(1, 10, len(points)), RoutingTables.amounts
    monkeypatch.setattr(RoutingTables, "amounts", lambda self, *_: amounts(self, weights, weights))
    routes = streets.assign(flow=streets["cost"])
    page_map = plan_map(altered(plan, streets=streets, points=points, routes=routes))
    assert len(text_of(page_map).encode()) < 10_000_000
    notes = visit(page_map).drawn().inner_text(".notes ul")
    assert "1,000,000 demand points are gathered" in notes
    assert "Only the busier routes" in notes


def test_gathering_keeps_the_weight_and_the_heaviest_places(monkeypatch):
    monkeypatch.setattr(thinning, "MAX_POINTS", 50)
    random = np.random.default_rng(1)
    xy, weight = random.integers(0, 5000, (2000, 2)), random.uniform(1, 9, 2000)
    rows, gathered = thinning.gather(xy, weight)
    assert 10 < len(rows) <= 50
    assert gathered.sum() == pytest.approx(weight.sum())
    assert weight.argmax() in rows


def test_minor_streets_go_first(plan, monkeypatch):
    monkeypatch.setattr(thinning, "MAX_STREET_VERTICES", 120)
    rows, shapes, notes = thinning.thin_streets(plan.streets)
    assert shapely.get_num_coordinates(shapes).sum() <= 120
    assert set(np.flatnonzero(plan.streets["road_class"] == 1)) < set(rows)
    assert f"The {len(plan.streets) - len(rows)} most minor" in notes[-1]


def test_a_sweep_past_the_budget_lists_every_plan_and_says_which_are_drawn(
    sweep, monkeypatch, visit
):
    monkeypatch.setattr(thinning, "MAX_DATA_BYTES", 1)
    page = visit(sweep_map(sweep)).drawn()
    assert "Only 1 of the 8 plans are drawn" in page.inner_text(".notes ul")
    assert page.locator(".plans:visible tbody tr:not(.today)").count() == 4
    assert page.locator(".site-new").count() == sweep.summary["target_p"]


def test_neighbours_never_share_a_colour():
    palette = len(colours.NEW_SITES)
    borders = np.array([(0, palette), (palette + 1, 1), (palette, palette + 1), (0, 1)])
    chosen = colours.site_colours(palette + 2, 2, borders)
    assert all(chosen[first] != chosen[second] for first, second in borders)
    assert set(chosen[-2:]) <= set(colours.EXISTING_SITES)


@pytest.mark.parametrize("scale", [colours.COSTS, colours.GAINS[1:]])
def test_scales_darken_steadily_so_that_they_hold_without_hue(scale):
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in scale]) / 255
    lightness = np.cbrt(channels**2.2 @ [0.2126, 0.7152, 0.0722])
    assert (np.diff(lightness) < -0.05).all()


@pytest.mark.parametrize("within", [90, 700, 2500, 40_000])
def test_the_reach_is_the_edge_of_a_class(within):
    assert within in colours.cost_scale(3000, "m", within).edges


def test_a_study_across_the_180th_meridian_stays_in_one_piece():
    west, east = Packer(179.99).project([179.999, -179.999], [-16.8, -16.8])[:, 0]
    assert east - west == pytest.approx(0.002 / 360 * 256 * 2**18, abs=1)


def test_the_plans_of_a_sweep_share_what_does_not_change(sweep):
    drawn = drawing.Drawing(sweep.results)
    drawn.add(0, sweep.results[0])
    drawn.add(1, sweep.results[1])
    first, second = (drawn.plans[i]["streets"]["blocks"] for i in (0, 1))
    assert first["before"] == second["before"]
    assert first["after"] != second["after"]
