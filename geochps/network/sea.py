"""The sea beside a coast that an extract has clipped, so that it closes no area."""

import numpy as np
import shapely
from scipy.spatial import KDTree, Voronoi

from geochps.arrays import Floats
from geochps.network.scenery import Scenery, Shapes

_STEPS = 4_000  # along all of the coast, and about as many points of the streets
_LEAST_STEP_DEGREES = 5e-5
_KNOWN_SHARE = 0.98  # of the coast, with water beside it already
_CLEAR_STEPS = 4.0  # nearer than this, the coast itself says where the land is


def open_sea(scenery: Scenery, on_land: Floats) -> Shapes:
    """What lies nearer to the coast's right than to its left, or to the points `on_land`."""
    coast = shapely.line_merge(shapely.multilinestrings(scenery.coast), directed=True)
    lines = shapely.get_parts(coast)
    step = max(shapely.length(lines).sum() / _STEPS, _LEAST_STEP_DEGREES)
    lines = lines[shapely.length(lines) > 3 * step]
    if not len(lines):
        return lines
    wet, dry = np.concatenate([_both_sides(line, step) for line in lines], axis=1)
    wetted = shapely.STRtree(shapely.points(wet)).query(scenery.water, predicate="contains")[1]
    if len(np.unique(wetted)) >= _KNOWN_SHARE * len(wet):
        return lines[:0]
    on_land = on_land[:: len(on_land) // _STEPS + 1]
    inland = on_land[KDTree(wet).query(on_land)[0] > _CLEAR_STEPS * step]
    seeds = np.vstack([wet, dry, inland])
    middle, reach = seeds.mean(axis=0), np.ptp(seeds, axis=0).max()
    # Land far off on every side bounds the sea's cells.
    horizon = 8 * reach * np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])
    cells = Voronoi(np.vstack([seeds - middle, horizon]))
    is_shore = (cells.ridge_points < len(wet)).sum(axis=1) == 1
    shore = cells.vertices[np.array(cells.ridge_vertices)[is_shore]] + middle
    return shapely.get_parts(shapely.build_area(shapely.multilinestrings(shore)))


def _both_sides(line: shapely.LineString, step: float) -> Floats:
    """Points on its right, and their mirror images on its left."""
    shares = np.linspace(0, 1, round(line.length / step) + 1)
    points = shapely.get_coordinates(shapely.line_interpolate_point(line, shares, normalized=True))
    middle, right = (points[:-1] + points[1:]) / 2, np.diff(points, axis=0)[:, ::-1] * (0.1, -0.1)
    return np.array([middle + right, middle - right])
