"""Decide whether p columns can cover every row, by branch and bound.

It branches as Ryan and Foster do, on two rows. Either one column of the cover has both, and they
merge into a row of their common columns; or none has, and those columns go.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from geochps.arrays import Bools, Ints
from geochps.solver.center.cover_bound import CoverRelaxation
from geochps.solver.center.dominance import reduced
from geochps.solver.model.budget import Budget

_ROOT_STEPS, _STEPS = 1000, 150
_WORK_PER_NODE = 1_000_000
_MOST_ROWS_PAIRED = 1000


class _Node(NamedTuple):
    covers: sparse.csr_array
    columns: Ints  # their numbers at the root
    relaxation: CoverRelaxation

    def with_columns(self, keep: Bools) -> "_Node":
        opened, multiplier = self.relaxation
        relaxation = CoverRelaxation(opened[keep], multiplier.copy())
        return _Node(self.covers[:, keep], self.columns[keep], relaxation)

    @property
    def has_empty_row(self) -> bool:
        return not np.diff(self.covers.indptr).all()


class CoverTree:
    """A depth-first search that each call takes further."""

    def __init__(self, covers: sparse.csr_array, p: int) -> None:
        self._p, self._steps = p, _ROOT_STEPS
        self._waiting = [_Node(covers, np.arange(covers.shape[1]), CoverRelaxation.blank(covers))]

    @property
    def refuted(self) -> bool:
        """Whether it is proved that there is no cover."""
        return not self._waiting

    def search(self, work: int, budget: Budget) -> Ints | None:
        """The columns of a cover, if one turns up in that much work."""
        while self._waiting and work > 0 and not budget.spent():
            node = self._waiting[-1]
            work -= 2 * self._steps * node.covers.nnz + _WORK_PER_NODE
            node = self._bounded(node, budget)
            if node.has_empty_row:
                self._waiting.pop()
            elif (columns := self._evident_cover(node)) is not None:
                return node.columns[columns]
            else:
                self._waiting[-1:] = _children(node)
        return None

    def _bounded(self, node: _Node, budget: Budget) -> _Node:
        """Without what is dominated, nor the columns that the bound rules out."""
        if node.has_empty_row:
            return node
        covers, rows, columns = reduced(node.covers, np.zeros(len(node.columns), np.bool_))
        relaxation = CoverRelaxation(
            node.relaxation.opened[columns], node.relaxation.multiplier[rows]
        )
        possible = relaxation.ascend(covers, self._p, self._steps, budget)
        self._steps = _STEPS
        return _Node(covers, node.columns[columns], relaxation).with_columns(possible)

    def _evident_cover(self, node: _Node) -> Ints | None:
        """Each row's most open column, if those are few enough."""
        covers = node.covers
        rank = np.argsort(order := np.argsort(node.relaxation.opened, kind="stable"))
        columns = order[np.unique(np.maximum.reduceat(rank[covers.indices], covers.indptr[:-1]))]
        return columns if len(columns) <= self._p else None


def _children(node: _Node) -> list[_Node]:
    """Each has fewer rows or fewer columns, so the search ends. The last is searched first."""
    covers, (opened, multiplier) = node.covers, node.relaxation
    if (pair := _branching_rows(covers, node.relaxation)) is None:
        return []  # each row needs a column of its own, and that was seen to be too many
    first, second = pair
    start, columns = covers.indptr, covers.indices
    common = np.zeros(len(opened), np.bool_)
    common[np.intersect1d(*(columns[start[row] : start[row + 1]] for row in pair))] = True
    others = np.delete(np.arange(len(multiplier)), pair)
    merged = sparse.vstack([covers[others], sparse.csr_array(common[None])], format="csr")
    multiplier = np.append(multiplier[others], multiplier[first] + multiplier[second])
    return [
        node.with_columns(~common),
        _Node(merged, node.columns, CoverRelaxation(opened, multiplier)),
    ]


def _branching_rows(
    covers: sparse.csr_array, relaxation: CoverRelaxation
) -> tuple[int, int] | None:
    """Two rows with high multipliers, whose common columns are about half open in all."""
    opened, multiplier = relaxation
    highest = np.argsort(-multiplier, kind="stable")
    for rows, share in ((highest[:_MOST_ROWS_PAIRED], opened), (highest, opened + 1e-9)):
        used = covers[rows][:, share > 0].astype(np.float64)
        weighted = used.copy()
        weighted.data = share[share > 0][used.indices]
        together = (weighted @ used.T).tocoo()
        first, second, both = rows[together.row], rows[together.col], together.data
        if len(pairs := np.flatnonzero(first < second)):
            score = np.minimum(both, 1 - both) * multiplier[first] * multiplier[second]
            best = pairs[score[pairs].argmax()]
            return int(first[best]), int(second[best])
    return None
