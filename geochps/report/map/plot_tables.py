"""The plots that a site may be moved to, and what a new site has on one or on none."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import shapely
from pandas import isna

from geochps.options import as_tuple
from geochps.planning.study.plots import SAME_PLOT_M
from geochps.planning.study.sites import Sites
from geochps.planning.study.study import Study
from geochps.report.map.packing import Packer, differences
from geochps.report.map.site_cards import SITE_TERMS
from geochps.report.map.thinning import simplified

_MOST_CANDIDATES_DRAWN = 5_000
_OUTLINE_DETAIL_M = 0.5


def plots_for_page(study: Study, packer: Packer) -> dict[str, Any]:
    usual, is_listed = study.request.of_new_sites, "candidates" in study.inputs.layers
    is_drawn = is_listed and len(study.candidates) <= _MOST_CANDIDATES_DRAWN
    drawn = study.streets.node_xy[study.candidates.node[: None if is_drawn else 0]]
    return {
        "newSite": {SITE_TERMS[name]: amount for name, amount in usual.items()},
        "columns": {SITE_TERMS[name]: _column(study, f"{name}_column") for name in usual},
        "candidates": packer.table(xy=packer.project(*study.projection.to_lonlat(drawn).T)),
        "plots": _plots(study, packer) if is_listed else None,
    }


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
        samePlotMetres=SAME_PLOT_M,
    )


def _known(amounts: Mapping[Hashable, float]) -> dict[str, float]:
    return {SITE_TERMS[str(name)]: x for name, x in amounts.items() if not isna(x)}
