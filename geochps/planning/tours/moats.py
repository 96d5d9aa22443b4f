"""The driving between a day's stops, from their minimum spanning tree on the streets.

Grow a moat round each stop, and round each cluster as moats meet. Some tour must cross every moat
there and back, so their widths add up to about the length of a tour through all the stops. The legs
to and from the site already pay for s / N of the crossings round a cluster of s stops, so only the
rest counts here: none when N is 1, and none between villages that each fill a vehicle.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

from geochps.arrays import Floats, Ints, least_of_each
from geochps.network.routing.graph import Arcs
from geochps.network.routing.route_trees import COST, METRES, SECONDS, Doors, RouteTree
from geochps.network.streets import Streets
from geochps.planning.study.street_graph import Measure
from geochps.planning.tours.stops import Day

_ONE_WAY = 1.6  # a one-way street counts as this much longer, either way; fitted to routed days
_STOP = 3  # a fourth amount, which no arc changes: the stop from which a route starts


class Clusters(NamedTuple):
    """A day's places, and then the clusters that they merge into, each after its parts."""

    parent: Ints  # the last is its own
    stops: Floats
    width: Floats  # metres and seconds across the moat and back

    def gaps(self, stops_per_tour: float) -> Floats:
        """By place, the metres and seconds of the moats that fall to each of its stops."""
        unpaid = np.maximum(1 / self.stops - 1 / stops_per_tour, 0.0)
        total, above = self.width * unpaid[:, None], self.parent
        # The last cluster has no moat. Each round adds up twice as many of the others.
        while (above != above[-1]).any():
            total, above = total + total[above], above[above]
        return total[: (len(total) + 1) // 2]


class TwoWayStreets:
    """The streets with no direction, since a tour may pass a pair of stops in either order."""

    def __init__(self, streets: Streets, measure: Measure) -> None:
        both = np.column_stack([streets.forward_s, streets.backward_s])
        is_two_way = np.isfinite(both).all(axis=1)
        metres = streets.length_m * np.where(is_two_way, 1.0, _ONE_WAY)
        seconds = np.where(is_two_way, both.mean(axis=1), both.min(axis=1) * _ONE_WAY)
        self._amounts = np.column_stack([measure.of(metres, seconds), metres, seconds, 0 * metres])
        self._ends = np.column_stack([streets.tail, streets.head]).astype(np.int64)
        self._everywhere = np.ones(len(streets.node_id), dtype=bool)
        tail, head = self._ends.T.ravel(), self._ends[:, ::-1].T.ravel()
        amounts = np.tile(self._amounts, (2, 1))
        self._arcs = Arcs.grouped(len(self._everywhere), tail, head, amounts[:, COST])
        self._arc_amounts = amounts[np.argsort(tail, kind="stable")]

    def clusters(self, day: Day) -> Clusters:
        """Kruskal's algorithm, noting each merger."""
        ends, links = self._spanning_tree(day)
        count = len(day.stops)
        parent, top = np.full(2 * count - 1, 2 * count - 2), list(range(2 * count - 1))
        stops = day.stops.tolist()
        for merged, pair in enumerate(ends.tolist(), count):
            stops.append(0)
            for part in pair:
                while top[part] != part:
                    top[part] = top[top[part]]
                    part = top[part]
                parent[part] = top[part] = merged
                stops[merged] += stops[part]
        # A cluster's moat runs from the link that made it to the link that ends it.
        made = np.concatenate([np.zeros(count), links[:, COST]])
        ending = np.concatenate([np.zeros((count, 3)), links])[parent]
        share = 1 - made / np.maximum(ending[:, COST], 1e-300)
        return Clusters(
            parent, np.array(stops, float), ending[:, [METRES, SECONDS]] * share[:, None]
        )

    def _spanning_tree(self, day: Day) -> tuple[Ints, Floats]:
        """Its links' places and amounts, cheapest first."""
        count = len(day.stops)
        ends, links = self._links(day)
        cheapest = least_of_each(ends.min(axis=1) * count + ends.max(axis=1), links[:, COST])
        cheapest = cheapest[np.argsort(links[cheapest, COST], kind="stable")]
        ranks = coo_array((np.arange(len(cheapest)) + 1.0, ends[cheapest].T), shape=(count, count))
        used = cheapest[np.sort(minimum_spanning_tree(ranks).data).astype(np.intp) - 1]
        return ends[used], links[used]

    def _links(self, day: Day) -> tuple[Ints, Floats]:
        """Routes that cross from the streets nearest one place to those nearest the next.

        They hold a minimum spanning tree, and one search finds them all.
        """
        own = np.zeros((len(day.stops), 4))
        own[:, _STOP] = np.arange(len(own))
        stretch = np.column_stack([day.fraction, 1 - day.fraction])[:, :, None]
        doors = Doors(
            self._ends[day.segment], own[:, None] + stretch * self._amounts[day.segment, None]
        )
        at_node = RouteTree.grown(self._arcs, self._arc_amounts, doors, self._everywhere).amounts
        nearest = at_node[self._ends, _STOP]
        used = np.union1d(np.flatnonzero(nearest[:, 0] != nearest[:, 1]), day.segment)
        # Along each of those segments: its tail, its stops, and its head.
        segment = np.concatenate([used, day.segment, used])
        fraction = np.concatenate([np.zeros(len(used)), day.fraction, np.ones(len(used))])
        reached = np.concatenate([at_node[self._ends[used, 0]], own, at_node[self._ends[used, 1]]])
        order = np.lexsort((fraction, segment))
        pairs = np.column_stack([order[:-1], order[1:]])
        ends = reached[pairs, _STOP].astype(np.int64)
        is_link = (np.diff(segment[order]) == 0) & (ends[:, 0] != ends[:, 1])
        pairs = pairs[is_link]
        gap = np.diff(fraction[pairs]) * self._amounts[segment[pairs[:, 0]]]
        return ends[is_link], (reached[pairs].sum(axis=1) + gap)[:, :_STOP]
