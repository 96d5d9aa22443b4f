"""Street segments as a source gives them, before they are connected and projected."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pyproj
from numpy.typing import NDArray

from geochps.arrays import Bools, Floats, Ints
from geochps.errors import InputError
from geochps.network.polylines import Polylines
from geochps.network.routing.turn_rules import TurnRules, renumbered
from geochps.network.rules.access import Tags
from geochps.network.rules.restrictions import Restriction
from geochps.network.streets import AMOUNTS, LONLAT, TRAITS

_NODE_COLUMNS = ("node_id", "node_lonlat", "is_intersection")
_SEGMENT_COLUMNS = (*AMOUNTS, *TRAITS, "speed_assumed", "destination_only", "unread_limit")


@dataclass(frozen=True, eq=False)
class Links:
    """Street segments in longitude and latitude, connected or not. Fields are as in `Streets`."""

    node_id: Ints
    node_lonlat: Floats
    is_intersection: Bools
    tail: Ints
    head: Ints
    lines: Polylines
    length_m: Floats
    forward_s: Floats
    backward_s: Floats
    name: NDArray[np.object_]
    road_class: NDArray[np.uint8]
    attachable: Bools
    way_id: Ints
    tags: NDArray[np.object_]
    speed_assumed: Bools
    destination_only: Bools
    unread_limit: Bools

    # What the source says, for any vehicle.
    restrictions: tuple[Restriction, ...] = ()
    broken_restrictions: int = 0
    obstacles: Mapping[int, Tags] = field(default_factory=dict)  # by node id
    turning_places: tuple[int, ...] = ()  # ids of nodes where a trip may turn round
    # What follows from that for one vehicle.
    turn_rules: TurnRules | None = None

    @property
    def is_open(self) -> Bools:
        return np.isfinite(self.forward_s) | np.isfinite(self.backward_s)

    def only(self, kept: Bools) -> "Links":
        """These segments and their nodes."""
        nodes, ends = np.unique([self.tail[kept], self.head[kept]], return_inverse=True)
        tail, head = ends.reshape(2, -1).astype(np.int32)
        paths = renumbered((each.arcs for each in self.restrictions), kept)
        restrictions = zip(self.restrictions, paths, strict=True)
        return replace(
            self,
            **{name: getattr(self, name)[nodes] for name in _NODE_COLUMNS},
            **{name: getattr(self, name)[kept] for name in _SEGMENT_COLUMNS},
            tail=tail,
            head=head,
            lines=self.lines.take(kept),
            restrictions=tuple(each._replace(arcs=arcs) for each, arcs in restrictions if arcs),
            turn_rules=self.turn_rules and self.turn_rules.only(kept, nodes),
        )


def travel_s(length_m: Floats | float, speed_kph: Floats | float) -> Floats:
    return np.divide(length_m, speed_kph) * 3.6


def find_intersections(node_count: int, tail: Ints, head: Ints) -> Bools:
    """Junctions and dead ends, as against the nodes where one street merely carries on."""
    found = np.bincount(np.concatenate([tail, head]), minlength=node_count) != 2
    found[tail[tail == head]] = True
    return found


def to_local_metres(lonlat: Floats, label: str) -> tuple[pyproj.CRS, Floats]:
    """A projection centred on the points, and the points in it."""
    # A mean of directions, not of numbers, holds across the 180th meridian too.
    lon = np.degrees(np.angle(np.exp(1j * np.radians(lonlat[:, 0])).mean()))
    lat = lonlat[:, 1].mean()
    crs = pyproj.CRS(f"+proj=tmerc +lon_0={lon:.2f} +lat_0={lat:.2f} +datum=WGS84 +units=m")
    points = reproject(lonlat, LONLAT, crs)
    if not np.isfinite(points).all():
        raise InputError(
            f"The streets of {label} are spread too far over the globe to be one region. "
            "Check their coordinates."
        )
    return crs, points


def reproject(points: Floats, source: pyproj.CRS | str, target: pyproj.CRS | str) -> Floats:
    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    return np.column_stack(transformer.transform(points[:, 0], points[:, 1]))
