"""The page's "What if" in a real browser, against `evaluate` on the file that it saves."""

from importlib.resources import files
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import sparse
from scipy.optimize import linprog

from geochps.errors import InputError
from geochps.planning.jobs import run_evaluate, run_site, run_sweep
from geochps.planning.judge.figures import FIGURES
from geochps.planning.request import Request
from geochps.report.map import routing_tables, thinning, what_if
from geochps.report.map.colours import REACH
from geochps.report.map.maps import plan_map, sweep_map
from geochps.report.map.offline import linked
from geochps.text.units import MISSING
from tests.report.browser import PHONE
from tests.report.map.harbour import lonlat
from tests.report.map.looking import colour_at, is_near
from tests.report.map.reader import (
    drag,
    drag_at_random,
    figure,
    marker,
    middle,
    open_what_if,
    save_sites,
)
from tests.report.town import AWKWARD, SECRET

SAMPLE = Path(__file__).resolve().parents[3] / "sample_data"


def on_screen(opened, x, y):
    """A place of the harbour town, given in its own steps."""
    lon, lat = lonlat(x, y)
    at = opened.page.evaluate(f"{opened.map_name}.latLngToContainerPoint([{lat}, {lon}])")
    box = opened.page.locator(".folium-map").bounding_box()
    return box["x"] + at["x"], box["y"] + at["y"]


def drag_to(opened, label, x, y):
    drag(opened.page, label, *on_screen(opened, x, y))


def assert_agrees(page, summary):
    """On every figure that the page shows."""
    shown = page.eval_on_selector_all(
        "[data-figure]", "cells => cells.map(x => [x.dataset.figure, +x.dataset.value])"
    )
    flat = pd.json_normalize(summary).iloc[0].dropna()
    true = {f"what-if-{x.what_if}": flat[x.key] for x in FIGURES if x.what_if and x.key in flat}
    assert len(shown) >= 3
    assert dict(shown) == pytest.approx({name: true[name] for name, _ in shown}, rel=1e-3)


TOURS = {"stops_per_tour": 8, "delivery_days": 40, "stop_time": "2min", "weight_per_stop": 1.5}
TWO_PRICES = ["\N{EURO SIGN}0.9/km", "32/h"]
HANDLING = {"handling_cost": 1, "handling_cost_column": "picking", "load": "pallets"}
ROOM = {"capacity": 620, "capacity_column": "room", "load": "pallets", "split": True}
MIXES = {
    "plain": {},
    "to-site": {"cost": "time", "direction": "to-site", "existing": None},
    "round-trip": {"cost": "time", "direction": "round-trip", "traffic": 1.5},
    "supply": {"direction": "to-site", "supply": True, "supply_rate": 0.4}
    | {"site_cost": 50_000, "site_cost_column": "rent", "unit_cost": 0.5},
    "tours": TOURS
    | {"vehicle_cost": TWO_PRICES, "supply": True, "supply_cost": "1/h", "within": "100s"}
    | {"opening_cost": 900, "discount": "8%", "scale_demand": 1.3, **HANDLING},
    "cheapest tours": TOURS
    | {"objective": "cost", "vehicle_cost": ["9/km", "300/h"], "cost": "time", "site_cost": 5}
    | {"supply": True, "supply_rate": 0.3, "max_trip": "2.6km", **HANDLING},
    "out and back": {"stops_per_tour": 1, "objective": "coverage", "within": "100s"}
    | {"vehicle_cost": TWO_PRICES, "direction": "to-site"},
    "customers": {"objective": "cost", "unit_cost": TWO_PRICES, "site_cost": 5, **HANDLING}
    | {"customer_column": "firm", "served_by_column": "depot", "max_trip": "11min"},
    "capacities": ROOM,
    "capacities and money": ROOM
    | {"objective": "cost", "unit_cost": "3/km", "site_cost": 5, "max_trip": "2.2km", **HANDLING}
    | {"supply": True, "supply_rate": 0.3},
    "capacities and tours": ROOM | TOURS | {"vehicle_cost": TWO_PRICES},
}


@pytest.mark.parametrize("options", MIXES.values(), ids=MIXES)
def test_seeded_moves_agree_with_evaluate(harbour, visit, tmp_path, options):
    request, random = harbour(**options), np.random.default_rng(1)
    plan = run_site(request, 2)
    page = open_what_if(visit(plan_map(plan)).drawn())
    assert_agrees(page, plan.summary)
    means = {figure(page)}
    for label in "12":
        drag_at_random(page, label, random)
        means.add(figure(page))
        saved = save_sites(page, tmp_path / "p.csv")
        if short := float(page.get_attribute("#what-if-verdict", "data-shortfall")):
            with pytest.raises(InputError, match=f"short by a load of {short:.0f},"):
                run_evaluate(request, saved)
        else:
            assert_agrees(page, run_evaluate(request, saved).summary)
    assert len(means) == 3


