"""What to call a site that has no name: its street, its corner and its district."""

import numpy as np
from scipy.spatial import KDTree

from geochps.arrays import Ints, least_of_each
from geochps.network.streets import Streets
from geochps.planning.study.centrelines import Projection

_NEAR_M = 300.0
# OpenStreetMap marks most places by a point. This is how far from it each kind is taken to reach.
_PLACE_RADIUS_M = {
    "town": 2500.0,
    "borough": 2500.0,
    "suburb": 1500.0,
    "village": 1200.0,
    "quarter": 800.0,
    "neighbourhood": 500.0,
    "hamlet": 500.0,
}


class StreetNames:
    def __init__(self, streets: Streets) -> None:
        named = np.flatnonzero((streets.name != "") & streets.attachable)
        ends = np.concatenate([streets.tail[named], streets.head[named]])
        segment = np.tile(named, 2)
        grandest = least_of_each(ends, streets.road_class[segment])
        self._nodes = ends[grandest]
        self._names = streets.name[segment[grandest]]
        self._streets, self._ends, self._segment = streets, ends, segment
        self._tree = KDTree(streets.node_xy[self._nodes])

    def at(self, nodes: Ints) -> list[str]:
        """The largest named street at each node, else "near" the closest one, else ""."""
        _, closest = self._tree.query(self._streets.node_xy[nodes], distance_upper_bound=_NEAR_M)
        return [self._name(node, named) for node, named in zip(nodes, closest, strict=True)]

    def corners(self, nodes: Ints) -> list[str]:
        """Such as "Broad Street at High Street". Where no two named streets meet, as `at`."""
        corners = []
        for node, street in zip(nodes, self.at(nodes), strict=True):
            segments = self._segment[self._ends == node]
            segments = segments[np.argsort(self._streets.road_class[segments], kind="stable")]
            other = next((name for name in self._streets.name[segments] if name != street), None)
            corners.append(street if other is None else f"{street} at {other}")
        return corners

    def districts(self, nodes: Ints) -> list[str]:
        """The place that each node is nearest to for that place's size, or "" if none is near."""
        places = [p for p in self._streets.scenery.places if p.kind in _PLACE_RADIUS_M]
        if not places:
            return [""] * len(nodes)
        xy = Projection(self._streets).to_xy(np.array([(p.lon, p.lat) for p in places]))
        radius_m = np.array([_PLACE_RADIUS_M[place.kind] for place in places])
        shares = (np.hypot(*(xy - at).T) / radius_m for at in self._streets.node_xy[nodes])
        return [places[share.argmin()].name if share.min() <= 1 else "" for share in shares]

    def _name(self, node: int, named: int) -> str:
        if named == len(self._nodes):
            return ""
        return self._names[named] if self._nodes[named] == node else f"near {self._names[named]}"
