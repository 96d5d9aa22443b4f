"""A first set of sites, and multipliers from a plan for the bound to start at."""

import numpy as np

from geochps.arrays import Floats, Ints
from geochps.solver.capacity.cost_table import CLOSABLE, KEPT, NEW, CostTable, Nearness, TablePlan
from geochps.solver.capacity.polish.transport import priced_costs

_DRAWS = 8


def constructed(table: CostTable, near: Nearness, start: Ints, random: np.random.Generator) -> Ints:
    """An allowed set of sites: as many of `start` as may be, then greedy choices among a few."""
    is_open, limits, (plot, must_stay, _) = table.kind == KEPT, table.limits, table.plots
    is_barred, counts = is_open.copy(), np.zeros(2, np.int64)
    counted = np.array([table.kind & CLOSABLE, table.kind >= NEW])
    paid = table.costs(np.flatnonzero(is_open)).min(axis=0, initial=table.ceiling)

    def is_allowed(sites: Ints) -> Ints:
        closable, new = counts[:, None] + counted[:, sites]
        total = new + np.maximum(closable, limits.fewest_closable)
        return sites[(new <= limits.most_new) & (total <= limits.most) & ~is_barred[sites]]

    def add(site: int) -> None:
        is_open[site] = is_barred[site] = True
        if plot[site] >= 0:
            is_barred[plot == plot[site]] = True
        counts[:] += counted[:, site]
        np.minimum(paid, table.costs(np.array([site]))[0], out=paid)

    staying = np.flatnonzero(must_stay & (table.kind == CLOSABLE))
    for site in np.concatenate([start[must_stay[start]], staying, start]):
        if len(is_allowed(np.array([site]))):
            add(site)
    while len(allowed := is_allowed(np.arange(len(is_open)))):
        points = np.searchsorted(np.cumsum(paid), paid.sum() * random.random(_DRAWS)).clip(
            max=len(paid) - 1
        )
        listed = points[np.diff(near.lists.start)[points] > 0]
        drawn = is_allowed(near.lists.site[near.lists.start[listed]])
        drawn = np.concatenate([drawn, random.choice(allowed, 1 + _DRAWS - len(drawn))])
        gains = np.maximum(paid - table.costs(drawn), 0.0)
        taken = np.maximum((gains > 0) @ table.load, 1e-300)
        part = (
            np.minimum(table.capacity[drawn], taken) / taken if limits.fewest < limits.most else 1
        )
        saving = part * gains.sum(axis=1) - table.site_cost[drawn]
        is_short = table.capacity[is_open].sum() < table.load.sum()
        is_enough = not is_short and is_open.any() and limits.allow(*counts.tolist())
        if is_enough and saving.max() <= 0:
            break
        add(drawn[saving.argmax()])
    return np.flatnonzero(is_open)


def first_multipliers(table: CostTable, plan: TablePlan) -> Floats:
    """What each point pays at the plan's prices, a little of what its second site would cost
    more, and its part of its site's own cost."""
    priced = priced_costs(table, plan)
    own, points = priced.argmin(axis=0), np.arange(len(table.load))
    first = priced[own, points]
    usual = float(np.median(first[np.isfinite(first)])) if np.isfinite(first).any() else 0.0
    first, priced[own, points] = np.where(np.isfinite(first), first, usual), np.inf
    margin = np.minimum(priced.min(axis=0) - first, first + usual).clip(min=0.0)
    sites = plan.sites[own]
    size = table.load + 1e-9 * (table.load.mean() or 1.0)
    rent = table.site_cost[sites] * size / np.bincount(own, size)[own]
    return first + (table.kind[sites] != KEPT) * (0.2 * margin + 0.5 * rent)
