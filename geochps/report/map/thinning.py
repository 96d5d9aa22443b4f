"""Keep the page small enough to send, by leaving out the detail that shows least."""

import numpy as np
import shapely
from geopandas import GeoDataFrame
from numpy.typing import NDArray

from geochps.arrays import Floats, Ints

MAX_STREET_VERTICES = 900_000
MAX_ROUTE_VERTICES = 300_000
MAX_POINTS = 60_000
MAX_SCENERY_VERTICES = 40_000  # of each kind
# A sweep takes no further plan once its data is this large.
MAX_DATA_BYTES = 8_000_000

_TOUR_DETAIL_M = 1.0
_DEGREES_PER_METRE = 1 / 111_000


def thin_streets(streets: GeoDataFrame) -> tuple[Ints, NDArray[np.object_], list[str]]:
    """The rows to draw, their shapes, and notes on what was lost."""
    shapes, notes = streets.geometry.to_numpy(), []
    if shapely.get_num_coordinates(shapes).sum() > MAX_STREET_VERTICES:
        shapes = shapely.simplify(shapes, 10 * _DEGREES_PER_METRE, preserve_topology=False)
        notes.append("Bends of under 10 m are drawn straight.")
    # Major roads first, and within a class the longest.
    order = np.lexsort((-shapely.length(shapes), streets["road_class"].to_numpy()))
    rows = _first_that_fit(order, shapes, MAX_STREET_VERTICES)
    if len(rows) < len(shapes):
        notes.append(f"The {len(shapes) - len(rows):,} most minor street segments are not drawn.")
    return rows, shapes[rows], notes


def thin_routes(routes: GeoDataFrame, plans: int) -> tuple[Ints, NDArray[np.object_], list[str]]:
    """As `thin_streets`, for one of several plans that share the page."""
    parts, owners = shapely.get_parts(routes.geometry.to_numpy(), return_index=True)
    order = np.argsort(-routes["flow"].to_numpy()[owners], kind="stable")
    kept = _first_that_fit(order, parts, MAX_ROUTE_VERTICES // min(plans, 20))
    notes = ["Only the busier routes are drawn."] if len(kept) < len(parts) else []
    return owners[kept], parts[kept], notes


def thin_tours(tours: GeoDataFrame, plans: int) -> tuple[Ints, NDArray[np.object_], list[str]]:
    """Likewise. Every site keeps its first tours."""
    shapes = simplified(tours.geometry.to_numpy(), _TOUR_DETAIL_M)
    order = np.argsort(tours["tour"].to_numpy(), kind="stable")
    rows = _first_that_fit(order, shapes, MAX_ROUTE_VERTICES // min(plans, 20))
    return rows, shapes[rows], ["Only some of the tours are drawn."] * (len(rows) < len(shapes))


def simplified(shapes: NDArray[np.object_], detail_m: float) -> NDArray[np.object_]:
    """Without the bends under `detail_m`. No shape is lost."""
    return shapely.simplify(shapes, detail_m * _DEGREES_PER_METRE)


def thin_scenery(shapes: NDArray[np.object_], detail_m: float) -> NDArray[np.object_]:
    """Single lines or areas, without the bends and specks under `detail_m`, or more if need be."""
    parts = shapely.get_parts(shapes)
    while True:
        tolerance = detail_m * _DEGREES_PER_METRE
        parts = parts[shapely.length(parts) > 4 * tolerance]
        parts = shapely.get_parts(shapely.simplify(parts, tolerance))
        if shapely.get_num_coordinates(parts).sum() <= MAX_SCENERY_VERTICES:
            return parts
        detail_m *= 2


def gather(xy: Ints, weight: Floats) -> tuple[Ints, Floats]:
    """At most MAX_POINTS rows, each the heaviest in its cell of a grid, and their cells' weights.

    Rows come in the order of the grid, which packs well and hides the order of the input.
    """
    if len(xy) == 0:
        return np.arange(0), weight
    offsets = xy - xy.min(axis=0)

    def cells(shift: int) -> Ints:
        return (offsets[:, 1] >> shift << 32) | (offsets[:, 0] >> shift)

    shift = 0
    while np.count_nonzero(np.diff(np.sort(cells(shift)))) >= MAX_POINTS:
        shift += 1
    cell = cells(shift)
    order = np.lexsort((-weight, cell))
    starts = np.flatnonzero(np.diff(cell[order], prepend=-1))
    return order[starts], np.add.reduceat(weight[order], starts)


def _first_that_fit(order: Ints, shapes: NDArray[np.object_], max_vertices: int) -> Ints:
    return np.sort(order[np.cumsum(shapely.get_num_coordinates(shapes)[order]) <= max_vertices])
