"""How given sites serve the demand, also where they cannot within the limits."""

from dataclasses import replace
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np

from geochps.arrays import Ints
from geochps.planning.terms.question import Question
from geochps.planning.terms.sizing import held_at
from geochps.solver import Allocation, Budget, Solution, allocate
from geochps.text.units import amount_text

_ROUNDING = 1e-9
SHARE_ROUNDING = 1e-8
# The solver's terms for sizes, offers and a service level.
CHOICES = ("sizes", "sized", "plot", "service", "within", "within_costs")
_LIMITS = ("capacity", "max_trip", "limit_costs", "supply_cost", "handling_cost", *CHOICES)


class Shortfall(NamedTuple):
    """The load that some sites leave unserved within their limits."""

    load: float
    split_would_do: bool = False  # they have the room, but whole points were not found to fit
    term: Literal["", "max_fill", "service"] = ""  # the only one that they miss, if it is such


class Service(NamedTuple):
    """Figures for only the demand that fits would flatter sites that fall short. So their
    `solution` serves everyone, and ignores the limits."""

    solution: Solution
    shortfall: Shortfall | None = None
    ignores_limits: bool = False


def serve(
    question: Question, facilities: Ints, budget: Budget, sizes: Ints | None = None
) -> Service:
    """The best allocation to just these facilities. Those with no size in `sizes` take the best."""
    size = np.full(len(question.facilities), -1)
    size[facilities] = -1 if sizes is None else np.where(question.sized[facilities], sizes, -1)
    held = held_at(question.problem, facilities, size[facilities])
    terms, total, fill = held.terms, question.loads.sum(), question.request.max_fill

    def allocated(**changes: Any) -> Solution:
        problem = held.asking(**changes) if changes else held
        solution = allocate(problem, question.search(), facilities, budget)
        return _with_sizes(question, solution, size)

    within_limits = cache(allocated)
    lacking = total - held.by_facility(terms.capacity, np.inf)[facilities].sum()
    shortfall = Shortfall(lacking) if lacking > _ROUNDING * total else None
    if question.goal.needs_reach:  # Leaving demand out is then part of the plan.
        return Service(within_limits(), shortfall)
    if shortfall is None or terms.max_trip is not None:
        solution = within_limits()
        if _serves_all(solution) or (terms.capacity is None and terms.max_trip is None):
            if terms.service and (solution.within_share or 0.0) < terms.service - SHARE_ROUNDING:
                return Service(solution, Shortfall(0.0, term="service"), ignores_limits=True)
            return Service(solution)
        shortfall = Shortfall(solution.shortfall)
        if terms.capacity is not None and not terms.split and terms.customer is None:
            # What is left over when points may be shared is a fact, and no luck of the packing.
            shared = allocated(split=True)
            fits = _serves_all(shared)
            shortfall = Shortfall((solution if fits else shared).shortfall, fits)
    if (
        fill < 1
        and terms.capacity is not None
        and total - lacking >= fill * total * (1 - _ROUNDING)
    ):
        # They may well cope, but for the headroom.
        whole = terms.sizes and terms.sizes._replace(capacity=terms.sizes.capacity / fill)
        if _serves_all(full := allocated(capacity=terms.capacity / fill, sizes=whole)):
            return Service(full, shortfall._replace(term="max_fill"), ignores_limits=True)
    nearest = allocated(**dict.fromkeys(_LIMITS))
    if sites_differ(question):
        nearest = replace(nearest, allocation=_topped_up(within_limits(), nearest))
    return Service(nearest, shortfall, ignores_limits=True)


def loss_without(question: Question, solution: Solution, annex: int, budget: Budget) -> float:
    """As for any site, points may then be split. It is inf if the others cannot do without it."""
    opened, goal = np.array(solution.facilities), question.goal
    held = held_at(question.problem, opened, np.array(solution.facility_sizes))
    held = held.asking(split=True, customer=None)
    if budget.spent():
        return np.nan
    rest = allocate(held, question.search(), opened[opened != annex], budget)
    is_kept = (rest.within_share or 0.0) >= (held.terms.service or 0.0) - SHARE_ROUNDING
    if not (is_kept and (goal.needs_reach or _serves_all(rest))):
        return np.inf
    loss = goal.sense * (
        rest.objective - allocate(held, question.search(), opened, budget).objective
    )
    return loss if goal.priced else max(loss, 0.0)


def _with_sizes(question: Question, solution: Solution, held: Ints) -> Solution:
    """`held` is by facility. A site that was allocated with no limit is of the largest size."""
    if not question.sizes:
        return solution
    opened, largest = np.array(solution.facilities), question.sizes.amount("capacity").argmax()
    size = np.maximum(held[opened], solution.facility_sizes or -1)
    size = np.where(question.sized[opened] & (size < 0), largest, size)
    return replace(solution, facility_sizes=size.tolist())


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
    request = question.request
    room = f"{100 * request.max_fill:g}% of " * (request.max_fill < 1) + "their capacities"
    limits = [room] * request.capacity.has_capacities
    limits += [f"the `{limit.option}` limit" for limit in question.limits]
    return " and ".join(limits)


def shortfall_text(question: Question, sites: str, shortfall: Shortfall) -> str:
    """The one sentence for it."""
    if shortfall.term == "service":
        promised = 100 * (question.request.service or 0)
        return f"{sites} cannot serve {promised:g}% of the demand within reach, as `service` asks."
    text = f"{sites} cannot serve all of the demand within {limits_text(question)}"
    if shortfall.load:
        short, total = amount_text(shortfall.load), amount_text(question.loads.sum())
        text += f", and fall short by a load of {short}, out of {total}"
    if shortfall.split_would_do:
        text += ", in the best allocation of whole points that was found. With `split` they could"
    return f"{text}."
