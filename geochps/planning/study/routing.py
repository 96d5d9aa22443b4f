"""A study's trips in each measure. Every question about the study shares what is routed here."""

from functools import cache
from typing import NamedTuple

import numpy as np

from geochps.arrays import Floats, Ints
from geochps.network.routing.trip_costs import GraphCosts
from geochps.network.streets import Streets
from geochps.planning.study.demand import Demand
from geochps.planning.study.sites import Sites
from geochps.planning.study.street_graph import Measure, StreetGraph
from geochps.planning.study.supply import Supply
from geochps.solver import nearest


class Metric(NamedTuple):
    """What a trip is measured by, and which way it runs."""

    measure: Measure
    direction: str


class Assignment(NamedTuple):
    """For each of some points, the site that serves it (-1 for none) and the trip's cost."""

    site: Ints
    cost: Floats


class Routing:
    def __init__(self, streets: Streets, demand: Demand, supply_points: Sites) -> None:
        count = len(streets.tail)
        self.middles = np.arange(count), np.full(count, 0.5)
        self.graph = cache(lambda measure: StreetGraph(streets, measure))
        self.supply = cache(lambda measure: Supply(supply_points, self.graph(measure)))
        self.costs = cache(lambda metric: self.to(demand.segment, demand.fraction, metric))

    def to(self, segment: Ints, fraction: Floats, metric: Metric) -> GraphCosts:
        """Trips between sites and any points on the streets."""
        return self.graph(metric.measure).costs(segment, fraction, metric.direction)


def nearest_sites(costs: GraphCosts, sites: Ints) -> Assignment:
    found = nearest(costs, sites)
    return Assignment(found.site, np.where(found.site < 0, np.nan, found.cost))
