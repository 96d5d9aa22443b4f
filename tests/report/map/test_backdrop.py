"""Water, land, names and borders: what tells the reader where they are."""

import numpy as np
import pandas as pd
import pytest
import shapely

from geochps.network.scenery import Scenery
from geochps.network.sea import open_sea
from geochps.planning.jobs import run_site
from geochps.report.map import thinning
from geochps.report.map.maps import plan_map
from tests.report.map.harbour import lonlat
from tests.report.map.looking import colour_at, is_near, on_map
from tests.report.town import AWKWARD, SOUTH, STEP, WEST


@pytest.fixture(scope="module")
def on_land(harbour):
    return run_site(harbour(land="industrial"), 1)


def test_water_land_and_the_ferry_are_drawn(on_land, visit):
    opened = visit(plan_map(on_land))
    page = opened.drawn()
    assert is_near(colour_at(opened, *lonlat(-1, 8)), "#b4cfe2")
    assert colour_at(opened, *lonlat(-1.85, 0)) is None
    assert {"Industrial land", "Ferry"} <= set(page.locator(".keys > :visible").all_inner_texts())
    assert colour_at(opened, *lonlat(7.5, 7.5), least_alpha=70)
    page.get_by_role("checkbox", name="Land").uncheck()
    assert not colour_at(opened, *lonlat(7.5, 7.5), least_alpha=70)


def test_places_are_named_and_then_streets_as_one_zooms_in(on_land, visit):
    opened = visit(plan_map(on_land))
    page = opened.drawn()

    def names(kind):
        return set(page.locator(f".leaflet-labels-pane .{kind}").all_inner_texts())

    assert (names("town"), names("district")) == ({"Harbourton"}, {AWKWARD})
    on_map(opened, "setZoom(13, {animate: false}) && null")
    assert names("street") == set()
    lon, lat = lonlat(3, 3)
    on_map(opened, f"setView([{lat}, {lon}], 17, {{animate: false}}) && null")
    assert {"Row 3", "Lane 3"} <= names("street")
    assert "Row 8" not in names("street")


def test_sites_and_listed_plots_have_their_names_on_the_map(harbour, visit):
    lon, lat = lonlat(*np.transpose([(6, 5), (2, 7), (7, 1)]))
    plots = pd.DataFrame({"name": ["Acme yard", "<i>Mill</i>", "Dock"], "lon": lon, "lat": lat})
    plan = run_site(harbour(candidates=plots), 1)
    page = visit(plan_map(plan)).drawn()
    (chosen,) = plan.sites["name"]
    assert set(page.locator(".site-name").all_inner_texts()) == {chosen, "Old yard", "Quay"}
    assert set(page.locator(".plot-name").all_inner_texts()) == set(plots["name"]) - {chosen}


def test_the_sea_lies_on_the_right_of_a_coast_that_closes_nothing():
    east = np.linspace(0, 0.1, 200)
    shore = np.column_stack([east, 0.01 * np.sin(100 * east)])
    # It runs east in two pieces, so the sea is to the south. A street lies beyond its end.
    coast = np.array([shapely.LineString(shore[:90]), shapely.LineString(shore[110:])])
    beyond = np.array([(0.15, -0.04)])
    sea = shapely.union_all(open_sea(Scenery(coast=coast), beyond))
    for north in (2e-4, 0.005, 0.03):
        is_clear = (abs(east - 0.05) > 0.01) | (north > 0.02)
        assert shapely.contains_xy(sea, *(shore[is_clear] - (0, north)).T).all()
        assert not shapely.contains_xy(sea, *(shore[is_clear] + (0, north)).T).any()
    assert not shapely.contains_xy(sea, *beyond[0])
    assert not len(open_sea(Scenery(coast=coast, water=np.array([sea])), beyond))


def test_a_site_is_named_by_its_corner_and_district(on_land, visit):
    page = visit(plan_map(on_land)).drawn()
    (site,) = on_land.summary["sites"]
    assert " at " in site["corner"]
    cell = page.locator(".sites tr[data-site] th").first
    assert cell.inner_text().split("\n")[1:] == [site["corner"], site["district"]]


def test_a_dark_line_parts_neighbouring_catchments_and_no_others(plan, visit):
    opened = visit(plan_map(plan))
    page = opened.drawn()
    for layer in ("Routes", "Demand", "Alternatives"):
        page.get_by_role("checkbox", name=layer).uncheck()
    size = STEP * np.array([1, 1])
    streets = plan.streets.geometry
    seen = set()
    for corner in np.array([WEST, SOUTH]) + STEP * np.argwhere(np.ones((11, 11))):
        block = shapely.box(*(corner - size / 50), *(corner + size * 1.02))
        sites = plan.streets["site"][streets.within(block)].nunique()
        box = [*(corner + size / 10), *(corner + 0.9 * size)]
        seen.add((sites > 1, page.evaluate(HAS_INK, [opened.map_name, *map(float, box)])))
    assert seen == {(True, True), (False, False)}


HAS_INK = """([name, west, south, east, north]) => {
  const map = window[name], canvas = document.querySelector(".leaflet-plan-pane canvas");
  const box = canvas.getBoundingClientRect(), frame = map.getContainer().getBoundingClientRect();
  const [a, b] = [[north, west], [south, east]].map((at) => map.latLngToContainerPoint(at));
  const copy = new OffscreenCanvas(b.x - a.x, b.y - a.y).getContext("2d");
  copy.drawImage(canvas, box.x - frame.x - a.x, box.y - frame.y - a.y);
  const { data } = copy.getImageData(0, 0, b.x - a.x, b.y - a.y);
  return data.some((alpha, i) => i % 4 === 3 && alpha > 200 && data[i - 2] < 90);
}"""


def test_scenery_is_thinned_to_its_budget(monkeypatch):
    monkeypatch.setattr(thinning, "MAX_SCENERY_VERTICES", 40)
    lake = shapely.Point(WEST, SOUTH).buffer(0.05, quad_segs=500)
    (thinned,) = thinning.thin_scenery(np.array([lake]), 1.0)
    assert shapely.get_num_coordinates(thinned) <= 40
    assert thinned.area == pytest.approx(lake.area, rel=0.03)
