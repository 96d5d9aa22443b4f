"""Routing on random directed graphs, against networkx."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geochps.network.routing import lanes
from geochps.network.routing.graph import Connectors, Graph
from geochps.network.routing.trip_costs import GraphCosts

DIRECTIONS = ["from-site", "to-site", "round-trip"]


def random_town(seed, nodes, points, direction):
    """Costs on a graph with loops, parallel arcs and islands, and networkx's matrix of them."""
    random = np.random.default_rng(seed)
    tail, head = random.integers(nodes, size=(2, 3 * nodes))
    cost = random.integers(0, 9, len(tail)) if seed % 2 else 9 * random.random(len(tail))
    inward, outward = np.where(random.random((2, points, 2)) < 0.3, np.inf, random.random())
    connectors = Connectors(random.integers(nodes, size=(points, 2)), inward, outward)

    graph = nx.MultiDiGraph()
    graph.add_nodes_from(range(nodes))
    graph.add_weighted_edges_from(zip(tail.tolist(), head.tolist(), cost.tolist(), strict=True))
    between = nx.floyd_warshall_numpy(graph, range(nodes))
    out = (between.T[connectors.node] + inward[:, :, None]).min(axis=1)
    back = (between[connectors.node] + outward[:, :, None]).min(axis=1)
    expected = {"from-site": out, "to-site": back, "round-trip": out + back}[direction]
    return GraphCosts(Graph.from_arcs(nodes, tail, head, cost), connectors, direction), expected


@pytest.fixture(params=[0, 1000], ids=["apart", "swept"], scope="module", autouse=True)
def _either_way_of_routing(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lanes, "_SMALL_REGION", request.param)
        yield


@pytest.mark.parametrize("direction", DIRECTIONS)
@given(seed=st.integers(0, 9999), nodes=st.integers(1, 120), points=st.integers(1, 90))
def test_a_scan_meets_each_cost_below_its_radius_once(seed, nodes, points, direction):
    costs, expected = random_town(seed, nodes, points, direction)
    random = np.random.default_rng(seed)
    sites = random.permutation(nodes)[: random.integers(1, nodes + 1)]
    radius = random.choice([0, 7.77, 19.19, np.inf], points)
    seen = np.full((points, len(sites)), np.inf)
    for demand, positions, block in costs.scan(sites, radius, lambda *found: found):
        row, column = np.nonzero(block < radius[demand, None])
        assert np.isinf(seen[demand[row], positions[column]]).all()
        seen[demand[row], positions[column]] = block[row, column]
    expected = expected[:, sites]
    np.testing.assert_allclose(seen, np.where(expected < radius[:, None], expected, np.inf))


@pytest.mark.parametrize("direction", DIRECTIONS)
@given(
    seed=st.integers(0, 9999), nodes=st.integers(1, 120), count=st.sampled_from([1, 2, 9, 33, 70])
)
def test_the_two_nearest_sites(seed, nodes, count, direction):
    costs, expected = random_town(seed, nodes, 50, direction)
    sites = np.random.default_rng(seed).permutation(nodes)[:count]
    expected = np.column_stack([expected[:, sites], np.full(50, np.inf)])
    cost, site = costs.two_nearest(sites)
    np.testing.assert_allclose(cost, np.sort(expected)[:, :2])
    np.testing.assert_allclose(expected[np.arange(50), site], cost[:, 0])
    assert ((site < 0) == np.isinf(cost[:, 0])).all()
