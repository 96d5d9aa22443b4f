"""What tells the reader where they are: water, and the names of places."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from geochps.network.sea import open_sea
from geochps.planning.result import Result
from geochps.planning.study.centrelines import Projection
from geochps.report.map.packing import Packer
from geochps.report.map.thinning import thin_scenery

_WATER_DETAIL_M = 4.0
_LAND_DETAIL_M = 1.0
_MOST_PLACES = 2_000


def backdrop(result: Result, packer: Packer) -> dict[str, Any]:
    streets = result.question.study.streets
    scenery, cut_off = streets.scenery, np.empty(0, object)
    # They explain the demand that is left out on them.
    if streets.cut_off is not None and result.question.unserved_weight:
        cut_off = Projection(streets.cut_off).shapes_to_lonlat(streets.cut_off.geometry)
    places = sorted(scenery.places, key=lambda place: place.rank)[:_MOST_PLACES]
    return {
        "water": areas(np.append(scenery.water, _sea(result)), packer, _WATER_DETAIL_M),
        "rivers": packer.lines(thin_scenery(scenery.rivers, _WATER_DETAIL_M)),
        "coast": packer.lines(thin_scenery(scenery.coast, _WATER_DETAIL_M)),
        "cutOff": packer.lines(thin_scenery(cut_off, _WATER_DETAIL_M)),
        "places": packer.table(
            xy=packer.project([place.lon for place in places], [place.lat for place in places]),
            rank=np.array([place.rank for place in places]),
            names=[place.name for place in places],
        ),
    }


def _sea(result: Result) -> NDArray[np.object_]:
    study = result.question.study
    streets = study.streets
    if not len(streets.scenery.coast):
        return streets.scenery.coast
    on_land = streets.node_xy[streets.tail[streets.attachable]]
    return open_sea(streets.scenery, study.projection.to_lonlat(on_land))


def areas(
    shapes: NDArray[np.object_], packer: Packer, detail_m: float = _LAND_DETAIL_M
) -> dict[str, Any]:
    """Polygons as a table of rings, in which holes wind the other way."""
    rings, polygon = shapely.get_rings(thin_scenery(shapes, detail_m), return_index=True)
    is_outer = np.diff(polygon, prepend=-1) > 0
    return packer.lines(np.where(shapely.is_ccw(rings) == is_outer, rings, shapely.reverse(rings)))
