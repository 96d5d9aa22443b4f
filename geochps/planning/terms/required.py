"""The candidates that `require` names."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geochps.arrays import Bools, Floats
from geochps.errors import InputError
from geochps.inputs import Layer
from geochps.inputs.table import listing, quote
from geochps.planning.study.attaching import rows_text
from geochps.planning.study.sites import Sites, each_name, matching


class Required(NamedTuple):
    mask: Bools  # over the sites that may be chosen
    warnings: list[str]


def required_sites(
    typed: Sequence[str],
    allowed: Sites,
    plots: Sites,
    layer: Layer | None,
    existing: Sites,
    node_xy: Floats,
) -> Required:
    """`plots` are the places of the `layer` of candidates, or with none the intersections."""
    mask, warnings = np.zeros(len(allowed), dtype=bool), list[str]()
    if not typed:
        return Required(mask, warnings)
    known = layer or plots
    row = np.append(plots.columns.index.to_numpy(), -1)[allowed.place]

    def rows_called(name: str) -> Bools:
        return matching(name, known.ids, known.names)

    def sites_called(name: str) -> Bools:
        """A proposed site need be on no list."""
        return (row < 0) & matching(name, allowed.ids, allowed.names)

    for name in each_name(typed, lambda text: rows_called(text).any() or sites_called(text).any()):
        if not len(rows := np.flatnonzero(rows_called(name))):
            if not (own := sites_called(name)).any():
                raise InputError(_unknown_text(name, layer, existing))
            mask |= own
        for each in rows:
            if not len(sites := np.flatnonzero(row == each)):
                why = (
                    "is too far from any street that trips can reach. Move it, or raise `max_snap`"
                )
                if each in plots.columns.index:
                    why = "is ruled out by `exclude` or `land`. Leave one of them out"
                raise InputError(f"`require` names {quote(name)}, which {why}.")
            places = np.unique(allowed.place[sites])
            xy = node_xy[plots.node[places]]
            middle = places[np.hypot(*(xy - xy.mean(axis=0)).T).argmin()]
            mask[sites[allowed.place[sites] == middle][0]] = True
            if layer and len(places) > 1:
                warnings.append(
                    f"{layer.label}: {rows_text(layer, np.array([each]))} is required, and has "
                    f"{len(places):,} intersections. The site is put at the middle one. For "
                    "another, list the plot as a point."
                )
    return Required(mask, warnings)


def _unknown_text(name: str, layer: Layer | None, existing: Sites) -> str:
    start = f"`require` names {quote(name)}"
    if layer is None:
        return (
            f"{start}, and no free intersection has that id. To require a plot, list it among "
            "the `candidates`, or among `existing` if the rest may be at any intersection."
        )
    if matching(name, existing.ids, existing.names).any():
        return f"{start}, which is an existing site. To keep it open, name it in `keep`."
    called = [text or id_ for text, id_ in zip(layer.names, layer.ids, strict=True)]
    return f"{start}, and no row of {layer.label} has that id or name. They are {listing(called)}."
