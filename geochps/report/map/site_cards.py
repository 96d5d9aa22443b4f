"""What the page says of each site and supply point. It is never one of the user's other columns."""

from typing import Any

from pandas import DataFrame

from geochps.planning.request import SITE_AMOUNTS
from geochps.planning.result import Result
from geochps.report.map.packing import Packer
from geochps.report.wording import plan_figures as words
from geochps.report.wording.figure_text import count_text, fullness_text
from geochps.text.units import amount_text

Record = dict[str, Any]

# The page's names for what a site has of its own.
SITE_TERMS = {name: name.replace("_cost", "Cost") for name in SITE_AMOUNTS}


def site_cards(result: Result, packer: Packer) -> list[dict[str, Any]]:
    """The new sites, and then the existing ones."""
    return [
        {
            **site_place(site, packer),
            "label": site["label"],
            "isNew": "closed" not in site,
            "name": site["name"] or site["street"],
            "isRequired": site.get("required", False),
            "isClosed": site.get("closed", False),
            "full": _fullness(site),
            "facts": {name: text for name, text in _facts(site, result).items() if text},
        }
        for site in result.site_records
    ]


def site_place(site: Record, packer: Packer) -> dict[str, Any]:
    return {
        "title": site["name"] or site["corner"] or "Unnamed street",
        "at": packer.place(site),
        **{key: site[name] for name, key in SITE_TERMS.items() if site.get(name)},
        # An annex brings its own.
        "capacity": site["capacity"] and site["capacity"] - (site.get("added_capacity") or 0),
        "size": site.get("size"),
        "enlarges": site.get("enlarges"),
    }


def supply_cards(result: Result, packer: Packer) -> list[dict[str, Any]]:
    return [
        {
            "title": point["name"] or f"Supply point {point['id']}",
            "at": packer.place(point),
            "facts": {"Supplies": amount_text(point["flow"])},
        }
        for point in result.supply[["id", "name", "lon", "lat", "flow"]].to_dict("records")
    ]


def tour_texts(tours: DataFrame, result: Result) -> list[str]:
    return [
        f"{count_text(stops, 'stop')}, {words.value_text(metres, 'distance', result)}, "
        f"{words.value_text(seconds, 'hours', result)}"
        for stops, metres, seconds in zip(
            tours["stops"], tours["distance_m"], tours["time_s"], strict=True
        )
    ]


def _fullness(site: Record) -> str | None:
    is_known = site["fullness"] is not None and not site.get("closed")
    return fullness_text(site["fullness"]) if is_known else None


def _facts(site: Record, result: Result) -> dict[str, str | None]:
    def cell(key: str, kind: str = "weight") -> str | None:
        return None if site.get(key) is None else words.value_text(site[key], kind, result)

    def price(key: str) -> str | None:
        return cell(key, "money") if site.get(key) else None

    facts = {
        "Street": site["corner"] if site["name"] else None,
        "District": site["district"],
        "Id": site["id"],
        "Position": f"{site['lat']:.5f}, {site['lon']:.5f}",
        "Size": site.get("size"),
        "Site cost": cell("site_cost", "money"),
        "Opening cost": price("opening_cost"),
        "Demand before": cell("demand_before"),
    }
    if site.get("closed"):
        return facts | {"In this plan": "Closed", "Closing cost": price("closing_cost")}
    if host := site.get("enlarges"):
        return facts | {"Enlarges": f"Site {host}", "Adds room for": cell("capacity")}
    if annex := site.get("enlarged_by"):
        facts["Enlarged by"] = ", ".join(filter(None, [f"Site {annex}", cell("added_capacity")]))
    facts |= {"Demand": cell("demand"), "Mean trip": cell("mean_cost", "trip")}
    facts["Supply trip"] = cell("supply_trip", "trip")
    facts["Vehicle distance"] = cell("tour_distance", "distance")
    facts["Vehicle time"] = cell("tour_time", "hours")
    facts["Vehicles"] = cell("vehicles")
    if each := price("handling_cost"):
        total = words.value_text(site["handling_cost"] * site["load"], "money", result)
        facts["Handling"] = f"{total}, at {each} a unit"
    if full := _fullness(site):
        facts["Load"] = f"{cell('load')} of {cell('capacity')} ({full})"
    if site.get("loss_without") is not None:
        loss = words.objective_text(site["loss_without"], result)
        is_share = result.aim.figure.kind == "share"
        change = f"falls by {loss.rstrip('%')} points" if is_share else f"rises by {loss}"
        facts["Without it"] = f"{words.objective_name(result)} {change}"
    return facts
