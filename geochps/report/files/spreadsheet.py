"""Tables as the sheets of a workbook, in which numbers are numbers and text stays text."""

import io
import math
import warnings
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xlsxwriter
from xlsxwriter.utility import quote_sheetname, xl_range

from geochps.errors import SaveWarning
from geochps.text.encoding import as_unicode

_FORMATS = {
    "plain": "General",
    "text": "@",  # Marked so, a cell stays text when it is edited: 007, 1-2 and =A1 alike.
    "share": "0.00%",
    "large": "#,##0",
    "money": "#,##0.00",
    "ratio": "0.00",
}
_WIDEST = 45
_SAMPLED_ROWS = 100
_LONGEST_TEXT = 32_767  # that a cell can hold
_LARGEST_EXACT = 1e15  # a spreadsheet keeps 15 digits


class Share(float):
    """A number that is shown as a percentage."""


class Cents(float):
    """A number that is shown with its cents."""


_STYLES: dict[type, str] = {Share: "share", Cents: "money"}


class Formula(NamedTuple):
    """Made only of our own cell references. Its value is stored, for readers that do not sum."""

    text: str
    value: float
    style: str = "money"
    is_bold: bool = False

    @property
    def bold(self) -> "Formula":
        return self._replace(is_bold=True)


def sum_of(
    row: int, column: int, cells: Sequence[Any], sheet: str = "", *, across: bool = False
) -> Formula:
    """Of the cells that stand from this place down, or across."""
    last = len(cells) - 1
    span = xl_range(row, column, *((row, column + last) if across else (row + last, column)))
    total = math.fsum(x.value if isinstance(x, Formula) else x for x in cells)
    text = f"SUM({quote_sheetname(sheet)}!{span})" if sheet else f"SUM({span})"
    is_money = all(isinstance(x, Cents | Formula) for x in cells)
    return Formula(text, round(total, 2)) if is_money else Formula(text, total, _size_style(total))


class Heading(str):
    """Text that is shown in bold."""


class Sheet(NamedTuple):
    """With a header, the rows are a table that can be filtered. Without, they are a report."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    totals: Sequence[object] = ()  # a last row, which a filter would sort among the others
    folded: Collection[int] = ()  # columns that are grouped out of sight


def write_sheets(path: Path, sheets: Sequence[Sheet]) -> None:
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        styles = {
            (name, is_bold): book.add_format({"num_format": shown, "bold": is_bold})
            for name, shown in _FORMATS.items()
            for is_bold in (False, True)
        }
        pages = [_SheetWriter(book.add_worksheet(sheet.name), sheet, styles) for sheet in sheets]
    path.write_bytes(stream.getvalue())
    if any(page.cuts_text for page in pages):
        warnings.warn(
            f"In {path.name}, text is cut at {_LONGEST_TEXT:,} characters, the most that a cell "
            "holds. plan.gpkg has all of it.",
            SaveWarning,
            stacklevel=2,
        )


def _size_style(number: float) -> str:
    return "large" if abs(number) >= 1000 else "plain"


class _SheetWriter:
    def __init__(self, page: Any, sheet: Sheet, styles: dict[tuple[str, bool], Any]) -> None:
        self._page, self._styles, self.cuts_text = page, styles, False
        rows = [list(map(Heading, sheet.header)), *sheet.rows] if sheet.header else [*sheet.rows]
        for row, values in enumerate([*rows, sheet.totals]):
            for column, value in enumerate(values):
                self._write(row, column, value)
        # A sentence that has its row to itself may run on past its column.
        sample = [x for x in (*rows[:_SAMPLED_ROWS], sheet.totals) if len(x) > 1]
        for column in range(max(map(len, sample), default=0)):
            width = max(_width(x) for values in sample for x in values[column : column + 1])
            folded = {"level": 1, "hidden": True} if column in sheet.folded else {}
            page.set_column(column, column, min(max(width, 11) + 3, _WIDEST), None, folded)
        page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        if sheet.header:
            page.freeze_panes(1, 2 if sheet.totals else 0)
        if sheet.header and not sheet.totals:
            page.autofilter(0, 0, len(sheet.rows), len(sheet.header) - 1)

    def _write(self, row: int, column: int, value: object) -> None:
        page, styles = self._page, self._styles
        if isinstance(value, float):
            if math.isfinite(value):
                style = _STYLES.get(type(value)) or _size_style(value)
                page.write_number(row, column, value, styles[style, False])
        elif isinstance(value, str):
            self._write_text(row, column, value)
        elif isinstance(value, Formula):
            style = styles[value.style, value.is_bold]
            page.write_formula(row, column, value.text, style, float(value.value) + 0.0)
        elif isinstance(value, bool | np.bool_):
            page.write_boolean(row, column, bool(value))
        elif (
            isinstance(value, int | np.integer | np.floating) and math.fabs(value) < _LARGEST_EXACT
        ):
            page.write_number(row, column, float(value))
        elif value is not None:
            self._write_text(row, column, str(value))

    def _write_text(self, row: int, column: int, value: str) -> None:
        style = self._styles["text", isinstance(value, Heading)]
        self.cuts_text |= len(value) > _LONGEST_TEXT
        text = as_unicode(value[:_LONGEST_TEXT])
        if text.startswith("<r>"):  # XlsxWriter would take this for markup of its own
            plain = self._styles["text", False]
            self._page.write_rich_string(row, column, text[0], plain, text[1:], style)
        elif text:
            self._page.write_string(row, column, text, style)


def _width(value: object) -> int:
    """A number that does not fit is shown as ####."""
    if isinstance(value, Formula | Cents):
        return len(f"{getattr(value, 'value', value):,.2f}")
    return len(value) if isinstance(value, str) else 0
