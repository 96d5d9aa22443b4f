"""Harmony search with whole points: improvise in one region, polish it, and keep it or not.

A worse region is kept by the rule of simulated annealing, since tight capacities wall in a
search that only goes down. A region that is more overfull than before is never kept.
"""

import math
from typing import NamedTuple

import numpy as np

from geochps.arrays import Bools, Floats, Ints
from geochps.jit import inlined, int64, kernel, subroutine
from geochps.solver.capacity.cost_table import FIT, CostTable, Flows, Nearness, TablePlan, scored
from geochps.solver.capacity.polish.replacement import (
    Opening,
    Region,
    cost_at,
    opening_of,
    region_of,
    replace_sites,
    set_open,
    shortage,
)
from geochps.solver.capacity.polish.whole_points import (
    POINTS,
    SITES,
    SLOTS,
    WORK,
    Workspace,
    added_penalty,
    copy_site,
    descend,
    empty_workspace,
    enter,
    move,
    spend_allowance,
)
from geochps.solver.harmony.random_streams import below, uniform
from geochps.solver.harmony.rules import Rules
from geochps.solver.model.cost_lists import Lists

# Places in _Annealing.totals.
_VALUE, _EXCESS, _BEST_VALUE, _BEST_EXCESS, _RATE, _OUTSIDE, _TOLL = range(7)


class _Annealing(NamedTuple):
    """The current plan's points, linked by site, and the best plan so far."""

    opening: Opening
    first: Ints
    following: Ints
    used: Floats
    former: Ints  # the region's sites before the improvisation
    best_server: Ints
    best_is_open: Bools
    totals: Floats


@inlined
def _seed(table: CostTable, walk: _Annealing, stream: Ints) -> int:
    """A random point; while the plan is not feasible, usually one that is to blame."""
    point = 0
    for _ in range(200 if walk.totals[_EXCESS] > 0 and uniform(stream) < 0.8 else 1):
        point = below(stream, len(walk.following))
        site = walk.opening.server[point]
        is_stranded = table.cost[table.row[site], point] == np.inf
        if is_stranded or walk.used[site] > FIT * table.capacity[site]:
            break
        is_broken = walk.totals[_OUTSIDE] > table.promise.allowance
        if is_broken and table.promise.outside[table.row[site], point] > 0:
            break
    return point


@inlined
def _take(walk: _Annealing, region: Region, count: int, site: int) -> int:
    if not walk.opening.is_open[site]:
        return count
    for taken in region.sites[:count]:
        if taken == site:
            return count
    region.sites[count] = walk.former[count] = site
    return count + 1


@subroutine
def _choose_region(
    table: CostTable, lists: Lists, walk: _Annealing, region: Region, stream: Ints
) -> int:
    """The open sites round one point, or round two so that a site can move far."""
    wanted, count = 3 + below(stream, SLOTS - 6), 0
    parts = 2 if uniform(stream) < 0.2 else 1
    for part in range(parts):
        point = _seed(table, walk, stream)
        count = _take(walk, region, count, int64(walk.opening.server[point]))
        for site in lists.site[lists.start[point] : lists.start[point + 1]]:
            if count * parts >= wanted * (part + 1):
                break
            count = _take(walk, region, count, int64(site))
    for _ in range(wanted - count):
        count = _take(walk, region, count, int64(walk.opening.server[_seed(table, walk, stream)]))
    return count


@subroutine
def _measure(
    table: CostTable, region: Region, sites: int, points: int, walk: _Annealing
) -> tuple[float, float, float]:
    """The region's value, its excess of load and its weight out of reach, as `walk` has it."""
    value, excess, outside = 0.0, 0.0, 0.0
    for site in region.sites[:sites]:
        value += table.site_cost[site]
        walk.used[site] = 0.0
    for point in region.points[:points]:
        site = walk.opening.server[point]
        cost = cost_at(table, site, point, 0.0)
        if cost < np.inf:
            value += cost
            walk.used[site] += table.load[point]
            if table.promise.allowance < np.inf:
                outside += table.promise.outside[table.row[site], point]
        else:
            excess += table.load[point] + 1
    for site in region.sites[:sites]:
        if walk.used[site] > FIT * table.capacity[site]:
            excess += walk.used[site] - table.capacity[site]
    return value, excess, outside


