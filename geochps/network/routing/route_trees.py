"""The cheapest routes from the nearest of some origins, with the metres and seconds along each."""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Bools, Floats, Ints
from geochps.jit import int64, kernel
from geochps.network.routing.graph import Arcs
from geochps.network.routing.paths import Heap, drop_least, push

COST, METRES, SECONDS = range(3)  # the last axis of all *amounts*, which may have more


class Doors(NamedTuple):
    """How places meet the graph: by place and side, a node and the amounts between the two."""

    node: Ints
    amounts: Floats

    @classmethod
    def on_nodes(cls, nodes: Ints) -> "Doors":
        amounts = np.tile([[0.0], [np.inf]], (len(nodes), 1, 3))
        return cls(np.column_stack([nodes, nodes]).astype(np.int64), amounts)

    def take(self, places: Ints) -> "Doors":
        return Doors(self.node[places], self.amounts[places])


class RouteTree(NamedTuple):
    """By node, the amounts from its origin, and the last arc, or -1 - side at an origin's door."""

    amounts: Floats
    arc: Ints

    @classmethod
    def grown(cls, arcs: Arcs, arc_amounts: Floats, origins: Doors, wanted: Bools) -> "RouteTree":
        """Until the `wanted` nodes are reached. Others may be left too dear."""
        count, kinds = len(wanted), arc_amounts.shape[1]
        tree = cls(np.full((count, kinds), np.inf), np.empty(count, np.int64))
        heap = Heap.holding(len(arcs.head) + origins.node.size)
        _grow(arcs, arc_amounts, origins, wanted, int(np.count_nonzero(wanted)), tree, heap)
        return tree

    def to(self, places: Doors) -> tuple[Floats, Ints]:
        """The amounts of the route to each place, and the side by which it gets there."""
        by_side = self.amounts[places.node] + places.amounts
        side = by_side[:, :, COST].argmin(axis=1)
        return by_side[np.arange(len(side)), side], side


@kernel
def _grow(
    arcs: Arcs,
    arc_amounts: Floats,
    origins: Doors,
    wanted: Bools,
    waiting: int,
    tree: RouteTree,
    heap: Heap,
) -> None:
    size, amounts = int64(0), tree.amounts
    for origin in range(len(origins.node)):
        for side in range(2):
            node = int64(origins.node[origin, side])
            if origins.amounts[origin, side, COST] < amounts[node, COST]:
                for kind in range(amounts.shape[1]):
                    amounts[node, kind] = origins.amounts[origin, side, kind]
                tree.arc[node] = -1 - side
                size = push(heap, size, amounts[node, COST], node)
    while size and waiting:
        here, node = heap.key[1], heap.item[1]
        size = drop_least(heap, size)
        if here > amounts[node, COST]:
            continue
        waiting -= wanted[node]
        for arc in range(arcs.start[node], arcs.start[node + 1]):
            head, there = int64(arcs.head[arc]), here + arcs.cost[arc]
            if there < amounts[head, COST]:
                for kind in range(amounts.shape[1]):
                    amounts[head, kind] = amounts[node, kind] + arc_amounts[arc, kind]
                tree.arc[head] = arc
                size = push(heap, size, there, head)
