"""CSV that a spreadsheet opens as it is, and in which no text runs as a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geochps.storage.atomic import replacing

if TYPE_CHECKING:
    from pandas import DataFrame, Series

# Where the list separator is a semicolon, a spreadsheet also starts a cell after each of those.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[ \"]*[=+\-@])|^(?=[\t\r])")
_MAY_START_FORMULA = re.compile(r"[=+\-@\t\r]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table atomically. None and NaN become empty cells."""
    _write(path, header, (map(_cell, row) for row in rows))


def write_frame(path: Path, table: "DataFrame") -> None:
    """The same, a column at a time, which is quicker."""
    columns = (_column(values) for _, values in table.items())
    _write(path, list(table.columns), zip(*columns, strict=True))


def _column(values: "Series") -> Iterable[object]:
    cells = values.tolist()
    if values.dtype == float and values.abs().lt(math.inf).all():
        return cells
    if set(map(type, cells)) == {str} and not _MAY_START_FORMULA.search("".join(cells)):
        return cells
    return map(_cell, values.astype(object).where(values.notna(), None))


def _write(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(map(_cell, header))
    writer.writerows(rows)
    text = stream.getvalue()
    with replacing(path) as scratch:
        # Without a byte order mark, Excel reads accents in the local code page.
        scratch.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig", "replace"))


def rows_of(table: "DataFrame") -> Iterable[tuple[Any, ...]]:
    """As Python's values, with None for what is missing."""
    return table.astype(object).where(table.notna(), None).itertuples(index=False, name=None)


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return str(value) if math.isfinite(value) else ""
    text = str(value)
    is_safe = text.isalnum() or _NUMBER.fullmatch(text)
    return text if is_safe else _FORMULA_START.sub(r"\g<0>'", text)
