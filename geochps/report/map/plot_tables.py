"""The land and the plots that a site may stand on, and what a new site has on one or on none."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import shapely
from pandas import isna

from geochps.arrays import Ints
from geochps.options import as_tuple
from geochps.planning.study.plots import SAME_PLOT_M
from geochps.planning.study.sites import Sites, letters
from geochps.planning.study.study import Study
from geochps.report.map.backdrop import areas
from geochps.report.map.packing import Packer, differences
from geochps.report.map.site_cards import SITE_TERMS
from geochps.report.map.thinning import simplified

_MOST_CANDIDATES_DRAWN = 5_000
_MOST_PLOTS_NAMED = 500
_OUTLINE_DETAIL_M = 0.5


def ground(study: Study, packer: Packer, *, has_what_if: bool) -> dict[str, Any]:
    """Where a site may stand. The plans of a sweep share it, and options may differ in it."""
    streets, layers = study.streets, study.inputs.layers
    land = areas(streets.scenery.on_land(study.request.land.kinds), packer)
    shown = {"land": land, "named": _named(study, packer)}
    if not has_what_if:
        return shown
    is_listed, nodes = "candidates" in layers, study.candidates.node
    is_drawn = is_listed and len(nodes) <= _MOST_CANDIDATES_DRAWN
    excluded = np.array(layers["exclude"].geometry if "exclude" in layers else [], object)
    return {
        **shown,
        "excluded": areas(excluded, packer),
        "candidates": packer.table(xy=_projected(study, nodes[: None if is_drawn else 0], packer)),
        "nodes": packer.table(isCandidate=np.isin(np.arange(len(streets.node_xy)), nodes)),
        "plots": _plots(study, packer) if is_listed else None,
    }


def new_site_terms(study: Study) -> dict[str, Any]:
    usual, sizes = study.request.of_new_sites, study.inputs.sizes
    return {
        "sizes": [
            {"size": size, **{SITE_TERMS[name]: sizes.amount(name)[k] for name in sizes.amounts}}
            for k, size in enumerate(sizes.names)
        ]
        if sizes
        else [],
        "newSite": {SITE_TERMS[name]: amount for name, amount in usual.items()},
        "columns": {SITE_TERMS[name]: _column(study, f"{name}_column") for name in usual},
    }


def _projected(study: Study, nodes: Ints, packer: Packer) -> Ints:
    return packer.project(*study.projection.to_lonlat(study.streets.node_xy[nodes]).T)


def _named(study: Study, packer: Packer) -> dict[str, Any]:
    """One place for each listed plot that has a name, unless they would cover the map."""
    plots = study.plots
    first = np.flatnonzero(~plots.columns.index.duplicated() & (plots.names != ""))
    first = first[: None if len(first) <= _MOST_PLOTS_NAMED else 0]
    xy = _projected(study, plots.node[first], packer)
    return packer.table(xy=xy, names=plots.names[first].tolist())


def _column(study: Study, option: str) -> str | None:
    """Its name in the saved file."""
    layers = (study.inputs.layers.get(role) for role in ("proposed", "candidates"))
    used = [x.quantity_columns[option] for x in layers if x and option in x.quantity_columns]
    return next(reversed([*as_tuple(study.request.keywords[option]), *used]), None)


def _plots(study: Study, packer: Packer) -> dict[str, Any]:
    """A plot is a row of the candidates. It has one node or several, and may have an outline."""
    layer, names = study.inputs.layers["candidates"], list(study.request.of_new_sites)
    amounts = Sites.amounts_of(layer)[names]
    shapes = layer.geometry.to_numpy()
    is_telling = (layer.names != "") | amounts.notna().any(axis=1).to_numpy()
    rows = np.flatnonzero(is_telling & (shapely.get_dimensions(shapes) == 2))
    parts, row = shapely.get_parts(simplified(shapes[rows], _OUTLINE_DETAIL_M), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    return packer.table(
        **packer.project_lines(rings)._asdict(),
        plotOfRing=differences(rows[row[part]]),
        node=differences(study.plots.node),
        plotOfNode=differences(study.plots.columns.index.to_numpy()),
        offer=amounts.groupby(names, dropna=False, sort=False).ngroup().to_numpy(),
        offers=list(map(_known, amounts.drop_duplicates().to_dict("records"))),
        names=layer.names.tolist() if layer.names.any() else [],
        hosts=_hosts(study),
        samePlotMetres=SAME_PLOT_M,
    )


def _hosts(study: Study) -> dict[int, str]:
    """By row, the label of the existing site that it would enlarge."""
    count, row = len(study.existing), study.plots.columns.index.to_numpy()
    plot, place = study.offers.plot[count:], study.candidates.place
    annexes = np.flatnonzero((plot >= 0) & (plot < count) & (place >= 0))
    return {int(row[place[k]]): letters(plot[k]) for k in annexes}


def _known(amounts: Mapping[Hashable, float]) -> dict[str, float]:
    return {SITE_TERMS[str(name)]: x for name, x in amounts.items() if not isna(x)}
