"""The cheapest routes among a site and its stops."""

import numpy as np
import shapely

from geochps.arrays import Floats, Ints
from geochps.network.polylines import runs
from geochps.network.routing.route_trees import COST
from geochps.network.routing.turns import FREE
from geochps.planning.study.centrelines import Centrelines, Shapes
from geochps.planning.study.street_graph import StreetGraph

Stretch = tuple[int, float, float]  # a segment, and the fractions between which it is driven


class StopRoutes:
    """Place 0 is the site. Turn rules hold between places, but a vehicle may turn round at one."""

    def __init__(self, graph: StreetGraph, site: int, segment: Ints, fraction: Floats) -> None:
        self._leg = leg = graph.legs("from-site")[0]
        streets = graph.streets
        end, site_segment = np.argwhere(np.stack([streets.tail, streets.head]) == site)[0]
        self._segment = np.append(site_segment, segment)
        self._fraction = np.append(float(end), fraction)
        self._doors = leg.doors(self._segment, self._fraction)
        self._exits = leg.exits(self._segment, self._fraction)

    def table(self) -> Floats:
        """The amounts from each place to each other."""
        places, wanted = np.arange(len(self._segment)), self._leg.nodes_at(self._doors)
        table = np.empty((len(places), len(places), 3))
        for place in places:
            tree = self._leg.tree(self._exits.take(places[[place]]), wanted)
            table[place] = tree.to(self._doors)[0]
        start, end = np.nonzero(self._segment[:, None] == self._segment)
        direct = self._along_one_segment(start, end)
        is_cheaper = direct[:, COST] <= table[start, end, COST]
        table[start[is_cheaper], end[is_cheaper]] = direct[is_cheaper]
        return table

    def stretches(self) -> list[Stretch]:
        """From the site to each stop in turn, and back."""
        places = np.arange(len(self._segment))[:, None]
        pairs = zip(places, np.roll(places, -1), strict=True)
        return [stretch for start, end in pairs for stretch in self._route(start, end)]

    def _along_one_segment(self, start: Ints, end: Ints) -> Floats:
        gap = self._fraction[end] - self._fraction[start]
        return self._leg.along(self._segment[start], (gap < 0).astype(np.intp), np.abs(gap))

    def _route(self, start: Ints, end: Ints) -> list[Stretch]:
        """Between two places, each given as an array of one."""
        door = self._doors.take(end)
        tree = self._leg.tree(self._exits.take(start), self._leg.nodes_at(door))
        amounts, (side,) = tree.to(door)
        first, last = self._segment[start].item(), self._segment[end].item()
        leaves, arrives = self._fraction[start].item(), self._fraction[end].item()
        if first == last and self._along_one_segment(start, end)[0, COST] <= amounts[0, COST]:
            return [(first, leaves, arrives)]
        turns, node = self._leg.turns, door.node[0, side]
        backwards = [(last, float(side), arrives)]
        while tree.arc[node] >= 0:
            arc = self._leg.arc_order[tree.arc[node]]
            if turns.segment[arc] != FREE:
                backwards.append((turns.segment[arc], turns.side[arc], 1 - turns.side[arc]))
            node = turns.tail[arc]
        return [(first, leaves, -1.0 - tree.arc[node]), *reversed(backwards)]


def drawn(routes: list[list[Stretch]], centrelines: Centrelines) -> Shapes:
    """A line for each route, in longitude and latitude."""
    if not routes:
        return np.empty(0, dtype=object)
    segment, start, stop = np.concatenate(routes).T
    parts = centrelines.cut(segment.astype(np.intp), *np.sort([start, stop], axis=0))
    parts = np.where(start > stop, shapely.reverse(parts), parts)
    lonlat, part = shapely.get_coordinates(parts, return_index=True)
    route, _ = runs(np.array([len(each) for each in routes]))
    return shapely.remove_repeated_points(shapely.linestrings(lonlat, indices=route[part]))
