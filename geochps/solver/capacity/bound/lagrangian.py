"""The Lagrangian bound with a knapsack for each site, raised by the volume algorithm.

Relax "each point is served once" with a multiplier u(i), the promise with a toll t on the weight
o(i, j) that is out of reach, and "one site on a plot" with m. Site j is then worth

    v(j) = f(j) + m(its plot) - the most of sum (u(i) - c(i, j) - t o(i, j)) x(i),

over the x that fit its capacity. No plan costs less than sum u - sum m - t x the allowance, plus
the least sum of v over the allowed sets of sites. That holds for any u, and any t and m that are
not negative. On a plot that must have a site, m may be negative too.
"""

from typing import NamedTuple

from geochps.arrays import Floats
from geochps.jit import kernel, subroutine
from geochps.solver.bound.volume import BOUND, WORK, judge_trial, set_trial
from geochps.solver.capacity.bound.site_choice import choose_cover, choose_sites
from geochps.solver.capacity.bound.worth import Packing, Subproblem, estimate_sites, pack_sites


class Volume(NamedTuple):
    multiplier: Floats  # the best so far
    floor: Floats
    ceiling: Floats  # the columns hold every cost below it
    scale: Floats  # how far each moves, relative to the others; 0 for a point that is settled
    direction: Floats
    trial: Floats
    slope: Floats
    share: Floats  # how often each site has been chosen, of late
    usage: Floats  # the same for each entry of the columns, in this run of steps
    outside: Floats  # by point: its weight out of reach in the last run. Empty with no promise
    state: Floats


@subroutine
def _try_multipliers(sub: Subproblem, packing: Packing, volume: Volume) -> tuple[float, int]:
    """The bound at the trial multipliers, and how many sites it chose. Leaves its `slope`."""
    columns, work = sub.columns, pack_sites(sub, packing, volume.trial, sub.opened)
    estimate_sites(sub, packing, volume.trial, sub.free)
    for site in sub.free:
        work += columns.length[site] + 15
    count, choosing = choose_sites(sub, packing, volume.trial)
    bound, count, covering = choose_cover(sub, packing, volume.trial, max(count, 0))
    for k in range(len(volume.trial)):
        bound, volume.slope[k] = bound + sub.factor[k] * volume.trial[k], sub.factor[k]
    for site in packing.chosen[:count]:
        begin, end = columns.cost_start[site], columns.cost_start[site] + columns.length[site]
        for k in range(begin, end):
            volume.slope[columns.point[k]] -= packing.taken[k]
            volume.usage[k] += packing.taken[k]
        for k in range(begin, min(end, len(columns.outside))):
            volume.slope[len(sub.load)] += packing.taken[k] * columns.outside[k]
        volume.slope[sub.plot_at[site]] += 1
        work += 2 * columns.length[site]
    for point in range(len(volume.outside)):
        volume.slope[len(sub.load)] += volume.outside[point] * volume.slope[point]
    volume.state[WORK] += work + choosing + covering + 10 * len(volume.trial)
    return bound, count


@kernel
def raise_bound(
    sub: Subproblem, packing: Packing, volume: Volume, target: float, cutoff: float, steps: int
) -> int:
    """Step the multipliers towards `target` until the bound is at `cutoff`. Returns the steps."""
    for step in range(steps):
        set_trial(volume, volume.scale, target, False)
        # A point that is out of reach pays the toll, so its multiplier moves with it. Apart, each
        # would hold the other back.
        rise = volume.trial[len(sub.load)] - volume.multiplier[len(sub.load)]
        for point in range(len(volume.outside)):
            moved = volume.trial[point] + rise * volume.outside[point]
            volume.trial[point] = min(max(moved, volume.floor[point]), volume.ceiling[point])
        bound, count = _try_multipliers(sub, packing, volume)
        part = judge_trial(volume, volume.scale, bound, 10, False)[0]
        for sites in (sub.opened, sub.free):
            for site in sites:
                volume.share[site] *= 1 - part
        for site in packing.chosen[:count]:
            volume.share[site] += part
        if volume.state[BOUND] >= cutoff:
            return step + 1
    return steps
