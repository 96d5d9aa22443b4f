"""What Nominatim and Overpass are asked, and what counts as a whole reply."""

import math
import os
from typing import Any

import numpy as np
import shapely

from geochps.network.polylines import EARTH_RADIUS_M
from geochps.network.sources.osmnx_requests import query, search
from geochps.network.sources.retrying import USE_A_FILE as USE_A_FILE
from geochps.network.sources.retrying import ReplyError, WebService, ask
from geochps.storage import settings

FRINGE_M = 500  # asked for round an area, so that the junctions at its edge are whole


def ask_nominatim(place: str) -> list[dict[str, Any]]:
    """The places that match a name, each with its shape."""
    service = _service("nominatim_url", settings.nominatim_url(), "search")
    return ask(service, f"look up {place!r}", _places, lambda: search(place))


def ask_overpass(statements: str) -> list[dict[str, Any]]:
    """The elements that a query in Overpass QL prints, all of them or an error."""
    service = _service("overpass_url", settings.overpass_url(), "interpreter")
    return ask(service, "download the streets", _elements, lambda: query(statements))


def poly_filter(hull: shapely.Polygon) -> str:
    """Overpass's filter for a convex area in degrees, and its fringe."""
    metres = math.radians(EARTH_RADIUS_M) * np.array([math.cos(math.radians(hull.centroid.y)), 1])
    wider = shapely.transform(hull, lambda points: points * metres).buffer(FRINGE_M, quad_segs=2)
    corners = np.clip(shapely.get_coordinates(wider.simplify(10)) / metres, (-180, -90), (180, 90))
    return "(poly:'" + " ".join(f"{lat:.6f} {lon:.6f}" for lon, lat in corners) + "')"


def _service(setting: str, address: str, name: str) -> WebService:
    """The user's address may already end in the service's name."""
    base, mark, rest = address.strip().partition("?")
    variable = f"GEOCHPS_{setting.upper()}"
    is_from_osmnx = not os.environ.get(variable) and address != settings.PUBLIC_URLS[setting]
    return WebService(
        f"{base.rstrip('/').removesuffix('/' + name)}/{name}{mark}{rest}",
        f"osmnx.settings.{setting}" if is_from_osmnx else variable,
    )


def _places(reply: Any) -> list[dict[str, Any]]:
    if not isinstance(reply, list) or not all(isinstance(place, dict) for place in reply):
        raise ReplyError("its reply is not a list of places")
    return reply


def _elements(reply: Any) -> list[dict[str, Any]]:
    if isinstance(reply, dict) and reply.get("remark"):
        raise ReplyError(f'its reply is only partial ("{str(reply["remark"])[:200]}")')
    try:
        elements = reply["elements"]
        nodes = {e["id"] for e in elements if e["type"] == "node" and "lon" in e and "lat" in e}
        ways = (e for e in elements if e["type"] == "way" and "geometry" not in e)
        whole = all(nodes.issuperset(way["nodes"]) for way in ways)
    except (KeyError, TypeError) as error:
        raise ReplyError("its reply is not OpenStreetMap data") from error
    if not whole:
        raise ReplyError("its reply is only partial (some streets lack their nodes)")
    return elements
