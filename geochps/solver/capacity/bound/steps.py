"""A run of steps for a node's multipliers, on a *core* of its likelier sites and cheaper points."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from geochps.arrays import Floats, Ints, least_of_each
from geochps.solver.bound.volume import BOUND, WORK
from geochps.solver.capacity.bound.fixing import kept_entries
from geochps.solver.capacity.bound.lagrangian import raise_bound
from geochps.solver.capacity.bound.worth import new_packing
from geochps.solver.capacity.cost_table import Flows

if TYPE_CHECKING:
    from geochps.solver.capacity.bound.tree_node import TreeNode

_TRUST = 0.4  # of its scale: how far a multiplier may rise in one run of steps
_CORE_SITES, _CORE_ENTRIES = 250, 200_000


def core_size(node: TreeNode) -> int:
    """How many sites the steps see. 0 until the sites have first been valued."""
    chosen = node.chosen_count
    count = max(_CORE_ENTRIES * chosen // (2 * len(node.size)), _CORE_SITES + 3 * chosen)
    return int(node.core_growth * min(count, _CORE_SITES + 40 * chosen)) * bool(chosen)


def _core_sites(node: TreeNode) -> Ints:
    assert node.valuation is not None
    counts, free, count = node.sub.counts, node.sub.free, core_size(node)
    if len(free) <= count:
        return free
    to_open = node.valuation.to_open[free]
    priority = np.where(node.volume.share[free] > 1e-3, -1.0, to_open)
    # The richest sites crowd in one spot, so each district adds its own, of each size.
    local = least_of_each(node.district[free] * len(counts.most) + counts.site_class[free], to_open)
    local = local[np.argsort(priority[local], kind="stable")[: count // 2]]
    priority[local] = np.minimum(priority[local], -0.5)
    likely = free[np.argpartition(priority, count)[:count]]
    return np.union1d(likely, np.intersect1d(node.valuation.chosen, free))


def _scales(node: TreeNode, gap: float) -> tuple[Floats, Floats]:
    """How far each multiplier may move, and the size of a usual slope for it."""
    sub, multiplier, margin = node.sub, node.volume.multiplier, node.margins()
    median = np.partition(margin, len(margin) // 2)[len(margin) // 2]
    usual = min(margin.sum() / len(margin), 10 * median or np.inf) or gap / len(margin)
    by_point = (margin + 0.3 * usual * node.size) * (node.settled_at < 0)
    scale, slope = np.zeros(len(multiplier)), np.ones(len(multiplier))
    scale[: len(margin)] = by_point
    if node.table.has_promise:
        at, promise = len(margin), node.table.promise
        slope[at] = 0.1 * max(promise.allowance, 0.02 * promise.weight)
        scale[at] = 2 * multiplier[at] + 0.01 * by_point.sum() / slope[at]
    if len(multiplier) > len(margin) + 2:
        # Of thousands of plots only a few are wanted twice. The others' multipliers rest at 0.
        wanted = np.bincount(sub.plot_at[sub.free], node.volume.share[sub.free], len(scale))
        is_live = (wanted > 0.8) | (multiplier != 0) | np.isneginf(node.volume.floor)
        is_live[: len(margin) + 1] = is_live[-1] = False
        each = by_point.sum() / max(node.chosen_count, 1)
        scale[is_live] = 0.3 * (np.abs(multiplier[is_live]) + each)
    return scale, slope


def take_steps(node: TreeNode, target: float, cutoff: float, steps: int) -> None:
    """The steps see only the core, so they prove nothing."""
    assert node.valuation is not None
    sub, volume, now = node.sub, node.volume, node.valuation.bound
    scale, usual_slope = _scales(node, target - node.settled_cost - now)
    free, reach, at = _core_sites(node), float(scale @ usual_slope), len(node.size)
    sites, zeros = np.concatenate([sub.opened, free]), np.zeros(len(node.price))
    volume.share[:] = np.bincount(sites, volume.share[sites], len(zeros))
    ceiling, floor = volume.multiplier + _TRUST * scale, volume.floor.copy()
    floor[at] = max(volume.multiplier[at] - _TRUST * scale[at], 0.0)
    outside = volume.outside * (node.settled_at < 0)[: len(volume.outside)]
    ceiling[: len(outside)] += outside * (ceiling[at] - volume.multiplier[at])
    columns = kept_entries(sub, sites, np.append(ceiling[:at], floor[at]), zeros, zeros)
    trial, slope = np.empty((2, len(scale)))
    usage = np.zeros(len(columns.cost))
    volume = volume._replace(
        floor=floor,
        ceiling=ceiling,
        scale=scale / usual_slope,
        trial=trial,
        slope=slope,
        usage=usage,
        outside=outside,
    )
    volume.state[[BOUND, WORK]] = now, 0
    core = sub._replace(columns=columns, free=free)
    packing = new_packing(core, node.price, wants_answers=True)
    target = min(target - node.settled_cost, now + 0.2 * reach)
    taken = raise_bound(
        core, packing, volume, target, cutoff - node.settled_cost + 1e-11 * reach, steps
    )
    used = np.flatnonzero(usage)
    site = np.repeat(sites, columns.length[sites])
    node.flows = Flows(columns.point[used], site[used], usage[used] / taken)
    if node.table.has_promise:
        point, server, share = node.flows
        far = np.bincount(point, share * node.table.outside_of(server, point), at)
        node.volume = node.volume._replace(
            outside=far / np.maximum(np.bincount(point, share, at), 1.0)
        )
    node.work += int(volume.state[WORK] + 2 * sub.columns.length[sites].sum())
