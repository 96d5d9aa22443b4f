"""What a plan is measured by: the names of its figures, their values, and what they rest on."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from geochps.report.wording.figure_text import change_text, share_text
from geochps.text.amounts import UNIT_OF_COST
from geochps.text.units import MISSING, amount_text, cost_text, limit_text, money_text, reading_unit

if TYPE_CHECKING:
    from geochps.planning.judge.figures import Figure, Reading
    from geochps.planning.result import Result


class TableRow(NamedTuple):
    name: str
    before: str
    after: str
    change: str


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
    sizes = {"distance": reading_unit(1e9, unit_of(result, "m")), "hours": (3600, "h")}
    size, unit = sizes.get(kind, (1, ""))
    return f"{amount_text(value / size)} {unit}".strip()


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


def site_name(site: Mapping[str, Any]) -> str:
    """The user's name for a site, if it has one, its corner or street, and its district."""
    parts = [site.get("name"), site.get("corner") or site["street"], site.get("district")]
    return ", ".join(dict.fromkeys(filter(None, parts))) or "unnamed street"


def weight_name(result: Result) -> str:
    return result.question.column or "equal weights"


def tables(result: Result) -> dict[str, list[TableRow]]:
    """By heading, the figures with today's sites and with the plan's."""
    found: dict[str, list[TableRow]] = {}
    for reading in result.readings:
        if reading.figure.table:
            found.setdefault(reading.figure.table, []).append(row_of(reading, result))
    return found


def row_of(reading: Reading, result: Result) -> TableRow:
    before, after = (value_text(value, reading.figure.kind, result) for value in reading[1:])
    return TableRow(label(reading.figure, result), before, after, _change(reading, result))


def _change(reading: Reading, result: Result) -> str:
    figure, before, after = reading
    if before is None or after is None or result.falls_short:  # To leave demand out is no saving.
        return MISSING
    if figure.kind == "share":
        return f"{100 * (after - before):+.1f} pts"
    if figure.kind not in ("money", "count"):
        return change_text(before, after)
    change = value_text(after - before, figure.kind, result)
    return "same" if math.isclose(before, after) else "+" * (after > before) + change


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