def test_the_demo_is_under_a_megabyte_and_agrees_with_evaluate(visit, tmp_path):
    request = Request.of(
        network=SAMPLE / "streets.osm.pbf",
        demand=SAMPLE / "zones.geojson",
        existing=SAMPLE / "warehouses.csv",
        weight="population",
        max_snap=2000,
        time_limit=1,
    )
    page_map = plan_map(run_site(request, 3))
    assert len(page_map.get_root().render().encode()) < 1_000_000
    page, random = open_what_if(visit(page_map).drawn()), np.random.default_rng(2)
    for label in "123":
        before = figure(page)
        drag_at_random(page, label, random)
        assert figure(page) != before
    assert_agrees(page, run_evaluate(request, save_sites(page, tmp_path / "p.csv")).summary)


def test_adding_switching_off_and_resetting(harbour, visit, tmp_path):
    request = harbour(within="500m", site_cost=1000, unit_cost=0.01)
    plan = run_site(request, 2)
    page = open_what_if(visit(plan_map(plan)).drawn())
    planned = figure(page)
    page.get_by_role("button", name="Add a site").click()
    assert "shorter than in the best plan" in page.inner_text("#what-if-verdict")
    assert "1 site more than the best plan" in page.inner_text("#what-if-more")
    assert "The total cost is" in page.inner_text("#what-if-more")
    page.get_by_label("Site 1 is open").uncheck()
    saved = save_sites(page, tmp_path / "p.csv")
    assert pd.read_csv(saved)["id"].tolist() == [2, 3]
    evaluated = run_evaluate(request, saved).summary
    assert_agrees(page, evaluated)
    assert figure(page, "within") == pytest.approx(evaluated["share_within"])

    page.get_by_role("button", name="Reset").click()
    assert figure(page) == planned
    assert page.locator(".site-new").count() == 2
    page.get_by_role("button", name="Back to the plan").click()
    assert page.is_visible(".headline")
    assert not page.is_visible(".what-if")


def test_a_site_that_is_switched_off_pays_to_close_and_an_added_one_to_open(harbour, visit):
    prices = {"unit_cost": "\N{EURO SIGN}1/km", "opening_cost": 8000, "closing_cost": 2000}
    plan = run_site(harbour(**prices, years=4, site_cost=10, site_cost_column="rent"), 1)
    page = open_what_if(visit(plan_map(plan)).drawn())
    page.get_by_label("Site A is open").uncheck()
    page.get_by_role("button", name="Add a site").click()
    assert figure(page, "siteCosts") == 4000 + 2 * 10
    assert page.inner_text('[data-figure="what-if-oneOffYearly"]') == "\N{EURO SIGN}4,500"


def test_a_site_takes_the_terms_of_the_plot_that_it_is_dropped_on(harbour, visit, tmp_path):
    shapes = [shapely.Point(lonlat(*at)) for at in [(6, 5), (3.5, 7.2)]]
    shapes += [shapely.box(*lonlat(5.6, 0.6), *lonlat(7.4, 2.4))]
    shapes += [shapely.box(*lonlat(2.3, 2.3), *lonlat(2.7, 2.7))]
    names = ["Cheap", AWKWARD, "Estate", "Back yard"]
    terms = {"lease": [5, 9000, 7000, 8000], "room": [5000, 6000, 7000, 8000]}
    plots = gpd.GeoDataFrame({"name": names, **terms, "owner": SECRET}, geometry=shapes, crs=4326)
    options = {"site_cost_column": ["lease", "rent"], "capacity_column": "room", "existing": None}
    request = harbour(**options, candidates=plots, objective="cost", unit_cost="1/km")
    page_map = plan_map(run_site(request, 1))
    assert SECRET not in page_map.get_root().render()
    opened = visit(page_map)
    page = open_what_if(opened.drawn())
    for place, name, rent, room in [
        ((3.6, 7.2), "São", 9000, 6000),
        ((6.5, 1), "Estate", 7000, 7000),
        ((2.5, 2.5), "Back yard", 8000, 8000),
        ((4.5, 4), "Row 4", 0, 10_000),
        ((6, 5), "Cheap", 5, 5000),
    ]:
        drag_to(opened, "1", *place)
        saved = save_sites(page, tmp_path / "p.csv")
        row = pd.read_csv(saved).iloc[0]
        assert name in row["name"]
        assert (figure(page, "siteCosts"), row["lease"], row["room"]) == (rent, rent, room)
        assert ("No capacity or rent is known" in page.inner_text("#what-if-cautions")) == (
            not rent
        )
        assert_agrees(page, run_evaluate(request, saved).summary)


