"""The knapsack problem of one site: which points to take, for the most profit that fits."""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Bools, Floats, Ints
from geochps.jit import inlined, int64, subroutine

_MOST_CORE, _STEPS_PER_ITEM, _MOST_BRANCHES = 48, 64, 200
_HEAVY = 0.04  # of the capacity


class Items(NamedTuple):
    """Points of positive profit. `order` lists them, and is all that is ever rearranged."""

    profit: Floats
    load: Floats
    ratio: Floats  # profit for each unit of load
    taken: Floats  # the answer: the share of each that is taken
    order: Ints
    entry: Ints  # the caller's own number for each
    is_in: (
        Bools  # scratch, by place in the core, which is the items in doubt and no longer than this
    )
    best_in: Bools


def empty_items(count: int) -> Items:
    profit, load, ratio, taken = np.empty((4, count))
    order, entry = np.empty((2, count), np.int64)
    return Items(profit, load, ratio, taken, order, entry, *np.empty((2, _MOST_CORE), np.bool_))


@subroutine
def _find_break(items: Items, first: int, count: int, room: float) -> tuple[int, float]:
    """From `first` on, list the best items that fit. Returns their end, and the room left."""
    order, ratio, low, high = items.order, items.ratio, first, count
    while low < high:
        middle = (low + high) // 2
        order[middle], order[high - 1] = order[high - 1], order[middle]
        pivot, split, load, ties = ratio[order[high - 1]], low, 0.0, 0
        for k in range(low, high - 1):
            item = order[k]
            ties += ratio[item] == pivot
            if ratio[item] > pivot or (ratio[item] == pivot and ties & 1):
                order[k], order[split] = order[split], item
                split, load = split + 1, load + items.load[item]
        order[split], order[high - 1] = order[high - 1], order[split]
        if load > room:
            high = split
        elif load + items.load[order[split]] > room:
            return split, room - load
        else:
            low, room = split + 1, room - load - items.load[order[split]]
    return low, room


@inlined
def _search_core(items: Items, core: Ints, room: float, known: float) -> float:
    """Depth-first search (Horowitz and Sahni) for a profit above `known`, left in `best_in`.

    Returns that profit, `known` if there is none, or -1 if it would take too long.
    """
    at, profit, best = 0, 0.0, known
    for _ in range(_STEPS_PER_ITEM * len(items.is_in)):
        end, left, gained = at, room, profit
        while end < len(core) and items.load[core[end]] <= left:
            left, gained, end = (
                left - items.load[core[end]],
                gained + items.profit[core[end]],
                end + 1,
            )
        if gained + (left * items.ratio[core[end]] if end < len(core) else 0.0) > best:
            for k in range(at, min(end + 1, len(core))):
                items.is_in[k] = k < end
            at, room, profit = min(end + 1, len(core)), left, gained
            if at < len(core):
                continue
            if profit > best:
                best = profit
                for k in range(len(core)):
                    items.best_in[k] = items.is_in[k]
        at -= 1
        while at >= 0 and not items.is_in[at]:
            at -= 1
        if at < 0:
            return best
        items.is_in[at] = False
        room, profit, at = room + items.load[core[at]], profit - items.profit[core[at]], at + 1
    return -1.0


@inlined
def _sort_by_ratio(items: Items, core: Ints) -> None:
    for k in range(1, len(core)):
        item, at = core[k], k
        while at and items.ratio[core[at - 1]] < items.ratio[item]:
            core[at], at = core[at - 1], at - 1
        core[at] = item


@subroutine
def _pack_whole(items: Items, count: int, fitting: int, capacity: float, most: float) -> float:
    """The best profit of whole items, given the split answer `most`; or that, if it is too hard."""
    critical = items.order[fitting]
    price, share = items.ratio[critical], items.taken[critical]
    known = most - share * items.profit[critical]
    # Only an item whose ratio is near the critical one can change sides and still pay.
    size, sure, room = 0, 0.0, capacity
    for k in range(count):
        item = items.order[k]
        if abs(items.profit[item] - price * items.load[item]) <= (most - known) + 1e-12 * most:
            items.order[k], items.order[size] = items.order[size], item
            size += 1
        elif items.taken[item] == 1:
            sure, room = sure + items.profit[item], room - items.load[item]
    if size > len(items.is_in):
        return most
    core = items.order[:size]
    _sort_by_ratio(items, core)
    best = _search_core(items, core, room, known - sure)
    if best == known - sure:
        items.taken[critical] = 0.0
        return known
    if best < 0:
        return most
    for k in range(size):
        items.taken[core[k]] = items.best_in[k]
    return sure + best


@subroutine
def _take_first(items: Items, first: int, fitting: int, count: int, room: float) -> None:
    """Of those listed from `first` on: all up to `fitting`, and what the room holds of that one."""
    for k in range(first, count):
        items.taken[items.order[k]] = k < fitting
    if fitting < count:
        critical = items.order[fitting]
        items.taken[critical] = min(room / items.load[critical], 1 - 1e-16)


@subroutine
def _pack_heavy(items: Items, count: int, capacity: float) -> float:
    """The best profit if only the light items may be split; or -1, if it would take too long.

    Branches on a heavy item wherever one is split. `order` starts with those that are decided.
    """
    order, depth, best = items.order, int64(0), -1.0
    for _ in range(_MOST_BRANCHES):
        room, profit = capacity, 0.0
        for k in range(depth):
            room -= items.is_in[k] * items.load[order[k]]
            profit += items.is_in[k] * items.profit[order[k]]
        fitting, left = _find_break(items, depth, count, room)
        for k in range(depth, fitting):
            profit += items.profit[order[k]]
        critical = order[min(fitting, count - 1)]
        is_split = fitting < count and left > 0
        profit += left * items.ratio[critical] if is_split else 0.0
        if profit > best:
            if is_split and items.load[critical] > _HEAVY * capacity and depth < len(items.is_in):
                order[fitting], order[depth] = order[depth], critical
                items.is_in[depth], depth = items.load[critical] <= room, depth + 1
                continue
            best = profit
            _take_first(items, depth, fitting, count, left)
            for k in range(depth):
                items.taken[order[k]] = items.is_in[k]
        while depth and not items.is_in[depth - 1]:
            depth -= 1
        if not depth:
            return best
        items.is_in[depth - 1] = False
    return -1.0


@subroutine
def pack(items: Items, count: int, capacity: float, whole: bool) -> tuple[float, float]:
    """Fill `taken`. Returns a profit that no packing beats, and the price of a unit of room."""
    profit, load = 0.0, 0.0
    for item in range(count):
        profit, load, items.taken[item] = profit + items.profit[item], load + items.load[item], 1.0
    if load <= capacity:
        return profit, 0.0
    for item in range(count):
        items.order[item], items.ratio[item] = item, items.profit[item] / items.load[item]
    fitting, room = _find_break(items, int64(0), count, capacity)
    if fitting == count:
        return profit, 0.0
    _take_first(items, int64(0), fitting, count, room)
    profit, critical = 0.0, items.order[fitting]
    for item in items.order[: fitting + 1]:
        profit += items.taken[item] * items.profit[item]
    if whole and room > 0:
        profit = _pack_whole(items, count, int64(fitting), capacity, profit)
        if 0 < items.taken[critical] < 1 and items.load[critical] > _HEAVY * capacity:
            heavy = _pack_heavy(items, count, capacity)
            if heavy >= 0:
                return heavy, items.ratio[critical]
            fitting, room = _find_break(items, int64(0), count, capacity)
            _take_first(items, int64(0), fitting, count, room)
    return profit, items.ratio[critical]
