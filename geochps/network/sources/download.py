"""Streets from OpenStreetMap's online services, kept in the user's cache folder."""

import gzip
import hashlib
import json
import math
import re
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from geochps import progress
from geochps.errors import InputError
from geochps.network import street_limits
from geochps.network.polylines import EARTH_RADIUS_M
from geochps.network.rules.access import LIMIT_KEYS, Tags
from geochps.network.rules.tags import KEYS, Rule, rule_for
from geochps.network.rules.vehicles import Mode, Vehicle
from geochps.network.scenery import Scenery
from geochps.network.sources.connecting import connected_streets
from geochps.network.sources.links import Links, find_intersections
from geochps.network.sources.osm.extract import extract_of
from geochps.network.sources.osm.features import scenery_of
from geochps.network.sources.osm.query import statements, way_filter
from geochps.network.sources.osm.street_ways import street_links, with_ferry_routes
from geochps.network.streets import OSM_CREDIT, Streets
from geochps.storage import atomic, settings

MARGIN_M = 2_000  # routes between the inputs may well leave their bounding box

_METRES_PER_DEGREE = math.radians(EARTH_RADIUS_M)
_SAVED_TAGS = KEYS | {"name", "ref"}
# Part of a cache entry's name. The first release's entries have none, and hold only the streets.
_CONTENTS = "with rules and scenery"
# The parts of osmnx's `overpass_settings` that cannot change what a whole reply holds.
_NO_BEARING = re.compile(r"\[\s*(out|timeout|maxsize)\s*:[^]]*]|\{maxsize}|\s")


class _Download(NamedTuple):
    """What the cache holds for one request."""

    name: str
    outline: str  # WKT
    day: str
    elements: list[dict[str, Any]]  # as Overpass gave them


def download_place(place: str, mode: Mode, *, needs_land: bool = False) -> Streets:
    """The streets inside the outline of a named place."""
    vehicle = Vehicle.of(mode)
    download, warnings = _download_place(place, vehicle, needs_land)
    note = f"The streets are those of {download.name}, downloaded on {download.day}."
    return _streets(download, place, vehicle, warnings, (note,))


def download_around(
    bounds: tuple[float, float, float, float], mode: Mode, *, needs_land: bool = False
) -> Streets:
    """The streets within (west, south, east, north) and a margin round it."""
    vehicle, label = Vehicle.of(mode), "the area round the inputs"
    west, south, east, north = bounds
    margin_lat = MARGIN_M / _METRES_PER_DEGREE
    margin_lon = margin_lat / max(math.cos(math.radians((south + north) / 2)), 0.1)
    # Rounding outwards lets inputs that differ a little share one download.
    lower = np.floor(np.array([west - margin_lon, south - margin_lat]) * 100) / 100
    upper = np.ceil(np.array([east + margin_lon, north + margin_lat]) * 100) / 100
    box = shapely.box(*np.maximum(lower, (-180, -90)), *np.minimum(upper, (180, 90)))
    advice = "Check the inputs for misplaced rows, or name the city with `place`."
    download, warnings = _cached(
        box.wkt, vehicle, lambda: _download(label, box, vehicle, advice), needs_land
    )
    return _streets(download, label, vehicle, warnings, ())


def fetch(place: str, out: Path, mode: str) -> str:
    """Save a place as GraphML that gives the same plans as the place. Returns its full name."""
    from geochps.network.sources.graphs.graphml import write_graphml

    if not out.name.endswith((".graphml", ".graphml.gz")):
        raise InputError(
            f"Streets are saved as GraphML, so {out.name} must end in .graphml or .graphml.gz."
        )
    atomic.check_targets([out], ())
    vehicle = Vehicle.of(mode)
    download, _ = _download_place(place, vehicle, needs_all=True)
    links, scenery = _contents(download, place, vehicle, _rule_to_save)
    given = {e["id"]: e["tags"] for e in download.elements if e["type"] == "way" and "tags" in e}
    tags = [
        {key: value for key, value in (given.get(way, {}) | own).items() if key in _SAVED_TAGS}
        for way, own in zip(links.way_id.tolist(), links.tags, strict=True)
    ]
    progress.stage(f"Writing {out.name}")
    with atomic.replacing(out) as path:
        write_graphml(links, tags, scenery, mode, path)
    return download.name


def _rule_to_save(tags: Tags, vehicle: Vehicle) -> Rule | None:
    """A lorry's file holds the streets of cars too. Its limits are applied when it is read."""
    if not vehicle.is_lorry:
        return rule_for(tags, vehicle)
    unlimited = {key: value for key, value in tags.items() if key not in LIMIT_KEYS}
    return rule_for(tags, "drive") or rule_for(unlimited, vehicle)


