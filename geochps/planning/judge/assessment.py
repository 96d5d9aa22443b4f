"""Any set of sites, judged: who serves whom, at what cost, and what each site is worth."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geochps.arrays import Bools, Floats, Ints
from geochps.planning.judge.service import SHARE_ROUNDING, Service, Shortfall, loss_without, serve
from geochps.planning.study.routing import Metric, nearest_sites
from geochps.planning.study.sites import Sites, letters
from geochps.planning.study.street_graph import Measure
from geochps.planning.terms.prices import Price
from geochps.planning.terms.question import Question
from geochps.planning.terms.sizing import at_sizes
from geochps.solver import Allocation, Budget, SiteWorth, site_worth

if TYPE_CHECKING:
    from geochps.planning.tours.days import RoutedDays

_SAME_SCORE = 1e-7
_ROUNDING = 1e-6  # of a trip, which may have been added up in two orders
_TOO_SMALL = 0.01  # metres or seconds: so little farther is no detour


class Money(NamedTuple):
    sites: float
    trips: float
    supply: float
    handling: float
    one_off: float
    annuity: float  # the present value of 1 a year

    @property
    def running(self) -> float:
        return self.sites + self.trips + self.supply + self.handling

    @property
    def one_off_yearly(self) -> float:
        return self.one_off / self.annuity

    @property
    def total(self) -> float:
        return self.running + self.one_off_yearly


class Driving(NamedTuple):
    """Of each line, over all the delivery days. The seconds include the stops."""

    metres: Floats
    seconds: Floats


@dataclass(frozen=True, eq=False)
class Assessment:
    """A *site* is a position in `sites`: the existing ones, closed or not, and then the new."""

    question: Question
    facilities: Ints  # each site's, in the question
    is_open: Bools
    size: Ints  # each site's, among the question's sizes, or -1
    lines: Allocation  # whose facilities are sites, and whose costs are the shown trips
    worth: SiteWorth  # of the new sites
    shortfall: Shortfall | None  # what these sites cannot serve within the limits
    ignores_limits: bool  # whether `lines` serve that too
    routed: dict[Metric, Floats] = field(default_factory=dict)  # the trips of `lines`
    days: "RoutedDays | None" = None

    @cached_property
    def sites(self) -> Sites:
        """With the capacity and prices of their sizes. An annex has its own, but for handling."""
        sites, sizes = self.question.facilities.take(self.facilities), self.question.sizes
        sites = at_sizes(sites, self.size, sizes) if sizes else sites
        handling = sites.amount("handling_cost")
        handling = np.where(self.host < 0, handling, handling[self.host])
        return replace(sites, amounts=sites.amounts.assign(handling_cost=handling))

    @property
    def size_names(self) -> NDArray[np.object_]:
        """By site, and None for one that has no size."""
        sizes = self.question.sizes
        return np.array([*(sizes.names if sizes else ()), None], dtype=object)[self.size]

    @property
    def host(self) -> Ints:
        """By site: the existing site that it enlarges, and which has its lines, or -1."""
        return self.question.host[self.facilities]

    @cached_property
    def added_capacity(self) -> Floats:
        """By site: that of its annex."""
        annexes = np.flatnonzero(self.host >= 0)
        added = self.sites.amount("capacity")[annexes]
        return np.bincount(self.host[annexes], added, len(self.sites)).astype(float)

    @property
    def capacity(self) -> Floats:
        """Of each whole site, with its annex, and whatever `max_fill` leaves empty."""
        return self.sites.amount("capacity") + self.added_capacity

    @property
    def nodes(self) -> Ints:
        return self.sites.node

    @cached_property
    def is_new(self) -> Bools:
        return np.arange(len(self.sites)) >= len(self.question.existing)

    @cached_property
    def labels(self) -> NDArray[np.object_]:
        """One for each site, then "", which a site of -1 picks."""
        existing = map(letters, range(len(self.question.existing)))
        return np.array([*existing, *map(str, range(1, self.is_new.sum() + 1)), ""], dtype=object)

    @property
    def closed(self) -> list[str]:
        return self.labels[:-1][~self.is_open].tolist()

    @property
    def open_facilities(self) -> Ints:
        return np.sort(self.facilities[self.is_open])

    @property
    def open_sizes(self) -> Ints:
        """Beside `open_facilities`."""
        return self.size[self.is_open][np.argsort(self.facilities[self.is_open])]

    @property
    def changes_sites(self) -> bool:
        return bool(self.is_new.any() or self.closed)

    @cached_property
    def carried(self) -> Floats:
        """The weight of each line."""
        return self.question.weights[self.lines.point] * self.lines.share

    def by_site(self, amounts: Floats) -> Floats:
        """The sum over each site's lines."""
        return np.bincount(self.lines.facility, amounts, len(self.sites)).astype(float)

    @cached_property
    def demand(self) -> Floats:
        return self.by_site(self.carried)

    @cached_property
    def load(self) -> Floats:
        return self.by_site(self.question.loads[self.lines.point] * self.lines.share)

    @cached_property
    def unassigned(self) -> Floats:
        """By point, the weight that no site takes."""
        weights = self.question.weights
        assigned = np.bincount(self.lines.point, self.lines.share, len(weights))
        return weights * np.where(assigned > 1 - 1e-9, 0.0, 1 - assigned)

    def trips(self, metric: Metric) -> Floats:
        """Each line's, by the best route in that metric."""
        if metric not in self.routed:
            self.routed[metric] = self._routed(self.lines.point, self.lines.facility, metric)
        return self.routed[metric]

    def _routed(self, point: Ints, site: Ints, metric: Metric) -> Floats:
        demand, graph = self.question.demand, self.question.study.routing.graph(metric.measure)
        places = demand.segment[point], demand.fraction[point]
        return graph.trips(*places, self.nodes[site], metric.direction)

    def _driving(self, measure: Measure) -> Driving:
        question, (point, site, _, _) = self.question, self.lines
        assert question.estimate
        places = question.demand.segment[point], question.demand.fraction[point]
        graph = question.study.routing.graph(measure)
        there_and_back = graph.metres_and_seconds(*places, self.nodes[site], "round-trip")
        metres, seconds = question.estimate.driving(point, *there_and_back, measure)
        return Driving(self.carried * metres, self.carried * seconds)

    @cached_property
    def driving(self) -> Driving | None:
        """The estimate of the tours."""
        return self._driving(self.question.tour_measure) if self.question.estimate else None

    @property
    def vehicles(self) -> Ints:
        """By site, on its busiest routed day. With no shift, each tour takes a vehicle."""
        assert self.days
        most_tours = np.max([[len(tours) for tours in day] for day in self.days.by_day], axis=0)
        return most_tours if self.days.vehicles is None else self.days.vehicles

    def _travel_of_lines(self, measure: Measure) -> Floats:
        question = self.question
        if not self.driving:
            return self.carried * self.trips(Metric(measure, question.shown.direction))
        driving = self.driving if measure == question.tour_measure else self._driving(measure)
        return measure.of(*driving)

    def _travel(self, measure: Measure) -> float:
        return float(self._travel_of_lines(measure).sum())

    def supply_cost(self, price: Price) -> float:
        return float(self.demand @ self.question.supplied(price, self.nodes))

    @cached_property
    def money_by_site(self) -> dict[str, Floats]:
        """By each kind of `Money`."""
        question, amount, price = self.question, self.sites.amount, self.question.price
        return {
            "sites": amount("site_cost") * self.is_open,
            "trips": price.rate * self.by_site(self._travel_of_lines(price.measure)),
            "supply": self.demand * question.supplied(question.supply_price, self.nodes),
            "handling": amount("handling_cost") * self.load,
            "one_off": amount("opening_cost") + amount("closing_cost") * ~self.is_open,
        }

    @cached_property
    def money(self) -> Money | None:
        if not self.question.request.has_prices:
            return None
        sums = {kind: float(amounts.sum()) for kind, amounts in self.money_by_site.items()}
        return Money(**sums, annuity=self.question.request.money.annuity)

    @cached_property
    def objective(self) -> float:
        question, counted = self.question, self.carried > 0
        if question.goal.priced and self.money:
            return self.money.total
        if question.is_toured:
            travel = self._travel(question.steering.measure)
        else:
            trips = self.trips(question.steering)
            travel = question.goal.score(self.carried[counted], trips[counted])
        return travel + self.supply_cost(question.supply_term)

    @cached_property
    def is_outside(self) -> Bools:
        """The lines that are longer than the reach, if there is one."""
        question = self.question
        if (reach := question.widened(question.request.trips.reach)) is None:
            return np.zeros(len(self.lines.point), dtype=bool)
        return ~(self.trips(question.of_reach) <= reach * (1 + 1e-13))

    @property
    def share_within(self) -> float | None:
        """Demand that no site takes is out of reach."""
        if self.question.request.trips.reach is None:
            return None
        return float(self.carried[~self.is_outside].sum() / self.question.weights.sum())

    @property
    def keeps_promise(self) -> bool:
        promised = self.question.request.service
        return promised is None or (self.share_within or 0.0) >= promised - SHARE_ROUNDING

    @property
    def keeps_limits(self) -> bool:
        question = self.question
        is_asked = (question.weights + question.loads)[self.lines.point] > 0
        for _, metric, longest in question.limits:
            if (self.trips(metric)[is_asked] > longest * (1 + 1e-9)).any():
                return False
        room = question.request.max_fill * self.capacity
        return self.keeps_promise and not (self.load > room * (1 + 1e-8)).any()

    @property
    def _has_allowed_sites(self) -> bool:
        """One offer at a place, an annex only at a site that stays, and a size where it is due."""
        question, annexes = self.question, np.flatnonzero(self.host >= 0)
        plots = question.plot[self.facilities[self.is_new]]
        return bool(
            len(set(plots[plots >= 0])) == (plots >= 0).sum()
            and self.is_open[self.host[annexes]].all()
            and not np.isin(self.lines.facility, annexes).any()
            and np.array_equal(self.size >= 0, question.sized[self.facilities])
        )

    @property
    def has_required(self) -> bool:
        return bool(self.question.required[self.facilities].sum() == self.question.required.sum())

    def audit(self, claimed: float) -> None:
        """The solver has checked its arrays. This checks that they were the user's question."""
        claimed += self.question.constant(self.question.weights - self.unassigned)
        is_same = math.isclose(self.objective, claimed, rel_tol=_SAME_SCORE, abs_tol=1e-9)
        if not (is_same and self.keeps_limits and self._has_allowed_sites):
            raise AssertionError(f"A plan of {claimed!r} is judged {self.objective!r}, or amiss.")

    def as_read(self, objective: float) -> float:
        """A value of the objective, or a change in it, as the figure that people know it by."""
        question = self.question
        weights = question.weights if question.goal.needs_reach else self.carried
        total = 1.0 if question.is_toured else float(weights.sum())
        return question.goal.figure(objective, total or 1.0)

    @cached_property
    def nearest(self) -> Ints:
        """For each line, the nearest open site as the objective sees it. Its own wins a tie."""
        question, lines, sites = self.question, self.lines, np.flatnonzero(self.is_open)
        if not len(lines.point):
            return lines.facility
        costs = question.study.routing.costs(question.steering)
        site, cost = nearest_sites(costs, self.nodes[sites])
        is_nearer = cost[lines.point] < self.trips(question.steering) * (1 - _ROUNDING) - _TOO_SMALL
        return np.where(is_nearer, sites[site[lines.point]], lines.facility)

    @cached_property
    def detours(self) -> Floats:
        """How much longer each line's trip is than that of the nearest open site."""
        question, (point, site, _, cost) = self.question, self.lines
        detours, costs = np.zeros(len(point)), question.study.routing.costs(question.shown)
        for nearest in np.unique(self.nearest[self.nearest != site]):
            passed = np.flatnonzero((self.nearest == nearest) & (site != nearest))
            shortest = nearest_sites(costs, self.nodes[[nearest]]).cost[point[passed]]
            detours[passed] = np.maximum(cost[passed] - shortest, 0.0)
        return detours

    def with_lines(self, point: Ints, site: Ints, share: Floats) -> "Assessment":
        """The same sites with this allocation, whatever the limits."""
        lines = Allocation(point, site, share, self._routed(point, site, self.question.shown))
        return replace(self, lines=lines, routed={self.question.shown: lines.cost})


