"""Branch and bound under terms, in portions of work that any thread can take."""

from collections.abc import Callable
from functools import partial

import numpy as np

from geochps.arrays import Ints
from geochps.solver.capacity.bound.diving import dive, favoured_sites
from geochps.solver.capacity.bound.splitting import children_of, count_branches
from geochps.solver.capacity.bound.tree_node import TreeNode
from geochps.solver.capacity.cost_table import Flows, TablePlan, scored
from geochps.solver.capacity.polish.transport import dual_value, transport
from geochps.solver.model.budget import Budget
from geochps.solver.model.incumbent import check_bound

_ROOT_STEPS, _STEPS, _SLOW_STEPS = 50, 30, 80
_DIVING_SHARE = 0.1
_NODES_PER_TASK, _MOST_WAITING_BYTES = 8, 200_000_000


class Tree:
    """Every plan that could beat the incumbent lies in a node of one of the stacks.

    Each task works on a stack of its own. A node leaves its stack only once it is closed or its
    children are there, so the bound holds whenever a task is cut short.
    """

    def __init__(self, root: TreeNode, budget: Budget) -> None:
        self._root, self._budget, self._all_plans = root, budget, root.sub
        self._stacks = [[root]]
        self._leaf_bounds = [np.inf]  # of leaves that only a plan of their own value can close
        self._is_roomy = True
        self._seen = [set[bytes]()]  # the sets of sites suggested: earlier, and then by each task
        self.is_rooted = False  # whether the root's bound has stopped rising

    @property
    def bound(self) -> float:
        return min([*self._leaf_bounds, *(node.bound for stack in self._stacks for node in stack)])

    @property
    def is_exhausted(self) -> bool:
        return not any(self._stacks)

    def prune(self, cutoff: float) -> None:
        self._stacks = [[node for stack in self._stacks for node in stack if node.bound < cutoff]]
        self._leaf_bounds = [min(self._leaf_bounds)]

    def tasks(
        self, count: int, target: float, cutoff: float, work: int, random: np.random.Generator
    ) -> list[Callable[[], list[TablePlan]]]:
        """At most `count` tasks, or the root's. Each gives plans worth a look, perhaps split."""
        self._seen[0].update(*self._seen[1:])
        self._seen[1:] = [set() for _ in range(max(count, 1))]
        if not self.is_rooted:
            return [partial(self._raise_root, target, cutoff, work, random.spawn(1)[0])]
        waiting, table = self._stacks[0], self._root.table
        if not waiting or not count:
            return []
        size = 12 * len(waiting[-1].sub.columns.point) + 64 * (len(table.load) + len(table.kind))
        # The weakest nodes first lift the bound soonest; the newest first save memory.
        self._is_roomy = len(waiting) * size < _MOST_WAITING_BYTES
        if self._is_roomy:
            waiting.sort(key=lambda node: -node.bound)
        taken = waiting[-_NODES_PER_TASK * count :]
        stacks = [taken[first::count] for first in range(min(count, len(taken)))]
        self._stacks = [waiting[: -len(taken)], *stacks]
        return [
            partial(self._explore, stack, target, cutoff, work, own, seen)
            for stack, own, seen in zip(stacks, random.spawn(count), self._seen[1:], strict=False)
        ]

    def _suggested(self, node: TreeNode, sites: Ints, seen: set[bytes]) -> list[TablePlan]:
        key = sites.tobytes()
        if key in self._seen[0] or key in seen or not len(sites) or not node.table.allows(sites):
            return []
        seen.add(key)
        plan, work = transport(node.table, sites, self._budget, node.price, node.toll)
        node.work += work
        return [plan]

    def _raise_root(
        self, target: float, cutoff: float, work: int, random: np.random.Generator
    ) -> list[TablePlan]:
        root, is_done = self._root, False
        if not root.history and root.has_count_choice and target < root.table.ceiling:
            root.deflate(target)
        root.work = 0
        while not (is_done or root.work > work or root.bound >= cutoff or self._budget.spent()):
            root.ascend(target, cutoff, _ROOT_STEPS)
            is_done = root.stalled(target, 3 if root.is_slow else 5, 0.03) or not len(root.sub.free)
        if root.sub is self._all_plans and target < root.table.ceiling:
            check_bound(root.bound, target)
        if root.bound >= cutoff:
            return []
        if is_done:
            none = root.sub.free[:0]
            root.was_dived = True
            self.is_rooted, self._stacks = True, [[root.child(none, none)]]
            self._stacks[0][0].history = root.history[-2:] * root.is_slow  # so it is soon spent
        sites = favoured_sites(dive(root, target, random, self._budget) if is_done else root)
        return self._suggested(root, sites, self._seen[1])

    def _explore(
        self,
        stack: list[TreeNode],
        target: float,
        cutoff: float,
        work: int,
        random: np.random.Generator,
        seen: set[bytes],
    ) -> list[TablePlan]:
        """Search for plans below `cutoff`. Stops at the first leaf that may hold one."""
        plans, leads, budget = list[TablePlan](), list[TablePlan](), self._budget
        while stack and work > 0 and not plans and not budget.spent():
            if self._is_roomy:
                stack.sort(key=lambda node: -node.bound)
            node = stack[-1]
            node.work = 0
            if len(node.sub.free):
                _raise(node, target, cutoff, work, budget)
            if node.bound < cutoff and not len(node.sub.free):
                plans = [plan for plan in _allocate(node, budget) if plan.value < cutoff]
                if node.bound < cutoff and (node.is_plan or not node.sub.whole):
                    self._leaf_bounds.append(node.bound)
                    node.bound = np.inf
                _raise(node, target, cutoff, work, budget)
            if node.bound >= cutoff:
                stack.pop()
            elif node.is_spent(target) and not node.is_plan:
                for sites in _likely_sets(node, target, random, budget):
                    leads += self._suggested(node, sites, seen)
                stack[-1:] = children_of(node)
            work -= node.work + 1
        return plans + leads


