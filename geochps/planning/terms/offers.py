"""Candidates that meet the streets at one point: offers for a plot, annexes, and repeats."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from geochps.arrays import Bools, Ints
from geochps.errors import InputError
from geochps.inputs import Layer
from geochps.inputs.table import listing
from geochps.planning.study.attaching import rows_text
from geochps.planning.study.plots import SAME_PLOT_M
from geochps.planning.study.sites import Sites, letters

_MOST_TOLD = 3


class Shortlist(NamedTuple):
    """What there is to choose from. The arrays are by existing site and then by candidate."""

    candidates: Sites
    plot: Ints  # the same for those at one place, or -1. An existing site's is its own position
    required: Bools
    repeats: Ints  # the places that another site stands for


@dataclass
class _Plot:
    spot: complex
    host: int = -1  # the existing site on it
    offers: list[int] = field(default_factory=list)


def sort_offers(
    existing: Sites, listed: Sites, proposed: int, required: Bools, *, has_capacities: bool
) -> Shortlist:
    """Leave out what no plan could gain from. The first `proposed` stay, and so do the required."""
    q, is_decided = len(existing), required | (np.arange(len(listed)) < proposed)
    crowd = np.bincount(np.append(existing.node, listed.node))[listed.node]
    crowded = np.flatnonzero(crowd > 1)
    plot, is_kept = np.full(q + len(listed), -1), np.ones(len(listed), dtype=bool)
    plots: dict[int, list[_Plot]] = {}
    for site, node in enumerate(existing.node):
        plots.setdefault(node, []).append(_Plot(existing.spot[site], site))
    terms = listed.amounts.iloc[crowded].fillna(-1.0).itertuples(index=False, name=None)
    terms_of, seen, repeats = dict(zip(crowded, terms, strict=True)), set(), []
    for k in crowded[np.argsort(~is_decided[crowded], kind="stable")]:
        node, own = listed.node[k], terms_of[k]
        here = plots.setdefault(node, [])
        on = _plot_at(here, listed.spot[k])
        is_inside = on.host >= 0 and not listed.may_enlarge[k]
        if has_capacities:
            adds = not is_inside and all(own != terms_of[other] for other in on.offers)
        else:  # Only its prices can set it apart.
            adds = (node, own) not in seen and (here[0].host < 0 or max(own) >= 0)
        rivals = [other for other in on.offers if required[other]]
        if required[k] and rivals:
            raise InputError(
                f"`require` names {listing(listed.ids[[*rivals, k]])}, which are offers at one "
                "place, so that only one can open. Name one of them by its id."
            )
        is_kept[k] = is_decided[k] or (adds and not rivals)
        if is_kept[k]:
            seen.add((node, own))
            # Every proposed site opens, even two at one place.
            if not (is_inside or (is_decided[k] and on.offers)):
                on.offers.append(k)
        elif not adds:
            repeats.append(k)
    for each in (x for here in plots.values() for x in here):
        if each.host >= 0 and each.offers:
            plot[[each.host, *np.add(each.offers, q)]] = each.host
        elif len(each.offers) > 1:
            plot[np.add(each.offers, q)] = q + each.offers[0]
    kept, stays = np.flatnonzero(is_kept), np.append(np.ones(q, dtype=bool), is_kept)
    return Shortlist(
        listed if is_kept.all() else listed.take(kept),
        plot[stays],
        np.append(np.zeros(q, dtype=bool), required[kept]),
        listed.place[repeats],
    )


def _plot_at(here: list[_Plot], spot: complex) -> _Plot:
    """Of those at one node, the nearest that is the same place, or else a new one."""
    away_m = np.nan_to_num(np.abs([each.spot - spot for each in here]))
    if len(here) and away_m.min() <= SAME_PLOT_M:
        return here[int(away_m.argmin())]
    here.append(_Plot(spot))
    return here[-1]


def offer_warnings(offers: Shortlist, existing: Sites, plots: Sites, layer: Layer) -> Iterator[str]:
    """Of what the file of candidates holds in vain. `plots` are its places."""
    row, (candidates, plot, _, repeats) = plots.columns.index.to_numpy(), offers
    is_hidden = ~np.isin(row[repeats], row[candidates.place[candidates.place >= 0]])
    if len(hidden := repeats[is_hidden]):
        is_at_site = np.isin(plots.node[hidden], existing.node).any()
        yield (
            f"{layer.label}: {rows_text(layer, np.unique(row[hidden]))} would meet the streets at "
            "the same point as an existing site or another candidate, which stands for both."
            + " To enlarge an existing site, a candidate needs its own capacity, in "
            "`capacity_column`." * bool(is_at_site)
        )
    q = len(existing)
    annexes = np.flatnonzero((plot[q:] >= 0) & (plot[q:] < q) & (candidates.place >= 0))
    own = candidates.amount("handling_cost")[annexes]
    differs = ~np.isnan(own) & (own != existing.amount("handling_cost")[plot[q + annexes]])
    if differs.any():
        yield (
            f"{layer.label}: the handling cost of "
            f"{rows_text(layer, row[candidates.place[annexes[differs]]])} is not used. "
            "An enlarged site handles all of its load at the existing site's price."
        )


def offer_notes(offers: Shortlist, existing: Sites, plots: Sites, layer: Layer) -> Iterator[str]:
    """Which rows were taken to be at one place."""
    q, row = len(existing), plots.columns.index.to_numpy()
    place, plot = offers.candidates.place, offers.plot[len(existing) :]
    numbers = np.unique(plot[(plot >= 0) & (place >= 0)])
    said = []
    for number in numbers[:_MOST_TOLD]:
        rows = np.unique(row[place[(plot == number) & (place >= 0)]])
        if number < q:
            name = existing.names[number] or letters(number)
            said.append(f"{'one of ' * (len(rows) > 1)}{rows_text(layer, rows)} may enlarge {name}")
        elif len(rows) > 1:
            said.append(f"{rows_text(layer, rows)} are offers at one place, and one may open")
    if said:
        more = len(numbers) - _MOST_TOLD
        rest = f"; and likewise at {more:,} more place{'s' * (more > 1)}" * (more > 0)
        yield f"{layer.label}: {'; '.join(dict.fromkeys(said))}{rest}."
