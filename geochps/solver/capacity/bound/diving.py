"""Sets of sites that the bound suggests to the search."""

import numpy as np

from geochps.arrays import Ints
from geochps.solver.bound.volume import STEP
from geochps.solver.capacity.bound.lagrangian import choose_sites, new_packing
from geochps.solver.capacity.bound.tree_node import TreeNode
from geochps.solver.model.budget import Budget

_STEPS = 30


def favoured_sites(node: TreeNode) -> Ints:
    """The allowed set of sites that the bound has chosen most often."""
    packing = new_packing(node.sub, np.zeros(len(node.volume.share)))
    packing.value[:], packing.is_exact[:] = 0.5 - node.volume.share, True
    count, _ = choose_sites(node.sub, packing, node.volume.multiplier)
    return np.sort(packing.chosen[: max(count, 0)])


def dive(root: TreeNode, target: float, random: np.random.Generator, budget: Budget) -> TreeNode:
    """Open the sites that the bound favours a few at a time, and let it adapt in between."""
    node = root.child(root.sub.free[:0], root.sub.free[:0])
    while len(node.sub.free) and not budget.spent():
        node.ascend(target, np.inf, _STEPS)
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
    return node
