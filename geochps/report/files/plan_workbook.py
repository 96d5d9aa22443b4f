"""What plan.xlsx holds. Its tables have the columns of the CSV files, with their units."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from geochps.report import wording
from geochps.report.files.csv_file import rows_of
from geochps.report.files.spreadsheet import Heading, Share, Sheet, write_sheets
from geochps.report.wording import Summary
from geochps.text.units import MILE_M

MOST_ROWS = 10_000  # of a table. A spreadsheet is some ten times slower to write than a CSV

_TRIPS = {
    "mean_cost": "Mean trip",
    "p90_cost": "90th-percentile trip",
    "worst_cost": "Worst trip",
    "mean_supply_trip": "Mean supply trip",
}
_MONEY = {
    "sites": "Cost of sites",
    "trips": "Cost of trips",
    "supply": "Cost of supply",
    "total": "Total cost",
}
_SHARES = {"share", "share_within", "gap", "fullness", "fullness_before"}


def write_workbook(
    path: Path,
    summary: Summary,
    tables: Mapping[str, pd.DataFrame],
    sweep: Summary | None = None,
    saved_as: Callable[[str], str] = str,
) -> None:
    """`tables` are by the name of their sheet, which in lower case is that of their CSV file."""
    sheets = [Sheet("Summary", (), list(_report(summary, sweep)))]
    for name, table in tables.items():
        if len(table) > MOST_ROWS:
            pointer = (
                f"This table has {len(table):,} rows, and a sheet here holds at most "
                f"{MOST_ROWS:,}. All of them are in {saved_as(f'{name.lower()}.csv')}, "
                "beside this workbook."
            )
            sheets.append(Sheet(name, (), [[pointer]]))
        else:
            sheets.append(_table(name, table, summary))
    write_sheets(path, sheets)


def _report(summary: Summary, sweep: Summary | None) -> Iterator[list[Any]]:
    sentences = [wording.headline(summary), wording.gap_text(summary), wording.stop_text(summary)]
    if summary.get("evaluation"):
        sentences.insert(1, wording.shortfall_text(summary))
    sentences += [*wording.business_case(summary), *wording.basis(summary)]
    if sweep:
        chosen = wording.size_text(summary["p"], summary)
        details = f"The sheet Sweep has every plan. The others describe the one with {chosen}."
        sentences[:0] = [
            wording.sweep_headline(sweep) or "",
            *wording.sweep_verdicts(sweep),
            details,
        ]
    if summary["title"]:
        yield [Heading(summary["title"])]
    yield from ([sentence] for sentence in sentences if sentence)

    yield []
    yield [Heading("Figure"), Heading(wording.before_name(summary)), Heading("After")]
    yield from (row for row in _figures(summary) if row[1:] != [None, None])

    whole = sweep or summary
    remarks = [*summary.get("notes", ()), *whole["warnings"]]
    if remarks:
        yield from ([], [Heading("Notes")], *([remark] for remark in remarks))
    yield from ([], [Heading("Settings")])
    for name, value in whole["settings"].items():
        yield [name, ", ".join(map(str, value)) if isinstance(value, list) else value]


def _figures(summary: Summary) -> Iterator[list[Any]]:
    units = _units(summary)

    def both(name: str, key: str, source: Summary = summary) -> list[Any]:
        values = (source.get(f"{key}_before"), source.get(key))
        is_share = key.startswith("share") or key in _SHARES
        return [name, *(Share(v) if is_share and v is not None else v for v in values)]

    for key, name in _TRIPS.items():
        yield both(f"{name} ({summary['unit']})", key)
    if summary["within"] is not None:
        yield both(wording.within_name(summary), "share_within")
    yield from (both(name, key, summary.get("money") or {}) for key, name in _MONEY.items())
    yield both("Demand that gets a shorter trip", "share_gaining")
    yield both(f"Demand on the streets ({units['demand']})", "total_weight")
    yield both(f"Demand left out ({units['demand']})", "unserved_weight")
    if summary["unassigned_weight"]:
        yield both(f"Demand with no site ({units['demand']})", "unassigned_weight")
    if summary["shortfall_before"]:
        yield both(f"Load beyond the limits ({units['load']})", "shortfall")
    if summary["diverted_weight"]:
        yield both(f"Demand sent past its nearest site ({units['demand']})", "diverted_weight")
        yield both(f"Its mean extra trip ({summary['unit']})", "diverted_mean_extra")
    yield both(f"Objective ({units['objective']})", "objective")
    yield both(f"Bound ({units['objective']})", "bound")
    yield both("Gap", "gap")
    yield both("Proved optimal", "optimal")


def _table(name: str, table: pd.DataFrame, summary: Summary) -> Sheet:
    units = _units(summary)
    header = [f"{key} ({units[key]})" if key in units else str(key) for key in table.columns]
    rows = [list(row) for row in rows_of(table)]
    for place, key in enumerate(table.columns):
        if key in _SHARES:
            for row in rows:
                row[place] = Share(row[place]) if isinstance(row[place], float) else row[place]
        if key in (*_TRIPS, "cost", "supply_trip") and wording.unit_of(summary) == "mi":
            header.append(f"{key} (mi)")
            for row in rows:
                row.append(row[place] / MILE_M if isinstance(row[place], float) else None)
    return Sheet(name, header, rows)


def _units(summary: Summary) -> dict[str, str]:
    """By the name of a column."""
    trip, goal = str(summary["unit"]), wording.goal_of(summary)
    columns = summary["settings"].get("weight")
    is_one_column = not isinstance(columns, list) or len(columns) == 1
    weight = str(summary["weight"] or "rows") if is_one_column else "weight"
    load: str = summary["settings"].get("load") or weight
    is_a_total = goal.figure(1, 2) != 1
    of_trips = f"{weight} \N{MULTIPLICATION SIGN} {trip}" if is_a_total else trip
    objective = str({"money": "money", "share": weight}.get(goal.shown_as, of_trips))
    return {
        **dict.fromkeys((*_TRIPS, "cost", "supply_trip"), trip),
        **dict.fromkeys(("demand", "demand_before", "weight"), weight),
        **dict.fromkeys(("objective", "bound", "gain", "loss_without"), objective),
        **dict.fromkeys(("load", "load_before"), load),
        **dict.fromkeys(("lon", "lat"), "degrees"),
        "snap_m": "m",
    }
