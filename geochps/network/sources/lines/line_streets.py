"""Streets from the user's own layer of lines."""

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoSeries
from numpy.typing import NDArray

from geochps.arrays import Ints
from geochps.errors import InputError
from geochps.network import street_limits
from geochps.network.line_options import LineOptions
from geochps.network.polylines import Polylines
from geochps.network.rules.attributes import name_of, rule_of
from geochps.network.rules.tags import Rule
from geochps.network.rules.vehicles import Mode, Vehicle
from geochps.network.sources.connecting import connected_streets
from geochps.network.sources.lines.attribute_table import AttributeTable, each
from geochps.network.sources.lines.junctions import TOUCHING_M, join_lines
from geochps.network.sources.lines.level_columns import keep_levels_apart
from geochps.network.sources.lines.line_tags import is_from_osm, read_tags, recognise
from geochps.network.sources.lines.look_alikes import ROLES, describe_use, warn_of_unused
from geochps.network.sources.lines.schemas import Schema
from geochps.network.sources.ways import Ways, link_ways
from geochps.network.streets import LONLAT, OSM_CREDIT, Streets


def streets_from_lines(
    geometry: GeoSeries,
    columns: pd.DataFrame,
    label: str,
    mode: Mode,
    options: LineOptions,
    row_numbers: Ints | None = None,
) -> Streets:
    """Every line is a two-way local street, unless its columns say otherwise.

    `row_numbers` are the features' numbers as the user sees them, for messages.
    """
    vehicle = Vehicle.of(mode)
    numbers = np.arange(1, len(geometry) + 1) if row_numbers is None else row_numbers
    table = AttributeTable(columns.reindex(geometry.index).set_axis(numbers), label)
    parts, row_of_part = _parts(geometry.set_axis(numbers), label)
    schemas = recognise(table)
    centre = shapely.box(*shapely.total_bounds(parts)).centroid
    tags = read_tags(table, schemas, vehicle, options, centre)
    tag_sets, rules = _rules(tags, vehicle)
    _count_left_out(table, tags, rules, vehicle)

    kept = _open_and_distinct(parts, [rules[row] for row in row_of_part.tolist()])
    row = row_of_part[kept]
    lines, point_id = join_lines(Polylines.from_shapely(parts[kept]), label)
    point_id = keep_levels_apart(table, schemas, tags, lines, point_id, row)
    open_rules = [rule for place in row.tolist() if (rule := rules[place])]
    names = _names(table, schemas)[row].tolist()
    ways = Ways(lines, point_id, open_rules, names, -numbers[row], tag_sets[row])

    roles = tuple(role for role in ROLES if role != "speed" or vehicle.is_motor)
    use = describe_use(table, schemas, roles)
    warnings = (*table.warnings, *warn_of_unused(table, roles))
    return connected_streets(
        link_ways(ways, label, vehicle)[0],
        label,
        OSM_CREDIT if is_from_osm(table, schemas) else f"Streets: {label}",
        (use, *warnings) if table.used else warnings,
        vehicle=vehicle,
        notes=() if table.used else (use,),
        usual_loss=0,
        advice=f"Lines join where they share a vertex, or where one ends within {TOUCHING_M} m "
        "of another. Split them at their crossings if they should join there too.",
    )


def _parts(geometry: GeoSeries, label: str) -> tuple[NDArray[np.object_], Ints]:
    shapes = geometry.to_crs(LONLAT).to_numpy()
    street_limits.check_point_count(shapely.get_num_coordinates(shapes).sum(), label)
    parts, rows = shapely.get_parts(shapes, return_index=True)
    is_line = (shapely.get_num_points(parts) > 1) & (shapely.get_dimensions(parts) == 1)
    if len(lineless := np.setdiff1d(np.arange(len(shapes)), rows[is_line])):
        raise InputError(
            f"Feature {geometry.index[lineless[0]]} of {label} is not a line. "
            "A street layer must hold lines only."
        )
    return parts[is_line], rows[is_line]


def _rules(tags: pd.DataFrame, vehicle: Vehicle) -> tuple[NDArray[np.object_], list[Rule | None]]:
    """Each row's tags and its rule. Rows that are alike share them."""
    rows = list(tags.itertuples(index=False, name=None))
    sets = {row: dict(zip(tags.columns, row, strict=True)) for row in set(rows)}
    rules = {row: rule_of(each, vehicle) for row, each in sets.items()}
    return np.array([sets[row] for row in rows], dtype=object), [rules[row] for row in rows]


def _count_left_out(
    table: AttributeTable, tags: pd.DataFrame, rules: list[Rule | None], vehicle: Vehicle
) -> None:
    no_road = tags["highway"] == "no"
    closed = pd.Series([rule is None for rule in rules], tags.index) & ~no_road
    if (no_road | closed).all():
        raise InputError(
            f"{table.label} has no lines that are open to `mode={vehicle}`. "
            "Check that it holds streets, or choose another mode."
        )
    reasons = {
        "whose columns show that they are not roads": no_road,
        f"whose columns close them to `mode={vehicle}`": closed,
    }
    table.warnings += [
        f"Left out {lines.sum():,} of the {len(lines):,} lines of {table.label}, {reason}. "
        f"The first is feature {lines.idxmax()}."
        for reason, lines in reasons.items()
        if lines.any()
    ]
    if "class" in table.used and (unclassed := (tags["highway"] == "") & ~closed).any():
        table.warnings.append(
            f"{unclassed.sum():,} of the lines of {table.label} have no class, and count as local "
            f"streets. The first is feature {unclassed.idxmax()}."
        )


def _names(table: AttributeTable, schemas: list[Schema]) -> NDArray[np.object_]:
    """A line with no name goes by its road number."""
    names = pd.Series("", table.index, dtype=object)
    for column in (table.find(" ".join(schema.name for schema in schemas)), table.find("ref")):
        if column:
            names = names.where(names != "", column.cells)
    return each(names, lambda name: name_of({"name": name})).to_numpy()


def _open_and_distinct(parts: NDArray[np.object_], rules: list[Rule | None]) -> list[int]:
    """A table of a graph's edges draws each two-way street twice, and once is enough."""
    first: dict[tuple[object, ...], int] = {}
    drawings = zip(shapely.to_wkb(parts), shapely.to_wkb(shapely.reverse(parts)), strict=True)
    for place, (rule, (along, against)) in enumerate(zip(rules, drawings, strict=True)):
        if rule is not None:
            shape = min(along, against) if rule.forward and rule.backward else along
            first.setdefault((shape, rule), place)
    return list(first.values())
