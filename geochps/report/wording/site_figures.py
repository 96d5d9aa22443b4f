"""The columns of the tables of sites. Each is by site, the new ones first."""

from __future__ import annotations

from typing import TYPE_CHECKING

from geochps.report.wording.figure_text import rounded_parts
from geochps.report.wording.plan_figures import column_of, objective_column, unit_of
from geochps.text.units import MISSING, cost_text

if TYPE_CHECKING:
    from geochps.planning.result import Result


def demand_texts(result: Result, key: str = "demand") -> list[str]:
    """They add up to the whole, as it is shown."""
    amounts = [site.get(key) for site in result.site_records]
    column = column_of([sum(filter(None, amounts))], "weight", result)
    rounded = rounded_parts([[(amount or 0.0) / column.step] for amount in amounts])
    return [
        MISSING if amount is None else column.text(steps * column.step)
        for amount, (steps,) in zip(amounts, rounded, strict=True)
    ]


def trip_texts(result: Result, key: str = "mean_cost") -> list[str]:
    trips = [site[key] for site in result.site_records]
    return list(map(column_of(trips, "trip", result).text, trips))


def opening_texts(result: Result) -> list[tuple[str, str, str]]:
    """For each new site: the objective once it opens, its gain, and the loss without it."""
    losses = [site["loss_without"] for site in result.site_tables[0].records]
    steps = [(x.objective, x.gain) for x in result.opening_order] or [(None, None)] * len(losses)
    texts = objective_column([(result, *step) for step in steps], losses)
    return list(zip(*texts, strict=True))


def site_deeds(result: Result) -> list[str]:
    """What is to be done at each site, or "" if it stays as it is."""
    deeds = dict.fromkeys(result.changes.opened, "Proposed" if result.best else "New")
    deeds |= dict.fromkeys(result.changes.closed, "Closes")
    for old, new, distance_m in result.changes.moved:
        away = cost_text(distance_m, unit_of(result, "m"))
        deeds |= {old: f"Moves to {new}", new: f"Replaces {old}, {away} away"}
    said = []
    for site in result.site_records:
        deed = deeds.get(site["label"], "")
        if host := site.get("enlarges"):
            room = column_of([site["capacity"]], "load", result).text(site["capacity"])
            deed = f"Enlarges {host}" + f" by {room}" * (site["capacity"] is not None)
        elif site.get("enlarged_by"):
            deed = "Enlarged"
        size = site.get("size") and f"size {site['size']}"
        said.append(", ".join(filter(None, [deed, size, site.get("required") and "required"])))
    return said
