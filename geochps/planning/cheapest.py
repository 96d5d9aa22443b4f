"""Plans that were chosen by their trips say little about money. This finds the cheapest one."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from geochps.errors import InputError
from geochps.planning.judge.assessment import Assessment, assess
from geochps.planning.judge.proof import Proof, proof_of
from geochps.planning.judge.service import Service
from geochps.planning.request import with_columns
from geochps.planning.terms.question import Question
from geochps.solver import Budget, Solution, solve
from geochps.text.units import money_text

_MOST_NAMED = 5
_NOT_BY_MONEY = "Money did not choose the sites here."
_WORTH_REASSIGNING = 0.001


class Cheapest(NamedTuple):
    plan: Assessment
    proof: Proof
    p: int  # the most new sites that it was allowed


def cheapest_plan(rival: Assessment, p: int, budget: Budget) -> Cheapest | None:
    """Within the same limits. None if it has no plan, or no memory for one."""
    try:
        study = rival.question.study.asked(objective="cost", method="hybrid", ghs=None)
        question, start = Question(study, rival.question.column), rival.nodes[rival.is_new]
        solution = solve(question.problem, p, question.search(), budget, start)
        plan = assess(question, Service(solution), budget)
    except InputError:
        return None
    return Cheapest(plan, proof_of(plan, solution, solution), p)


def with_cheapest_offers(question: Question, solution: Solution) -> Solution:
    """Where trips chose the places, each has the cheapest offer that holds its load."""
    opened, lines, plot = np.array(solution.facilities), solution.allocation, question.plot
    if question.goal.priced or lines is None or not (plot[opened] >= 0).any():
        return solution
    amount, request = question.facilities.amount, question.request
    load = np.bincount(lines.facility, lines.share * question.loads[lines.point], len(plot))
    swap, room = np.arange(len(plot)), amount("capacity")
    for site in opened[(plot[opened] >= 0) & (opened >= len(question.existing))]:
        host, offers = question.host[site], np.flatnonzero((plot == plot[site]) & ~question.sized)
        offers = offers[offers >= len(question.existing)]
        needed = load[site if host < 0 else host] / request.max_fill - (host >= 0 and room[host])
        fitting = offers[(room[offers] * (1 + 1e-12) >= needed) & (offers != site)]
        offers = np.append(site, fitting)
        cost = amount("site_cost") + amount("opening_cost") / request.money.annuity
        if not question.sized[site]:
            swap[site] = offers[(cost + load[site] * amount("handling_cost"))[offers].argmin()]
    order = np.argsort(swap[opened])
    return replace(
        solution,
        facilities=swap[opened][order].tolist(),
        facility_sizes=[solution.facility_sizes[k] for k in order if solution.facility_sizes],
        allocation=lines._replace(facility=swap[lines.facility]),
    )


def sites_are_priced_apart(question: Question) -> bool:
    """Whether it matters to the money which sites open or close, apart from their trips."""
    amounts, q = question.facilities.amounts, len(question.existing)
    of_new = amounts[["site_cost", "opening_cost"]].iloc[q:].nunique().max()
    return bool(
        question.request.change.closures
        or question.sizes
        or max(of_new, amounts["handling_cost"].nunique()) > 1
    )


def money_follows_trips(question: Question) -> bool:
    """Whether, of the plans with as many sites, that with the best objective is the cheapest."""
    is_median = question.goal.is_sum and not question.goal.needs_reach
    is_alike = question.price.measure == question.steering.measure
    return is_median and is_alike and not sites_are_priced_apart(question)


def has_idle_site(plan: Assessment) -> bool:
    """Whether some new site may save less than it costs."""
    question, amount = plan.question, plan.sites.amount
    cost = (amount("site_cost") + amount("opening_cost") / question.request.money.annuity)[
        plan.is_new
    ]
    if not money_follows_trips(question):
        return bool(cost.any())
    return bool((question.price.rate * plan.worth.losses < cost).any())


def _by_money(question: Question) -> str:
    """The options for it. New sites are free under this objective only if the user says so."""
    are_priced = question.has_any(*with_columns("site_cost", "opening_cost"))
    return "`objective=cost`" if are_priced else "`objective=cost` and `site_cost=0`"


def dearer_text(plan: Assessment, today: Assessment) -> str:
    """Says so if to change nothing is cheaper."""
    is_allowed = (
        len(today.sites)
        and today.has_required
        and not (today.ignores_limits or today.unassigned.any())
    )
    if not (is_allowed and plan.money and today.money and today.money.total < plan.money.total):
        return ""
    return (
        f"{_NOT_BY_MONEY} To keep today's sites costs less: "
        f"{money_text(today.money.total, plan.question.currency)}. "
        f"{_by_money(plan.question)} finds the cheapest plan."
    )


def cheaper_text(cheapest: Sequence[Cheapest], rivals: Sequence[Assessment], least: float) -> str:
    """Says so if the `cheapest` of the weight columns cost less on average than the best of their
    rivals, at `least`. The first is named."""
    total, (plan, _, p) = fmean(each.plan.objective for each in cheapest), cheapest[0]
    has_same_sites = any(np.array_equal(plan.open_facilities, x.open_facilities) for x in rivals)
    if total >= least * (1 - (_WORTH_REASSIGNING if has_same_sites else 1e-9)):
        return ""
    corners = plan.question.study.street_names.corners(plan.nodes)
    names = [a or b or c for a, b, c in zip(plan.sites.names, corners, plan.sites.ids, strict=True)]
    names = [f"{a} ({b})" if b else a for a, b in zip(names, plan.size_names, strict=True)]
    deeds = []
    for verb, is_meant in (("opens", plan.is_new), ("closes", ~plan.is_open)):
        if len(sites := np.flatnonzero(is_meant)):
            listed = ", ".join(names[site] for site in sites)
            deeds.append(f"{verb} {listed if len(sites) <= _MOST_NAMED else f'{len(sites)} sites'}")
    deed, money = " and ".join(deeds) or "only reassigns", money_text(total, plan.question.currency)
    return (
        f"{_NOT_BY_MONEY} A cheaper plan, at a total cost of {money}, {deed}: "
        f"{_by_money(plan.question)} with `p={p}` finds it."
    )
