"""The arguments of `geochps.solve`, checked and made into the solver's arrays."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geochps.arrays import Bools, Floats, Ints
from geochps.checks import MOST_SIZES, check_number
from geochps.errors import InputError
from geochps.solver.model.terms import Sizes, Terms
from geochps.solver.number_range import check_costs, check_weights, read_markers

_SIZE_COLUMNS = "capacity", "cost", "handling_cost"


def kept_among(keep: Ints, existing: Ints) -> Bools:
    if len(unknown := np.setdiff1d(keep, existing)):
        raise InputError(f"keep names column {unknown[0]}, which is not an existing site.")
    return np.isin(existing, keep)


def required_among(require: ArrayLike, count: int, existing: Ints, candidates: Ints) -> Bools:
    columns = checked_columns("require", require, count)
    if len(unknown := np.setdiff1d(columns, candidates)):
        raise InputError(f"require names column {unknown[0]}, which is not a candidate.")
    return np.isin(np.append(existing, candidates), columns)


def checked_plots(plots: ArrayLike, count: int) -> Ints:
    array = np.asarray(plots)
    if array.shape != (count,) or array.dtype.kind not in "iu":
        raise InputError(
            f"plots must have a whole number for each of the {count:,} columns of costs."
        )
    return array.astype(np.int64)


def checked_share(name: str, share: float) -> float:
    check_number(f"`{name}`", share, 0)
    if not 0 < share <= 1:
        raise InputError(
            f"`{name}` is {share:g}, but it must be a share above 0 and up to 1, such as 0.9."
        )
    return float(share)


def filled_to(terms: Terms, share: float) -> Terms:
    capacity, sizes = terms.capacity, terms.sizes
    if capacity is None and sizes is None:
        raise InputError("`max_fill` is a share of a capacity. Give capacities or sizes.")
    return replace(
        terms,
        capacity=None if capacity is None else share * capacity,
        sizes=sizes and sizes._replace(capacity=share * sizes.capacity),
    )


def checked_sizes(sizes: Any) -> Sizes:
    """From a DataFrame, a mapping of columns, mappings that are rows, or rows of numbers."""
    if isinstance(sizes, list | tuple) and sizes and all(isinstance(row, Mapping) for row in sizes):
        is_whole = all("capacity" in row for row in sizes)
        sizes = {key: [row.get(key, 0) for row in sizes] for key in set().union(*sizes) if is_whole}
    if hasattr(sizes, "keys"):
        if unknown := sorted(map(str, set(sizes.keys()) - {"size", *_SIZE_COLUMNS})):
            raise InputError(
                f"sizes has a column {unknown[0]!r}. It takes size, {', '.join(_SIZE_COLUMNS)}."
            )
        columns = {key: sizes[key] for key in _SIZE_COLUMNS if key in sizes}
    else:
        rows = _numbers("sizes", sizes)
        is_table = rows.ndim == 2 and rows.shape[1] <= len(_SIZE_COLUMNS)
        columns = dict(zip(_SIZE_COLUMNS, rows.T, strict=False)) if is_table else {}
    count = np.size(columns.get("capacity", []))
    if not 0 < count <= MOST_SIZES:
        raise InputError(
            f"sizes must have 1 to {MOST_SIZES} rows, each with a capacity and a cost."
        )
    return Sizes._make(
        checked_amounts(
            f"sizes' {key}", columns.get(key, np.zeros(count)), count, "sizes", key == "capacity"
        )
        for key in _SIZE_COLUMNS
    )


def _numbers(name: str, values: ArrayLike) -> Floats:
    if np.ma.is_masked(values) or hasattr(values, "toarray"):
        raise InputError(
            f"{name} must be a plain array, since a missing entry could mean 0 or inf."
        )
    try:
        array = np.asarray(values)
        if array.dtype.kind == "c":
            raise TypeError("they are complex")
        return array if array.dtype.kind in "fiu" else array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from None


def checked_matrix(costs: ArrayLike, name: str = "costs") -> tuple[Floats, list[str]]:
    """The costs as the solver takes them, and notes on how they were read."""
    matrix = _numbers(name, costs)
    if matrix.ndim != 2 or not matrix.size:
        raise InputError(
            f"{name} must have a row for each demand point and a column for each site, "
            f"but its shape is {matrix.shape}."
        )
    if not matrix.min() >= 0:
        row, column = np.argwhere(~(matrix >= 0))[0]
        raise InputError(
            f"{name}[{row}, {column}] is {matrix[row, column]}. A cost must be 0 or more; "
            "use inf for no route."
        )
    matrix, notes = read_markers(matrix)
    check_costs(matrix, name)
    return matrix, notes


def checked_amounts(
    name: str, values: ArrayLike, count: int, each: str, may_be_inf: bool = False
) -> Floats:
    array = _numbers(name, values).astype(np.float64)
    if array.shape != (count,):
        raise InputError(
            f"{name} must have one number for each of the {count:,} {each}, "
            f"but its shape is {array.shape}."
        )
    if len(bad := np.flatnonzero(~((np.isfinite(array) | may_be_inf) & (array >= 0)))):
        rule = "0 or more; use inf for no limit" if may_be_inf else "finite, 0 or more"
        raise InputError(f"{name}[{bad[0]}] is {array[bad[0]]}. Each must be {rule}.")
    check_weights(np.where(np.isfinite(array), array, 0.0), name)
    return array


def checked_columns(name: str, columns: ArrayLike, count: int) -> Ints:
    array = np.asarray(sorted(columns) if isinstance(columns, set | frozenset) else columns)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise InputError(
            f"{name} must be a list of column numbers, such as [0, 4]. "
            "For a mask, pass numpy.flatnonzero(mask)."
        )
    if len(outside := array[(array < 0) | (array >= count)]):
        raise InputError(f"{name} names column {outside[0]}, but the columns are 0 to {count - 1}.")
    unique, times = np.unique(array.astype(np.int64), return_counts=True)
    if (times > 1).any():
        raise InputError(
            f"{name} names column {unique[times > 1][0]} more than once. It takes column numbers; "
            "for a mask, pass numpy.flatnonzero(mask)."
        )
    return unique
