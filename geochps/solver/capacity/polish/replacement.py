"""Improvising under terms: replace a few neighbouring sites, by the draws of the plain search."""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Bools, Floats, Ints
from geochps.jit import inlined, int64, kernel, subroutine
from geochps.solver.capacity.cost_table import (
    CLOSABLE,
    FIT,
    KEPT,
    NEW,
    CostTable,
    TablePlan,
    counts_of,
)
from geochps.solver.harmony.random_streams import below, uniform
from geochps.solver.harmony.rules import Rules, draw
from geochps.solver.model.cost_lists import Lists, row_length

MOST_REPLACED = 3
# Places in Opening.counts.
_CLOSABLE, _NEW = range(2)


class Opening(NamedTuple):
    """Which sites are open, and who goes mainly where."""

    is_open: Bools
    counts: Ints
    server: Ints
    price: Floats
    toll: Floats  # one number
    closable: Ints  # the existing sites that may close, open or not


class Region(NamedTuple):
    """Some open sites, nearest first, and the points that they serve. The arrays have room over."""

    sites: Ints
    points: Ints
    paid: Floats  # scratch, by place in `points`
    freed: Ints  # likewise
    closed: Ints  # scratch, for the sites that are replaced


def region_of(sites: Ints, point_count: int) -> Region:
    points = np.arange(point_count, dtype=np.int32)
    closed = np.empty(MOST_REPLACED, np.int64)
    return Region(sites, points, np.empty(point_count), points.copy(), closed)


def opening_of(table: CostTable, plan: TablePlan, server: Ints) -> Opening:
    is_open = np.zeros(len(table.kind), np.bool_)
    is_open[plan.sites] = True
    counts, closable = np.array(counts_of(table.kind[plan.sites])), table.kind & CLOSABLE
    toll = np.array([plan.toll])
    return Opening(is_open, counts, server, plan.price.copy(), toll, np.flatnonzero(closable))


@inlined
def cost_at(table: CostTable, site: int, point: int, toll: float) -> float:
    cost = table.cost[table.row[site], point] + table.handling[site] * table.load[point]
    return cost + toll * table.promise.outside[table.row[site], point] if toll > 0 else cost


@inlined
def set_open(table: CostTable, opening: Opening, site: int, is_open: bool) -> None:
    change = int64(is_open) - int64(opening.is_open[site])
    opening.counts[_CLOSABLE] += change * (table.kind[site] & CLOSABLE)
    opening.counts[_NEW] += change * (table.kind[site] >= NEW)
    opening.is_open[site] = is_open


@inlined
def holder_of(table: CostTable, opening: Opening, site: int) -> int:
    """The open site on this one's plot, which may be itself; or -1."""
    other = site
    while not opening.is_open[other]:
        other = int64(table.plots.following[other])
        if other == site:
            return -1
    return other


@subroutine
def may_replace(table: CostTable, opening: Opening, old: int, new: int) -> bool:
    """Either may be -1, for a site that is only added or dropped."""
    closable, count, limits = opening.counts[_CLOSABLE], opening.counts[_NEW], table.limits
    holder = holder_of(table, opening, new) if new >= 0 else -1
    if holder >= 0 and (holder != old or holder == new):
        return False
    if old >= 0:
        if table.kind[old] == KEPT or (table.plots.must_stay[old] and holder != old):
            return False
        closable, count = closable - (table.kind[old] & CLOSABLE), count - (table.kind[old] >= NEW)
    if new >= 0:
        closable, count = closable + (table.kind[new] & CLOSABLE), count + (table.kind[new] >= NEW)
    is_within = limits.fewest <= closable + count <= limits.most
    return is_within and closable >= limits.fewest_closable and count <= limits.most_new


@inlined
def _may_open(table: CostTable, opening: Opening, site: int) -> bool:
    """With room left for the closable sites that are still owed."""
    limits, new = table.limits, opening.counts[_NEW] + (table.kind[site] >= NEW)
    closable = max(
        opening.counts[_CLOSABLE] + (table.kind[site] & CLOSABLE), limits.fewest_closable
    )
    is_within = new <= limits.most_new and closable + new <= limits.most
    return is_within and holder_of(table, opening, site) < 0


@inlined
def _saving(table: CostTable, site: int, points: Ints, paid: Floats, toll: float) -> float:
    """About what opening a site would save, if it took a like part of all who prefer it."""
    saving, drawn = 0.0, 0.0
    for k in range(len(points)):
        cost = cost_at(table, site, points[k], toll)
        if cost < paid[k]:
            saving += paid[k] - cost
            drawn += table.load[points[k]]
    part = table.capacity[site] / drawn if drawn > table.capacity[site] else 1.0
    return part * saving - table.site_cost[site]


