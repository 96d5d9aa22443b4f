"""How a node is split into children, which between them hold all of its plans."""

from functools import partial

import numpy as np

from geochps.arrays import Ints
from geochps.solver.capacity.bound.counts import Counts, branches, doubtful_area, with_area
from geochps.solver.capacity.bound.site_choice import best_by
from geochps.solver.capacity.bound.tree_node import TreeNode
from geochps.solver.capacity.cost_table import FIT


def children_of(node: TreeNode) -> list[TreeNode]:
    """Split on what is most in doubt: a count, an area, a site, or who serves a point."""
    if sides := count_branches(node):
        return [_with_counts(node, side) for side in sides if _holds(node, side)]
    free, none, counts = node.sub.free, node.sub.free[:0], node.sub.counts
    share, count = node.volume.share, len(node.price)
    area = doubtful_area(node.table, counts, free, share, node.home) if node.is_slow else none
    if len(area):
        sides = with_area(counts, area)
        return [node.child(none, area), *(_with_counts(node, side, True) for side in sides)]
    doubt = np.minimum(share, 1 - share)[free]
    if node.sub.whole and (point := _doubtful_reach(node, doubt.max(initial=0.0))) is not None:
        is_far = node.table.outside_of(np.arange(count), np.full(count, point)) > 0
        children = [node.child(none, none), node.child(none, none)]
        for child, barred in zip(children, (is_far, ~is_far), strict=True):
            child.drop(point, barred)
        return children
    pair = _doubtful_pair(node) if node.sub.whole and doubt.max(initial=0.0) < 0.03 else None
    if pair is None:
        site = free[[doubt.argmax()]]
        children = [node.child(none, site), node.child(site, none)]
        return children if share[site] > 0.5 else children[::-1]
    point, server = pair
    without, with_it = node.child(none, none), node.child(none, none)
    with_it.settle(np.array([point]), np.array([server]))
    with_it.drop(point, np.ones(count, np.bool_))
    without.drop(point, np.arange(count) == server)
    return [without, with_it]


def count_branches(node: TreeNode) -> list[Counts]:
    sub = node.sub
    if not len(sub.free):
        return []
    return branches(sub.counts, sub.kind, node.volume.share, node.is_crowded, partial(_holds, node))


def _holds(node: TreeNode, counts: Counts) -> bool:
    room = np.minimum(node.sub.capacity, node.sub.needed)
    roomiest = best_by(node.sub._replace(counts=counts), -room)
    return bool(room[roomiest].sum() >= node.sub.needed / FIT)


def _with_counts(node: TreeNode, counts: Counts, was_dived: bool = False) -> TreeNode:
    child = node.child(node.sub.free[:0], node.sub.free[:0])
    child.sub, child.was_dived = child.sub._replace(counts=counts), was_dived
    return child


def _doubtful_reach(node: TreeNode, site_doubt: float) -> int | None:
    """The point that the promise leaves most in doubt, if no site is more so."""
    if node.flows is None or not node.toll or site_doubt > 0.1 or node.is_crowded:
        return None
    (point, site, share), count = node.flows, len(node.size)
    outside = node.table.outside_of(site, point)
    far, near = (np.bincount(point, share * side, count) for side in (outside > 0, outside == 0))
    doubt = np.minimum(far, near) * np.bincount(point, share * outside, count) / (far + 1e-9)
    doubt[(np.minimum(far, near) < 0.1) | (node.settled_at >= 0)] = 0.0
    return int(doubt.argmax()) if doubt.any() else None


def _doubtful_pair(node: TreeNode) -> tuple[int, int] | None:
    is_live = np.zeros(len(node.price), np.bool_)
    is_live[node.sub.opened] = is_live[node.sub.free] = True
    if node.flows is not None:
        point, site, share = node.flows
        doubt = np.minimum(share, 1 - share) * np.sqrt(node.size[point])
        doubt[(node.settled_at[point] >= 0) | ~is_live[site]] = -1.0
        for k in np.argsort(-doubt, kind="stable")[:3]:
            if doubt[k] > 0.01 and point[k] in _points_of(node, site[k]):
                return int(point[k]), int(site[k])
    if len(node.sub.free):
        return None
    site = node.sub.opened[node.sub.columns.length[node.sub.opened].argmax()]
    points = _points_of(node, site)
    return int(points[node.table.load[points].argmax()]), int(site)


def _points_of(node: TreeNode, site: int) -> Ints:
    first = node.sub.columns.point_start[site]
    return node.sub.columns.point[first : first + node.sub.columns.length[site]]
