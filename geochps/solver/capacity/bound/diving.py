"""Sets of sites that the bound suggests to the search."""

import numpy as np

from geochps.arrays import Ints, least_of_each
from geochps.solver.bound.volume import STEP
from geochps.solver.capacity.bound.site_choice import best_by
from geochps.solver.capacity.bound.tree_node import TreeNode
from geochps.solver.model.budget import Budget

_STEPS = 30


def favoured_sites(node: TreeNode) -> Ints:
    """The allowed set of sites that the bound has chosen most often."""
    sub, share, (plot, must_stay, _) = node.sub, node.volume.share, node.table.plots
    on_plots = sub.free[plot[sub.free] >= 0]
    leaders = on_plots[least_of_each(plot[on_plots], -share[on_plots])]
    free = np.append(sub.free[plot[sub.free] < 0], leaders)
    return best_by(sub._replace(free=free), 0.5 - share - must_stay, covering=True)


def dive(root: TreeNode, target: float, random: np.random.Generator, budget: Budget) -> TreeNode:
    """Open the sites that the bound favours a few at a time, and let it adapt in between."""
    node, work = root.child(root.sub.free[:0], root.sub.free[:0]), 0
    while len(node.sub.free) and not budget.spent():
        node.ascend(target, np.inf, _STEPS)
        work += node.work
        free, share = node.sub.free, node.volume.share[node.sub.free]
        order = np.argsort(-share - 0.05 * random.random(len(free)), kind="stable")
        allowed = np.isin(free[order], favoured_sites(node))
        likely = free[order[allowed]]
        if not len(likely) or node.bound == np.inf:
            break
        sure = np.count_nonzero(node.volume.share[likely] > 0.9)
        count = max(sure // 2, 1 + len(likely) // 12)
        target = max(target, node.bound + 0.002 * abs(node.bound))
        node = node.child(likely[:count], free[:0])
        node.volume.state[STEP] = 0.2
    root.work += work
    return node
