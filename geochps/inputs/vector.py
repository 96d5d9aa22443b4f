"""GIS layers, through GDAL: GeoPackage, Shapefile, GeoJSON, KML and the like."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio

from geochps.errors import InputError
from geochps.inputs import limits
from geochps.inputs.choice import choose_layers
from geochps.inputs.encoding import guess_code_page, is_utf8, to_utf8
from geochps.inputs.frames import read_frame
from geochps.inputs.options import ReadOptions, Role
from geochps.inputs.shapes import KINDS
from geochps.inputs.table import Table, is_blank, listing

# GDAL gives every placemark these; they say how Google Earth draws it.
KML_DISPLAY_FIELDS = ["altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon"]
XML_ENCODING = re.compile(rb"""\A(\s*<\?xml[^>]*?encoding\s*=\s*["'])([\w.-]+)""")
VAGUE_DBF_LANGUAGES = (0, 0x57)  # none, and "whatever this computer uses"


def read_layers(
    source: Path | bytes, label: str, role: Role, options: ReadOptions, **settings: Any
) -> Table:
    types = dict(pyogrio.list_layers(source))
    about = {
        name: pyogrio.read_info(source, layer=name, force_feature_count=True) for name in types
    }
    used = [name for name in types if about[name]["features"]]
    likely = [name for name in used if _may_suit(types[name], role)]
    names, warnings = choose_layers(label, list(types), likely or used, role, options, "layer")
    limits.check_shape(
        label,
        sum(about[name]["features"] for name in names),
        max(len(about[name]["fields"]) for name in names),
    )
    if len({about[name]["crs"] for name in names}) > 1:
        raise InputError(f"{label}: {listing(names)} differ in CRS, and cannot be read as one.")
    frames = [_read_one(source, name, about[name]["fid_column"], settings) for name in names]
    table = read_frame(pd.concat(frames, ignore_index=True), label)
    table.rows += 1
    table.row_word = "feature"
    table.warnings[:0] = warnings
    return table


def read_shapefile(path: Path, label: str, role: Role, options: ReadOptions) -> Table:
    parts = {p.suffix.lower(): p for p in path.parent.iterdir() if p.stem == path.stem}
    for suffix in (".shx", ".dbf"):
        if suffix not in parts:
            raise InputError(
                f"{label}: {path.stem}{suffix} is missing. A Shapefile is several files "
                "(.shp, .shx, .dbf, .prj): keep them together."
            )
    encoding, warnings = None, []
    if ".cpg" not in parts:
        limits.check_bytes(label, parts[".dbf"].stat().st_size)
        encoding, warnings = _dbf_encoding(parts[".dbf"].read_bytes(), label, options)
    table = read_layers(path, label, role, options, encoding=encoding)
    table.warnings[:0] = warnings
    return table


def read_geojson(data: bytes, label: str, role: Role, options: ReadOptions) -> Table:
    data, warnings = to_utf8(data, label, options.encoding)
    limits.check_shape(label, data.count(b'"Feature"'))
    expected = _count_features(data, label)
    table = read_layers(data, label, role, options, DATE_AS_STRING="YES")
    if expected is not None and expected != len(table.rows):
        raise table.error(
            f"only {len(table.rows):,} of its {expected:,} features can be read. "
            'Each needs "type": "Feature" and a "geometry".'
        )
    table.warnings[:0] = warnings
    return table


def read_kml(data: bytes, label: str, role: Role, options: ReadOptions) -> Table:
    declared = XML_ENCODING.match(data)
    encoding = declared[2].decode() if declared and b"utf" not in declared[2].lower() else None
    data, warnings = to_utf8(data, label, options.encoding or encoding)
    data = XML_ENCODING.sub(rb"\1UTF-8", data).lstrip()
    limits.check_shape(label, data.count(b"<Placemark"))
    table = read_layers(data, label, role, options)
    # GDAL calls the placemark's XML id "id", and renames a data field of that name.
    if "id2" in table.frame:
        table.frame["id"] = table.frame.pop("id2")
    unused = [n for n in table.names if n in KML_DISPLAY_FIELDS or is_blank(table.frame[n]).all()]
    table.frame = table.frame.drop(columns=unused)
    table.decimal = "."
    table.warnings[:0] = warnings
    return table


def _may_suit(geometry_type: str | None, role: Role) -> bool:
    if geometry_type is None:
        return False
    kind = next((k for k in ("Point", "Line", "Polygon") if k in geometry_type), None)
    return kind is None or kind.lower() in KINDS[role]


def _read_one(source: Path | bytes, name: str, key: str, settings: dict[str, Any]) -> pd.DataFrame:
    frame = pyogrio.read_dataframe(
        source, layer=name, fid_as_index=True, force_2d=True, on_invalid="fix", **settings
    )
    # A table's primary key is not among its fields, and is often the user's id.
    if key and key.lower() not in ("fid", "ogc_fid") and key not in frame:
        frame.insert(0, key, np.asarray(frame.index))
    return frame


def _dbf_encoding(data: bytes, label: str, options: ReadOptions) -> tuple[str | None, list[str]]:
    """The encoding of a Shapefile that has no .cpg; None leaves it to GDAL."""
    records = data[int.from_bytes(data[8:10], "little") :]
    if records.isascii():
        return options.encoding, []
    if is_utf8(records):
        return "UTF-8", []
    if options.encoding or data[29] not in VAGUE_DBF_LANGUAGES:
        return options.encoding, []
    guess, warning = guess_code_page(re.sub(b"  +", b"\n", records), label)
    return guess, [warning]


def _count_features(data: bytes, label: str) -> int | None:
    """Check the syntax and count the features, for GDAL passes over broken ones in silence."""

    def count(members: dict[str, Any]) -> int | None:
        features = members.get("features")
        return len(features) if isinstance(features, list) else None

    try:
        found = json.loads(data, object_hook=count, parse_float=len, strict=False)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{label}: line {error.lineno}, column {error.colno} is not valid JSON "
            f"({error.msg}). Mend it, or export the layer again."
        ) from None
    return found if isinstance(found, int) else None
