"""Our columns and the user's own, joined into one table."""

from collections.abc import Mapping
from typing import Any

from geopandas import GeoDataFrame
from pandas import DataFrame

from geochps.network.streets import LONLAT

_CLASH_SUFFIX = "_input"


def frame(columns: Mapping[str, Any], shapes: Any) -> GeoDataFrame:
    return GeoDataFrame(DataFrame(columns), geometry=shapes, crs=LONLAT)


def with_own_columns(ours: Mapping[str, Any], own: DataFrame) -> dict[str, Any]:
    """Add the user's columns. Names clash whatever their case, as they do in a GeoPackage."""
    columns = dict(ours)
    taken = {"geometry", *columns}
    for title, values in own.reset_index(drop=True).items():
        name = str(title)
        if name in ours and values.tolist() == ours[name].tolist():
            continue
        while name.lower() in taken:
            name += _CLASH_SUFFIX
        taken.add(name.lower())
        columns[name] = values
    return columns
