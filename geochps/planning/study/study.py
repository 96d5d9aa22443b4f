"""Streets, demand and sites joined into the problem that the solver sees."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geochps.arrays import Bools, Floats, Ints
from geochps.network.land import Land
from geochps.network.routing.trip_costs import GraphCosts
from geochps.network.streets import Streets
from geochps.planning.request import Request
from geochps.planning.study.attaching import SnapLimit, moved_site_warnings, rows_text
from geochps.planning.study.candidates import attach_candidates, is_excluded, node_lonlat
from geochps.planning.study.centrelines import Centrelines, Projection, inner_points
from geochps.planning.study.demand import Demand, attach_demand, check_demand
from geochps.planning.study.loading import Inputs
from geochps.planning.study.site_terms import completed, kept_sites
from geochps.planning.study.sites import Sites, attach_sites
from geochps.planning.study.street_graph import MEASURES, StreetGraph
from geochps.planning.study.street_names import StreetNames
from geochps.planning.study.supply import Supply
from geochps.solver import Problem, Terms, nearest
from geochps.text.amounts import unit_warnings


class Assignment(NamedTuple):
    """For each of some points, the site that serves it (-1 for none) and the trip's cost."""

    site: Ints
    cost: Floats


class StreetPoints(NamedTuple):
    """Points that have no demand of their own, and the trips between them and any site."""

    segment: Ints
    fraction: Floats
    costs: GraphCosts


@dataclass(frozen=True, eq=False)
class Study:
    """What all plans of a job share. Whatever is derived here is worked out once."""

    request: Request
    inputs: Inputs
    streets: Streets  # split at every site and candidate
    demand: Demand
    existing: Sites
    proposed: Sites
    candidates: Sites  # with terms, they start with all of `proposed`
    supply_points: Sites
    kept: Bools  # the existing sites that never close
    warnings: dict[str, tuple[str, ...]]  # by weight column
    off_land: Sites | None = None  # the candidates that only `land` rules out

    @cached_property
    def problems(self) -> dict[str, Problem]:
        """By weight column. They share their routing."""
        first, *others = self.demand.layer.weights
        weights = self.demand.served_weights
        sites = self.existing.node, self.candidates.node
        problem = Problem(self.costs, weights(first), *sites, terms=self._terms())
        return {first: problem} | {name: problem.reweighted(weights(name)) for name in others}

    def _terms(self) -> Terms:
        request, demand = self.request, self.demand
        if not request.has_terms:
            return Terms()
        limits, money = request.capacity, request.money
        facilities = self.existing.followed_by(self.candidates)
        any_column = next(iter(demand.layer.weights))
        return Terms(
            capacity=facilities.capacity if limits.has_capacities else None,
            load=None if limits.load is None else demand.point_loads(any_column)[demand.served],
            split=limits.split,
            max_trip=None if request.max_trip is None else self.costs.widened(request.max_trip),
            supply_cost=(
                None if money.rate is None else money.rate * self.supply.trip(facilities.node)
            ),
            site_cost=facilities.site_cost if request.is_priced else None,
            unit_cost=money.trip_price(request.trips.cost),
            close=request.change.closures,
            keep=self.kept,
        )

    @cached_property
    def supply(self) -> Supply:
        return Supply(self.supply_points, self.graph)

    @cached_property
    def graph(self) -> StreetGraph:
        return StreetGraph(self.streets, MEASURES[self.request.trips.cost])

    @cached_property
    def costs(self) -> GraphCosts:
        return self.costs_along(self.demand.segment, self.demand.fraction)

    def costs_along(self, segment: Ints, fraction: Floats) -> GraphCosts:
        """Trips between sites and any other points on the streets."""
        return self.graph.costs(segment, fraction, self.request.trips.direction)

    def street_points(self, segment: Ints, fraction: Floats) -> StreetPoints:
        return StreetPoints(segment, fraction, self.costs_along(segment, fraction))

    @cached_property
    def street_middles(self) -> StreetPoints:
        count = len(self.streets.tail)
        return self.street_points(np.arange(count), np.full(count, 0.5))

    @cached_property
    def streets_by_nearest_existing(self) -> Assignment:
        return nearest_sites(self.street_middles.costs, self.existing.node)

    @cached_property
    def projection(self) -> Projection:
        return Projection(self.streets)

    @cached_property
    def centrelines(self) -> Centrelines:
        return Centrelines(self.streets)

    @cached_property
    def street_names(self) -> StreetNames:
        return StreetNames(self.streets)


