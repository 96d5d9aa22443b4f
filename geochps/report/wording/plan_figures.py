"""What a plan is measured by: the names of its figures, their values, and what they rest on."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from geochps.report.wording.figure_text import amount_text, change_text, share_text
from geochps.text.units import MISSING, cost_text, limit_text, reading_unit

if TYPE_CHECKING:
    from geochps.planning.judge.figures import Figure, Reading
    from geochps.planning.result import Result


class Row(NamedTuple):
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
    return cost_text(value, unit_of(result)) if kind == "trip" else amount_text(value)


def reach_text(result: Result) -> str:
    return limit_text(result.request.trips.reach or 0.0, unit_of(result))


def label(figure: Figure, result: Result) -> str:
    return figure.label.format(reach_text(result))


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


def tables(result: Result) -> dict[str, list[Row]]:
    """By heading, the figures with today's sites and with the plan's."""
    found: dict[str, list[Row]] = {}
    for reading in result.readings:
        if reading.figure.table:
            found.setdefault(reading.figure.table, []).append(row_of(reading, result))
    return found


def row_of(reading: Reading, result: Result) -> Row:
    before, after = (value_text(value, reading.figure.kind, result) for value in reading[1:])
    return Row(label(reading.figure, result), before, after, _change(reading, result))


def _change(reading: Reading, result: Result) -> str:
    figure, before, after = reading
    if before is None or after is None or result.falls_short:  # To leave demand out is no saving.
        return MISSING
    if figure.kind == "share":
        return f"{100 * (after - before):+.1f} pts"
    if figure.kind != "money":
        return change_text(before, after)
    change = value_text(after - before, "money", result)
    return "same" if before == after else "+" * (after > before) + change


def speed_text(result: Result) -> str:
    """What the times rest on. Empty where trips are distances."""
    trips, sentences = result.request.trips, []
    if trips.cost != "time":
        return ""
    if trips.traffic != 1:
        factor = f"{trips.traffic:g}"
        sentences.append(f"Times are those at the speed limit, scaled by {factor} for traffic.")
    elif trips.vehicle.is_motor:
        sentences.append("Times are at the speed limit, with no traffic.")
    if share := result.question.study.streets.assumed_speed_share:
        sentences.append(f"Speeds are assumed on {share_text(share)} of the streets.")
    return " ".join(sentences)


def _price_text(result: Result) -> str:
    if not result.plan.money:
        return ""
    trips, columns = result.request.trips, result.question.study.columns
    size, name = (3600, "hour") if trips.unit == "s" else reading_unit(1e9, unit_of(result))
    rate = result.request.money.trip_price(trips.cost)
    small = "second" if trips.unit == "s" else "metre"
    weight = "weight" if len(columns) > 1 else columns[0]
    each = f"unit of {weight}" if weight else "row of the demand"
    return f"Trips cost {rate * size:,.6g} per {name} ({rate:,.6g} per {small}) for each {each}."


def _supply_text(result: Result) -> str:
    if (rate := result.request.money.rate) is None:
        return ""
    times = "" if rate == 1 else f"{rate:g} times "
    return f"A supply trip counts {times}as much as a trip of the same size to the demand."


def basis(result: Result) -> list[str]:
    """All that the figures rest on, to stand beside them."""
    return [text for part in (speed_text, _supply_text, _price_text) if (text := part(result))]