@subroutine
def _fill(
    table: CostTable, walk: _Annealing, region: Region, space: Workspace, stream: Ints
) -> None:
    """Copy the region in. Points of closed sites, and a few others, go where it is cheapest."""
    sites, points = space.counts[SITES], space.counts[POINTS]
    rate = walk.totals[_RATE] * math.exp(3 * uniform(stream) - 1.5)
    for slot in range(sites):
        copy_site(table, region, space, int64(slot), walk.opening.toll[0])
        space.size[slot], space.used[slot], space.has_changed[slot] = 0, 0.0, False
        space.penalty[slot] = walk.opening.price[region.sites[slot]] + rate
    shaken, freed = below(stream, 3), 0
    for point in range(points):
        space.load[point], slot = table.load[region.points[point]], 0
        while slot < sites and region.sites[slot] != walk.opening.server[region.points[point]]:
            slot += 1
        if shaken <= slot < sites:
            enter(space, int64(point), int64(slot))
        else:
            region.freed[freed], freed = point, freed + 1
    while freed:
        pick, freed = below(stream, freed), freed - 1
        point, region.freed[pick] = int64(region.freed[pick]), region.freed[freed]
        best, least = 0, np.inf
        for slot in range(sites):
            cost = space.cost[point, slot] + added_penalty(space, slot, space.load[point])
            if cost < least:
                best, least = slot, cost
        enter(space, point, int64(best))
        space.has_changed[best] = True
    for _ in range(below(stream, 3) if points else 0):
        move(space, below(stream, points), below(stream, sites))


@subroutine
def _polish(
    table: CostTable, lists: Lists, walk: _Annealing, region: Region, space: Workspace
) -> None:
    """Descend, with ever higher penalties until no site is overfull."""
    for factor in (4.0, 8.0, 1e4, 1.0):
        descend(table, lists, walk.opening, region, space)
        is_overfull = False
        for slot in range(space.counts[SITES]):
            is_overfull |= space.used[slot] > space.capacity[slot]
            space.penalty[slot] *= factor
        if not is_overfull:
            return


@inlined
def _keep_if_best(walk: _Annealing) -> None:
    totals = walk.totals
    is_cheaper = totals[_EXCESS] <= totals[_BEST_EXCESS] and totals[_VALUE] < totals[_BEST_VALUE]
    if is_cheaper or totals[_EXCESS] < totals[_BEST_EXCESS]:
        totals[_BEST_VALUE], totals[_BEST_EXCESS] = totals[_VALUE], totals[_EXCESS]
        for point in range(len(walk.best_server)):
            walk.best_server[point] = walk.opening.server[point]
        for site in range(len(walk.best_is_open)):
            walk.best_is_open[site] = walk.opening.is_open[site]


@inlined
def _link(walk: _Annealing, sites: Ints, points: Ints) -> None:
    for site in sites:
        walk.first[site] = -1
    for point in points:
        site = walk.opening.server[point]
        walk.following[point], walk.first[site] = walk.first[site], point


