"""The driving that no site changes, measured on a few drawn days that are not routed."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from geochps.arrays import Floats, Ints
from geochps.jit import thread_count
from geochps.network.streets import Streets
from geochps.planning.study.demand import Demand
from geochps.planning.study.street_graph import DISTANCE, Measure
from geochps.planning.tours.deliveries import Tours
from geochps.planning.tours.moats import Clusters, TwoWayStreets
from geochps.planning.tours.stops import StopPlaces

# Fitted to routed days, as docs/tours.md tells.
_SPREAD = 4.5  # times the mean straight line to a tour's worth of nearest stops
_TOUR_OVER_TREE = 1.12
_SPREAD_IN_TREE = 0.34  # the share of the spread that the tree has counted already

_DRAWN_STOPS = 6_000  # over all days
_LEAST_DAYS, _SEARCHED_NODES = 4, 400_000  # each day takes a search of all the streets
_SEED = 2**40  # so that routed days, which check the estimate, are other days
_NEIGHBOURS = 24
_MOST_PROBES = 20_000


class LocalDriving(NamedTuple):
    """Rows of metres and seconds."""

    spread: Floats
    between: Floats  # for each stop


class StopPattern:
    """How close together a day's stops lie. It is read at *probes*: the points, or some of them."""

    def __init__(self, tours: Tours, streets: Streets, demand: Demand, weights: Floats) -> None:
        places = StopPlaces(tours, streets, demand, weights)
        self.size, self._streets = places.size, streets
        affordable = max(_LEAST_DAYS, _SEARCHED_NODES // len(demand.unsplit.node_id))
        self._days = places.days(min(-(-_DRAWN_STOPS // self.size), affordable, 100), _SEED)
        self._xy = np.concatenate([day.xy for day in self._days])
        self._count = np.concatenate([day.stops for day in self._days]).astype(np.float64)
        self._probes, self._probe = _probes(places.point_xy)
        self._share = np.bincount(self._probe, weights, len(self._probes)) / weights.sum()
        self._clusters: dict[Measure, list[Clusters]] = {}

    def by_point(self, stops_per_tour: int, measure: Measure) -> LocalDriving:
        """The mean of `between` is the drawn days', shared out as it falls near each point."""
        spread, of_stops = self._driving(stops_per_tour, measure)
        _, near = _nearest(self._xy, self._probes, _NEIGHBOURS)
        count = self._count[near]
        between = np.einsum("pk,pka->pa", count / count.sum(axis=1, keepdims=True), of_stops[near])
        mean, found = np.average(of_stops, 0, self._count), self._share @ between
        between = between * mean / found if found.all() else np.tile(mean, (len(between), 1))
        return LocalDriving(spread[self._probe], between[self._probe])

    def tour_s(self, stops_per_tour: int) -> float:
        """The mean driving of a full tour that starts among its stops."""
        spread, of_stops = self._driving(stops_per_tour, DISTANCE)
        between_s = np.average(of_stops[:, 1], weights=self._count)
        return float(2 * self._share @ spread[:, 1] + stops_per_tour * between_s)

    def _driving(self, stops_per_tour: int, measure: Measure) -> LocalDriving:
        """The spread at the probes, and the driving between the drawn stops."""
        if measure not in self._clusters:
            self._clusters[measure] = [
                *map(TwoWayStreets(self._streets, measure).clusters, self._days)
            ]
        moats = np.concatenate([day.between(stops_per_tour) for day in self._clusters[measure]])
        metres, seconds = np.average(moats, 0, self._count)
        if metres == 0:
            return LocalDriving(np.zeros((len(self._probes), 2)), moats)
        spread_m = _SPREAD * self._mean_distance(stops_per_tour - 1)
        counted_m = _SPREAD_IN_TREE * 2 / stops_per_tour * self._share @ spread_m
        factor = max(_TOUR_OVER_TREE - counted_m / metres, 0.0)
        return LocalDriving(np.outer(spread_m, [1.0, seconds / metres]), factor * moats)

    def _mean_distance(self, stops: int) -> Floats:
        """From each probe to so many of a day's nearest stops, in a straight line."""
        wanted = stops * len(self._days)
        # The stops come in a random order. Thinned, a few neighbours stand for any number.
        step = max(wanted / _NEIGHBOURS, 1.0)
        count = step * np.diff(np.floor(np.cumsum(self._count) / step + 0.5), prepend=0.0)
        xy, place = np.unique(self._xy[count > 0], axis=0, return_inverse=True)
        metres, near = _nearest(xy, self._probes, _NEIGHBOURS)
        passed = np.minimum(
            np.cumsum(np.bincount(place.ravel(), count[count > 0])[near], 1), wanted
        )
        return np.average(metres, 1, np.diff(passed, prepend=0.0))


def _probes(xy: Floats) -> tuple[Floats, Ints]:
    """And for each point, its probe."""
    if len(xy) <= _MOST_PROBES:
        return xy, np.arange(len(xy))
    probes = np.unique(np.random.default_rng(0).choice(xy, _MOST_PROBES), axis=0)
    return probes, _nearest(probes, xy, 1)[1][:, 0]


def _nearest(places: Floats, xy: Floats, most: int) -> tuple[Floats, Ints]:
    ranks = range(1, min(most, len(places)) + 1)
    return KDTree(places).query(xy, list(ranks), workers=thread_count())
