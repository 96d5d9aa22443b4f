"""Any set of sites, judged: who serves whom, at what cost, and what each site is worth."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geochps.arrays import Bools, Floats, Ints
from geochps.planning.judge.service import Service, Shortfall, serve
from geochps.planning.study.routing import Assignment, nearest_sites
from geochps.planning.study.sites import Sites, letters
from geochps.planning.terms.question import Question
from geochps.solver import Allocation, Budget, SiteWorth, site_worth

_SAME_SCORE = 1e-7
_ROUNDING = 1e-6  # of a trip, which may have been added up in two orders
_TOO_SMALL = 0.01  # metres or seconds: so little farther is no detour


class Money(NamedTuple):
    sites: float
    trips: float
    supply: float

    @property
    def total(self) -> float:
        return sum(self)


@dataclass(frozen=True, eq=False)
class Assessment:
    """A *site* is a position in `sites`: the existing ones, closed or not, and then the new."""

    question: Question
    facilities: Ints  # each site's, in the question
    is_open: Bools
    lines: Allocation  # whose facilities are sites
    worth: SiteWorth  # of the new sites
    shortfall: Shortfall | None  # what these sites cannot serve within the limits
    ignores_limits: bool  # whether `lines` serve that too

    @cached_property
    def sites(self) -> Sites:
        return self.question.facilities.take(self.facilities)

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

    @cached_property
    def supply_travel(self) -> float:
        return float(self.demand @ self.question.supply.trip(self.nodes))

    @cached_property
    def money(self) -> Money | None:
        request = self.question.request
        if not request.money.has_prices:
            return None
        price = request.money.trip_price(request.trips.cost)
        return Money(
            sites=float(self.sites.amount("site_cost")[self.is_open].sum()),
            trips=price * float(self.carried @ self.lines.cost),
            supply=price * (request.money.rate or 0.0) * self.supply_travel,
        )

    @cached_property
    def objective(self) -> float:
        goal, counted = self.question.goal, self.carried > 0
        if goal.priced and self.money:
            return self.money.total
        supply = (self.question.request.money.rate or 0.0) * self.supply_travel
        return goal.score(self.carried[counted], self.lines.cost[counted]) + supply

    @property
    def keeps_limits(self) -> bool:
        longest = self.question.problem.terms.max_trip
        is_too_far = longest is not None and (self.lines.cost > longest * (1 + 1e-9)).any()
        return not (is_too_far or (self.load > self.sites.amount("capacity") * (1 + 1e-8)).any())

    def audit(self, claimed: float) -> None:
        """The solver has checked its arrays. This checks that they were the user's question."""
        if not self.keeps_limits or not math.isclose(
            self.objective, claimed, rel_tol=_SAME_SCORE, abs_tol=1e-9
        ):
            raise AssertionError(f"A plan of {claimed!r} is judged {self.objective!r}, or amiss.")

    def as_read(self, objective: float) -> float:
        """A value of the objective, or a change in it, as the figure that people know it by."""
        question = self.question
        weights = question.weights if question.goal.needs_reach else self.carried
        return question.goal.figure(objective, float(weights.sum()) or 1.0)

    @cached_property
    def nearest(self) -> Assignment:
        """For each line, the nearest open site. Its own site wins a tie."""
        question, lines, sites = self.question, self.lines, np.flatnonzero(self.is_open)
        site, cost = nearest_sites(question.study.routing.costs(question.shown), self.nodes[sites])
        is_nearer = cost[lines.point] < lines.cost * (1 - _ROUNDING) - _TOO_SMALL
        site = np.where(is_nearer, sites[site[lines.point]], lines.facility)
        return Assignment(site, np.where(is_nearer, cost[lines.point], lines.cost))

    @property
    def detours(self) -> Floats:
        """How much longer each line's trip is than that of the nearest open site."""
        return self.lines.cost - self.nearest.cost


def assess(question: Question, sites: Ints | Service, budget: Budget) -> Assessment:
    """Judge these facilities. A search's plan comes with its flows, and its score is checked."""
    none = np.empty(0, np.intp)
    worth = SiteWorth(none, np.empty(0), np.empty(0), [])
    if not len(sites):
        lines = Allocation.whole(none, np.empty(0))
        return Assessment(question, none, none > 0, lines, worth, None, False)
    service = sites if isinstance(sites, Service) else serve(question, sites, budget)
    solution, shortfall, ignores_limits = service
    assert solution.allocation is not None
    if solution.sites:
        worth = site_worth(question.problem, question.search(), solution, budget)
    listed = np.concatenate([question.existing, worth.facilities])
    position = np.full(len(question.facilities), -1)
    position[listed] = np.arange(len(listed))
    lines = solution.allocation._replace(facility=position[solution.allocation.facility])
    is_open = np.isin(listed, solution.facilities)
    plan = Assessment(question, listed, is_open, lines, worth, shortfall, ignores_limits)
    if not ignores_limits:
        plan.audit(solution.objective)
    return plan
