"""DataFrames and GeoDataFrames: the caller's own, and those that a library has read."""

import json
from pathlib import Path
from typing import BinaryIO

import geopandas
import numpy as np
import pandas as pd
import pyarrow.parquet

from geochps.inputs import size_limits
from geochps.inputs.meaning.headers import distinct_names
from geochps.inputs.table import Table, quote
from geochps.text.encoding import as_unicode


def read_frame(source: pd.DataFrame, label: str) -> Table:
    """Rows are numbered by the frame's index if that is of integers, and otherwise from 0."""
    size_limits.check_shape(label, *source.shape)
    index = source.index
    numbered = index.dtype.kind in "iu" and not index.hasnans
    rows = index.to_numpy(dtype=np.int64, copy=True) if numbered else np.arange(len(index))
    table = Table(label, pd.DataFrame(source).reset_index(drop=True), rows)
    if isinstance(source, geopandas.GeoDataFrame) and source.active_geometry_name in source:
        table.geometry, table.crs = source.geometry.to_numpy(copy=True), source.crs
        table.frame = table.frame.drop(columns=source.active_geometry_name)
    table.frame.columns = [
        as_unicode(" ".join(map(str, name)) if isinstance(name, tuple) else str(name))
        for name in table.frame.columns
    ]
    for level, name in reversed(list(enumerate(index.names))):
        if (name is not None or not numbered) and str(name or "index") not in table.frame:
            table.frame.insert(0, str(name or "index"), index.get_level_values(level).to_numpy())
    table.frame.columns = distinct_names(table.frame.columns)
    _mend_text(table)
    return table


def _mend_text(table: Table) -> None:
    """Python's strings may hold bytes that are not UTF-8, and no file format takes those."""
    for name in table.names:
        column = table.frame[name]
        if column.dtype.kind != "O" or getattr(column.dtype, "storage", "") == "pyarrow":
            continue
        cells = column.to_numpy(dtype=object)
        odd = np.array([isinstance(c, str) and c != as_unicode(c) for c in cells], bool)
        if odd.any():
            cells = cells.copy()
            cells[odd] = [as_unicode(cell) for cell in cells[odd]]
            table.frame[name] = cells
            table.warn(f"{quote(name)} has bytes that are not UTF-8, which are shown as \ufffd.")


def read_parquet(path: Path, label: str) -> Table:
    with path.open("rb") as stream:  # pyarrow would read meaning into the folders' names
        return _read_parquet(stream, label)


def _read_parquet(stream: BinaryIO, label: str) -> Table:
    about = pyarrow.parquet.read_metadata(stream)
    size_limits.check_shape(label, about.num_rows, about.num_columns)
    groups = range(about.num_row_groups)
    size_limits.check_bytes(label, sum(about.row_group(i).total_byte_size for i in groups))
    is_geographic = json.loads((about.metadata or {}).get(b"geo", "{}"))
    table = read_frame(
        geopandas.read_parquet(stream) if is_geographic else pd.read_parquet(stream), label
    )
    table.rows = np.arange(1, len(table.rows) + 1)
    return table
