"""A contraction hierarchy (Geisberger and others), searched in lanes as PHAST does (Delling).

Nodes are taken out of the graph in rounds, and shortcuts keep the costs among those that are left.
Every least cost is then that of a route that climbs to later rounds and comes down again. The climb
is a small search, and the descent passes each node once, with no heap. It pays for its making when
every node of a region is a source in turn.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from geochps.arrays import Floats, Ints, pieces
from geochps.jit import in_parallel, inlined, int64, kernel, subroutine
from geochps.network.routing.graph import Arcs
from geochps.network.routing.lanes import Ends, LaneSearch, SearchSpace

# More than float32 can add in the rounds of a descent comes off each term.
_SHRINK, ROUGHNESS = 1 - 4e-6, 1e-5
_CORE_SHARE = 0.05  # of the nodes; taking these out too would cost more than it saves
_MOST_ROUNDS, _MOST_PAIRS = 24, 150


class Hierarchy(NamedTuple):
    up: Arcs  # to a later round, and within the core that is never taken out
    down: Arcs  # to an earlier round
    level: Ints  # the round in which each node was taken out

    @property
    def pays(self) -> bool:
        """A graph that is unlike a road network keeps a large core."""
        return bool((self.level == _MOST_ROUNDS).mean() < 4 * _CORE_SHARE)


class _ArcList(NamedTuple):
    tail: Ints
    head: Ints
    cost: Floats

    def take(self, which: NDArray[Any]) -> "_ArcList":
        return _ArcList._make(part[which] for part in self)


def _joined(parts: list[_ArcList]) -> _ArcList:
    return _ArcList._make(np.concatenate(part) for part in zip(*parts, strict=True))


@subroutine
def _look_around(arcs: Arcs, source: int, radius: float, cost: Floats, queue: Ints) -> int:
    """Give `cost` that of some route, for a few nodes near `source`. `queue` lists them."""
    cost[source], queue[0], count = 0.0, source, 1
    for k in range(len(queue)):
        if k == count:
            break
        node = queue[k]
        for arc in range(arcs.start[node], arcs.start[node + 1]):
            head, there = arcs.head[arc], cost[node] + arcs.cost[arc]
            if there < min(cost[head], radius):
                if cost[head] == np.inf:
                    if count == len(queue):
                        continue
                    queue[count], count = head, count + 1
                cost[head] = there
    return count


@kernel
def _shortcuts(
    forward: Arcs, backward: Arcs, nodes: Ints, cost: Floats, queue: Ints, out: _ArcList
) -> int:
    """List each way through one of `nodes`, unless a cheaper route is seen. Returns how many.

    `cost` is all inf before and after.
    """
    count = 0
    for node in nodes:
        first, end, longest = forward.start[node], forward.start[node + 1], 0.0
        for arc in range(first, end):
            longest = max(longest, forward.cost[arc])
        for back in range(backward.start[node], backward.start[node + 1]):
            tail, inward = int64(backward.head[back]), backward.cost[back]
            seen = _look_around(forward, tail, inward + longest, cost, queue)
            for arc in range(first, end):
                head, through = forward.head[arc], inward + forward.cost[arc]
                # A route that only ties may lean on another node that goes in this round.
                if head != tail and cost[head] >= through * (1 - 1e-12):
                    out.tail[count], out.head[count], out.cost[count] = tail, head, through
                    count += 1
            for k in range(seen):
                cost[queue[k]] = np.inf
    return count


def _bypassing(forward: Arcs, backward: Arcs, pairs: Ints, witnesses: int, nodes: Ints) -> _ArcList:
    most = int(pairs[nodes].sum())
    out = _ArcList(np.empty(most, np.int32), np.empty(most, np.int32), np.empty(most))
    scratch = np.full(len(pairs), np.inf), np.empty(witnesses, np.int32)
    return out.take(np.arange(_shortcuts(forward, backward, nodes, *scratch, out)))


def _both_ways(count: int, links: _ArcList) -> tuple[_ArcList, Arcs, Arcs]:
    """The cheapest link for each pair of nodes: as a list, by tail and by head."""
    key = links.tail.astype(np.int64) * count + links.head
    order = np.argsort(key, kind="stable")
    first = np.flatnonzero(np.diff(key[order], prepend=-1))
    cost = np.minimum.reduceat(links.cost[order], first)
    links = _ArcList(links.tail[order[first]], links.head[order[first]], cost)
    start = np.append(0, np.bincount(links.tail, minlength=count).cumsum())
    turned = sparse.csr_array((cost, links.head, start), shape=(count, count)).tocsc()
    backward = Arcs(turned.indptr.astype(np.int64), turned.indices.astype(np.int32), turned.data)
    return links, Arcs(start, links.head, cost), backward


def contract(arcs: Arcs, check: Callable[[], None]) -> Hierarchy:
    """Each round takes out nodes with few ways through them, no two of which are neighbours."""
    count = len(arcs.start) - 1
    tail = np.repeat(np.arange(count, dtype=np.int32), np.diff(arcs.start))
    links = _ArcList(tail, arcs.head, arcs.cost).take(tail != arcs.head)
    level, turn = np.full(count, _MOST_ROUNDS, np.int32), np.random.default_rng(0).random(count)
    up, down = [], [links.take(np.arange(0))]
    for number in range(_MOST_ROUNDS):
        check()
        leaving = level == _MOST_ROUNDS
        if leaving.mean() < _CORE_SHARE or not len(links.tail):
            break
        links, forward, backward = _both_ways(count, links)
        pairs = np.diff(forward.start) * np.diff(backward.start)
        rank = pairs + turn
        leaving &= pairs <= _MOST_PAIRS
        leaving[np.where(rank[links.tail] > rank[links.head], links.tail, links.head)] = False
        if not leaving.any():
            break
        level[leaving] = number
        nodes = np.flatnonzero(leaving)
        bypass = partial(_bypassing, forward, backward, pairs, 12 + 6 * number)
        shortcuts = in_parallel(bypass, pieces(nodes, max(500, len(nodes) // 8 + 1)))
        outward, inward = leaving[links.tail], leaving[links.head]
        up.append(links.take(np.flatnonzero(outward)))
        down.append(links.take(np.flatnonzero(inward)))
        links = _joined([links.take(np.flatnonzero(~(outward | inward))), *shortcuts])
    return Hierarchy(
        Arcs.grouped(count, *_joined([*up, links])), Arcs.grouped(count, *_joined(down)), level
    )


class _Descent(NamedTuple):
    """The region's nodes, as a linked list for each level."""

    first: Ints  # by level: a node, or -1
    next: Ints  # by node
    least: Floats  # by node: the least cost in any lane
    owner: Ints  # by row: the node that it was written for


