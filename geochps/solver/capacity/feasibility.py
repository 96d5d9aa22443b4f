"""From a problem to its formulation, refusing what plainly has no plan, and saying why."""

import math
from bisect import bisect_left

import numpy as np
from scipy.sparse import csr_array

from geochps.arrays import Floats
from geochps.solver.capacity.cost_table import CLOSABLE, FIT, KEPT, NEW, Limits
from geochps.solver.capacity.direct import BYTES_PER_CELL
from geochps.solver.capacity.formulation import (
    NOWHERE,
    Formulation,
    Points,
    ServiceTerms,
    site_terms,
)
from geochps.solver.combined_costs import CustomerCosts, Misses
from geochps.solver.model.budget import Budget
from geochps.solver.model.cost_sources import Costs, nearest
from geochps.solver.model.incumbent import all_whole
from geochps.solver.model.no_plan import NoPlanError
from geochps.solver.model.problem import Problem
from geochps.solver.model.search import Search
from geochps.solver.model.terms import Terms
from geochps.solver.objectives.median import Median


def amount(value: float) -> str:
    return (
        np.format_float_positional(value, 6, fractional=False, trim="-")
        if value < 1e3
        else f"{value:,.2f}".removesuffix(".00")
    )


def formulate(problem: Problem, goal: Median) -> tuple[Formulation, csr_array]:
    """The model before `WaysToBuild` and with no limits on the count, and its points' *members*.

    Those are one point of the problem, or a customer's. The points that ask for nothing, and those
    that no facility reaches, are left out.
    """
    terms, by_facility, reach = problem.terms, problem.by_facility, problem.reach(goal)
    kind = np.full(len(problem.facilities), NEW, np.int8)
    kind[: len(problem.existing)] = np.where(problem.may_close, CLOSABLE, KEPT)
    rent, handling = (by_facility(x) * goal.priced for x in (terms.site_cost, terms.handling_cost))
    capacity, supply_cost = by_facility(terms.capacity, np.inf), by_facility(terms.supply_cost)
    sites = site_terms(problem.facilities, capacity, rent, supply_cost, handling, kind)
    is_near = np.isfinite(problem.least_cost) & (problem.least_cost <= reach)
    counted = np.flatnonzero(problem.is_asked(goal) & is_near & ~problem.is_too_far(goal))
    number = counted if terms.customer is None else terms.customer[counted]
    rows, row = np.unique(number, return_inverse=True)
    members = csr_array((np.ones(len(row)), (row, counted)), (len(rows), len(is_near)))
    weight = members @ problem.weights
    load = members @ (problem.loads if problem.counts_loads(goal) else problem.weights)
    load[load < 1e-30 * load.max(initial=0.0)] = 0.0  # a cost divided by it would overflow
    unit = terms.unit_cost if goal.priced else 1.0
    points = Points(unit * weight, load, np.full(len(rows), np.inf))
    costs, service = member_costs(problem, members, problem.allowed_costs, reach), None
    if terms.service is not None and terms.within is not None:
        misses = Misses(terms.within_costs or problem.costs, terms.within)
        allowance = _allowance(problem, terms.service, float(weight.sum()))
        service = ServiceTerms(member_costs(problem, members, misses, np.inf), weight, allowance)
    reach = np.inf if problem.customers_span_places else reach  # it holds for each member
    model = Formulation(
        costs, points, sites, Limits(0, 0, 0, 0), reach, not terms.split, service=service
    )
    if goal.needs_reach:
        model = model.optional(weight, weight=0 * weight, total=float(weight.sum()))
    return model, members


