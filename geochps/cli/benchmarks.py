"""The commands that solve benchmark files and cost matrices."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from geochps.cli import terminal
from geochps.cli.failures import fail
from geochps.cli.flags import Json, argument
from geochps.cli.progress_line import showing_progress
from geochps.errors import InputError
from geochps.options import Option
from geochps.report.files.csv_file import write_csv
from geochps.report.wording.figure_text import gap_percent
from geochps.report.wording.proofs import bound_text, stop_text
from geochps.solver.model.search import Search
from geochps.solver.search_options import SearchOptions
from geochps.storage.atomic import check_targets
from geochps.storage.format_version import FORMAT_VERSION

if TYPE_CHECKING:
    from geochps.instances.validation import Row


def solve(
    file: Annotated[Path, argument("FILE")],
    *,
    p: Annotated[
        int | None, Option("How many new sites. Default: as a pmed file says.", "N", brief=True)
    ] = None,
    existing: Annotated[
        str | None,
        Option(
            "Sites already open, by their ids in the file: 1-10,17.",
            "IDS",
            brief="Sites already open, by their ids: 1-10,17.",
        ),
    ] = None,
    within: Annotated[
        float | None,
        Option(
            "The reach of a site for coverage, in the file's unit.",
            "X",
            brief="The reach of a site, for coverage.",
        ),
    ] = None,
    site_column: Annotated[
        str | None, Option("The sites of a long table. Default: the destinations.", "COLUMN")
    ] = None,
    cost_column: Annotated[
        str | None, Option("The costs of a long table, if it has several.", "COLUMN")
    ] = None,
    layer: Annotated[str | None, Option("The layer or sheet of a long table.", "NAME")] = None,
    json: Json = False,
    search: SearchOptions,
) -> None:
    """Solve a benchmark file or a table of costs.

      geochps solve pmed1.txt --existing 1-10 --prove

    FILE is a pmed, TSPLIB .tsp or DIMACS .gr(.gz) file; a cost matrix in
    .csv or .npy; or a long table of origin, destination and cost in .csv,
    .xlsx, .gpkg, .shp, .dbf or .parquet.
    """
    settings = _one_search(search, within)
    with showing_progress():
        from geochps.instances.run import solve_file

        choices = {"site_column": site_column, "cost_column": cost_column, "layer": layer}
        summary = solve_file(file, p, existing, settings, search.time_limit, **choices)
    terminal.warn(summary["warnings"])
    if json:
        terminal.show_json(summary)
        return
    row = {
        "Before": _figure(summary["objective_before"]),
        "Objective": _figure(summary["objective"]),
        "Bound": _figure(summary["bound"]),
        "Gap": gap_percent(summary["gap"]),
        "Seconds": f"{summary['seconds']['solve']:.2f}",
    }
    terminal.show_table([row])
    terminal.say()
    terminal.say(f"New sites: {', '.join(map(str, summary['sites'])) or 'none'}", "bold")
    terminal.say(bound_text(summary["optimal"], summary["gap"]), "green" * summary["optimal"])
    if text := stop_text(summary["stopped"]):
        terminal.say(text)


def validate(
    *,
    data: Annotated[
        Path | None,
        Option(
            "The folder of pmed1.txt to pmed40.txt. Default: download them once.",
            "DIR",
            brief="The folder of the pmed files. Default: download them.",
        ),
    ] = None,
    q: Annotated[
        int,
        Option(
            "Existing sites: nodes 1 to 10, as in the paper, or none.",
            "10|0",
            brief="Existing sites: nodes 1 to 10, or none.",
        ),
    ] = 10,
    only: Annotated[str | None, Option("Only these instances: 1-5,9.", "RANGE", brief=True)] = None,
    csv: Annotated[Path | None, Option("Also write the table here.", "FILE", brief=True)] = None,
    json: Json = False,
    search: SearchOptions,
) -> None:
    """Run the OR-Library suite, beside the optima and the paper's results.

    The exit status is 1 if the default method misses an optimum.
    --time-limit applies to each instance.
    """
    settings = _one_search(search)
    if csv is not None:
        check_targets([csv], data.glob("pmed*.txt") if data else [])
    with showing_progress():
        from geochps.instances import validation

        rows = list(validation.validate(data, q, settings, search.time_limit, only))
    missed = [row.instance for row in rows if row.objective != row.optimum]
    records = [dataclasses.asdict(row) for row in rows]
    if csv is not None:
        write_csv(csv, list(records[0]), [list(record.values()) for record in records])
    if json:
        terminal.show_json({"format_version": FORMAT_VERSION, "instances": records})
    else:
        _show_suite(rows, len(rows) - len(missed))
    if missed and search.method == Search().method:
        fail(f"The default method missed the optimum of {', '.join(missed)}.")


def _one_search(options: SearchOptions, within: float | None = None) -> Search:
    if len(options.seeds) > 1:
        raise InputError("This command takes one `seed`. Run it once for each.")
    return options.search(options.seeds[0], within)


def _show_suite(rows: Sequence["Row"], reached: int) -> None:
    table = [
        {
            "Instance": row.instance,
            "n": row.n,
            "p": row.p,
            "Optimum": _figure(row.optimum),
            "Paper": _figure(row.paper),
            "Paper s": "" if row.paper_seconds is None else f"{row.paper_seconds:.2f}",
            "Ours": _figure(row.objective),
            "Gap": gap_percent(row.gap),
            "Proved": "yes" if row.proved else "no",
            "Seconds": f"{row.seconds:.2f}",
        }
        for row in rows
    ]
    terminal.show_table(table, words=["Instance"])
    terminal.say()
    proved, seconds = sum(row.proved for row in rows), sum(row.seconds for row in rows)
    terminal.say(
        f"{reached} of {len(rows)} at the optimum, {proved} proved, in {seconds:.1f} s.", "bold"
    )
    if in_paper := [row for row in rows if row.paper is not None]:
        matched = sum(row.paper == row.optimum for row in in_paper)
        terminal.say(f"The paper: {matched} of {len(in_paper)} at the optimum.")


def _figure(value: float | None) -> str:
    """A value in full, since benchmark values are compared digit by digit."""
    return "" if value is None else f"{value:.14g}"
