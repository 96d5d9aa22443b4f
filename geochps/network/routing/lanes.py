"""Bounded shortest paths from many neighbouring sources at a time.

Neighbours share almost all of their routes. So one Dijkstra search finds the region that any of
them reaches and puts it in order; then each node carries one cost for each source, a *lane*, and
a few sweeps over the region correct all lanes together with vector instructions.
Sources that turn out to lie far apart get a search each instead; the costs are the same.
"""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Bools, Floats, Ints
from geochps.jit import inlined, int64, kernel
from geochps.network.routing.graph import Arcs
from geochps.network.routing.paths import Heap, settle

LANES = 32
_SMALL_REGION = 4000  # nodes; sweeping so few is quick wherever the sources lie
_BATCHES_PER_PROBE = 16


class Ends(NamedTuple):
    """Sources or targets: two nodes for each, and what it costs to use either."""

    node: Ints
    cost: Floats


class SearchSpace(NamedTuple):
    """The nodes that a batch of sources reaches, with a row of `label` for each."""

    nodes: Ints
    row: Ints  # by node; -1 outside the region
    label: Floats
    stale: Bools
    offset: Floats  # by node: added to its row, where nodes share rows


@inlined
def _relax(source: Floats, target: Floats, cost: float) -> bool:
    lowered = 0
    # A length that the compiler cannot see is vectorised; a constant one is only unrolled.
    for lane in range(len(source)):
        trip, known = source[lane] + cost, target[lane]
        lowered += trip < known
        target[lane] = trip if trip < known else known
    return lowered > 0


@inlined
def _correct(
    arcs: Arcs, region: SearchSpace, low: int, high: int, end: int, outwards: bool
) -> tuple[int, int]:
    """Pass on the stale rows from `low` to `high`. Returns the span, below `end`, made stale."""
    next_low, next_high = end, 0
    for step in range(high - low):
        row = low + step if outwards else high - 1 - step
        if region.stale[row]:
            region.stale[row] = False
            node = region.nodes[row]
            for arc in range(arcs.start[node], arcs.start[node + 1]):
                head = region.row[arcs.head[arc]]
                if head >= 0 and _relax(region.label[row], region.label[head], arcs.cost[arc]):
                    region.stale[head] = True
                    if head < end:
                        next_low, next_high = min(next_low, head), max(next_high, head + 1)
    return next_low, next_high


@kernel
def _clear(radius: Floats, bound: Floats, region: SearchSpace) -> None:
    """Number the region's rows, and start each label at the cost that cuts its lane off."""
    for row in range(len(region.nodes)):
        region.row[region.nodes[row]] = row
        region.stale[row] = False
        limit = bound[region.nodes[row]]
        for lane in range(len(radius)):
            region.label[row, lane] = min(limit, radius[lane])


