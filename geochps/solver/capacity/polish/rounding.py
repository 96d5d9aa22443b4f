"""Make a split plan whole, by a search among the points that lie near a border."""

import numpy as np

from geochps.solver.capacity.cost_table import (
    KEPT,
    CostTable,
    Flows,
    Limits,
    Promise,
    TablePlan,
    nearness,
    scored,
    table_of,
)
from geochps.solver.capacity.polish.annealing import anneal
from geochps.solver.capacity.polish.transport import priced_costs
from geochps.solver.harmony.random_streams import new_stream
from geochps.solver.harmony.rules import FIRST_RATES, Rules
from geochps.solver.model.budget import Budget

_BORDER_POINTS_PER_SITE, _WORK_PER_SITE, _MOST_WORK = 14, 1_500_000, 50_000_000
_WORK_PER_PAIR = 1_000
_MOST_LATE_WORK = 100_000_000  # at each heat once time is up, while there is no feasible plan
_HEATS = (0.3, 0.1, 0.03, 0.0)


def rounding_work(plan: TablePlan) -> int:
    return min(
        _WORK_PER_SITE * len(plan.sites), len(_HEATS) * _WORK_PER_PAIR * len(plan.flows.point) ** 2
    )


def rounded(
    table: CostTable,
    plan: TablePlan,
    random: np.random.Generator,
    budget: Budget,
    effort: float = 1.0,
) -> TablePlan:
    """Whole points on the same sites. It has an excess if the search finds no way to fit them."""
    count, sites = len(table.load), plan.sites
    server, points = plan.main_sites(count), np.arange(count, dtype=np.int32)
    priced = priced_costs(table, plan)
    own = np.searchsorted(sites, server)
    paid, priced[own, points] = priced[own, points], np.inf
    regret = priced.min(axis=0) - np.minimum(paid, table.ceiling)
    regret[table.load == 0], regret[plan.flows.point[plan.flows.share < 1]] = np.inf, -np.inf
    order = np.lexsort((regret, own))
    rank = np.empty(count, np.int64)
    rank[order] = points - np.searchsorted(own[order], own[order])
    for width in _BORDER_POINTS_PER_SITE * np.array([1, 4, 16]):
        is_loose = (rank < width) | np.isneginf(regret)
        loose, fixed = np.flatnonzero(is_loose), np.flatnonzero(~is_loose)
        held = np.bincount(own[fixed], table.load[fixed], len(sites))
        # Priced costs less the usual payment are small, and so are the temperatures then.
        cost = table.cost_of(sites[:, None], loose)
        border = table_of(
            cost=cost - cost.min(axis=0).clip(max=table.ceiling),
            load=table.load[loose],
            capacity=np.maximum(table.capacity[sites] * (1 + 2e-12) - held, 0.0),
            site_cost=np.zeros(len(sites)),
            kind=np.full(len(sites), KEPT, table.kind.dtype),
            limits=Limits(0, 0, 0, 0),
            ceiling=table.ceiling,
        )
        if table.has_promise:
            spent = table.outside_of(sites[own[fixed]], fixed).sum()
            outside = table.outside_of(sites[:, None], loose)
            left = max(table.promise.allowance - spent, 0.0)
            border = border._replace(promise=Promise(outside, left, table.promise.weight))
        near = nearness(cost + plan.price[sites, None] * border.load, len(sites))
        flows = Flows(points[: len(loose)], own[loose], np.ones(len(loose)))
        best = scored(border, np.arange(len(sites)), flows, plan.price[sites], plan.toll)
        rules = Rules(
            np.zeros((1, len(loose)), np.int32),
            np.zeros(1, np.int32),
            FIRST_RATES,
            new_stream(random),
        )
        work = int(
            effort * width / _BORDER_POINTS_PER_SITE * _WORK_PER_SITE * len(sites) / len(_HEATS)
        )
        work = min(work, _WORK_PER_PAIR * len(loose) ** 2)
        for heat in _HEATS:
            for done in range(0, work, _MOST_WORK):
                if not budget.spent() or (best.excess and done < _MOST_LATE_WORK):
                    best = anneal(border, near, rules, best, heat, min(work - done, _MOST_WORK))[1]
        own[loose] = best.main_sites(len(loose))
        if not best.excess or is_loose.all() or budget.spent():
            break
    return scored(table, sites, Flows(points, sites[own], np.ones(count)), plan.price, plan.toll)
