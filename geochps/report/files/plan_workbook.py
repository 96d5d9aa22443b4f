"""What plan.xlsx holds. Its tables have the columns of the CSV files, with their units."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from geochps.planning.result import Result
from geochps.planning.sweep.how_many import SweepResult
from geochps.report.files.csv_file import rows_of
from geochps.report.files.spreadsheet import Heading, Share, Sheet, write_sheets
from geochps.report.wording import plan_figures as words
from geochps.report.wording.consequences import business_case
from geochps.report.wording.headlines import headline
from geochps.report.wording.money_and_tours import basis
from geochps.report.wording.proofs import proof_sentences
from geochps.report.wording.verdicts import size_text, sweep_headline, sweep_verdicts
from geochps.storage.plain_data import plain
from geochps.text.units import MILE_M

MOST_ROWS = 10_000  # of a table. A spreadsheet is some ten times slower to write than a CSV

_TRIPS = ("mean_cost", "p90_cost", "worst_cost", "cost", "supply_trip")
_SHARES = {"share", "share_within", "gap", "fullness", "fullness_before"}


def write_workbook(
    path: Path,
    result: Result,
    tables: Mapping[str, pd.DataFrame],
    sweep: SweepResult | None = None,
    saved_as: Callable[[str], str] = str,
) -> None:
    """`tables` are by the name of their sheet, which in lower case is that of their CSV file."""
    sheets = [Sheet("Summary", (), list(_report(result, sweep)))]
    for name, table in tables.items():
        if len(table) > MOST_ROWS:
            pointer = (
                f"This table has {len(table):,} rows, and a sheet here holds at most "
                f"{MOST_ROWS:,}. All of them are in {saved_as(f'{name.lower()}.csv')}, "
                "beside this workbook."
            )
            sheets.append(Sheet(name, (), [[pointer]]))
        else:
            sheets.append(_table(name, table, result))
    write_sheets(path, sheets)


def _report(result: Result, sweep: SweepResult | None) -> Iterator[list[Any]]:
    sentences = [headline(result), *proof_sentences(result)]
    sentences += [*business_case(result), *basis(result)]
    if sweep:
        chosen = size_text(result.p, result)
        details = f"The sheet Sweep has every plan. The others describe the one with {chosen}."
        sentences[:0] = [sweep_headline(sweep), *sweep_verdicts(sweep), details]
    if title := result.request.showing.title:
        yield [Heading(title)]
    yield from ([sentence] for sentence in sentences if sentence)

    yield []
    yield [Heading("Figure"), Heading(words.before_name(result)), Heading("After")]
    yield from (row for row in _figures(result) if row[1:] != [None, None])

    whole = sweep or result
    if remarks := [x for x in (*result.notes, *whole.warnings) if x not in sentences]:
        yield []
        yield from ([line] for line in (Heading("Notes"), *remarks))
    yield from ([], [Heading("Settings")])
    for name, value in plain(whole.settings).items():
        yield [name, ", ".join(map(str, value)) if isinstance(value, list) else value]


def _figures(result: Result) -> Iterator[list[Any]]:
    units, proof = _units(result), result.proof
    units |= {"trip": units["cost"], "distance": "m", "hours": "s", "years": "years"}
    for figure, before, after in result.figures.values():
        if figure.needs and not (figure.table or result.question.has_any(*figure.needs)):
            continue
        unit = f" ({units[figure.kind]})" if units.get(figure.kind) else ""
        cells = (_share(x) if figure.kind == "share" else x for x in (before, after))
        yield [words.label(figure, result) + unit, *cells]
    yield ["Currency", None, result.question.currency or None]
    yield [f"Objective ({units['objective']})", result.objective_before, result.plan.objective]
    yield [f"Bound ({units['objective']})", None, proof.bound]
    yield ["Gap", None, _share(plain(proof.gap))]
    yield ["Proved optimal", None, proof.optimal]


def _share(value: Any) -> Any:
    return Share(value) if isinstance(value, float) else value


def _table(name: str, table: pd.DataFrame, result: Result) -> Sheet:
    units = _units(result)
    header = [f"{key} ({units[key]})" if key in units else str(key) for key in table.columns]
    rows = [list(row) for row in rows_of(table)]
    for place, key in enumerate(table.columns):
        if key in _SHARES:
            for row in rows:
                row[place] = _share(row[place])
        if key in _TRIPS and words.unit_of(result) == "mi":
            header.append(f"{key} (mi)")
            for row in rows:
                row.append(row[place] / MILE_M if isinstance(row[place], float) else None)
    return Sheet(name, header, rows)


def _units(result: Result) -> dict[str, str]:
    """By the name of a column, or the kind of a figure."""
    trip, columns = result.request.trips.unit, result.question.study.columns
    weight = columns[0] or "rows" if len(columns) == 1 else "weight"
    is_weighted = result.question.goal.is_sum and not result.question.is_toured
    of_trips = f"{weight} \N{MULTIPLICATION SIGN} {trip}" if is_weighted else trip
    objective = {"money": "money", "share": weight}.get(result.aim.figure.kind, of_trips)
    return {
        **dict.fromkeys(_TRIPS, trip),
        **dict.fromkeys(("demand", "demand_before", "weight"), weight),
        **dict.fromkeys(("objective", "bound", "gain", "loss_without"), objective),
        **dict.fromkeys(("load", "load_before"), result.request.capacity.load or weight),
        **dict.fromkeys(("lon", "lat"), "degrees"),
        "snap_m": "m",
        **({"tour_distance": "m", "tour_time": "s"} if result.question.estimate else {}),
    }
