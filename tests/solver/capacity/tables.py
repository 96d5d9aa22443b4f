"""Small cost tables, and their best plans by brute force or a linear program."""

import itertools

import numpy as np
from scipy.optimize import linprog

from geochps.solver.capacity.bound.fixing import value_sites
from geochps.solver.capacity.bound.worth import all_multipliers, subproblem
from geochps.solver.capacity.cost_table import (
    CLOSABLE,
    ENLARGED,
    KEPT,
    NEW,
    Limits,
    Promise,
    plots_of,
    table_of,
)


def random_table(seed, points=6, sites=5):
    random = np.random.default_rng(seed)
    cost = random.integers(0, 20, (sites, points)) + random.random((sites, points)) * (seed % 2)
    cost[random.random(cost.shape) < 0.1] = np.inf
    load = random.integers(0, 8, points).astype(float)
    capacity = np.ceil(load.sum() * random.uniform(0.3, 0.8, sites))
    kind = np.append(random.choice([KEPT, CLOSABLE], 2), [NEW] * (sites - 2)).astype(np.int8)
    most_new, fewest = int(random.integers(1, 3)), int(random.integers(0, 2))
    limits = Limits(most_new, int(CLOSABLE in kind and seed % 3 == 0), fewest, most_new + 1)
    return table_of(cost, load, capacity, random.integers(0, 12, sites) * 1.0, kind, limits, 1e4)


def table_of_offers(seed, points=5):
    """An existing site with an annex, and three plots with two sizes each. Often a promise too."""
    random, table = np.random.default_rng([seed, 1]), random_table(seed, points, 4)
    row, stays, total = np.repeat(np.arange(4), 2), seed % 3 > 0, table.load.sum()
    sizes = np.ceil(total * np.sort(random.uniform(0.2, 0.8, 2)))
    most_new = int(random.integers(1, 4))
    table = table._replace(
        capacity=np.append(
            np.ceil(total * random.uniform(0.1, 0.4, 2)).cumsum(), np.tile(sizes, 3)
        ),
        site_cost=random.integers(0, 12, 8) + np.tile([0.0, 4.0], 4),
        kind=np.array([CLOSABLE, ENLARGED, *[NEW] * 6], np.int8),
        limits=Limits(most_new, int(stays), 1, most_new + int(random.integers(stays, 2))),
        row=row,
        handling=np.append([0, 0], np.tile(random.choice([0, 0.5], 2), 3)),
        plots=plots_of(row, (row == 0) & stays),
    )
    if seed % 5 < 3:
        outside = (random.random((4, points)) < 0.5) * random.integers(1, 5, points) * 1.0
        table = table._replace(promise=Promise(outside, random.integers(1, 7) + 0.5, 15.0))
    return table


def _costs(table, sites):
    """And the weight out of reach."""
    cost, (outside, allowance, _) = table.cost[table.row[sites]], table.promise
    outside = outside[table.row[sites]] if outside.size else np.zeros_like(cost)
    return cost + np.outer(table.handling[sites], table.load), outside, min(allowance, 1e9)


def valued_at(table, whole, multiplier, price=None):
    sub = subproblem(table, whole)
    price = np.zeros(len(table.kind)) if price is None else price
    return value_sites(sub, all_multipliers(sub, multiplier), price)


def allowed_sets(table):
    for is_open in map(np.array, itertools.product([False, True], repeat=len(table.kind))):
        _, closable, new, both = np.bincount(table.kind[is_open], minlength=4)
        limits, closable, new, plot = table.limits, closable + both, new + both, table.plots.number
        built = [number for number in plot[is_open] if number >= 0]
        if (
            is_open[table.kind == KEPT].all()
            and len(set(built)) == len(built)
            and set(plot[table.plots.must_stay]) <= set(built)
            and new <= limits.most_new
            and closable >= limits.fewest_closable
            and limits.fewest <= closable + new <= limits.most
        ):
            yield np.flatnonzero(is_open)


def best_split(table, sites):
    (cost, outside, allowance), count = _costs(table, sites), len(table.load)
    if not len(sites):
        return np.inf
    found = linprog(
        np.where(np.isfinite(cost), cost, 0).ravel(),
        A_ub=np.vstack([np.kron(np.eye(len(sites)), table.load), outside.ravel()]),
        b_ub=np.append(table.capacity[sites], allowance),
        A_eq=np.tile(np.eye(count), len(sites)),
        b_eq=np.ones(count),
        bounds=[(0, int(routed)) for routed in np.isfinite(cost).ravel()],
    )
    return found.fun + table.site_cost[sites].sum() if found.success else np.inf


def best_whole(table, sites):
    (cost, outside, allowance), points = _costs(table, sites), np.arange(len(table.load))
    server = np.indices([len(sites)] * len(points)).reshape(len(points), -1).T
    used = ((server[:, :, None] == np.arange(len(sites))) * table.load[:, None]).sum(axis=1)
    fits = (used <= table.capacity[sites]).all(axis=1)
    fits &= outside[server, points].sum(axis=1) <= allowance
    return cost[server, points].sum(axis=1)[fits].min(initial=np.inf) + table.site_cost[sites].sum()
