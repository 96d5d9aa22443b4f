"""Excel workbooks."""

import re
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import openpyxl
import pandas as pd

from geochps.inputs import size_limits
from geochps.inputs.formats.grid import (
    HEAD_ROWS,
    Row,
    filled,
    find_code_header,
    find_header,
    read_grid,
)
from geochps.inputs.formats.layer_selection import choose_layers
from geochps.inputs.read_options import ReadOptions, Role, WithGazetteer
from geochps.inputs.table import Table

ZERO_PADDED = re.compile("00+")


def read_workbook(path: Path, label: str, role: Role, options: ReadOptions) -> Table:
    with ZipFile(path) as archive:
        size_limits.check_bytes(label, sum(member.file_size for member in archive.infolist()))
    with (
        path.open("rb") as stream,
        closing(openpyxl.load_workbook(stream, read_only=True, data_only=True)) as book,
    ):
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        heads = {name: list(islice(_rows(sheet), HEAD_ROWS)) for name, sheet in sheets.items()}
        visible = [name for name, sheet in sheets.items() if sheet.sheet_state == "visible"]
        likely = [name for name in visible if find_header(heads[name], options) is not None]
        coded = [name for name in visible if find_code_header(heads[name], options) is not None]
        if isinstance(options, WithGazetteer) or not likely:
            likely = [name for name in visible if name in likely + coded]
        if role == "sizes":  # Its sheet is the one with no places.
            likely = [x for x in visible if x not in likely and any(map(filled, heads[x]))]
        likely = likely or [name for name in visible if any(map(filled, heads[name]))]
        (name,), warnings = choose_layers(label, list(sheets), likely, role, options, "sheet")
        table = read_grid(label, _rows(sheets[name]), options, _column, fixed_width=False)
    table.warnings[:0] = warnings
    return table


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would cut the sheet short
    for row in sheet.iter_rows():
        values = [_value(cell) for cell in row]
        while values and values[-1] is None:
            values.pop()
        yield values


def _value(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, str):
        return value.strip() or None
    # A postcode 00123 is often the number 123 under the format 00000.
    if type(value) is int and cell.has_style and ZERO_PADDED.fullmatch(cell.number_format):
        return str(value).zfill(len(cell.number_format))
    return value


def _column(cells: Any) -> pd.Series:
    return pd.Series(cells, dtype=object)
