"""The one way in for demand, sites, exclusions and street lines."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

import numpy as np
from geopandas import GeoSeries

from geochps.inputs.formats.extensions import Source, is_raster, read_source
from geochps.inputs.layer import Layer
from geochps.inputs.meaning.coordinates import LON_LAT
from geochps.inputs.meaning.ids import own_columns, read_ids_and_names, read_labels
from geochps.inputs.meaning.non_data_rows import drop_closed_sites, drop_non_data_rows
from geochps.inputs.meaning.place_columns import has_places, locate
from geochps.inputs.meaning.quantities import ColumnsWanted, annexed_capacity, read_quantities
from geochps.inputs.meaning.shapes import account_for_rows, clean_shapes
from geochps.inputs.meaning.weights import read_weights
from geochps.inputs.postcodes.gazetteer import Gazetteer
from geochps.inputs.read_options import Bounds, ReadOptions, Role, WithGazetteer
from geochps.inputs.table import Table

__all__ = ["Gazetteer", "is_raster", "read_layer"]

UNNAMED_ROLES = ("network", "exclude")  # their rows have no code, and a plan never names them
MAP_NAMED_ROLES = ("existing", "candidates", "proposed", "supply")  # the map shows their names


def read_layer(
    source: Source,
    role: Role,
    options: ReadOptions,
    *,
    weight: Sequence[str] = (),
    window: Bounds | None = None,
    quantities: ColumnsWanted | None = None,
    labels: Mapping[str, str | None] | None = None,
    gazetteer: Gazetteer | None = None,
) -> Layer:
    """Read and check one input. A frame is never modified.

    `weight` names the demand's weight columns, and `window` bounds the part of a raster to read.
    `quantities` names further columns of numbers by their options' keywords, each with one name
    or several to choose from, and `labels` names columns of text that must be there. `gazetteer`
    places the rows that have a code and no coordinates.
    """
    gazetteer = None if role in UNNAMED_ROLES else gazetteer
    options = options if gazetteer is None else WithGazetteer(**asdict(options))
    table, path = read_source(source, role, options, window)
    _place_rows(table, role, options, gazetteer)
    if role in ("existing", "proposed"):
        drop_closed_sites(table)
    table.ordinals = np.arange(1, len(table.rows) + 1)
    unplaced = account_for_rows(table, role)
    texts = read_labels(table, labels or {})
    said = len(table.warnings)
    ids, names = read_ids_and_names(table, options, of_sites=role in MAP_NAMED_ROLES)
    if role in UNNAMED_ROLES:
        del table.warnings[said:]
    amounts = read_quantities(table, quantities or {}, options)
    if amounts.columns.get("capacity_column") == "capacity":
        amounts.values["capacity_column"] -= annexed_capacity(table, options)
    load = amounts.columns.get("load")
    weights = read_weights(table, weight, options, load) if role == "demand" else {}
    assert table.crs is not None
    return Layer(
        label=table.label,
        path=path,
        geometry=GeoSeries(table.shapes, crs=LON_LAT),
        columns=own_columns(table, options),
        ids=ids,
        names=names,
        rows=table.rows,
        row_word=table.row_word,
        weights=weights,
        quantities=amounts.values,
        quantity_columns=amounts.columns,
        currencies=amounts.currencies,
        labels=texts,
        unplaced=unplaced,
        warnings=tuple(dict.fromkeys(table.warnings)),
        crs=table.crs,
    )


def _place_rows(
    table: Table, role: Role, options: ReadOptions, gazetteer: Gazetteer | None
) -> None:
    """Keep the rows of data, each with a shape in degrees or with a fault that says why not."""
    if gazetteer is not None and not has_places(table, options):
        table.geometry = np.full(len(table.rows), None)
        gazetteer.place(table)
        table.place_columns = (str(table.code_column),)
        drop_non_data_rows(table)
        table.place_columns = ()
        return
    locate(table, options)
    drop_non_data_rows(table)
    clean_shapes(table, role, options)
    if gazetteer is not None:
        gazetteer.place(table)
