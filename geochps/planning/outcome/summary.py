"""A plan as summary.json has it."""

from typing import TYPE_CHECKING, Any

from geochps.storage.format_version import FORMAT_VERSION
from geochps.storage.plain_data import plain

if TYPE_CHECKING:
    from geochps.planning.result import Result


def plan_summary(result: "Result") -> dict[str, Any]:
    request, changes, (sites, existing) = result.request, result.changes, result.site_tables
    trips, vehicle = request.trips, request.trips.vehicle
    summary = {
        "format_version": FORMAT_VERSION,
        "title": request.showing.title,
        "p": result.p,
        "seed": result.seed,
        "weight": result.question.column or None,
        "objective": result.plan.objective,
        "objective_before": result.objective_before,
        **result.proof._asdict(),
        "unit": trips.unit,
        "within": trips.reach,
        **_figures(result),
        "before_ignores_limits": result.today.ignores_limits if result.has_before else None,
        "max_trip": request.max_trip,
        "supply_rate": request.money.rate,
        "new_site": request.of_new_sites,
        "changes": changes._asdict()
        | {"moved": [{"from": a, "to": b, "distance_m": m} for a, b, m in changes.moved]},
        "assumed_speed_share": result.question.study.streets.assumed_speed_share,
        "traffic": trips.traffic if trips.cost == "time" and vehicle.is_motor else None,
        "truck": dict(list(vehicle._asdict().items())[1:]) if vehicle.is_lorry else None,
        "ferry_weight": result.ferry_weight,
        "land": result.land and result.land._asdict(),
        "sites": sites.records,
        "existing": existing.records,
        "opening_order": [step._asdict() for step in result.opening_order],
        "notes": result.notes,
        "warnings": result.warnings,
        "settings": result.settings,
        "seconds": result.seconds,
    }
    if result.plan.money:
        summary["money"]["unit_cost"] = request.money.trip_price(trips.cost)
    if best := result.best:
        summary["evaluation"] = {
            "best_objective": best.plan.objective,
            "shortfall": result.short_of_best,
            "best_sites": best.site_tables[0].records,
            "best_closed": best.plan.closed,
            "best_stopped": best.proof.stopped,
        }
    return plain(summary)


def _figures(result: "Result") -> dict[str, Any]:
    objects: dict[str, dict[str, Any]] = {}
    for figure, before, after in result.figures.values():
        name, _, key = figure.key.rpartition(".")
        objects.setdefault(name, {})[key] = after
        if figure.of:
            objects[name][f"{key}_before"] = before
    top = objects.pop("")
    return top | {name: x for name, x in objects.items() if set(x.values()) != {None}}
