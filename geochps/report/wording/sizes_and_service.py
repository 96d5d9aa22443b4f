"""The sizes that new sites take, the sites that are enlarged or required, and the service level."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from geochps.report.wording.figure_text import list_text, share_text
from geochps.report.wording.plan_figures import (
    objective_name,
    objective_text,
    reach_text,
    unit_of,
    value_text,
)
from geochps.text.amounts import UNIT_OF_COST
from geochps.text.units import cost_text, floor_percent

if TYPE_CHECKING:
    from geochps.planning.result import Result

_MOST_NAMED = 4


def sizes_and_service(result: Result) -> list[str]:
    """The sentences that apply."""
    parts = _enlarged_text, _required_text, _sizes_text, _service_text, _promise_cost_text
    return [sentence for part in parts if (sentence := part(result))]


def on_service(result: Result) -> list[str]:
    return list(filter(None, [_service_text(result), _promise_cost_text(result)]))


def cannot_cope(result: Result) -> str:
    """Why today's sites are no allowed plan, with no full stop."""
    shortfall = result.reassigned.shortfall
    if shortfall and shortfall.term == "service":
        return f"Today's sites cannot serve {promise_name(result)}"
    is_for_headroom = shortfall and shortfall.term == "max_fill"
    fill = f" at up to {fill_name(result)} full" if is_for_headroom else ""
    return f"Today's sites cannot serve all the demand{fill}"


def promise_name(result: Result) -> str:
    return f"{100 * (result.request.service or 0):g}% of the demand within {reach_text(result)}"


def fill_name(result: Result) -> str:
    return f"{100 * result.request.max_fill:g}%"


def _beside(share: float, promised: float) -> str:
    """As the tables round it, unless that would put it on the other side of the promise."""
    is_fair = (round(share, 3) >= promised) == (share >= promised) and round(share, 3) < 1
    return f"{share:.1%}" if is_fair else floor_percent(share)


def _called(site: Mapping[str, Any]) -> str:
    name = site["name"] or site["corner"] or site["street"]
    return f"{site['label']} ({name})" if name not in ("", site["label"]) else site["label"]


def _enlarged_text(result: Result) -> str:
    sites, said = {site["label"]: site for site in result.site_records}, []
    for annex in (site for site in sites.values() if site.get("enlarges")):
        host = sites[annex["enlarges"]]
        text = f"Site {_called(annex)} enlarges {_called(host)}"
        if host["capacity"] is not None:
            capacities = host["capacity"] - host["added_capacity"], host["capacity"]
            was, now = (value_text(each, "load", result) for each in capacities)
            text += f", from a capacity of {was} to {now}"
        said.append(f"{text}.")
    if len(said) > _MOST_NAMED:
        hosts = [site["label"] for site in sites.values() if site.get("enlarged_by")]
        return f"Sites {list_text(hosts)} are enlarged."
    return " ".join(said)


def _required_text(result: Result) -> str:
    if not (sites := [site for site in result.site_records if site.get("required")]):
        return ""
    subject = f"Site{'s' * (len(sites) > 1)} {list_text([*map(_called, sites)])}"
    text = f"{subject} {'were' if len(sites) > 1 else 'was'} required."
    if idle := [x["label"] for x in sites if not (x["demand"] or x["load"] or x["enlarges"])]:
        text += f" No demand goes to site{'s' * (len(idle) > 1)} {list_text(idle)}."
    return text


def _sizes_text(result: Result) -> str:
    plan, sizes = result.plan, result.question.sizes
    if not (sizes and (counts := Counter(plan.size[plan.size >= 0].tolist()))):
        return ""
    room = sizes.amount("capacity")
    taken = [
        f"{counts[size]:,} \N{MULTIPLICATION SIGN} {sizes.names[size]}"
        for size in sorted(counts, key=lambda size: -room[size])
    ]
    text = f"Sizes of the new sites: {list_text(taken)}."
    if not (result.question.goal.priced or result.best):
        text += " Trips chose the places, and each has the cheapest size that holds its load."
    return text


def _service_text(result: Result) -> str:
    plan, question, trips = result.plan, result.question, result.request.trips
    if not (promised := result.request.service):
        return ""
    before = result.today.share_within if result.has_before and not result.is_today else None
    today = "" if before is None else f", against {_beside(before, promised)} today"
    if today and result.today.ignores_limits and (shortfall := result.reassigned.shortfall):
        today += " with the limits ignored" * (shortfall.term != "service")
    # The solver's rounding may leave it a hair under.
    reached = _beside(max(plan.share_within or 0.0, promised), promised)
    text = f"The promise of {promise_name(result)} is kept, with {reached}{today}."
    if not (is_outside := plan.is_outside & (plan.carried > 0)).any():
        return text
    weights = plan.by_site(plan.carried * is_outside)
    unit = unit_of(result, UNIT_OF_COST[trips.kind_of(trips.within)])
    longest = cost_text(plan.trips(question.of_reach)[is_outside].max(), unit)
    share = weights.max() / weights.sum()
    part = "all" if share == 1 else share_text(share)
    return (
        f"{text} Outside it is a demand of {value_text(weights.sum(), 'weight', result)}, in "
        f"{question.demand.rows_of(plan.lines.point[is_outside])}, up to {longest} away. "
        f"Site {plan.labels[weights.argmax()]} serves {part} of that."
    )


def _promise_cost_text(result: Result) -> str:
    """It says only what the bounds support."""
    if not (cost := result.promise):
        return ""
    whom = " the best plan" if result.best else ""
    if cost.cost_most is not None and cost.cost_most <= 1e-9 * cost.objective_without:
        return f"The promise costs{whom} nothing: without it, no plan does better."
    least, most = (objective_text(x, result) for x in (cost.cost_least, cost.cost_most))
    if cost.cost_most is None or cost.cost_most >= (result.best or result).plan.objective:
        amount = f"at least {least}" if cost.cost_least else ""
    elif least == most:
        amount = f"{most} ({share_text(cost.cost / (cost.objective_without or cost.cost or 1))})"
    else:
        amount = f"between {least} and {most}" if cost.cost_least else f"at most {most}"
    name = objective_name(result).lower()
    if not amount:
        said = "What the promise costs is not proved."
    else:
        said = f"The promise adds {amount} to the {name}{' of' * bool(whom)}{whom}."
    if cost.cost <= 1e-9 * cost.objective_without:
        return f"{said} No better plan was found without it."
    share = _beside(cost.share_without or 0.0, result.request.service or 1.0)
    found = "" if cost.cost_proved else " found"
    return (
        f"{said} Without it, the best plan{found} has a {name} of "
        f"{objective_text(cost.objective_without, result)}, and "
        f"{share} within {reach_text(result)}."
    )
