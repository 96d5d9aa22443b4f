"""The last step for every source: obey the rules, keep what is connected, and project it."""

from dataclasses import fields, replace

import numpy as np
import pyproj

from geochps.arrays import Bools
from geochps.errors import InputError
from geochps.network.polylines import Polylines
from geochps.network.routing.reachable import largest_part, pieces_of, through_segments
from geochps.network.routing.turns import Topology
from geochps.network.rules.vehicles import Mode, Vehicle
from geochps.network.sources.links import Links, reproject, to_local_metres
from geochps.network.sources.regulations import with_bans, with_barriers
from geochps.network.streets import AMOUNTS, LONLAT, TRAITS, RoadClass, Streets

# Any extract has a fringe of stubs that lead out of it. Losing more than this is worth a word.
USUAL_LOSS = 0.1
# A private gate cuts off many a yard and estate, whose addresses are then served from the road
# outside. A lorry's load is not carried so far.
LORRY_MOVE_M, OTHER_MOVE_M = 200.0, 500.0


def connected_streets(
    links: Links,
    label: str,
    credit: str,
    warnings: tuple[str, ...] = (),
    *,
    vehicle: Mode,
    notes: tuple[str, ...] = (),
    usual_loss: float = USUAL_LOSS,
    advice: str = "",
) -> Streets:
    """The largest part in which a legal trip can go from anywhere to anywhere."""
    vehicle = Vehicle.of(vehicle)
    links, barriers = with_barriers(links, vehicle)
    links, restrictions = with_bans(links, vehicle)
    kept = largest_part(_topology(links).closed_but(~_ferries_to_nowhere(links)))
    if not kept.any():
        raise InputError(
            f"{label} has no streets on which a trip can go out and come back. "
            + (f"Those that it has may be closed to {vehicle.description}. " * vehicle.is_lorry)
            + "Check its one-way streets, or use a larger area."
        )
    if not links.attachable[kept].any():
        raise InputError(
            f"{label} has only motorways, ramps, bridges and tunnels, where nothing can be "
            "placed. Use a network that has the ordinary streets too."
        )
    streets = _projected(_with_through_rule(links.only(kept)), vehicle, label, credit)
    lost = _cut_off(links, kept, vehicle)
    cut_off = _projected(links.only(lost), vehicle, label, "", streets.crs) if lost.any() else None
    return replace(
        streets,
        warnings=(
            *warnings,
            *_loss_warnings(links, kept, label, usual_loss, advice),
            *_rule_warnings(links, label),
        ),
        notes=(*notes, *_rule_notes(links, vehicle, restrictions, barriers)),
        furthest_move_m=LORRY_MOVE_M if vehicle.is_lorry else OTHER_MOVE_M,
        cut_off=cut_off,
    )


def _topology(links: Links) -> Topology:
    return Topology(**{each.name: getattr(links, each.name) for each in fields(Topology)})


def _ferries_to_nowhere(links: Links) -> Bools:
    """An extract holds the whole way of a ferry to another country, and no street at its end."""
    is_ferry = (links.road_class == RoadClass.FERRY) & links.is_open
    ends = np.sort(np.column_stack([links.tail, links.head]), axis=1)
    has_street = np.zeros(len(links.node_id), dtype=bool)
    has_street[ends[links.road_class != RoadClass.FERRY]] = True
    useful = is_ferry.copy()
    while useful.any():
        crossings = np.bincount(np.unique(ends[useful], axis=0).ravel(), minlength=len(has_street))
        dangling = useful & ((crossings < 2) & ~has_street)[ends].any(axis=1)
        if not dangling.any():
            break
        useful &= ~dangling
    return is_ferry & ~useful


def _with_through_rule(links: Links) -> Links:
    """Also drops the rules where they forbid nothing."""
    rules = links.turn_rules
    assert rules is not None
    if links.destination_only.any():
        rules = rules._replace(through=through_segments(_topology(links), links.destination_only))
    return replace(links, turn_rules=rules if rules.bans or not rules.through.all() else None)


def _cut_off(links: Links, kept: Bools, vehicle: Vehicle) -> Bools:
    """For a lorry, all that is lost. Otherwise not the stubs that only a one-way street parts."""
    lost = ~kept & links.attachable
    if vehicle.is_lorry:
        return lost
    piece = pieces_of(links.tail, links.head, len(links.node_id))[links.tail]
    return lost & (piece != piece[kept.argmax()])


def _loss_warnings(
    links: Links, kept: Bools, label: str, usual_loss: float, advice: str
) -> list[str]:
    length_m = links.length_m * (links.is_open & (links.road_class != RoadClass.FERRY))
    lost_m = length_m[~kept].sum()
    if lost_m <= usual_loss * length_m.sum():
        return []
    return [
        f"The streets of {label} fall into pieces, and only the largest is used: "
        f"{lost_m / 1000:,.2f} km ({lost_m / length_m.sum():.1%}) cannot be reached from it, "
        f"or have no way back. {advice}".strip()
    ]


def _rule_warnings(links: Links, label: str) -> list[str]:
    warnings = []
    if count := links.broken_restrictions:
        warnings.append(
            f"Skipped {_counted(count, 'broken turn restriction')} of {label}: members are "
            "missing or do not meet, or the kind of turn is unknown."
        )
    if count := links.unread_limit.sum():
        warnings.append(
            f"Could not read a limit on weight or size on {_counted(count, 'street segment')} "
            f"of {label}, and so did not apply it."
        )
    return warnings


def _rule_notes(links: Links, vehicle: Vehicle, restrictions: int, barriers: int) -> list[str]:
    counts = {"turn restriction": restrictions, "barrier": barriers}
    rules = " and ".join(_counted(count, noun) for noun, count in counts.items() if count)
    notes = [f"Trips obey {rules}."] if rules else []
    if vehicle.is_lorry:
        closed_km = (
            links.length_m[~links.is_open & (links.road_class != RoadClass.FERRY)].sum() / 1e3
        )
        closed = (
            f"{closed_km:,.2f} km of the streets are" if closed_km else "no street is tagged as"
        )
        notes.append(f"Trips are by {vehicle.description}; {closed} closed to it.")
    return notes


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (int(count) != 1)}"


def _projected(
    links: Links, vehicle: Vehicle, label: str, credit: str, crs: pyproj.CRS | None = None
) -> Streets:
    if crs is None:
        crs, points = to_local_metres(links.lines.points, label)
    else:  # a stray piece may lie beyond the projection
        points = np.nan_to_num(reproject(links.lines.points, LONLAT, crs), posinf=2e7, neginf=-2e7)
    node_xy = np.empty_like(links.node_lonlat)
    node_xy[links.tail] = points[links.lines.firsts]
    node_xy[links.head] = points[links.lines.lasts]

    can_host = links.is_intersection.copy()
    can_host[links.tail[~links.attachable]] = False
    can_host[links.head[~links.attachable]] = False
    assumed_m = links.length_m[links.speed_assumed].sum()
    return Streets(
        **{name: getattr(links, name) for name in ("node_id", "tail", "head", *AMOUNTS, *TRAITS)},
        crs=crs,
        vehicle=vehicle,
        node_xy=node_xy,
        can_host=can_host,
        geometry=Polylines(points, links.lines.starts).to_shapely(),
        assumed_speed_share=float(assumed_m / links.length_m.sum()) if assumed_m else 0.0,
        credit=credit,
        label=label,
        warnings=(),
        turn_rules=links.turn_rules,
    )
