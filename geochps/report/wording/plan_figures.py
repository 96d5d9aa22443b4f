"""What a plan is measured by: the names of its figures, their values, and what they rest on."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from statistics import median_low
from typing import TYPE_CHECKING, Any, NamedTuple

from geochps.report.wording.figure_text import Notation, change_text, rounded_parts, share_text
from geochps.text.amounts import UNIT_OF_COST
from geochps.text.units import (
    MISSING,
    amount_text,
    cost_text,
    limit_text,
    money_text,
    reading_unit,
    with_currency,
)

if TYPE_CHECKING:
    from geochps.planning.judge.figures import Figure, Reading
    from geochps.planning.result import Result


class TableRow(NamedTuple):
    name: str
    before: str
    after: str
    change: str
    trend: str = ""  # "better" or "worse", where there is a change


def unit_of(result: Result, unit: str | None = None) -> str:
    """The `unit` in which `cost_text` shows trips, or else metres or seconds, to this reader."""
    return result.request.showing.shown(unit or result.request.trips.unit)


def value_text(value: float | None, kind: str, result: Result) -> str:
    if value is None:
        return MISSING
    if kind == "share":
        return "-" * (value < 0) + share_text(abs(value))
    if kind == "trip":
        return cost_text(value, unit_of(result))
    if kind == "money":
        return money_text(value, result.question.currency)
    if kind == "years":
        years = amount_text(round(value, 1))
        return {"0": "under a month", "1": "1 year"}.get(years, f"{years} years")
    size, unit = _unit_of_amount(kind, result)
    return f"{amount_text(value / size)} {unit}".strip()


def _unit_of_amount(kind: str, result: Result) -> tuple[float, str]:
    sizes = {"distance": reading_unit(1e9, unit_of(result, "m")), "hours": (3600, "h")}
    return sizes.get(kind, (1, ""))


def column_of(
    values: Iterable[float | None], kind: str, result: Result, changes: Iterable[float | None] = ()
) -> Notation:
    """The middling value sets a trip's unit. A tiny one gets another decimal, so that it shows."""
    own, more = ([abs(x) for x in each if x and math.isfinite(x)] for each in (values, changes))
    sizes, top = own + more, max(own + more, default=0.0)
    if kind == "share":
        return Notation(0.01, 1, suffix="%")
    if kind == "trip":
        size, unit = reading_unit(max(median_low(own or [0.0]), top / 4), unit_of(result))
        decimals = 0 if size <= 1 else 1 if unit == "min" or top / size >= 100 else 2
        decimals += min(sizes, default=math.inf) < size / 10**decimals
        return Notation(size, decimals, suffix=f" {unit}")
    size, unit = _unit_of_amount(kind, result)
    if top / size >= 100 or all(round(x / size, 6) % 1 == 0 for x in sizes):
        decimals = 0
    else:
        decimals = 2 - math.floor(math.log10(top / size))
    sign = with_currency("", result.question.currency) if kind == "money" else ""
    return Notation(size, decimals, sign, f" {unit}".rstrip())


def objective_column(
    steps: Sequence[tuple[Result, float | None, float | None]], others: Sequence[float | None] = ()
) -> tuple[list[str], list[str], list[str]]:
    """For rows of a plan, an objective and a gain: the objectives, the gains as the differences
    between what is shown, and some `others` in the same unit."""
    if not steps:
        return [], [], []
    first = steps[0][0]
    read = [[x and plan.plan.as_read(x) for x in pair] for plan, *pair in steps]
    objectives = [now for now, _ in read]
    more = [x and first.plan.as_read(x) for x in others]
    column = column_of(objectives, first.aim.figure.kind, first, [*(x for _, x in read), *more])
    sense = first.question.goal.sense
    gains = [
        gain and now is not None and sense * column.difference(now + sense * gain, now)
        for now, gain in read
    ]
    points = column.suffix.replace("%", " pts")
    return (
        [*map(column.text, objectives)],
        [*map(column._replace(suffix=points).text, gains)],
        [*map(column.text, more)],
    )


