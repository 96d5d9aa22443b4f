"""Read osmium's line-based OPL format, the ways in bulk.

A way reads: w7 Thighway=service,name=Mill%20%Lane Nn1x-8.61y41.15,n2x-8.62y41.16
"""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from geochps import progress
from geochps.arrays import Floats, Ints
from geochps.network import street_limits
from geochps.network.polylines import Polylines
from geochps.network.sources.osm.extract import (
    WAY_KEYS,
    Extract,
    Member,
    Relation,
    TaggedNode,
    is_wanted,
)

FORMAT = "opl,add_metadata=false,locations_on_ways=true"

_BATCH_BYTES = 4_000_000
_KEY_STEMS = "|".join(sorted({key.partition(":")[0] for key in WAY_KEYS}))
_WAY_TAG = re.compile(rf"[T,]((?:{_KEY_STEMS})(?::[^=,]*)?)=([^,]*)")
_NAME, _REF = re.compile(r"[T,]name=([^,]*)"), re.compile(r"[T,]ref=([^,]*)")
_MEMBER = re.compile(r"([nwr])(-?\d+)@([^,\n]*)")
_ESCAPE = re.compile(r"%([0-9a-f]+)%")
_TO_NUMBERS = str.maketrans("Nnxy,", "     ")
_NOWHERE = 999.0


def read_nodes_and_relations(path: Path) -> tuple[list[TaggedNode], list[Relation]]:
    nodes, relations = {}, {}  # by id, as extracts that were glued together repeat some
    for batch in _batches(path):
        for line in batch:
            id_, text, *rest = line.rstrip("\n").split(" ")
            pairs = (tag.partition("=") for tag in text[1:].split(","))
            tags = {_unescape(key): _unescape(value) for key, _, value in pairs}
            if id_[0] == "n" and len(rest[0]) > 1:
                nodes[id_] = TaggedNode(int(id_[1:]), float(rest[0][1:]), float(rest[1][1:]), tags)
            elif id_[0] == "r" and is_wanted(tags):
                members = (Member(k, int(n), _unescape(r)) for k, n, r in _MEMBER.findall(rest[0]))
                relations[id_] = Relation(tags, tuple(members))
    return list(nodes.values()), list(relations.values())


class WayReader:
    """Gathers the ways of one or more files. Of a way that comes twice, the first counts."""

    def __init__(self, label: str) -> None:
        self._label = label
        self.names: dict[int, str] = {}  # by way id
        self._tag_sets: dict[tuple[tuple[str, str], ...], int] = {}
        self._tag_set: list[int] = []
        self._sizes: list[int] = []
        self._ids: list[Ints] = [np.empty(0, dtype=np.int64)]
        self._points: list[Floats] = [np.empty((0, 2))]
        self._street_points = 0

    def read(self, path: Path) -> None:
        for batch in _batches(path):
            kept = []
            for line in batch:
                id_, tags, nodes = line.split(" ")
                if "," not in nodes or (way := int(id_[1:])) in self.names:
                    continue
                name = _NAME.search(tags) or _REF.search(tags)
                self.names[way] = _unescape(name[1]) if name else ""
                pairs = tuple(_WAY_TAG.findall(tags))
                self._tag_set.append(self._tag_sets.setdefault(pairs, len(self._tag_sets)))
                self._sizes.append(nodes.count(",") + 1)
                self._street_points += self._sizes[-1] * ("highway=" in tags)
                kept.append(nodes)
            text = "".join(kept).replace("xy", f"x{_NOWHERE}y{_NOWHERE}").translate(_TO_NUMBERS)
            numbers = np.fromstring(text, sep=" ").reshape(-1, 3)
            self._ids.append(numbers[:, 0].astype(np.int64))
            self._points.append(np.where(numbers[:, 1:] == _NOWHERE, np.nan, numbers[:, 1:]))
            street_limits.check_point_count(self._street_points, self._label)
            progress.update(f"{len(self.names):,} ways read")

    def extract(self, nodes: Sequence[TaggedNode], relations: Sequence[Relation]) -> Extract:
        sizes = np.array(self._sizes, dtype=np.int64)
        return Extract(
            way_id=np.array(list(self.names), dtype=np.int64),
            tag_set=np.array(self._tag_set, dtype=np.int64),
            tag_sets=[
                {key: _unescape(value) for key, value in pairs if key in WAY_KEYS}
                for pairs in self._tag_sets
            ],
            names=list(self.names.values()),
            lines=Polylines.from_sizes(np.concatenate(self._points), sizes),
            point_id=np.concatenate(self._ids),
            nodes=nodes,
            relations=relations,
        )


def _batches(path: Path) -> Iterator[list[str]]:
    with path.open(encoding="utf-8", errors="replace", newline="\n") as stream:
        while batch := stream.readlines(_BATCH_BYTES):
            yield batch


def _unescape(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "%" in text else text
