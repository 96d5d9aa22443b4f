"""The streets that demand travels, and how much of it travels each."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from geochps.arrays import Bools, Floats, Ints, least_of_each
from geochps.network.routing.turns import FREE
from geochps.planning.judge.assessment import Assessment
from geochps.planning.study.centrelines import Centrelines, Shapes
from geochps.planning.study.street_graph import Leg, StreetGraph

_ROUNDING = 1e-6


class Trips(NamedTuple):
    """Weight that travels between a node and a fraction of a segment, at a known cost."""

    group: Ints  # trips of one group share their node, and their flows are added up
    node: Ints
    segment: Ints
    fraction: Floats
    weight: Floats
    cost: Floats

    def take(self, positions: Ints) -> "Trips":
        return Trips._make(column[positions] for column in self)


def deliveries(plan: Assessment) -> Trips:
    """Between the sites and the demand that they serve, grouped by site."""
    (point, site, _, cost), demand = plan.lines, plan.question.study.demand
    place = demand.segment[point], demand.fraction[point]
    return Trips(site, plan.nodes[site], *place, plan.carried, cost)


def supply_trips(plan: Assessment) -> Trips:
    supply = plan.question.supply
    site = np.flatnonzero(supply.source(plan.nodes) >= 0)
    nodes = plan.nodes[site]
    start = supply.points.node[supply.source(nodes)]
    return Trips(site, start, *supply.places(nodes), plan.demand[site], supply.trip(nodes))


class _Stretches(NamedTuple):
    """Weight that travels from one end of a segment to a fraction of it."""

    segment: Ints
    end: Ints  # 0 for the tail, 1 for the head
    reach: Floats  # the share of the segment that is travelled
    weight: Floats


class _Trees:
    """The shortest paths of one leg."""

    def __init__(self, leg: Leg) -> None:
        arcs, count = leg.turns, leg.turns.node_count
        keys = arcs.tail.astype(np.int64) * count + arcs.head
        cheapest = least_of_each(keys, leg.cost)
        ends = arcs.tail[cheapest], arcs.head[cheapest]
        self._matrix = csr_array((leg.cost[cheapest], ends), shape=(count, count))
        self._keys, self._segment = keys[cheapest], arcs.segment[cheapest]
        self._leg = leg

    def stretches(self, trips: Trips) -> list[_Stretches]:
        """The whole segments that one group travels, and the last part of each trip."""
        parent, last, end = self._search(trips)
        flow = _subtree_sums(parent, last, trips.weight)
        node = np.flatnonzero((flow > 0) & (parent >= 0))
        segment = self._segment_into(node, parent)
        node, segment = node[segment != FREE], segment[segment != FREE]
        return [
            _Stretches(segment, np.zeros_like(segment), np.ones(len(segment)), flow[node]),
            _Stretches(trips.segment, end, np.abs(trips.fraction - end), trips.weight),
        ]

    def use(self, trips: Trips, is_marked: Bools) -> Bools:
        """Which trips of one group travel the whole of a marked segment."""
        ancestor, last, _ = self._search(trips)
        below = np.flatnonzero(ancestor >= 0)
        segment = self._segment_into(below, ancestor)
        has_used = np.zeros(len(ancestor), dtype=bool)
        has_used[below] = is_marked[segment] & (segment != FREE)
        while len(below):
            has_used[below] |= has_used[ancestor[below]]
            ancestor[below] = ancestor[ancestor[below]]
            below = below[ancestor[below] >= 0]
        return has_used[last]

    def _search(self, trips: Trips) -> tuple[Ints, Ints, Ints]:
        """Each node's parent; and each trip's last node, and the side of its segment there."""
        limit = trips.cost.max() * (1 + _ROUNDING) + _ROUNDING
        cost, parent = dijkstra(
            self._matrix, indices=trips.node[0], return_predecessors=True, limit=limit
        )
        node, rest = self._leg.connectors(trips.segment, trips.fraction)
        end = (cost[node] + rest).argmin(axis=1)
        return parent, node[np.arange(len(end)), end], end

    def _segment_into(self, node: Ints, parent: Ints) -> Ints:
        keys = parent[node].astype(np.int64) * len(parent) + node
        return self._segment[np.searchsorted(self._keys, keys)]


def ferry_weight(graph: StreetGraph, trips: Trips, direction: str) -> float:
    """The weight of the trips that take a ferry."""
    is_ferry = graph.streets.is_ferry
    if not is_ferry.any() or not trips.weight.any():
        return 0.0
    legs = [_Trees(leg) for leg in graph.legs(direction)]
    return sum(
        float(group.weight[np.any([leg.use(group, is_ferry) for leg in legs], axis=0)].sum())
        for group in _groups(trips)
    )


def _groups(trips: Trips) -> Iterator[Trips]:
    """The trips that have weight, group by group."""
    weighty = np.flatnonzero(trips.weight > 0)
    weighty = weighty[np.argsort(trips.group[weighty], kind="stable")]
    return map(trips.take, np.split(weighty, np.flatnonzero(np.diff(trips.group[weighty])) + 1))


def route_lines(
    graph: StreetGraph, centrelines: Centrelines, trips: Trips, direction: str
) -> tuple[Ints, Floats, Shapes]:
    """Each line's group, its flow and its shape. The flow is the mean along the line.

    Some trip must have weight. The trips' nodes are the sites of `direction`.
    """
    legs = [_Trees(leg) for leg in graph.legs(direction)]
    groups = np.unique(trips.group[trips.weight > 0])
    merged = [
        _merge([part for leg in legs for part in leg.stretches(each)]) for each in _groups(trips)
    ]
    segment, end, reach, flow = (np.concatenate(column) for column in zip(*merged, strict=True))
    lines, is_part = centrelines.lonlat[segment], reach < 1
    start, stop = np.where(end, 1 - reach, 0.0), np.where(end, 1.0, reach)
    lines[is_part] = centrelines.cut(segment[is_part], start[is_part], stop[is_part])
    return np.repeat(groups, [len(each.segment) for each in merged]), flow, lines


def _subtree_sums(parent: Ints, nodes: Ints, weights: Floats) -> Floats:
    """The weight at or below each node of a tree. Each round hands it twice as far up."""
    sums = np.bincount(nodes, weights, len(parent)).astype(float)
    ancestor = parent.copy()
    below = np.flatnonzero(ancestor >= 0)
    while len(below):
        np.add.at(sums, ancestor[below], sums[below])
        ancestor[below] = ancestor[ancestor[below]]
        below = below[ancestor[below] >= 0]
    return sums


def _merge(parts: list[_Stretches]) -> _Stretches:
    """One stretch for a segment that is travelled whole, else one from each end that is used."""
    segment, end, reach, weight = (np.concatenate(column) for column in zip(*parts, strict=True))
    end = np.where(np.isin(segment, segment[reach == 1]), 0, end)
    keys, group = np.unique(2 * segment + end, return_inverse=True)
    furthest = np.zeros(len(keys))
    np.maximum.at(furthest, group, reach)
    used = furthest > 0
    flow = np.bincount(group, weight * reach)[used] / furthest[used]
    return _Stretches(keys[used] // 2, keys[used] % 2, furthest[used], flow)
