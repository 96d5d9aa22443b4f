"""What a method hands back, and when a bound counts as proof."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

from geochps import progress
from geochps.arrays import Floats, Ints

# Two values closer than this share of either are the same, to within rounding.
PRECISION = 1e-12

_total: ContextVar[float | None] = ContextVar("total", default=0.0)


class Incumbent(NamedTuple):
    sites: Ints  # positions among the candidates
    bound: float  # no plan's value is below it
    warning: str = ""  # why the bound is weaker than the user may expect


def all_whole(*arrays: Floats) -> bool:
    """Whether every plan's value is a whole number, so that a bound may be rounded up."""
    parts = [part[:1000] for part in arrays] + list(arrays)
    return all(np.array_equal(part, np.floor(part)) for part in parts)


def _rounding_error(value: float) -> float:
    return 1e-6 + 1e-12 * abs(value)


def proof_level(value: float, whole: bool) -> float:
    """The bound that shows that no plan is better than `value`."""
    if whole and _rounding_error(value) < 0.1:
        return value - 1 + 2 * _rounding_error(value)
    return value - PRECISION * abs(value)


def check_bound(bound: float, value: float) -> None:
    """A bound above the value of a plan that it covers is a fault, never to be hidden."""
    if bound > value + 1e-7 * abs(value):
        raise AssertionError(f"The bound {bound!r} is above the value of a plan, {value!r}.")


def final_bound(bound: float, value: float, whole: bool) -> float:
    """The most that `bound` proves, given a plan of that `value`."""
    check_bound(bound, value)
    if bound >= proof_level(value, whole):
        return value
    return max(bound, math.ceil(bound - _rounding_error(bound))) if whole else bound


@contextmanager
def reporting_from(total: float | None) -> Iterator[None]:
    """Report each value as its distance from `total`; or, given None, report nothing.

    Silence holds for the searches that run within it too.
    """
    earlier = _total.set(None if _total.get() is None else total)
    try:
        yield
    finally:
        _total.reset(earlier)


def report(value: float, bound: float) -> None:
    if (total := _total.get()) is None:
        return
    shown = abs(total - value)
    gap = f", gap {max(value - bound, 0.0) / shown:.2%}" if shown and bound else ""
    progress.update(f"Best so far {shown:,.{0 if shown >= 1000 else 3}f}{gap}")
