"""Fixed-charge location: the least money, for the open sites and the trips together."""

from geochps.solver.objectives.median import Median


class Cost(Median):
    name, meaning = "cost", "the least money, for sites and trips"
    priced = True
    methods = ("hybrid",)

    def figure(self, value: float, total_weight: float) -> float:
        return value