def reach_text(result: Result) -> str:
    return limit_name(result.request.trips.within, result)


def limit_name(typed: str | float | None, result: Result) -> str:
    """A reach or a limit, in its own measure."""
    trips = result.request.trips
    unit = unit_of(result, UNIT_OF_COST[trips.kind_of(typed)])
    return limit_text(trips.trip(typed, "") or 0.0, unit)


def label(figure: Figure, result: Result) -> str:
    trips = "tours" if result.question.estimate else "trips"
    return figure.label.format(reach=reach_text(result), trips=trips)


def objective_name(result: Result) -> str:
    """What a study makes best, in the terms of `objective_text`."""
    return label(result.aim.figure, result)


def objective_text(value: float | None, result: Result) -> str:
    """A study's objective, or a change in it, as a trip, a share of the demand or money."""
    return value_text(value and result.plan.as_read(value), result.aim.figure.kind, result)


def before_name(result: Result) -> str:
    return "Before, limits ignored" if result.today.ignores_limits else "Before"


def is_as_today(result: Result) -> bool:
    """Whether the figures before and after are the same."""
    is_idle = result.p == 0 and not result.plan.changes_sites
    return is_idle and not result.falls_short and result.today is result.reassigned


def site_name(site: Mapping[str, Any]) -> str:
    """The user's name for a site, if it has one, its corner or street, and its district."""
    parts = [site.get("name"), site.get("corner") or site["street"], site.get("district")]
    return ", ".join(dict.fromkeys(filter(None, parts))) or "unnamed street"


def weight_name(result: Result) -> str:
    return result.question.column or "equal weights"


def tables(result: Result) -> dict[str, list[TableRow]]:
    """By heading, the figures with today's sites and with the plan's. As shown, they add up."""
    found: dict[str, list[Reading]] = {}
    for reading in result.readings:
        if reading.figure.table:
            found.setdefault(reading.figure.table, []).append(reading)
    return {heading: _rows(readings, result) for heading, readings in found.items()}


def _rows(readings: list[Reading], result: Result) -> list[TableRow]:
    def column(kind: str) -> Notation:
        values = [x for each in readings if each.figure.kind == kind for x in each[1:]]
        return column_of(values, kind, result)

    *parts, total = readings
    if total.figure.key == "money.total":
        step = column("money").step
        rounded = rounded_parts([[(x or 0.0) / step for x in part[1:]] for part in parts])
        parts = [
            part._replace(before=part.before and was * step, after=now * step)
            for part, (was, now) in zip(parts, rounded, strict=True)
        ]
    return [_row(x, column(x.figure.kind), result) for x in (*parts, total)]


def _row(reading: Reading, column: Notation, result: Result) -> TableRow:
    figure, before, after = reading
    row = TableRow(label(figure, result), column.text(before), column.text(after), MISSING)
    if before is None or after is None or result.falls_short:  # To leave demand out is no saving.
        return row
    if figure.kind in ("money", "count", "share"):
        size, suffix = column.difference(after, before), column.suffix.replace("%", " pts")
        change = "+" * (size > 0) + column._replace(suffix=suffix).text(size) if size else "same"
    else:
        change = change_text(before, after)
    if change in ("same", MISSING):
        return row._replace(change=change)
    is_better = (after > before) == (figure.kind == "share")
    return row._replace(change=change, trend="better" if is_better else "worse")


def row_of(reading: Reading, result: Result) -> TableRow:
    return _row(reading, column_of(reading[1:], reading.figure.kind, result), result)


def speed_text(result: Result) -> str:
    """What the times rest on. Empty where there are none."""
    trips, sentences = result.request.trips, []
    if not result.request.has_times:
        return ""
    if trips.traffic != 1:
        factor = f"{trips.traffic:g}"
        sentences.append(f"Times are those at the speed limit, scaled by {factor} for traffic.")
    elif trips.vehicle.is_motor:
        sentences.append("Times are at the speed limit, with no traffic.")
    if share := result.question.study.streets.assumed_speed_share:
        sentences.append(f"Speeds are assumed on {share_text(share)} of the streets.")
    return " ".join(sentences)
