"""The streets as directed graphs of costs, and the trips between their nodes and other places."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from geochps.arrays import Bools, Floats, Ints, groups
from geochps.jit import in_parallel
from geochps.network.routing.graph import Graph
from geochps.network.routing.lanes import Ends
from geochps.network.routing.route_trees import COST, METRES, SECONDS, Doors, RouteTree
from geochps.network.routing.trip_costs import GraphCosts
from geochps.network.routing.turns import FREE, TurnGraph, turn_graph
from geochps.network.streets import Streets


class Measure(NamedTuple):
    """What a trip costs for each metre and each second of it."""

    per_metre: float
    per_second: float

    def of(self, metres: Floats, seconds: Floats) -> Floats:
        return self.per_metre * metres + self.per_second * seconds


DISTANCE, TIME = Measure(1.0, 0.0), Measure(0.0, 1.0)
MEASURES = {"distance": DISTANCE, "time": TIME}


class Leg:
    """One direction of travel, searched outwards from the site.

    Attributes:
        whole: by segment and side, what it costs when entered there; inf where that is forbidden.
    """

    def __init__(self, streets: Streets, measure: Measure, *, to_site: bool) -> None:
        self._streets, self._to_site = streets, to_site
        seconds = np.column_stack([streets.forward_s, streets.backward_s])
        seconds = seconds[:, :: -1 if to_site else 1]
        is_open = np.isfinite(seconds)
        metres, seconds = is_open * streets.length_m[:, None], np.where(is_open, seconds, 0.0)
        self._amounts = np.stack([measure.of(metres, seconds), metres, seconds], axis=-1)
        self._amounts[~is_open] = np.inf
        self.whole: Floats = self._amounts[:, :, COST]

    @cached_property
    def turns(self) -> TurnGraph:
        return turn_graph(self._streets, to_site=self._to_site)

    @cached_property
    def cost(self) -> Floats:
        """Of each arc of `turns`."""
        segment, side = self.turns.segment, self.turns.side
        return np.where(segment == FREE, 0.0, self.whole[segment, side])

    @cached_property
    def graph(self) -> Graph:
        return Graph.from_arcs(self.turns.node_count, self.turns.tail, self.turns.head, self.cost)

    @cached_property
    def arc_order(self) -> Ints:
        """For each arc of `graph.forward`, its number in `turns`."""
        return np.argsort(self.turns.tail, kind="stable")

    @cached_property
    def _arc_amounts(self) -> Floats:
        segment, side = self.turns.segment[self.arc_order], self.turns.side[self.arc_order]
        return np.where(segment[:, None] == FREE, 0.0, self._amounts[segment, side])

    def along(self, segment: Ints, side: Ints, share: Floats) -> Floats:
        """The amounts for a share of each segment, driven away from this side."""
        share = share[..., None]
        return share * np.where(share > 0, self._amounts[segment, side], 0.0)

    def doors(self, segment: Ints, fraction: Floats) -> Doors:
        """For points on segments, the nodes at either side and the amounts from there."""
        stretch = np.column_stack([fraction, 1 - fraction])
        node = self.turns.entry[segment]
        amounts = self.along(segment[:, None], np.arange(2), stretch)
        # A trip to a street node enters no segment, so no ban on entering one may keep it away.
        point, side, street_node = self._on_nodes(segment, stretch)
        node[point, side], amounts[point, 1 - side] = self.turns.arrival[street_node], np.inf
        return Doors(node, amounts)

    def exits(self, segment: Ints, fraction: Floats) -> Doors:
        """The same for trips that start at such points."""
        stretch = np.column_stack([fraction, 1 - fraction])
        node = self.turns.exit[segment]
        amounts = self.along(segment[:, None], 1 - np.arange(2), stretch)
        point, side, node[stretch == 0] = self._on_nodes(segment, stretch)
        amounts[point, 1 - side] = np.inf
        return Doors(node, amounts)

    def _on_nodes(self, segment: Ints, stretch: Floats) -> tuple[Ints, Ints, Ints]:
        """The points that stand on a street node, with their side and that node."""
        point, side = np.nonzero(stretch == 0)
        tail, head = self._streets.tail[segment[point]], self._streets.head[segment[point]]
        return point, side, np.where(side, head, tail)

    def connectors(self, segment: Ints, fraction: Floats) -> Ends:
        node, amounts = self.doors(segment, fraction)
        return Ends(node, np.ascontiguousarray(amounts[:, :, COST]))

    def nodes_at(self, places: Doors) -> Bools:
        is_used = np.zeros(self.turns.node_count, dtype=bool)
        is_used[places.node[np.isfinite(places.amounts[:, :, COST])]] = True
        return is_used

    def tree(self, origin: Doors, wanted: Bools) -> RouteTree:
        return RouteTree.grown(self.graph.forward, self._arc_amounts, origin, wanted)

    def trips(self, segment: Ints, fraction: Floats, nodes: Ints) -> Floats:
        """The amounts of each point's trip from its own site."""
        doors, amounts = self.doors(segment, fraction), np.empty((len(nodes), 3))

        def search(points: Ints) -> None:
            site, own = Doors.on_nodes(nodes[points[:1]]), doors.take(points)
            amounts[points] = self.tree(site, self.nodes_at(own)).to(own)[0]

        in_parallel(search, groups(nodes))
        return amounts


class StreetGraph:
    """Sites stand at street nodes, and all else at a fraction of a segment."""

    def __init__(self, streets: Streets, measure: Measure) -> None:
        self.streets, self.measure = streets, measure
        out, back = (Leg(streets, measure, to_site=to_site) for to_site in (False, True))
        self._legs = {"from-site": [out], "to-site": [back], "round-trip": [out, back]}

    def legs(self, direction: str) -> list[Leg]:
        return self._legs[direction]

    def costs(self, segment: Ints, fraction: Floats, direction: str) -> GraphCosts:
        """Trips between any street node and these points."""
        legs = self.legs(direction)
        return GraphCosts.of_legs([(leg.graph, leg.connectors(segment, fraction)) for leg in legs])

    def trips(self, segment: Ints, fraction: Floats, nodes: Ints, direction: str) -> Floats:
        """The cost between each point and its own site, which stands at the same row of `nodes`."""
        return self._amounts(segment, fraction, nodes, direction)[:, COST]

    def metres_and_seconds(
        self, segment: Ints, fraction: Floats, nodes: Ints, direction: str
    ) -> tuple[Floats, Floats]:
        """Along the same cheapest routes, so the measure of the two is the trip's cost."""
        amounts = self._amounts(segment, fraction, nodes, direction)
        return amounts[:, METRES], amounts[:, SECONDS]

    def _amounts(self, segment: Ints, fraction: Floats, nodes: Ints, direction: str) -> Floats:
        return np.sum([leg.trips(segment, fraction, nodes) for leg in self.legs(direction)], axis=0)
