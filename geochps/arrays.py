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


def pieces(values: Ints, size: int) -> list[Ints]:
    return [values[first : first + size] for first in range(0, len(values), size)]
