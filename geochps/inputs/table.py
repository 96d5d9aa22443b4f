"""An input on its way from a file to a Layer, and how messages point into it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyproj import CRS

from geochps.arrays import Bools, Ints
from geochps.errors import InputError
from geochps.inputs.meaning.headers import fold

Shapes = NDArray[np.object_]  # shapely geometries, or None
SHOWN_ROWS = 5
SHOWN_NAMES = 20
SHOWN_CHARACTERS = 40


class Fault(NamedTuple):
    """Why some rows have no place."""

    what: str  # completes "row 2 has ..."
    remedy: str
    showing: tuple[str, ...] = ()  # the columns to quote
    listed: int = SHOWN_ROWS


@dataclass
class Table:
    """What a format's reader found. The later steps refine it in place."""

    label: str
    frame: pd.DataFrame  # text column names, each once, and a RangeIndex
    rows: Ints
    row_word: str = "row"
    geometry: Shapes | None = None  # None until the place is read from the columns
    crs: CRS | None = None
    separator: str | None = None  # of a delimited file
    decimal: str | None = None  # the decimal mark that the file as a whole suggests
    place_columns: tuple[str, ...] = ()
    shape_column: str | None = None  # the place column, if it is no more than the geometry
    code_column: str | None = None  # by which a gazetteer placed the rows
    label_columns: dict[str, str] = field(default_factory=dict)  # by the option's keyword
    faults: dict[Fault, Bools] = field(default_factory=dict)
    ordinals: Ints | None = None  # each row's count from 1, kept when rows are left out or split
    warnings: list[str] = field(default_factory=list)

    @property
    def shapes(self) -> Shapes:
        assert self.geometry is not None
        return self.geometry

    @property
    def names(self) -> list[str]:
        return list(self.frame.columns)

    def find(self, wanted: str | None) -> str | None:
        """The column that a user means by `wanted`, whatever its case and spacing."""
        if wanted is None or wanted in self.frame:
            return wanted
        matches = [name for name in self.names if fold(name) == fold(wanted)]
        return matches[0] if len(matches) == 1 else None

    def named(self, wanted: str, keyword: str) -> str:
        """The same, for a column that must be there."""
        name = self.find(wanted)
        if name is None:
            raise self.no_column(wanted, keyword)
        return name

    def column(self, name: str) -> pd.Series:
        """A column that the plan depends on, and which therefore must not have a rival."""
        twin = f"{name} (2)"
        if twin in self.frame and not self.frame[twin].equals(self.frame[name]):
            raise self.error(f"two columns are called {quote(name)}. Rename one of them.")
        return self.frame[name]

    def take(self, positions: Ints | Bools) -> None:
        self.frame = self.frame.iloc[positions].reset_index(drop=True)
        self.rows = self.rows[positions]
        self.faults = {fault: rows[positions] for fault, rows in self.faults.items()}
        if self.geometry is not None:
            self.geometry = self.geometry[positions]
        if self.ordinals is not None:
            self.ordinals = self.ordinals[positions]

    def where(self, marked: Bools, showing: Iterable[str] = (), listed: int = SHOWN_ROWS) -> str:
        """Name the marked rows, with what they hold in the columns `showing`."""
        positions = np.flatnonzero(marked)
        shown = self.frame.iloc[positions[:listed]]
        cells = [as_text(shown[name]).to_pylist() for name in showing]
        entries = []
        for i, row in enumerate(self.rows[positions[:listed]]):
            values = [column[i] for column in cells]
            entries.append(f"{row} ({listing(values)})" if any(values) else str(row))
        more = f" and {len(positions) - listed:,} more" if len(positions) > listed else ""
        return f"{self.row_word}{'s' if len(positions) > 1 else ''} {', '.join(entries)}{more}"

    def warn(self, message: str) -> None:
        self.warnings.append(f"{self.label}: {message}")

    def error(self, message: str) -> InputError:
        return InputError(f"{self.label}: {message}")

    def no_column(self, wanted: str, keyword: str) -> InputError:
        has = f"Its columns are {listing(self.names)}." if self.names else "It has no columns."
        return self.error(f"there is no column {quote(wanted)} for `{keyword}`. {has}")


def quote(text: str) -> str:
    return repr(text if len(text) <= SHOWN_CHARACTERS else text[:SHOWN_CHARACTERS] + "...")


def listing(names: Iterable[str]) -> str:
    every = list(names)
    more = f" and {len(every) - SHOWN_NAMES:,} more" if len(every) > SHOWN_NAMES else ""
    return ", ".join(map(quote, every[:SHOWN_NAMES])) + more


def cell_text(value: Any) -> str:
    """One cell as a spreadsheet shows it: 7.0 is "7", and a missing value is ""."""
    if isinstance(value, str):
        return value
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value)


def as_text(column: pd.Series) -> pa.Array:
    """A column as trimmed text, with "" for a missing value."""
    if isinstance(column.dtype, pd.StringDtype) or column.dtype.kind in "iu":
        cells = pa.chunked_array(pa.array(column)).combine_chunks().cast(pa.large_string())
    else:
        cells = pa.array([cell_text(value) for value in column], pa.large_string())
    return pc.utf8_trim_whitespace(cells.fill_null(""))


def is_blank(column: pd.Series) -> Bools:
    if column.dtype.kind != "O":
        return column.isna().to_numpy()
    return pc.equal(as_text(column), "").to_numpy(zero_copy_only=False)


def sample(column: pd.Series, size: int = 200) -> pd.Series:
    """A few cells that are not blank, from all over the column."""
    present = column.dropna()
    spread = present.iloc[:: max(1, len(present) // size)]
    return spread[~is_blank(spread)]
