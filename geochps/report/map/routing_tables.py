"""The street graph and the demand, packed for page/what_if/router.js.

A *side* is one end of a segment: 2 x segment for its tail, and one more for its head. Nodes of a
graph are written as their distance from the street node, which is 0 but near a turn restriction.
"""

from typing import Any

import numpy as np

from geochps.arrays import Floats, Ints
from geochps.network.routing.turns import TurnGraph
from geochps.planning.outcome.routable import Routable
from geochps.report.map.packing import Packer, differences

MAX_ROUTED_POINTS = 150_000

_FRACTION_STEPS = 2**16 - 1
_STEPS_IN_A_SEGMENT = 10_000  # the middling segment's cost is kept to one part in this
_LOG_STEPS = 2**16  # to a doubling of a weight


class RoutingTables:
    """What the plans of a page share. They differ only in `amounts`."""

    def __init__(self, routable: Routable, packer: Packer) -> None:
        self._routable, self._packer = routable, packer
        self._end_nodes = np.column_stack([routable.streets.tail, routable.streets.head]).ravel()
        self._group, self.is_gathered = _groups(routable)
        self.point_count = int(self._group.max()) + 1

    def for_page(self, supply_nodes: Ints) -> dict[str, Any]:
        routable, streets = self._routable, self._routable.streets
        seconds = np.column_stack([streets.forward_s, streets.backward_s])
        metres = np.where(np.isfinite(seconds), streets.length_m[:, None], np.inf)
        return {
            "network": self._packer.table(
                endNodes=differences(self._end_nodes),
                isAllowed=np.isfinite(seconds).ravel(),
            ),
            "metres": self._crossings(metres) if routable.measured.per_metre else None,
            "seconds": self._crossings(seconds) if routable.measured.per_second else None,
            "out": routable.out and self._leg(routable.out, is_reversed=False),
            "back": routable.back and self._leg(routable.back, is_reversed=True),
            "demand": self._demand(),
            "supplyNodes": supply_nodes.tolist(),
        }

    def amounts(self, weight: Floats, load: Floats, **means: Floats) -> dict[str, Any]:
        """By point, as logarithms so that small and large ones are equally exact."""
        count = np.bincount(self._group)[self._group]
        parts = {"weight": weight, "load": load} | {name: x / count for name, x in means.items()}
        sums = {name: np.bincount(self._group, values) for name, values in parts.items()}
        table = np.array(list(sums.values()))
        least = float(np.floor(np.log2(table[table > 0].min()))) - 1
        logs = np.rint((np.log2(np.maximum(table, 2**least)) - least) * _LOG_STEPS).astype(np.int64)
        columns = dict(zip(sums, map(differences, logs), strict=True))
        steps = {"leastLog": least, "logSteps": _LOG_STEPS}
        return self._packer.table(**columns, **steps, totalLoad=float(load.sum()))

    def _crossings(self, whole: Floats) -> dict[str, Any]:
        """`whole` is by segment and the side where it is entered, and inf where that is barred."""
        is_allowed = np.isfinite(whole)
        finite = whole[is_allowed]
        step = max(np.median(finite) / _STEPS_IN_A_SEGMENT, finite.max() / 2**30, 1e-9)
        either = np.where(is_allowed, whole, whole[:, ::-1])
        forward, backward = np.rint(np.nan_to_num(either, posinf=0) / step).astype(np.int64).T
        return self._packer.table(
            forward=forward, backwardExtra=backward - forward, costStep=float(step)
        )

    def _leg(self, turns: TurnGraph, *, is_reversed: bool) -> dict[str, Any]:
        """Most arcs cross a segment from its entry to its exit. Only the others are listed."""
        entry, exit_ = turns.entry.ravel(), turns.exit.ravel()
        side = np.where(turns.segment < 0, -1, 2 * turns.segment.astype(np.int64) + turns.side)
        is_usual = (side >= 0) & (turns.tail == entry[side]) & (turns.head == exit_[side ^ 1])
        return self._packer.table(
            nodeCount=int(turns.node_count),
            reversed=is_reversed,
            entry=entry - self._end_nodes,
            exit=exit_ - self._end_nodes,
            arrival=turns.arrival - np.arange(len(turns.arrival)),
            crossable=np.isin(np.arange(len(entry)), side[is_usual]),
            tail=turns.tail[~is_usual],
            head=turns.head[~is_usual],
            side=side[~is_usual],
        )

    def _demand(self) -> dict[str, Any]:
        routable, group = self._routable, self._group
        segment = np.empty(self.point_count, np.int64)
        segment[group] = routable.segment
        fraction = np.bincount(group, _fraction_steps(routable.fraction)) / np.bincount(group)
        columns = {"segment": differences(segment), "fraction": np.rint(fraction)}
        if routable.customer is not None and not self.is_gathered:
            customer = np.empty(self.point_count, np.int64)
            customer[group] = routable.customer
            _, first, which = np.unique(customer, return_index=True, return_inverse=True)
            columns["afterFirst"] = np.arange(self.point_count) - first[which]
        return self._packer.table(**columns, fractionSteps=_FRACTION_STEPS)


def _fraction_steps(fraction: Floats) -> Ints:
    """A point inside a segment stays inside: on a one-way street, the end is another trip."""
    inner = np.clip(np.rint(fraction * _FRACTION_STEPS), 1, _FRACTION_STEPS - 1)
    return np.where(fraction % 1 == 0, fraction * _FRACTION_STEPS, inner).astype(np.int64)


def _groups(routable: Routable) -> tuple[Ints, bool]:
    """A number for each point, in order along the streets, and whether any were gathered."""
    segment, steps = routable.segment.astype(np.int64), _fraction_steps(routable.fraction)
    along_m = routable.fraction * routable.streets.length_m[segment]
    stretch, stretch_m = steps, 0.0
    while True:
        places, group = np.unique(segment * (_FRACTION_STEPS + 1) + stretch, return_inverse=True)
        if routable.kind is not None and not stretch_m:
            places, group = np.unique(group * len(group) + routable.kind, return_inverse=True)
        if len(places) <= MAX_ROUTED_POINTS or stretch_m > along_m.max():
            return group, stretch_m > 0
        stretch_m = 2 * stretch_m or 4.0
        stretch = np.minimum(along_m // stretch_m, _FRACTION_STEPS).astype(np.int64)
