"""Single figures as text, rounded so that they never claim too much."""

import math
from collections.abc import Sequence

from geochps.text.units import MISSING

CLOSE_GAP = 0.05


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
