"""Small towns to test on, and networkx's view of the result."""

from pathlib import Path
from xml.sax.saxutils import quoteattr

import networkx as nx
import numpy as np
import pytest

from geochps.network.snapping import split
from geochps.network.sources.opening import load_streets
from geochps.planning.study.attaching import snap_places
from geochps.planning.study.street_graph import MEASURES, StreetGraph

SAMPLE = Path(__file__).parents[2] / "sample_data" / "streets.osm.pbf"
STEP = 0.001  # of a degree
BLOCK_M = 111.195  # one step, near the equator
STREET = {"highway": "residential"}


def place(node):
    """Node 23 is in column 2 and row 3 of a grid."""
    return 10 + abs(node) // 10 * STEP, abs(node) % 10 * STEP


def restriction(value, start, via, end, **tags):
    """From way `start` to way `end`, by a node or by a list of ways."""
    vias = [("way", way, "via") for way in via] if isinstance(via, list) else [("node", via, "via")]
    members = [("way", start, "from"), *vias, ("way", end, "to")]
    return members, {"type": "restriction"} | ({"restriction": value} if value else {}) | tags


def _tags_xml(tags):
    return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())


def osm_xml(ways, *, missing=(), nodes_last=False, node_tags=None, relations=()):
    """`ways` are pairs of node ids and tags, `relations` of members and tags. Ids start at 1."""
    node_tags = node_tags or {}
    nodes = [
        '<node id="{}" lon="{:.7f}" lat="{:.7f}"'.format(node, *place(node))
        + (f">{_tags_xml(node_tags[node])}</node>" if node in node_tags else "/>")
        for node in sorted({*node_tags, *(node for ids, _ in ways for node in ids)} - set(missing))
    ]
    lines = [
        f'<way id="{number}">'
        + "".join(f'<nd ref="{node}"/>' for node in ids)
        + f"{_tags_xml(tags)}</way>"
        for number, (ids, tags) in enumerate(ways, 1)
    ]
    lines += [
        f'<relation id="{number}">'
        + "".join('<member type="{}" ref="{}" role="{}"/>'.format(*each) for each in members)
        + f"{_tags_xml(tags)}</relation>"
        for number, (members, tags) in enumerate(relations, 1)
    ]
    body = "\n".join(lines + nodes if nodes_last else nodes + lines)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n{body}\n</osm>\n'


def write_osm(folder, ways, **options):
    path = folder / "town.osm"
    path.write_text(osm_xml(ways, **options), encoding="utf-8")
    return path


def load_town(folder, ways, mode="drive", **options):
    return load_streets(write_osm(folder, ways, **options), mode)


def as_networkx(streets):
    graph = nx.MultiDiGraph()
    tails, heads = streets.node_id[streets.tail].tolist(), streets.node_id[streets.head].tolist()
    for segment, (tail, head) in enumerate(zip(tails, heads, strict=True)):
        for ends, times in (((tail, head), streets.forward_s), ((head, tail), streets.backward_s)):
            if np.isfinite(times[segment]):
                graph.add_edge(*ends, length=streets.length_m[segment], travel_time=times[segment])
    return graph


def blocks(streets, origin, target):
    """The shortest trip, in blocks."""
    return round(nx.dijkstra_path_length(as_networkx(streets), origin, target, "length") / BLOCK_M)


def trip_matrix(streets, sites, homes, direction="from-site", cost="distance"):
    """Homes by sites, both named as nodes of the grid, as a study would measure them."""
    streets, nodes = split(streets, snap_places(streets, np.array([place(n) for n in sites])))
    found = snap_places(streets, np.array([place(n) for n in homes]))
    costs = StreetGraph(streets, MEASURES[cost]).costs(found.segment, found.fraction, direction)
    matrix = np.full((len(homes), len(sites)), np.inf)

    def keep(demand, positions, block):
        matrix[np.ix_(demand, positions)] = block

    costs.scan(nodes, np.full(len(homes), 1e9), keep)
    return matrix


def trip(streets, origin, target):
    """The shortest legal trip in blocks, which must be the same when searched from either end."""
    there = trip_matrix(streets, [origin], [target]).item()
    assert trip_matrix(streets, [target], [origin], "to-site").item() == pytest.approx(there)
    return round(there / BLOCK_M)


def assert_same_costs(streets, reference, weight, *, origins=5, rel=1e-9):
    ours = as_networkx(streets)
    shared = sorted(set(ours) & set(reference))
    assert len(shared) > 1
    for origin in shared[:: max(len(shared) // origins, 1)]:
        expected = nx.single_source_dijkstra_path_length(reference, origin, weight=weight)
        found = nx.single_source_dijkstra_path_length(ours, origin, weight=weight)
        assert [found[node] for node in shared] == pytest.approx(
            [expected[node] for node in shared], rel=rel
        )