@kernel
def _sweep(arcs: Arcs, sources: Ends, region: SearchSpace) -> None:
    """Lower the labels to the true costs. A row is stale until its arcs have passed it on."""
    count = len(region.nodes)
    for lane in range(len(sources.node)):
        for side in range(2):
            row = region.row[sources.node[lane, side]]
            if row >= 0 and sources.cost[lane, side] < region.label[row, lane]:
                region.label[row, lane] = sources.cost[lane, side]
                region.stale[row] = True
    # Getting the inner part right before going on saves correcting the outer part many times.
    end = int64(0)
    while end < count:
        low, high = end, min(count, end + max(32, end // 3))
        end, outwards = high, low < high  # true; a literal would compile `_correct` twice
        while low < high:
            low, high = _correct(arcs, region, low, high, end, outwards)
            outwards = not outwards


@kernel
def _write_trips(region: SearchSpace, targets: Ends, chosen: Ints, block: Floats) -> None:
    """Write in each chosen target's row of `block` its cost in each lane, by the better end."""
    for k in range(len(chosen)):
        one, other = targets.node[chosen[k], 0], targets.node[chosen[k], 1]
        via_one = targets.cost[chosen[k], 0] + region.offset[one]
        via_other = targets.cost[chosen[k], 1] + region.offset[other]
        one, other = region.row[one], region.row[other]
        to_first = block.dtype.type(via_one if one >= 0 else np.inf)
        to_second = block.dtype.type(via_other if other >= 0 else np.inf)
        first, second, trips = region.label[max(one, 0)], region.label[max(other, 0)], block[k]
        for lane in range(len(trips)):
            trips[lane] = min(first[lane] + to_first, second[lane] + to_second)


@kernel
def _list_targets(region: SearchSpace, at_node: Arcs, seen: Bools, found: Ints) -> int:
    """List the targets at the region's nodes once each. `seen` is all False before and after."""
    count = 0
    for node in region.nodes:
        for k in range(at_node.start[node], at_node.start[node + 1]):
            target = at_node.head[k]
            if not seen[target]:
                seen[target] = True
                found[count] = target
                count += 1
    for k in range(count):
        seen[found[k]] = False
    return count


class LaneSearch:
    """One thread's searches along `arcs`, which go on only while they cost less than `bound`.

    A trip that was cut off is reported at or above the radius that cut it off.
    """

    lanes = LANES

    def __init__(self, arcs: Arcs, bound: Floats, targets: Ends) -> None:
        self._arcs, self._bound, self._targets = arcs, bound, targets
        self._cost = bound.copy()
        self._heap = Heap.holding(len(arcs.head) + 2 * self.lanes)
        self._order = np.empty(len(bound), np.int32)
        row, stale = np.full(len(bound), -1, np.int32), np.zeros(len(bound), np.bool_)
        label = np.full((1, self.lanes), np.inf)
        self._region = SearchSpace(self._order[:0], row, label, stale, np.zeros(len(bound)))
        self._seen = np.zeros(len(targets.node), np.bool_)
        self._found = np.empty(len(targets.node), np.int32)
        self._batches, self._are_close = 0, True

    def run(self, sources: Ends, radius: Floats) -> None:
        """Search from at most `lanes` sources, each as far as its own radius."""
        nodes, row, label, stale, offset = self._region
        row[nodes] = -1
        nodes = self._settle(sources.node.ravel(), sources.cost.ravel(), radius.max())[0]
        if len(nodes) > len(label):
            label = np.empty((min(2 * len(nodes), len(row)), self.lanes))
        self._region = SearchSpace(nodes, row, label, stale, offset)
        _clear(np.append(radius, np.zeros(self.lanes - len(radius))), self._bound, self._region)
        if len(nodes) < _SMALL_REGION or self._seem_close(sources, radius[0]):
            _sweep(self._arcs, sources, self._region)
            return
        for lane, (seeds, seed_cost) in enumerate(zip(*sources, strict=True)):
            reached, cost = self._settle(seeds, seed_cost, radius[lane])
            label[row[reached], lane] = cost

    def _seem_close(self, sources: Ends, radius: float) -> bool:
        """Judged by a search from the first source; a yes stands for the next few batches."""
        if not self._are_close or self._batches % _BATCHES_PER_PROBE == 0:
            alone = self._settle(sources.node[0], sources.cost[0], radius)[0]
            self._are_close = np.isin(sources.node[:, 0], alone[: len(alone) // 3]).mean() > 0.5
        self._batches += 1
        return self._are_close

    def _settle(self, seeds: Ints, seed_cost: Floats, radius: float) -> tuple[Ints, Floats]:
        """The nodes reached, nearest first, and their costs."""
        count = settle(self._arcs, seeds, seed_cost, radius, self._cost, self._heap, self._order)
        nodes = self._order[:count].copy()
        cost = self._cost[nodes]
        self._cost[nodes] = self._bound[nodes]
        return nodes, cost

    def reached(self, at_node: Arcs) -> Ints:
        """The targets that stand at the last search's nodes."""
        return self._found[: _list_targets(self._region, at_node, self._seen, self._found)].copy()

    def trips(self, targets: Ints, sources: int) -> Floats:
        """The last search's costs, as a block of targets by sources."""
        block = np.empty((len(targets), sources), self._region.label.dtype)
        _write_trips(self._region, self._targets, targets, block)
        return block
