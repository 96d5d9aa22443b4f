"""Streets from an osmnx or networkx graph, with the graph's own directions, lengths and times.

No nodes are merged away, so every route costs what networkx says that it does, unless the graph
holds rules that networkx does not know: barriers, a lorry's limits, or those that `fetch` adds.
"""

import math
from collections import defaultdict
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
import pyproj

from geochps.arrays import Bools, Floats, Ints
from geochps.errors import InputError
from geochps.network import street_limits
from geochps.network.polylines import Polylines
from geochps.network.rules.attributes import name_of, rule_of, texts
from geochps.network.rules.barriers import NODE_KEYS, OBSTACLE_KEYS
from geochps.network.rules.tags import KEYS, ONEWAY_KEYS
from geochps.network.rules.vehicles import Vehicle
from geochps.network.sources.connecting import connected_streets
from geochps.network.sources.graphs import attachments
from geochps.network.sources.graphs.edge_columns import Edge, edge_numbers, edge_shapes, edge_times
from geochps.network.sources.graphs.graphml import MODE_ATTRIBUTE
from geochps.network.sources.links import (
    Links,
    find_intersections,
    reproject,
)
from geochps.network.streets import LONLAT, OSM_CREDIT, Streets

_KEPT_KEYS = KEYS | {"osmid", "reversed"}


def streets_from_graph(graph: Any, label: str, mode: Vehicle) -> Streets:
    """Nodes need `x` and `y`. Every edge attribute is optional."""
    if not isinstance(graph, nx.Graph):
        raise InputError(
            "The network must be a path, an osmnx graph or a GeoDataFrame of lines, "
            f"not {type(graph).__name__}."
        )
    street_limits.check_point_count(len(graph), label)
    warnings: list[str] = []
    edges = _usable_edges(graph, label, mode, warnings)
    number = {node: place for place, node in enumerate(graph)}
    tail, head = np.array([[number[node] for node in edge.ends] for edge in edges]).T
    node_xy = _node_coordinates(graph, label)
    shapes = edge_shapes(edges, node_xy[tail], node_xy[head], label)
    lines = Polylines(_to_lonlat(shapes.points, graph, label), shapes.starts)
    length_m = edge_numbers(edges, "length", label)
    length_m = np.where(np.isfinite(length_m), length_m, lines.great_circle_m())
    time_s, assumed = edge_times(edges, length_m, label, mode, warnings)

    kept, twin = _pair_directions(tail, head, lines, length_m)
    back = np.where(twin < 0, kept, twin)
    attachable = np.array([edge.rule.attachable for edge in edges])
    if mode.mode == "walk" and (twin < 0).any():
        warnings.append(
            f"{(twin < 0).sum():,} edges of {label} run one way only, and walkers keep to that. "
            "A graph built for walking has them both ways."
        )
    node_id = _node_ids(list(graph))
    for_addresses = np.array([edge.rule.destination_only for edge in edges])
    for_addresses &= mode.is_lorry or attachments.RULES in graph.graph
    for_addresses = ~_marks([e.attributes for e in edges], attachments.THROUGH, ~for_addresses)
    nodes = list(graph.nodes.values())
    is_intersection = find_intersections(len(graph), tail[kept], head[kept])
    is_intersection |= not _has_shape_nodes(graph)
    tags = [{k: v for k, v in edges[edge].attributes.items() if k in _KEPT_KEYS} for edge in kept]
    links = Links(
        node_id=node_id,
        node_lonlat=_to_lonlat(node_xy, graph, label),
        is_intersection=_marks(nodes, attachments.CAN_HOST, is_intersection),
        tail=tail[kept],
        head=head[kept],
        lines=lines.take(kept),
        length_m=length_m[kept],
        forward_s=time_s[kept],
        backward_s=np.where(twin < 0, np.inf, time_s[back]),
        name=np.array([name_of(edges[edge].attributes) for edge in kept], dtype=object),
        road_class=np.array([edges[edge].rule.road_class for edge in kept], dtype=np.uint8),
        attachable=attachable[kept] & attachable[back],
        way_id=-1 - kept,
        tags=np.array(tags, dtype=object),
        speed_assumed=assumed[kept] | assumed[back],
        destination_only=for_addresses[kept] | for_addresses[back],
        unread_limit=np.array([edges[edge].rule.unread_limit for edge in kept]),
        obstacles=_obstacles(graph, node_id),
        turning_places=tuple(node_id[_marks(nodes, attachments.MAY_TURN, False)]),
    )
    arc_of_mark = {
        str(mark): arc
        for arc, edge in enumerate(np.column_stack([kept, twin]).ravel().tolist())
        if edge >= 0 and (mark := edges[edge].attributes.get(attachments.ARC)) is not None
    }
    restrictions, broken = attachments.attached_restrictions(graph.graph, links, arc_of_mark, label)
    links = replace(links, restrictions=restrictions, broken_restrictions=broken)
    from_osm = any("osmid" in edge.attributes or "highway" in edge.attributes for edge in edges)
    credit = OSM_CREDIT if from_osm else f"Streets: {label}"
    credit = str(graph.graph.get(attachments.CREDIT, credit))
    warnings += _lack_warnings(graph, label, mode)
    streets = connected_streets(links, label, credit, tuple(warnings), vehicle=mode)
    return replace(streets, scenery=attachments.attached_scenery(graph.graph, label))