def nearest_sites(costs: GraphCosts, sites: Ints) -> Assignment:
    found = nearest(costs, sites)
    return Assignment(found.site, np.where(found.site < 0, np.nan, found.cost))


def build_study(request: Request, inputs: Inputs) -> Study:
    limit = SnapLimit(request.weighing.max_snap_m, request.showing.shown("m"))
    streets, existing = attach_sites(inputs.existing, inputs.streets, limit)
    kept, keep_warnings = kept_sites(existing, request.change)
    land = Land(streets, request.land.kinds) if request.land.kinds else None
    streets, candidates, off_land, warnings = attach_candidates(
        inputs.candidates, inputs.exclude, land, streets, existing.node, limit
    )
    for layer in (inputs.existing, inputs.proposed, inputs.supply):
        warnings += moved_site_warnings(layer, inputs.streets, limit)
    streets, proposed = attach_sites(inputs.proposed, streets, limit)
    streets, supply = attach_sites(inputs.supply, streets, limit)
    of_new_sites = request.capacity.new_site_capacity, request.money.new_site_cost
    existing = completed(existing)
    candidates, proposed = (completed(sites, *of_new_sites) for sites in (candidates, proposed))
    if off_land is not None:
        off_land = off_land.take(np.flatnonzero(~off_land.repeats(proposed.node)))
        off_land = completed(off_land, *of_new_sites)
    if len(proposed):
        is_repeat = proposed.repeats(existing.node) & (not request.capacity.has_capacities)
        warnings += _proposal_warnings(inputs, streets, proposed, is_repeat, land)
        # The best plan may use the proposed places too, so it is never the worse of the two.
        candidates = proposed.followed_by(candidates)
        is_distinct = ~candidates.repeats(existing.node)
        is_distinct[: len(proposed)] |= request.has_terms  # Each may bring room, and costs rent.
        candidates = candidates.take(np.flatnonzero(is_distinct))
    warnings += keep_warnings + unit_warnings(request.trips.within, request.trips.cost, "`within`")
    demand = attach_demand(request.weighing, inputs.demand, inputs.streets, streets)
    by_column = {
        column: (
            *inputs.warnings,
            *warnings,
            *check_demand(request.weighing, demand, column, streets, limit),
        )
        for column in inputs.demand.weights
    }
    return Study(
        request,
        inputs,
        streets,
        demand,
        existing,
        proposed,
        candidates,
        supply,
        kept,
        by_column,
        off_land,
    )


def _proposal_warnings(
    inputs: Inputs, streets: Streets, proposed: Sites, is_repeat: Bools, land: Land | None
) -> list[str]:
    layer, exclude = inputs.proposed, inputs.exclude
    assert layer is not None
    warnings = []
    repeated = np.flatnonzero(is_repeat)
    if len(repeated):
        warnings.append(
            f"{layer.label}: {rows_text(layer, repeated)} would meet the streets at the same "
            "point as an existing site or an earlier row, and so add nothing."
        )
    barred = np.flatnonzero(is_excluded(exclude, node_lonlat(streets, proposed.node)))
    if exclude is not None and len(barred):
        warnings.append(
            f"{layer.label}: {exclude.label} excludes {rows_text(layer, barred)}, "
            "scored here all the same."
        )
    if land is not None:
        whereabouts = inner_points(layer.geometry.to_numpy()), node_lonlat(streets, proposed.node)
        if len(astray := np.flatnonzero(~np.logical_or(*map(land.is_beside, whereabouts)))):
            warnings.append(
                f"{layer.label}: there is no {land.name} land at {rows_text(layer, astray)}, "
                "scored here all the same."
            )
    return warnings
