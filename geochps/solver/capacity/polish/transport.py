"""The transport problem: the cheapest split allocation to given open sites."""

import numpy as np

from geochps.arrays import Floats, Ints
from geochps.solver.capacity.cost_table import FIT, CostTable, Flows, TablePlan, scored
from geochps.solver.capacity.polish.min_cost_flow import cheapest_flows
from geochps.solver.model.budget import Budget

_MOST_TOLLS = 100


def transport(
    table: CostTable, sites: Ints, budget: Budget, guess: Floats | None = None, toll: float = 0.0
) -> tuple[TablePlan, int]:
    """The best split plan on these sites, and the work that it took.

    If they cannot hold the demand or keep the promise, the plan has the least excess. `guess`
    holds prices by site, and `toll` is a guess too.
    """
    cheap, work = at_toll(table, sites, budget, guess, 0.0)
    allowance = table.promise.allowance
    if cheap.outside <= FIT * allowance:
        return cheap, work
    near = cheap
    if not cheap.excess:
        near, more = at_toll(table, sites, budget, None, np.inf)
        work += more
    if near.excess or near.outside > FIT * allowance:
        least = cheap if cheap.outside <= FIT * near.outside else near
        return scored(table, sites, least.flows, least.price), work
    # The best plan is a blend of two that are both cheapest at one toll, of which one keeps the
    # promise. Each trial is at the toll where the best two so far cost the same.
    middle, guesses = cheap, [toll / 1.2, toll * 1.2] if toll else []
    for _ in range(_MOST_TOLLS):
        even = max(near.value - cheap.value, 0.0) / (cheap.outside - near.outside)
        toll = guesses.pop() if guesses else even
        middle, more = at_toll(table, sites, budget, middle.price, toll)
        work += more
        line = cheap.value + toll * cheap.outside
        if toll == even and middle.value + toll * middle.outside >= line * (1 - 1e-14):
            break
        cheap, near = (cheap, middle) if middle.outside <= FIT * allowance else (middle, near)
    part = (allowance - near.outside) / (cheap.outside - near.outside)
    flows = _blend(near.flows, cheap.flows, part) if part > 1e-9 else near.flows
    return scored(table, sites, flows, middle.price, toll), work


def at_toll(
    table: CostTable, sites: Ints, budget: Budget, guess: Floats | None, toll: float
) -> tuple[TablePlan, int]:
    """The same with a toll in place of the promise. At a toll of inf nothing else costs."""
    price = np.zeros(len(table.capacity))
    cost = table.costs(sites, toll if toll < np.inf else 0.0)
    if toll == np.inf:
        cost = np.where(cost < np.inf, table.promise.outside[table.row[sites]], np.inf)
    start = (price if guess is None else guess)[sites]
    flows, prices, work = cheapest_flows(cost, table.load, table.capacity[sites], start, budget)
    if toll < np.inf:
        price[sites] = prices
    if table.has_promise:
        table = table._replace(promise=table.promise._replace(allowance=np.inf))
    flows = flows._replace(site=sites[flows.site])
    return scored(table, sites, flows, price, toll if toll < np.inf else 0.0), work


def _blend(first: Flows, second: Flows, part: float) -> Flows:
    point, site = np.append(first.point, second.point), np.append(first.site, second.site)
    return merged(Flows(point, site, np.append((1 - part) * first.share, part * second.share)))


def merged(flows: Flows) -> Flows:
    """With one line for each pair of point and site. A point at one site has a share of just 1."""
    width = int(flows.site.max(initial=0)) + 1
    pair, line = np.unique(flows.point.astype(np.int64) * width + flows.site, return_inverse=True)
    point, site = np.divmod(pair, width)
    is_whole = np.bincount(point)[point] == 1
    return Flows(point, site, np.where(is_whole, 1.0, np.bincount(line, flows.share)))


def priced_costs(table: CostTable, plan: TablePlan) -> Floats:
    """[open site, point]: what each point would pay at the plan's prices and toll."""
    return table.costs(plan.sites, plan.toll) + plan.price[plan.sites, None] * table.load


def dual_value(table: CostTable, plan: TablePlan) -> float:
    """No allocation to the plan's sites costs less. That holds whatever the prices are."""
    paid = priced_costs(table, plan).min(axis=0).sum() + table.site_cost[plan.sites].sum()
    priced = plan.price > 0
    if not priced.any() and not plan.excess and not plan.toll:
        return float(paid) if paid < plan.value * (1 - 1e-14) else plan.value
    rent = (plan.price[priced] * table.capacity[priced]).sum()
    rent += plan.toll and plan.toll * table.promise.allowance
    return float(paid - rent - 1e-15 * (paid + rent) * np.log2(2 + len(table.load)))
