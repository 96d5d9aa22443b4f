"""Open a file with the reader that its extension calls for."""

import difflib
import errno
import os
import warnings
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import pandas as pd
from geopandas import GeoSeries

from geochps.errors import InputError
from geochps.inputs import size_limits
from geochps.inputs.formats import archives, suffixes
from geochps.inputs.formats.dataframes import read_frame, read_parquet
from geochps.inputs.formats.delimited import read_delimited
from geochps.inputs.formats.gazetteer_files import read_gazetteer_text
from geochps.inputs.formats.gis.geojson import read_json, read_json_lines
from geochps.inputs.formats.gis.kml import read_kml
from geochps.inputs.formats.gis.vector import read_gis_file
from geochps.inputs.read_options import PLACELESS, Bounds, ReadOptions, Role
from geochps.inputs.table import Table

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame | GeoSeries
REMEDIES = {
    (".xls", ".xlsb", ".ods", ".numbers"): "Save it as .xlsx or CSV.",
    (".dbf", ".shx", ".prj", ".cpg"): "Give the Shapefile's .shp file.",
    (".7z", ".rar", ".tar", ".tgz"): "Unpack it first.",
    (".qgz", ".qgs", ".aprx", ".lyrx"): "That is a project: export the layer as a GeoPackage.",
    (".osm",): "Ask Overpass for [out:json], or export GeoJSON.",
    (".lnk", ".url", ".gsheet"): "That is a shortcut: give the file itself.",
}
FORMATS = "CSV, xlsx, GeoPackage, Shapefile, GeoJSON, KML, GeoParquet or GeoTIFF"


def is_raster(source: object) -> bool:
    if not isinstance(source, str | os.PathLike):
        return False
    return archives.inner_suffix(Path(source)) in suffixes.RASTERS


def read_source(
    source: Source, role: Role, options: ReadOptions, window: Bounds | None = None
) -> tuple[Table, Path | None]:
    """A table that has rows, and its path if it is a file."""
    path = None
    if isinstance(source, GeoSeries):
        source = source.to_frame("geometry")
    if isinstance(source, pd.DataFrame):
        table = read_frame(source, f"the {role} table")
    elif isinstance(source, str | os.PathLike):
        path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path's own raises on "~$a.xlsx")
        table = _read_file(path, role, options, window)
    else:
        raise InputError(
            f"{role} must be a path, a DataFrame or a GeoDataFrame, not {type(source).__name__}."
        )
    if not len(table.rows):
        hint = " If there are none, leave it out." if role in ("existing", "exclude") else ""
        raise InputError(f"{table.label} has no rows of data.{hint}")
    return table, path


def _read_file(path: Path, role: Role, options: ReadOptions, window: Bounds | None) -> Table:
    try:
        # What the libraries warn of is either checked here, row by row, or of no concern.
        with warnings.catch_warnings(action="ignore"):
            return _read(path, path.name, role, options, window)
    except (InputError, MemoryError):
        raise
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"{path}: there is no such file. Check the path given to `{role}`.{_near_name(path)}"
        ) from None
    except PermissionError:
        raise InputError(
            f"{path} cannot be opened. Check its permissions, and close it in other programs."
        ) from None
    except Exception as error:  # a damaged file can make a library raise nearly anything
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise InputError(
                f"{path} cannot be read: {error.strerror}. If it is on a network or cloud drive, "
                "copy it to this computer. A packed file needs room in the temporary folder."
            ) from None
        raise InputError(
            f"{path.name} is damaged, or is not what its extension says. Export it again. "
            f"({' '.join(str(error).split('; It might help')[0].split()) or type(error).__name__})"
        ) from error


def _near_name(path: Path) -> str:
    """Windows hides extensions, so that depots.csv may well be depots.csv.txt."""
    try:
        names = [other.name for other in path.parent.iterdir()]
    except OSError:
        return ""
    near = difflib.get_close_matches(path.name, names, 1, 0.8)
    return f" Is it {near[0]}?" if near else ""


def _read(path: Path, label: str, role: Role, options: ReadOptions, window: Bounds | None) -> Table:
    suffix = path.suffix.lower()
    if path.is_dir() and suffix != ".gdb":
        raise InputError(f"{path} is a folder. Give `{role}` a file in it.")
    if not path.stat().st_size and path.is_file():
        raise InputError(f"{label} is empty.")
    if suffix in suffixes.ARCHIVES or suffix in archives.COMPRESSORS:
        with archives.unpacked(path, label, role, options) as (member, notes, was_chosen):
            inner = replace(options, layer=()) if was_chosen else options
            table = _read(member, label, role, inner, window)
        table.warnings[:0] = notes
        return table
    if suffix in suffixes.RASTERS:
        from geochps.inputs.formats.raster import read_raster

        return read_raster(path, label, role, options, window)
    if suffix in suffixes.WORKBOOKS:
        from geochps.inputs.formats.workbook import read_workbook

        return read_workbook(path, label, role, options)
    if suffix in suffixes.PARQUET:
        return read_parquet(path, label)
    if suffix in suffixes.LAYERS or (suffix == ".dbf" and role in PLACELESS):
        return read_gis_file(path, label, role, options)
    return _read_text(path, label, role, options)


def _read_text(path: Path, label: str, role: Role, options: ReadOptions) -> Table:
    suffix = path.suffix.lower()
    if suffix not in (*suffixes.DELIMITED, *suffixes.JSON, *suffixes.JSON_LINES, ".kml"):
        remedy = next((text for kinds, text in REMEDIES.items() if suffix in kinds), None)
        raise InputError(f"{label}: {suffix} files are not read. {remedy or f'Use {FORMATS}.'}")
    size_limits.check_bytes(label, path.stat().st_size)
    if role == "locations" and suffix in suffixes.DELIMITED and path.is_file():
        table = read_gazetteer_text(path, label, options)
        if table is not None:
            return table
    data = path.read_bytes()
    if suffix in suffixes.JSON:
        return read_json(data, label, role, options)
    if suffix in suffixes.JSON_LINES:
        return read_json_lines(data, label, options)
    if suffix == ".kml":
        return read_kml(data, label, role, options)
    return read_delimited(data, label, options)