def _marks(items: list[Any], key: str, otherwise: Bools | bool) -> Bools:
    """A yes or no that a plan's graph gives its nodes or edges. A file holds it as text."""
    marks = np.array([str(attributes.get(key)) for attributes in items])
    return (marks == "True") | ((marks != "False") & otherwise)


def _obstacles(graph: Any, node_id: Ints) -> dict[int, dict[str, str]]:
    return {
        id_: {key: ";".join(texts(value)) for key, value in attributes.items() if key in NODE_KEYS}
        for id_, (_, attributes) in zip(node_id.tolist(), graph.nodes(data=True), strict=True)
        if any(texts(attributes[key]) for key in attributes if key in OBSTACLE_KEYS)
    }


def _lack_warnings(graph: Any, label: str, mode: Vehicle) -> list[str]:
    warnings = []
    fetched_for = graph.graph.get(MODE_ATTRIBUTE, mode.mode)
    if fetched_for != mode.mode and not (mode.is_motor and fetched_for in ("drive", "truck")):
        warnings.append(
            f"{label} was fetched for `mode={fetched_for}`, so it may lack streets that "
            f"`mode={mode}` can use. Fetch it again with that mode."
        )
    if (made_for := graph.graph.get(attachments.VEHICLE, mode.description)) != mode.description:
        warnings.append(
            f"{label} comes from a plan for {made_for}, so its streets, turns and times may not "
            f"suit {mode.description}. Use that plan's own source of streets."
        )
    if attachments.RULES in graph.graph:
        return warnings
    if MODE_ATTRIBUTE in graph.graph:
        warnings.append(
            f"{label} was fetched by an earlier release, so it lacks turn restrictions, barriers, "
            "ferries, limits for lorries, land, water and place names. Fetch it again for those."
        )
    elif mode.is_lorry and _made_by_osmnx(graph):
        warnings.append(
            f"osmnx keeps no limits for lorries unless it is told to, so {label} may lack them. "
            "An .osm.pbf extract or `geochps fetch` has them."
        )
    return warnings


def _made_by_osmnx(graph: Any) -> bool:
    return str(graph.graph.get("created_with")).startswith("OSMnx")


def _has_shape_nodes(graph: Any) -> bool:
    """Whether some nodes only mark a bend or a change of tags. Otherwise all are candidates."""
    unsimplified = _made_by_osmnx(graph) and str(graph.graph.get("simplified")) != "True"
    return unsimplified or MODE_ATTRIBUTE in graph.graph


