"""The area that each site serves: all land goes with the nearest demand point or street."""

import numpy as np
import shapely
from scipy.spatial import KDTree, Voronoi

from geochps.arrays import Floats, Ints, least_of_each
from geochps.planning.judge.assessment import Assessment
from geochps.planning.outcome.street_service import street_service
from geochps.planning.study.centrelines import Shapes

_STREET_SAMPLES = 8_000
_DEMAND_SAMPLES = 50_000
_LEAST_SPACING_M = 40.0
_LEAST_OPEN_LAND_M = 500.0  # land further than about half of this from a street belongs to no site
_MOST_GRID_STEPS = 150
_NO_SITE = -1


def catchment_areas(plan: Assessment) -> tuple[Ints, Shapes]:
    """Sites, as positions in `plan.nodes`, and their areas in longitude and latitude."""
    xy, site = _known_points(plan)
    open_land = _open_land(xy)
    xy = np.concatenate([xy, open_land])
    site = np.concatenate([site, np.full(len(open_land), _NO_SITE)])

    # Only the borders between sites are built; dissolving every cell takes ten times as long.
    origin = xy.mean(axis=0)
    cells = Voronoi(xy - origin)
    is_border = np.not_equal(*site[cells.ridge_points].T)
    corners = np.array([cells.ridge_vertices[ridge] for ridge in np.flatnonzero(is_border)])
    borders = shapely.multilinestrings(shapely.linestrings(cells.vertices[corners] + origin))
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(borders, grid_size=0.01)]))
    inside = shapely.get_coordinates(shapely.point_on_surface(faces))
    owner = site[KDTree(xy).query(inside)[1]]

    sites = np.unique(owner[owner != _NO_SITE])
    areas = np.array([shapely.union_all(faces[owner == each]) for each in sites], dtype=object)
    areas = plan.question.study.projection.shapes_to_lonlat(areas)
    return sites, shapely.make_valid(areas, method="structure", keep_collapsed=False)


def _known_points(plan: Assessment) -> tuple[Floats, Ints]:
    """Distinct points whose site is known: demand, the sites themselves, and along the streets."""
    study, streets = plan.question.study, plan.question.study.streets
    usable = np.flatnonzero(streets.attachable)
    spacing_m = max(_LEAST_SPACING_M, streets.length_m[usable].sum() / _STREET_SAMPLES)
    samples = study.centrelines.sample(usable, spacing_m)
    kept = _one_per_cell(samples.xy, spacing_m / 2)
    along = street_service(plan, samples.segment[kept], samples.fraction[kept])

    main = least_of_each(plan.lines.point, -plan.lines.share)
    lonlat = study.demand.points.lonlat[study.demand.served][plan.lines.point[main]]
    distinct = np.sort(np.unique(lonlat @ [1, 1j], return_index=True)[1])
    distinct = distinct[:: 1 + len(distinct) // _DEMAND_SAMPLES]
    sites = np.flatnonzero(plan.is_open)
    known = [
        (study.projection.to_xy(lonlat[distinct]), plan.lines.facility[main[distinct]]),
        (streets.node_xy[plan.nodes[sites]], sites),
        (samples.xy[kept], along.site),
    ]
    xy, site = (np.concatenate(column) for column in zip(*known, strict=True))
    apart = _one_per_cell(xy, 1.0)
    return xy[apart], site[apart]


def _one_per_cell(xy: Floats, size_m: float) -> Ints:
    column, row = ((xy - xy.min(axis=0)) // size_m).astype(np.int64).T
    return least_of_each(column * (row.max() + 1) + row, np.arange(len(xy)))


def _open_land(xy: Floats) -> Floats:
    """Points of a grid that are far from all of `xy`. They ring those, so every area closes."""
    step_m = max(_LEAST_OPEN_LAND_M / 2, float(np.ptp(xy, axis=0).max()) / _MOST_GRID_STEPS)
    axes = [np.arange(axis.min() - 3 * step_m, axis.max() + 4 * step_m, step_m) for axis in xy.T]
    grid = np.column_stack([axis.ravel() for axis in np.meshgrid(*axes)])
    away_m = KDTree(xy).query(grid, distance_upper_bound=5 * step_m)[0]
    return grid[(away_m > 2 * step_m) & np.isfinite(away_m)]
