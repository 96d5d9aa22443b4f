"""Who serves whom."""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Bools, Floats, Ints


class Allocation(NamedTuple):
    """A line for each demand point and facility that serves it, in order of the points.

    A *facility* is a position in `Problem.facilities`: the existing sites, then the candidates.
    A point that nothing serves has no line.
    """

    point: Ints
    facility: Ints
    share: Floats  # of the point; its lines sum to 1
    cost: Floats  # of the trip

    def take(self, lines: Bools | Ints) -> "Allocation":
        return Allocation._make(part[lines] for part in self)

    @classmethod
    def whole(cls, facility: Ints, cost: Floats) -> "Allocation":
        """Each point goes whole to its one facility, unless its cost is inf."""
        point = np.flatnonzero(np.isfinite(cost))
        return cls(point, facility[point], np.ones(len(point)), cost[point])
