"""What plan.xlsx holds. Its tables have the columns of the CSV files, with their units."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from geochps.planning.outcome.demand_tables import share_details
from geochps.planning.result import Result
from geochps.planning.sweep.how_many import SweepResult
from geochps.report.files.cost_sheets import CostSheets
from geochps.report.files.csv_file import rows_of, write_frame
from geochps.report.files.input_sheet import input_sheet
from geochps.report.files.option_sheets import Compared, option_sheets
from geochps.report.files.spreadsheet import Formula, Heading, Share, Sheet, write_sheets
from geochps.report.wording import plan_figures as words
from geochps.report.wording.consequences import business_case
from geochps.report.wording.headlines import headline
from geochps.report.wording.money_and_tours import basis
from geochps.report.wording.proofs import proof_sentences
from geochps.report.wording.verdicts import size_text, sweep_headline, sweep_verdicts
from geochps.storage.plain_data import plain
from geochps.text.units import MILE_M

MOST_ROWS = 10_000  # of a table. A spreadsheet is some ten times slower to write than a CSV
DETAILS = "assignment_details.csv"  # the sheet Assignments, where it is longer

_TRIPS = ("mean_cost", "p90_cost", "worst_cost", "cost", "cost_before", "supply_trip")
_SHARES = {"share", "share_within", "gap", "fullness", "fullness_before", "outside_share"}
_FOLDED = ("lon", "lat", "snap_m")  # of use in a GIS


def write_workbook(
    path: Path,
    result: Result,
    tables: Mapping[str, pd.DataFrame],
    whole: SweepResult | Compared | None = None,
    saved_as: Callable[[str], str] = str,
) -> None:
    """`tables` are by the name of their sheet, which in lower case is that of their CSV file.

    Programs may read the first sheets and columns by position, so later ones come after them.
    """
    costs = CostSheets(result) if result.plan.money else None
    sheets = [Sheet("Summary", (), list(_report(result, whole, costs.saving if costs else None)))]
    for name, table in tables.items():
        has_details = name == "Assignments"
        if len(table) <= MOST_ROWS:
            sheets.append(_table(name, table, result))
            sheets[-1] = _beside(sheets[-1], result) if has_details else sheets[-1]
            continue
        file = saved_as(f"{name.lower()}.csv")
        if has_details and not _is_plain(result):
            file, table = saved_as(DETAILS), table.join(_details(result))
            write_frame(path.with_name(file), table)
        pointer = (
            f"This table has {len(table):,} rows, and a sheet here holds at most "
            f"{MOST_ROWS:,}. All of them are in {file}, beside this workbook."
        )
        if has_details and _is_plain(result):
            pointer += " It has no names or loads: find them in the demand by each row's id."
        sheets.append(Sheet(name, (), [[pointer]]))
    if isinstance(whole, Compared):
        sheets += option_sheets(whole, _units(result))
    settings = (whole if isinstance(whole, SweepResult) else result).settings
    write_sheets(path, [*sheets, *(costs.sheets if costs else ()), input_sheet(result, settings)])


def _is_plain(result: Result) -> bool:
    """Such a run is quick, and is not kept waiting for what only a business case needs."""
    return not (result.request.has_prices or result.request.has_terms)


def _details(result: Result) -> pd.DataFrame:
    details = share_details(result.plan, result.assignments)
    if _is_plain(result):
        return details.iloc[:, : -1 if result.has_before else -2]
    names = {site["label"]: site["name"] or words.site_name(site) for site in result.site_records}
    place = list(details).index("site_before")
    details.insert(place, "site_name", result.allocation["site"].map(names))
    details.insert(place + 2, "site_before_name", details["site_before"].map(names))
    return details if result.has_before else details.iloc[:, : place + 1]


def _beside(sheet: Sheet, result: Result) -> Sheet:
    details = _table(sheet.name, _details(result), result)
    rows = [[*own, *more] for own, more in zip(sheet.rows, details.rows, strict=True)]
    return sheet._replace(header=[*sheet.header, *details.header], rows=rows)


def _report(
    result: Result, whole: SweepResult | Compared | None, saving: Formula | None
) -> Iterator[list[Any]]:
    sweep = whole if isinstance(whole, SweepResult) else None
    sentences = [headline(result), *proof_sentences(result)]
    sentences += [*business_case(result), *basis(result)]
    if sweep:
        chosen = size_text(result.p, result)
        details = f"The sheet Sweep has every plan. The others describe the one with {chosen}."
        sentences[:0] = [sweep_headline(sweep), *sweep_verdicts(sweep), details]
    if isinstance(whole, Compared):
        name = next((name for name, plan in whole.plans.items() if plan is result), "")
        details = f'Options, Futures and Option costs cover every option. The rest is "{name}".'
        sentences[:0] = [*whole.sentences, details]
    if title := result.request.showing.title:
        yield [Heading(title)]
    yield from ([sentence] for sentence in sentences if sentence)

    yield []
    yield [Heading("Figure"), Heading(words.before_name(result)), Heading("After")]
    yield from (row for row in _figures(result) if row[1:] != [None, None])
    if saving:
        yield ["Saving in total cost", None, saving]

    warnings = whole.summary["warnings"] if whole else result.warnings
    if remarks := [x for x in (*result.notes, *warnings) if x not in sentences]:
        yield []
        yield from ([line] for line in (Heading("Notes"), *remarks))
    yield from ([], [Heading("Settings")])
    for name, value in plain((sweep or result).settings).items():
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
    folded = [place for place, key in enumerate(table.columns) if key in _FOLDED]
    return Sheet(name, header, rows, folded=folded)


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
