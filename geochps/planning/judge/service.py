"""How given sites serve the demand, also where they cannot within the limits."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from geochps.arrays import Ints
from geochps.planning.terms.question import Question
from geochps.solver import Allocation, Budget, Solution, allocate
from geochps.text.units import amount_text

_ROUNDING = 1e-9


class Shortfall(NamedTuple):
    """The load that some sites leave unserved within their limits."""

    load: float
    split_would_do: bool = False  # they have the room, but whole points were not found to fit


class Service(NamedTuple):
    """Figures for only the demand that fits would flatter sites that fall short. So their
    `solution` serves everyone, and ignores the limits."""

    solution: Solution
    shortfall: Shortfall | None = None
    ignores_limits: bool = False


def serve(question: Question, facilities: Ints, budget: Budget) -> Service:
    """The best allocation to just these facilities."""
    terms, total = question.problem.terms, question.loads.sum()

    @cache
    def allocated(**changes: bool | None) -> Solution:
        problem = question.problem
        if changes:
            problem = replace(problem, terms=replace(terms, **changes))  # type: ignore[arg-type]
        return allocate(problem, question.search(), facilities, budget)

    lacking = total - question.facilities.amount("capacity")[facilities].sum()
    shortfall = Shortfall(lacking) if lacking > _ROUNDING * total else None
    if question.goal.needs_reach:  # Leaving demand out is then part of the plan.
        return Service(allocated(), shortfall)
    if shortfall is None or terms.max_trip is not None:
        solution = allocated()
        if _serves_all(solution) or (terms.capacity is None and terms.max_trip is None):
            return Service(solution)
        shortfall = Shortfall(solution.shortfall)
        if terms.capacity is not None and not terms.split and terms.customer is None:
            # What is left over when points may be shared is a fact, and no luck of the packing.
            shared = allocated(split=True)
            fits = _serves_all(shared)
            shortfall = Shortfall((solution if fits else shared).shortfall, fits)
    unlimited = dict.fromkeys(
        ["capacity", "max_trip", "limit_costs", "supply_cost", "handling_cost"]
    )
    nearest = allocated(**unlimited)
    if sites_differ(question):
        nearest = replace(nearest, allocation=_topped_up(allocated(), nearest))
    return Service(nearest, shortfall, ignores_limits=True)


def sites_differ(question: Question) -> bool:
    """Whether a farther site may be cheaper. With no limits, it would then draw far too much."""
    terms = question.problem.terms
    return terms.supply_cost is not None or terms.handling_cost is not None


def _topped_up(fitting: Solution, nearest: Solution) -> Allocation:
    """What fits stays where it is, and the rest goes to its nearest site."""
    assert fitting.allocation is not None
    assert nearest.allocation is not None
    own, rest = fitting.allocation, nearest.allocation
    left = 1 - np.bincount(own.point, own.share, rest.point.max() + 1).astype(float)[rest.point]
    both = Allocation._make(
        np.append(first, second[left > _ROUNDING])
        for first, second in zip(own, rest._replace(share=left), strict=True)
    )
    return both.take(np.argsort(both.point, kind="stable"))


def _serves_all(solution: Solution) -> bool:
    return not solution.shortfall and not solution.unserved_weight


def limits_text(question: Question) -> str:
    limits = ["their capacities"] * question.request.capacity.has_capacities
    limits += [f"the `{limit.option}` limit" for limit in question.limits]
    return " and ".join(limits)


def shortfall_text(question: Question, sites: str, shortfall: Shortfall) -> str:
    """The one sentence for it."""
    text = f"{sites} cannot serve all of the demand within {limits_text(question)}"
    if shortfall.load:
        short, total = amount_text(shortfall.load), amount_text(question.loads.sum())
        text += f", and fall short by a load of {short}, out of {total}"
    if shortfall.split_would_do:
        text += ", in the best allocation of whole points that was found. With `split` they could"
    return f"{text}."
