"""Places along many streets at once, and the way between metres and degrees."""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Transformer

from geochps.arrays import Floats, Ints
from geochps.network.polylines import Polylines, runs
from geochps.network.streets import LONLAT, Streets

Shapes = NDArray[np.object_]


class Samples(NamedTuple):
    """The middles of short stretches of street."""

    segment: Ints
    fraction: Floats
    length_m: Floats
    xy: Floats


@lru_cache(8)
def _transformer_to(crs: CRS) -> Transformer:
    return Transformer.from_crs(LONLAT, crs, always_xy=True)


class Projection:
    """Between longitude and latitude and the streets' own metres."""

    def __init__(self, streets: Streets) -> None:
        self._transformer = _transformer_to(streets.crs)

    def to_xy(self, lonlat: Floats) -> Floats:
        return np.column_stack(self._transformer.transform(*lonlat.T))

    def to_lonlat(self, xy: Floats) -> Floats:
        return np.column_stack(self._transformer.transform(xy[:, 0], xy[:, 1], direction="INVERSE"))

    def shapes_to_lonlat(self, shapes: Shapes) -> Shapes:
        return shapely.transform(shapes, self.to_lonlat)


class Centrelines:
    """All segments laid end to end on one axis, so that interpolation is a single call."""

    def __init__(self, streets: Streets) -> None:
        self._streets, self._length_m = streets, streets.length_m
        lines = Polylines.from_shapely(streets.geometry)
        self._xy = lines.points
        self._along = lines.odometer() + lines.line_of_point()  # a metre between segments
        self._start = self._along[lines.firsts]
        self._span = self._along[lines.lasts] - self._start

    @cached_property
    def lonlat(self) -> Shapes:
        """Each segment's line, in longitude and latitude."""
        return Projection(self._streets).shapes_to_lonlat(self._streets.geometry)

    def sample(self, segments: Ints, spacing_m: float) -> Samples:
        """Cut each of `segments` into equal stretches no longer than `spacing_m`."""
        counts = np.ceil(self._length_m[segments] / spacing_m).astype(np.intp)
        which, rank = runs(counts)
        segment, fraction = segments[which], (rank + 0.5) / counts[which]
        length_m = self._length_m[segment] / counts[which]
        return Samples(segment, fraction, length_m, self.xy(segment, fraction))

    def xy(self, segment: Ints, fraction: Floats) -> Floats:
        return self._at(self._position(segment, fraction))

    def cut(self, segment: Ints, start: Floats, stop: Floats) -> Shapes:
        """The lines between two fractions of each segment, in longitude and latitude."""
        first, last = self._position(segment, start), self._position(segment, stop)
        bend = np.searchsorted(self._along, first, side="right")
        bends = np.maximum(np.searchsorted(self._along, last) - bend, 0)
        line, rank = runs(bends + 2)
        along = self._along[np.minimum(bend[line] + rank - 1, len(self._along) - 1)]
        xy = self._at(np.clip(along, first[line], last[line]))
        lonlat = Projection(self._streets).to_lonlat(xy)
        return np.asarray(shapely.linestrings(lonlat, indices=line), dtype=object)

    def _position(self, segment: Ints, fraction: Floats) -> Floats:
        return self._start[segment] + fraction * self._span[segment]

    def _at(self, along: Floats) -> Floats:
        return np.column_stack([np.interp(along, self._along, axis) for axis in self._xy.T])


def inner_points(shapes: Shapes) -> Floats:
    """Each shape's centroid, or a point on the shape where the centroid is not."""
    points = shapes.copy()
    wide = np.flatnonzero(shapely.get_type_id(shapes) != shapely.GeometryType.POINT)
    points[wide] = shapely.centroid(shapes[wide])
    astray = wide[~shapely.intersects(shapes[wide], points[wide])]
    points[astray] = shapely.point_on_surface(shapes[astray])
    return shapely.get_coordinates(points)


def points_inside(areas: Shapes, lonlat: Floats) -> tuple[Ints, Ints]:
    """Every pair of an area and a point in it or on its edge, ordered by area and then point."""
    area, point = shapely.STRtree(shapely.points(lonlat)).query(areas, predicate="intersects")
    order = np.lexsort((point, area))
    return area[order], point[order]
