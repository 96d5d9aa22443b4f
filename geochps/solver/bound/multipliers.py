"""The Lagrangian bound of the p-median.

The p-median, with y(j) = 1 where site j opens and x(i, j) = 1 where it serves point i, is

    minimise   sum of w(i) * d(i, j) * x(i, j)
    such that  sum over j of x(i, j) = 1,   x(i, j) <= y(j),   sum of y(j) = p

Relax the first constraint with a multiplier u(i), at most the point's cap. Site j then has a
*saving*, the sum of w(i) * max(0, u(i) - d(i, j)), and no p sites can do better than

    sum of w(i) * u(i)  -  the p largest savings.

Any multipliers give a valid bound; the ascent only looks for good ones.
"""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Floats, Ints
from geochps.jit import kernel, subroutine
from geochps.solver.bound.volume import BOUND, WORK, judge_trial, set_trial
from geochps.solver.model.cost_lists import Lists

ROUNDING = 1e-14


class Ascent(NamedTuple):
    """`saving` and state[BOUND] always belong to `multiplier`, unless the bound is -inf."""

    multiplier: Floats  # the best multipliers so far
    saving: Floats  # each site's, at those multipliers
    floor: Floats
    ceiling: Floats  # no multiplier may pass it
    scale: Floats  # how far each multiplier moves, relative to the others
    metric: Floats  # that times its point's weight
    free: Ints  # the sites still in question, the p best first
    share: Floats  # how often each site has been among the best: the relaxation's solution
    direction: Floats
    trial: Floats
    trial_saving: Floats
    reach: Ints  # how many of a point's entries lie below its trial multiplier
    slope: Floats
    state: Floats


@subroutine
def _select_best(sites: Ints, saving: Floats, count: int) -> None:
    """Move the `count` sites that save most to the front (Hoare's selection)."""
    low, high = 0, len(sites) - 1
    while low < high:
        pivot, left, right = saving[sites[count - 1]], low, high
        while left <= right:
            while saving[sites[left]] > pivot:
                left += 1
            while saving[sites[right]] < pivot:
                right -= 1
            if left <= right:
                sites[left], sites[right] = sites[right], sites[left]
                left, right = left + 1, right - 1
        if right < count - 1:
            low = left
        if left > count - 1:
            high = right


@subroutine
def _try_multipliers(lists: Lists, ascent: Ascent, p: int) -> float:
    """The bound at the trial multipliers. Leaves its subgradient in `slope`."""
    saving, bound, top, work = ascent.trial_saving, 0.0, 0, 0
    for site in ascent.free:
        saving[site] = 0.0
    for point in range(len(ascent.multiplier)):
        multiplier, weight = ascent.trial[point], lists.weight[point]
        begin, end = lists.start[point], lists.start[point + 1]
        sites, cost, reach = lists.site[begin:end], lists.cost[begin:end], 0
        for k in range(len(sites)):
            if cost[k] >= multiplier:
                break
            saving[np.uint32(sites[k])] += weight * (multiplier - cost[k])
            reach += 1
        ascent.reach[point], ascent.slope[point] = reach, 1.0
        bound, top, work = bound + weight * multiplier, max(top, reach), work + reach
    _select_best(ascent.free, saving, p)
    # What rounding may have added comes off, since the sums can be far larger than the bound.
    bound *= 1 - ROUNDING
    for site in ascent.free[:p]:
        bound -= saving[site] * (1 + ROUNDING)
        k = lists.column_start[site]
        while k < lists.column_start[site + 1] and lists.column_rank[k] < top:
            point = lists.column_point[k]
            ascent.slope[point] -= lists.column_rank[k] < ascent.reach[point]
            k += 1
        work += k - lists.column_start[site]
    ascent.state[WORK] += work + 15 * len(ascent.multiplier) + 5 * len(ascent.free)
    return bound


@kernel
def ascend(lists: Lists, ascent: Ascent, p: int, target: float, cutoff: float, steps: int) -> None:
    """Step towards `target`, the best known value, until the bound is `cutoff`."""
    for _ in range(steps):
        set_trial(ascent, ascent.metric, target, True)
        bound = _try_multipliers(lists, ascent, p)
        part, is_kept = judge_trial(ascent, ascent.metric, bound, 20, True)
        for site in ascent.free:
            ascent.share[site] *= 1 - part
            if is_kept:
                ascent.saving[site] = ascent.trial_saving[site]
        for site in ascent.free[:p]:
            ascent.share[site] += part
        if ascent.state[BOUND] >= cutoff:
            return
