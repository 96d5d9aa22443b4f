"""The bound at given multipliers, and how far each other choice of a site would raise it."""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Floats, Ints
from geochps.solver.capacity.bound.site_choice import (
    choose_cover,
    choose_sites,
    may_cover,
    probe_covers,
    probe_exchanges,
)
from geochps.solver.capacity.bound.worth import (
    ROUNDING,
    Columns,
    Packing,
    Subproblem,
    copy_entries,
    estimate_sites,
    new_packing,
    pack_sites,
)

# The allowance for rounding that is made wherever something is ruled out.
_MARGIN = 1e-12
_MOST_PACKED_ENTRIES = 2_000_000


class Valuation(NamedTuple):
    bound: float  # inf if the limits allow no set of sites
    chosen: Ints
    to_open: Floats  # by site: the least that the bound rises if it must be open
    to_close: Floats
    split_gain: Floats  # how much more each site would be worth if it could split points
    work: int


def value_sites(sub: Subproblem, multiplier: Floats, price: Floats, core: int = 0) -> Valuation:
    """With every knapsack solved; or, if they are many and `core` is given, about that many.

    Leaves the price of room of each that was solved in `price`.
    """
    packing, sites = new_packing(sub, price), np.concatenate([sub.opened, sub.free])
    entries = int(sub.columns.length[sites].sum())
    if not core or entries <= _MOST_PACKED_ENTRIES:
        work = pack_sites(sub, packing, multiplier, sites)
    else:
        estimate_sites(sub, packing, multiplier, sub.free)
        work = entries // 2 + pack_sites(sub, packing, multiplier, sub.opened)
        for _ in range(2):
            to_open = (rough := valued(sub, packing, multiplier)).to_open[sub.free]
            likely = sub.free[np.argsort(to_open, kind="stable")[:core]]
            work += pack_sites(sub, packing, multiplier, likely[~packing.is_exact[likely]])
            work += rough.work
    valuation = valued(sub, packing, multiplier)
    if sub.whole:
        exact, packed = packing.value.copy(), sites[packing.is_exact[sites]]
        estimate_sites(sub, packing, multiplier, packed)
        size = np.abs(exact) + sub.site_cost + np.abs(sub.factor * multiplier).sum()
        valuation = valuation._replace(split_gain=exact - packing.value + _MARGIN * size)
    return valuation._replace(work=work + valuation.work)


def valued(sub: Subproblem, packing: Packing, multiplier: Floats) -> Valuation:
    """From a bound on each site's worth, which is made exact for those that are chosen."""
    count, work = choose_sites(sub, packing, multiplier)
    value, chosen = packing.value, packing.chosen[: max(count, 0)].copy()
    to_open, to_close, no_gain = np.zeros((3, len(value)))
    if count < 0:
        return Valuation(np.inf, chosen, to_open, to_close, no_gain, 0)
    worth = float(value[chosen].sum())
    probe_exchanges(
        sub, packing, count, to_open, to_close, np.empty((4, len(packing.in_class) + 2))
    )
    if may_cover(sub, chosen):
        if_open, if_closed = np.zeros((2, len(value)))
        covered, count, covering = choose_cover(sub, packing, multiplier, count)
        if covered == np.inf:
            return Valuation(np.inf, chosen, no_gain, no_gain, no_gain, 0)
        probe_covers(sub, packing, if_open, if_closed)
        for rise, forced in ((to_open, if_open), (to_close, if_closed)):
            both = np.maximum(worth + rise, forced)[sub.free]
            rise[sub.free] = np.maximum(both - covered - ROUNDING * (abs(worth) + abs(covered)), 0)
        worth, chosen = covered, packing.chosen[:count]
        work += covering + 200 * len(sub.free) ** 2
    terms = sub.factor * multiplier
    bound = float(terms.sum() - ROUNDING * np.abs(terms).sum() + worth)
    rises = to_open * (1 - _MARGIN), to_close * (1 - _MARGIN)
    return Valuation(bound, chosen, *rises, no_gain, work + 30 * len(sub.free))


def _room_for(sub: Subproblem, entries: int) -> Columns:
    start, length = np.zeros((2, len(sub.kind)), np.int64)
    outside = np.empty(entries * bool(len(sub.columns.outside)))
    return Columns(start, start, length, np.empty(entries, np.int32), np.empty(entries), outside)


def entry_count(sub: Subproblem, sites: Ints, ceiling: Floats, slack: Floats, price: Floats) -> int:
    return copy_entries(sub, sites, ceiling, slack, price, _room_for(sub, 0))


def kept_entries(
    sub: Subproblem, sites: Ints, ceiling: Floats, slack: Floats, price: Floats
) -> Columns:
    """New columns of what `copy_entries` keeps, in the order of `sites`."""
    most = int(sub.columns.length[sites].sum())
    if most > 500_000:
        most = entry_count(sub, sites, ceiling, slack, price)
    columns = _room_for(sub, most)
    count = copy_entries(sub, sites, ceiling, slack, price, columns)
    names = "point", "cost", "outside"
    return columns._replace(**{name: getattr(columns, name)[:count].copy() for name in names})
