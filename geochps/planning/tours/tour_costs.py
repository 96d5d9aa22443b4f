"""The part of the tours' cost that depends on the site, as the solver asks for it."""

import numpy as np

from geochps.arrays import Floats, Ints, first_equal_row
from geochps.solver.model.cost_sources import Costs, DerivedCosts, Result, Visit

_SLACK = 1e-12  # keeps a cost that is cut off from rounding to just below its radius


class TourCosts(DerivedCosts):
    """legs x hypot(round trip / 2, spread), which rises with the trip: the nearest site stays."""

    def __init__(self, round_trips: Costs, legs: float, spread: Floats) -> None:
        super().__init__(round_trips)
        self._legs, self._spread = legs, spread

    @property
    def greatest(self) -> float:
        return float(self._legs * np.hypot(self._costs.greatest / 2, self._spread.max(initial=0)))

    def places(self) -> Ints:
        return first_equal_row(np.column_stack([self._costs.places(), self._spread]))

    def of_demand(self, demand: Ints) -> "TourCosts":
        return TourCosts(self._costs.of_demand(demand), self._legs, self._spread[demand])

    def two_nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        round_trip, site = self._costs.two_nearest(sites)
        return self._of(round_trip, self._spread), site

    def scan(self, sites: Ints, radius: Floats, visit: Visit[Result]) -> list[Result]:
        def visit_tours(demand: Ints, positions: Ints, block: Floats) -> Result:
            return visit(demand, positions, self._of(block, self._spread[demand]))

        with np.errstate(over="ignore"):  # A radius may be just short of infinite.
            leg = np.maximum(radius, 0.0) / self._legs * (1 + _SLACK)
            reach = 2 * np.sqrt(np.maximum(leg - self._spread, 0.0)) * np.sqrt(leg + self._spread)
        return self._costs.scan(sites, reach, visit_tours)

    def _of(self, round_trips: Floats, spread: Floats) -> Floats:
        """In float64 whatever comes in, so that rounding cannot lift a rough cost."""
        cost = np.square(round_trips, dtype=np.float64)
        cost += np.square(2 * spread)[:, None]
        return np.multiply(np.sqrt(cost, out=cost), self._legs / 2, out=cost)