def assess(
    question: Question,
    sites: Ints | Service,
    budget: Budget,
    sizes: Ints | None = None,
    *,
    weighs_sites: bool = True,
) -> Assessment:
    """Judge these facilities, held at the `sizes` beside them if those are given.

    A search's plan comes with its flows, and its score is checked.
    """
    none = np.empty(0, np.intp)
    worth = SiteWorth(none, np.empty(0), np.empty(0), [])
    if not len(sites):
        lines = Allocation.whole(none, np.empty(0))
        return Assessment(question, none, none > 0, none, lines, worth, None, False)
    service = sites if isinstance(sites, Service) else serve(question, sites, budget, sizes)
    solution, shortfall, ignores_limits = service
    assert solution.allocation is not None
    opened, size = np.array(solution.facilities, np.intp), np.full(len(question.facilities), -1)
    size[opened] = solution.facility_sizes or -1
    if solution.sites and not weighs_sites:
        new = opened[opened >= len(question.existing)]
        worth = worth._replace(facilities=new, losses=np.full(len(new), np.nan))
    elif solution.sites:
        worth = site_worth(question.problem, question.search(), solution, budget)
        worth = worth._replace(objectives=worth.objectives + question.constant(question.weights))
        for k in np.flatnonzero(question.host[worth.facilities] >= 0):
            worth.losses[k] = loss_without(question, solution, worth.facilities[k], budget)
    listed = np.concatenate([question.existing, worth.facilities])
    position = np.full(len(question.facilities), -1)
    position[listed] = np.arange(len(listed))
    lines = solution.allocation._replace(facility=position[solution.allocation.facility])
    is_open = np.isin(listed, solution.facilities)
    routed = {} if question.is_toured else {question.steering: lines.cost}
    plan = Assessment(
        question, listed, is_open, size[listed], lines, worth, shortfall, ignores_limits, routed
    )
    plan = replace(plan, lines=lines._replace(cost=plan.trips(question.shown)))
    if not ignores_limits:
        plan.audit(solution.objective)
    return plan


def as_served(best: Assessment, site_of_point: Ints) -> Assessment:
    """Today's sites as they really serve. A point with no site of its own goes as is `best`."""
    lines, named = best.lines, np.flatnonzero(site_of_point >= 0)
    is_blank = site_of_point[lines.point] < 0
    point = np.append(named, lines.point[is_blank])
    site = np.append(site_of_point[named], lines.facility[is_blank])
    share, order = np.append(np.ones(len(named)), lines.share[is_blank]), np.argsort(point)
    return replace(best.with_lines(point[order], site[order], share[order]), ignores_limits=False)