def _usable_edges(graph: Any, label: str, mode: Vehicle, warnings: list[str]) -> list[Edge]:
    # The graph has settled the directions, so the rules are asked about everything else.
    two_way = dict.fromkeys(ONEWAY_KEYS["drive" if mode.is_motor else mode.mode], "no")
    made_by_osmnx = _made_by_osmnx(graph)
    directed = graph if graph.is_directed() else graph.to_directed(as_view=True)
    edges, closed, doubtful = [], 0, 0
    for origin, target, attributes in directed.edges(data=True):
        # osmnx makes edges of every way in a file, rivers and fences included.
        no_street = made_by_osmnx and "osmid" in attributes and not texts(attributes.get("highway"))
        tags = {**attributes, **two_way}
        # osmnx drops the tags that open such a street again, such as motor_vehicle=yes.
        in_doubt = made_by_osmnx and "no" in texts(tags.get("access"))
        if in_doubt:
            tags["access"] = [value for value in texts(tags["access"]) if value != "no"]
        rule = None if no_street else rule_of(tags, mode)
        if rule is None:
            closed += 1
        else:
            edges.append(Edge((origin, target), attributes, rule))
            doubtful += in_doubt
    if not edges:
        raise InputError(
            f"{label} has no edges that are open to `mode={mode}`. "
            "Check that it holds streets, or choose another mode."
        )
    if closed:
        warnings.append(
            f"Left out {closed:,} of the {closed + len(edges):,} edges of {label}, "
            f"whose tags close them to `mode={mode}`."
        )
    if doubtful:
        warnings.append(
            f"Kept {doubtful:,} edges of {label} with access=no, because osmnx does not record "
            "who is exempt. An .osm.pbf extract or `geochps fetch` does."
        )
    return edges


def _node_ids(nodes: list[Any]) -> Ints:
    """The graph's own ids where they are all whole numbers, and negative ones otherwise."""
    try:
        ids = np.array([int(str(node)) for node in nodes], dtype=np.int64)
        if len(np.unique(ids)) == len(ids):
            return ids
    except (ValueError, OverflowError):
        pass
    return -1 - np.arange(len(nodes))


def _node_coordinates(graph: Any, label: str) -> Floats:
    xy = np.empty((len(graph), 2))
    for place, (node, attributes) in enumerate(graph.nodes(data=True)):
        try:
            x, y = float(attributes["x"]), float(attributes["y"])
        except (KeyError, TypeError, ValueError):
            x = y = math.nan
        if not math.isfinite(x + y):
            raise InputError(
                f"Node {node} of {label} has no usable coordinates. "
                "Every node needs the numbers x and y, as in an osmnx graph."
            )
        xy[place] = x, y
    return xy


def _to_lonlat(points: Floats, graph: Any, label: str) -> Floats:
    crs = graph.graph.get("crs") or LONLAT
    try:
        lonlat = reproject(points, crs, LONLAT)
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            f"{label} has the CRS {str(crs)!r}, which is unknown. "
            "Set the graph's crs attribute to a code such as EPSG:4326."
        ) from error
    if not (np.abs(lonlat) <= (180, 90)).all():
        raise InputError(
            f"The coordinates of {label} do not fit {crs}. Check that x is the longitude or "
            "easting, and set the graph's crs attribute to the system that they are in."
        )
    return lonlat


def _pair_directions(
    tail: Ints, head: Ints, lines: Polylines, length_m: Floats
) -> tuple[Ints, Ints]:
    """One edge for each street, and the edge that runs back along it, or -1."""
    after_start = map(tuple, lines.points[lines.firsts + 1].round(7).tolist())
    before_end = map(tuple, lines.points[lines.lasts - 1].round(7).tolist())
    lengths = length_m.tolist()
    waiting: dict[tuple[object, ...], list[int]] = defaultdict(list)
    twin: dict[int, int] = {}
    rows = zip(tail.tolist(), head.tolist(), after_start, before_end, strict=True)
    for edge, (origin, target, second, last_but_one) in enumerate(rows):
        opposite = waiting[target, origin, last_but_one, second]
        alike = (other for other in opposite if math.isclose(lengths[other], lengths[edge]))
        if (other := next(alike, None)) is None:
            twin[edge] = -1
            waiting[origin, target, second, last_but_one].append(edge)
        else:
            twin[other] = edge
            opposite.remove(other)
    return np.array(list(twin)), np.array(list(twin.values()))
