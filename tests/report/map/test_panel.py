"""The page says what was computed: the business case, coverage, today's cost, and the units."""

import re

import numpy as np
import pandas as pd
import pytest
import shapely

from geochps.planning.jobs import run_evaluate, run_site, run_sweep
from geochps.report.map import colours
from geochps.report.map.maps import plan_map, sweep_map
from geochps.report.wording.figure_text import fullness_text, share_text
from tests.report.browser import PHONE
from tests.report.map.looking import colour_at, is_near, on_map
from tests.report.map.reader import drag_at_random, marker, open_what_if
from tests.report.town import SOUTH, STEP, WEST, altered


def keys(page):
    return set(page.locator(".keys > :visible").all_inner_texts())


def numbers(page, table):
    rows = page.locator(f"{table} tbody tr").all_inner_texts()
    text = "\n".join(rows).replace("same", "0").replace("\N{MINUS SIGN}", "-")
    return np.array(
        [re.sub(r"[^-\d.\t]", "", row).split("\t")[1:] for row in text.split("\n")], float
    )


def test_the_first_screen_has_the_money_and_the_sites_and_the_shortfall_once(harbour, visit):
    options = {"capacity": 1100, "capacity_column": "room", "load": "pallets", "split": True}
    options |= {"site_cost": 5000, "unit_cost": "3/km", "opening_cost": 900, "objective": "cost"}
    page = visit(plan_map(run_site(harbour(**options, units="mi"), 2)), PHONE).drawn()
    for part in (".headline", ".money", ".sites"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] < PHONE["height"]
    assert "Trips obey" not in page.inner_text("body")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    text = page.inner_text("body")
    assert "Trips obey" in text
    assert "Trips cost 3 per km" in text
    assert text.count("cannot serve") == text.count("1,203") == 1


@pytest.mark.parametrize(("gap", "is_green"), [(0.004, True), (0.04, False), (None, False)])
def test_only_a_small_gap_is_green(plan, gap, is_green):
    unproved = altered(plan, proof=plan.proof._replace(gap=gap, optimal=False))
    assert ('class="proof unproved"' not in plan_map(unproved).get_root().render()) == is_green


def test_a_priced_sweep_charts_its_totals_and_lists_today_once(town, visit):
    sweep = run_sweep(town(site_cost=150_000, unit_cost=1), [0, 1, 2, 3])
    page = visit(sweep_map(sweep)).drawn()
    assert page.locator(".plans tbody th").first.inner_text().startswith("Today")
    assert page.locator(".plans tbody th").count() == 4
    heights = page.locator(".chart circle").evaluate_all("all => all.map(x => x.cy.baseVal.value)")
    assert np.corrcoef(heights, list(sweep.totals.values()))[0, 1] == pytest.approx(-1, abs=1e-3)


def test_a_sweep_does_not_say_that_reassigning_gains_nothing(harbour, visit):
    sweep = run_sweep(harbour(served_by_column="depot"), [0, 1])
    rows = visit(sweep_map(sweep)).drawn().locator(".plans tbody tr:not(.more)")
    label, trip, gain, *_ = rows.nth(1).locator("th, td").all_inner_texts()
    assert (label, gain) == ("0, reassigned", "")
    assert trip != rows.first.locator("td").first.inner_text()


def test_the_business_case_is_in_the_panel_and_on_the_map(harbour, visit):
    options = {"capacity": 1100, "capacity_column": "room", "load": "pallets", "split": True}
    options |= {"site_cost": 5000, "site_cost_column": "rent", "unit_cost": 0.01}
    plan = run_site(harbour(**options, supply=True, supply_rate=0.2, close=1), 2)
    summary, page = plan.summary, visit(plan_map(plan)).drawn()
    (move,) = summary["changes"]["moved"]
    assert "closed" in marker(page, move["from"]).get_attribute("class")
    assert f"Moves to {move['to']}" in page.inner_text(".sites .closed")
    drawn = {"Closed", "Supply point", "Supply route", "Sent past its nearest site"}
    assert drawn <= keys(page)

    text = page.inner_text("main").replace("\xa0", " ")
    assert "is sent past its nearest site" in text
    money = numbers(page, ".money")
    for key, shown in zip(("sites", "trips", "supply", "total"), money, strict=True):
        true = [summary["money"][name] for name in (f"{key}_before", key)]
        assert shown[:2] == pytest.approx(true, abs=1)
    assert (money[:-1].sum(axis=0) == money[-1]).all()
    assert (money[:, 1] - money[:, 0] == money[:, 2]).all()
    assert [
        "\N{BLACK UP-POINTING TRIANGLE}" in x
        for x in page.locator(".money .change").all_inner_texts()
    ] == list(money[:, 2] > 0)
    for site in summary["sites"]:
        row = page.locator(".sites tr", has=page.locator(".badge", has_text=site["label"]))
        assert row.locator(".gauge").inner_text() == fullness_text(site["load"] / 1100)
    assert "Which first?" not in text


def test_demand_has_the_colour_of_the_site_that_serves_it_not_the_nearest(harbour, visit):
    plan = run_site(harbour(capacity=600, load="pallets"), 1)
    opened = visit(plan_map(plan))
    page = opened.drawn()
    page.get_by_role("checkbox", name="Routes").uncheck()
    diverted = plan.points[plan.points["extra_cost"] > 0].nlargest(3, "weight")
    for point in diverted.itertuples():
        page.evaluate(
            f"{opened.map_name}.setView([{point.lat}, {point.lon}], 19, {{animate: false}}) && 0"
        )
        badge = marker(page, point.site).locator(".badge")
        colour = colour_at(opened, point.lon, point.lat)
        assert is_near(colour, badge.evaluate("b => b.style.backgroundColor"))
    assert len(diverted) == 3


