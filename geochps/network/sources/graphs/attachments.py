"""What a fetched graph holds beside its streets: turn restrictions and scenery.

Each is one graph attribute of JSON text, which osmnx carries along unread. A restriction names its
edges by their ARC attribute, so it outlives edits to the rest of the graph.
"""

import itertools
import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from geochps.errors import InputError
from geochps.network.rules.restrictions import Restriction
from geochps.network.scenery import Place, Scenery, Shapes
from geochps.network.sources.links import Links

RULES, SCENERY, ARC = "geochps_rules", "geochps_scenery", "geochps_arc"
# A plan's graph also says what was settled for its vehicle, where the tags alone could not.
VEHICLE, CREDIT = "geochps_vehicle", "geochps_credit"
CAN_HOST, MAY_TURN, THROUGH = "geochps_can_host", "geochps_may_turn", "geochps_through"
_SHAPES = ("water", "rivers", "coast")


def attachments(
    restrictions: Sequence[Restriction], broken: int, scenery: Scenery
) -> dict[str, str]:
    def as_text(shapes: Shapes) -> list[str]:
        return shapely.to_wkt(shapes, rounding_precision=7).tolist()

    drawn: dict[str, Any] = {name: as_text(getattr(scenery, name)) for name in _SHAPES}
    drawn["land"] = {kind: as_text(areas) for kind, areas in scenery.land.items()}
    rules = {"restrictions": restrictions, "broken": broken}
    return {RULES: json.dumps(rules), SCENERY: json.dumps(drawn | {"places": scenery.places})}


def attached_restrictions(
    attributes: Mapping[str, Any], links: Links, arc_of_mark: Mapping[str, int], label: str
) -> tuple[tuple[Restriction, ...], int]:
    """Those whose edges are all still there, and how many are broken."""
    if RULES not in attributes:
        return (), 0
    origin = np.column_stack([links.tail, links.head]).ravel()
    try:
        saved = json.loads(attributes[RULES])
        found, broken = [], int(saved["broken"])
        for tags, marks in saved["restrictions"]:
            arcs = tuple(arc_of_mark.get(str(mark), -1) for mark in marks)
            if min(arcs) < 0:
                continue
            if len(arcs) > 1 and all(
                origin[a ^ 1] == origin[b] for a, b in itertools.pairwise(arcs)
            ):
                found.append(Restriction({"type": ""} | {k: str(v) for k, v in tags.items()}, arcs))
            else:
                broken += 1
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise _damaged(RULES, label) from error
    return tuple(found), broken


def attached_scenery(attributes: Mapping[str, Any], label: str) -> Scenery:
    def as_shapes(texts: list[str]) -> Shapes:
        return shapely.from_wkt(np.array(texts, dtype=object))

    if SCENERY not in attributes:
        return Scenery()
    try:
        saved = json.loads(attributes[SCENERY])
        return Scenery(
            **{name: as_shapes(saved[name]) for name in _SHAPES},
            land={kind: as_shapes(areas) for kind, areas in saved["land"].items()},
            places=tuple(
                Place(str(name), str(kind), int(rank), float(lon), float(lat))
                for name, kind, rank, lon, lat in saved["places"]
            ),
        )
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        shapely.errors.GEOSException,
    ) as error:
        raise _damaged(SCENERY, label) from error


def _damaged(attribute: str, label: str) -> InputError:
    return InputError(f"The graph attribute {attribute} of {label} is damaged. Fetch it again.")
