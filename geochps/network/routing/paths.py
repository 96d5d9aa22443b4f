"""Dijkstra's algorithm from many seeds at once."""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Floats, Ints
from geochps.jit import inlined, int64, kernel, subroutine
from geochps.network.routing.graph import Arcs


class Heap(NamedTuple):
    key: Floats
    item: Ints

    @classmethod
    def holding(cls, capacity: int) -> "Heap":
        return cls(np.empty(capacity + 2), np.empty(capacity + 2, np.int64))


@inlined
def push(heap: Heap, size: int, key: float, item: int) -> int:
    at = size + 1
    while at > 1 and heap.key[at >> 1] > key:
        heap.key[at], heap.item[at] = heap.key[at >> 1], heap.item[at >> 1]
        at >>= 1
    heap.key[at], heap.item[at] = key, item
    return size + 1


@subroutine
def drop_least(heap: Heap, size: int) -> int:
    key, item = heap.key[size], heap.item[size]
    at = 1
    while 2 * at < size:
        child = 2 * at + (heap.key[2 * at + 1] < heap.key[2 * at])
        if heap.key[child] >= key:
            break
        heap.key[at], heap.item[at] = heap.key[child], heap.item[child]
        at = child
    heap.key[at], heap.item[at] = key, item
    return size - 1


@kernel
def settle(
    arcs: Arcs, seeds: Ints, seed_cost: Floats, radius: float, cost: Floats, heap: Heap, order: Ints
) -> int:
    """Lower `cost` to the cheapest trip from a seed, and list the nodes lowered, nearest first.

    The search ends at `radius`, and wherever it cannot beat the `cost` passed in.
    """
    size, count = int64(0), 0
    for k in range(len(seeds)):
        if seed_cost[k] < cost[seeds[k]]:
            cost[seeds[k]] = seed_cost[k]
            size = push(heap, size, seed_cost[k], int64(seeds[k]))
    while size:
        here, node = heap.key[1], heap.item[1]
        size = drop_least(heap, size)
        if here > cost[node]:
            continue
        order[count] = node
        count += 1
        for arc in range(arcs.start[node], arcs.start[node + 1]):
            head, there = int64(arcs.head[arc]), here + arcs.cost[arc]
            if there < min(cost[head], radius):
                cost[head] = there
                size = push(heap, size, there, head)
    return count


def costs_from(arcs: Arcs, seeds: Ints, seed_cost: Floats, bound: float = np.inf) -> Floats:
    """Each node's cost from the nearest seed, or `bound` if that is less."""
    cost = np.full(len(arcs.start) - 1, bound)
    heap = Heap.holding(len(arcs.head) + len(seeds))
    order = np.empty(len(cost), np.int32)
    settle(arcs, seeds.astype(np.int32), seed_cost, bound, cost, heap, order)
    return cost


@inlined
def _offer(cost: Floats, seed: Ints, at: int, new_cost: float, new_seed: int) -> bool:
    """Keep the two best seeds of `at`, where a tie goes to the earlier. True on a change."""
    if new_cost < cost[at, 0] or (new_cost == cost[at, 0] and new_seed < seed[at, 0]):
        if seed[at, 0] != new_seed:
            cost[at, 1], seed[at, 1] = cost[at, 0], seed[at, 0]
        cost[at, 0], seed[at, 0] = new_cost, new_seed
        return True
    if new_seed != seed[at, 0] and new_cost < cost[at, 1]:
        cost[at, 1], seed[at, 1] = new_cost, new_seed
        return True
    return False


@kernel
def _settle_two(arcs: Arcs, seeds: Ints, cost: Floats, seed: Ints, heap: Heap) -> None:
    """Fill each node's row of `cost` and `seed` with its two nearest seeds, which differ."""
    size = int64(0)
    for k in range(len(seeds)):
        if _offer(cost, seed, seeds[k], 0.0, k):
            size = push(heap, size, 0.0, k << 32 | seeds[k])
    while size:
        here, node, k = heap.key[1], heap.item[1] & 0xFFFFFFFF, heap.item[1] >> 32
        size = drop_least(heap, size)
        place = 0 if seed[node, 0] == k else 1
        if seed[node, place] != k or here > cost[node, place]:
            continue
        for arc in range(arcs.start[node], arcs.start[node + 1]):
            head, there = int64(arcs.head[arc]), here + arcs.cost[arc]
            if _offer(cost, seed, head, there, k):
                if size + 2 >= len(heap.key):
                    size = _drop_stale(heap, size, cost, seed)
                size = push(heap, size, there, k << 32 | head)


@subroutine
def _drop_stale(heap: Heap, size: int, cost: Floats, seed: Ints) -> int:
    """Make room by dropping superseded labels; at most two for each node are live."""
    kept = int64(0)
    for at in range(1, size + 1):
        key, item = heap.key[at], heap.item[at]
        node, k = item & 0xFFFFFFFF, item >> 32
        place = 0 if seed[node, 0] == k else 1
        if seed[node, place] == k and key == cost[node, place]:
            kept = push(heap, kept, key, item)
    return kept


@kernel
def _pass_connectors(
    node_cost: Floats,
    node_seed: Ints,
    connector: Ints,
    connector_cost: Floats,
    cost: Floats,
    seed: Ints,
) -> None:
    """Give each point the two nearest seeds among those of the nodes that it is connected to."""
    for point in range(len(connector)):
        for side in range(2):
            node = connector[point, side]
            for place in range(2):
                trip = node_cost[node, place] + connector_cost[point, side]
                if trip < np.inf:
                    _offer(cost, seed, point, trip, int64(node_seed[node, place]))


def two_nearest(
    arcs: Arcs, seeds: Ints, connector: Ints, connector_cost: Floats
) -> tuple[Floats, Ints]:
    """For each point, the costs from its two nearest seeds and their positions (-1 for none)."""
    nodes, points = len(arcs.start) - 1, len(connector)
    node_cost, node_seed = np.full((nodes, 2), np.inf), np.full((nodes, 2), -1, np.int32)
    _settle_two(arcs, seeds.astype(np.int64), node_cost, node_seed, Heap.holding(4 * nodes + 4))
    cost, seed = np.full((points, 2), np.inf), np.full((points, 2), -1, np.int32)
    _pass_connectors(node_cost, node_seed, connector, connector_cost, cost, seed)
    return cost, seed
