import geopandas as gpd
import networkx as nx
import osmnx
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import geochps
from geochps.errors import InputError
from geochps.network.line_options import LineOptions
from geochps.network.sources.graphs.graph_export import graph_of
from geochps.network.sources.lines import streets_from_lines
from geochps.network.sources.opening import load_streets
from tests.network.towns import (
    STREET,
    load_town,
    place,
    restriction,
    trip,
    trip_matrix,
    write_osm,
)

WAYS = [
    ([10, 11, 12], STREET | {"name": "High Street", "maxspeed": "20"}),
    ([12, 22, 32], STREET | {"oneway": "yes"}),
    ([30, 31, 32], {"highway": "primary", "oneway": "-1"}),
    ([10, 20, 30], STREET),
    ([20, 21, 22], STREET),
    ([11, 21], STREET | {"bridge": "yes"}),
    ([32, 33], STREET),
]


def frame(*lonlat):
    return pd.DataFrame(lonlat, columns=["lon", "lat"])


def hosts(streets):
    return sorted(streets.node_id[streets.can_host])


def test_edges_are_those_that_osmnx_builds(tmp_path):
    path = write_osm(tmp_path, WAYS)
    graph = graph_of(load_streets(path, "drive"))
    reference = osmnx.graph_from_xml(path, simplify=False)
    reference = osmnx.simplify_graph(reference, edge_attrs_differ=["osmid"])
    assert set(graph.edges) == set(reference.edges)
    for edge, theirs in reference.edges.items():
        ours = graph.edges[edge]
        for key in ("osmid", "highway", "name", "oneway", "bridge", "maxspeed"):
            assert ours.get(key) == theirs.get(key), (edge, key)
        assert ours["length"] == pytest.approx(theirs["length"])
        assert ours["geometry"].coords[0] == pytest.approx(place(edge[0]), abs=1e-12)
    assert dict(graph.nodes(data="street_count")) == osmnx.stats.count_streets_per_node(reference)
    assert graph.edges[10, 11, 0]["speed_kph"] == 20
    assert [graph.edges[edge]["reversed"] for edge in ((10, 11, 0), (11, 10, 0))] == [False, True]


def test_osmnx_works_on_a_plans_graph_and_networkx_finds_its_trips(tmp_path):
    homes, depot = [10, 12, 30, 33, 21], (place(10)[0], 0.0004)
    inputs = {"demand": frame(*map(place, homes)), "existing": frame(depot), "cost": "time"}
    plan = geochps.site(write_osm(tmp_path, WAYS), p=1, traffic=1.5, **inputs)
    graph = plan.graph()
    new = int(plan.sites["id"].item())
    (old,) = (node for node in graph if node < 0)
    assert (graph.nodes[old]["x"], graph.nodes[old]["y"]) == pytest.approx(depot, abs=1e-7)
    seconds = nx.multi_source_dijkstra_path_length(graph, {new, old}, weight="travel_time")
    assert list(plan.assignments["cost"]) == pytest.approx([seconds[home] for home in homes])

    assert osmnx.shortest_path(graph, 30, 32) == [30, 20, 21, 22, 32]
    projected = osmnx.project_graph(graph)
    site = plan.sites.to_crs(projected.graph["crs"]).geometry.item()
    assert osmnx.nearest_nodes(projected, site.x, site.y) == new
    assert osmnx.graph_to_gdfs(graph, nodes=False).crs == "EPSG:4326"
    assert osmnx.basic_stats(graph)["street_segment_count"] == 12
    osmnx.save_graphml(graph, saved := tmp_path / "plan.graphml")
    retimed = osmnx.add_edge_travel_times(osmnx.load_graphml(saved))
    for network in (graph, projected, saved, retimed):
        again = geochps.site(network, p=1, **inputs)
        assert again.objective == pytest.approx(plan.objective)
        assert again.warnings == plan.warnings
    assert "comes from a plan for a car" in " ".join(load_streets(graph, "truck").warnings)
    assert hosts(load_streets(graph, "drive")) == [20, 22, 32, 33]


