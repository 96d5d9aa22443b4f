"""The business case: what opens, closes or moves, and what that does to the demand."""

from __future__ import annotations

from typing import TYPE_CHECKING

from geochps.report.wording.figure_text import list_text, share_text
from geochps.report.wording.money_and_tours import investment_text, routed_text
from geochps.report.wording.plan_figures import (
    limit_name,
    objective_name,
    objective_text,
    unit_of,
    value_text,
)
from geochps.report.wording.sizes_and_service import fill_name, on_service, sizes_and_service
from geochps.text.units import amount_text, cost_text

if TYPE_CHECKING:
    from geochps.planning.result import Result

_MOST_MOVES = 8
_DIVERTED = ("weight", "share", "mean_extra", "worst_extra")


def business_case(result: Result) -> list[str]:
    """The sentences that apply. A plain study has none."""
    of_change = _changes_text, _reassigning_text, investment_text, routed_text
    of_service = _limits_text, _diverted_text, _unassigned_text
    first, last = ([part(result) for part in parts] for parts in (of_change, of_service))
    return list(filter(None, [*first, *sizes_and_service(result), *last]))


def beside_the_sites(result: Result) -> list[str]:
    """For the page, whose tables say what changes and what that is worth."""
    parts = _reassigning_text, _limits_text, _unassigned_text
    return list(filter(None, [*on_service(result), *(part(result) for part in parts)]))


def beside_the_trips(result: Result) -> list[str]:
    return list(filter(None, [_gaining_text(result), _diverted_text(result)]))


def _changes_text(result: Result) -> str:
    """Names the sites, where any closes or moves."""
    opened, closed, moved = result.changes
    if not (closed or moved):
        return ""
    names = {}
    for site in result.site_records:
        name = site["name"] or site["corner"] or site["street"]
        names[site["label"]] = (
            f"{site['label']} ({name})" if name not in ("", site["label"]) else site["label"]
        )
    sentences = [
        f"Move {names[old]} to site {names[new]}, "
        f"{cost_text(distance_m, unit_of(result, 'm'))} away as the crow flies."
        for old, new, distance_m in moved[:_MOST_MOVES]
    ]
    if len(moved) > _MOST_MOVES:
        sentences.append(f"Move {len(moved) - _MOST_MOVES:,} more.")
    for verb, labels in (("Close", closed), ("Open", opened)):
        if called := [names[label] for label in labels]:
            sentences.append(f"{verb} site{'s' * (len(called) > 1)} {list_text(called)}.")
    return " ".join(sentences)


def _reassigning_text(result: Result) -> str:
    """What is gained with no change of sites, where the books say who serves whom today."""
    best, today, plan = result.reassigned, result.today, result.plan
    if best is today or best.ignores_limits or not plan.changes_sites:
        return ""
    steps = [
        (objective_name(result), [objective_text(x.objective, result) for x in (today, best, plan)])
    ]
    if plan.money and not result.question.goal.priced:
        totals = [
            value_text(x.money and x.money.total, "money", result) for x in (today, best, plan)
        ]
        steps.append(("Total cost", totals))
    if all(was == then for _, (was, then, _) in steps):
        return "Reassigning alone would gain nothing."
    alone = list_text(
        [f"the {name.lower()} from {was} to {then}" for name, (was, then, _) in steps]
    )
    further = list_text([now for _, (_, _, now) in steps])
    return f"Reassigning alone takes {alone}. The change of sites takes that to {further}."


def _limits_text(result: Result) -> str:
    capacity, kept = result.request.capacity, []
    if capacity.max_trip is not None:
        kept.append(f"no trip is longer than {limit_name(capacity.max_trip, result)}")
    if capacity.has_capacities:
        room = "its capacity" if result.request.max_fill == 1 else f"{fill_name(result)} full"
        kept.append(f"no site is over {room}")
    if capacity.customer_column is not None:
        kept.append("each customer has one site")
    return f"The limits are kept: {list_text(kept)}." if kept and result.plan.keeps_limits else ""


def _diverted_text(result: Result) -> str:
    readings = (result.figures[f"diverted_{key}"] for key in _DIVERTED)
    weight, share, mean, worst = (value_text(x.after, x.figure.kind, result) for x in readings)
    if not result.figures["diverted_weight"].after:
        return ""
    return (
        f"{share} of the demand ({weight}) is sent past its nearest site: "
        f"{mean} farther on average, and {worst} at most."
    )


def _unassigned_text(result: Result) -> str:
    if not (weight := result.plan.unassigned.sum()):
        return ""
    return (
        f"{share_text(weight / result.question.weights.sum())} of the demand "
        f"({amount_text(weight)}) is out of reach or finds no room. "
        "The trips are those of the rest."
    )


def _gaining_text(result: Result) -> str:
    if not (share := result.figures["share_gaining"].after):
        return ""
    than = "than before" if result.today.ignores_limits else "than today"
    return f"{share_text(share)} of demand gets a shorter trip {than}."


def site_statuses(result: Result) -> dict[str, str]:
    """What happens to each site, by its label."""
    opened, closed, moved = result.changes
    statuses = dict.fromkeys(result.plan.labels, "stays")
    statuses |= dict.fromkeys(opened, "opens") | dict.fromkeys(closed, "closes")
    for old, new, _ in moved:
        statuses |= {old: f"moves to {new}", new: f"replaces {old}"}
    for annex, host in zip(result.plan.labels, result.plan.host, strict=False):
        if host >= 0:
            old = result.plan.labels[host]
            statuses |= {annex: f"enlarges {old}", old: f"enlarged by {annex}"}
    return statuses
