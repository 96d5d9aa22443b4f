"""A proposed site on a listed plot is that plot, with its name, capacity and prices."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from geochps.arrays import Floats
from geochps.inputs import Layer
from geochps.planning.request import SITE_AMOUNTS
from geochps.planning.study.attaching import rows_text
from geochps.planning.study.centrelines import inner_points, points_inside
from geochps.planning.study.sites import Sites
from geochps.text.units import amount_text

SAME_PLOT_M = 10.0  # coordinates with four decimals are off by less


def on_listed_plots(
    proposed: Sites, layer: Layer, plots: Sites, listed: Layer, node_xy: Floats
) -> tuple[Sites, Layer, list[str]]:
    """The proposal and its layer with the plots' terms, and where the two files disagree.

    `plots` are the places of the rows of `listed`.
    """
    row_of_plot, shapes = plots.columns.index.to_numpy(), listed.geometry.to_numpy()
    near = KDTree(node_xy[plots.node]).query_ball_point(node_xy[proposed.node], SAME_PLOT_M)
    areas = np.flatnonzero(shapely.get_dimensions(shapes) == 2)
    area, inside = points_inside(shapes[areas], inner_points(layer.geometry.to_numpy()))
    theirs = Sites.amounts_of(listed).to_numpy()
    has_room = ~np.isnan(Sites.amounts_of(listed)["capacity"].to_numpy())
    amounts, node, names = (
        proposed.amounts.to_numpy().copy(),
        proposed.node.copy(),
        proposed.names.copy(),
    )
    place, size = proposed.place.copy(), proposed.size.copy()
    spot, may_enlarge = proposed.spot.copy(), proposed.may_enlarge.copy()
    warnings, used = [], set()
    for site, own in enumerate(amounts):
        away_m = np.hypot(*(node_xy[plots.node[near[site]]] - node_xy[node[site]]).T)
        places = [(row, 0.0, node[site]) for row in areas[area[inside == site]]]
        places += zip(row_of_plot[near[site]], away_m, plots.node[near[site]], strict=True)
        if not places:
            continue
        differs = ~(np.isclose(theirs, own) | np.isnan(theirs) | np.isnan(own))
        # Of several offers at one place, it is the one that it agrees with.
        is_other = differs.any(axis=1) | (has_room & (size[site] >= 0))
        has_other_id = listed.ids != (layer.ids[site] if "id" in layer.columns else None)
        ranks = [
            (is_other[x], listed.names[x] != names[site], has_other_id[x], x in used, m, x, at)
            for x, m, at in places
        ]
        *_, row, node[site] = min(ranks)
        if node[site] in node[:site] and differs[row].any():  # It enlarges the plot.
            continue
        used.add(row)
        of_row = np.flatnonzero(row_of_plot == row)
        for k in of_row[(plots.node[of_row] == node[site]) | (len(of_row) == 1)][:1]:
            place[site], spot[site] = k, plots.spot[k]
            may_enlarge[site] |= plots.may_enlarge[k]
        plot = rows_text(listed, np.array([row]))
        if has_room[row] and size[site] >= 0:
            size[site] = -1
            warnings.append(
                f"{layer.label}: {rows_text(layer, np.array([site]))} has a size, but it is on the "
                f"plot in {plot} of {listed.label}, which has its own capacity. That is used."
            )
        for k in np.flatnonzero(differs[row]):
            noun = SITE_AMOUNTS[proposed.amounts.columns[k]].noun
            warnings.append(
                f"{layer.label}: {rows_text(layer, np.array([site]))} has a {noun} of "
                f"{amount_text(own[k])}, but it is on the plot in {plot} of {listed.label}, "
                f"which has {amount_text(theirs[row, k])}. The plot's figure is used."
            )
        own[:] = np.where(np.isnan(theirs[row]), own, theirs[row])
        names[site] = listed.names[row] or names[site]
    table = proposed.amounts.copy()
    table[:] = amounts
    quantities = {
        key: table[name].to_numpy()
        for name in table
        if (key := f"{name}_column") in layer.quantities or table[name].notna().all()
    }
    settled = replace(proposed, node=node, names=names, amounts=table, size=size)
    settled = replace(settled, place=place, spot=spot, may_enlarge=may_enlarge)
    return settled, replace(layer, quantities=quantities), warnings
