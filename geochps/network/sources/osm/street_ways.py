"""An extract's streets and ferries, linked, with the obstacles and restrictions on them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from geochps.arrays import Ints
from geochps.network.rules.access import Access, Tags
from geochps.network.rules.barriers import NODE_KEYS, OBSTACLE_KEYS, node_access
from geochps.network.rules.measures import parse_duration_s
from geochps.network.rules.restrictions import binding_value, is_restriction
from geochps.network.rules.tags import KEYS, Rule, is_ferry, rule_for
from geochps.network.rules.vehicles import Vehicle
from geochps.network.sources.links import Links
from geochps.network.sources.osm.extract import Extract
from geochps.network.sources.osm.turn_paths import restrictions_on, via_points
from geochps.network.sources.ways import Ways, link_ways


def street_links(
    extract: Extract,
    label: str,
    vehicle: Vehicle,
    *,
    for_any_vehicle: bool = False,
    rule_of: Callable[[Tags, Vehicle], Rule | None] = rule_for,
) -> Links:
    """The segments that the vehicle may use.

    `for_any_vehicle` ends a segment wherever a tag changes or an obstacle stands, even one that
    this vehicle does not mind, so that the segments can be saved and read for another.
    """
    rules = [rule_of(tags, vehicle) for tags in extract.tag_sets]
    is_street = np.array([rule is not None for rule in rules], dtype=bool)[extract.tag_set]
    street = np.flatnonzero(is_street)
    obstacles = {
        node.id: {key: value for key, value in node.tags.items() if key in NODE_KEYS}
        for node in extract.nodes
        if not OBSTACLE_KEYS.isdisjoint(node.tags)
        and (for_any_vehicle or node_access(node.tags, vehicle) < Access.OPEN)
    }
    relations = [each for each in extract.relations if is_restriction(each.tags)]
    if vehicle.mode == "walk":  # so that the drivers' broken ones are not reported
        relations = [each for each in relations if binding_value(each.tags, vehicle)]
    ways = Ways(
        extract.lines.take(street),
        extract.point_id[np.repeat(is_street, extract.lines.sizes)],
        [rule for number in extract.tag_set[street].tolist() if (rule := rules[number])],
        [extract.names[way] for way in street.tolist()],
        extract.way_id[street],
        np.array(extract.tag_sets, dtype=object)[extract.tag_set[street]],
        stops={*obstacles, *via_points(relations, extract)},
        kinds=_kinds(extract)[street] if for_any_vehicle else None,
    )
    links, end_way = link_ways(ways, label, vehicle)
    restrictions, broken = restrictions_on(links, street[end_way], relations, extract)
    return replace(
        links, obstacles=obstacles, restrictions=restrictions, broken_restrictions=broken
    )


def with_ferry_routes(extract: Extract) -> Extract:
    """A ferry may be mapped as a relation, whose ways then share its tags and its duration."""
    tag_sets, tag_set = list(extract.tag_sets), extract.tag_set.copy()
    for route in extract.relations:
        if not is_ferry(route.tags):
            continue
        members = [extract.way_of_id[way] for way in route.ids("w", "") if way in extract.way_of_id]
        ways = [way for way in members if is_ferry({**route.tags, **tag_sets[tag_set[way]]})]
        length_m = [extract.lines.one(way).great_circle_m()[0] for way in ways]
        is_whole = len(members) == len(route.ids("w", "")) and sum(length_m) > 0
        duration_s = parse_duration_s(route.tags.get("duration", "")) if is_whole else None
        shared = {key: value for key, value in route.tags.items() if key in KEYS - {"duration"}}
        for way, way_m in zip(ways, length_m, strict=True):
            if duration_s:
                shared["duration"] = f"PT{duration_s * way_m / sum(length_m):.3f}S"
            tag_sets.append({**shared, **tag_sets[tag_set[way]]})
            tag_set[way] = len(tag_sets) - 1
    return replace(extract, tag_set=tag_set, tag_sets=tag_sets)


def _kinds(extract: Extract) -> Ints:
    """Ways are of one kind if their tags are the same, and hold whichever way they are drawn."""
    is_sided = [
        any(key.endswith(("ward", "oneway:hgv")) for key in tags) for tags in extract.tag_sets
    ]
    own_kind = len(is_sided) + np.arange(len(extract.tag_set))
    return np.where(np.array(is_sided, dtype=bool)[extract.tag_set], own_kind, extract.tag_set)
