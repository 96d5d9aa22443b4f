"""How an option stands, at the study's own figures or in a future."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geochps.arrays import Ints
from geochps.errors import InputError
from geochps.planning.judge.assessment import Assessment, as_served, assess
from geochps.planning.judge.service import Shortfall, serve
from geochps.planning.result import Result
from geochps.planning.terms.own_books import serving_sites
from geochps.planning.terms.question import Question
from geochps.planning.terms.sizing import held_at
from geochps.solver import Budget, Solution, allocate

_ROUNDING = 1e-8


class Standing(NamedTuple):
    """Where load does not fit, the plan is that of the load that does."""

    plan: Assessment
    doubt: float  # how much better its objective might be made; inf if that is not known
    shortfall: float = 0.0
    is_over: bool = False  # whether the books' own allocation breaks a limit
    lacks_headroom: bool = False  # whether the shortfall would fit, but for `max_fill`
    uses_headroom: bool = False  # whether it is served beyond `max_fill`, as only a future may

    @property
    def objective(self) -> float:
        return self.plan.objective

    @property
    def leaves_demand(self) -> bool:
        """Under coverage, to leave demand out is part of a plan, and already counts against it."""
        is_short = self.shortfall or self.is_over or self.plan.unassigned.any()
        return bool(self.is_over or (is_short and not self.plan.question.goal.needs_reach))

    @property
    def counts(self) -> bool:
        """What serves less, or worse, costs less. So only these are ranked."""
        return self.plan.keeps_promise and not self.leaves_demand


def standing_of(result: Result, own: Solution | None) -> Standing:
    """`own` is the solution that the plan came from, or None if it is the books'."""
    if own is None:
        return _as_served(result.plan)
    plan, bound = result.plan, result.proof.bound
    shortfall = result.reassigned.shortfall if result.falls_short else None
    if plan.question.goal.needs_reach:
        room = plan.question.request.max_fill * plan.sites.amount("capacity")[plan.is_open].sum()
        shortfall = Shortfall(max(float(plan.question.loads.sum() - room), 0.0))
    doubt = np.inf if bound is None else abs(plan.objective - bound)
    standing = Standing(plan, _doubt(own) if result.best else doubt)
    if shortfall is None:
        return standing
    return standing._replace(shortfall=shortfall.load, lacks_headroom=shortfall.term == "max_fill")


def in_future(plan: Assessment, question: Question, reassigns: bool, budget: Budget) -> Standing:
    """The same sites at the same sizes, with the demand shared out again if that is allowed."""
    standing = _allocated if reassigns else _with_books
    found = standing(plan, question, budget)
    if found.counts or not question.request.has_any("max_fill"):
        return found
    # Headroom is kept for just such a future.
    whole = standing(plan, replace(question, study=question.study.asked(max_fill=None)), budget)
    return whole._replace(uses_headroom=whole.counts)


def _moved(plan: Assessment, question: Question) -> Assessment:
    """The plan's sites in another question. Its lines hold only if the points are the same."""
    facilities = _same_sites(plan, question)
    is_routed = question.study.routing is plan.question.study.routing
    routed = dict(plan.routed) if is_routed else {}
    return replace(plan, question=question, facilities=facilities, routed=routed, days=None)


def _same_sites(plan: Assessment, question: Question) -> Ints:
    before, now = plan.question.facilities, question.facilities
    if np.array_equal(before.node, now.node) and np.array_equal(before.ids, now.ids):
        return plan.facilities
    facilities, first = plan.facilities.copy(), len(question.existing)
    for site in np.flatnonzero(plan.is_new):
        is_it = (now.node == plan.nodes[site]) & (now.ids == plan.sites.ids[site])
        if not is_it[first:].any():
            raise InputError(f"The site {plan.sites.ids[site]} is no candidate on these terms.")
        facilities[site] = first + is_it[first:].argmax()
    return facilities


def _allocated(plan: Assessment, question: Question, budget: Budget) -> Standing:
    held = _moved(plan, question)
    facilities, sizes = held.open_facilities, held.open_sizes
    solution, shortfall, ignores_limits = serve(question, facilities, budget, sizes)
    if ignores_limits and not (shortfall and shortfall.term):
        problem = held_at(question.problem, facilities, sizes)
        solution = allocate(problem, question.search(), facilities, budget)
    assert solution.allocation is not None
    point, facility, share, _ = solution.allocation
    site = np.full(len(question.facilities), -1)
    site[held.facilities] = np.arange(len(held.facilities))
    fresh = held.with_lines(point, site[facility], share)
    found = Standing(fresh, _doubt(solution), shortfall.load if shortfall else 0.0)
    assert fresh.keeps_limits or not found.counts
    # Whole points are packed by a search, and the plan's own was the longer one.
    if found.doubt and question.study.routing is plan.question.study.routing:
        old, sense = Standing(held, found.doubt), question.goal.sense
        gain = sense * (found.objective - old.objective)
        if old.counts and held.keeps_limits and (gain > 0 or not found.counts):
            return old._replace(doubt=max(found.doubt - gain, 0.0) if found.counts else np.inf)
    return found


def _with_books(plan: Assessment, question: Question, budget: Budget) -> Standing:
    named = serving_sites(question.demand, question.study.existing, lambda _: None)
    assert named is not None
    if question.study.routing is plan.question.study.routing and (named >= 0).all():
        return _as_served(_moved(plan, question))
    return _as_served(as_served(assess(question, question.existing, budget), named))


def _as_served(plan: Assessment) -> Standing:
    """The shortfall is the load that is too far from its site, or too much for it."""
    question, lines = plan.question, plan.lines
    load, is_near = question.loads[lines.point] * lines.share, np.ones(len(lines.point), np.bool_)
    for _, metric, longest in question.limits:
        is_near &= plan.trips(metric) <= longest * (1 + _ROUNDING)
    near = plan.by_site(load * is_near)
    short, short_if_full = (
        float(load[~is_near].sum() + np.maximum(near - fill * plan.capacity, 0.0).sum())
        for fill in (question.request.max_fill, 1.0)
    )
    rounding = _ROUNDING * load.sum()
    if short <= rounding and is_near[plan.carried > 0].all():
        return Standing(plan, 0.0)
    return Standing(plan, 0.0, short, True, lacks_headroom=short_if_full <= rounding < short)


def _doubt(solution: Solution) -> float:
    return np.inf if solution.bound is None else abs(solution.objective - solution.bound)