def _download_place(
    place: str, mode: Vehicle, needs_all: bool
) -> tuple[_Download, tuple[str, ...]]:
    if not place.strip():
        raise InputError('The name of the place is empty. Give one such as "Porto, Portugal".')

    def download() -> _Download:
        from geochps.network.sources.place_lookup import find_place

        progress.stage(f"Looking up {place}")
        return _download(*find_place(place), mode, "Name a smaller place.")

    request = " ".join(place.casefold().split())
    if (language := settings.of_osmnx("http_accept_language")) not in ("", "en"):
        request += f"\n{language}"  # it decides the place's name, and may decide the match
    return _cached(request, mode, download, needs_all)


def _download(name: str, outline: Any, mode: Vehicle, advice: str) -> _Download:
    # Imported late, because a run from the cache does without osmnx, which is slow to load.
    from geochps.network.sources.services import USE_A_FILE, ask_overpass, poly_filter

    hull = outline.convex_hull
    km2 = hull.area * (_METRES_PER_DEGREE / 1000) ** 2 * math.cos(math.radians(hull.centroid.y))
    if km2 > street_limits.MAX_DOWNLOAD_KM2:
        raise InputError(
            f"A download of {name} would span {km2:,.0f} km², and the limit is "
            f"{street_limits.MAX_DOWNLOAD_KM2:,} km². {advice} {USE_A_FILE}"
        )
    progress.stage(f"Downloading the streets of {name} ({km2:,.0f} km²)")
    elements = ask_overpass(statements(poly_filter(hull), mode))
    if not any("highway" in element.get("tags", ()) for element in elements):
        raise InputError(
            f"OpenStreetMap has no streets for `mode={mode}` in {name}. Check that the place "
            f"is right, and that longitude and latitude are not swapped. {USE_A_FILE}"
        )
    return _Download(name, outline.wkt, date.today().isoformat(), elements)


def _cached(
    request: str, mode: Vehicle, download: Callable[[], _Download], needs_all: bool
) -> tuple[_Download, tuple[str, ...]]:
    """The earlier answer to this request, or else a new one, and any warning."""
    key = [request, way_filter(mode), settings.nominatim_url(), settings.overpass_url()]
    key += filter(None, [_query_settings()])
    path, first_release = _entry([*key, _CONTENTS]), _entry(key)
    if found := _read_entry(path):
        return found, ()
    if not needs_all and (found := _read_entry(first_release)):
        return found, (
            f"The streets of {found.name} were downloaded by an earlier release, so they lack turn "
            "restrictions, ferries, land, water and place names. To download them again, delete "
            f"streets/{first_release.name} in the cache folder.",
        )
    found = download()
    try:
        with atomic.replacing(path) as scratch:
            scratch.write_bytes(gzip.compress(json.dumps(found._asdict()).encode(), 3))
    except OSError as error:
        return found, (
            f"The streets could not be kept for the next run ({error.strerror}). "
            "Set GEOCHPS_CACHE_DIR to a folder that can be written.",
        )
    return found, ()


def _query_settings() -> str:
    """What osmnx's user has added to every query, such as a past date."""
    return _NO_BEARING.sub("", settings.of_osmnx("overpass_settings"))


def _entry(key: list[str]) -> Path:
    digest = hashlib.sha256(json.dumps(key).encode()).hexdigest()[:32]
    return settings.cache_folder() / "streets" / f"{digest}.json.gz"


def _read_entry(path: Path) -> _Download | None:
    """A missing or damaged entry is simply downloaded again."""
    with suppress(OSError, EOFError, zlib.error, ValueError, TypeError):
        found = _Download(**json.loads(gzip.decompress(path.read_bytes())))
        progress.stage(f"Using the streets of {found.name}, downloaded on {found.day}")
        return found
    return None


def _streets(
    download: _Download,
    label: str,
    vehicle: Vehicle,
    warnings: tuple[str, ...],
    notes: tuple[str, ...],
) -> Streets:
    links, scenery = _contents(download, label, vehicle, rule_for)
    if asked := _query_settings():
        notes += (f"The streets were downloaded with osmnx's Overpass setting {asked}.",)
    streets = connected_streets(links, label, OSM_CREDIT, warnings, vehicle=vehicle, notes=notes)
    return replace(streets, scenery=scenery)


def _contents(
    download: _Download,
    label: str,
    vehicle: Vehicle,
    rule_of: Callable[[Tags, Vehicle], Rule | None],
) -> tuple[Links, Scenery]:
    """The segments with both ends inside the outline, and their scenery."""
    extract = with_ferry_routes(extract_of(download.elements))
    links = street_links(extract, label, vehicle, for_any_vehicle=True, rule_of=rule_of)
    inside = shapely.intersects_xy(shapely.from_wkt(download.outline), links.node_lonlat)
    kept = inside[links.tail] & inside[links.head]
    if not kept.any():
        raise InputError(
            f"No street lies inside {download.name}. Name the whole town or district instead, "
            "or give `network` a street file."
        )
    links = links.only(kept)
    links = replace(
        links, is_intersection=find_intersections(len(links.node_id), links.tail, links.head)
    )
    (west, south), (east, north) = links.node_lonlat.min(axis=0), links.node_lonlat.max(axis=0)
    return links, scenery_of(extract, (west, south, east, north))
