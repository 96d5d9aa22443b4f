"""A study under one column of weights and its request's terms: what the solver is asked."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geochps.arrays import Bools, Floats, Ints
from geochps.errors import InputError
from geochps.planning.request import Request
from geochps.planning.study.routing import Metric
from geochps.planning.study.sites import Sites
from geochps.planning.study.street_graph import MEASURES, StreetGraph
from geochps.planning.study.study import Study
from geochps.planning.study.supply import Supply
from geochps.planning.terms.site_terms import check_terms, completed, kept_sites
from geochps.solver import NoPlanError, Problem, Search, Terms
from geochps.solver.objectives.median import Median


@dataclass(frozen=True, eq=False)
class Question:
    study: Study
    column: str

    @property
    def request(self) -> Request:
        return self.study.request

    @property
    def existing(self) -> Ints:
        """Among the `facilities`."""
        return np.arange(len(self.study.existing))

    @cached_property
    def facilities(self) -> Sites:
        """The existing sites and then the candidates, each with its capacity and prices."""
        existing = completed(self.study.existing, self.request, is_new=False)
        return existing.followed_by(completed(self.study.candidates, self.request, is_new=True))

    @cached_property
    def weights(self) -> Floats:
        """Of the points that are on the streets."""
        return self.study.demand.served_weights(self.column)

    @cached_property
    def loads(self) -> Floats:
        return self.study.demand.point_loads(self.column)[self.study.demand.served]

    @property
    def unserved_weight(self) -> float:
        return float(self.study.demand.unserved_weights(self.column).sum())

    @cached_property
    def kept(self) -> Bools:
        """The existing sites that never close."""
        return kept_sites(self.study.existing, self.request.change)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        inputs = self.study.inputs
        of_terms = check_terms(self.request, inputs.layers, builds=inputs.builds)
        return (*self.study.warnings[self.column], *of_terms)

    @property
    def shown(self) -> Metric:
        """Of the trips that people read."""
        return Metric(MEASURES[self.request.trips.cost], self.request.trips.direction)

    @property
    def graph(self) -> StreetGraph:
        return self.study.routing.graph(self.shown.measure)

    @property
    def supply(self) -> Supply:
        return self.study.routing.supply(self.shown.measure)

    def widened(self, limit: float | None) -> float | None:
        """So that a trip of just the limit is within it, however its sum is rounded."""
        return None if limit is None else self.study.routing.costs(self.shown).widened(limit)

    def search(self, seed: int | None = None) -> Search:
        search = self.request.search(self.request.searching.seeds[0] if seed is None else seed)
        return replace(search, within=self.widened(search.within))

    @cached_property
    def goal(self) -> Median:
        return self.search().goal

    @cached_property
    def problem(self) -> Problem:
        study, request, sites = self.study, self.request, self.facilities
        limits, money = request.capacity, request.money
        terms = Terms(
            capacity=sites.amount("capacity") if limits.has_capacities else None,
            load=None if limits.load is None else self.loads,
            split=limits.split,
            max_trip=self.widened(request.max_trip),
            supply_cost=None if money.rate is None else money.rate * self.supply.trip(sites.node),
            site_cost=sites.amount("site_cost") if request.is_priced else None,
            unit_cost=money.trip_price(request.trips.cost),
            close=request.change.closures,
            keep=self.kept,
        )
        nodes = study.existing.node, study.candidates.node
        plain = Problem(study.routing.costs(self.shown), self.weights, *nodes)
        routed = study.problems.setdefault((self.shown, len(sites)), plain)
        return replace(routed, weights=self.weights, terms=terms)

    def naming_rows(self, error: NoPlanError) -> InputError:
        points = np.asarray(error.points, np.intp)
        return error.naming(self.study.demand.rows_of(points)) if len(points) else error
