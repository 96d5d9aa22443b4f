"""What the scripts of page/what_if/ are given, and when "What if" has to be left out."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from geochps.network.scenery import BESIDE_M
from geochps.options import as_tuple, one_or_several
from geochps.planning.judge.figures import Figure
from geochps.planning.outcome.routable import Routable, routable
from geochps.planning.result import Result
from geochps.report.map.backdrop import areas
from geochps.report.map.colours import NEW_SITES, text_colour
from geochps.report.map.packing import Packer
from geochps.report.map.routing_tables import MAX_ROUTED_POINTS, RoutingTables
from geochps.report.wording import plan_figures as words
from geochps.report.wording.verdicts import size_text
from geochps.text.units import SCALES

MAX_ROUTED_SEGMENTS = 200_000
# The page keeps the trip from each site to each point and street, in four bytes.
MAX_TRIPS = 30_000_000
_MOST_CANDIDATES_DRAWN = 5_000


def obstacle(
    network: Routable, results: Sequence[Result], *, streets_are_thinned: bool
) -> str | None:
    """Why the page cannot work these plans out again, if it cannot."""
    segments = len(network.whole)
    if streets_are_thinned or segments > MAX_ROUTED_SEGMENTS:
        return f"the {segments:,} street segments are too many to carry whole"
    sites = max(len(result.sites) + len(result.existing) for result in results)
    if sites * (segments + min(len(network.segment), MAX_ROUTED_POINTS)) > MAX_TRIPS:
        return f"a browser would be too slow with {sites:,} sites on this many streets"
    return None


class WhatIf:
    def __init__(self, network: Routable, result: Result, packer: Packer) -> None:
        self._network, self._result, self._packer = network, result, packer
        self._tables = RoutingTables(network, packer)
        self._shared = self._tables.for_page()
        self.is_approximate = self._tables.is_gathered
        self.rows = [_row(x.figure, result) for x in result.readings if x.figure.what_if]
        # What the plan made best, and then the money.
        aims = [result.aim.figure.what_if, *["money"] * bool(result.plan.money)]
        self.aims = list(dict.fromkeys(aims))
        sites = [*result.site_records, result.request.of_new_sites]
        self.has_capacities = any(site["capacity"] is not None for site in sites)

    def for_page(self) -> dict[str, Any]:
        result, network, request = self._result, self._network, self._result.request
        listed = network.listed_candidates
        drawn = (
            np.empty((0, 2)) if listed is None or len(listed) > _MOST_CANDIDATES_DRAWN else listed
        )
        return {
            **self._shared,
            "terms": {
                "within": request.trips.reach,
                "maxTrip": request.max_trip,
                "supplyRate": request.money.rate or 0,
                "unitCost": result.plan.money and result.question.price.rate,
                "hasCapacities": self.has_capacities,
                "loadsOnlyInReach": result.question.goal.needs_reach,
                "choosesClosures": bool(request.change.closures),
            },
            "newSite": _new_site(result),
            "palette": [{"colour": each, "textColour": text_colour(each)} for each in NEW_SITES],
            "columns": {
                "capacity": one_or_several(as_tuple(request.capacity.capacity_column)[-1:]),
                "siteCost": one_or_several(as_tuple(request.money.site_cost_column)[-1:]),
            },
            "hasCandidateList": listed is not None,
            "candidates": self._packer.table(xy=self._packer.project(*drawn.T)),
            "excluded": areas(network.excluded, self._packer),
            "besideMetres": BESIDE_M,
            "rows": self.rows,
            "aims": self.aims,
            "units": _units(words.unit_of(result)),
        }

    def of_plan(self, result: Result, *, is_in_sweep: bool) -> dict[str, Any]:
        network = routable(result.plan)
        noun = "proposal" if result.best else "plan"
        aim = _row(result.aim.figure, result)["phrase"]
        value = words.objective_text(result.plan.objective, result)
        return {
            "amounts": self._tables.amounts(network),
            "nodes": [network.site_nodes[site["label"]] for site in result.site_records],
            "phrase": _phrase(result, is_in_sweep),
            "isProved": result.proof.optimal and not result.is_today,
            "withCapacities": f"The {noun} itself keeps within them, and its {aim} is {value}.",
        }


def _phrase(result: Result, is_in_sweep: bool) -> str:
    """What to call the plan. It is the best only of its size, and only if that was proved."""
    if result.best:
        return "the proposal"
    if result.is_today:
        return "today's network"
    best = "the best plan" if result.proof.optimal else "the best plan found"
    return f"{best} with {size_text(result.p, result)}" if is_in_sweep else best


def _row(figure: Figure, result: Result) -> dict[str, str]:
    name = words.label(figure, result)
    phrase = "share of " * (figure.kind == "share") + name.lower()  # follows "The"
    return {"key": figure.what_if, "name": name, "kind": figure.kind, "phrase": phrase}


def _new_site(result: Result) -> dict[str, float | None]:
    """What an added site is like: as the options say, else like the plan's first new site."""
    models = [result.request.of_new_sites, *result.site_tables[0].records[:1]]
    return {
        name: next((model[key] for model in models if model[key] is not None), None)
        for name, key in (("capacity", "capacity"), ("siteCost", "site_cost"))
    }


def _units(unit: str) -> dict[str, Any]:
    small, large, threshold = SCALES[unit]
    return {"small": small, "large": large, "from": threshold, "decimals": 1 + (unit != "s")}
