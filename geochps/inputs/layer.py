"""An input, read and checked."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from geopandas import GeoSeries
from numpy.typing import NDArray
from pandas import DataFrame
from pyproj import CRS

from geochps.arrays import Floats, Ints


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
    warnings: tuple[str, ...]
    crs: CRS  # in which the input gave its places
