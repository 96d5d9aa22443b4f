"""Names for the array types that cross package borders, and helpers that several packages use."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Records = NDArray[np.void]


def least_of_each(group: Ints, key: Floats | Ints) -> Ints:
    """The position of the least key in each group that occurs. Ties go to the earlier one."""
    order = np.lexsort((key, group))
    return order[np.diff(group[order], prepend=-1) != 0]


def groups(group: Ints) -> list[Ints]:
    """The positions in each group that occurs, in order."""
    order = np.argsort(group, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(group[order])) + 1) if len(group) else []


def differs_in_group(group: NDArray[Any], values: Ints) -> Bools:
    """Where a value is not that of the first member of its group."""
    _, first, which = np.unique(group, return_index=True, return_inverse=True)
    return values != values[first][which]


def pieces(values: Ints, size: int) -> list[Ints]:
    return [values[first : first + size] for first in range(0, len(values), size)]


def first_equal_row(table: NDArray[Any], rows: Ints | None = None) -> Ints:
    """For each row, or each of `rows`, the position of the first that holds the same numbers."""
    chosen = np.arange(len(table)) if rows is None else rows
    step = 1 + 250_000 // table.shape[1]
    factor = np.random.default_rng(0).integers(2**63, size=table.shape[1], dtype=np.uint64) * 2 + 1
    hashes = []
    for part in pieces(chosen, step):
        bits = table[part].astype(np.float64).view(np.uint64)
        hashes.append((bits ^ (bits >> 29) ^ (bits >> 52)) @ factor)
    _, first, group = np.unique(np.concatenate(hashes), return_index=True, return_inverse=True)
    first = first[group]
    for part in pieces(np.flatnonzero(first != np.arange(len(first))), step):
        unlike = part[(table[chosen[part]] != table[chosen[first[part]]]).any(axis=1)]
        first[unlike] = unlike
    return first


def greatest_finite(values: NDArray[Any]) -> float:
    greatest = float(values.max(initial=0))
    return greatest if greatest < np.inf else float(values.max(initial=0, where=values < np.inf))


def ratio(amount: Any, count: Any) -> Floats:
    """NaN where the count is not above 0."""
    return np.divide(amount, count, out=np.full(len(count), np.nan), where=count > 0)
