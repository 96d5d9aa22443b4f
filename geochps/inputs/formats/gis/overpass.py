"""An Overpass reply in JSON: a row for each OpenStreetMap object, and a column for each tag."""

from typing import Any

import geopandas
import pandas as pd
import shapely

from geochps.errors import InputError
from geochps.inputs.formats.gis.vector import features_table
from geochps.inputs.meaning.shapes import KINDS
from geochps.inputs.read_options import Role
from geochps.inputs.table import Table

Element = dict[str, Any]
Known = dict[tuple[str, int], Element]  # by type and id


def read_overpass(reply: dict[str, Any], label: str, role: Role) -> Table:
    if "error" in str(reply.get("remark", "")):
        raise InputError(
            f"{label}: the server cut this reply short ({reply['remark'][:200]!r}). "
            "Run the query again, for a smaller area or with a longer timeout."
        )
    known: Known = {}
    for element in reply["elements"]:  # `out; >; out skel;` lists some objects twice
        known.setdefault((element["type"], element["id"]), {}).update(element)
    parts = {("node", node) for way in known.values() for node in way.get("nodes", ())}
    parts |= {(m["type"], m["ref"]) for e in known.values() for m in e.get("members", ())}
    rows = [
        element
        for key, element in known.items()
        if key[0] in (("way",) if role == "network" else ("node", "way", "relation"))
        and (key not in parts or element.get("tags"))
    ]
    shapes = [_shape(element, known, role) for element in rows]
    if rows and not any(shapes):
        raise InputError(
            f"{label}: the reply has no coordinates. End the query with out center; or out geom;"
        )
    frame = pd.DataFrame([element.get("tags", {}) for element in rows], index=range(len(rows)))
    frame = frame.rename(columns={"id": "id tag", "geometry": "geometry tag"})
    frame.insert(0, "id", [element["id"] for element in rows])
    table = features_table([geopandas.GeoDataFrame(frame, geometry=shapes, crs=4326)], label)
    table.decimal = "."
    return table


def _shape(element: Element, known: Known, role: Role) -> shapely.Geometry | None:
    """An outline where the reply has one, and otherwise a point."""
    if "lon" in element:
        return shapely.Point(element["lon"], element["lat"])
    ways = [
        known.get(("way", member["ref"]), {}) | member
        for member in element.get("members", ())
        if member["type"] == "way"
    ]
    lines = [line for way in ways or [element] if (line := _line(way, known)) is not None]
    if "line" in KINDS.get(role, ()):
        return lines[0] if lines else None
    if lines and len(lines) == len(ways or [element]):
        area = shapely.build_area(shapely.union_all(lines))
        return shapely.union_all(lines).centroid if area.is_empty else area
    if centre := element.get("center"):
        return shapely.Point(centre["lon"], centre["lat"])
    if box := element.get("bounds"):
        return shapely.box(box["minlon"], box["minlat"], box["maxlon"], box["maxlat"]).centroid
    return None


def _line(way: Element, known: Known) -> shapely.LineString | None:
    nodes = way.get("geometry") or [known.get(("node", node)) for node in way.get("nodes", ())]
    if len(nodes) < 2 or not all(node and "lon" in node for node in nodes):
        return None
    return shapely.LineString([(node["lon"], node["lat"]) for node in nodes])
