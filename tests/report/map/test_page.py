"""The page, in a real browser. The `visit` fixture fails on any request or console error."""

import re

import folium
import pandas as pd
import pytest

from geochps.planning.jobs import run_evaluate, run_site, run_sweep
from geochps.report.map.maps import plan_map, sweep_map
from tests.report.browser import PHONE, Visit
from tests.report.map.looking import colour_at, is_near, on_map, picture
from tests.report.town import AWKWARD, FAR_AWAY, SOUTH, STEP, WEST, altered


def test_each_view_has_its_own_picture_and_legend(plan, visit):
    page = visit(plan_map(plan)).drawn()
    pictures = set()
    for view, legend in [
        ("Trip before", "Trip before"),
        ("Trip after", "Trip after"),
        ("Gain", "Trip shorter by"),
        ("Who serves whom", "Who serves whom"),
    ]:
        page.get_by_role("radio", name=view).check()
        (shown,) = page.locator(".meaning > [data-views]:visible").all_inner_texts()
        assert shown.startswith(legend)
        pictures.add(picture(page))
    for layer in ("Routes", "Demand"):
        page.get_by_role("checkbox", name=layer).uncheck()
        pictures.add(picture(page))
    assert len(pictures) == 6


def test_streets_are_painted_in_their_place_with_the_legends_colours(plan, visit):
    opened = visit(plan_map(plan))
    page = opened.drawn()
    for layer in ("Routes", "Demand", "Alternatives"):
        page.get_by_role("checkbox", name=layer).uncheck()
    streets = plan.streets[plan.streets["road_class"] == 1][::3]
    middles = [line.centroid.coords[0] for line in streets.geometry]
    assert len(middles) > 10
    assert colour_at(opened, WEST + 4.5 * STEP, SOUTH + 4.5 * STEP) is None

    for middle, label in zip(middles, streets["site"], strict=True):
        badge = page.locator(".site .badge", has_text=label)
        assert is_near(colour_at(opened, *middle), badge.evaluate("b => b.style.backgroundColor"))
    gains = streets["cost_before"] - streets["cost"]
    for view, costs in [("before", streets.cost_before), ("after", streets.cost), ("gain", gains)]:
        page.check(f"input[value={view}]")
        legend = page.locator(f".ramp[data-views={view}]")
        metres = 1000 if "(km)" in legend.inner_text() else 1
        edges = [metres * float(t) for t in legend.locator("i").all_inner_texts()[:-1]]
        swatches = legend.locator("i").evaluate_all("all => all.map(i => i.style.backgroundColor)")
        for middle, cost in zip(middles, costs, strict=True):
            swatch = swatches[sum(cost > edge + 0.01 for edge in edges)]
            assert is_near(colour_at(opened, *middle), swatch)


def test_a_row_zooms_to_its_site_and_home_comes_back(plan, visit):
    opened = visit(plan_map(plan))
    page = opened.drawn()
    on_map(opened, "setZoom(12, {animate: false}) && null")
    page.locator(".sites tr[data-site]").nth(1).click()
    site, centre = plan.summary["sites"][1], on_map(opened, "getCenter()")
    assert (centre["lng"], centre["lat"]) == pytest.approx((site["lon"], site["lat"]), abs=1e-4)
    assert on_map(opened, "getZoom()") >= 15
    assert site["id"] in page.locator(".leaflet-popup").inner_text()
    page.get_by_title("Show the whole study").click()
    assert on_map(opened, f"getBounds().contains([{SOUTH}, {WEST}])")


def test_new_and_existing_sites_differ_in_shape(plan, visit):
    page = visit(plan_map(plan)).drawn()
    assert page.locator(".site-new").all_inner_texts() == ["1", "2", "3"]
    assert page.locator(".site-existing").all_inner_texts() == ["A", "B"]
    radius = "badge => parseFloat(getComputedStyle(badge).borderRadius) / badge.offsetHeight"
    assert page.locator(".site-new .badge").first.evaluate(radius) >= 0.5
    assert page.locator(".site-existing .badge").first.evaluate(radius) < 0.2


