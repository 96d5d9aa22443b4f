"""Turn rows of demand into points. Weights play no part, so all scenarios share the points."""

from typing import NamedTuple

import numpy as np
import shapely
from pandas import factorize
from scipy.spatial import KDTree

from geochps.arrays import Bools, Floats, Ints, first_equal_row, least_of_each
from geochps.network.polylines import runs
from geochps.network.snapping import snap
from geochps.network.streets import RoadClass, Streets
from geochps.planning.study.centrelines import (
    Centrelines,
    Projection,
    Samples,
    Shapes,
    inner_points,
    points_inside,
)

TARGET_POINTS = 3000
_LEAST_STREET_PER_POINT_M = 100.0
_SAMPLE_SPACING_M = 25.0
_MOST_SAMPLES = 1_000_000
_MOST_POINTS = 1_000_000
_OVERLAP_PROBES = 100
_FAR_M = 1e8


class DemandPoints(NamedTuple):
    """Points that stand for rows. The shares of a row add up to 1."""

    row: Ints
    share: Floats
    lonlat: Floats


class Patches(NamedTuple):
    """The short stretches of street that the points of zones stand for."""

    of_point: Ints  # -1 for a point that stands only for its own place
    # By stretch. The shares of a patch add up to 1.
    patch: Ints
    share: Floats
    xy: Floats


class _ZoneStreets(NamedTuple):
    zone: Ints
    xy: Floats
    lonlat: Floats
    length_m: Floats
    is_cut_off: Bools


def demand_points(shapes: Shapes, streets: Streets, *, spread: bool) -> DemandPoints:
    """At least one point for each row that has a shape, ordered by row."""
    is_multipoint = shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOINT
    parts = [_each_member(shapes, np.flatnonzero(is_multipoint))]
    waiting = ~is_multipoint & ~shapely.is_missing(shapes)
    zones = np.flatnonzero(shapely.get_dimensions(shapes) == 2)
    if spread and len(zones):
        parts.append(_spread_rows(shapes, zones, streets))
        waiting[parts[-1].row] = False
    rest = np.flatnonzero(waiting)
    parts.append(DemandPoints(rest, np.ones(len(rest)), inner_points(shapes[rest])))
    row, share, lonlat = (np.concatenate(column) for column in zip(*parts, strict=True))
    order = np.argsort(row, kind="stable")
    return DemandPoints(row[order], share[order], lonlat[order])


def _each_member(shapes: Shapes, rows: Ints) -> DemandPoints:
    lonlat, owner = shapely.get_coordinates(shapes[rows], return_index=True)
    return DemandPoints(rows[owner], 1.0 / np.bincount(owner)[owner], lonlat)


def _spread_rows(shapes: Shapes, rows: Ints, streets: Streets) -> DemandPoints:
    """Rows that took their place from a layer of zones hold the very same shapes. Each shape is
    spread once, and its rows share the points."""
    zone, first = _distinct(shapes[rows])
    points = _spread(shapes[rows[first]], np.bincount(zone), streets)
    counts = np.bincount(points.row, minlength=len(first))
    row, rank = runs(counts[zone])
    point = np.argsort(points.row, kind="stable")[(np.cumsum(counts) - counts)[zone[row]] + rank]
    return DemandPoints(rows[row], points.share[point], points.lonlat[point])


def _distinct(shapes: Shapes) -> tuple[Ints, Ints]:
    """A number for each shape, and the first position of each number."""
    number, _ = factorize(np.array([id(shape) for shape in shapes]))
    return number, np.unique(number, return_index=True)[1]


def patches(shapes: Shapes, row: Ints, xy: Floats, streets: Streets) -> Patches:
    """For points of these rows: the usable streets of its zone to which each is the nearest."""
    patch = np.full(len(row), -1)
    rows = np.flatnonzero(shapely.get_dimensions(shapes) == 2)
    points = np.flatnonzero(np.isin(row, rows))
    if not len(points):
        return Patches(patch, patch[:0], np.empty(0), np.empty((0, 2)))
    zone_of_row, first = _distinct(shapes[rows])
    own_zone = zone_of_row[np.searchsorted(rows, row[points])]
    found = _zone_streets(shapes[rows[first]], streets)
    usable = ~found.is_cut_off & np.isin(found.zone, own_zone)
    # With zones far apart on a third axis, the nearest point is always one of the same zone.
    places = np.column_stack([xy[points], _FAR_M * own_zone])
    centres, centre = np.unique(first_equal_row(places), return_inverse=True)
    stretches = np.column_stack([found.xy, _FAR_M * found.zone])[usable]
    nearest, length_m = KDTree(places[centres]).query(stretches)[1], found.length_m[usable]
    patch_m = np.bincount(nearest, length_m, len(centres))
    patch[points] = np.where(patch_m[centre] > 0, centre, -1)
    return Patches(patch, nearest, length_m / patch_m[nearest], found.xy[usable])


