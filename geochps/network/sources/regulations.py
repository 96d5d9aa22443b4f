"""Apply a source's barriers and turn restrictions to its segments, for one vehicle."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from geochps.arrays import Bools, least_of_each
from geochps.network.routing.turn_rules import Path, TurnRules
from geochps.network.rules.access import Access
from geochps.network.rules.barriers import node_access
from geochps.network.rules.restrictions import binding_value
from geochps.network.rules.vehicles import Vehicle
from geochps.network.sources.links import Links

# Nobody dodges a ban by turning round in the mouth of the next side street.
NO_U_TURN_M = 80.0


def with_barriers(links: Links, vehicle: Vehicle) -> tuple[Links, int]:
    """Each street that meets a closed barrier ends there, in a node of its own. Counts those."""
    access = np.full(len(links.node_id), Access.OPEN)
    for node in np.flatnonzero(np.isin(links.node_id, list(links.obstacles))):
        access[node] = node_access(links.obstacles[int(links.node_id[node])], vehicle)
    ends = np.column_stack([links.tail, links.head])
    access[np.bincount(ends.ravel(), minlength=len(access)) < 2] = Access.OPEN
    is_barred = access[ends] == Access.CLOSED
    barred = ends[is_barred]
    destination_only = links.destination_only | (access[ends] == Access.DESTINATION).any(axis=1)
    ends[is_barred] = len(access) + np.arange(len(barred))
    new_ids = min(links.node_id.min(), 0) - 1 - np.arange(len(barred))
    return replace(
        links,
        node_id=np.concatenate([links.node_id, new_ids]),
        node_lonlat=np.concatenate([links.node_lonlat, links.node_lonlat[barred]]),
        is_intersection=np.concatenate([links.is_intersection, np.zeros(len(barred), dtype=bool)]),
        tail=ends[:, 0],
        head=ends[:, 1],
        destination_only=destination_only,
    ), len(np.unique(barred))


def with_bans(links: Links, vehicle: Vehicle) -> tuple[Links, int]:
    """The restrictions that bind the vehicle become bans. Counts those."""
    origin = np.column_stack([links.tail, links.head]).ravel()  # by arc
    is_open = np.isfinite(np.column_stack([links.forward_s, links.backward_s])).ravel()
    bans: list[Path] = []
    # For the start of an only_* path, the arcs that may follow. Two such paths are a choice.
    allowed: dict[Path, set[int]] = defaultdict(set)
    obeyed, broken = 0, links.broken_restrictions
    for tags, arcs in links.restrictions:
        value, path = binding_value(tags, vehicle), np.array(arcs)
        if not value or not is_open[arcs[0]]:
            continue
        if value.startswith("no_"):
            if not (origin[path[:-1] ^ 1] == origin[path[1:]]).all():  # a barrier parts them
                continue
            bans.append(arcs)
        elif (~is_open[path] & is_open[path ^ 1]).any():  # it orders a trip against a one-way
            broken += 1
            continue
        else:
            for size in range(1, len(arcs)):
                allowed[arcs[:size]].add(arcs[size])
        obeyed += 1

    leaving: dict[int, list[int]] = defaultdict(list)
    for arc in np.flatnonzero(np.isin(origin, origin[[start[-1] ^ 1 for start in allowed]])):
        leaving[origin[arc]].append(int(arc))
    for start, following in allowed.items():
        bans += [(*start, arc) for arc in leaving[origin[start[-1] ^ 1]] if arc not in following]
    bans = [ban for ban in bans if is_open[list(ban)].all()]
    may_turn = _may_turn(links, bans) | np.isin(links.node_id, links.turning_places)
    may_turn[origin[[start[-1] ^ 1 for start in allowed if start[-1] ^ 1 in allowed[start]]]] = True
    rules = TurnRules(tuple(bans), may_turn, np.ones(len(links.tail), dtype=bool))
    return replace(links, turn_rules=rules, restrictions=(), broken_restrictions=broken), obeyed


def _may_turn(links: Links, bans: list[Path]) -> Bools:
    """Where there is no other way on, and at junctions that are not close to a banned turn."""
    ends, count = np.column_stack([links.tail, links.head]), len(links.node_id)
    is_open = np.isfinite(np.column_stack([links.forward_s, links.backward_s]))
    is_junction = np.bincount(ends[links.is_open].ravel(), minlength=count) > 2
    if bans:
        at_ban = np.unique(ends.ravel()[[arc for ban in bans for arc in ban[1:]]])
        shortest = least_of_each(ends[:, 0].astype(np.int64) * count + ends[:, 1], links.length_m)
        streets = csr_array((links.length_m[shortest], tuple(ends[shortest].T)), (count, count))
        away_m = dijkstra(streets, False, at_ban, limit=NO_U_TURN_M, min_only=True)
        is_junction &= np.isinf(away_m)
    return is_junction | (np.bincount(ends[is_open], minlength=count) < 2)
