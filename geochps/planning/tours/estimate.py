"""What tours cost, as a sum over pairs of point and site, so that the solver can bound it.

A stop costs (2 / N) x hypot(round trip / 2, spread) + gap. The first term is its share of
the two legs of a tour of N stops. A tour roams over about `spread` anyway, so a site that is
nearer than that saves little. `gap` is the driving from stop to stop.
"""

from bisect import bisect_left
from dataclasses import dataclass, field

import numpy as np

from geochps.arrays import Floats, Ints
from geochps.network.streets import Streets
from geochps.planning.study.demand import Demand
from geochps.planning.study.street_graph import DISTANCE, Measure
from geochps.planning.tours.deliveries import Tours
from geochps.planning.tours.stop_pattern import StopPattern
from geochps.planning.tours.tour_costs import TourCosts
from geochps.solver.model.cost_sources import Costs

_SPREAD = 0.22  # times the gaps of a whole tour; fitted to routed days
_FEW_STOPS = 5  # a day, at one site


@dataclass(frozen=True, eq=False)
class TourEstimate:
    """Points are the served ones. Amounts are for a unit of weight, unless said otherwise.

    Attributes:
        stops_per_tour: the N of the estimate. It is less than was asked for where a whole day has
            fewer stops, or a shift holds fewer even beside a site.
    """

    tours: Tours
    stops_per_tour: int
    point_count: int
    _pattern: StopPattern | None = field(repr=False)  # None where each stop is its own tour
    _gaps_by_ratio: dict[Measure, Floats] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, tours: Tours, streets: Streets, demand: Demand, weights: Floats) -> "TourEstimate":
        if tours.stops_per_tour == 1 or not weights.any():
            return cls(tours, 1, len(weights), None)
        pattern = StopPattern(tours, streets, demand, weights)
        stops = _stops_in_a_shift(tours, pattern, min(tours.stops_per_tour, pattern.size))
        return cls(tours, stops, len(weights), pattern if stops > 1 else None)

    @property
    def legs_per_weight(self) -> float:
        return 2 / (self.stops_per_tour * self.tours.weight_per_stop)

    def spread(self, measure: Measure) -> Floats:
        """By point, and for a whole tour: the cost of the trip over which its stops spread."""
        return measure.of(*self.spread_parts(measure).T)

    def costs(self, round_trips: Costs, measure: Measure) -> Costs:
        """The part that depends on the site. `round_trips` are in the same measure."""
        return TourCosts(round_trips, self.legs_per_weight, self.spread(measure))

    def fixed(self, measure: Measure) -> Floats:
        """By point, the part that no site changes: the driving between stops, and time at them."""
        return measure.of(*self.fixed_parts(measure).T)

    def driving(
        self, point: Ints, metres: Floats, seconds: Floats, measure: Measure
    ) -> tuple[Floats, Floats]:
        """The metres and seconds of lines, given their round trips by the cheapest route.

        The seconds include the stops. The measure of the two is the line's `costs` + `fixed`.
        """
        # hypot(a, b) = a cos + b sin, which shares a leg out between its two kinds of driving.
        trip, spread = np.column_stack([metres, seconds]) / 2, self.spread_parts(measure)[point]
        angle = np.arctan2(measure.of(*spread.T), measure.of(*trip.T))[:, None]
        leg = trip * np.cos(angle) + spread * np.sin(angle)
        total = self.legs_per_weight * leg + self.fixed_parts(measure)[point]
        return total[:, 0], total[:, 1]

    def tour_time_s(self, seconds: Floats) -> Floats:
        """How long a full tour takes, given the seconds of `driving`. Past the shift, tours would
        be shorter and more than the estimate counts."""
        return seconds * self.tours.weight_per_stop * self.stops_per_tour

    def is_too_sparse(self, site_weights: Floats) -> bool:
        """Whether sites that serve these weights have too few stops a day for the estimate.

        Each then sends a vehicle for a stop or two, and a nearer site saves more than estimated.
        """
        if self.stops_per_tour == 1 or not site_weights.any():
            return False
        usual = self.tours.stops_a_day(np.average(site_weights, weights=site_weights))
        return bool(usual < min(_FEW_STOPS, self.stops_per_tour))

    def spread_parts(self, measure: Measure) -> Floats:
        """The metres and seconds of `spread`."""
        return _SPREAD * self.stops_per_tour * self._gaps(measure)

    def fixed_parts(self, measure: Measure) -> Floats:
        """The metres and seconds of `fixed`."""
        of_stop = self._gaps(measure) + np.array([0.0, self.tours.stop_time_s])
        return of_stop / self.tours.weight_per_stop

    def _gaps(self, measure: Measure) -> Floats:
        """By point, metres and seconds. Their routes depend only on the ratio of the prices."""
        if self._pattern is None:
            return np.zeros((self.point_count, 2))
        total = sum(measure)
        ratio = Measure(*(price / total for price in measure)) if total else DISTANCE
        if ratio not in self._gaps_by_ratio:
            self._gaps_by_ratio[ratio] = self._pattern.gaps_by_point(self.stops_per_tour, ratio)
        return self._gaps_by_ratio[ratio]


def _stops_in_a_shift(tours: Tours, pattern: StopPattern, most: int) -> int:
    """For the mean tour beside its site: the legs are not known until the sites are."""
    if (shift_s := tours.shift_s) is None or most == 1:
        return most

    def is_too_long(stops: int) -> bool:
        driving_s = (1 + 2 * _SPREAD) * pattern.mean_gap(stops, DISTANCE)[1]
        return stops * (driving_s + tours.stop_time_s) > shift_s

    return bisect_left(range(2, most + 1), True, key=is_too_long) + 1