def test_awkward_text_comes_through_letter_for_letter(plan, visit):
    summary = plan.summary
    page = visit(plan_map(altered(plan, warnings=(AWKWARD,), credits=(AWKWARD,)))).drawn()
    assert page.title() == page.inner_text("h1") == page.inner_text(".warnings li") == AWKWARD
    assert AWKWARD in page.inner_text(".leaflet-control-attribution")
    names = [*(site["corner"] for site in summary["sites"]), AWKWARD, "North depot"]
    assert page.locator(".sites bdi").all_inner_texts() == names
    assert page.locator(".site-existing").first.get_attribute("title") == AWKWARD
    page.locator(".site-existing").first.click()
    assert page.inner_text(".leaflet-popup bdi") == AWKWARD


def test_left_out_demand_is_marked_and_can_be_found(plan, visit):
    opened = visit(plan_map(plan))
    page = opened.drawn()
    assert "Demand of 9 (" in page.inner_text("main")
    page.get_by_role("button", name="Demand left out").click()
    assert colour_at(opened, *FAR_AWAY) is not None
    assert colour_at(opened, FAR_AWAY[0] - 0.01, FAR_AWAY[1]) is None


def test_a_click_tells_of_an_alternative_or_a_street(plan, visit):
    opened = visit(plan_map(plan))
    page = opened.drawn()
    for shape, words in [
        (plan.alternatives.iloc[0], "at most 1% worse than this plan"),
        (plan.streets.iloc[100], "Served by"),
    ]:
        lon, lat = shape.geometry.centroid.coords[0]
        at = on_map(opened, f"latLngToContainerPoint([{lat}, {lon}])")
        page.locator(".folium-map").click(position=at)
        popup = page.locator(".leaflet-popup", has_text=words)
        assert popup.locator(".badge").inner_text() == shape["site"]
        popup.get_by_role("button").click()
        popup.wait_for(state="detached")


def test_tiles_are_asked_for_only_when_switched_on(plan, visit):
    opened = visit(plan_map(plan))
    page = opened.drawn()
    assert opened.requests == []
    with page.expect_event("requestfailed"):
        page.get_by_role("checkbox", name="Online tiles").check()
    assert page.is_visible("#tiles-note")
    page.close()
    assert {url.split("/")[2] for url in opened.requests} == {"tile.openstreetmap.org"}
    opened.requests, opened.errors = [], []


def test_a_phone_shows_the_answer_and_the_map_with_no_sideways_scroll(sweep, visit):
    page = visit(sweep_map(sweep), PHONE, is_mobile=True).drawn()
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    assert page.locator(".plans:visible").bounding_box()["y"] < PHONE["height"] * 0.6
    page.get_by_role("button", name="Map").click()
    box = page.locator(".folium-map").bounding_box()
    assert box["width"] == PHONE["width"]
    page.get_by_role("button", name="More sites").click()
    assert 0 < box["y"] == pytest.approx(page.locator(".folium-map").bounding_box()["y"], abs=1)


def test_printing_fits_the_study_on_the_paper_and_restores_the_view(plan, visit):
    opened = visit(plan_map(plan))
    page = opened.drawn()
    view = on_map(opened, "getSize()"), on_map(opened, "getZoom()")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert on_map(opened, "getSize()")["x"] == pytest.approx(186 / 25.4 * 96, abs=2)
    assert on_map(opened, f"getBounds().contains([{SOUTH}, {WEST}])")
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert (on_map(opened, "getSize()"), on_map(opened, "getZoom()")) == view
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 2


def test_the_figures_can_be_read_with_scripts_off(plan, visit):
    page = visit(plan_map(plan), java_script_enabled=False).page
    assert page.inner_text(".headline").startswith("3 new sites cut the mean trip")
    assert "recent web browser" in page.inner_text("#waiting")


def test_with_no_existing_site_nothing_speaks_of_before(town, visit):
    page = visit(plan_map(run_site(town(existing=None, cost="time"), 2))).drawn()
    assert page.locator(".views label").all_inner_texts() == ["Who serves whom", "Trip"]
    assert not re.search("before|after|existing site", page.inner_text("body"), re.IGNORECASE)


def test_an_evaluation_shows_its_shortfall_and_the_best_plan(town, visit):
    plots = pd.DataFrame({"name": ["Plot 7"], "lon": [WEST + 3 * STEP], "lat": [SOUTH + STEP]})
    page = visit(plan_map(run_evaluate(town(), plots))).drawn()
    assert page.inner_text(".headline").startswith("1 proposed site cuts")
    assert "short of the best plan" in page.inner_text(".proof")
    assert page.locator(".site-best").count() == 1