@subroutine
def _improvise_once(
    table: CostTable,
    lists: Lists,
    rules: Rules,
    walk: _Annealing,
    region: Region,
    space: Workspace,
    heat: float,
) -> None:
    opening, stream, points = walk.opening, rules.stream, 0
    before = _choose_region(table, lists, walk, region, stream)
    for site in region.sites[:before]:
        point = walk.first[site]
        while point >= 0:
            region.points[points], points, point = point, points + 1, walk.following[point]
    old_value, old_excess, old_outside = _measure(table, region, before, points, walk)
    totals, allowance = walk.totals, table.promise.allowance
    if totals[_TOLL]:
        opening.toll[0] = totals[_TOLL] * math.exp(2 * uniform(stream) - 1)
    sites = replace_sites(table, lists, rules, opening, region, before, points)
    space.counts[WORK] += 30 * points + 500
    if sites > 0 and (old_excess > 0 or shortage(table, region, sites, points) <= 0):
        space.counts[SITES], space.counts[POINTS] = sites, points
        _fill(table, walk, region, space, stream)
        _polish(table, lists, walk, region, space)
        if totals[_TOLL]:
            spend_allowance(
                table, region, space, allowance - totals[_OUTSIDE] + old_outside, stream
            )
        for k in range(points):
            point = region.points[k]
            region.freed[k], opening.server[point] = (
                opening.server[point],
                region.sites[space.slot[k]],
            )
        value, excess, outside = _measure(table, region, sites, points, walk)
        outside = totals[_OUTSIDE] + (outside - old_outside)
        if totals[_TOLL]:  # which drifts to where half of the tries keep the promise
            totals[_TOLL] *= 1.02 if outside > allowance else 0.98
            totals[_TOLL] = min(max(totals[_TOLL], 1e-30), 1e30)
            excess += max(outside - allowance, 0.0)
            old_excess += max(totals[_OUTSIDE] - allowance, 0.0)
        is_cheap = value - old_value <= -heat * math.log(1e-300 + uniform(stream))
        if excess < old_excess or (excess == old_excess and is_cheap):
            _link(walk, region.sites[:sites], region.points[:points])
            totals[_VALUE], totals[_OUTSIDE] = totals[_VALUE] + (value - old_value), outside
            totals[_EXCESS] = max(totals[_EXCESS] + excess - old_excess, 0.0)
            _keep_if_best(walk)
            return
        for k in range(points):
            opening.server[region.points[k]] = region.freed[k]
    for site in region.sites[: max(sites, ~sites)]:
        set_open(table, opening, int64(site), False)
    for slot in range(before):
        region.sites[slot] = walk.former[slot]
        set_open(table, opening, int64(walk.former[slot]), True)
    _measure(table, region, before, points, walk)


@kernel
def _anneal(
    table: CostTable,
    lists: Lists,
    rules: Rules,
    walk: _Annealing,
    region: Region,
    space: Workspace,
    heat: float,
    work: int,
) -> None:
    space.counts[WORK] = 0
    while space.counts[WORK] < work:
        _improvise_once(table, lists, rules, walk, region, space, heat)


def anneal(
    table: CostTable,
    near: Nearness,
    rules: Rules,
    plan: TablePlan,
    heat: float,
    work: int,
) -> tuple[TablePlan, TablePlan]:
    """Walk from a plan at one temperature. Returns where it ended, and the best on the way.

    `heat` is in units of a point's mean cost.
    """
    site_count, count = table.shape
    server, points = plan.main_sites(count), np.arange(count, dtype=np.int32)

    def whole(is_open: Bools, server: Ints) -> TablePlan:
        flows = Flows(points, server, np.ones(count))
        return scored(table, np.flatnonzero(is_open), flows, plan.price, plan.toll)

    opening = opening_of(table, plan, server)
    start, order = whole(opening.is_open, server), np.argsort(server, kind="stable")
    first, following = np.full(site_count, -1, np.int32), np.full(count, -1, np.int32)
    joined = server[order[1:]] == server[order[:-1]]
    following[order[:-1][joined]], first[server[order[::-1]]] = order[1:][joined], order[::-1]
    usual = _usual_cost(table, start)
    toll = (plan.toll or usual * count / table.promise.weight) if table.has_promise else 0.0
    walk = _Annealing(
        opening=opening,
        first=first,
        following=following,
        used=np.bincount(server, table.load, site_count).astype(np.float64),
        former=np.empty(SLOTS, np.int64),
        best_server=server.copy(),
        best_is_open=opening.is_open.copy(),
        totals=np.array(
            [*start.rank[::-1] * 2, usual / (table.load.mean() or 1.0), start.outside, toll]
        ),
    )
    region = region_of(np.empty(SLOTS, np.int64), count)
    space = empty_workspace(count, int(np.clip(3 * site_count // len(plan.sites), 16, 128)))
    _anneal(table, near.lists, rules, walk, region, space, heat * usual, work)
    return whole(opening.is_open, server), whole(walk.best_is_open, walk.best_server)


def _usual_cost(table: CostTable, plan: TablePlan) -> float:
    """A point's mean cost, less outliers. If all are free, what the dearest might pay."""
    cost = table.cost_of(plan.flows.site, plan.flows.point)
    paying = cost[cost > 0]
    if not len(paying):
        return table.ceiling / len(table.load)
    return float(np.minimum(paying, 10 * np.median(paying)).mean())