def _allowance(problem: Problem, service: float, served: float) -> float:
    """Of the weight that can be served, that which may be out of reach."""
    weights = problem.weights
    # A share that is typed in decimals must be met by weights that add up to just that.
    rounding = 1e-13 * float(weights.sum())
    allowance = served - service * float(weights.sum()) + rounding
    if problem.terms.split or not all_whole(weights) or not 0 < weights.sum() < 1e12:
        return allowance
    step = int(np.gcd.reduce(weights.astype(np.int64)))  # whole points miss by a multiple of it
    return step * (allowance // step) + rounding


def member_costs(problem: Problem, members: csr_array, costs: Costs, reach: float) -> Costs:
    """Costs of the problem's points, as those of the model's."""
    if not problem.customers_span_places or not members.nnz:
        return costs.of_demand(members.indices[members.indptr[:-1]].astype(np.int64))
    size, shares = np.diff(members.indptr), members.copy()
    total, evenly = np.repeat(members @ problem.weights, size), np.repeat(1 / size, size)
    shares.data = np.divide(problem.weights[members.indices], total, out=evenly, where=total > 0)
    return CustomerCosts(costs, shares, reach)


def _required(terms: Terms) -> int:
    """They stand among the existing sites by now, but the user's p counts them."""
    return 0 if terms.require is None else int(terms.require.sum())


def limits_for(
    model: Formulation, terms: Terms, p: int | None, is_priced: bool, has_annexes: bool
) -> Limits:
    closable, new = (int(np.count_nonzero(model.sites.kind == kind)) for kind in (CLOSABLE, NEW))
    kept = int(np.count_nonzero((model.sites.kind == KEPT) & (model.sites.place != NOWHERE)))
    staying = max(closable - terms.close, 0)
    if is_priced:
        most_new = new if p is None else min(p, new)
        return Limits(most_new, staying, max(staying, int(not kept)), closable + most_new)
    assert p is not None
    total = closable - terms.close + p
    if terms.close > closable + kept or total < 0 or total + kept < 1:
        why = (
            f"only {closable:,} of the existing sites may close"
            if total < 0 or terms.close > closable + kept
            else "no site would be left open"
        )
        raise NoPlanError(
            f"`close` is {terms.close:,} and `p` is {p + _required(terms):,}, but {why}. "
            "Lower `close`, or raise `p`."
        )
    # More sites never do harm, so a plan has as many as it may, where that is sure to be possible.
    fewest = max(staying, int(not kept)) if has_annexes or new < p else total
    return Limits(min(p, total, new), staying, fewest, total)


def roomiest(model: Formulation, limits: Limits) -> Floats:
    """The capacities of the allowed sites that hold most, in the order in which to add them."""
    sites = model.sites
    old, new = (-np.sort(-sites.capacity[sites.kind == kind]) for kind in (CLOSABLE, NEW))
    rest = -np.sort(-np.concatenate([old[limits.fewest_closable :], new[: limits.most_new]]))
    return np.concatenate([old[: limits.fewest_closable], rest])[: limits.most]


def checked_limits(model: Formulation, terms: Terms, members: csr_array, limits: Limits) -> Limits:
    """The limits, with as many sites as the load needs at least. Refuses if none can hold it."""
    sites, load = model.sites, model.points.load
    kept, added = sites.capacity[sites.kind == KEPT], roomiest(model, limits)
    held = FIT**4 * (kept.sum() + np.cumsum(np.append(0.0, added)))
    if held[-1] < load.sum():
        raise NoPlanError(
            _shortage(model, limits, load.sum() - held[-1] / FIT**4, _required(terms))
        )
    largest = max(kept.max(initial=0.0), added.max(initial=0.0))
    if model.whole and len(heavy := np.flatnonzero(load > FIT * largest)):
        remedy = "Use `split` to share a point among sites."
        if members[heavy].nnz > len(heavy):
            remedy = "A customer's rows count together: leave out `customer_column` to part them."
        raise NoPlanError(
            f"No plan exists: no site can take all of {{points}}. The largest load is "
            f"{amount(load.max())}, and the largest capacity {amount(largest)}. {remedy}",
            np.sort(members[heavy].indices),
        )
    return limits._replace(fewest=max(limits.fewest, int(np.searchsorted(held, load.sum()))))


def _shortage(model: Formulation, limits: Limits, short: float, required: int) -> str:
    sites, total = model.sites, model.points.load.sum()
    remedy = "Even all of the candidates would not hold it: raise the capacities."
    new = int(np.count_nonzero(sites.kind == NEW))
    kept = sites.capacity[sites.kind == KEPT].sum()

    def holds(more: int) -> bool:
        wider = limits._replace(most_new=limits.most_new + more, most=limits.most + more)
        return bool(FIT**4 * (kept + roomiest(model, wider).sum()) >= total)

    more = bisect_left(range(new + 1), True, key=holds)
    if limits.most_new + more <= new:
        needed = limits.most_new + more + required
        count = f"{needed:,} new site{'s' * (needed > 1)}"
        remedy = f"It takes at least {count} (`p={needed}`), or larger ones."
    elif FIT**4 * sites.capacity.sum() >= total:
        remedy = "Close fewer sites, or raise the capacities."
    return (
        f"No plan exists: the total capacity is short by {amount(short)}. The load is "
        f"{amount(total)}, and the sites can hold {amount(total - short)} at most. {remedy}"
    )


def check_reach(problem: Problem, goal: Median, model: Formulation, members: csr_array) -> None:
    if (max_trip := problem.terms.max_trip) is None:
        return
    if len(far := np.flatnonzero(problem.is_too_far(goal))):
        least = problem.in_limit_costs().least_cost[far].max()
        excess = least / max_trip - 1 if 0 < max_trip < least else np.inf
        remedy = (
            f"Raise it by {np.ceil(100 * excess):,.0f}% or more, or add"
            if excess < np.inf
            else "Add"
        )
        raise NoPlanError(
            "No plan exists: there is no site or candidate within `max_trip` of {points}. "
            f"{remedy} candidates nearer by.",
            far,
        )
    if problem.customers_span_places:
        apart = np.flatnonzero(np.isinf(nearest(model.costs, model.sites.place).cost))
        if len(apart):
            raise NoPlanError(
                "No plan exists: no one site or candidate is within `max_trip` of all the places "
                "of a customer, for {points}. Raise it, or leave out `customer_column`.",
                np.sort(members[apart].indices),
            )


def no_plan(
    model: Formulation, terms: Terms, is_proved: bool, search: Search, budget: Budget
) -> NoPlanError:
    """For a search that ended without a feasible plan."""
    has_limit = {
        "the capacities": model.sites.capacity.min() < np.inf,
        "the `max_trip` limit": terms.max_trip is not None,
        "the `service` level": terms.service is not None,
    }
    rules = " and ".join(name for name, is_given in has_limit.items() if is_given)
    goal = "serves all of the demand" + f" within {rules}" * bool(rules)
    may_split = model.whole and terms.customer is None
    remedy = "a larger `p`" + " or wider limits" * bool(rules) + ", or `split`" * may_split
    if is_proved:
        return NoPlanError(f"No plan exists that {goal}; that is proved. Try {remedy} instead.")
    # Each stage takes a share of the time that is left, so the last ends short of the limit.
    ran_out = budget.interrupted or budget.remaining() <= 0.25 * budget.seconds < np.inf
    needed = BYTES_PER_CELL * model.cells
    if needed > search.memory_bytes:
        more = "Allow more time. " * ran_out + (
            f"To settle it takes {'' if search.prove else '`prove` with '}a `memory` of "
            f"{math.ceil(needed / 1e6)}MB, or fewer points or candidates. Or"
        )
    else:
        more = "Allow more time, or" if ran_out or search.prove else "Use `prove` to settle it, or"
    return NoPlanError(
        f"No plan was found{' in the time' * ran_out} that {goal}, though one may exist. "
        f"{more} try {remedy} instead."
    )
