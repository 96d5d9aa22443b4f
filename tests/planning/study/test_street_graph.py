"""Trips at a price for both distance and time, against networkx."""

import networkx as nx
import numpy as np
import pytest

from geochps.network.sources.opening import load_streets
from geochps.planning.study.street_graph import DISTANCE, TIME, Measure, StreetGraph
from tests.network.routing.test_turns import Town, loaded
from tests.network.towns import SAMPLE, as_networkx, load_town

MIXED = Measure(0.0009, 32 / 3600)


@pytest.mark.parametrize("measure", [DISTANCE, TIME, MIXED])
def test_metres_and_seconds_are_those_of_the_cheapest_route(tmp_path, measure):
    random = np.random.default_rng(1)
    ways = [
        (nodes, tags | {"maxspeed": str(random.integers(10, 90))})
        for nodes, tags in Town(3, 0, 0).ways
    ]
    streets = load_town(tmp_path, ways)
    oracle = as_networkx(streets)
    for *_, arc in oracle.edges(data=True):
        arc["cost"] = measure.of(arc["length"], arc["travel_time"])
    segment = np.arange(len(streets.tail))
    sites = random.integers(len(streets.node_id), size=len(segment))
    graph, at_head = StreetGraph(streets, measure), np.ones(len(segment))
    metres, seconds = graph.metres_and_seconds(segment, at_head, sites, "round-trip")
    pairs = list(zip(streets.node_id[sites], streets.node_id[streets.head], strict=True))
    cheapest = dict(nx.all_pairs_dijkstra_path_length(oracle, weight="cost"))
    expected = [cheapest[a][b] + cheapest[b][a] for a, b in pairs]
    assert measure.of(metres, seconds) == pytest.approx(expected)
    if measure != DISTANCE:  # which has ties on a grid
        routes = [nx.dijkstra_path(oracle, *ends, "cost") for p in pairs for ends in (p, p[::-1])]
        lengths = [nx.path_weight(oracle, route, "length") for route in routes]
        assert metres == pytest.approx(np.reshape(lengths, (-1, 2)).sum(axis=1))


@pytest.mark.parametrize("direction", ["from-site", "to-site", "round-trip"])
@pytest.mark.parametrize("town", ["sample", "with bans"])
def test_each_points_own_trip_is_what_the_solver_sees(tmp_path, town, direction):
    streets = (
        load_streets(SAMPLE, "drive") if town == "sample" else loaded(Town(2, 9, 0.2), tmp_path)[0]
    )
    random = np.random.default_rng(0)
    segment = random.choice(np.flatnonzero(streets.attachable), 60)
    fraction = random.choice([0, 0.3, 0.8, 1], 60)
    sites = random.integers(len(streets.node_id), size=3)
    graph, own = StreetGraph(streets, MIXED), random.integers(3, size=60)
    costs = graph.costs(segment, fraction, direction)
    by_site = np.array([costs.two_nearest(sites[[k]])[0][:, 0] for k in range(3)])
    trips = graph.trips(segment, fraction, sites[own], direction)
    assert trips == pytest.approx(by_site[own, np.arange(60)], rel=1e-12)
    assert len(graph.trips(segment[:0], fraction[:0], own[:0], direction)) == 0
