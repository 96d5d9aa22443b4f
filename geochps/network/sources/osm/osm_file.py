"""Read an OpenStreetMap file: PBF, XML, or Overpass's JSON.

Visiting ways and nodes one by one from Python is ten times slower than osmium's own loops. So
osmium picks what we need, adds the ways' coordinates and writes it all to scratch files in its
line-based OPL format, which numpy then reads in bulk.
"""

import ctypes
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import ParseError

import numpy as np
import osmium

from geochps.errors import InputError
from geochps.network import street_limits
from geochps.network.rules.land_use import SCENERY_TAGS
from geochps.network.rules.tags import highways_for, rule_for
from geochps.network.rules.vehicles import ALL_CLASSES, Vehicle
from geochps.network.sources.compression import unpacked
from geochps.network.sources.connecting import connected_streets
from geochps.network.sources.osm import exports, opl
from geochps.network.sources.osm.extract import MARKED_NODE_KEYS, Extract, extract_of
from geochps.network.sources.osm.features import scenery_of
from geochps.network.sources.osm.narrow_paths import OsmiumSource, osmium_source, scratch_folder
from geochps.network.sources.osm.street_ways import street_links, with_ferry_routes
from geochps.network.streets import OSM_CREDIT, Streets

_PACKING_RATIO = 10  # compressed text is about this many times smaller


def read_osm(path: Path, file_format: str, packing: str, vehicle: Vehicle) -> Streets:
    """`file_format` is pbf, osm or json, and `packing` is "", ".gz" or ".bz2"."""
    try:
        extract = with_ferry_routes(_read(path, file_format, packing, vehicle))
    except InputError:
        raise
    except (
        *(RuntimeError, ValueError, LookupError, TypeError, AttributeError, OverflowError),
        *(osmium.InvalidLocationError, ParseError, EOFError, zlib.error),
    ) as error:
        if "Write failed" in str(error):
            raise OSError(
                f"Cannot write a scratch file in the temporary folder: {error}"
            ) from error
        raise InputError(
            f"{path.name} is damaged, cut short or not OpenStreetMap data ({error}). "
            "Download or export it again; XML must be in the encoding that it declares."
        ) from error
    links = street_links(extract, path.name, vehicle)
    warnings = _clipping_warnings(extract, path.name, vehicle)
    streets = connected_streets(links, path.name, OSM_CREDIT, warnings, vehicle=vehicle)
    return replace(streets, scenery=scenery_of(extract, streets.bounds))