def _likely_sets(
    node: TreeNode, target: float, random: np.random.Generator, budget: Budget
) -> list[Ints]:
    """Where the number of sites is open, the search alone seldom finds the best mix of them."""
    if not len(node.sub.free) or not node.has_count_choice:
        return []
    is_due = not node.was_dived or random.random() < _DIVING_SHARE
    if node.is_crowded and is_due and not count_branches(node):
        node.was_dived = True
        return [favoured_sites(dive(node, target, random, budget))]
    return [] if node.is_crowded else [favoured_sites(node)]


def _raise(node: TreeNode, target: float, cutoff: float, work: int, budget: Budget) -> None:
    had_choice = bool(len(node.sub.free))
    while node.bound < cutoff and not node.is_plan and had_choice == bool(len(node.sub.free)):
        node.ascend(target, cutoff, _SLOW_STEPS if node.is_slow else _STEPS)
        if node.is_spent(target) or node.work > work or budget.spent():
            return


def _allocate(node: TreeNode, budget: Budget) -> list[TablePlan]:
    """Bound a node whose sites are decided by their best allocation, and give that."""
    table, sites = node.table, np.sort(node.sub.opened)
    if not len(sites) or not table.allows(sites):
        node.bound = np.inf
    elif node.is_plan:
        count = len(table.load)
        flows = Flows(np.arange(count, dtype=np.int32), node.settled_at, np.ones(count))
        plan = scored(table, sites, flows, np.zeros(len(table.kind)))
        node.bound = np.inf if plan.excess else plan.value
        return [] if plan.excess else [plan]
    elif not node.was_allocated:
        plan, work = transport(table, sites, budget, toll=node.toll)
        node.was_allocated, node.work = True, node.work + work
        node.bound = np.inf if plan.excess else max(node.bound, dual_value(table, plan))
        return [] if plan.excess else [plan]
    return []
