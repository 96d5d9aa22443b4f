"""The set of sites of least worth. Two relaxations find it, and the higher one holds.

The counts form a matroid, so taking the best site that is still allowed finds the best set that
keeps them. If that set cannot hold the load, a knapsack of the sites finds the best *cover*: a set
that can, whatever its counts.
"""

import numpy as np

from geochps.arrays import Floats, Ints
from geochps.jit import inlined, int64, kernel, subroutine
from geochps.solver.capacity.bound.counts import Counts
from geochps.solver.capacity.bound.knapsack import pack
from geochps.solver.capacity.bound.worth import (
    MOST_COVER_SITES,
    ROUNDING,
    Packing,
    Subproblem,
    new_packing,
    pack_site,
)
from geochps.solver.capacity.cost_table import CLOSABLE, NEW


@inlined
def _sift_down(heap: Ints, size: int, at: int, value: Floats) -> None:
    site = heap[at]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and value[heap[child + 1]] < value[heap[child]]
        if value[heap[child]] >= value[site]:
            break
        heap[at], at = heap[child], child
    heap[at] = site


@kernel
def choose_sites(sub: Subproblem, packing: Packing, multiplier: Floats) -> tuple[int, int]:
    """List the best allowed set in `chosen`. Returns its size (-1 if none is), and the work."""
    counts, limits, held = sub.counts, sub.counts.loose, packing.in_class
    heap, size = packing.heap, len(sub.free)
    count = work = closable = new = owed = 0
    for k in range(len(held)):
        held[k] = 0
    for site in sub.opened:
        packing.chosen[count], count = site, count + 1
        closable, new = closable + (sub.kind[site] == CLOSABLE), new + (sub.kind[site] >= NEW)
        held[counts.site_class[site]] += sub.kind[site] >= NEW
    for k in range(len(held)):
        if held[k] > counts.most[k]:
            return -1, work
        owed += max(counts.least[k] - held[k], 0)
    for k in range(size):
        heap[k] = sub.free[k]
    for at in range(size // 2 - 1, -1, -1):
        _sift_down(heap, size, at, packing.value)
    while size:
        site, total = int64(heap[0]), new + owed + max(closable, limits.fewest_closable)
        is_wanted = total < limits.fewest or (total < limits.most and packing.value[site] < 0)
        if not (is_wanted or owed or closable < limits.fewest_closable):
            break
        is_new, own = sub.kind[site] >= NEW, counts.site_class[site]
        is_owed = held[own] < counts.least[own] if is_new else closable < limits.fewest_closable
        has_room = not is_new or (held[own] < counts.most[own] and new + owed < limits.most_new)
        is_taken = is_owed or (is_wanted and has_room)
        if is_taken and not packing.is_exact[site]:
            work += pack_site(sub, packing, multiplier, site)
        else:
            heap[0], size = heap[size - 1], size - 1
            if is_taken:
                packing.chosen[count], count = site, count + 1
                closable, new = closable + (not is_new), new + is_new
                held[own], owed = held[own] + is_new, owed - (is_new and is_owed)
        _sift_down(heap, size, 0, packing.value)
        work += 40
    is_allowed = closable >= limits.fewest_closable and new <= limits.most_new and not owed
    return count if is_allowed and limits.fewest <= closable + new <= limits.most else -1, work


@inlined
def _category(sub: Subproblem, site: int) -> int:
    """Its class; or, for a closable site, the next number. The one after that is for no site."""
    return (
        len(sub.counts.least) if sub.kind[site] == CLOSABLE else int64(sub.counts.site_class[site])
    )


@inlined
def _may_exchange(
    counts: Counts, held: Ints, closable: int, new: int, joins: int, leaves: int
) -> bool:
    limits, classes = counts.loose, len(held)
    if joins != leaves and joins < classes and held[joins] >= counts.most[joins]:
        return False
    if joins != leaves and leaves < classes and held[leaves] <= counts.least[leaves]:
        return False
    closable += int64(joins == classes) - int64(leaves == classes)
    new += int64(joins < classes) - int64(leaves < classes)
    is_within = limits.fewest <= closable + new <= limits.most
    return is_within and closable >= limits.fewest_closable and new <= limits.most_new


@kernel
def probe_exchanges(
    sub: Subproblem,
    packing: Packing,
    count: int,
    to_open: Floats,
    to_close: Floats,
    scratch: Floats,
) -> None:
    """How far the chosen set's worth rises with each other choice of a free site.

    In a matroid, one exchange settles that. `scratch` has four rows by category.
    """
    worst, best, leaving, entering = scratch[0], scratch[1], scratch[2], scratch[3]
    value, is_chosen, closable, new = packing.value, packing.heap, 0, 0
    for k in range(len(worst)):
        worst[k], best[k], leaving[k], entering[k] = -np.inf, np.inf, -np.inf, np.inf
    worst[len(worst) - 1] = best[len(best) - 1] = 0.0
    for site in sub.free:
        is_chosen[site] = 0
    for site in packing.chosen[:count]:
        is_chosen[site] = 1
        closable, new = closable + (sub.kind[site] == CLOSABLE), new + (sub.kind[site] >= NEW)
    for site in sub.free:
        k = _category(sub, site)
        worst[k] = max(worst[k], value[site]) if is_chosen[site] else worst[k]
        best[k] = best[k] if is_chosen[site] else min(best[k], value[site])
    for joins in range(len(worst)):
        for leaves in range(len(worst)):
            if _may_exchange(sub.counts, packing.in_class, closable, new, joins, leaves):
                leaving[joins] = max(leaving[joins], worst[leaves])
                entering[leaves] = min(entering[leaves], best[joins])
    for site in sub.free:
        if is_chosen[site]:
            to_close[site] = entering[_category(sub, site)] - value[site]
        else:
            to_open[site] = value[site] - leaving[_category(sub, site)]


@subroutine
def _cover(sub: Subproblem, packing: Packing, left_out: int, needed: float) -> tuple[float, int]:
    """At most the least worth of the sites that hold `needed`, and how many `heap` now lists.

    Those of positive worth that stay closed are the items of a knapsack.
    """
    items, worth, dear, room, count, listed = packing.cover, 0.0, 0.0, 0.0, 0, 0
    for site in sub.opened:
        worth, needed = worth + packing.value[site], needed - sub.capacity[site]
        packing.heap[listed], listed = site, listed + 1
    for site in sub.free:
        if site != left_out and packing.value[site] <= 0:
            worth, needed = worth + packing.value[site], needed - sub.capacity[site]
            packing.heap[listed], listed = site, listed + 1
    if needed <= 0:
        return worth, listed
    for site in sub.free:
        if site != left_out and packing.value[site] > 0:
            items.profit[count], items.entry[count] = packing.value[site], site
            items.load[count] = min(sub.capacity[site], needed)
            dear, room, count = dear + items.profit[count], room + items.load[count], count + 1
    room = room * (1 + ROUNDING) - needed
    if room < 0:
        return np.inf, listed
    saved = pack(items, int64(count), room, room >= 0)[0]  # a typed True, as for points
    for item in range(count):
        if items.taken[item] < 1:
            packing.heap[listed], listed = items.entry[item], listed + 1
    return worth + dear * (1 - ROUNDING) - saved, listed


@kernel
def may_cover(sub: Subproblem, chosen: Ints) -> bool:
    """Whether a cover is worth the look: these fall short of the load, and more may open."""
    room, counted, new, limits = 0.0, 0, 0, sub.counts.loose
    for site in chosen:
        room += sub.capacity[site]
        counted, new = counted + (sub.kind[site] > 0), new + (sub.kind[site] >= NEW)
    is_short = room < sub.needed and len(sub.free) <= MOST_COVER_SITES
    return is_short and counted < limits.most and new < limits.most_new


@kernel
def choose_cover(
    sub: Subproblem, packing: Packing, multiplier: Floats, count: int
) -> tuple[float, int, int]:
    """Put the best cover in place of the `count` chosen, if it is worth more.

    Returns the worth of those now chosen, their number and the work.
    """
    worth, work, is_settled = 0.0, 0, not may_cover(sub, packing.chosen[:count])
    for site in packing.chosen[:count]:
        worth += packing.value[site]
    while not is_settled:
        covered, listed = _cover(sub, packing, int64(-1), sub.needed)
        is_settled, work = True, work + 150 * len(sub.free)
        for site in packing.heap[:listed]:
            if not packing.is_exact[site]:
                is_settled, work = False, work + pack_site(sub, packing, multiplier, int64(site))
        if is_settled and covered > worth:
            worth, count = covered, listed
            for k in range(listed):
                packing.chosen[k] = packing.heap[k]
    return worth, count, work


@kernel
def probe_covers(sub: Subproblem, packing: Packing, if_open: Floats, if_closed: Floats) -> None:
    """For each free site, at most the worth of the best cover with it, and without it."""
    for site in sub.free:
        if_closed[site] = _cover(sub, packing, int64(site), sub.needed)[0]
        rest = _cover(sub, packing, int64(site), max(sub.needed - sub.capacity[site], 0.0))[0]
        if_open[site] = packing.value[site] + rest


def best_by(sub: Subproblem, value: Floats, covering: bool = False) -> Ints:
    """The allowed set with the least sum of these values, in ascending order. Empty if none is."""
    packing = new_packing(sub, np.zeros(len(value)))
    packing.value[:], packing.is_exact[:] = value, True
    count = max(choose_sites(sub, packing, sub.factor)[0], 0)
    if covering and count:
        count = choose_cover(sub, packing, sub.factor, count)[1]
    return np.sort(packing.chosen[:count])