def test_a_crowd_of_sites_shrinks_to_dots_until_zoomed(town, visit):
    page = visit(plan_map(run_site(town(time_limit=2), 60)), PHONE).drawn()
    badge = page.locator(".site-new .badge").first
    assert badge.bounding_box()["height"] < 14
    page.locator(".sites tr[data-site]").first.click()
    assert badge.bounding_box()["height"] > 24


def test_a_sweep_steps_through_its_plans(sweep, visit):
    opened = visit(sweep_map(sweep))
    page = opened.drawn()

    def shown():
        opened.drawn()
        streets = page.locator(".site-new").evaluate_all("all => all.map(site => site.title)")
        assert page.locator(".sites:visible bdi").all_inner_texts()[:-2] == streets
        assert page.inner_text(".chosen:visible").startswith(f"On the map: {len(streets)} new")
        return streets

    plans = [[site["corner"] for site in each["sites"]] for each in sweep.summary["plans"]]
    assert shown() == plans[sweep.summary["target_p"] - 1]
    page.fill("#step", "0")
    assert shown() == plans[0]
    first = picture(page)
    page.get_by_role("button", name="More sites").click()
    assert shown() == plans[1]
    assert picture(page) != first
    page.select_option("#scenario", label="forecast")
    assert shown() == plans[5]
    page.locator(".plans:visible tr[data-choose]").last.click()
    assert shown() == plans[7]
    for mark, key in [("cheapest", "best_p"), ("target", "target_p")]:
        row = page.locator(".plans:visible tr[data-choose]", has_text=mark)
        assert row.inner_text().split()[0] == str(sweep.summary[key])
    assert page.locator(".recurring [data-at]").count() == len(sweep.summary["recurring_sites"])


def test_the_map_takes_markers_and_layers_like_any_folium_map(plan, visit):
    extended = plan_map(plan)
    assert isinstance(extended, folium.Map)
    at = [SOUTH + 5 * STEP, WEST + 0.5 * STEP]
    group = folium.FeatureGroup(name="My places").add_to(extended)
    folium.Marker(at, popup="My plot", tooltip="Mine").add_to(group)
    folium.GeoJson(plan.catchments, name="Areas").add_to(extended)
    extended.keep_in_front(folium.Circle(at, 50).add_to(extended))
    folium.LayerControl(collapsed=False).add_to(extended)
    page = visit(extended).drawn()
    pin = page.locator("img.leaflet-marker-icon")
    assert pin.evaluate("image => image.naturalWidth") > 0
    pin.click()
    assert page.inner_text(".leaflet-popup-content") == "My plot"
    page.get_by_label("My places").uncheck()
    assert pin.count() == 0


def test_an_icon_that_needs_folium_s_online_scripts_gets_them(plan):
    extended = plan_map(plan)
    folium.Marker([SOUTH, WEST], icon=folium.Icon(color="red")).add_to(extended)
    links = re.findall(r'<script src="(.+?)"', extended.get_root().render())
    assert any("awesome-markers" in link for link in links)
    assert not any(link.endswith("/leaflet.js") for link in links)


def test_the_map_draws_in_a_notebook_cell(plan, browser, tmp_path):
    notebook = tmp_path / "notebook.html"
    notebook.write_text(f"<meta charset=utf-8>{plan_map(plan)._repr_html_()}", encoding="utf-8")
    opened = Visit(browser, notebook)
    cell = opened.page.frame_locator("iframe")
    cell.locator("html[data-ready]").wait_for(state="attached")
    assert cell.locator("h1").inner_text() == AWKWARD
    assert cell.locator(".site-new:visible").count() == 3
    assert (opened.requests, opened.errors) == ([], [])


def test_the_table_of_plans_fits_the_panel(town, visit):
    sweep = run_sweep(town(site_cost=2_000_000, unit_cost=1), [1, 2], target="5km")
    page = visit(sweep_map(sweep)).drawn()
    rows = page.locator(".rows:has(.plans):visible")
    assert rows.evaluate("rows => rows.scrollWidth - rows.clientWidth") == 0
