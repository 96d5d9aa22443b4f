"""The bound for a problem whose table does not fit: every site's knapsack, a few at a time."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from geochps.arrays import Floats, Ints, pieces
from geochps.jit import in_parallel, kernel
from geochps.solver.capacity.bound.fixing import Valuation, valued
from geochps.solver.capacity.bound.knapsack import empty_items
from geochps.solver.capacity.bound.worth import (
    Columns,
    Packing,
    Subproblem,
    all_multipliers,
    new_packing,
    pack_sites,
    subproblem,
)
from geochps.solver.capacity.cost_table import FIT, KEPT, NEW, Promise, plots_of, table_of
from geochps.solver.capacity.formulation import NOWHERE, Formulation
from geochps.solver.model.budget import Budget

_ENTRIES_AT_ONCE, _EXACT_SITES = 5_000_000, 200


def price_all_sites(
    model: Formulation,
    multiplier: Floats,
    order: Ints,
    price: Floats,
    is_exact: bool,
    budget: Budget,
    toll: float = 0.0,
    on_plots: Floats | float = 0.0,
) -> Valuation:
    """The bound at these multipliers, for the plans that use only the sites in `order`.

    Sites that follow each other there should be neighbours, which are quicker to route together.
    `price` holds each site's last price of room. Unless `is_exact`, it bounds the site's worth, and
    only the best sites have their knapsacks solved. `on_plots` holds their plots' multipliers.
    """
    sites, points, none = model.sites, model.points, np.empty((0, 0))
    table = table_of(
        none, points.load, sites.capacity, sites.site_cost, sites.kind, model.limits, 0.0
    )._replace(plots=plots_of(sites.plot, sites.must_stay))
    if model.service:
        table = table._replace(promise=Promise(none, model.service.allowance, 0.0))
    sub = subproblem(table, False)
    every = all_multipliers(sub, multiplier, toll, on_plots)
    sub = sub._replace(free=order[sites.kind[order] != KEPT])
    packing, real, size = new_packing(sub, price), order[sites.place[order] != NOWHERE], 64
    unserved = np.maximum(multiplier - points.unserved_cost, 0)
    packing.value[sites.place == NOWHERE] = -FIT * unserved.sum()
    if not is_exact and not toll:  # the estimate leaves the toll out, and so would be far too low
        packing.value[real] = _estimated_worth(model, multiplier, real, price[real], budget)
        packing.value[real] += every[sub.plot_at[real]] - 1e-13 * np.abs(every[sub.plot_at[real]])
        best = np.argsort(packing.value[real], kind="stable")[: _EXACT_SITES + 2 * model.open_count]
        real = real[np.union1d(best, np.flatnonzero(sites.kind[real] != NEW))]
    while len(real):
        batch, real = real[:size], real[size:]
        columns = _paying_entries(model, multiplier, batch, toll > 0, budget)
        pack = partial(_pack, sub._replace(columns=columns), packing, every)
        in_parallel(pack, pieces(batch, 1 + len(batch) // 8))
        size = int(np.clip(size * _ENTRIES_AT_ONCE / (len(columns.cost) + 1), 32, 16 * size))
        size = min(size, 32 + 2 * _ENTRIES_AT_ONCE // len(multiplier)) if toll else size
    packing.is_exact[:] = True
    return valued(sub, packing, every)


class _Offers(NamedTuple):
    multiplier: Floats
    weight: Floats
    load: Floats
    radius: Floats


@kernel
def _add_profits(
    points: Ints, block: Floats, offers: _Offers, supply: Floats, price: Floats, profit: Floats
) -> None:
    for row in range(len(points)):
        point, trips = points[row], block[row]
        multiplier, weight = offers.multiplier[point], offers.weight[point]
        load, radius = offers.load[point], offers.radius[point]
        for k in range(len(profit)):
            margin = multiplier - weight * (trips[k] + supply[k]) - price[k] * load
            profit[k] += margin if (trips[k] < radius) & (margin > 0) else 0.0


def _estimated_worth(
    model: Formulation, multiplier: Floats, sites: Ints, price: Floats, budget: Budget
) -> Floats:
    """At most each site's worth, whatever its price. Nothing is stored, so it is quick."""
    _, capacity, site_cost, supply, handling, *_ = model.sites.take(sites)
    radius = _paying_radius(model, multiplier, sites)
    per_load = price + handling
    offers = _Offers(multiplier, model.points.weight, model.points.load, radius)

    def visit(points: Ints, positions: Ints, block: Floats) -> tuple[Ints, Floats]:
        budget.check()
        profit = np.zeros(len(positions))
        _add_profits(points, block, offers, supply[positions], per_load[positions], profit)
        return positions, profit

    total = price * np.where(price > 0, capacity, 0.0)
    for positions, profit in model.costs.scan(model.sites.place[sites], radius, visit):
        total[positions] += profit
    return site_cost - FIT**4 * total


def _paying_radius(model: Formulation, multiplier: Floats, sites: Ints) -> Floats:
    """No longer trip to any of these sites costs less than its point's multiplier."""
    weight, supply = model.points.weight, model.sites.supply_cost[sites].min(initial=np.inf)
    worth = np.divide(multiplier, weight, out=np.full(len(weight), np.inf), where=weight > 0)
    return model.radius(np.where(multiplier > 0, FIT * worth - supply, 0.0).clip(min=0))


def _pack(sub: Subproblem, packing: Packing, multiplier: Floats, sites: Ints) -> None:
    items = empty_items(int(sub.columns.length[sites].max()) + 1)
    pack_sites(sub, packing._replace(items=items), multiplier, sites)


def _paying_entries(
    model: Formulation, multiplier: Floats, sites: Ints, is_tolled: bool, budget: Budget
) -> Columns:
    """The costs of these sites that are below their point's multiplier, and a few more."""
    weight, supply = model.points.weight, model.sites.supply_cost[sites]
    load, handling = model.points.load, model.sites.handling_cost[sites]
    radius = _paying_radius(model, multiplier, sites)
    room = FIT * model.sites.capacity[sites] if model.whole else np.full(len(sites), np.inf)

    def pick(points: Ints, positions: Ints, block: Floats) -> tuple[Ints, Ints, Floats]:
        budget.check()
        row, column = np.nonzero(
            (block < radius[points, None]) & (load[points, None] <= room[positions])
        )
        point, site = points[row].astype(np.int32), positions[column].astype(np.int32)
        trips = weight[point] * (block[row, column] + supply[site])
        return site, point, trips + load[point] * handling[site]

    found = model.costs.scan(model.sites.place[sites], radius, pick)
    none = np.empty(0, np.int32)
    site, point, cost = (
        np.concatenate(parts) for parts in zip((none, none, np.empty(0)), *found, strict=True)
    )
    entries = sparse.coo_array((cost, (site, point)), shape=(len(sites), len(weight)))
    entries.has_canonical_format = True  # no entry comes twice, so none need be sorted
    by_site = entries.tocsr()
    start, length = np.zeros((2, len(model.sites.kind)), np.int64)
    start[sites], length[sites] = by_site.indptr[:-1], np.diff(by_site.indptr)
    point, outside = by_site.indices.astype(np.int32), np.empty(0)
    if is_tolled:
        outside = model.outside(sites, budget)[
            np.repeat(np.arange(len(sites)), length[sites]), point
        ]
    return Columns(start, start, length, point, by_site.data, outside)
