"""Maximal covering: the most weight within reach. It is the median of costs that are 0 or 1."""

from __future__ import annotations

from typing import TYPE_CHECKING

from geochps.solver.objectives.median import Median

if TYPE_CHECKING:
    from geochps.arrays import Floats


class Coverage(Median):
    name, meaning = "coverage", "the most demand within reach"
    sense, needs_reach = -1, True
    terms = ("capacity", "close", "plots", "require")

    def score(self, weights: Floats, trips: Floats) -> float:
        return float(weights[trips <= (self.within or 0.0)].sum())

    def score_at(self, merit: float, total_weight: float) -> float:
        return total_weight - merit

    def priority(self, trips: Floats, weights: Floats) -> Floats:
        return (trips > (self.within or 0.0)) @ weights