def test_gain_and_reach_are_against_today_as_it_stands(harbour, visit):
    plan = run_site(harbour(served_by_column="depot", within="100s"), 0)
    opened = visit(plan_map(plan))
    page, streets = opened.drawn(), plan.streets
    page.get_by_label("Demand", exact=True).uncheck()
    middles = shapely.line_interpolate_point(streets.geometry.array, 0.5, normalized=True)
    gaining = middles[(streets["reach"] < 99) & (streets["reach_before"] > 101)]
    assert len(gaining)
    page.get_by_label("Within reach").check()
    for _ in ("as planned", "as tried"):
        colours = [colour_at(opened, at.x, at.y) for at in gaining]
        assert np.mean([is_near(colour, REACH[1]) for colour in colours]) > 0.7
        open_what_if(page)


def test_the_catchments_follow_a_move(harbour, visit):
    opened = visit(plan_map(run_site(harbour(), 2)))
    page = open_what_if(opened.drawn())

    def server(x, y):
        page.mouse.click(*on_screen(opened, x, y))
        label = page.inner_text(".leaflet-popup .badge")
        page.click(".leaflet-popup-close-button")
        page.wait_for_selector(".leaflet-popup", state="detached")
        return label

    assert server(8, 2.05) == "2"
    drag_to(opened, "2", 2, 7)
    drag_to(opened, "1", 8, 1)
    assert server(8, 2.05) == "1"


def test_a_keyboard_moves_and_switches_a_site(harbour, visit, tmp_path):
    plan = run_site(harbour(), 2)
    page = visit(plan_map(plan)).drawn()
    page.locator('[data-action="what-if"]').press("Enter")
    marker(page, "1").press("Shift+ArrowLeft")
    page.keyboard.press("Shift+ArrowDown")
    moved = pd.read_csv(save_sites(page, tmp_path / "p.csv")).iloc[0]
    site = plan.summary["sites"][0]
    assert moved["lon"] < site["lon"]
    assert moved["lat"] < site["lat"]
    before = figure(page)
    marker(page, "1").press("Space")
    assert figure(page) > before
    assert "closed" in marker(page, "1").get_attribute("class")


def test_a_finger_drags_a_site(harbour, visit):
    page = visit(plan_map(run_site(harbour(), 2)), PHONE, is_mobile=True, has_touch=True).drawn()
    page.tap('[data-action="what-if"]')
    before, (x, y) = figure(page), middle(marker(page, "1"))
    session = page.context.new_cdp_session(page)
    for kind, points in [("Start", [0]), ("Move", [30]), ("Move", [60]), ("End", [])]:
        touches = [{"x": x - by, "y": y} for by in points]
        session.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches})
    page.wait_for_selector('[data-action="reset"]:enabled')
    assert figure(page) != before
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


def test_sites_that_do_not_fit_are_offered_as_no_saving(harbour, visit):
    plan = run_site(harbour(**ROOM | {"capacity": 1202.99}, site_cost=9000, unit_cost="1/km"), 2)
    page = open_what_if(visit(plan_map(plan)).drawn())
    page.get_by_label("Site 1 is open").uncheck()
    short = plan.summary["total_load"] - (900 + 1200 + 1202.99)
    assert f"does not fit: a load of {short:.3g} " in page.inner_text("#what-if-verdict")
    assert set(page.locator(".trial-figures :is(.after, .change)").all_inner_texts()) == {MISSING}
    page.get_by_label("Site 2 is open").uncheck()
    assert page.locator(".site.amiss").count() > 0


def test_a_plan_of_whole_points_is_tried_as_split_and_says_so(harbour, visit, tmp_path):
    page = open_what_if(visit(plan_map(run_site(harbour(**ROOM | {"split": False}), 2))).drawn())
    drag_at_random(page, "1", np.random.default_rng(3))
    assert "The plan itself keeps each whole" in page.inner_text(".what-if")
    assert_agrees(page, run_evaluate(harbour(**ROOM), save_sites(page, tmp_path / "p.csv")).summary)


