"""How many columns a cover needs at least: the Lagrangian bound of set covering.

Give each row i a multiplier y(i) >= 0, and call a column's *load* the sum of those of its rows.
Whatever the multipliers, no cover has fewer columns than

    sum of y(i)  -  sum over the columns of max(0, load - 1)

and none with column j has fewer than that plus 1 - load(j). The best multipliers are the duals of
the linear relaxation. The primal-dual hybrid gradient method tends to them.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from geochps.arrays import Bools, Floats
from geochps.jit import inlined, kernel
from geochps.solver.center.dominance import Rows
from geochps.solver.model.budget import Budget

# Covers have whole sizes and loads are near 1, so this is far above any rounding error.
_MARGIN = 1e-6
_ENTRIES_PER_LOOK = 10_000_000


class CoverRelaxation(NamedTuple):
    """An estimate of the linear relaxation's solution, which `ascend` improves in place."""

    opened: Floats  # by column: the share of it that is open
    multiplier: Floats  # by row

    @classmethod
    def blank(cls, covers: sparse.csr_array) -> "CoverRelaxation":
        return cls(np.zeros(covers.shape[1]), np.zeros(covers.shape[0]))

    def ascend(self, covers: sparse.csr_array, p: int, steps: int, budget: Budget) -> Bools:
        """Take up to that many steps. Returns which columns may be in a cover of p."""
        rows, columns = Rows.of(covers), Rows.of(covers.tocsc())
        possible, spare = np.ones(covers.shape[1], np.bool_), np.empty((2, covers.shape[1]))
        stride = 1 + _ENTRIES_PER_LOOK // (covers.nnz + 1)
        while steps > 0 and possible.any() and not budget.spent():
            _ascend(rows, columns, self, p + _MARGIN, min(steps, stride), possible, *spare)
            steps -= stride
        return possible


@inlined
def _sum_over(rows: Rows, row: int, values: Floats) -> float:
    items, even, odd = rows.item[rows.start[row] : rows.end[row]], 0.0, 0.0
    for k in range(len(items) // 2):  # two sums, so that one addition need not wait for the last
        even += values[np.uint32(items[2 * k])]
        odd += values[np.uint32(items[2 * k + 1])]
    return even + odd + (values[items[-1]] if len(items) % 2 else 0.0)


@kernel
def _ascend(
    rows: Rows,
    columns: Rows,
    relaxation: CoverRelaxation,
    most: float,
    steps: int,
    possible: Bools,
    load: Floats,
    ahead: Floats,
) -> None:
    """Step, and strike from `possible` each column that needs a cover larger than `most`.

    Each variable's step size is one over its number of entries. `load` and `ahead` are scratch.
    """
    opened, multiplier = relaxation
    for _ in range(steps):
        bound = 0.0
        for row in range(len(multiplier)):
            bound += multiplier[row]
        for column in range(len(opened)):
            load[column] = _sum_over(columns, column, multiplier)
            bound -= max(load[column] - 1, 0.0)
            size = max(columns.end[column] - columns.start[column], 1)
            share = max(opened[column] + (load[column] - 1) / size, 0.0)
            ahead[column], opened[column] = 2 * share - opened[column], share
        for column in range(len(opened)):
            possible[column] &= bound + max(1 - load[column], 0.0) <= most
        if bound > most:
            return
        for row in range(len(multiplier)):
            lack = (1 - _sum_over(rows, row, ahead)) / (rows.end[row] - rows.start[row])
            multiplier[row] = max(multiplier[row] + lack, 0.0)
