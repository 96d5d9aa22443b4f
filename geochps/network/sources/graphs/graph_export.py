"""Street segments as a graph in osmnx's form: an edge for each way that one may be travelled."""

from collections.abc import Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np
import shapely

from geochps.arrays import Floats
from geochps.network.polylines import Polylines
from geochps.network.rules.attributes import texts
from geochps.network.rules.restrictions import Restriction
from geochps.network.rules.tags import KEYS
from geochps.network.sources.graphs import attachments
from geochps.network.sources.links import Links, reproject
from geochps.network.streets import LONLAT, Streets


def graph_of(streets: Streets) -> nx.MultiDiGraph:
    """With all that `streets_from_graph` needs to give the same trips and candidates again."""

    def in_degrees(xy: Floats) -> Floats:
        return reproject(xy, streets.crs, LONLAT).round(10)  # without the projection's noise

    rules, vehicle = streets.turn_rules, streets.vehicle
    banned = {"type": "restriction", f"restriction:{vehicle.classes[0]}": "no_straight_on"}
    restrictions = (
        [Restriction(banned, tuple(map(int, ban))) for ban in rules.bans] if rules else []
    )
    through = rules.through if rules else np.ones(len(streets.tail), dtype=bool)
    tags = [
        _as_in_osmnx(own, name) | {attachments.THROUGH: is_through}
        for own, name, is_through in zip(streets.tags, streets.name, through.tolist(), strict=True)
    ]
    points, starts = Polylines.from_shapely(streets.geometry)
    lines = Polylines(in_degrees(points), starts)
    graph = as_graph(streets, in_degrees(streets.node_xy), lines, tags, restrictions)
    graph.graph |= attachments.attachments(restrictions, 0, streets.scenery)
    graph.graph |= {attachments.VEHICLE: vehicle.description, attachments.CREDIT: streets.credit}
    for node, attributes in enumerate(graph.nodes.values()):
        attributes[attachments.CAN_HOST] = bool(streets.can_host[node])
        if rules:
            attributes[attachments.MAY_TURN] = bool(rules.may_turn[node])

    edges = list(graph.edges.values())
    length_m, time_s = np.array([(edge["length"], edge["travel_time"]) for edge in edges]).T
    is_timed = (length_m > 0) & (time_s > 0)
    kph = 3.6 * length_m[is_timed] / time_s[is_timed]
    speeds = np.full(len(edges), np.median(kph) if len(kph) else np.nan)  # osmnx wants one for each
    speeds[is_timed] = kph
    for edge, speed in zip(edges, speeds.round(6).tolist(), strict=True):
        edge["speed_kph"] = speed
    return graph


def _as_in_osmnx(tags: Mapping[str, Any], name: str) -> dict[str, Any]:
    """Any source's tags as text, with a list where there are several values."""
    found: dict[str, Any] = {"highway": "road"} | ({"name": name} if name else {})
    for key, value in tags.items():
        values: list[Any] = list(texts(value))
        if key == "osmid":
            values = [int(each) for each in values if each.removeprefix("-").isdecimal()]
        if values and (key in KEYS or key in ("osmid", "reversed")):
            found[key] = values if len(values) > 1 else values[0]
    return found


def as_graph(
    segments: Links | Streets,
    node_lonlat: Floats,
    lines: Polylines,
    tags: Sequence[Mapping[str, Any]],
    restrictions: Sequence[Restriction],
) -> nx.MultiDiGraph:
    graph = nx.MultiDiGraph(crs=LONLAT, simplified=True)
    ends = np.column_stack([segments.tail, segments.head])
    counts = np.bincount(ends.ravel(), minlength=len(node_lonlat)).tolist()
    for node, (x, y), count in zip(
        segments.node_id.tolist(), node_lonlat.tolist(), counts, strict=True
    ):
        graph.add_node(node, x=x, y=y, street_count=count)

    restricted = {arc for each in restrictions for arc in each.arcs}
    time_s = np.column_stack([segments.forward_s, segments.backward_s])
    end_ids = segments.node_id[ends].tolist()
    along = lines.to_shapely()
    shapes = along, shapely.reverse(along)
    for side, segment in np.argwhere(np.isfinite(time_s.T)).tolist():
        attributes = {
            "osmid": int(segments.way_id[segment]),
            **tags[segment],
            "oneway": bool(np.isinf(time_s[segment, 1 - side])),
            # A segment that was read from a graph may itself run against its way.
            "reversed": bool(side) != (tags[segment].get("reversed") == "True"),
            "length": float(segments.length_m[segment]),
            "travel_time": float(time_s[segment, side]),
            "geometry": shapes[side][segment],
        }
        if (arc := 2 * segment + side) in restricted:
            attributes[attachments.ARC] = arc
        graph.add_edge(end_ids[segment][side], end_ids[segment][1 - side], **attributes)
    return graph