TAGS = [
    *[STREET] * 4,
    STREET | {"oneway": "yes"},
    STREET | {"oneway": "-1", "maxspeed": "50"},
    STREET | {"access": "destination"},
    STREET | {"maxheight:forward": "3", "maxspeed:backward": "70"},
    STREET | {"tunnel": "yes"},
    {"highway": "track", "motor_vehicle": "yes"},
    {"route": "ferry", "motor_vehicle": "yes", "duration": "00:02"},
]
GRID = [10 * column + row for column in (1, 2, 3) for row in range(4)]
BLOCKS = [(a, b) for a in GRID for b in GRID if b - a in (1, 10)]
TURNS = [
    (one, node, other)
    for one, ends in enumerate(BLOCKS, 1)
    for other, other_ends in enumerate(BLOCKS, 1)
    for node in set(ends) & set(other_ends)
]


@settings(max_examples=12)
@given(
    tags=st.lists(st.sampled_from(TAGS), min_size=len(BLOCKS), max_size=len(BLOCKS)),
    turns=st.lists(st.tuples(st.sampled_from(["no", "only"]), st.sampled_from(TURNS)), max_size=4),
    gates=st.dictionaries(
        st.sampled_from(GRID), st.sampled_from(["no", "destination"]), max_size=2
    ),
    mode=st.sampled_from(["drive", "truck", "bike", "walk"]),
)
def test_a_graph_given_back_keeps_every_rule(tmp_path_factory, tags, turns, gates, mode):
    relations = [restriction(f"{kind}_left_turn", *turn) for kind, turn in turns]
    nodes = {node: {"barrier": "gate", "access": access} for node, access in gates.items()}
    ways, folder = list(zip(BLOCKS, tags, strict=True)), tmp_path_factory.mktemp("town")
    try:
        streets = load_town(folder, ways, mode, relations=relations, node_tags=nodes)
    except InputError:  # nothing is left of the town
        return
    again = load_streets(graph_of(load_streets(graph_of(streets), mode)), mode)
    assert (hosts(again), again.warnings) == (hosts(streets), ())
    assert again.attachable.sum() == streets.attachable.sum()
    if places := hosts(streets):
        found, expected = (
            trip_matrix(each, places, places, cost="time") for each in (again, streets)
        )
        assert found == pytest.approx(expected)


def test_the_users_own_lines_and_osmnxs_merged_ways_keep_what_they_are(tmp_path):
    lines = gpd.GeoSeries([shapely.LineString([place(10), place(11)])], crs=4326)
    streets = streets_from_lines(lines, pd.DataFrame(), "roads.gpkg", "drive", LineOptions())
    graph = graph_of(streets)
    assert {(e["osmid"], e["highway"]) for e in graph.edges.values()} == {(-1, "road")}
    assert load_streets(graph, "drive").credit == "Streets: roads.gpkg"

    ways = [([10, 11], STREET), ([11, 12], {"highway": "tertiary"})]
    osmnx.save_graphml(osmnx.graph_from_xml(write_osm(tmp_path, ways)), tmp_path / "town.graphml")
    edge = graph_of(load_streets(tmp_path / "town.graphml", "drive")).edges[10, 12, 0]
    assert (edge["osmid"], edge["highway"]) == ([1, 2], ["residential", "tertiary"])


def test_a_junction_stays_a_place_to_turn_when_its_side_street_is_dropped(tmp_path):
    ways = [([10, 11], STREET), ([11, 21], STREET), ([11, 12, 15], STREET)]
    ways += [([12, 22], STREET | {"oneway": "yes"})]  # with no way back
    streets = load_town(tmp_path, ways, relations=[restriction("no_right_turn", 1, 11, 2)])
    again = load_streets(graph_of(streets), "drive")
    assert (trip(again, 10, 21), hosts(again)) == (4, [10, 11, 12, 15, 21])


def test_a_gate_for_residents_still_keeps_through_trips_out(tmp_path):
    ways = [
        ([10, 11, 12], STREET),
        ([10, 20, 22, 12], STREET),
        ([10, 0], STREET),
        ([12, 13], STREET),
    ]
    streets = load_town(
        tmp_path, ways, node_tags={11: {"barrier": "gate", "access": "destination"}}
    )
    assert trip(load_streets(graph_of(streets), "drive"), 10, 12) == 4