@inlined
def _free_points(
    table: CostTable, opening: Opening, region: Region, sites: int, points: int
) -> int:
    """Note what each point pays now that some sites are closed. Returns how many lost theirs."""
    freed, toll = 0, opening.toll[0]
    for k in range(points):
        point = region.points[k]
        site, load = opening.server[point], table.load[point]
        paid = min(cost_at(table, site, point, toll) + opening.price[site] * load, table.ceiling)
        if paid == table.ceiling or not opening.is_open[site]:
            paid = table.ceiling
            for other in region.sites[:sites]:
                paid = min(paid, cost_at(table, other, point, toll) + opening.price[other] * load)
            region.freed[freed], freed = point, freed + 1
        region.paid[k] = paid
    return freed


@inlined
def _any_on_plot(table: CostTable, site: int, stream: Ints) -> int:
    count, other = 1, table.plots.following[site]
    while other != site:
        count, other = count + 1, table.plots.following[other]
    for _ in range(below(stream, count) if count > 1 else 0):
        other = table.plots.following[other]
    return int64(other)


@inlined
def _draw_site(
    table: CostTable, lists: Lists, rules: Rules, opening: Opening, harmony: int, points: Ints
) -> int:
    counts, limits, stream = opening.counts, table.limits, rules.stream
    is_owed = counts[_NEW] == limits.most_new or counts[_CLOSABLE] < limits.fewest_closable
    if is_owed and len(opening.closable):
        return int64(opening.closable[below(stream, len(opening.closable))])
    point = int64(points[below(stream, len(points))]) if len(points) else -1
    length = row_length(lists, point) if point >= 0 else 0
    trip = lists.cost[lists.start[point] + min(length - 1, 12)] if length else 0.0
    return _any_on_plot(table, draw(lists, rules, harmony, point, trip), stream)


@inlined
def shortage(table: CostTable, region: Region, sites: int, points: int) -> float:
    """The load of the region's points, less the capacity of its sites."""
    short = 0.0
    for point in region.points[:points]:
        short += table.load[point]
    for site in region.sites[:sites]:
        short -= FIT * table.capacity[site]
    return short


@kernel
def replace_sites(
    table: CostTable,
    lists: Lists,
    rules: Rules,
    opening: Opening,
    region: Region,
    site_count: int,
    point_count: int,
) -> int:
    """Close the region's first few sites, and open about as many, each the best of t draws.

    More open while the load does not fit, so a site may be resized, split, or merged with another.
    Returns how many sites the region now has. If that is negative, the limits could not be met,
    and ~result sites are listed. Either way `opening` has just the listed ones open.
    """
    stream, counts, limits = rules.stream, opening.counts, table.limits
    to_close, count, closed, rent, room = below(stream, MOST_REPLACED + 1), 0, 0, 0.0, 0.0
    total = counts[_CLOSABLE] + counts[_NEW]
    for slot in range(site_count):
        site = int64(region.sites[slot])
        if closed < to_close and table.kind[site] != KEPT:
            set_open(table, opening, site, False)
            region.closed[closed], closed = site, closed + 1
            rent, room = rent + table.site_cost[site], room + table.capacity[site]
        else:
            region.sites[count], count = site, count + 1
    total = min(max(total + (below(stream, 5) - 1) // 3, limits.fewest), limits.most)
    for site in region.closed[:closed]:
        if table.plots.must_stay[site]:
            region.sites[count] = _any_on_plot(table, site, stream)
            set_open(table, opening, int64(region.sites[count]), True)
            count += 1
    freed = _free_points(table, opening, region, count, point_count)
    points, harmony = region.points[:point_count], below(stream, len(rules.memory))
    short = shortage(table, region, count, point_count)
    # Room that is needed is worth about the rent that was paid for it.
    rate = (0.5 + 2 * uniform(stream)) * rent / room if rent > 0 and room > 0 else 0.0
    for _ in range(4 * MOST_REPLACED):
        wanted = limits.most if short > 0 else total
        if counts[_CLOSABLE] + counts[_NEW] >= wanted or count == len(region.sites):
            break
        near = region.freed[:freed] if freed and uniform(stream) < 0.7 else points
        best, best_saving = -1, -np.inf
        for _ in range(rules.rates.draws):
            site = _draw_site(table, lists, rules, opening, harmony, near)
            if _may_open(table, opening, site) and not (closed and site == region.closed[0]):
                saving = _saving(table, site, points, region.paid, opening.toll[0])
                saving += rate * min(max(short, 0.0), table.capacity[site])
                if saving > best_saving:
                    best, best_saving = site, saving
        if best >= 0:
            set_open(table, opening, best, True)
            region.sites[count], count, short = best, count + 1, short - table.capacity[best]
            for k in range(point_count):
                cost = cost_at(table, best, points[k], opening.toll[0])
                region.paid[k] = min(region.paid[k], cost)
    return count if count and may_replace(table, opening, int64(-1), int64(-1)) else ~count
