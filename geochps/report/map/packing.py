"""Arrays and shapes as short text. page/unpack.js is the other half."""

import base64
import zlib
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geochps.arrays import Floats, Ints

# Positions are whole Web Mercator pixels at this zoom: 0.6 m at the equator, less elsewhere.
GRID_ZOOM = 18
_WORLD_PIXELS = 256 * 2**GRID_ZOOM


class Lines(NamedTuple):
    """Polylines laid end to end: `counts` says how many rows of `xy` each one takes."""

    xy: Ints
    counts: Ints


class Packer:
    """Collects packed arrays. Equal ones are kept once, so the plans of a sweep share them."""

    def __init__(self, middle_lon: float) -> None:
        self.middle_lon = middle_lon
        self._positions: dict[str, int] = {}

    @property
    def blocks(self) -> list[str]:
        return list(self._positions)

    @property
    def size(self) -> int:
        return sum(map(len, self._positions))

    def table(self, **parts: Any) -> dict[str, Any]:
        """A table for the page. Its arrays, of 32-bit integers, become positions in `blocks`."""
        if "xy" in parts:
            parts.setdefault("subpixels", 1)
            xy = parts.pop("xy")
            parts["dx"], parts["dy"] = (np.diff(xy, axis=0, prepend=0) if len(xy) else xy).T
        arrays = [name for name, part in parts.items() if isinstance(part, np.ndarray)]
        blocks = {
            name: self._positions.setdefault(_pack(parts.pop(name)), len(self._positions))
            for name in arrays
        }
        return {**parts, "blocks": blocks}

    def unwrap(self, lon: ArrayLike) -> Floats:
        """Longitudes that do not jump where a study crosses the 180th meridian."""
        degrees = np.asarray(lon, dtype=float)
        return degrees - 360 * np.round((degrees - self.middle_lon) / 360)

    def place(self, site: Mapping[str, Any]) -> list[float]:
        """Latitude and longitude, as Leaflet takes them."""
        return [round(site["lat"], 7), round(float(self.unwrap(site["lon"])), 7)]

    def lines(self, geometry: ArrayLike) -> dict[str, Any]:
        return self.table(**self.project_lines(shapely.get_parts(geometry))._asdict())

    def project(self, lon: ArrayLike, lat: ArrayLike, subpixels: int = 1) -> Ints:
        north = np.arcsinh(np.tan(np.radians(np.clip(np.asarray(lat, dtype=float), -85, 85))))
        shares = np.column_stack([self.unwrap(lon) / 360 + 0.5, 0.5 - north / (2 * np.pi)])
        return np.rint(shares * _WORLD_PIXELS * subpixels).astype(np.int64)

    def project_lines(self, geometry: ArrayLike, subpixels: int = 1) -> Lines:
        lon, lat = shapely.get_coordinates(geometry).T
        return Lines(self.project(lon, lat, subpixels), shapely.get_num_coordinates(geometry))


def differences(values: Ints) -> Ints:
    """Each value less the one before, which packs better where neighbours are alike."""
    return np.diff(values, prepend=0)


def _pack(values: Ints) -> str:
    signed = values.astype(np.int32)
    zigzag = ((signed << 1) ^ (signed >> 31)).astype("<u4")
    # Bytes of like significance go together, where they compress far better.
    planes = zigzag.view(np.uint8).reshape(-1, 4).T.tobytes()
    return base64.b64encode(zlib.compress(planes, 5)).decode()