def test_coverage_counts_only_the_demand_that_finds_room(harbour, visit, tmp_path):
    request = harbour(**ROOM | {"capacity": 300}, objective="coverage", within="700m")
    page = open_what_if(visit(plan_map(run_site(request, 2))).drawn())
    drag_at_random(page, "1", np.random.default_rng(3))
    assert_agrees(page, run_evaluate(request, save_sites(page, tmp_path / "p.csv")).summary)


SIZES = pd.DataFrame(
    {
        "size": ["Shed", AWKWARD],
        "capacity": [500, 1000],
        "cost": [900, 1500],
        "handling_cost": [1, 0.7],
    }
)


def test_a_trial_site_takes_the_best_size_or_the_one_that_is_chosen(harbour, visit, tmp_path):
    options = {"capacity": None, "sizes": SIZES, "max_fill": "95%", "unit_cost": "1/km"}
    request = harbour(**ROOM | options, objective="cost")
    plan = run_site(request, 2)
    opened = visit(plan_map(plan))
    assert all(
        f"size {x['size']}" in opened.drawn().inner_text(".sites") for x in plan.summary["sites"]
    )
    page = open_what_if(opened.page)
    assert_agrees(page, plan.summary)
    page.get_by_role("button", name="Add a site").click()
    best, totals = figure(page, "money"), []
    for size in range(len(SIZES)):
        page.get_by_label("Size of site 3").select_option(index=size)
        assert_agrees(page, run_evaluate(request, save_sites(page, tmp_path / "p.csv")).summary)
        totals.append(figure(page, "money"))
    assert best == min(totals) < max(totals)


def test_an_annex_adds_to_its_site_and_closes_with_it(harbour, visit, tmp_path):
    lon, lat = lonlat(*np.transpose([(1, 1.5), (7, 6)]))
    terms = {"room": [1500, 1400], "rent": [100, 90_000]}
    plots = pd.DataFrame({"name": ["New bay", "Far field"], "lon": lon, "lat": lat, **terms})
    options = {"capacity": None, "candidates": plots, "site_cost_column": "rent"}
    request = harbour(**ROOM | options, objective="cost", unit_cost="1/km")
    plan = run_site(request, 1)
    opened = visit(plan_map(plan))
    assert "Enlarges B by 1,500" in opened.drawn().inner_text(".sites")
    page = open_what_if(opened.page)
    assert_agrees(page, plan.summary)
    drag_to(opened, "1", 7, 6)
    assert_agrees(page, run_evaluate(request, save_sites(page, tmp_path / "p.csv")).summary)
    drag_to(opened, "1", 1, 1.5)
    page.get_by_label("Site B is open").uncheck()
    assert "a load of 2,403 " in page.inner_text("#what-if-verdict")


def test_the_promise_is_kept_at_least_cost_or_said_to_be_broken(harbour, visit, tmp_path):
    options = {"objective": "cost", "unit_cost": "1/km", "site_cost": 5, **HANDLING}
    request = harbour(**ROOM | options | {"capacity": 1500}, service="72%", within="700m")
    plan = run_site(request, 2)
    opened = visit(plan_map(plan))
    assert opened.drawn().is_visible("#outside-key")
    page = open_what_if(opened.page)
    marker(page, "1").press("Shift+ArrowUp")
    summary = run_evaluate(request, save_sites(page, tmp_path / "p.csv")).summary
    assert figure(page, "within") == pytest.approx(0.72, abs=1e-4)
    assert figure(page, "money") == pytest.approx(summary["money"]["total"], rel=1e-3)
    page.get_by_label("Site 2 is open").uncheck()
    assert page.inner_text("#what-if-verdict").startswith("This breaks the promise of 72% within")
    assert set(page.locator(".trial-figures .change").all_inner_texts()) == {MISSING}


def test_the_transport_problem_agrees_with_a_linear_program(browser):
    page, random = browser.new_page(), np.random.default_rng(0)
    script = linked(files("geochps.report.map") / "page", "what_if/serving/transport.js")
    page.evaluate(f"window.transport = {script}.transport; null")
    for rows, sites in [(1, 1), (7, 3), (40, 12), (300, 5), (1200, 4)] * 3:
        costs = random.integers(0, random.choice([3, 1000]), (sites + 1, rows)).astype(float)
        costs[random.random(costs.shape) < 0.2] = np.inf
        costs[-1] = 1e5
        loads = random.exponential(1, rows) ** 3
        rooms = [*random.dirichlet([2] * sites) * loads.sum() * random.uniform(0.9, 1.3), 1e9]
        shares = np.zeros_like(costs)
        for site, found in enumerate(page.evaluate(SOLVE, [costs.tolist(), loads.tolist(), rooms])):
            for row, share in found:
                shares[site, row] = share
        is_open = np.isfinite(costs).ravel()
        prices = np.where(is_open, (costs * loads).ravel(), 0)
        best = linprog(
            prices,
            sparse.kron(sparse.eye(sites + 1), loads[None]),
            rooms,
            sparse.kron(np.ones((1, sites + 1)), sparse.eye(rows)),
            np.ones(rows),
            np.column_stack([0 * is_open, is_open]),
        )
        assert shares.sum(axis=0) == pytest.approx(1)
        assert (shares @ loads <= np.array(rooms) + 1e-6).all()
        assert not shares.ravel()[~is_open].any()
        assert prices @ shares.ravel() == pytest.approx(best.fun, rel=1e-6)
    page.close()


