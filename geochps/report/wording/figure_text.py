"""Single figures as text, rounded so that they never claim too much."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from geochps.text.units import MISSING

CLOSE_GAP = 0.05  # up to which a plan is good enough to advise on
TIGHT_GAP = 0.01  # and up to which it is called close to the best


class Notation(NamedTuple):
    """How the figures of one column are written: in one unit, and with as many decimals."""

    size: float
    decimals: int
    prefix: str = ""
    suffix: str = ""

    @property
    def step(self) -> float:
        """What the last digit is worth."""
        return self.size / 10**self.decimals

    def steps(self, value: float) -> int:
        return _nearest(value / self.step)

    def text(self, value: float | None) -> str:
        if value is None or not math.isfinite(value):
            return MISSING
        steps = self.steps(value)
        if self.suffix == "%" and steps in (0, 1000) and value >= 0:
            return share_text(value)  # which calls no part none or all
        number = f"{abs(steps) / 10**self.decimals:,.{self.decimals}f}"
        return f"{'-' * (steps < 0)}{self.prefix}{number}{self.suffix}"

    def difference(self, first: float, second: float) -> float:
        """The first less the second, as they are shown."""
        return (self.steps(first) - self.steps(second)) * self.step


def _nearest(value: float) -> int:
    return round(round(value, 6))


def rounded_parts(parts: Sequence[Sequence[float]]) -> list[list[int]]:
    """Whole numbers, by part and column, that add up to each column's rounded sum.

    The parts that lose most by rounding make up the difference. One that is whole stays so, and one
    that is the same in every column too.
    """
    rounded = [list(map(_nearest, values)) for values in parts]
    for k, exact in enumerate(zip(*parts, strict=True)):
        lacking = _nearest(sum(exact)) - sum(values[k] for values in rounded)
        way = 1 if lacking > 0 else -1
        free = [i for i, x in enumerate(parts) if round(x[k], 6) % 1 and max(x) - min(x) > 1e-6]
        free = sorted(free or range(len(parts)), key=lambda i: way * (rounded[i][k] - exact[i]))
        for turn in range(abs(lacking)):
            rounded[free[turn % len(free)]][k] += way
    return rounded


def share_text(share: float | None) -> str:
    """A share as a percentage that never rounds to none or to all."""
    if share is None:
        return MISSING
    percent = round(100 * share, 9)
    if 0 < percent < 0.1:
        return "<0.1%"
    if 99.9 < percent < 100:
        return ">99.9%"
    return f"{percent:.1f}%" if 0 < percent < 9.95 or 99 < percent < 100 else f"{percent:.0f}%"


def fullness_text(share: float) -> str:
    """A site that lacks a crumb is full, and one that is overfull never reads so."""
    return (
        "100%" if 0.999 < share <= 1.0001 else ">100%" if 1 < share < 1.005 else share_text(share)
    )


def change_text(before: float | None, after: float | None) -> str:
    """The signed relative change, such as "-31%"."""
    if not before or after is None:
        return MISSING
    if math.isclose(before, after):
        return "same"
    sign, size = "+" if after > before else "-", share_text(abs(after - before) / before)
    return f"{sign}{size}" if size[0].isdigit() else size


def count_text(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def gap_percent(gap: float | None) -> str:
    """The gap, rounded up so that it never claims more than was proved."""
    if gap is None or math.isinf(gap):
        return MISSING
    return f"{math.ceil(round(gap * 10_000, 9)) / 100:g}%"


def list_text(items: Sequence[str], most: int = 8) -> str:
    """As in "A, B and C". A long list ends with how many more there are."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
