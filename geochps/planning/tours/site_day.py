"""One site's tours on one day."""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Floats, Ints, groups, pieces
from geochps.network.routing.route_trees import COST, METRES, SECONDS
from geochps.planning.study.street_graph import StreetGraph
from geochps.planning.tours.deliveries import Tours
from geochps.planning.tours.router import Calls, routed
from geochps.planning.tours.stop_routes import StopRoutes

MOST_CALLS = 2_000  # in one table of routes
_CALLS_PER_TOUR = 8  # at least, so that the stops of a busy address can be shared among tours


class Stops(NamedTuple):
    """A row for each stop."""

    point: Ints
    segment: Ints
    fraction: Floats
    xy: Floats

    def take(self, positions: Ints) -> "Stops":
        return Stops._make(column[positions] for column in self)


class Tour(NamedTuple):
    stops: Stops  # in order
    distance_m: float
    time_s: float  # driving and stops


def site_tours(tours: Tours, graph: StreetGraph, node: int, stops: Stops, seed: int) -> list[Tour]:
    """Every stop is made once. One that no shift can reach gets a tour of its own."""
    metres, seconds = graph.metres_and_seconds(
        stops.segment, stops.fraction, np.full(len(stops.point), node), "round-trip"
    )
    room, found, calls = _room(tours, seconds), [], []
    place = np.unique(stops.segment + 1j * stops.fraction, return_inverse=True)[1]
    for here in groups(place):
        most, trip_m, trip_s = room[here[0]], metres[here[0]], seconds[here[0]]
        left = len(here) % most
        full_s = trip_s + most * tours.stop_time_s
        found += [Tour(stops.take(full), trip_m, full_s) for full in pieces(here[left:], most)]
        calls += pieces(here[:left], max(1, most // _CALLS_PER_TOUR))
    for sector in _sectors(calls, stops.xy - graph.streets.node_xy[node]):
        found += _shared_tours(tours, graph, node, stops, sector, seed)
    return found


def _room(tours: Tours, round_trip_s: Floats) -> Ints:
    """The most stops that a tour can make at one place, and at least one."""
    room = np.full(len(round_trip_s), float(tours.stops_per_tour))
    if tours.shift_s is not None:
        spare_s = tours.shift_s - round_trip_s
        room = np.clip(spare_s // max(tours.stop_time_s, 1e-9), 1, room)
    return room.astype(np.int64)


def _sectors(calls: list[Ints], offset: Floats) -> list[list[Ints]]:
    """Tables grow with the square of the calls, so a great many are parted by their bearing."""
    if len(calls) <= MOST_CALLS:
        return [calls] if calls else []
    order = np.argsort(np.arctan2(*offset[[call[0] for call in calls]].T), kind="stable")
    parts = np.array_split(order, -(-len(calls) // MOST_CALLS))
    return [[calls[each] for each in part] for part in parts]


def _shared_tours(
    tours: Tours, graph: StreetGraph, node: int, stops: Stops, calls: list[Ints], seed: int
) -> list[Tour]:
    first, sizes = np.array([(call[0], len(call)) for call in calls]).T
    table = StopRoutes(graph, node, stops.segment[first], stops.fraction[first]).table()
    limits = tours.stops_per_tour, tours.stop_time_s, tours.shift_s
    found = []
    for order in routed(Calls(table[:, :, COST], table[:, :, SECONDS], sizes, *limits), seed):
        made, places = np.concatenate([calls[each] for each in order]), np.add([-1, *order, -1], 1)
        driven = table[places[:-1], places[1:]].sum(axis=0)
        time_s = driven[SECONDS] + len(made) * tours.stop_time_s
        found.append(Tour(stops.take(made), driven[METRES], time_s))
    return found


def vehicles_for(tours: list[Tour], shift_s: float) -> int:
    """Pack the tours into shifts, longest first, each into the first shift that has room."""
    spare_s = np.full(len(tours), shift_s)
    for time_s in sorted((tour.time_s for tour in tours), reverse=True):
        # A tour that takes no time still needs a vehicle, and none takes more than one.
        taken_s = min(max(time_s, 1e-6), shift_s)
        spare_s[np.argmax(spare_s >= taken_s * (1 - 1e-12))] -= taken_s
    return int(np.count_nonzero(spare_s < shift_s))
