"""The bound at given multipliers, and how far each other choice of a site would raise it."""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Floats, Ints
from geochps.solver.capacity.bound.lagrangian import (
    ROUNDING,
    Columns,
    Packing,
    Subproblem,
    choose_sites,
    copy_entries,
    estimate_sites,
    new_packing,
    pack_sites,
)
from geochps.solver.capacity.cost_table import CLOSABLE, NEW

# The allowance for rounding that is made wherever something is ruled out.
_MARGIN = 1e-12


class Valuation(NamedTuple):
    bound: float  # inf if the limits allow no set of sites
    chosen: Ints
    to_open: Floats  # by site: the least that the bound rises if it must be open
    to_close: Floats
    split_gain: Floats  # how much more each site would be worth if it could split points
    work: int


def value_sites(sub: Subproblem, multiplier: Floats, price: Floats) -> Valuation:
    """With every knapsack solved. Leaves each one's price of room in `price`."""
    packing, sites = new_packing(sub, price), np.concatenate([sub.opened, sub.free])
    work = pack_sites(sub, packing, multiplier, sites)
    valuation = valued(sub, packing, multiplier)
    if sub.whole:
        exact = packing.value.copy()
        estimate_sites(sub, packing, multiplier, sites)
        gain = exact - packing.value + _MARGIN * (np.abs(exact) + sub.site_cost + multiplier.sum())
        valuation = valuation._replace(split_gain=gain)
    return valuation._replace(work=work)


def valued(sub: Subproblem, packing: Packing, multiplier: Floats) -> Valuation:
    """From sites whose worth is exact. In a matroid, one exchange settles each other choice."""
    count, _ = choose_sites(sub, packing, multiplier)
    value, chosen, limits = packing.value, packing.chosen[: max(count, 0)], sub.limits
    to_open, to_close, no_gain = np.zeros((3, len(value)))
    if count < 0:
        return Valuation(np.inf, chosen, to_open, to_close, no_gain, 0)
    is_chosen = np.zeros(len(value), np.bool_)
    is_chosen[chosen] = True
    _, closable, new = np.bincount(sub.kind[chosen], minlength=3).tolist()

    def allows(added: int | None, removed: int | None) -> bool:
        old_ones = closable + (added == CLOSABLE) - (removed == CLOSABLE)
        return limits.allow(old_ones, new + (added == NEW) - (removed == NEW))

    of_kind = {kind: sub.free[sub.kind[sub.free] == kind] for kind in (CLOSABLE, NEW)}
    inside = {kind: sites[is_chosen[sites]] for kind, sites in of_kind.items()}
    outside = {kind: sites[~is_chosen[sites]] for kind, sites in of_kind.items()}
    worst = {None: 0.0} | {
        kind: value[sites].max(initial=-np.inf) for kind, sites in inside.items()
    }
    best = {None: 0.0} | {kind: value[sites].min(initial=np.inf) for kind, sites in outside.items()}
    for kind in of_kind:
        leaving = max(worst[other] for other in worst if allows(kind, other))
        entering = min(best[other] for other in best if allows(other, kind))
        to_open[outside[kind]] = value[outside[kind]] - leaving
        to_close[inside[kind]] = entering - value[inside[kind]]
    bound = float(multiplier.sum() * (1 - ROUNDING) + value[chosen].sum())
    return Valuation(bound, chosen, to_open * (1 - _MARGIN), to_close * (1 - _MARGIN), no_gain, 0)


def _room_for(site_count: int, entries: int) -> Columns:
    start, length = np.zeros((2, site_count), np.int64)
    return Columns(start, start, length, np.empty(entries, np.int32), np.empty(entries))


def entry_count(sub: Subproblem, sites: Ints, ceiling: Floats, slack: Floats, price: Floats) -> int:
    return copy_entries(sub, sites, ceiling, slack, price, _room_for(len(price), 0))


def kept_entries(
    sub: Subproblem, sites: Ints, ceiling: Floats, slack: Floats, price: Floats
) -> Columns:
    """New columns of what `copy_entries` keeps, in the order of `sites`."""
    most = int(sub.columns.length[sites].sum())
    if most > 500_000:
        most = entry_count(sub, sites, ceiling, slack, price)
    columns = _room_for(len(price), most)
    count = copy_entries(sub, sites, ceiling, slack, price, columns)
    return columns._replace(point=columns.point[:count].copy(), cost=columns.cost[:count].copy())