def test_coverage_opens_on_who_is_within_reach(town, visit):
    plan = run_site(town(objective="coverage", within="450m"), 1)
    opened = visit(plan_map(plan))
    page = opened.drawn()
    assert page.get_by_role("radio", name="Within reach").is_checked()
    assert share_text(plan.summary["share_within"]) in page.inner_text(".headline")
    page.get_by_role("checkbox", name="Demand").uncheck()
    streets = plan.streets[plan.streets["road_class"] == 1]
    for name, chosen in {
        "Already within reach": streets["cost_before"] <= 450,
        "Gains it": (streets["cost_before"] > 450) & (streets["cost"] <= 450),
        "Still out": streets["cost"] > 450,
    }.items():
        swatch = page.locator(".swatch", has_text=name).locator("em")
        middle = streets[chosen].geometry.iloc[0].centroid
        colour = colour_at(opened, middle.x, middle.y)
        assert is_near(colour, swatch.evaluate("em => em.style.backgroundColor"))


def test_a_longer_trip_is_not_drawn_as_no_gain():
    scale = colours.gain_scale(600, "m")
    longer, same, unknown = scale.classes(np.array([-40, 0, np.nan]))
    names = scale.for_page()["names"]
    assert (names[longer], names[same], unknown) == ("none: the trip is longer", "none", -1)


def test_a_sweep_in_which_nothing_pays_says_so_first(town, visit):
    sweep = run_sweep(town(site_cost=2_000_000, unit_cost=1), [1, 2])
    page = visit(sweep_map(sweep)).drawn()
    assert page.inner_text(".headline:visible").startswith("Build nothing")
    first, *others = page.locator(".plans tbody tr").all_inner_texts()
    today = sweep.summary["plans"][0]["objective_before"]
    assert first.split()[:2] == ["Today", "cheapest"]
    assert f"{today:,.0f}" in first
    assert not any("cheapest" in row for row in others)


def test_a_proposals_alternatives_say_what_they_are_compared_with(town, visit):
    plots = pd.DataFrame({"lon": [WEST + 5 * STEP], "lat": [SOUTH + 5 * STEP]})
    page = visit(plan_map(run_evaluate(town(), plots))).drawn()
    assert "Alternative, at most 1% worse than the proposal" in keys(page)


def test_a_reader_of_miles_sees_no_metres(town, visit):
    page = visit(plan_map(run_site(town(within="0.25mi", units="mi"), 2))).drawn()
    texts = []
    for view in ("after", "gain", "reach"):
        page.check(f"input[value={view}]")
        texts += page.locator("header, [data-plan], .legend, .leaflet-control").all_inner_texts()
    drag_at_random(open_what_if(page), "1", np.random.default_rng(0))
    text = " ".join([*texts, page.inner_text(".what-if")])
    assert "0.25\xa0mi" in text
    assert re.findall(r".{9}[\d(]\s?k?m\b", text) == []


def test_times_say_what_they_rest_on(town, visit):
    page = visit(plan_map(run_site(town(cost="time", traffic=1.5), 1))).drawn()
    assert "scaled by 1.5" in page.inner_text("main [data-plan]")
    assert "scaled by 1.5" in open_what_if(page).inner_text(".what-if")


def test_a_routed_day_is_drawn_in_place_of_the_routes(harbour, visit):
    pytest.importorskip("pyvrp")
    tours = {"stops_per_tour": 6, "delivery_days": 150, "vehicle_cost": "\N{EURO SIGN}1/km"}
    plan = run_site(harbour(**tours, route_days=1, handling_cost=2, existing=None), 1)
    opened = visit(plan_map(plan))
    page = opened.drawn()
    assert not page.get_by_label("Direct routes").is_checked()
    assert "Routed on 1 sampled day" in page.inner_text(".routed")
    lines = plan.tours.geometry.to_numpy()
    own = shapely.difference(lines[0], shapely.union_all(lines[1:]).buffer(2e-4))
    at = own.representative_point()
    page.get_by_label("Demand", exact=True).uncheck()
    for is_on in (False, True):
        page.get_by_label("Tours").set_checked(is_on)
        assert bool(colour_at(opened, at.x, at.y, 240)) == is_on

    on_map(opened, f"fire('click', {{latlng: L.latLng({at.y}, {at.x})}}) && null")
    tour = plan.tours.iloc[0]
    assert f"{tour['stops']} stops, {tour['distance_m'] / 1000:.3g} km" in page.inner_text(".card")
    page.click(".leaflet-popup-close-button")
    page.wait_for_selector(".leaflet-popup", state="detached")
    marker(page, "1").click()
    card, summary = page.inner_text(".card"), plan.summary
    assert f"{summary['tours']['distance'] / 1000:,.0f} km" in card
    assert f"\N{EURO SIGN}{summary['money']['handling']:,.0f}, at" in card


def test_a_sweep_with_every_column_fits_a_phone(harbour, visit):
    tours = {"stops_per_tour": 1, "scale_demand": 100, "vehicle_cost": "CHF 9/km"}
    sweep = run_sweep(harbour(**tours, site_cost=10, within="100s"), [1, 2])
    page = visit(sweep_map(sweep), PHONE).drawn()
    assert page.locator(".plans").bounding_box()["width"] < PHONE["width"] - 30
    assert f"Mean trip: {sweep.results[1].summary['mean_cost']:.0f} m" in page.inner_text(".plans")
