"""A study under one column of weights and its request's terms: what the solver is asked."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from geochps.arrays import Bools, Floats, Ints
from geochps.inputs.size_table import SizeTable
from geochps.planning.request import Request
from geochps.planning.study.demand import Demand
from geochps.planning.study.routing import Metric
from geochps.planning.study.sites import Sites
from geochps.planning.study.street_graph import MEASURES, Measure, StreetGraph
from geochps.planning.study.study import Study
from geochps.planning.study.supply import Supply
from geochps.planning.terms.limits import Limit, shift_limits
from geochps.planning.terms.offers import offer_warnings
from geochps.planning.terms.own_books import customers
from geochps.planning.terms.prices import Price, currency_of, odd_prices
from geochps.planning.terms.site_terms import check_terms, completed, kept_sites
from geochps.planning.terms.sizing import before_sizing, takes_size
from geochps.solver import Problem, Search, Terms
from geochps.solver.combined_costs import LimitedCosts
from geochps.solver.model.cost_sources import Costs
from geochps.solver.model.terms import Sizes
from geochps.solver.objectives.median import Median

if TYPE_CHECKING:
    from geochps.planning.tours.estimate import TourEstimate


@dataclass(frozen=True, eq=False)
class Question:
    study: Study
    column: str

    @property
    def request(self) -> Request:
        return self.study.request

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        inputs = self.study.inputs
        of_terms = check_terms(self.request, inputs.layers, self.sizes, builds=inputs.builds)
        of_terms += self.study.required.warnings
        if listed := inputs.layers.get("candidates"):
            study = self.study
            of_terms += offer_warnings(study.offers, study.existing, study.plots, listed)
        of_money = *odd_prices(self.request), *self._currency[1]
        return (*self.study.warnings[self.column], *of_terms, *of_money)

    def has_any(self, *options: str) -> bool:
        """As the request's, but the sizes may have such an amount too."""
        of_sizes = self.sizes.amounts if self.sizes else ()
        return self.request.has_any(*options) or any(name in of_sizes for name in options)

    def search(self, seed: int | None = None) -> Search:
        search = self.request.search(self.request.searching.seeds[0] if seed is None else seed)
        return replace(search, within=self.widened(search.within))

    @cached_property
    def goal(self) -> Median:
        return self.search().goal

    # The sites.

    @property
    def existing(self) -> Ints:
        """Among the `facilities`."""
        return np.arange(len(self.study.existing))

    @cached_property
    def facilities(self) -> Sites:
        """The existing sites and then the candidates, each with its capacity and prices.

        One that takes a size has the largest capacity, and none of a size's prices yet.
        """
        new = self.study.candidates
        new = before_sizing(new, self.sizes) if self.sizes else new
        existing = completed(self.study.existing, self.request, "existing")
        return existing.followed_by(completed(new, self.request, "new"))

    @property
    def sizes(self) -> SizeTable | None:
        return self.study.inputs.sizes

    @cached_property
    def sized(self) -> Bools:
        """The facilities that take one of the sizes."""
        new = takes_size(self.study.candidates) & bool(self.sizes)
        return np.append(np.zeros(len(self.existing), dtype=bool), new)

    @property
    def plot(self) -> Ints:
        """By facility: the same for those at one place, or -1."""
        return self.study.offers.plot

    @cached_property
    def host(self) -> Ints:
        """By facility: the existing site that it would enlarge, or -1."""
        q = len(self.existing)
        return np.where((self.plot < q) & (np.arange(len(self.plot)) >= q), self.plot, -1)

    @property
    def required(self) -> Bools:
        """By facility."""
        return self.study.offers.required

    @cached_property
    def kept(self) -> Bools:
        """The existing sites that may not close."""
        return kept_sites(self.study.existing, self.request.change)

    # The demand.

    @cached_property
    def demand(self) -> Demand:
        return self.study.demand.scaled(self.request.weighing.scale_demand)

    @cached_property
    def weights(self) -> Floats:
        """Of the points that are on the streets."""
        return self.demand.served_weights(self.column)

    @cached_property
    def loads(self) -> Floats:
        return self.demand.point_loads(self.column)[self.demand.served]

    @property
    def unserved_weight(self) -> float:
        return float(self.demand.unserved_weights(self.column).sum())

    # The trips. Each use has its own metric, and its own best routes.

    def _metric(self, kind: str) -> Metric:
        return Metric(MEASURES[kind], self.request.trips.direction)

    @property
    def shown(self) -> Metric:
        """Of the trips that people read."""
        return self._metric(self.request.trips.cost)

    @property
    def of_reach(self) -> Metric:
        return self._metric(self.request.trips.kind_of(self.request.trips.within))

    @property
    def of_limit(self) -> Metric:
        return self._metric(self.request.trips.kind_of(self.request.capacity.max_trip))

    @cached_property
    def limits(self) -> list[Limit]:
        longest = self.widened(self.request.max_trip)
        asked = [] if longest is None else [Limit("max_trip", self.of_limit, longest)]
        return asked + shift_limits(self.study)

    @cached_property
    def steering(self) -> Metric:
        """Of the trips that the objective counts."""
        if self.goal.needs_reach:
            return self.of_reach
        measure = self.price.measure if self.goal.priced else self.shown.measure
        return Metric(measure, "round-trip" if self.is_toured else self.shown.direction)

    @property
    def graph(self) -> StreetGraph:
        return self.study.routing.graph(self.shown.measure)

    @property
    def supply(self) -> Supply:
        return self.study.routing.supply(self.shown.measure)

    def widened(self, limit: float | None) -> float | None:
        """So that a trip of just the limit is within it, however its sum is rounded."""
        return None if limit is None else self.study.routing.costs(self.shown).widened(limit)

    @cached_property
    def estimate(self) -> "TourEstimate | None":
        tours = self.request.touring.tours
        if tours is None:
            return None
        from geochps.planning.tours.estimate import TourEstimate

        known, key = self.study.estimates, (tours, self.column, self.request.weighing.scale_demand)
        if key not in known:
            known[key] = TourEstimate.of(tours, self.study.streets, self.demand, self.weights)
        return known[key]

    @property
    def is_toured(self) -> bool:
        """Whether the objective counts tours. The center and coverage only report them."""
        goal = self.goal
        return self.request.has_any("stops_per_tour") and goal.is_sum and not goal.needs_reach

    @property
    def tour_measure(self) -> Measure:
        """By whose best routes the tours' distance and hours are counted."""
        return self.steering.measure if self.is_toured else self.price.measure

    # The money.

    @cached_property
    def price(self) -> Price:
        """Of a vehicle, or with no tours of a unit of weight."""
        return Price.of(self.request, self.request.trip_price_option)

    @cached_property
    def supply_price(self) -> Price:
        """Of a unit of weight."""
        if self.request.has_any("supply_cost"):
            return Price.of(self.request, "supply_cost")
        return self.price._replace(rate=self.price.rate * self._supply_share)

    @cached_property
    def supply_term(self) -> Price:
        """What the supply of a unit of weight adds to the trips that the objective counts."""
        measure = self.steering.measure
        if not self.request.has_any("supply_cost"):
            return Price(self._supply_share, measure)
        # A price by the other measure is converted at the streets' mean pace.
        streets = self.study.streets
        seconds = np.minimum(streets.forward_s, streets.backward_s)
        sums = streets.length_m[np.isfinite(seconds)].sum(), seconds[np.isfinite(seconds)].sum()
        ratio = (
            1.0
            if self.price.measure == measure
            else self.price.measure.of(*sums) / measure.of(*sums)
        )
        return self.supply_price._replace(
            rate=self.supply_price.rate / self.price.rate / float(ratio)
        )

    @property
    def _supply_share(self) -> float:
        """`supply_rate`, for a unit of weight's part of a vehicle."""
        part = self.estimate.legs_per_weight / 2 if self.estimate else 1.0
        return (self.request.money.rate or 0.0) * part

    def supplied(self, price: Price, nodes: Ints) -> Floats:
        """What it costs to bring a unit of weight to each node."""
        return price.rate * self.study.routing.supply(price.measure).trip(nodes)

    @property
    def currency(self) -> str:
        return self._currency[0]

    @cached_property
    def _currency(self) -> tuple[str, list[str]]:
        return currency_of(
            self.request, [*self.study.inputs.layers.values(), *filter(None, [self.sizes])]
        )

    # The solver's problem, whose objective lacks what no choice of sites changes.

    @cached_property
    def problem(self) -> Problem:
        study, request, sites = self.study, self.request, self.facilities
        costs = study.routing.costs(self.steering)
        site_cost = sites.amount("site_cost") + self._yearly("opening_cost")
        site_cost[self.existing] -= self._closing
        sizes, has_room, service = self._sizes, request.capacity.has_capacities, request.service
        is_handled = sites.amount("handling_cost").any() or (sizes and sizes.handling_cost.any())
        has_handling = self.goal.priced and is_handled
        # Otherwise a second site at one place adds nothing, and no plan has one.
        has_plots = (has_room or self.goal.priced) and (self.plot >= 0).any()
        is_other_reach = service and (self.is_toured or self.of_reach != self.steering)
        terms = Terms(
            capacity=request.max_fill * sites.amount("capacity") if has_room else None,
            load=self.loads if request.has_any("load") else None,
            split=request.capacity.split,
            max_trip=self.limits[0].longest if self.limits else None,
            limit_costs=self._limit_costs(),
            supply_cost=(
                self.supplied(self.supply_term, sites.node) if request.has_any("supply") else None
            ),
            site_cost=site_cost if self.goal.priced else None,
            handling_cost=sites.amount("handling_cost") if has_handling else None,
            unit_cost=self.price.rate,
            close=request.change.closures,
            keep=self.kept | self._stays,
            customer=customers(self.demand),
            sizes=sizes,
            sized=self.sized if sizes else None,
            plot=self.plot if has_plots else None,
            require=self.required if self.required.any() else None,
            service=service,
            within=self.widened(request.trips.reach) if service else None,
            within_costs=study.routing.costs(self.of_reach) if is_other_reach else None,
        )
        nodes = study.existing.node, study.candidates.node
        if self.estimate and self.is_toured:
            tours = self.estimate.costs(costs, self.steering.measure)
            return Problem(tours, self.weights, *nodes, terms)
        plain = Problem(costs, self.weights, *nodes)
        routed = study.problems.setdefault((self.steering, sites.node.tobytes()), plain)
        return replace(routed, weights=self.weights, terms=terms)

    @property
    def _sizes(self) -> Sizes | None:
        if not (self.sizes and self.sized.any()):
            return None
        amount, annuity = self.sizes.amount, self.request.money.annuity
        yearly = amount("site_cost") + amount("opening_cost") / annuity
        return Sizes(self.request.max_fill * amount("capacity"), yearly, amount("handling_cost"))

    def _limit_costs(self) -> Costs | None:
        """Those of the first limit, with no route past the others. None if they are the usual."""
        routing, metrics = self.study.routing, [limit.metric for limit in self.limits]
        if not metrics or (metrics == [self.steering] and not self.is_toured):
            return None
        costs: Costs = routing.costs(metrics[0])
        for _, metric, longest in self.limits[1:]:
            costs = LimitedCosts(costs, routing.costs(metric), longest)
        return costs

    def constant(self, weights: Floats) -> float:
        """What the problem's objective lacks, when this much of each point is served."""
        tours = self.estimate if self.is_toured else None
        fixed = float(weights @ tours.fixed(self.steering.measure)) if tours else 0.0
        return self.price.rate * fixed + float(self._closing.sum()) if self.goal.priced else fixed

    def _yearly(self, one_off: str) -> Floats:
        return self.facilities.amount(one_off) / self.request.money.annuity

    @cached_property
    def _stays(self) -> Bools:
        """The sites that cost more to close than to keep. To keep one never harms a plan."""
        rent, closing = self.facilities.amount("site_cost"), self._yearly("closing_cost")
        return ((closing > 0) & (closing >= rent) & self.goal.priced)[self.existing]

    @property
    def _closing(self) -> Floats:
        """The solver charges only open sites. So each pays this, and gets it back if it stays."""
        return self._yearly("closing_cost")[self.existing] * ~self._stays
