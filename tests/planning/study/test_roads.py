"""Land, lorries, ferries and names, from the keywords to the summary."""

import geopandas
import pandas as pd
import pytest
import shapely

import geochps
from tests.network.towns import BLOCK_M, STREET, place, write_osm

HIGH_STREET = STREET | {"name": "High Street", "highway": "primary"}
# High Street runs east from 11 to 91, with side streets north at 21 and 71.
TOWN = [
    ([11, 21, 31, 71, 91], HIGH_STREET),
    ([21, 23], STREET | {"name": "Broad Street"}),
    ([71, 73], STREET),
]
ESTATE = ([73, 83, 84, 74, 73], {"landuse": "industrial"})
PLOT = ([40, 50, 51, 41, 40], {"landuse": "commercial"})


def rows(*nodes, weights=None):
    table = pd.DataFrame([place(node) for node in nodes], columns=["lon", "lat"])
    return table if weights is None else table.assign(weight=weights)


def areas(*corners):
    boxes = [shapely.box(*place(low), *place(high)) for low, high in corners]
    return geopandas.GeoDataFrame({"weight": [1] * len(boxes)}, geometry=boxes, crs=4326)


def site_of(plan):
    (site,) = plan.summary["sites"]
    return site["lon"], site["lat"]


def said(plan):
    return " ".join([*plan.summary["notes"], *plan.summary["warnings"]])


def test_land_keeps_a_site_to_it_and_says_what_that_costs(tmp_path):
    town, demand = write_osm(tmp_path, [*TOWN, ESTATE, PLOT]), rows(11, 23, 31)
    plan = geochps.site(town, demand, 1, land="industrial")
    assert site_of(plan) == pytest.approx(place(73))
    # From 73 the trips are of 8, 9 and 6 blocks, and from 21 of 1, 2 and 1.
    assert plan.summary["land"] == {
        "kinds": ["industrial"],
        "candidates": 1,
        "candidates_anywhere": 6,
        "objective_anywhere": pytest.approx(4 * BLOCK_M, rel=1e-3),
        **{
            f"cost_share{end}": pytest.approx(23 / 4 - 1, rel=1e-3)
            for end in ("", "_least", "_most")
        },
        "proved": True,
    }
    assert "1 of the 6 candidates" in said(plan)
    assert "costs 475.0% against the best plan for building anywhere" in said(plan)
    # The plot has no junction beside it, and gets a place on its street.
    both = geochps.sweep(town, demand, [1, 2], land=["commercial", "industrial"])
    assert both.summary["plans"][0]["sites"][0]["lon"] == pytest.approx(10.0045)
    assert "2 of the 7 candidates" in said(both)


def test_land_combines_with_candidates_exclusions_and_proposals(tmp_path):
    town, demand = write_osm(tmp_path, [*TOWN, ESTATE, PLOT]), rows(11, 23, 31)
    land = "industrial, commercial"
    listed = geochps.site(town, demand, 1, land=land, candidates=rows(21, 84))
    assert (site_of(listed), listed.summary["land"]["candidates"]) == (pytest.approx(place(73)), 1)
    barred = geochps.site(town, demand, 1, land=land, exclude=areas((30, 62)))
    assert site_of(barred) == pytest.approx(place(73))
    own = geochps.evaluate(town, demand, proposed=rows(23), land=land)
    assert "there is no industrial or commercial land at row" in said(own)
    with pytest.raises(geochps.InputError, match="none of the 1 is within 50 m of industrial"):
        geochps.site(town, demand, 1, land="industrial", candidates=rows(21))


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"land": "industrial"}, r"no industrial land.*commercial.*extract.*candidates"),
        ({"land": "farmland"}, "takes industrial, commercial"),
        ({"truck_height": "13ft"}, r"size of a lorry. Add .*truck"),
        ({"mode": "truck", "truck_weight": 7500}, "no lorry has more than 500 t"),
        ({"mode": "walk", "traffic": 2}, "driving times"),
        ({"traffic": 0}, "traffic"),
    ],
)
def test_refusals_name_the_remedy(tmp_path, keywords, message):
    with pytest.raises(geochps.InputError, match=message):
        geochps.site(write_osm(tmp_path, [*TOWN, PLOT]), rows(11), 1, **keywords)


def test_demand_out_of_a_lorrys_reach_is_reported(tmp_path):
    weak = STREET | {"maxweight": "7.5"}
    town = write_osm(tmp_path, [*TOWN, ([23, 24], weak), ([24, 29], STREET), ([73, 74], weak)])
    demand = rows(11, 29, 74, weights=[10, 3, 1])
    plan = geochps.site(town, demand, 1, mode="truck", existing=rows(28))
    assert plan.summary["unserved_weight"] == 3
    assert "cannot reach from the rest of town.osm, so 21.4% of the demand (3 of 14)" in said(plan)
    assert "up to 111 m further off" in said(plan)
    assert "up to 553 m further off" in said(plan)  # the existing site
    assert "up to 363 ft further off" in said(
        geochps.site(town, demand, 1, mode="truck", units="mi")
    )
    light = geochps.site(town, demand, 1, mode="truck", truck_weight="7500kg")
    assert (light.summary["unserved_weight"], light.summary["truck"]["weight_t"]) == (0, 7.5)
    # A zone's share on the streets beyond the weak bridge does not pass to its other streets.
    zoned = geochps.site(town, areas((10, 99), (60, 99)), 1, mode="truck")
    assert 0.3 < zoned.summary["unserved_weight"] < 0.6


def test_an_island_is_reached_by_its_ferry_or_reported(tmp_path):
    island = ([171, 173], STREET)
    ferry = ([91, 171], {"route": "ferry", "motorcar": "yes", "duration": "20"})
    demand = rows(11, 173, weights=[3, 1])
    plan = geochps.site(
        write_osm(tmp_path, [*TOWN, island, ferry]), demand, 1, cost="time", traffic=2
    )
    road_s = 8 * BLOCK_M / 50 * 3.6 + 2 * BLOCK_M / 30 * 3.6
    assert plan.objective == pytest.approx(1200 + 2 * road_s, rel=1e-4)
    assert (plan.summary["ferry_weight"], plan.summary["traffic"]) == (1, 2)
    assert "relies on a ferry" in said(plan)
    assert "ferry" not in said(geochps.site(tmp_path / "town.osm", demand, 2))
    stranded = geochps.site(write_osm(tmp_path, [*TOWN, island]), demand, 1)
    assert (stranded.summary["unserved_weight"], stranded.summary["traffic"]) == (1, None)


def test_a_site_is_named_by_its_corner_and_district(tmp_path):
    places = {25: {"place": "suburb", "name": "Pill"}, 22: {"place": "city", "name": "Newport"}}
    town = write_osm(tmp_path, TOWN, node_tags=places)
    summary = geochps.site(town, rows(11, 23, 31), 1, existing=rows(71)).summary
    (new,), (old,) = summary["sites"], summary["existing"]
    assert (new["street"], new["corner"]) == ("High Street", "High Street at Broad Street")
    assert (new["district"], old["corner"]) == ("Pill", "High Street")