@inlined
def _beats(one: Floats, to_one: float, other: Floats, to_other: float, bound: float) -> bool:
    """Whether the first row, with its offset, is the lower in some lane that matters."""
    lower, mine, theirs, limit = (
        np.int32(0),
        np.float32(to_one),
        np.float32(to_other),
        np.float32(bound),
    )
    for lane in range(len(one)):
        trip = one[lane] + mine
        lower = np.int32(lower | ((trip < other[lane] + theirs) & (trip < limit)))
    return lower != 0


@kernel
def _descend(
    hierarchy: Hierarchy, bound: Floats, region: SearchSpace, descent: _Descent, count: int
) -> int:
    """Extend the `count` nodes of the climb to all that some lane reaches below `bound`.

    A node is final before it is passed on, since arcs lead only down. Most nodes are reached by
    the same arc in every lane, and share the row of its tail. Returns the number of nodes.
    """
    down, label, offset, rows = hierarchy.down, region.label, region.offset, count
    for row in range(count):
        node = region.nodes[row]
        descent.owner[row], offset[node], level = node, 0.0, hierarchy.level[node]
        descent.next[node], descent.first[level] = descent.first[level], node
    for level in range(len(descent.first) - 1, -1, -1):
        node, descent.first[level] = descent.first[level], -1
        while node >= 0:
            row = region.row[node]
            for arc in range(down.start[node], down.start[node + 1]):
                head, cost = down.head[arc], _SHRINK * down.cost[arc]
                there, via, known = (
                    descent.least[node] + cost,
                    offset[node] + cost,
                    region.row[head],
                )
                if there >= bound[head]:
                    continue
                if known < 0:
                    region.row[head], offset[head], descent.least[head] = row, via, there
                    region.nodes[count], count, lower = head, count + 1, hierarchy.level[head]
                    descent.next[head], descent.first[lower] = descent.first[lower], head
                    continue
                descent.least[head] = min(descent.least[head], there)
                new, old, old_via = label[row], label[known], offset[head]
                if known == row:
                    offset[head] = min(old_via, via)
                elif _beats(new, via, old, old_via, bound[head]):
                    if descent.owner[known] != head:
                        if not _beats(old, old_via, new, via, bound[head]):
                            region.row[head], offset[head] = row, via
                            continue
                        region.row[head], descent.owner[rows], rows = rows, head, rows + 1
                    target, offset[head] = label[region.row[head]], 0.0
                    to_new, to_old = np.float32(via), np.float32(old_via)
                    for lane in range(len(target)):
                        target[lane] = min(new[lane] + to_new, old[lane] + to_old)
            node = descent.next[node]
    return count


class HierarchySearch(LaneSearch):
    """Costs in float32, which halves the memory that they pass through.

    They are never above the true costs, and below by less than ROUGHNESS of them.
    """

    lanes = 128

    def __init__(self, hierarchy: Hierarchy, bound: Floats, targets: Ends) -> None:
        super().__init__(hierarchy.up, bound, targets._replace(cost=_SHRINK * targets.cost))
        count, self._hierarchy, self._climb = len(bound), hierarchy, self._region
        self._nodes, first = np.empty(count, np.int32), np.full(_MOST_ROUNDS + 1, -1, np.int32)
        self._label: NDArray[Any] = np.empty((count, self.lanes), np.float32)
        self._label[0] = np.inf
        following, owner = np.empty((2, count), np.int32)
        self._descent = _Descent(first, following, np.empty(count), owner)

    def run(self, sources: Ends, radius: Floats) -> None:
        self._region = self._climb._replace(nodes=self._region.nodes)
        super().run(sources, radius)
        self._climb, count = self._region, len(self._region.nodes)
        self._nodes[:count] = self._climb.nodes
        np.multiply(self._climb.label[:count], _SHRINK, out=self._label[:count])
        self._descent.least[self._climb.nodes] = self._label[:count, : len(radius)].min(axis=1)
        region = self._climb._replace(nodes=self._nodes, label=self._label)
        count = _descend(self._hierarchy, self._bound, region, self._descent, count)
        self._region = region._replace(nodes=self._nodes[:count])
