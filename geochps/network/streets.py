"""The street network of one mode of travel, as every source delivers it."""

from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from geochps.arrays import Bools, Floats, Ints
from geochps.network.routing.turn_rules import TurnRules
from geochps.network.rules.vehicles import Vehicle
from geochps.network.scenery import Scenery

LONLAT = "EPSG:4326"
OSM_CREDIT = "Streets © OpenStreetMap contributors (ODbL)"

# Columns of a segment: those that its pieces share out by length, and those that they inherit.
AMOUNTS = ("length_m", "forward_s", "backward_s")
TRAITS = ("name", "road_class", "attachable", "way_id", "tags")


class RoadClass(IntEnum):
    """How major a road is. Trunk roads count as primary, and tertiary roads as secondary."""

    MOTORWAY = 0
    PRIMARY = 1
    SECONDARY = 2
    LOCAL = 3
    SERVICE = 4
    PATH = 5
    FERRY = 6


@dataclass(frozen=True, eq=False, repr=False)
class Streets:
    """Nodes, and the street segments between them. Every node can reach every other."""

    crs: pyproj.CRS  # local, in metres

    node_xy: Floats
    node_id: Ints  # the source's ids; nodes that we make have negative ones
    can_host: Bools  # intersections that touch no motorway, ramp, bridge or tunnel

    # One row for each segment, whichever ways it may be travelled.
    tail: Ints
    head: Ints
    length_m: Floats
    forward_s: Floats  # from tail to head; inf where that is not allowed
    backward_s: Floats
    geometry: NDArray[np.object_]  # LineStrings in `crs`, from tail to head
    name: NDArray[np.object_]
    road_class: NDArray[np.uint8]
    attachable: Bools  # not a motorway, ramp, bridge, tunnel or ferry
    # Of a way that it runs along. Where the source has no ids, ours are negative.
    way_id: Ints
    tags: NDArray[np.object_]  # mappings, which segments share

    vehicle: Vehicle
    assumed_speed_share: float  # of the length
    credit: str
    label: str
    warnings: tuple[str, ...]
    notes: tuple[str, ...] = ()  # worth knowing, and no cause for worry

    turn_rules: TurnRules | None = None
    scenery: Scenery = field(default_factory=Scenery)
    # Streets with addresses that the vehicle cannot reach: an island, or beyond a low bridge.
    cut_off: "Streets | None" = None
    furthest_move_m: float = 0.0  # from such a street to a usable one that may serve instead

    @property
    def is_ferry(self) -> Bools:
        return self.road_class == RoadClass.FERRY

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north, in degrees."""
        to_lonlat = pyproj.Transformer.from_crs(self.crs, LONLAT, always_xy=True)
        return to_lonlat.transform_bounds(*shapely.total_bounds(self.geometry))

    def in_traffic(self, factor: float) -> "Streets":
        """With the times on the road multiplied. Ferries keep to their timetable."""
        scale = np.where(self.is_ferry, 1.0, factor)
        return replace(self, forward_s=self.forward_s * scale, backward_s=self.backward_s * scale)
