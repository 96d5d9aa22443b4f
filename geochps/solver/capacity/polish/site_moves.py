"""Moves of single sites in a split plan, and what each may save at the plan's prices."""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Floats, Ints
from geochps.jit import inlined, int64, kernel, summing
from geochps.solver.capacity.cost_table import CostTable
from geochps.solver.capacity.polish.replacement import Opening, holder_of, may_replace, set_open

_MOST_PRICES = 4


class Choices(NamedTuple):
    """Each point's two least priced costs, and the weight out of reach with each."""

    first: Floats
    second: Floats
    site: Ints
    first_outside: Floats
    second_outside: Floats


class Moves(NamedTuple):
    """new[k] takes the place of old[k]. One of the two may be -1, to add or to drop a site."""

    old: Ints
    new: Ints
    change: Floats  # the least that the value can change by, tolls included
    outside: Floats  # about how the weight out of reach changes
    price: Floats  # for the new site's room

    def take(self, some: Ints | slice) -> "Moves":
        return Moves._make(part[some] for part in self)


@summing
def _gain(
    paid: Floats, cost: Floats, load: Floats, rate: float, outside: Floats, toll: float
) -> tuple[float, float]:
    """What the points save that would rather pay this, and their load."""
    gain, drawn = 0.0, 0.0
    for point in range(len(paid)):
        saved = paid[point] - cost[point] - rate * load[point]
        saved -= toll * outside[point] if toll > 0 else 0.0
        gain += saved if saved > 0 else 0.0
        drawn += load[point] if saved > 0 else 0.0
    return gain, drawn


@summing
def _outside_change(
    paid: Floats, cost: Floats, load: Floats, rate: float, outside: Floats, toll: float, now: Floats
) -> float:
    change = 0.0
    for point in range(len(paid)):
        saved = paid[point] - cost[point] - rate * load[point] - toll * outside[point]
        change += outside[point] - now[point] if saved > 0 else 0.0
    return change


@inlined
def _without(choices: Choices, leaving: int, paid: Floats, outside: Floats) -> tuple[float, float]:
    """Fill in what each point has without that site. Returns how the two sums change."""
    rise, farther = 0.0, 0.0
    for point in range(len(paid)):
        paid[point] = (
            choices.second[point] if choices.site[point] == leaving else choices.first[point]
        )
        rise += paid[point] - choices.first[point]
    for point in range(len(choices.first_outside)):
        is_left = choices.site[point] == leaving
        outside[point] = choices.second_outside[point] if is_left else choices.first_outside[point]
        farther += outside[point] - choices.first_outside[point]
    return rise, farther


@kernel
def judge_moves(
    table: CostTable, opening: Opening, choices: Choices, moves: Moves, paid: Floats, now: Floats
) -> None:
    """At the prices of the sites that stay. The last two arrays are scratch, by point."""
    toll, load, filled, rise, farther = opening.toll[0], table.load, -2, 0.0, 0.0
    for k in range(len(moves.new)):
        site = int64(moves.new[k])
        holder = holder_of(table, opening, site) if site >= 0 else -1
        leaving = moves.old[k] = holder if holder >= 0 else moves.old[k]
        moves.change[k], price = np.inf, opening.price[leaving] if leaving >= 0 else 0.0
        if not may_replace(table, opening, int64(leaving), site):
            continue
        if leaving != filled:
            filled, (rise, farther) = leaving, _without(choices, int64(leaving), paid, now)
        fixed = rise + (price * table.capacity[leaving] if price else 0.0)
        fixed -= table.site_cost[leaving] if leaving >= 0 else 0.0
        moves.change[k], moves.outside[k] = fixed, farther
        if site < 0:
            continue
        room, cost, handling = (
            table.capacity[site],
            table.cost[table.row[site]],
            table.handling[site],
        )
        outside = table.promise.outside[table.row[site]] if toll > 0 else cost
        price, low, high, best = price * (room < np.inf), 0.0, np.inf, -np.inf
        for _ in range(_MOST_PRICES):
            gain, drawn = _gain(paid, cost, load, price + handling, outside, toll)
            change = fixed + table.site_cost[site] - gain - (price * room if price else 0.0)
            if change > best:
                best, moves.price[k] = change, price
            # Any price gives a bound, and the best is that at which the site just fills.
            low, high = (price, high) if drawn > room else (low, price)
            if high == 0 or best >= 0:
                break
            price += gain / drawn * (1 - room / drawn) if drawn else -price
            price = price if low < price < high or high == np.inf else (low + high) / 2
        moves.change[k] = best
        if toll > 0:
            rate = moves.price[k] + handling
            moves.outside[k] += _outside_change(paid, cost, load, rate, outside, toll, now)


@kernel
def make_moves(table: CostTable, opening: Opening, moves: Moves, spare: float) -> None:
    """Those that are still allowed after the earlier ones, and that leave room for the load."""
    for k in range(len(moves.new)):
        old, new = int64(moves.old[k]), int64(moves.new[k])
        gained = (table.capacity[new] if new >= 0 else 0.0) - (
            table.capacity[old] if old >= 0 else 0.0
        )
        is_held = old < 0 or opening.is_open[old]
        if is_held and may_replace(table, opening, old, new) and not gained < min(-spare, 0.0):
            spare += gained
            if old >= 0:
                set_open(table, opening, old, False)
            if new >= 0:
                set_open(table, opening, new, True)
                opening.price[new] = moves.price[k]
