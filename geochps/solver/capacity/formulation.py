"""The model, for x(i, j) the share of point i that site j serves, and y(j) = 1 if j is open:

    minimise    sum f(j) y(j) + sum (w(i) (d(i, j) + s(j)) + l(i) h(j)) x(i, j)
    subject to  sum over j of x(i, j) = 1
                sum over i of l(i) x(i, j) <= Q(j) y(j)
                x(i, j) <= y(j), and 0 past the longest trip
                the `Limits` on how many y are 1, and one at most on each plot
                the weight that is served from out of reach <= the promise's allowance

x is 0 or 1 unless points may be split. Drezner's cap does not hold, since a full existing site
must pass demand on, so the existing sites are sites like the others that are kept open.

Where demand may go unserved, one more kept site takes it at a cost. Coverage is that, with trips
that cost nothing within reach and a cost of w(i) for being left out.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geochps.arrays import Bools, Floats, Ints, first_equal_row
from geochps.jit import kernel
from geochps.solver.capacity.cost_table import (
    FIT,
    KEPT,
    NO_PROMISE,
    CostTable,
    Limits,
    Nearness,
    Promise,
    nearness,
    plots_of,
)
from geochps.solver.model.budget import Budget
from geochps.solver.model.cost_sources import Costs, cost_matrix

NOWHERE = -1  # the place of the site that stands for being left unserved


class Points(NamedTuple):
    weight: Floats  # what a unit of trip costs
    load: Floats
    unserved_cost: Floats  # inf where it must be served


class SiteTerms(NamedTuple):
    place: Ints  # its number in the costs
    capacity: Floats
    site_cost: Floats
    supply_cost: Floats
    handling_cost: Floats
    kind: Ints
    plot: Ints  # or -1
    must_stay: Bools  # see Plots

    def take(self, sites: Ints) -> "SiteTerms":
        return SiteTerms._make(part[sites] for part in self)


class ServiceTerms(NamedTuple):
    """A promise that only so much weight is served from out of reach."""

    misses: Costs  # the share of each point's weight that is out of a site's reach
    weight: Floats
    allowance: float


def site_terms(
    place: Ints,
    capacity: Floats,
    site_cost: Floats,
    supply_cost: Floats,
    handling_cost: Floats,
    kind: Ints,
) -> SiteTerms:
    """For sites that have no alternatives."""
    alone = np.full(len(place), -1), np.zeros(len(place), np.bool_)
    return SiteTerms(place, capacity, site_cost, supply_cost, handling_cost, kind, *alone)


@kernel
def _trips_to_costs(
    trips: Floats, points: Points, sites: SiteTerms, whole: bool, dearest: Floats
) -> None:
    for site in range(len(trips)):
        row, room = trips[site], FIT * sites.capacity[site]
        room = room if whole or room == 0 else np.inf
        for point in range(len(row)):
            if sites.place[site] == NOWHERE:
                row[point] = points.unserved_cost[point]
            elif row[point] < np.inf and points.load[point] <= room:
                row[point] = points.weight[point] * (row[point] + sites.supply_cost[site])
                row[point] += points.load[point] * sites.handling_cost[site]
            else:
                row[point] = np.inf
            if dearest[point] < row[point] < np.inf:
                dearest[point] = row[point]


@dataclass(frozen=True, eq=False)
class Formulation:
    costs: Costs
    points: Points
    sites: SiteTerms
    limits: Limits
    reach: float  # the longest trip
    whole: bool  # False too where no capacity can bind, since no point is then split
    total: float = 0.0  # see CostTable
    service: ServiceTerms | None = None

    @cached_property
    def rows(self) -> tuple[Ints, Ints]:
        """The first site of each row of the table, and the row of each site."""
        sites, every = self.sites, np.arange(len(self.sites.place))
        if (sites.plot < 0).all():
            return every, every
        plot = np.where(sites.plot < 0, -1 - every, sites.plot)
        same = first_equal_row(np.column_stack([plot, sites.place, sites.supply_cost]))
        first, row = np.unique(same, return_inverse=True)
        return first, row

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.sites.place), len(self.points.load)

    @property
    def cells(self) -> int:
        """Of its table."""
        return len(self.rows[0]) * self.shape[1]

    @property
    def open_count(self) -> int:
        """About how many sites a plan has."""
        fewest, most = self.limits.fewest, self.limits.most
        return max(int(np.count_nonzero(self.sites.kind == KEPT)) + min(most, 2 * fewest + 8), 1)

    def with_sites(self, sites: Ints) -> "Formulation":
        return replace(self, sites=self.sites.take(sites))

    def fixed(self, sites: Ints) -> "Formulation":
        """Just these sites, all of them open."""
        kept = site_terms(*self.sites.take(sites)[:5], np.full(len(sites), KEPT, np.int8))
        return replace(self, sites=kept, limits=Limits(0, 0, 0, 0))

    def optional(
        self, unserved_cost: Floats, weight: Floats | None = None, total: float = 0.0
    ) -> "Formulation":
        """With a last site that stands for leaving a point unserved, at that cost."""
        nowhere = NOWHERE, np.inf, 0.0, 0.0, 0.0, KEPT, -1, False
        sites = SiteTerms._make(
            np.append(part, value).astype(part.dtype)
            for part, value in zip(self.sites, nowhere, strict=True)
        )
        points = Points(
            self.points.weight if weight is None else weight, self.points.load, unserved_cost
        )
        return replace(self, points=points, sites=sites, total=total)

    def aggregated(self, centre: Ints, group: Ints) -> "Formulation":
        """Each group of points as one, at its centre, and free to be split."""
        points = Points._make(np.bincount(group, part, len(centre)) for part in self.points)
        costs, service = self.costs.of_demand(centre), self.service
        if service:
            weight = np.bincount(group, service.weight, len(centre)).astype(np.float64)
            service = ServiceTerms(service.misses.of_demand(centre), weight, service.allowance)
        return replace(self, costs=costs, points=points, whole=False, service=service)

    def radius(self, most: Floats | None = None) -> Floats:
        """For `Costs.scan`: trips are wanted up to the reach, and below `most`."""
        edge = np.nextafter(self.reach, np.inf)
        return np.full(self.shape[1], edge) if most is None else np.minimum(most, edge)

    def trips(self, budget: Budget, most: Floats | None = None) -> Floats:
        """By [row, point]; inf past the radius."""
        places = self.sites.place[self.rows[0]]
        return cost_matrix(self.costs, places, self.radius(most), budget.check)

    def outside(self, sites: Ints, budget: Budget) -> Floats:
        """By [site, point]: the weight that it would serve from out of reach."""
        assert self.service
        everywhere, places = np.full(self.shape[1], np.inf), self.sites.place[sites]
        outside = cost_matrix(self.service.misses, places, everywhere, budget.check)
        outside[places == NOWHERE] = 1.0
        outside *= self.service.weight
        return outside

    def searchable(self, budget: Budget, most: Floats | None = None) -> tuple[CostTable, Nearness]:
        """The table, and the lists that guide a search on it."""
        near = nearness(trips := self.trips(budget, most), self.open_count, self.rows[1])
        return self.table(trips, budget), near

    def table(self, trips: Floats, budget: Budget) -> CostTable:
        """The table takes over the memory of `trips`."""
        sites, load, dearest, (first, row) = (
            self.sites,
            self.points.load,
            np.zeros(self.shape[1]),
            self.rows,
        )
        rows = sites.take(first)
        np.maximum.at(rows.capacity, row, sites.capacity)
        np.minimum.at(rows.handling_cost, row, sites.handling_cost)
        _trips_to_costs(trips, self.points, rows, self.whole, dearest)
        handling, promise = sites.handling_cost - rows.handling_cost[row], NO_PROMISE
        if service := self.service:
            outside, weight = self.outside(first, budget), float(service.weight.sum())
            promise = Promise(outside, service.allowance, weight)
            if self.whole or service.allowance < (FIT - 1) * weight:
                trips[outside > FIT * service.allowance] = np.inf
        most = dearest.sum() + sites.site_cost.sum() + handling.max(initial=0.0) * load.sum()
        return CostTable(
            *(trips, load, sites.capacity, sites.site_cost, sites.kind, self.limits),
            *(2 * float(most) or 1.0, self.total, row, handling),
            *(plots_of(sites.plot, sites.must_stay), promise),
        )
