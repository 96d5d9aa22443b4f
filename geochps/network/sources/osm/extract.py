"""What we keep of OpenStreetMap data, whichever form it came in."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from geochps.arrays import Ints
from geochps.network.polylines import Polylines
from geochps.network.rules.access import Tags
from geochps.network.rules.barriers import OBSTACLE_KEYS
from geochps.network.rules.land_use import SCENERY_TAGS, kinds_of
from geochps.network.rules.restrictions import is_restriction
from geochps.network.rules.tags import KEYS, is_ferry

WAY_KEYS = KEYS | {key for key, _ in SCENERY_TAGS}
MARKED_NODE_KEYS = OBSTACLE_KEYS | {"place"}

Element = Mapping[str, Any]  # as in Overpass's JSON
_NOWHERE = (np.nan, np.nan)


class TaggedNode(NamedTuple):
    id: int
    lon: float
    lat: float
    tags: Tags


class Member(NamedTuple):
    kind: str  # n, w or r
    id: int
    role: str


class Relation(NamedTuple):
    tags: Tags
    members: tuple[Member, ...]

    def ids(self, kind: str, role: str | None = None) -> list[int]:
        return [m.id for m in self.members if m.kind == kind and role in (None, m.role)]


@dataclass(frozen=True, eq=False)
class Extract:
    """The ways are in arrays, and those with the same tags share them."""

    way_id: Ints
    tag_set: Ints  # by way, a position in `tag_sets`
    tag_sets: Sequence[Tags]  # only of WAY_KEYS
    names: Sequence[str]
    lines: Polylines  # longitude and latitude; NaN for a point that the source lacks
    point_id: Ints
    nodes: Sequence[TaggedNode]  # those with one of MARKED_NODE_KEYS
    relations: Sequence[Relation]  # those that `is_wanted`

    @cached_property
    def way_of_id(self) -> dict[int, int]:
        """The positions of the relations' ways."""
        members = [way for relation in self.relations for way in relation.ids("w")]
        ways = np.flatnonzero(np.isin(self.way_id, members))
        return dict(zip(self.way_id[ways].tolist(), ways.tolist(), strict=True))

    def point_ids(self, way: int) -> Ints:
        return self.point_id[self.lines.starts[way] : self.lines.starts[way + 1]]


def is_wanted(relation_tags: Tags) -> bool:
    is_area = relation_tags.get("type") == "multipolygon" and bool(kinds_of(relation_tags))
    return is_area or is_restriction(relation_tags) or is_ferry(relation_tags)


def extract_of(elements: Iterable[Element]) -> Extract:
    """An element that is given twice, once perhaps without its tags, counts once."""
    by_kind: dict[str, dict[int, Element]] = {"node": {}, "way": {}, "relation": {}}
    for element in elements:
        known = by_kind.get(element["type"], {})
        if not known.get(element["id"], {}).get("tags"):
            known[element["id"]] = element
    located = [node for node in by_kind["node"].values() if "lon" in node]
    places = {node["id"]: (node["lon"], node["lat"]) for node in located}
    ways = [way for way in by_kind["way"].values() if len(way.get("nodes", ())) > 1]
    for way in ways:  # `out geom` puts the places in the ways
        for node, place in zip(way["nodes"], way.get("geometry", ()), strict=False):
            if place:
                places.setdefault(node, (place["lon"], place["lat"]))

    numbers: dict[tuple[tuple[str, str], ...], int] = {}
    tags = [way.get("tags", {}) for way in ways]
    kept = (tuple(sorted(tag for tag in each.items() if tag[0] in WAY_KEYS)) for each in tags)
    tag_set = np.array([numbers.setdefault(each, len(numbers)) for each in kept], dtype=np.int64)
    ids = [node for way in ways for node in way["nodes"]]
    points = np.array([places.get(node, _NOWHERE) for node in ids], dtype=np.float64)
    sizes = np.array([len(way["nodes"]) for way in ways], dtype=np.int64)
    return Extract(
        way_id=np.array([way["id"] for way in ways], dtype=np.int64),
        tag_set=tag_set,
        tag_sets=[dict(each) for each in numbers],
        names=[each.get("name") or each.get("ref", "") for each in tags],
        lines=Polylines.from_sizes(points.reshape(-1, 2), sizes),
        point_id=np.array(ids, dtype=np.int64),
        nodes=[
            TaggedNode(node["id"], node["lon"], node["lat"], node["tags"])
            for node in located
            if not MARKED_NODE_KEYS.isdisjoint(node.get("tags", ()))
        ],
        relations=[
            Relation(
                relation["tags"],
                tuple(
                    Member(m["type"][0], m["ref"], m["role"]) for m in relation.get("members", ())
                ),
            )
            for relation in by_kind["relation"].values()
            if is_wanted(relation.get("tags", {}))
        ],
    )