def _read(path: Path, file_format: str, packing: str, vehicle: Vehicle) -> Extract:
    size = path.stat().st_size
    ratio = _PACKING_RATIO if packing else 1
    limit = street_limits.MAX_PBF_BYTES if file_format == "pbf" else street_limits.MAX_XML_BYTES
    street_limits.check_file_size(size, limit // ratio, path.name)
    if file_format == "pbf":
        source = osmium_source(path, "pbf")
        with osmium.io.Reader(source, osmium.osm.NOTHING) as reader:
            is_history = reader.header().has_multiple_object_versions
        if not is_history:
            return _read_snapshot(source, path.name, vehicle)
        _check_export_size(size * 2 * _PACKING_RATIO, path.name)
        return extract_of(exports.history_elements(source))
    with unpacked(path, packing) as stream:
        if file_format == "osm" and not exports.is_odd_xml(stream):
            return _read_snapshot(osmium_source(path, f"osm{packing}"), path.name, vehicle)
        _check_export_size(size * ratio, path.name)
        stream.seek(0)
        read = exports.xml_elements if file_format == "osm" else exports.json_elements
        extract = extract_of(read(stream, path.name))
    if (np.abs(extract.lines.points) > (180, 90)).any():
        raise ValueError("a point is off the globe")
    return extract


def _check_export_size(text_bytes: int, label: str) -> None:
    if text_bytes > street_limits.MAX_EXPORT_BYTES:
        raise InputError(
            f"{label} is a history, an editor's file or an export from Overpass, and too large: "
            f"the limit for those is about {street_limits.MAX_EXPORT_BYTES / 1e6:,.0f} MB as text. "
            "Use a plain .osm.pbf extract; `osmium time-filter` makes one from a history."
        )


def _read_snapshot(source: OsmiumSource, label: str, vehicle: Vehicle) -> Extract:
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    marked = osmium.filter.KeyFilter(*MARKED_NODE_KEYS)
    marked.enable_for(osmium.osm.NODE)
    types = ("multipolygon", "restriction", *(f"restriction:{name}" for name in ALL_CLASSES))
    related = osmium.filter.TagFilter(("route", "ferry"), *(("type", name) for name in types))
    related.enable_for(osmium.osm.RELATION)
    streets = [("highway", value) for value in highways_for(vehicle)]
    wanted = osmium.filter.TagFilter(*streets, ("route", "ferry"), *SCENERY_TAGS)
    ways = opl.WayReader(label)
    with scratch_folder() as scratch:

        def written(name: str, kinds: osmium.osm.osm_entity_bits, *steps: object) -> Path:
            target = osmium.io.File(str(scratch / name), opl.FORMAT)
            with osmium.io.Reader(source, kinds) as reader, _writing(target) as writer:
                osmium.apply(reader, *steps, writer)
            return scratch / name

        # Ways get a pass of their own, because Overpass exports may list their nodes after them.
        others = written(
            "others", osmium.osm.NODE | osmium.osm.RELATION, locations, marked, related
        )
        nodes, relations = opl.read_nodes_and_relations(others)
        # A PBF may hold the places in its ways, and then lacks the nodes that have no tags.
        locating = [] if _has_places_in_ways(source) else [locations]
        ways.read(written("ways", osmium.osm.WAY, wanted, *locating))
        members = {way for each in relations for way in each.ids("w") if way not in ways.names}
        if members:
            # osmium's filter takes no negative id, which an editor gives to what it has drawn.
            chosen = [osmium.filter.IdFilter(members)] if min(members) > 0 else []
            ways.read(written("members", osmium.osm.WAY, *chosen, *locating))
    extract = ways.extract(nodes, relations)
    _locate_unsaved_nodes(source, extract)
    return extract


def _has_places_in_ways(source: OsmiumSource) -> bool:
    with osmium.io.Reader(source, osmium.osm.NOTHING) as reader:
        header = reader.header()
    return any(header.get(f"pbf_optional_feature_{at}") == "LocationsOnWays" for at in range(4))


def _clipping_warnings(extract: Extract, label: str, vehicle: Vehicle) -> tuple[str, ...]:
    clipped = np.unique(extract.lines.line_of_point()[np.isnan(extract.lines.points[:, 0])])
    tags = (extract.tag_sets[number] for number in extract.tag_set[clipped])
    if not (count := sum("highway" in each and bool(rule_for(each, vehicle)) for each in tags)):
        return ()
    return (
        f"{label} is clipped: it lacks nodes of {count:,} of its streets, "
        "which were cut at the gaps.",
    )


@contextmanager
def _writing(target: osmium.io.File) -> Iterator[osmium.SimpleWriter]:
    writer = osmium.SimpleWriter(target)
    try:
        yield writer
        writer.close()
    except BaseException:
        try:
            writer.close()
        except (RuntimeError, osmium.InvalidLocationError):
            # Its destructor would try to close it again and abort the process, so it must live on.
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(writer))
        raise


def _locate_unsaved_nodes(source: OsmiumSource, ways: Extract) -> None:
    """Fill in the nodes with negative ids, which editors give to new roads and osmium skips."""
    unsaved = np.flatnonzero(ways.point_id < 0)
    if not len(unsaved):
        return
    places = {
        node.id: (node.lon, node.lat)
        for node in osmium.FileProcessor(source, osmium.osm.NODE)
        if isinstance(node, osmium.osm.Node) and node.id < 0 and node.location.valid()
    }
    ways.lines.points[unsaved] = [
        places.get(node_id, (np.nan, np.nan)) for node_id in ways.point_id[unsaved].tolist()
    ]
