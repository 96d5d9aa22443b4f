"""Local search for plans in which each point goes whole to one site.

It works on a copy of one region: a few neighbouring sites, called by their slots, and their
points. A site may be overfull at a penalty, which lets points pass through full sites.
"""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Bools, Floats, Ints
from geochps.jit import inlined, int64, subroutine
from geochps.solver.capacity.cost_table import FIT, KEPT, CostTable
from geochps.solver.capacity.polish.replacement import (
    Opening,
    Region,
    cost_at,
    may_replace,
    set_open,
)
from geochps.solver.harmony.random_streams import below, uniform
from geochps.solver.model.cost_lists import Lists

SLOTS = 16
# Places in Workspace.counts.
SITES, POINTS, WORK, REACH = range(4)
_MOST_PASSES = 30


class Workspace(NamedTuple):
    """Points are called by their place in the region. `members` and `used` follow `slot`."""

    cost: Floats  # [point, slot]; the table's ceiling stands for no route
    load: Floats
    slot: Ints
    members: Ints  # [slot, k]
    size: Ints
    used: Floats
    capacity: Floats
    penalty: Floats  # for each unit of load over the capacity
    has_changed: Bools  # since the site was last re-centred
    counts: Ints


def empty_workspace(point_count: int, reach: int) -> Workspace:
    """`reach` is the number of nearby sites that re-centring tries."""
    used, capacity, penalty = np.zeros((3, SLOTS))
    return Workspace(
        np.empty((point_count, SLOTS)),
        np.empty(point_count),
        np.empty(point_count, np.int64),
        np.empty((SLOTS, point_count), np.int32),
        np.zeros(SLOTS, np.int64),
        used,
        capacity,
        penalty,
        np.zeros(SLOTS, np.bool_),
        np.array([0, 0, 0, reach], np.int64),
    )


@subroutine
def copy_site(table: CostTable, region: Region, space: Workspace, slot: int, toll: float) -> None:
    site = region.sites[slot]
    for point in range(space.counts[POINTS]):
        cost = cost_at(table, site, region.points[point], toll)
        space.cost[point, slot] = (
            cost if cost < np.inf else table.ceiling + toll * table.promise.weight
        )
    space.capacity[slot] = FIT * table.capacity[site]
    space.counts[WORK] += 2 * space.counts[POINTS]


@inlined
def enter(space: Workspace, point: int, slot: int) -> None:
    space.slot[point], space.members[slot, space.size[slot]] = slot, point
    space.size[slot] += 1
    space.used[slot] += space.load[point]


@subroutine
def move(space: Workspace, point: int, slot: int) -> None:
    old, k = space.slot[point], 0
    while space.members[old, k] != point:
        k += 1
    space.size[old] -= 1
    space.members[old, k] = space.members[old, space.size[old]]
    space.used[old] -= space.load[point]
    space.has_changed[old] = space.has_changed[slot] = True
    enter(space, point, slot)


@inlined
def added_penalty(space: Workspace, slot: int, load: float) -> float:
    over = space.used[slot] - space.capacity[slot]
    return space.penalty[slot] * (max(over + load, 0.0) - max(over, 0.0))


@inlined
def _best_ejection(
    space: Workspace, point: int, target: int, best: float
) -> tuple[float, int, int]:
    """Send `point` to a full site, and one of that site's points on to any other.

    Returns the change if it is below `best`, the point that is sent on and where to.
    """
    home, load, ejected, refuge = space.slot[point], space.load[point], -1, -1
    shift = space.cost[point, target] - space.cost[point, home]
    relief = added_penalty(space, home, -load)
    for other in space.members[target, : space.size[target]]:
        cost, other_load = space.cost[other], space.load[other]
        entered = shift + added_penalty(space, target, load - other_load) - cost[target]
        swapped = entered + cost[home] + added_penalty(space, home, other_load - load)
        if swapped < best:
            best, ejected, refuge = swapped, int64(other), home
        limit = best - entered - relief
        if limit > 0:
            for third in range(space.counts[SITES]):
                if cost[third] < limit and third != home and third != target:
                    change = (
                        entered + relief + cost[third] + added_penalty(space, third, other_load)
                    )
                    if change < best:
                        best, ejected, refuge = change, int64(other), third
    space.counts[WORK] += space.size[target] * (8 + space.counts[SITES])
    return best, ejected, refuge


