"""Read amounts as people type them: "3 miles", "1h30", "90%", "$1.5m", "21.77t", "2GB".

`name` is what a message calls the amount. What could be read in two ways is refused.
"""

import math
import re
from collections.abc import Mapping
from typing import Literal

from geochps.errors import InputError
from geochps.spelling import mention
from geochps.text.currencies import split_currency
from geochps.text.typed_numbers import split_number
from geochps.text.units import FOOT_M, MILE_M

Kind = Literal["distance", "time"]
UNIT_OF_COST = {"distance": "m", "time": "s"}


def _table(sizes: Mapping[str, float]) -> dict[str, float]:
    return {word: size for words, size in sizes.items() for word in words.split(",")}


_IMPERIAL = _table(
    {
        "mi,mile,miles": MILE_M,
        "yd,yds,yard,yards": 3 * FOOT_M,
        "ft,foot,feet,'": FOOT_M,
        'in,inch,inches,"': FOOT_M / 12,
    }
)
_METRIC = _table(
    {
        "km,kms,kilometre,kilometres,kilometer,kilometers": 1000.0,
        "m,metre,metres,meter,meters": 1.0,
        "cm": 0.01,
    }
)
_SIZES = {
    "distance": _METRIC | _IMPERIAL,
    "time": _table(
        {
            "s,sec,secs,second,seconds": 1.0,
            "min,mins,minute,minutes": 60.0,
            "h,hr,hrs,hour,hours": 3600.0,
        }
    ),
}
_TONNES = _table(
    {
        ",t,tonne,tonnes,metric tons": 1.0,
        "kg": 0.001,
        "lb,lbs,pounds": 0.00045359237,
        "st,short ton,short tons": 0.90718474,
        "lt,long ton,long tons": 1.0160469088,
    }
)
_MULTIPLES = _table({"": 1.0, "k,thousand": 1e3, "m,mn,million": 1e6, "b,bn,billion": 1e9})
_BYTES = _table({"k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12})
_BYTES |= _table({"ki": 2**10, "mi": 2**20, "gi": 2**30, "ti": 2**40})
_PERCENT = {"%": 100, "percent": 100, "": 1}
_EXAMPLES = {"distance": "3km, 800m or 2mi", "time": "10min, 90s or 1h30"}
_SMALLEST_LIKELY_TRIP = 100  # metres or seconds

_NEVER_A_POINT_FOR_THOUSANDS = {None, "$", "£", "¥", "₹", "A$", "C$", "CHF", "CAD", "AUD"}
_LONE_POINT = re.compile(r"(?<![\d.,])[1-9]\d{0,2}\.\d{3}(?![\d.,])")
_PER = re.compile(r"\s*/\s*|\s+(?:per|an?)\s+")
_SEVERAL = re.compile(r"([1-9]\d*)\s*([a-z]+)")  # as in 12/100km
# Amounts in two or three units, with the size of each part and the unit that they count as.
_COMPOUNDS = (
    (r"(\d+)\s*h(?:ours?|rs?)?\s*([0-5]?\d)\s*(?:m|mins?|minutes?)?", (3600, 60), "s"),
    (r"(\d+)\s*(?:mins?|minutes?)\s*([0-5]?\d)\s*(?:s|secs?|seconds?)?", (60, 1), "s"),
    (r"(\d+):([0-5]\d):([0-5]\d)", (3600, 60, 1), "s"),
    (r"(\d+)\s*(?:'|ft|feet)[\s-]*((?:1[01]|\d)(?:\.\d+)?)\s*(?:\"|''|in|inches)?", (12, 1), "in"),
)
_STRAIGHT_QUOTES = str.maketrans("\u2018\u2019\u2032\u201c\u201d\u2033", "'''\"\"\"")


def parse_trip(value: str | float, cost: str, name: str) -> float:
    """A trip in metres or seconds, whichever `cost` is. A bare number is already in that unit."""
    _check_kind(_split(value, name)[1], value, cost, name)
    return _measure(value, name, _SIZES[cost], f"a {cost} above zero, such as {_EXAMPLES[cost]}")


def parse_length(value: str | float, name: str) -> float:
    """Metres."""
    return _measure(value, name, _SIZES["distance"], "a length above zero, such as 4.11m or 13ft")


def parse_duration(value: str | float, name: str) -> float:
    """Seconds."""
    return _measure(value, name, _SIZES["time"], f"a time above zero, such as {_EXAMPLES['time']}")


def parse_wait(value: str | float, name: str) -> float:
    """Seconds, which may be 0."""
    number, unit = _split(value, name)
    if number == 0 and (not unit or unit in _SIZES["time"]):
        return 0.0
    return _measure(value, name, _SIZES["time"], "a time, not negative, such as 5min, 90s or 0")


def parse_mass(value: str | float, name: str) -> float:
    """Tonnes."""
    if _split(value, name)[1] in ("ton", "tons"):
        raise InputError(
            f"{mention(name, value)} is ambiguous. Write t for metric tonnes, or st for US tons."
        )
    return _measure(value, name, _TONNES, "a weight above zero, such as 21.77t or 80000lb")


def parse_quantity(value: str | float, name: str) -> float:
    """A number that has no unit, such as a capacity."""
    return _count(value, value, name, "a number, not negative, such as 20000 or 20k")


def parse_money(value: str | float, name: str) -> float:
    """A sum of money. Its currency is passed over, since all sums are taken to share one."""
    wanted = "a sum of money, not negative, such as 250000, 250k or $1.5m"
    if not isinstance(value, str):
        return _count(value, value, name, wanted)
    text = value.strip().lower()
    if re.fullmatch(r"[.,]\d+\s*[a-z]+|,[\d,.]+", text):
        raise InputError(
            f"{mention(name, value)} may have lost its start: a shell takes $1 for a variable. "
            "Leave out the $, or put the sum in single quotes."
        )
    plain, currency = split_currency(text)
    if currency not in _NEVER_A_POINT_FOR_THOUSANDS and _LONE_POINT.search(text):
        raise InputError(
            f"{mention(name, value)} is ambiguous. Write it with no mark for thousands."
        )
    if re.fullmatch(r"(?:(?:us)?\$|£)\s*[1-9]\d{0,2},\d{3}", text):
        plain = plain.replace(",", "")  # Dollars and pounds are never written with a decimal comma.
    return _count(plain, value, name, wanted)


def parse_money_each(value: str | float, name: str) -> float:
    """Money for each unit of load, from "0.35" or "€0.35/pallet". The unit is not converted."""
    money, count, unit = _split_rate(value)
    if unit is None:
        return parse_money(value, name)
    if count != 1 or _kind_of(unit) or not re.fullmatch(r"[^\W\d][^\d/]*[23]?", unit):
        raise InputError(
            f"{name} must be money for one unit of load, such as 0.35 or 0.35/pallet; got {value}."
        )
    return parse_money(money, name)


def parse_rate(value: str | float, cost: str, name: str) -> float:
    """Money for each metre or second, from that bare sum, "0.4/km" or "$30 per hour"."""
    money, count, unit = _split_rate(value)
    if unit is None:
        return parse_money(value, name)
    _check_kind(unit, value, cost, name)
    if unit not in _SIZES[cost]:
        example = {"distance": "0.4/km or 0.6/mi", "time": "0.5/min or 30/h"}[cost]
        raise InputError(f"{name} must be money for each unit of trip, as {example}; got {value}.")
    return parse_money(money, name) / (count * _SIZES[cost][unit])


def currency_typed(value: object) -> str | None:
    """The currency of a typed sum or rate, as it is shown: "€" for "32 EUR/h"."""
    return split_currency(_split_rate(str(value))[0])[1]


def rate_kind(value: object) -> Kind | None:
    """What a rate is paid for. None if it has no unit, or one that `parse_rate` refuses."""
    return _kind_of(_split_rate(str(value))[2])


def trip_kind(value: object, name: str = "The trip") -> Kind | None:
    """What a trip is measured in. None if it has no unit, or one that `parse_trip` refuses."""
    return _kind_of(_split(str(value), name)[1])


def units_typed(value: object) -> str | None:
    """Whether a trip or a rate was typed in "mi" or in "km", or in their kin."""
    word = re.split(r"[^a-z]", str(value).strip().lower())[-1]
    return "mi" if word in _IMPERIAL else "km" if word in _METRIC else None


def unit_warnings(value: str | float | None, cost: str, name: str) -> list[str]:
    """A small bare number is more likely to mean kilometres or minutes."""
    number, unit = _split("" if value is None else value, name)
    if unit or not 0 < number < _SMALLEST_LIKELY_TRIP:
        return []
    return [
        f"{mention(name, value)} has no unit, and was read as {number:g} {UNIT_OF_COST[cost]}. "
        f"If you meant more, add the unit, as in {_EXAMPLES[cost]}."
    ]


def is_share(value: str | float) -> bool:
    """Whether this is a percentage, or a bare number too small to be a trip."""
    number, unit = _split(value, "`target`")
    return unit in ("%", "percent") or (not unit and 0 < number <= 1)


def parse_share(value: str | float, name: str) -> float:
    """A share between 0 and 1, from "90%" or 0.9."""
    number, unit = _split(value, name)
    share = number / _PERCENT.get(unit, math.nan)
    if not 0 < share <= 1:
        raise InputError(f"{name} must be a share of the demand, such as 90% or 0.9; got {value}.")
    return share


def parse_percent(value: str | float, name: str) -> float:
    """A rate from 0 to 1, from "8%" or 0.08."""
    number, unit = _split(value, name)
    if not unit and 1 <= number <= 100:
        raise InputError(
            f"{mention(name, value)} would mean {100 * number:,g}%. "
            f"Write {number:g}%, or {number / 100:g}."
        )
    rate = number / _PERCENT.get(unit, math.nan)
    if not 0 <= rate <= 1:
        raise InputError(f"{name} must be from 0 to 100%, such as 8% or 0.08; got {value}.")
    return rate + 0.0


def parse_memory(text: str) -> int:
    """The bytes in "2GB", "500 MB" or "1.5GiB". A bare number is refused: it has no clear unit."""
    number, unit = _split(text, "`memory`")
    size = number * _BYTES.get(unit.removesuffix("b"), math.nan)
    if not 0 < size < math.inf:
        raise InputError(f"`memory` takes a size with its unit, such as 2GB or 500MB; got {text}.")
    return round(size)


def _check_kind(unit: str, value: str | float, cost: str, name: str) -> None:
    if (kind := _kind_of(unit)) not in (None, cost):
        verb = "is by" if _split_rate(value)[2] else "is a"
        raise InputError(
            f"{mention(name, value)} {verb} {kind}, but trips are measured by {cost}. "
            f"Add `cost={kind}`, or give a {cost} such as {_EXAMPLES[cost]}."
        )


def _kind_of(unit: str | None) -> Kind | None:
    return "distance" if unit in _SIZES["distance"] else "time" if unit in _SIZES["time"] else None


def _measure(value: str | float, name: str, sizes: Mapping[str, float], wanted: str) -> float:
    number, unit = _split(value, name)
    amount = number * (sizes.get(unit, math.nan) if unit else 1.0)
    if not 0 < amount < math.inf:
        raise InputError(f"{name} must be {wanted}; got {value}.")
    return amount


def _count(plain: str | float, typed: str | float, name: str, wanted: str) -> float:
    number, word = split_number(plain, name)
    amount = float(f"{number * _MULTIPLES.get(word, math.nan):.15g}") if word else number
    if not 0 <= amount < math.inf:
        raise InputError(f"{name} must be {wanted}; got {typed}.")
    return amount


def _split_rate(value: str | float) -> tuple[str, float, str | None]:
    """The money, and how many of which unit it pays for."""
    money, *unit = _PER.split(str(value).strip().lower(), maxsplit=1)
    if unit and (several := _SEVERAL.fullmatch(unit[0])):
        return money, float(several[1]), several[2]
    return money, 1, unit[0] if unit else None


def _split(value: str | float, name: str) -> tuple[float, str]:
    """The number, which is NaN if there is none, and its unit."""
    if not isinstance(value, str):
        return split_number(value, name)
    text = value.strip().lower().translate(_STRAIGHT_QUOTES)
    for pattern, sizes, unit in _COMPOUNDS:
        if match := re.fullmatch(pattern, text):
            return sum(float(part) * n for part, n in zip(match.groups(), sizes, strict=True)), unit
    if match := re.fullmatch(r"(\d+):(\d\d)", text):
        first, second = match.groups()
        raise InputError(
            f"{mention(name, value)} is ambiguous. Write {first}h{second}, or {first}min{second}."
        )
    return split_number(text, name)
