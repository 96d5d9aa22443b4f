"""The streets of a study: from a file, a graph, a layer of lines or a download."""

import math
from pathlib import Path

import numpy as np
import shapely
from pandas import DataFrame

from geochps.errors import InputError
from geochps.inputs import Layer, read_layer
from geochps.inputs.read_options import Bounds
from geochps.network.line_options import LineOptions
from geochps.network.sources.opening import is_street_file, load_streets
from geochps.network.streets import Streets
from geochps.planning.request import Request

_METRES_PER_DEGREE = 111_000.0
_NEVER_STRAY_DEGREES = 0.5
_STRAY_FACTOR = 5.0


def study_streets(request: Request, placed: list[Layer]) -> tuple[Streets, tuple[str, ...]]:
    """The streets, and what the reader said if they came from a layer of lines."""
    streets, warnings = _read_streets(request, placed)
    return streets.in_traffic(request.trips.traffic), warnings


def _read_streets(request: Request, placed: list[Layer]) -> tuple[Streets, tuple[str, ...]]:
    network, place, mode = request.sources.network, request.sources.place, request.trips.vehicle
    if isinstance(network, DataFrame) or (
        isinstance(network, Path) and not is_street_file(network)
    ):
        from geochps.network.sources.lines import streets_from_lines

        lines = read_layer(network, "network", request.reading)
        streets = streets_from_lines(
            lines.geometry, lines.columns, lines.label, mode, request.lines
        )
        return streets, lines.warnings
    if request.lines != LineOptions():
        raise InputError(
            "`oneway_column`, `speed_column` and `speed_unit` are for your own street lines. "
            "OpenStreetMap data has tags for these, so leave the flags out."
        )
    if network is not None:
        return load_streets(network, mode), ()

    from geochps.network.sources.download import download_around, download_place

    needs_land = bool(request.land.kinds)
    if place is not None:
        return download_place(place, mode, needs_land=needs_land), ()
    return download_around(surroundings(placed), mode, needs_land=needs_land), ()


def surroundings(layers: list[Layer]) -> Bounds:
    """The box round the layers, less strays: one bad geocode must not download a continent."""
    boxes = np.concatenate([shapely.bounds(layer.geometry.to_numpy()) for layer in layers])
    boxes = boxes[np.isfinite(boxes).all(axis=1) & boxes.any(axis=1)]
    if not len(boxes):
        raise InputError(
            f"{layers[0].label}: no row has a place other than (0, 0), which a failed geocode "
            "leaves behind. Correct the coordinates."
        )
    centres = (boxes[:, :2] + boxes[:, 2:]) / 2
    away = np.hypot(*(centres - np.median(centres, axis=0)).T)
    usual = np.quantile(away, 0.75, method="lower")
    boxes = boxes[away <= max(_NEVER_STRAY_DEGREES, _STRAY_FACTOR * usual)]
    west, south = boxes[:, :2].min(axis=0).tolist()
    east, north = boxes[:, 2:].max(axis=0).tolist()
    return west, south, east, north


def widened(bounds: Bounds, margin_m: float) -> Bounds:
    west, south, east, north = bounds
    up = margin_m / _METRES_PER_DEGREE
    across = up / math.cos(math.radians(max(abs(south), abs(north))))
    return west - across, south - up, east + across, north + up