SOLVE = """([costs, loads, rooms]) => transport(
  costs.map((each) => Float64Array.from(each)), Float64Array.from(loads), rooms,
).shares.map((each) => [...each])"""


def test_a_site_is_marked_where_it_may_not_stand(harbour, visit):
    park = gpd.GeoDataFrame(geometry=[shapely.box(*lonlat(6.3, 6.3), *lonlat(9, 9))], crs=4326)
    opened = visit(plan_map(run_site(harbour(land="industrial", exclude=park), 1)))
    page = open_what_if(opened.drawn())
    for place, caution in [
        ((3, 3), "Site 1 is off the permitted land."),
        ((7.3, 8), "Site 1 is in an excluded area."),
        ((5.3, 5), ""),
    ]:
        drag_to(opened, "1", *place)
        assert page.inner_text("#what-if-cautions") == caution
        assert page.locator(".site.amiss").count() == bool(caution)


def test_demand_past_the_longest_trip_is_reported(harbour, visit):
    page = open_what_if(visit(plan_map(run_site(harbour(max_trip="1900m"), 2))).drawn())
    assert page.inner_text("#what-if-cautions") == ""
    for label in "12":
        page.get_by_label(f"Site {label} is open").uncheck()
    assert "has no site within 1.9 km" in page.inner_text("#what-if-verdict")
    assert set(page.locator(".trial-figures .change").all_inner_texts()) == {MISSING}


def test_a_proposal_is_compared_with_itself_and_with_the_best_plan(harbour, visit, tmp_path):
    lon, lat = lonlat(3, 0.5)
    result = run_evaluate(harbour(), pd.DataFrame({"name": [AWKWARD], "lon": [lon], "lat": [lat]}))
    opened = visit(plan_map(result))
    page = open_what_if(opened.drawn())
    assert pd.read_csv(save_sites(page, tmp_path / "p.csv"))["name"][0].startswith("'=<b>São")
    best = result.summary["evaluation"]["best_sites"][0]
    drag_to(opened, "1", *(np.array([best["lon"], best["lat"]]) - lonlat(0, 0)) / 0.002)
    verdict = page.inner_text("#what-if-verdict")
    assert "the same as in the best plan found, and" in verdict
    assert verdict.endswith("shorter than in the proposal.")


def test_each_plan_of_a_sweep_can_be_changed_under_its_own_weights(harbour, visit):
    sweep = run_sweep(
        harbour(weight=["orders", "pallets"], **TOURS, vehicle_cost=TWO_PRICES), [1, 2]
    )
    opened = visit(sweep_map(sweep))
    page = open_what_if(opened.drawn())
    assert_agrees(page, sweep.results[1].summary)
    page.select_option("#scenario", label="pallets")
    assert_agrees(opened.drawn(), sweep.results[3].summary)


def test_gathered_demand_is_said_to_be_approximate(harbour, visit, monkeypatch):
    monkeypatch.setattr(routing_tables, "MAX_ROUTED_POINTS", 150)
    plan = run_site(harbour(), 2)
    page = open_what_if(visit(plan_map(plan)).drawn())
    assert "These figures are approximate" in page.inner_text(".what-if")
    assert figure(page) == pytest.approx(plan.summary["mean_cost"], rel=0.03)


@pytest.mark.parametrize(
    ("module", "limit"),
    [(thinning, "MAX_STREET_VERTICES"), (what_if, "MAX_TRIPS"), (what_if, "MAX_SHARING_SITES")],
)
def test_a_page_too_large_for_it_says_why_it_is_missing(harbour, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 100 if module is thinning else 3)
    text = plan_map(run_site(harbour(**ROOM), 2)).get_root().render()
    assert 'This page has no "What if", because' in text
    assert 'data-action="what-if" aria' not in text
