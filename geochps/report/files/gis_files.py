"""GeoPackage and GeoJSON files that keep whatever columns the user brought."""

import json
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
from geopandas import GeoDataFrame
from pyogrio.errors import DataLayerError, DataSourceError

from geochps.errors import InputError
from geochps.storage.plain_paths import is_plain

_EMPTY_LAYER_TYPES = {
    "routes": "LineString",
    "supply_routes": "LineString",
    "catchments": "MultiPolygon",
}
_PLAIN_KINDS = {"string", "integer", "floating", "mixed-integer-float", "boolean", "date"}


def write_geopackage(
    path: Path, layers: Mapping[str, GeoDataFrame], metadata: dict[str, str] | None = None
) -> None:
    try:
        with _plainly_named(path.absolute()) as plain:
            for name, frame in layers.items():
                _write_layer(plain, name, _portable(frame), metadata)
            _check_complete(plain, layers)
    except (DataLayerError, DataSourceError, sqlite3.Error) as error:
        raise OSError(f"{path.name} could not be written. Is the disk full? ({error})") from error


def write_geojson(path: Path, frame: GeoDataFrame) -> None:
    collection = _portable(frame).replace([np.inf, -np.inf], np.nan).to_geo_dict(drop_id=True)
    path.write_text(json.dumps(collection, default=str) + "\n", encoding="utf-8")


@contextmanager
def _plainly_named(path: Path) -> Iterator[Path]:
    """Where to write the file: elsewhere at first, if pyogrio would misread its path."""
    if is_plain(path):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="geochps-") as scratch:
        plain = Path(scratch, path.name)
        if not is_plain(plain):
            raise InputError(
                f"{path.name} can be written neither in the output folder nor in the temporary "
                "one, because of a character such as ! in their names. Choose another folder."
            )
        yield plain
        shutil.copyfile(plain, path)  # a copy, which has the permissions of its own folder


def _write_layer(
    path: Path, name: str, frame: GeoDataFrame, metadata: dict[str, str] | None
) -> None:
    taken = {column.casefold() for column in frame.columns if column != frame.geometry.name}
    pyogrio.write_dataframe(
        frame,
        path,
        layer=name,
        driver="GPKG",
        geometry_type=_EMPTY_LAYER_TYPES.get(name, "Point") if frame.empty else None,
        use_arrow=True,
        # On the first layer, since GDAL would put the data set's own into a file beside this one.
        layer_metadata=None if path.exists() else metadata,
        # Older GIS programs warn about later versions, which add nothing that we use.
        dataset_options={"VERSION": "1.2"},
        layer_options={"FID": _unused("fid", taken), "GEOMETRY_NAME": _unused("geom", taken)},
    )


def _check_complete(path: Path, layers: Mapping[str, GeoDataFrame]) -> None:
    """GDAL does some of its writing on closing, and a failure there raises nothing."""
    with closing(sqlite3.connect(path)) as database:
        for name, frame in layers.items():
            (rows,) = database.execute(f'SELECT count(*) FROM "{name}"').fetchone()
            indexed = "SELECT 1 FROM gpkg_extensions WHERE table_name = ?"
            if rows != len(frame) or not database.execute(indexed, [name]).fetchone():
                raise sqlite3.DataError(f"layer {name} is incomplete")


def _portable(frame: GeoDataFrame) -> GeoDataFrame:
    """The frame with names that differ by more than case, and with types that GIS formats have."""
    taken: set[str] = set()
    columns = {}
    for name, values in frame.drop(columns=frame.geometry.name).items():
        unique = _unused(str(name), taken | {"geometry"})
        taken.add(unique.casefold())
        columns[unique] = _plain(values)
    return GeoDataFrame(columns, geometry=frame.geometry.rename("geometry"))


def _plain(values: pd.Series) -> pd.Series:
    if values.dtype.kind == "M" or pd.api.types.infer_dtype(values) == "datetime":
        return _moments(values)
    if values.dtype.kind in "bif":
        return values
    is_plain = values.dtype == object and pd.api.types.infer_dtype(values) in _PLAIN_KINDS
    # Integers past 64 bits have to be text.
    if is_plain and not any(isinstance(value, int) and abs(value) >= 2**63 for value in values):
        return values.convert_dtypes()
    if values.dtype.kind == "u" and not (values >= 2**63).any():
        return values.astype("Int64")
    if isinstance(values.dtype, pd.StringDtype):
        return values
    return values.astype(object).map(str, na_action="ignore").astype("string")


def _moments(values: pd.Series) -> pd.Series:
    """Dates with times, or ISO 8601 text where a GeoPackage's milliseconds would round them."""
    if pd.api.types.infer_dtype(values) == "date":
        return values
    if values.dtype == object:
        values = values.where(values.notna(), None)
        fractions = pd.Series([getattr(moment, "microsecond", 0) for moment in values])
    else:
        fractions = (values.dt.microsecond + values.dt.nanosecond / 1000).dropna()
    if not (fractions % 1000).any():
        return values
    return values.astype(object).map(lambda m: m.isoformat(), na_action="ignore").astype("string")


def _unused(name: str, taken: set[str]) -> str:
    unique, number = name, 1
    while unique.casefold() in taken:
        number += 1
        unique = f"{name}_{number}"
    return unique
