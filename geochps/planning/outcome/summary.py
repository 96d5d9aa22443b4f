"""A plan as summary.json has it."""

from collections.abc import Sequence
from functools import reduce
from statistics import fmean
from typing import TYPE_CHECKING, Any

import numpy as np

from geochps.planning.cheapest import Cheapest
from geochps.planning.judge.figures import read_figures
from geochps.planning.judge.promise import PromiseCost
from geochps.planning.option_groups.money_options import USUAL_YEARS
from geochps.planning.outcome.site_tables import places
from geochps.storage.format_version import FORMAT_VERSION
from geochps.storage.plain_data import plain
from geochps.text.amounts import UNIT_OF_COST

if TYPE_CHECKING:
    from geochps.planning.result import Result


def plan_summary(result: "Result") -> dict[str, Any]:
    request, changes, (sites, existing) = result.request, result.changes, result.site_tables
    trips, vehicle = request.trips, request.trips.vehicle
    limit = request.capacity.max_trip
    summary: dict[str, Any] = {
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
        "within_unit": trips.within and UNIT_OF_COST[trips.kind_of(trips.within)],
        **_figures(result),
        "before_ignores_limits": result.today.ignores_limits if result.has_before else None,
        "max_trip": request.max_trip,
        "max_trip_unit": limit and UNIT_OF_COST[trips.kind_of(limit)],
        "max_fill": request.capacity.max_fill,
        "service": _service(result) if request.service else None,
        "supply_rate": request.money.rate,
        "new_site": request.of_new_sites,
        "changes": changes._asdict()
        | {"moved": [{"from": a, "to": b, "distance_m": m} for a, b, m in changes.moved]},
        "assumed_speed_share": result.question.study.streets.assumed_speed_share,
        "traffic": trips.traffic if request.has_times and vehicle.is_motor else None,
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
    question, money = result.question, request.money
    if result.plan.money:
        is_plain = not question.estimate and question.price.measure == question.shown.measure
        summary["money"] |= {
            "unit_cost": question.price.rate if is_plain else None,
            "per_metre": question.price.per_metre,
            "per_second": question.price.per_second,
            "years": money.years or USUAL_YEARS,
            "discount": money.discount or 0.0,
            "currency": question.currency or None,
        }
    if estimate := question.estimate:
        stops = question.weights.sum() / estimate.tours.weight_per_stop
        summary["tours"] |= {"stops": stops, "stops_per_tour": estimate.stops_per_tour}
        summary["tours"].setdefault("routed", None)
    if result.cheapest:
        summary["cheapest"] = cheapest_summary([result.cheapest])
    if check := result.routed_check:
        summary["tours"]["routed"] |= check._asdict()
    if result.reassigned is not result.today:
        summary["reassigned"] = _reassigned(result)
    if best := result.best:
        summary["evaluation"] = {
            "best_objective": best.plan.objective,
            "shortfall": result.short_of_best,
            "best_sites": best.site_tables[0].records,
            "best_closed": best.plan.closed,
            "best_stopped": best.proof.stopped,
        }
    return plain(summary)


def _service(result: "Result") -> dict[str, Any]:
    plan, today, cost = result.plan, result.today, result.promise
    return {
        "share": result.request.service,
        "reached": plan.share_within,
        "reached_before": today.share_within if result.has_before else None,
        "outside_weight": plan.carried[plan.is_outside].sum() + plan.unassigned.sum(),
        **(cost._asdict() if cost else dict.fromkeys(PromiseCost._fields)),
    }


def _figures(result: "Result") -> dict[str, Any]:
    homes = {key.rpartition(".")[0] for key, x in result.figures.items() if x.after is not None}
    figures: dict[str, Any] = {}
    for figure, before, after in result.figures.values():
        *path, key = figure.key.split(".")
        if ".".join(path) in homes:
            home = reduce(lambda outer, name: outer.setdefault(name, {}), path, figures)
            home |= {key: after, f"{key}_before": before} if figure.of else {key: after}
    return figures


def cheapest_summary(cheapest: Sequence[Cheapest]) -> dict[str, Any] | None:
    """The cost is the mean over the weight columns, and the sites are those of the first."""
    if not cheapest:
        return None
    plan = cheapest[0].plan
    place = {
        "id": plan.sites.ids,
        "size": plan.size_names,
        **places(plan.question.study, plan.sites),
    }
    return {
        "total_cost": fmean(each.plan.objective for each in cheapest),
        "optimal": all(each.proof.optimal for each in cheapest),
        "sites": [
            {key: x[site] for key, x in place.items()} for site in np.flatnonzero(plan.is_new)
        ],
        "closed": plan.closed,
    }


def _reassigned(result: "Result") -> dict[str, Any] | None:
    """Today's sites, with the demand shared out among them as is best."""
    best, today = result.reassigned, result.today
    if best.ignores_limits:
        return None
    return {
        "objective": best.objective,
        "gain": result.gain(today.objective, best.objective),
        "mean_cost": read_figures(today, best)["mean_cost"].after,
        "total_cost": best.money and best.money.total,
        "saving": best.money and today.money and today.money.total - best.money.total,
        **{
            f"{key}_beyond": result.figures_of_sites[f"money.{key}"].after
            for key in ("payback_years", "npv")
        },
    }