def _zone_streets(zones: Shapes, streets: Streets) -> _ZoneStreets:
    """A zone's local streets, or all of its streets if none is local."""
    samples, is_local, is_cut_off = _street_samples(streets)
    lonlat = Projection(streets).to_lonlat(samples.xy)
    zone, sample = _samples_inside(zones, lonlat)
    kept = is_local[sample] | ~np.isin(zone, zone[is_local[sample]])
    at = sample[kept]
    return _ZoneStreets(
        zone[kept], samples.xy[at], lonlat[at], samples.length_m[at], is_cut_off[at]
    )


def _spread(zones: Shapes, row_counts: Ints, streets: Streets) -> DemandPoints:
    """Share each zone among its streets by length. A zone with no street gets no point."""
    zone, xy, lonlat, length_m, is_cut_off = _zone_streets(zones, streets)
    if not len(zone):
        return DemandPoints(zone, np.empty(0), np.empty((0, 2)))
    zone_m = np.bincount(zone, length_m, len(zones))
    street_per_point_m = max(
        _LEAST_STREET_PER_POINT_M, zone_m.sum() / TARGET_POINTS, zone_m @ row_counts / _MOST_POINTS
    )
    part = np.unique(2 * zone + is_cut_off, return_inverse=True)[1]
    wanted = np.maximum(np.rint(np.bincount(part, length_m) / street_per_point_m), 1).astype(
        np.intp
    )
    group = _halve_until_enough(part, wanted, xy, length_m)
    middle = least_of_each(group, (_offsets(group, xy, length_m) ** 2).sum(axis=1))
    share = np.bincount(group, length_m)[group[middle]] / zone_m[zone[middle]]
    return DemandPoints(zone[middle], share, lonlat[middle])


def _street_samples(streets: Streets) -> tuple[Samples, Bools, Bools]:
    """Points along the streets; which are on local ones; and which are far out of reach.

    People live on an island too, and their share of a zone must not pass to the mainland.
    """
    usable = np.flatnonzero(streets.attachable)
    spacing_m = max(_SAMPLE_SPACING_M, streets.length_m[usable].sum() / _MOST_SAMPLES)
    samples = Centrelines(streets).sample(usable, spacing_m)
    road_class, count = streets.road_class[samples.segment], len(samples.segment)
    if (lost := streets.cut_off) is not None:
        more = Centrelines(lost).sample(np.arange(len(lost.tail)), spacing_m)
        far = snap(streets, more.xy).cut_off
        samples = Samples._make(
            np.concatenate([a, b[far]]) for a, b in zip(samples, more, strict=True)
        )
        road_class = np.concatenate([road_class, lost.road_class[more.segment[far]]])
    return samples, road_class == RoadClass.LOCAL, np.arange(len(road_class)) >= count


def _samples_inside(zones: Shapes, lonlat: Floats) -> tuple[Ints, Ints]:
    """Pairs of zone and sample, thinned where zones overlap so deeply that memory would run out."""
    probes = lonlat[:: max(1, len(lonlat) // _OVERLAP_PROBES)]
    depth = len(points_inside(zones, probes)[0]) / len(probes)
    stride = max(1, int(depth * len(lonlat) / _MOST_SAMPLES))
    zone, sample = points_inside(zones, lonlat[::stride])
    return zone, sample * stride


def _halve_until_enough(zone: Ints, wanted: Ints, xy: Floats, length_m: Floats) -> Ints:
    """Split each zone's samples into `wanted` compact groups of about equal street length."""
    group = zone
    while wanted.max() > 1:
        offsets = _offsets(group, xy, length_m)
        spread_x, spread_y = (np.bincount(group, length_m * axis**2) for axis in offsets.T)
        across = np.where((spread_x >= spread_y)[group], offsets[:, 0], offsets[:, 1])
        order = np.lexsort((across, group))
        group_m = np.bincount(group, length_m)
        passed_m = np.empty(len(group))
        passed_m[order] = np.cumsum(length_m[order]) - length_m[order] / 2
        passed_m -= (np.cumsum(group_m) - group_m)[group]
        first_half = (wanted + 1) // 2
        is_second = passed_m * wanted[group] > first_half[group] * group_m[group]
        halves, group = np.unique(2 * group + is_second, return_inverse=True)
        wanted = np.column_stack([first_half, wanted - first_half]).ravel()[halves]
    return group


def _offsets(group: Ints, xy: Floats, length_m: Floats) -> Floats:
    """Each sample's position from the centre of its group's streets."""
    moments = np.column_stack([np.bincount(group, length_m * axis) for axis in xy.T])
    return xy - moments[group] / np.bincount(group, length_m)[group, None]
