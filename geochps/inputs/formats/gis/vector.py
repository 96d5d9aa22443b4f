"""GIS layers, through GDAL: GeoPackage, Shapefile, FlatGeobuf and file geodatabases."""

from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio

from geochps.errors import InputError
from geochps.inputs import size_limits
from geochps.inputs.formats.dataframes import read_frame
from geochps.inputs.formats.gis.gdal_paths import gdal_source
from geochps.inputs.formats.gis.shapefile import shapefile_encoding
from geochps.inputs.formats.layer_selection import choose_layers
from geochps.inputs.meaning.headers import fold
from geochps.inputs.meaning.shapes import KINDS
from geochps.inputs.read_options import PLACELESS, ReadOptions, Role
from geochps.inputs.table import Table, listing

# GDAL goes by a file's content, which in some formats can name an address for it to fetch.
SIGNATURES = {".gpkg": b"SQLite format 3\0", ".shp": b"\x00\x00\x27", ".fgb": b"fgb"}
_ROW_COUNTERS = ("fid", "ogc_fid", "geochps_row")  # the last is that of the QGIS plugin
ZONE = r"(?:Z|[-+]\d\d:?\d\d)$"


def read_gis_file(path: Path, label: str, role: Role, options: ReadOptions) -> Table:
    if signature := SIGNATURES.get(path.suffix.lower()):
        with path.open("rb") as stream:
            if stream.read(len(signature)) != signature:
                raise ValueError(f"it does not begin as a {path.suffix} file does")
    if path.suffix.lower() == ".gdb" and not path.is_dir():
        raise ValueError("a geodatabase is a folder")
    encoding = None
    warnings: list[str] = []
    if path.suffix.lower() in (".shp", ".dbf"):
        encoding, warnings = shapefile_encoding(path, label, options)
    with gdal_source(path) as source:
        table = _read_layers(source, label, role, options, encoding=encoding)
    table.warnings[:0] = warnings
    return table


def features_table(frames: list[pd.DataFrame], label: str) -> Table:
    table = read_frame(pd.concat(frames, ignore_index=True), label)
    table.rows += 1
    table.row_word = "feature"
    return table


def may_suit(geometry_type: str | None, role: Role) -> bool:
    if role in PLACELESS or geometry_type is None:
        return role in PLACELESS
    kind = next((k for k in ("Point", "Line", "Polygon") if k in geometry_type), None)
    return kind is None or kind.lower() in KINDS[role]


def read_features(source: Path | bytes, position: int, **settings: Any) -> pd.DataFrame:
    """One layer, indexed by its features' ids."""
    frame = pyogrio.read_dataframe(
        source,
        layer=position,
        fid_as_index=True,
        force_2d=True,
        on_invalid="fix",
        datetime_as_string=True,
        **settings,
    )
    # Whole numbers beside a blank arrive as floats, which lose the last digits of a long id.
    long = [n for n in frame if frame[n].dtype.kind == "f" and frame[n].abs().max() >= 2**53]
    if long:
        exact = pyogrio.read_arrow(source, position, columns=long, read_geometry=False, **settings)
        for name in long:
            if str(exact[1][name].type) == "int64":
                frame[name] = pd.array(exact[1][name].to_pylist(), "Int64")
    return frame


def _read_layers(
    source: Path | bytes, label: str, role: Role, options: ReadOptions, **settings: Any
) -> Table:
    # By position, since a layer with no name of its own gets a new one at each opening.
    listed = pyogrio.list_layers(source)
    positions = {name: position for position, (name, _) in enumerate(listed)}
    types = dict(listed)
    about = {
        name: pyogrio.read_info(source, layer=position, force_feature_count=True, **settings)
        for name, position in positions.items()
    }
    used = [name for name in types if about[name]["features"]]
    likely = [name for name in used if may_suit(types[name], role)]
    # A bare `layer` that names points is not meant for the street lines in the same file.
    unfit = {fold(name) for name, kind in types.items() if kind and not may_suit(kind, role)}
    options = replace(options, layer=tuple(n for n in options.layers if fold(n) not in unfit))
    names, warnings = choose_layers(label, list(types), likely or used, role, options, "layer")
    size_limits.check_shape(
        label,
        sum(about[name]["features"] for name in names),
        max(len(about[name]["fields"]) for name in names),
    )
    if len({about[name]["crs"] for name in names}) > 1:
        raise InputError(f"{label}: {listing(names)} differ in CRS, and cannot be read as one.")
    frames = [_completed(read_features(source, positions[n], **settings), about[n]) for n in names]
    table = features_table(frames, label)
    table.warnings[:0] = warnings
    return table


def _completed(frame: pd.DataFrame, about: dict[str, Any]) -> pd.DataFrame:
    """With dates in their own types, and with the primary key, which is often the user's id."""
    for name, kind in zip(about["fields"], about["dtypes"], strict=True):
        if str(kind).startswith("datetime64") and name in frame:
            frame[name] = _times(frame[name], dates_only=kind == "datetime64[D]")
    key = about["fid_column"]
    if key and key.lower() not in _ROW_COUNTERS and key not in frame:
        frame.insert(0, key, np.asarray(frame.index))
    return frame


def _times(text: pd.Series, *, dates_only: bool) -> pd.Series:
    """ISO text as dates or times. It stays text where no one type could hold it all."""
    zones = text.dropna().astype(str).str.extract(f"({ZONE})", expand=False)
    try:
        if dates_only:  # not through pandas, whose times ended in 2262 before its version 3
            days = text.astype(object).map(date.fromisoformat, na_action="ignore")
            return days.astype(object).where(text.notna(), None)
        if zones.isna().any() and zones.notna().any():
            return text
        if zones.nunique() > 1:  # as with summer time: each keeps its own offset
            return text.astype(object).map(datetime.fromisoformat, na_action="ignore")
        return pd.to_datetime(text, format="ISO8601").dt.as_unit("ms")
    except ValueError:
        return text
