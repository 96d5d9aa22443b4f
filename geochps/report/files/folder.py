"""The output folder. Its files replace the earlier ones only when all of them are written."""

import json
import os
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geochps import progress
from geochps.errors import InputError, SaveWarning
from geochps.report.files.csv_file import write_frame
from geochps.report.files.own_files import OwnFiles
from geochps.storage.atomic import check_targets, check_unlocked, replacing_in

if TYPE_CHECKING:
    from folium import Map
    from geopandas import GeoDataFrame
    from pandas import DataFrame

    from geochps.planning.result import Result
    from geochps.planning.sweep.how_many import SweepResult
    from geochps.report.files.option_sheets import Compared

# The first release documented that it replaces these. Later outputs are in `own_files.GUARDED`.
ALWAYS_REPLACED = (
    "map.html",
    "summary.json",
    "sites.csv",
    "sites.geojson",
    "plan.gpkg",
    "sweep.csv",
)
# A GIS that has the earlier GeoPackage open keeps a log beside it, which SQLite would replay into
# the new one.
_LOGS = ("plan.gpkg-wal", "plan.gpkg-shm", "plan.gpkg-journal")
SWEEP_COLUMNS = (
    "p",
    "weight",
    "seed",
    "objective",
    "gain",
    "mean_cost",
    "p90_cost",
    "worst_cost",
    "share_within",
    "total_cost",
    "bound",
    "gap",
    "optimal",
    "unit",
)
OPTION_COLUMNS = (
    *("name", "objective", "shortfall", "regret", "gain", "total_cost", "share_within"),
    *("same_as", "reason"),
)


def check_folder(folder: Path, input_paths: Sequence[Path]) -> OwnFiles:
    """Refuse, before any long work, a folder in which the outputs cannot be put."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest} is not a folder. Choose another place for the output.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{nearest} cannot be written to. Choose another place for the output.")
    own = OwnFiles(folder, input_paths)
    targets = [folder / name for name in (*ALWAYS_REPLACED, *own.earlier)]
    check_targets(targets, input_paths)
    check_unlocked(targets)
    return own


def save_plan(result: "Result", folder: Path) -> None:
    from geochps.report.map.maps import plan_map

    with _writing(folder, result.input_paths) as (scratch, own):
        with _making_catchments(result):
            plan_map(result).save(scratch / "map.html")
        _write_data(scratch, own, result, result.sites)


def save_sweep(sweep: "SweepResult", folder: Path) -> None:
    from geochps.report.map.maps import sweep_map

    chosen = sweep.results[sweep.shown]
    with _writing(folder, chosen.input_paths) as (scratch, own):
        with _making_catchments(chosen):
            sweep_map(sweep).save(scratch / "map.html")
        _write_data(scratch, own, chosen, _sweep_sites(sweep), sweep)


def save_comparison(compared: "Compared", shown: "Result", page: "Map", folder: Path) -> None:
    """The data files are those of the plan that is `shown`."""
    with _writing(folder, compared.input_paths) as (scratch, own):
        page.save(scratch / "map.html")
        _write_data(scratch, own, shown, shown.sites, compared=compared)


@contextmanager
def _making_catchments(result: "Result") -> Iterator[None]:
    """On another core, while the page is made. If that fails, so does the next use of them."""
    with ThreadPoolExecutor(1) as beside:
        beside.submit(lambda: result.catchments)
        yield


@contextmanager
def noting() -> Iterator[list[str]]:
    """Gather what saving has to tell, which Python's users get as warnings."""
    notes: list[str] = []
    with warnings.catch_warnings(action="always", category=SaveWarning):
        show_other = warnings.showwarning

        def show(message: Warning | str, *where: Any) -> None:
            if isinstance(message, SaveWarning):
                notes.append(str(message))
            else:
                show_other(message, *where)

        warnings.showwarning = show  # type: ignore[assignment]
        yield notes


