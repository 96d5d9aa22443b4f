"""Where a day's stops are: drawn by weight, and along the streets for zones."""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Bools, Floats, Ints
from geochps.network.snapping import snap
from geochps.network.streets import Streets
from geochps.planning.study.centrelines import Centrelines, Projection
from geochps.planning.study.demand import Demand
from geochps.planning.study.zones import patches
from geochps.planning.tours.deliveries import Tours


class Day(NamedTuple):
    """The places that have stops on one day. Those of two rows of demand may coincide."""

    place: Ints
    stops: Ints
    segment: Ints
    fraction: Floats
    xy: Floats


class StopPlaces:
    """Every place that may have a stop: the demand's addresses, then stretches of zones' streets.

    Attributes:
        point_xy: where each served point meets the streets.
        size: the stops of a drawn day, which is the whole number nearest to their mean.
    """

    def __init__(self, tours: Tours, streets: Streets, demand: Demand, weights: Floats) -> None:
        self._streets, self._demand = streets, demand
        self.size = max(1, round(tours.stops_a_day(float(weights.sum()))))
        self.point_xy = Centrelines(streets).xy(demand.segment, demand.fraction)
        row, lonlat = demand.served_rows, demand.points.lonlat[demand.served]
        shapes, xy = demand.layer.geometry.to_numpy(), Projection(streets).to_xy(lonlat)
        self._patches = of_point, patch, share, xy = patches(shapes, row, xy, demand.unsplit)
        self._addresses = np.flatnonzero(of_point < 0)
        self._xy = np.concatenate([self.point_xy[self._addresses], xy])
        self._weights = weights
        of_patches = np.bincount(of_point + 1, weights)[1:]
        self._place_weights = np.concatenate([weights[self._addresses], of_patches[patch] * share])

    def days(self, count: int, seed: int) -> list[Day]:
        """Each of `size` stops. The first days are the same however many are drawn."""
        drawn = [self._draw(np.random.default_rng([seed, day])) for day in range(count)]
        used = np.unique(np.concatenate([place for place, _ in drawn]))
        points = self._addresses[used[used < len(self._addresses)]]
        in_zones = snap(self._streets, self._xy[used[len(points) :]])
        segment = np.concatenate([self._demand.segment[points], in_zones.segment])
        fraction = np.concatenate([self._demand.fraction[points], in_zones.fraction])
        return [
            Day(place, stops, segment[at], fraction[at], self._xy[place])
            for place, stops in drawn
            for at in [np.searchsorted(used, place)]
        ]

    def _draw(self, random: np.random.Generator) -> tuple[Ints, Ints]:
        """Systematic sampling in a random order: a place gets its mean, rounded up or down.

        So a shop that is served daily has one stop each day, where independent draws would give
        it none on a third of them. An order along the streets would space the stops too evenly.
        """
        order = random.permutation(len(self._place_weights))
        passed = np.cumsum(self._place_weights[order])
        stops = np.diff(np.floor(passed / passed[-1] * self.size + random.random()), prepend=0.0)
        return order[stops > 0], stops[stops > 0].astype(np.int64)

    def is_in_zone(self, place: Ints) -> Bools:
        return place >= len(self._addresses)

    def points_at(self, place: Ints, lot: Floats) -> Ints:
        """The demand point of each stop. Where rows share a zone, its lot in [0, 1) picks one."""
        point, is_address = np.empty(len(place), np.int64), ~self.is_in_zone(place)
        point[is_address] = self._addresses[place[is_address]]
        patch = self._patches.patch[place[~is_address] - len(self._addresses)]
        point[~is_address] = picked(self._patches.of_point, self._weights, patch, lot[~is_address])
        return point


def picked(group: Ints, weight: Floats, wanted: Ints, lot: Floats) -> Ints:
    """For each wanted group, the member that its lot picks by weight, or -1 if it has none."""
    members = np.flatnonzero(weight > 0)
    members = members[np.argsort(group[members], kind="stable")]
    first, end = (np.searchsorted(group[members], wanted, side) for side in ("left", "right"))
    passed = np.concatenate([[0.0], np.cumsum(weight[members])])
    at = np.searchsorted(passed, passed[first] + lot * (passed[end] - passed[first]), "right") - 1
    return np.append(members, -1)[np.where(first < end, np.clip(at, first, end - 1), -1)]
