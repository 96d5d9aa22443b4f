"""How close together a day's stops lie, measured on a few drawn days that are not routed."""

import numpy as np
from scipy.spatial import KDTree

from geochps.arrays import Floats, Ints
from geochps.jit import thread_count
from geochps.network.streets import Streets
from geochps.planning.study.demand import Demand
from geochps.planning.study.street_graph import Measure
from geochps.planning.tours.deliveries import Tours
from geochps.planning.tours.moats import Clusters, TwoWayStreets
from geochps.planning.tours.stops import StopPlaces

_DRAWN_STOPS = 6_000  # over all days
_LEAST_DAYS, _MOST_DAYS = 4, 100
_SEARCHED_NODES = 400_000  # over all days, each of which takes a search of all the streets
_SEED = 2**40  # so that routed days, which check the estimate, are other days
_NEIGHBOURS = 32
_MOST_PROBES = 20_000


class StopPattern:
    """A stop's *gap* is its share of the moats, in metres and seconds."""

    def __init__(self, tours: Tours, streets: Streets, demand: Demand, weights: Floats) -> None:
        places = StopPlaces(tours, streets, demand, weights)
        self.size, self._streets = places.size, streets
        affordable = np.clip(
            _SEARCHED_NODES // len(demand.unsplit.node_id), _LEAST_DAYS, _MOST_DAYS
        )
        self._days = places.days(min(-(-_DRAWN_STOPS // self.size), affordable), _SEED)
        self._stops = np.concatenate([day.stops for day in self._days]).astype(np.float64)
        self._point_xy, self._weights = places.point_xy, weights
        self._clusters: dict[Measure, list[Clusters]] = {}

    def mean_gap(self, stops_per_tour: int, measure: Measure) -> Floats:
        return np.average(self._gaps(stops_per_tour, measure), 0, self._stops)

    def gaps_by_point(self, stops_per_tour: int, measure: Measure) -> Floats:
        """Those of the drawn stops near each point, scaled to keep their mean."""
        gaps, mean = self._gaps(stops_per_tour, measure), self.mean_gap(stops_per_tour, measure)
        probes, probe = _probes(self._point_xy)
        # The days repeat an address. Taken together, its stops are near a point all or not at all.
        xy, place = _distinct(np.concatenate([day.xy for day in self._days]))
        near = _nearest(xy, probes, _NEIGHBOURS)
        amounts = self._stops, *(self._stops * gaps.T)
        stops, *sums = (np.bincount(place, each)[near] for each in amounts)
        # Enough stops are taken to quieten the draw, and a busy address alone has enough.
        taken = np.diff(np.minimum(stops.cumsum(axis=1), _NEIGHBOURS), prepend=0.0) / stops
        local = np.column_stack([(taken * each).sum(axis=1) for each in sums])[probe]
        found = np.average(local, 0, self._weights)
        return local * mean / found if found.all() else np.tile(mean, (len(local), 1))

    def _gaps(self, stops_per_tour: int, measure: Measure) -> Floats:
        if measure not in self._clusters:
            streets = TwoWayStreets(self._streets, measure)
            self._clusters[measure] = [streets.clusters(day) for day in self._days]
        return np.concatenate([day.gaps(stops_per_tour) for day in self._clusters[measure]])


def _probes(xy: Floats) -> tuple[Floats, Ints]:
    """The points, or some of a great many, and for each point the nearest of those."""
    if len(xy) <= _MOST_PROBES:
        return xy, np.arange(len(xy))
    probes, _ = _distinct(np.random.default_rng(0).choice(xy, _MOST_PROBES))
    return probes, _nearest(probes, xy, 1)[:, 0]


def _distinct(xy: Floats) -> tuple[Floats, Ints]:
    places, place = np.unique(xy @ [1, 1j], return_inverse=True)
    return np.column_stack([places.real, places.imag]), place


def _nearest(places: Floats, xy: Floats, most: int) -> Ints:
    ranks = list(range(1, min(most, len(places)) + 1))
    return KDTree(places).query(xy, ranks, workers=thread_count())[1]
