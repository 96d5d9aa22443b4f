"""What the scripts of page/what_if/ are given, and when "What if" has to be left out."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from geochps.arrays import Floats
from geochps.network.scenery import BESIDE_M
from geochps.planning.judge.figures import Figure
from geochps.planning.outcome.routable import LEGS, Routable, is_shared, metrics, supply_prices
from geochps.planning.result import Result
from geochps.planning.terms.question import Question
from geochps.report.map.colours import NEW_SITES, text_colour
from geochps.report.map.packing import Packer
from geochps.report.map.plot_tables import new_site_terms
from geochps.report.map.routing_tables import MAX_ROUTED_POINTS, RoutingTables
from geochps.report.wording import plan_figures as words
from geochps.report.wording.money_and_tours import caveats
from geochps.report.wording.verdicts import size_text
from geochps.text.units import SCALES, with_currency

MAX_ROUTED_SEGMENTS = 200_000
# The page keeps each figure of the trip from each site to each point and street, in four bytes.
MAX_TRIPS = 30_000_000
MAX_SHARING_SITES = 150  # the transport problem takes time with the cube of their number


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
    if sites > MAX_SHARING_SITES and any(is_shared(result.question) for result in results):
        return f"a browser would be too slow to share the demand among {sites:,} sites"
    return None


class WhatIf:
    def __init__(self, network: Routable, result: Result, packer: Packer) -> None:
        self._packer, self._tables = packer, RoutingTables(network, packer)
        self._shared = self._tables.for_page(result.question.supply.points.node)
        self.is_approximate = self._tables.is_gathered

    def for_page(self) -> dict[str, Any]:
        palette = [{"colour": each, "textColour": text_colour(each)} for each in NEW_SITES]
        return {**self._shared, "palette": palette, "besideMetres": BESIDE_M}

    def of_plan(self, result: Result, among: str) -> dict[str, Any]:
        """`among` is "sizes" in a sweep, "options" among other plans, and else empty."""
        question, request = result.question, result.request
        nodes = dict(zip(result.plan.labels, result.plan.nodes.tolist(), strict=False))
        today = pd.Index(result.existing["label"]).get_indexer(result.streets["site_before"])
        # What the plan made best, and then the money.
        aims = [result.aim.figure.what_if, *["money"] * bool(result.plan.money)]
        phrase, names = _references(result, among)
        return {
            "amounts": self._tables.amounts(question.weights, question.loads, **_spreads(question)),
            "terms": _terms(question),
            "nodes": [nodes[site["label"]] for site in result.site_records],
            "servedToday": self._packer.table(site=today),
            **new_site_terms(question.study),
            "phrase": phrase,
            "referenceNames": names,
            "isProved": result.proof.optimal and not result.is_today,
            "basis": " ".join(_basis(result)),
            "hasCapacities": request.capacity.has_capacities,
            "choosesClosures": bool(request.change.closures),
            "limitName": words.limit_name(request.capacity.max_trip, result),
            "reachName": words.reach_text(result),
            "roomName": _room_name(result),
            "rows": [_row(x.figure, result) for x in result.readings if x.figure.what_if],
            "aims": list(dict.fromkeys(aims)),
            "units": _units(result),
        }


def _basis(result: Result) -> Iterator[str]:
    limits = result.request.capacity
    if (limits.has_capacities or limits.service) and not limits.split:
        noun, aim = "proposal" if result.best else "plan", _row(result.aim.figure, result)["phrase"]
        value = words.objective_text(result.plan.objective, result)
        whole = "customer" if limits.customer_column else "point"
        yield (
            f"Every column here lets sites share a {whole}. "
            f"The {noun} itself keeps each whole, and its {aim} is {value}."
        )
    if result.today is not result.reassigned:
        yield (
            "Every column here sends the demand to the site that suits it best. "
            'On the map, "before" is today as it stands.'
        )
    yield from caveats(result)
    if result.plan.money or result.question.estimate:
        yield "Totals are rounded to five figures."


def _room_name(result: Result) -> str:
    """Follows "finds no room"."""
    limits, name = result.request.capacity, ""
    if limits.max_trip is not None:
        name += f" within {words.limit_name(limits.max_trip, result)}"
    if limits.max_fill not in (None, 1):
        name += f" in sites at most {100 * float(limits.max_fill or 1):g}% full"
    return name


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
        "maxFill": request.capacity.max_fill or 1.0,
        "service": request.capacity.service,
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


def _references(result: Result, among: str) -> tuple[str, list[str]]:
    """What to call the plan in a sentence, and the columns that a trial stands beside.

    It is the best only of its size, and only if that was proved.
    """
    if result.best:
        return "the proposal", ["Best plan", "Proposal"]
    if result.is_today:
        if result.today is result.reassigned:
            return "today's network", ["Today"]
        return "today's network reassigned", ["Reassigned"]
    best = "the best plan" if result.proof.optimal else "the best plan found"
    if among == "sizes":
        return f"{best} with {size_text(result.p, result)}", ["Best plan"]
    return ("this option", ["This option"]) if among else (best, ["Best plan"])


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
