"""The places where a new site may stand."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from geochps.arrays import Bools, Floats, Ints
from geochps.errors import InputError
from geochps.inputs import Layer, explain_misplaced
from geochps.network.land import Land
from geochps.network.scenery import BESIDE_M
from geochps.network.snapping import Snap, split
from geochps.network.streets import Streets
from geochps.planning.study.attaching import (
    SnapLimit,
    cut_off_text,
    rows_text,
    snap_places,
    too_far_text,
)
from geochps.planning.study.centrelines import Projection, inner_points, points_inside
from geochps.planning.study.sites import Sites


class Candidates(NamedTuple):
    streets: Streets  # with a node for each
    listed: Sites  # allowed or not
    allowed: Sites
    off_land: Sites | None  # those that only the land rules out; None if any land will do
    warnings: list[str]


def attach_candidates(
    layer: Layer | None,
    exclude: Layer | None,
    land: Land | None,
    streets: Streets,
    taken: Ints,
    limit: SnapLimit,
) -> Candidates:
    """The places where a new site may go. Only listed ones share a node, or have a `taken` one."""
    if layer is None:
        node = np.setdiff1d(np.flatnonzero(streets.can_host), taken)
        if land is not None:
            streets, frontages = land.add_frontages(streets, node)
            node = np.union1d(node, np.setdiff1d(frontages, taken))
        if not len(node):
            raise InputError(
                f"{streets.label} has no free intersection that could host a site. "
                "Name places with `candidates`."
            )
        places, warnings = Sites.of_nodes(streets, node), list[str]()
        whereabouts = [node_lonlat(streets, node)]
    else:
        streets, places, own_lonlat, warnings = _users_candidates(layer, streets, limit)
        whereabouts = [own_lonlat, node_lonlat(streets, places.node)]
    places = replace(places, place=np.arange(len(places)))
    is_barred = np.any([is_excluded(exclude, lonlat) for lonlat in whereabouts], axis=0)
    if exclude is not None and is_barred.all():
        raise InputError(
            f"No allowed candidate is left: {exclude.label} excludes all {len(places):,} of them. "
            "`exclude` takes the areas where a site may NOT go, `candidates` those where it may."
        )
    if exclude is not None and not is_barred.any():
        warnings.append(_idle_exclusion_text(exclude, streets, limit.unit))
    is_allowed, off_land = ~is_barred, None
    if land is not None:
        is_allowed &= np.any([land.is_beside(lonlat) for lonlat in whereabouts], axis=0)
        if not is_allowed.any():
            raise InputError(
                f"No allowed candidate is left: none of the {(~is_barred).sum():,} is within "
                f"{BESIDE_M:g} m of {land.name} land. Leave `land` out, or allow more places."
            )
        off_land = places.take(np.flatnonzero(~is_barred & ~is_allowed))
    allowed = places.take(np.flatnonzero(is_allowed))
    return Candidates(streets, places, allowed, off_land, warnings)


def node_lonlat(streets: Streets, node: Ints) -> Floats:
    return Projection(streets).to_lonlat(streets.node_xy[node])


def is_excluded(exclude: Layer | None, lonlat: Floats) -> Bools:
    inside = np.zeros(len(lonlat), dtype=bool)
    if exclude is not None:
        areas = exclude.geometry.to_numpy()
        thin = np.flatnonzero(shapely.get_dimensions(areas) < 2)
        if len(thin):
            raise InputError(
                f"{exclude.label}: `exclude` takes polygons, and there is a point or a line in "
                f"{rows_text(exclude, thin)}. Buffer it into an area."
            )
        inside[points_inside(areas, lonlat)[1]] = True
    return inside


def _idle_exclusion_text(exclude: Layer, streets: Streets, unit: str) -> str:
    text = f"{exclude.label} covers no candidate, so it has no effect."
    if exclude.geometry.intersects(shapely.box(*streets.bounds)).any():
        return text
    rows = np.arange(len(exclude.ids))
    return f"{text} {explain_misplaced(exclude, rows, streets.bounds, unit)}"


def _users_candidates(
    layer: Layer, streets: Streets, limit: SnapLimit
) -> tuple[Streets, Sites, Floats, list[str]]:
    """Every intersection in a polygon; for anything else, or a plot with none, the nearest street.

    Also gives where each place was before it was moved to the street.
    """
    shapes = layer.geometry.to_numpy()
    hosts = np.flatnonzero(streets.can_host)
    host_lonlat = node_lonlat(streets, hosts)
    areas = np.flatnonzero(shapely.get_dimensions(shapes) == 2)
    area, host = points_inside(shapes[areas], host_lonlat)

    row = np.setdiff1d(np.arange(len(shapes)), areas[area])
    pieces, owner = shapely.get_parts(shapes[row], return_index=True)
    row, lonlat = row[owner], inner_points(pieces)
    found = snap_places(streets, lonlat)
    near = (found.distance_m <= limit.metres) & ~found.cut_off
    cut_off, warnings = np.setdiff1d(row[found.cut_off], row[near]), []
    far = np.setdiff1d(row, row[near | found.cut_off])
    if len(cut_off):
        where = cut_off_text(layer, cut_off, streets)
        if len(cut_off) + len(far) == len(shapes):
            raise InputError(f"No candidate can be reached. {where}. Name other places.")
        warnings.append(f"{where}, and cannot be chosen.")
    if len(far):
        where = too_far_text(layer, far, streets, limit)
        cause = explain_misplaced(layer, far, streets.bounds, limit.unit)
        if len(far) == len(shapes):
            raise InputError(f"No candidate is on the network. {where}. {cause}")
        warnings.append(f"{where}, and cannot be chosen. {cause}")
    streets, node = split(streets, Snap._make(column[near] for column in found))
    places = Sites.of_rows(
        layer,
        np.concatenate([row[near], areas[area]]),
        np.concatenate([node, hosts[host]]),
        np.concatenate([found.distance_m[near], np.zeros(len(host))]),
    )
    rows = places.columns.index.to_numpy()
    spot = np.append(Projection(streets).to_xy(lonlat[near]) @ [1, 1j], np.full(len(host), np.nan))
    # The intersections of a whole district enlarge nothing.
    may_enlarge = ~np.isnan(places.amount("capacity")) & (np.bincount(rows)[rows] == 1)
    places = replace(places, spot=spot, may_enlarge=may_enlarge)
    return streets, places, np.concatenate([lonlat[near], host_lonlat[host]]), warnings
