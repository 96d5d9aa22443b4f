"""Tables as the sheets of a workbook, in which numbers are numbers and text stays text."""

import io
import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xlsxwriter

from geochps.errors import SaveWarning
from geochps.text.encoding import as_unicode

_WIDEST = 45
_SAMPLED_ROWS = 100
_LONGEST_TEXT = 32_767  # that a cell can hold
_LARGEST_EXACT = 1e15  # a spreadsheet keeps 15 digits


class Share(float):
    """A number that is shown as a percentage."""


class Heading(str):
    """Text that is shown in bold."""


class Sheet(NamedTuple):
    """With a header, the rows are a table that can be filtered. Without, they are a report."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


def write_sheets(path: Path, sheets: Sequence[Sheet]) -> None:
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        styles = {
            "heading": book.add_format({"bold": True, "num_format": "@"}),
            # Marked as text, a cell stays text when it is edited: 007, 1-2 and =A1 alike.
            "text": book.add_format({"num_format": "@"}),
            "share": book.add_format({"num_format": "0.00%"}),
            "large": book.add_format({"num_format": "#,##0"}),
        }
        for sheet in sheets:
            _fill(book.add_worksheet(sheet.name), sheet, styles)
    path.write_bytes(stream.getvalue())
    cells = (cell for sheet in sheets for row in sheet.rows for cell in row)
    if any(isinstance(cell, str) and len(cell) > _LONGEST_TEXT for cell in cells):
        warnings.warn(
            f"In {path.name}, text is cut at {_LONGEST_TEXT:,} characters, the most that a cell "
            "holds. plan.gpkg has all of it.",
            SaveWarning,
            stacklevel=2,
        )


def _fill(page: Any, sheet: Sheet, styles: dict[str, Any]) -> None:
    rows = [list(map(Heading, sheet.header)), *sheet.rows] if sheet.header else sheet.rows
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            _write(page, (row, column), value, styles)
    # A sentence that has its row to itself may run on past its column.
    sample = [values for values in rows[:_SAMPLED_ROWS] if len(values) > 1]
    for column in range(max(map(len, sample), default=0)):
        texts = [v for values in sample for v in values[column : column + 1] if isinstance(v, str)]
        page.set_column(column, column, min(max([11, *map(len, texts)]) + 3, _WIDEST))
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    if sheet.header:
        page.freeze_panes(1, 0)
        page.autofilter(0, 0, len(sheet.rows), len(sheet.header) - 1)


def _write(page: Any, cell: tuple[int, int], value: object, styles: dict[str, Any]) -> None:
    if isinstance(value, float):
        if math.isfinite(value):
            style = "share" if isinstance(value, Share) else "large" if abs(value) >= 1000 else ""
            page.write_number(*cell, value, styles.get(style))
    elif isinstance(value, bool | np.bool_):
        page.write_boolean(*cell, bool(value))
    elif isinstance(value, int | np.integer | np.floating) and math.fabs(value) < _LARGEST_EXACT:
        page.write_number(*cell, float(value))
    elif value is not None and (text := as_unicode(str(value))):
        style = styles["heading" if isinstance(value, Heading) else "text"]
        text = text[:_LONGEST_TEXT]
        if text.startswith("<r>"):  # XlsxWriter would take this for markup of its own
            page.write_rich_string(*cell, text[0], styles["text"], text[1:], style)
        else:
            page.write_string(*cell, text, style)
