"""Tagged ways become street segments: cut where they meet, joined where nothing changes."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geochps.arrays import Bools, Ints
from geochps.errors import InputError
from geochps.network.polylines import Polylines, runs
from geochps.network.rules.tags import Rule
from geochps.network.rules.vehicles import Mode
from geochps.network.sources.links import Links, find_intersections, travel_s


@dataclass(frozen=True, eq=False)
class Ways:
    """The ways that one mode may use. They meet wherever they share a point id."""

    lines: Polylines  # longitude and latitude; NaN for a point that the source lacks
    point_id: Ints
    rules: Sequence[Rule]  # one for each way
    names: Sequence[str]
    ids: Ints
    tags: NDArray[np.object_]
    stops: Collection[int] = ()  # the ids of points that must become nodes
    kinds: Ints | None = None  # by way; if given, only ways of one kind are joined


class _Pieces(NamedTuple):
    """Stretches of ways, each with its first and last position in `Ways.lines.points`."""

    way: Ints
    first: Ints
    last: Ints


def link_ways(ways: Ways, label: str, mode: Mode) -> tuple[Links, Ints]:
    """The segments, and for each the ways at its tail and at its head."""
    is_stop = np.isin(ways.point_id, list(ways.stops))
    pieces = _cut(ways, is_stop)
    if not len(pieces.way):
        raise InputError(
            f"{label} has no streets that are open to `mode={mode}`. "
            "Check that it holds streets with their nodes, or choose another mode."
        )
    rule_numbers: dict[Rule, int] = {}
    rule_of_way = np.array([rule_numbers.setdefault(r, len(rule_numbers)) for r in _timed(ways)])
    rules = np.rec.fromrecords(list(rule_numbers), formats=None, names=Rule._fields)
    names = np.array(ways.names, dtype=object)

    symmetric = rules.forward & rules.backward & (rules.forward_kph == rules.backward_kph)
    rule = rule_of_way[pieces.way]
    kind = rule if ways.kinds is None else rule + len(rules) * ways.kinds[pieces.way]
    partner = _partners(ways.point_id, is_stop, pieces, kind, names[pieces.way], symmetric[rule])
    way, positions, sizes = _join(pieces, partner)

    lines = Polylines.from_sizes(ways.lines.points[positions], sizes)
    end_positions = positions[np.concatenate([lines.firsts, lines.lasts])]
    node_id, first_seen, ends = np.unique(
        ways.point_id[end_positions], return_index=True, return_inverse=True
    )
    tail, head = ends.reshape(2, -1)
    length_m = lines.great_circle_m()
    used = rules[rule_of_way[way]]
    links = Links(
        node_id=node_id,
        node_lonlat=ways.lines.points[end_positions[first_seen]],
        is_intersection=find_intersections(len(node_id), tail, head),
        tail=tail,
        head=head,
        lines=lines,
        length_m=length_m,
        forward_s=np.where(used.forward, travel_s(length_m, used.forward_kph), np.inf),
        backward_s=np.where(used.backward, travel_s(length_m, used.backward_kph), np.inf),
        name=names[way],
        road_class=used.road_class.astype(np.uint8),
        attachable=used.attachable.copy(),
        way_id=ways.ids[way],
        tags=ways.tags[way],
        speed_assumed=used.speed_assumed,
        destination_only=used.destination_only,
        unread_limit=used.unread_limit,
    )
    return links, ways.lines.line_of_point()[end_positions].reshape(2, -1).T


def _timed(ways: Ways) -> Iterator[Rule]:
    """A ferry's duration becomes its speed, unless some of its way is missing."""
    for way, rule in enumerate(ways.rules):
        if rule.duration_s:
            kph = ways.lines.one(way).great_circle_m()[0] / rule.duration_s * 3.6
            if kph > 0:
                yield rule._replace(forward_kph=kph, backward_kph=kph, speed_assumed=False)
                continue
        yield rule


def _cut(ways: Ways, is_stop: Bools) -> _Pieces:
    """Cut the ways at shared points and stops, and on both sides of a missing point."""
    way, ids = ways.lines.line_of_point(), ways.point_id
    known = ~np.isnan(ways.lines.points[:, 0])
    steps = np.flatnonzero((way[:-1] == way[1:]) & known[:-1] & known[1:] & (ids[:-1] != ids[1:]))
    _, point, degree = np.unique(
        [ids[steps], ids[steps + 1]], return_inverse=True, return_counts=True
    )
    opens = (degree[point.ravel()[: len(steps)]] != 2) | is_stop[steps]
    opens[:1] = True
    opens[1:] |= np.diff(steps) > 1
    first = steps[opens]
    return _Pieces(way[first], first, steps[np.roll(opens, -1)] + 1)


def _partners(
    point_id: Ints,
    is_stop: Bools,
    pieces: _Pieces,
    kind: Ints,
    name: NDArray[np.object_],
    may_flip: Bools,
) -> Ints:
    """For each end (2i starts piece i, 2i + 1 finishes it), the end that carries it on, or -1."""
    positions = np.column_stack([pieces.first, pieces.last]).ravel()
    ids = point_id[positions]
    order = np.argsort(ids, kind="stable")
    _, first_seen, degree = np.unique(ids[order], return_index=True, return_counts=True)
    one, other = order[first_seen[degree == 2]], order[first_seen[degree == 2] + 1]
    a, b = one // 2, other // 2
    alike = (a != b) & (kind[a] == kind[b]) & (name[a] == name[b]) & ~is_stop[positions[one]]
    alike &= may_flip[a] | (one % 2 != other % 2)
    partner = np.full(len(ids), -1)
    partner[one[alike]], partner[other[alike]] = other[alike], one[alike]
    return partner


def _join(pieces: _Pieces, partner: Ints) -> tuple[Ints, Ints, Ints]:
    """For each chain of pieces: its first way, the positions of its points, and their number."""
    entry, opens = np.array(list(_walk_chains(partner))).T
    piece, is_flipped = entry // 2, entry % 2 == 1
    # All but the first piece of a chain leave out the point that they share with the one before.
    skipped = 1 - opens
    sizes = pieces.last[piece] - pieces.first[piece] + 1 - skipped
    run, step = runs(sizes)
    origin = np.where(is_flipped, pieces.last[piece], pieces.first[piece])
    positions = origin[run] + np.where(is_flipped, -1, 1)[run] * (step + skipped[run])
    chains = np.flatnonzero(opens)
    return pieces.way[piece[chains]], positions, np.add.reduceat(sizes, chains)


def _walk_chains(partner: Ints) -> Iterator[tuple[int, int]]:
    """Every piece once, chain by chain: the end that it is entered by, and 1 if it opens one."""
    free = np.flatnonzero(partner < 0)
    # Starts come first, so that a one-way chain keeps its direction. Rings have no free end.
    entries = np.concatenate([free[free % 2 == 0], free, np.arange(0, len(partner), 2)])
    following = partner.tolist()
    seen = bytearray(len(partner) // 2)
    for entry in entries.tolist():
        opens = 1
        while entry >= 0 and not seen[entry // 2]:
            seen[entry // 2] = True
            yield entry, opens
            entry, opens = following[entry ^ 1], 0
