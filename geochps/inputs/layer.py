"""An input, read and checked."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from geopandas import GeoSeries
from numpy.typing import NDArray
from pandas import DataFrame
from pyproj import CRS

from geochps.arrays import Floats, Ints
from geochps.inputs.meaning.headers import words

TRANSLATIONS = {"capacity": "capacit(?:y|ies|e|a|eit)|capacidade?|kapazitae?t"}


class Unplaced(NamedTuple):
    """Rows of demand that have no place, for one cause."""

    positions: Ints
    finding: str  # names the file and the rows, and has no full stop
    remedy: str


@dataclass(frozen=True)
class Layer:
    """One entry per row of the input, in its order."""

    label: str  # the file's name without folders, or "the demand table"
    path: Path | None
    geometry: GeoSeries  # EPSG:4326, 2D, valid; None for a demand row with no usable place
    columns: DataFrame  # the user's own
    ids: NDArray[np.object_]
    names: NDArray[np.object_]  # "" where there is none
    rows: Ints  # the row numbers that the user sees
    row_word: str  # what they count: "row", "feature" or "cell"
    weights: dict[str, Floats]  # demand only, by column; {"": ones} when all weigh alike
    quantities: dict[str, Floats]  # by the option's keyword, if the file has it; NaN for a blank
    quantity_columns: dict[str, str]  # the column that each of those came from
    currencies: frozenset[str]  # those that its cells of money show, such as "€" and "CHF"
    labels: dict[str, NDArray[np.object_]]  # text, by the option's keyword; "" for a blank
    unplaced: tuple[Unplaced, ...]
    warnings: tuple[str, ...]
    crs: CRS  # in which the input gave its places

    def column_like(self, word: str) -> str | None:
        """The first of the user's columns that has this word in its name, in any language."""
        pattern = re.compile(TRANSLATIONS.get(word, word))
        return next((n for n in self.columns if any(map(pattern.fullmatch, words(n)))), None)
