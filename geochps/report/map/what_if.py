"""What the scripts of page/what_if/ are given, and when "What if" has to be left out."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from geochps.arrays import Floats
from geochps.network.scenery import BESIDE_M
from geochps.planning.judge.figures import Figure
from geochps.planning.outcome.routable import LEGS, Routable, metrics, supply_prices
from geochps.planning.result import Result
from geochps.planning.terms.question import Question
from geochps.report.map.backdrop import areas
from geochps.report.map.colours import NEW_SITES, text_colour
from geochps.report.map.packing import Packer
from geochps.report.map.plot_tables import plots_for_page
from geochps.report.map.routing_tables import MAX_ROUTED_POINTS, RoutingTables
from geochps.report.wording import plan_figures as words
from geochps.report.wording.verdicts import size_text
from geochps.text.units import SCALES, with_currency

MAX_ROUTED_SEGMENTS = 200_000
# The page keeps each figure of the trip from each site to each point and street, in four bytes.
MAX_TRIPS = 30_000_000


def obstacle(
    network: Routable, results: Sequence[Result], *, streets_are_thinned: bool
) -> str | None:
    """Why the page cannot work these plans out again, if it cannot."""
    segments = len(network.streets.tail)
    if streets_are_thinned or segments > MAX_ROUTED_SEGMENTS:
        return f"the {segments:,} street segments are too many to carry whole"
    sites = max(len(result.sites) + len(result.existing) for result in results)
    targets = segments + min(len(network.segment), MAX_ROUTED_POINTS)
    if sites * targets * network.kept_by_site > MAX_TRIPS:
        return f"a browser would be too slow with {sites:,} sites on this many streets"
    return None


class WhatIf:
    def __init__(self, network: Routable, result: Result, packer: Packer) -> None:
        self._result, self._packer, study = result, packer, result.question.study
        self._tables = RoutingTables(network, packer)
        self._shared = self._tables.for_page(
            study.candidates.node, result.question.supply.points.node
        )
        self.is_approximate = self._tables.is_gathered
        self.rows = [_row(x.figure, result) for x in result.readings if x.figure.what_if]
        # What the plan made best, and then the money.
        aims = [result.aim.figure.what_if, *["money"] * bool(result.plan.money)]
        self.aims = list(dict.fromkeys(aims))
        sites = [*result.site_records, result.request.of_new_sites]
        self.has_capacities = any(site["capacity"] is not None for site in sites)

    def for_page(self) -> dict[str, Any]:
        result, layers = self._result, self._result.question.study.inputs.layers
        excluded = np.array(layers["exclude"].geometry if "exclude" in layers else [], object)
        return {
            **self._shared,
            **plots_for_page(result.question.study, self._packer),
            "palette": [{"colour": each, "textColour": text_colour(each)} for each in NEW_SITES],
            "excluded": areas(excluded, self._packer),
            "besideMetres": BESIDE_M,
            "hasCapacities": self.has_capacities,
            "choosesClosures": bool(result.request.change.closures),
            "limitName": words.limit_name(result.request.capacity.max_trip, result),
            "rows": self.rows,
            "aims": self.aims,
            "units": _units(result),
        }

    def of_plan(self, result: Result, *, is_in_sweep: bool) -> dict[str, Any]:
        question, nodes = (
            result.question,
            dict(zip(result.plan.labels, result.plan.nodes.tolist(), strict=False)),
        )
        noun = "proposal" if result.best else "plan"
        aim = _row(result.aim.figure, result)["phrase"]
        value = words.objective_text(result.plan.objective, result)
        return {
            "amounts": self._tables.amounts(question.weights, question.loads, **_spreads(question)),
            "terms": _terms(question),
            "nodes": [nodes[site["label"]] for site in result.site_records],
            "servedToday": self._served_today(result),
            "phrase": _phrase(result, is_in_sweep),
            "isProved": result.proof.optimal and not result.is_today,
            "withCapacities": f"The {noun} itself keeps within them, and its {aim} is {value}.",
        }

    def _served_today(self, result: Result) -> dict[str, Any] | None:
        """By street, its existing site, where the firm's books settle that."""
        if result.today is result.reassigned:
            return None
        site = pd.Index(result.existing["label"]).get_indexer(result.streets["site_before"])
        return self._packer.table(site=site)


def _terms(question: Question) -> dict[str, Any]:
    request, of_use = question.request, metrics(question)
    trips = {
        use: x
        and {"measure": x.measure, "legs": LEGS[x.direction], "isToured": x == of_use["toured"]}
        for use, x in of_use.items()
    }
    supply = {use: price._asdict() for use, price in supply_prices(question).items()}
    return {
        "metrics": trips,
        "supplyPrices": supply or None,
        "tourTerms": _tour_terms(question),
        "within": question.widened(request.trips.reach),
        "maxTrip": question.widened(request.max_trip),
        "rate": question.price.rate,
        "annuity": request.money.annuity,
        "handlingSteers": question.problem.terms.handling_cost is not None,
        "loadsOnlyInReach": question.goal.needs_reach,
    }


def _tour_terms(question: Question) -> dict[str, Any] | None:
    if not (estimate := question.estimate):
        return None
    return {
        "legsPerWeight": estimate.legs_per_weight,
        "steers": question.is_toured,
        "fixed": (question.weights @ estimate.fixed_parts(question.tour_measure)).tolist(),
        "pricedFixed": float(question.weights @ estimate.fixed(question.price.measure)),
    }


def _spreads(question: Question) -> dict[str, Floats]:
    if not (estimate := question.estimate):
        return {}
    metres, seconds = estimate.spread_parts(question.tour_measure).T
    spreads = {"spreadMetres": metres, "spreadSeconds": seconds}
    if question.price.measure != question.tour_measure:
        spreads["pricedSpread"] = estimate.spread(question.price.measure)
    return spreads


def _phrase(result: Result, is_in_sweep: bool) -> str:
    """What to call the plan. It is the best only of its size, and only if that was proved."""
    if result.best:
        return "the proposal"
    if result.is_today:
        return "today's network" + " reassigned" * (result.today is not result.reassigned)
    best = "the best plan" if result.proof.optimal else "the best plan found"
    return f"{best} with {size_text(result.p, result)}" if is_in_sweep else best


def _row(figure: Figure, result: Result) -> dict[str, str]:
    name = words.label(figure, result)
    phrase = "share of " * (figure.kind == "share") + name.lower()  # follows "The"
    return {"key": figure.what_if, "name": name, "kind": figure.kind, "phrase": phrase}


def _units(result: Result) -> dict[str, Any]:
    unit = words.unit_of(result)
    small, large, threshold = SCALES[unit]
    return {
        "small": small,
        "large": large,
        "from": threshold,
        "decimals": 1 + (unit != "s"),
        "distance": SCALES[words.unit_of(result, "m")][1],
        "currency": with_currency("", result.question.currency),
    }
