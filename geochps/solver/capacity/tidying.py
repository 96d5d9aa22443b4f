"""Among plans of one value, prefer the one that changes least, and then the shortest trips."""

from dataclasses import replace

import numpy as np

from geochps.arrays import Bools, Floats, Ints
from geochps.solver.capacity.cost_table import (
    CLOSABLE,
    FIT,
    NEW,
    CostTable,
    Flows,
    TablePlan,
    scored,
)
from geochps.solver.capacity.direct import SearchSettings, full_table
from geochps.solver.capacity.formulation import Formulation, Points
from geochps.solver.capacity.polish.rounding import rounded
from geochps.solver.capacity.polish.transport import merged, transport
from geochps.solver.model.budget import Budget


def least_changed(table: CostTable, plan: TablePlan, may_shrink: bool) -> TablePlan:
    """Undo each opening or move that does not pay, and each closure that saves nothing.

    The table holds the plan's sites and the existing ones that it closes. Unless `may_shrink`, a
    closed site reopens for each new one that goes, while there is one.
    """
    is_open = np.isin(np.arange(len(table.kind)), plan.sites)
    point, server, share = plan.flows.point, plan.flows.site.copy(), plan.flows.share
    load = share * table.load[point]
    used = np.bincount(server, load, len(is_open))
    new = plan.sites[table.kind[plan.sites] == NEW]
    for site in new[np.argsort(used[new], kind="stable")]:
        lines = np.flatnonzero(server == site)
        paid = share[lines] @ table.cost_of(np.array([site]), point[lines]) + table.site_cost[site]
        closed = np.flatnonzero(_may_reopen(table, is_open))
        others = np.setdiff1d(np.flatnonzero(is_open), site)
        choices: list[Ints] = [closed[:0]] * (may_shrink or not len(closed)) + list(closed[:, None])
        for reopened in choices:
            sites = np.concatenate([others, reopened])
            if len(sites) == bool(table.total):  # under coverage, one stands for no site
                continue
            cost = table.cost_of(sites[:, None], point[lines])
            heirs = sites[cost.argmin(axis=0)]
            after = used + np.bincount(heirs, load[lines], len(used))
            is_no_dearer = share[lines] @ cost.min(axis=0) + table.site_cost[reopened].sum() <= paid
            if not (is_no_dearer and (after <= FIT * table.capacity)[heirs].all()):
                continue
            moved = server.copy()
            moved[lines] = heirs
            if share @ table.outside_of(moved, point) <= FIT * table.promise.allowance:
                is_open[site], is_open[reopened], server, used = False, True, moved, after
                break
    if may_shrink:
        is_open |= _may_reopen(table, is_open) & (table.site_cost == 0)
    flows = merged(Flows(point, server, share))
    before = scored(table, plan.sites, plan.flows, plan.price).value
    tidy = scored(table, np.flatnonzero(is_open), flows, plan.price)
    # An error in the search's own value is passed on, for the audit to find.
    return tidy._replace(value=tidy.value * (plan.value / before) if before else plan.value)


def _may_reopen(table: CostTable, is_open: Bools) -> Bools:
    plot = table.plots.number
    return ~is_open & (table.kind == CLOSABLE) & ~np.isin(plot, plot[is_open & (plot >= 0)])


def with_short_trips(
    model: Formulation,
    sites: Ints,
    flows: Flows,
    weight: Floats,
    settings: SearchSettings,
    budget: Budget,
) -> Flows:
    """Where trips cost nothing: the same demand served, by the shortest trips that fit.

    The model has only `sites`.
    """
    (point, site, share), every = flows, np.arange(len(sites))
    covered, line = np.unique(point, return_inverse=True)
    part, load = np.bincount(line, share), model.points.load
    points = Points(part * weight[covered], part * load[covered], np.full(len(covered), np.inf))
    trips = replace(model, costs=model.costs.of_demand(covered), points=points).fixed(every)
    table = full_table(trips, settings)
    flows = Flows(line, np.searchsorted(sites, site), share / part[line])
    plans = [
        scored(table, every, flows, np.zeros(len(sites))),
        transport(table, every, Budget())[0],
    ]
    if model.whole and not plans[1].is_whole:
        plans = [plans[0], *(rounded(table, each, settings.random, budget) for each in plans)]
    best = min(plans, key=lambda each: each.rank).flows
    part = np.where(part > 1 - 1e-12, 1.0, part)
    return Flows(covered[best.point], sites[best.site], best.share * part[best.point])
