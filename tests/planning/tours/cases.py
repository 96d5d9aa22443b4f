"""Streets, demand and sites joined for the tours alone."""

from typing import NamedTuple

import numpy as np

from geochps.inputs.read_options import ReadOptions
from geochps.inputs.reader import read_layer
from geochps.network.snapping import split
from geochps.network.sources.opening import load_streets
from geochps.planning.option_groups.demand_options import DemandOptions
from geochps.planning.study.attaching import snap_places
from geochps.planning.study.demand import Demand, attach_demand
from geochps.planning.study.street_graph import DISTANCE, Measure, StreetGraph
from geochps.planning.tours.days import DayRouter
from geochps.planning.tours.estimate import TourEstimate
from geochps.solver import Allocation, nearest
from tests.planning.town import lonlat, table

MIXED = Measure(0.0009, 32 / 3600)


class Case(NamedTuple):
    graph: StreetGraph
    demand: Demand
    weights: np.ndarray
    nodes: np.ndarray

    @classmethod
    def of(cls, unsplit, rows, sites_lonlat, measure=DISTANCE, weight="people", **options):
        streets, nodes = split(unsplit, snap_places(unsplit, np.array(sites_lonlat)))
        layer = read_layer(rows, "demand", ReadOptions(), weight=[weight] if weight else [])
        demand = attach_demand(DemandOptions(**options), layer, unsplit, streets)
        weights = demand.served_weights(next(iter(layer.weights)))
        return cls(StreetGraph(streets, measure), demand, weights, nodes)

    @classmethod
    def in_town(cls, town, rows=None, sites=None, measure=DISTANCE, **options):
        rows = table(town.homes, people=town.people) if rows is None else rows
        places = [lonlat(*site) for site in sites or town.existing]
        return cls.of(load_streets(town.path, "drive"), rows, places, measure, **options)

    @property
    def round_trips(self):
        return self.graph.costs(self.demand.segment, self.demand.fraction, "round-trip")

    def network(self, count=None):
        """The first sites, each with the points that are nearest to it."""
        found = nearest(self.round_trips, self.nodes[:count])
        return self.nodes[:count], Allocation.whole(found.site, found.cost)

    def estimate(self, tours):
        return TourEstimate.of(tours, self.graph.streets, self.demand, self.weights)

    def estimated(self, tours, count=None):
        """The whole metres and seconds."""
        nodes, lines = self.network(count)
        place = self.demand.segment, self.demand.fraction
        trips = self.graph.metres_and_seconds(*place, nodes[lines.facility], "round-trip")
        driving = self.estimate(tours).driving(lines.point, *trips, self.graph.measure)
        return np.array(driving) @ self.weights

    def routed(self, tours, networks=None, days=1, seed=0):
        networks = networks or [self.network()]
        return DayRouter(tours, self.graph, self.demand, self.weights, days, seed).route(networks)
