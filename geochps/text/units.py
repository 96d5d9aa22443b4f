"""Trips in the reader's units.

Costs are always held in metres or seconds. `unit` says which, and how to show them: "m" is metres
shown in m or km, "mi" is metres shown in ft or mi, and "s" is seconds shown in s or min.
"""

import math

FOOT_M = 0.3048
MILE_M = 1609.344
MISSING = "\N{EN DASH}"

# The small unit and the large one, each with its size, and the least cost shown in the large one.
SCALES = {
    "m": ((1, "m"), (1000, "km"), 999.5),
    "mi": ((FOOT_M, "ft"), (MILE_M, "mi"), MILE_M / 10),
    "s": ((1, "s"), (60, "min"), 59.5),
}


def as_read(unit: str, units: str | None) -> str:
    """The `unit` for costs in "m" or "s", under the option `units`."""
    return "mi" if (unit, units) == ("m", "mi") else unit


def reading_unit(cost: float, unit: str) -> tuple[float, str]:
    """The size and the name of the unit in which people would say this cost."""
    small, large, threshold = SCALES[unit]
    return large if abs(cost) >= threshold else small


def cost_text(cost: float | None, unit: str) -> str:
    """A cost as "850 m", "1.57 km", "0.98 mi", "45 s" or "4.2 min"."""
    if cost is None or not math.isfinite(cost):
        return MISSING
    size, name = reading_unit(cost, unit)
    value = abs(cost / size)
    if size <= 1:
        decimals = 1 if 0 < value < 1 else 0
    else:
        decimals = 0 if value >= 99.95 else 2 if unit != "s" and value < 9.995 else 1
    return f"{cost / size:,.{decimals}f} {name}"


def limit_text(cost: float, unit: str) -> str:
    """A cost that someone chose, with no padding: "3 km", "10 min"."""
    size, name = reading_unit(cost, unit)
    value = cost / size
    if unit == "mi" and not _is_round(value) and _is_round(cost / FOOT_M, 0):
        value, name = cost / FOOT_M, "ft"
    return f"{value:,g} {name}" if _is_round(value) else cost_text(cost, unit)


def _is_round(value: float, decimals: int = 3) -> bool:
    return math.isclose(value, round(value, decimals))


def amount_text(amount: float | None) -> str:
    """A weight or a sum of money: "231,800", "12.5", "0.004"."""
    if amount is None or not math.isfinite(amount):
        return MISSING
    return f"{amount:,.0f}" if abs(amount) >= 100 else f"{amount + 0.0:.3g}"


def floor_percent(share: float) -> str:
    """Rounded down, so that a share which misses a promise never reads as if it kept it."""
    return f"{math.floor(round(10_000 * share, 4)) / 100:g}%"


def money_text(amount: float, currency: str) -> str:
    return "-" * (amount < 0) + with_currency(amount_text(abs(amount)), currency)


def with_currency(number: str, currency: str) -> str:
    """As in "€12" and "CHF 12"."""
    return f"{currency}{' ' * currency[-1:].isalpha()}{number}"
