"""GeoJSON, and the JSON that ArcGIS servers send.

GDAL reads the features. The text is surveyed first, since GDAL passes over broken features,
renumbers repeated ids, and fetches whatever the file refers to.
"""

import json
import re
from typing import Any, NamedTuple

import pandas as pd

from geochps.errors import InputError
from geochps.inputs import size_limits
from geochps.inputs.formats.gis.overpass import read_overpass
from geochps.inputs.formats.gis.vector import features_table, read_features
from geochps.inputs.read_options import ReadOptions, Role
from geochps.inputs.table import Table, cell_text
from geochps.text.encoding import to_utf8

QUOTED_COORDINATE = re.compile(rb'"coordinates"\s*:\s*\[[\s\[]*"-?\d')
LINKED_CRS = re.compile(rb'(?i)"crs"(?=\s*:\s*\{(?:[^{}]|\{[^{}]*\})*?"type"\s*:\s*"(?:link|url)")')
OVERPASS = re.compile(rb'\s*\{(?:[^{}\[]|\{[^{}]*\})*?"elements"\s*:\s*\[')
# An escaped backslash, a whole pair of surrogates, or half of one, as when an emoji was cut in two.
ESCAPE = re.compile(rb"(?i)\\\\|\\ud[89ab]\w\w\\ud[c-f]\w\w|(\\ud[89a-f]\w\w)")
HEAD_BYTES = 5_000
NOTED = ("type", "id", "exceededTransferLimit", "message")


class _Feature(NamedTuple):
    id: Any
    has_id_field: bool


def read_json(data: bytes, label: str, role: Role, options: ReadOptions) -> Table:
    data, warnings = _decoded(data, label, options)
    if OVERPASS.match(data[:HEAD_BYTES]):
        size_limits.check_shape(label, data.count(b'"tags"'))
        table = read_overpass(_parsed(data, label), label, role)
    else:
        table = _read_geojson(data, label)
    table.warnings[:0] = warnings
    return table


def read_json_lines(data: bytes, label: str, options: ReadOptions) -> Table:
    """A feature on each line, or after each record separator."""
    data, warnings = _decoded(data, label, options)
    # Joined so that each feature stays on the line where an error would be looked for.
    joined = re.sub(rb"\}(?=[ \t]*[\r\n\x1e][\s\x1e]*\{)", b"},", data)
    features = joined.replace(b"\x1e", b"")
    table = _read_geojson(b'{"type":"FeatureCollection","features":[' + features + b"]}", label)
    table.warnings[:0] = warnings
    return table


def _decoded(data: bytes, label: str, options: ReadOptions) -> tuple[bytes, list[str]]:
    data, warnings = to_utf8(data, label, options.encoding)
    if b"\\ud" in data or b"\\uD" in data:
        data = ESCAPE.sub(lambda found: rb"\ufffd" if found[1] else found[0], data)
    return data, warnings


def _read_geojson(data: bytes, label: str) -> Table:
    size_limits.check_shape(label, data.count(b'"Feature"'))
    if quoted := QUOTED_COORDINATE.search(data):
        line = data.count(b"\n", 0, quoted.end()) + 1
        raise InputError(f"{label}: the coordinates on line {line} are text. Remove their quotes.")
    features = _survey(data, label)
    data = LINKED_CRS.sub(b'"linked crs"', data)
    table = features_table([read_features(data, 0, DATE_AS_STRING="YES")], label)
    if len(features) != len(table.rows):
        raise table.error(
            f"only {len(table.rows):,} of its {len(features):,} features can be read. "
            'Each needs "type": "Feature" and a "geometry".'
        )
    ids = [feature.id for feature in features]
    if any(each is not None for each in ids) and not any(f.has_id_field for f in features):
        is_whole = all(type(each) is int and abs(each) < 2**63 for each in ids)
        texts = (None if each is None else cell_text(each) for each in ids)
        table.frame = table.frame.drop(columns="id", errors="ignore")
        table.frame.insert(0, "id", pd.Series(ids if is_whole else texts))
    return table


def _survey(data: bytes, label: str) -> list[_Feature]:
    found = _parsed(data, label, object_hook=_reduced)
    if isinstance(found, _Feature):
        return [found]
    if isinstance(found, dict) and isinstance(found.get("error"), dict):
        raise InputError(
            f"{label} holds a server's error message and no layer: "
            f"{str(found['error'].get('message'))[:200]!r}. Download it again."
        )
    if isinstance(found, dict) and isinstance(found.get("features"), list):
        _refuse_a_part(found, label)
        return [f if isinstance(f, _Feature) else _Feature(None, False) for f in found["features"]]
    if not isinstance(found, dict) or found.get("type") in (None, "Topology"):
        raise InputError(f"{label} is JSON but not GeoJSON. Export it as GeoJSON or as CSV.")
    return [_Feature(None, False)]  # a bare geometry


def _reduced(members: dict[str, Any]) -> dict[str, Any] | _Feature:
    """What the survey needs of one object, so that the file is never held whole as objects."""
    if "features" in members or "error" in members:
        return members
    if members.get("type") == "Feature" and ("geometry" in members or "properties" in members):
        fields = members.get("properties")
        return _Feature(members.get("id"), isinstance(fields, dict) and "id" in fields)
    return {key: members[key] for key in NOTED if key in members}


def _refuse_a_part(collection: dict[str, Any], label: str) -> None:
    """ArcGIS and WFS servers send a page of features at a time, and say so."""
    count, about = len(collection["features"]), collection.get("properties")
    matched = collection.get("numberMatched")
    if (
        collection.get("exceededTransferLimit")
        or (isinstance(about, dict) and about.get("exceededTransferLimit"))
        or (type(matched) is int and collection.get("numberReturned") == count < matched)
    ):
        raise InputError(
            f"{label}: the server cut this layer short, after {count:,} "
            f"feature{'' if count == 1 else 's'}. Download the whole layer as a file, or add the "
            "service to QGIS and export it from there."
        )


def _parsed(data: bytes, label: str, **hooks: Any) -> Any:
    try:
        return json.loads(data, strict=False, **hooks)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{label}: line {error.lineno}, column {error.colno} is not valid JSON "
            f"({error.msg}). Mend it, or export the layer again."
        ) from None