@contextmanager
def _writing(folder: Path, input_paths: tuple[Path, ...]) -> Iterator[tuple[Path, OwnFiles]]:
    own = check_folder(folder, input_paths)
    progress.stage("Writing the map and the files")
    # An earlier file of ours that is not written again would pass for this run's.
    with replacing_in(folder, inputs=input_paths, outdated=(*_LOGS, *own.earlier)) as scratch:
        yield scratch, own
    for note in own.notes():
        warnings.warn(note, SaveWarning, stacklevel=5)  # at the caller of `save`


def _write_data(
    folder: Path,
    own: OwnFiles,
    plan: "Result",
    sites: "GeoDataFrame",
    sweep: "SweepResult | None" = None,
    compared: "Compared | None" = None,
) -> None:
    """In a sweep, `plan` is the chosen one and `sites` are those of all."""
    from geochps.planning.study_file.writing import repeating, study_text
    from geochps.report.files.gis_files import write_geojson, write_geopackage
    from geochps.report.files.plan_workbook import write_workbook

    text = json.dumps((sweep or compared or plan).summary, indent=2, allow_nan=False)
    (folder / "summary.json").write_text(text + "\n", encoding="utf-8")
    write_geojson(folder / "sites.geojson", sites)

    tables = {"Assignments": plan.allocation}
    if len(plan.unserved):
        tables["Unserved"] = plan.unserved
    if sweep:
        tables["Sweep"] = _sweep_table(sweep)
    for name, table in {"Sites": sites.drop(columns=sites.geometry.name), **tables}.items():
        write_frame(folder / own.name(f"{name.lower()}.csv"), table)
    if compared:
        write_frame(folder / own.name("options.csv"), options_table(compared.summary))
    sheets = {"Sites": _all_sites(plan), **tables}
    write_workbook(folder / own.name("plan.xlsx"), plan, sheets, sweep or compared, own.name)

    name = own.name("study.toml")
    if compared:
        text = study_text("compare", compared.study.keys, own.folder / name, compared.study)
    else:
        text = study_text(*repeating(plan, sweep), own.folder / name)
    (folder / name).write_text(text, encoding="utf-8")

    # Last, since it holds the record of the others.
    layers = _layers(plan) | ({"sweep_sites": sites} if sweep else {})
    write_geopackage(folder / "plan.gpkg", layers, own.record(folder))


def _layers(result: "Result") -> dict[str, "GeoDataFrame"]:
    layers = {
        "sites": result.sites,
        "existing": result.existing,
        "demand": result.assignments,
        "routes": result.routes,
        "catchments": result.catchments,
    }
    if result.request.money.supply is not None:
        layers |= {"supply": result.supply, "supply_routes": result.supply_routes}
    return layers | ({"tours": result.tours} if result.plan.days else {})


def _sweep_table(sweep: "SweepResult") -> "DataFrame":
    from pandas import DataFrame

    rows = [[plan[key] for key in SWEEP_COLUMNS] for plan in sweep.summary["plans"]]
    header = ["weight_column" if key == "weight" else key for key in SWEEP_COLUMNS]
    return DataFrame(rows, columns=header, dtype=object)


def options_table(summary: dict[str, Any]) -> "DataFrame":
    from pandas import DataFrame

    table = DataFrame(summary["options"], columns=list(OPTION_COLUMNS))
    table.insert(1, "recommended", table["name"] == summary["recommended"])
    return table


def _sweep_sites(sweep: "SweepResult") -> "GeoDataFrame":
    """Every plan's new sites, with columns that say which plan."""
    import pandas as pd

    frames = []
    for result in sweep.results:
        plan = {"p": result.p, "weight_column": result.question.column or None, "seed": result.seed}
        sites = result.sites.rename(columns={name: f"{name}_input" for name in plan})
        frames.append(sites.assign(**plan))
    return pd.concat(frames, ignore_index=True)


def _all_sites(plan: "Result") -> "DataFrame":
    """The new sites and the existing ones, with what happens to each."""
    import pandas as pd

    from geochps.report.wording.consequences import site_statuses

    both = (frame.drop(columns=frame.geometry.name) for frame in (plan.sites, plan.existing))
    table = pd.concat([frame.astype(object) for frame in both], ignore_index=True)
    table = table.rename(columns={"status": "status_input"})
    table.insert(2, "status", table["label"].map(site_statuses(plan)))
    return table