@subroutine
def _reassign(space: Workspace) -> bool:
    """One pass of shifts, swaps and ejections. Returns whether any paid."""
    paid = False
    for point in range(space.counts[POINTS]):
        home, load, cost = space.slot[point], space.load[point], space.cost[point]
        now = cost[home] - added_penalty(space, home, -load)
        best, best_slot, ejected, refuge = -1e-11 * now, -1, -1, -1
        for slot in range(space.counts[SITES]):
            if cost[slot] >= now or slot == home:
                continue
            penalty = added_penalty(space, slot, load)
            if cost[slot] - now + penalty < best:
                best, best_slot, ejected = cost[slot] - now + penalty, slot, -1
            if penalty > 0:
                change, other, third = _best_ejection(space, int64(point), int64(slot), best)
                if other >= 0:
                    best, best_slot, ejected, refuge = change, slot, other, third
        if best_slot >= 0:
            move(space, int64(point), int64(best_slot))
            if ejected >= 0:
                move(space, int64(ejected), int64(refuge))
            paid = True
    space.counts[WORK] += space.counts[POINTS] * (4 + space.counts[SITES])
    return paid


@subroutine
def _recentre(
    table: CostTable, lists: Lists, opening: Opening, region: Region, space: Workspace, slot: int
) -> bool:
    """Move a site to the nearby place that serves its own points best."""
    members, site = space.members[slot, : space.size[slot]], int64(region.sites[slot])
    if not len(members) or table.kind[site] == KEPT:
        return False
    least, toll = table.site_cost[site], opening.toll[0]
    least += space.penalty[slot] * max(space.used[slot] - space.capacity[slot], 0.0)
    central = members[0]
    for point in members:
        least += space.cost[point, slot]
        central = point if space.cost[point, slot] < space.cost[central, slot] else central
    begin, best, least = lists.start[region.points[central]], site, least * (1 - 1e-11)
    end = min(lists.start[region.points[central] + 1], begin + space.counts[REACH])
    for other in lists.site[begin:end]:
        over = max(space.used[slot] - FIT * table.capacity[other], 0.0)
        total = table.site_cost[other] + space.penalty[slot] * over
        total += table.handling[other] * space.used[slot]
        if total < least and not opening.is_open[other]:
            cost = table.cost[table.row[other]]
            for point in members:
                total += cost[region.points[point]]
            for point in members[: len(members) * (toll > 0)]:
                total += toll * table.promise.outside[table.row[other], region.points[point]]
            if total < least and may_replace(table, opening, site, int64(other)):
                best, least = int64(other), total
    space.counts[WORK] += (end - begin) * (4 + len(members))
    if best == site:
        return False
    set_open(table, opening, site, False)
    set_open(table, opening, best, True)
    region.sites[slot] = best
    copy_site(table, region, space, slot, toll)
    return True


@subroutine
def spend_allowance(
    table: CostTable, region: Region, space: Workspace, allowance: float, stream: Ints
) -> None:
    """A toll keeps all points of one rate in reach, or none. Send some out while the promise holds.

    `allowance` is the region's own.
    """
    count, outside = space.counts[POINTS], table.promise.outside
    for k in range(count):
        allowance -= outside[table.row[region.sites[space.slot[k]]], region.points[k]]
    first, stride = below(stream, count), 1 if uniform(stream) < 0.5 else count - 1
    for turn in range(count * (allowance > 0)):
        k = (first + turn * stride) % count
        point, home = region.points[k], region.sites[space.slot[k]]
        for slot in range(space.counts[SITES]):
            site = region.sites[slot]
            farther = outside[table.row[site], point] - outside[table.row[home], point]
            fits = farther <= allowance and space.used[slot] + space.load[k] <= space.capacity[slot]
            if fits and cost_at(table, site, point, 0.0) < cost_at(table, home, point, 0.0):
                move(space, int64(k), int64(slot))
                home, allowance = site, allowance - farther
    space.counts[WORK] += 3 * count * space.counts[SITES]


@subroutine
def descend(
    table: CostTable, lists: Lists, opening: Opening, region: Region, space: Workspace
) -> None:
    """Move points and sites while that lowers the cost plus the penalties."""
    for _ in range(_MOST_PASSES):
        paid = _reassign(space)
        for slot in range(space.counts[SITES]):
            if space.has_changed[slot]:
                space.has_changed[slot] = False
                paid |= _recentre(table, lists, opening, region, space, int64(slot))
        if not paid:
            return
