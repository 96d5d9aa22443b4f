"""Trips under bans and destination-only streets, against a search over the last nodes passed."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest

from geochps.network.snapping import split
from geochps.planning.outcome.routes import Trips, route_lines
from geochps.planning.study.attaching import snap_places
from geochps.planning.study.centrelines import Centrelines
from geochps.planning.study.street_graph import DISTANCE, StreetGraph
from tests.network.towns import BLOCK_M, STREET, load_town, place, restriction, trip_matrix

CORNERS = [10 * column + row for column in range(2, 10, 2) for row in range(0, 8, 2)]
MEMORY = 6  # nodes; enough for a ban by way of two ways


class Town:
    """A grid with gaps. Each way is a corner, a node in mid-street, and the next corner."""

    def __init__(self, seed, restrictions, destination_share):
        self.random = pick = random.Random(seed)
        self.ways, self.graph, self.for_addresses = [], nx.DiGraph(), set()
        for corner, step in itertools.product(CORNERS, (1, 10)):
            if corner + 2 * step in CORNERS and pick.random() < 0.88:
                nodes = [corner, corner + step, corner + 2 * step][:: pick.choice((1, -1))]
                tags = STREET | {"oneway": pick.choice(["no"] * 5 + ["yes"])}
                if pick.random() < destination_share:
                    tags["access"] = "destination"
                    self.for_addresses.add(nodes[1])
                self.ways.append((nodes, tags))
                nx.add_path(self.graph, nodes)
                if tags["oneway"] == "no":
                    nx.add_path(self.graph, nodes[::-1])
        self.relations, self.bans, self.starts = [], set(), set()
        for _ in range(restrictions):
            self._restrict(pick.choice(["no_left_turn"] * 2 + ["only_straight_on"]))

    def _restrict(self, value):
        """Along a random drive over two to four ways."""
        path = [self.random.choice([n for n in CORNERS if n in self.graph])]
        for _ in range(2 * self.random.choice([2, 2, 2, 3, 4])):
            if not (onward := [n for n in self.graph[path[-1]] if n not in path]):
                return
            path.append(self.random.choice(onward))
        middles = [nodes[1] for nodes, _ in self.ways]
        start, *via, end = (middles.index(node) + 1 for node in path[1::2])
        path = tuple(path[1:-1])
        if path[:2] in self.starts:
            return
        self.starts.add(path[:2])
        self.relations.append(restriction(value, start, via or path[1], end))
        if value.startswith("no_"):
            self.bans.add(path)
            return
        for size in range(2, len(path), 2):
            self.bans |= {(*path[:size], n) for n in self.graph[path[size - 1]] if n != path[size]}

    def trips_from(self, origin, nodes):
        """In blocks, on these nodes only."""
        ordinary = self.graph.subgraph(set(self.graph) - self.for_addresses)
        through = max(nx.strongly_connected_components(ordinary), key=len)
        if not self.for_addresses:
            through = nodes
        at_ban = {node for ban in self.bans for node in ban[1:-1]}
        streets = self.graph.to_undirected()
        states, waiting = nx.DiGraph(), [start := ((origin,), False)]
        states.add_node(start)
        for state in waiting:
            passed, has_left = state
            here = passed[-1]
            may_turn = self.graph.out_degree(here) < 2 or (
                streets.degree(here) > 2 and here not in at_ban
            )
            for node in set(self.graph[here]) & nodes:
                path = (*passed, node)
                left = has_left or (here in through and node not in through)
                if (
                    any(path[-size:] in self.bans for size in range(3, 8))
                    or (passed[-2:-1] == (node,) and not may_turn)
                    or (left and node in through)
                ):
                    continue
                if (after := (path[-MEMORY:], left)) not in states:
                    waiting.append(after)
                states.add_edge(state, after)
        least = {}
        for (passed, _), steps in nx.single_source_shortest_path_length(states, start).items():
            least.setdefault(passed[-1], steps)
        return least


def loaded(town, folder):
    """The streets, and the grid's nodes that are on them."""
    streets = load_town(folder, town.ways, relations=town.relations)
    nodes = sorted(town.graph)
    on_streets = snap_places(streets, np.array([place(n) for n in nodes])).distance_m < 1
    return streets, np.array(nodes)[on_streets].tolist()


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("restrictions", "destination_share"), [(7, 0), (0, 0.15)])
def test_every_trip_is_the_shortest_legal_one(tmp_path, seed, restrictions, destination_share):
    town = Town(seed, restrictions, destination_share)
    streets, nodes = loaded(town, tmp_path)
    assert not any("broken" in warning for warning in streets.warnings)
    some = town.random.sample(nodes, 8)
    least = {origin: town.trips_from(origin, set(nodes)) for origin in some}
    out = np.array([[least[site][home] for site in some] for home in nodes])
    back = np.array([[least[home][site] for site in nodes] for home in some])
    assert trip_matrix(streets, some, nodes) / BLOCK_M == pytest.approx(out, abs=0.1)
    assert trip_matrix(streets, nodes, some, "to-site") / BLOCK_M == pytest.approx(back, abs=0.1)
    among = out[[nodes.index(node) for node in some]]
    both = trip_matrix(streets, some, some[:3], "round-trip") / BLOCK_M
    assert both == pytest.approx((among + among.T)[:3], abs=0.1)


@pytest.mark.parametrize("seed", range(12))
def test_with_all_rules_every_trip_exists_and_is_drawn_at_its_length(tmp_path, seed):
    town = Town(seed, 9, 0.2)
    streets, nodes = loaded(town, tmp_path)
    out = trip_matrix(streets, nodes, nodes)
    assert out.max() < 100 * BLOCK_M
    assert trip_matrix(streets, nodes, nodes, "to-site") == pytest.approx(out.T, abs=0.01)

    lonlat = np.array([place(node) for node in nodes])
    streets, (site,) = split(streets, snap_places(streets, lonlat[[seed % len(nodes)]]))
    segment, fraction, *_ = snap_places(streets, lonlat)
    cost, ones = (out + out.T)[:, seed % len(nodes)], np.ones(len(nodes), dtype=int)
    trips = Trips(ones, site * ones, segment, fraction, 1.0 * ones, cost)
    graph = StreetGraph(streets, DISTANCE)
    _, flow, lines = route_lines(graph, Centrelines(streets), trips, "round-trip")
    drawn = sum(each * line.length for each, line in zip(flow, lines, strict=True)) / 0.001
    assert drawn == pytest.approx(cost.sum() / BLOCK_M, rel=1e-3)
