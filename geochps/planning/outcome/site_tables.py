"""The figures of each site, as records for the summary and as tables for the files."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from geopandas import GeoDataFrame
from pandas import isna

from geochps.arrays import Floats, ratio
from geochps.planning.judge.assessment import Assessment
from geochps.planning.outcome.table_building import frame, with_own_columns
from geochps.planning.request import SITE_AMOUNTS, with_columns
from geochps.planning.study.sites import Sites
from geochps.planning.study.study import Study
from geochps.planning.terms.question import Question
from geochps.storage.plain_data import plain

Columns = dict[str, Any]

_DEGREE_DECIMALS = 7  # a centimetre

_PRICES = [name for name in SITE_AMOUNTS if name != "capacity"]


class SiteTable(NamedTuple):
    records: list[dict[str, Any]]
    frame: GeoDataFrame


def site_tables(plan: Assessment, today: Assessment) -> tuple[SiteTable, SiteTable]:
    """The new sites and the existing ones."""
    study, supply = plan.question.study, plan.question.supply
    sites, q = plan.sites, len(today.sites)
    limit, source = _known(plan.capacity), supply.source(sites.node)
    place = {"id": sites.ids, "label": plan.labels[:-1], **places(study, sites)}
    place["corner"] = np.array(study.street_names.corners(sites.node), dtype=object)
    place["district"] = np.array(study.street_names.districts(sites.node), dtype=object)
    travel = plan.by_site(plan.carried * plan.lines.cost)
    service = {"demand": plan.demand, "mean_cost": ratio(travel, plan.demand)}
    is_priced = (plan.size >= 0) | (plan.money is not None)
    terms = {
        "size": plan.size_names,
        "load": plan.load,
        "capacity": limit,
        # An annex's load is in that of the site that it enlarges.
        "fullness": np.where(plan.host < 0, ratio(plan.load, limit), np.nan),
        **{name: np.where(is_priced, sites.amount(name), np.nan) for name in _PRICES},
        "supply": np.append(supply.points.ids, np.array([None]))[source],
        "supply_trip": np.where(source < 0, np.nan, supply.trip(sites.node)),
    }
    if plan.driving:
        terms |= dict(
            zip(("tour_distance", "tour_time"), map(plan.by_site, plan.driving), strict=True)
        )
    if plan.days:
        terms["vehicles"] = plan.vehicles
    losses = np.concatenate([np.full(q, np.nan), _known(plan.worth.losses)])
    new = place | service | {"loss_without": losses} | terms
    labels, annex = np.append(plan.labels[:-1], np.array([None])), np.full(len(sites) + 1, -1)
    annex[plan.host] = np.arange(len(sites))
    new |= {"enlarges": labels[plan.host], "required": plan.question.required[plan.facilities]}
    existing = {
        **place,
        "demand_before": today.demand,
        **service,
        "snap_m": sites.snap_m,
        "closed": ~plan.is_open,
        "load_before": today.load,
        "fullness_before": ratio(today.load, _known(today.capacity)),
        **terms,
        "enlarged_by": labels[annex[:-1]],
        "added_capacity": np.where(annex[:-1] < 0, np.nan, _known(plan.added_capacity)),
    }
    if today.days:
        existing["vehicles_before"] = today.vehicles
    del new["closing_cost"], existing["opening_cost"], existing["size"]
    # A proposal's own columns are not among those of the candidates.
    chosen = plan.facilities[q:] - q
    is_proposal = len(study.proposed) and (chosen < len(study.proposed)).all()
    listed = (study.proposed if is_proposal else study.candidates).take(chosen)
    return (
        _table({key: x[q:] for key, x in new.items()}, listed, plan.question),
        _table({key: x[:q] for key, x in existing.items()}, study.existing, plan.question),
    )


def _known(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)


def places(study: Study, sites: Sites) -> Columns:
    lonlat = study.projection.to_lonlat(study.streets.node_xy[sites.node]).round(_DEGREE_DECIMALS)
    return {
        "name": sites.names,
        "street": np.array(study.street_names.at(sites.node), dtype=object),
        "lon": lonlat[:, 0],
        "lat": lonlat[:, 1],
    }


def _table(columns: Columns, sites: Sites, question: Question) -> SiteTable:
    """The records have every figure. The frame has those of the options in use, and none that is
    empty and would rename a column of the user's."""
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    records = plain([dict(zip(columns, row, strict=True)) for row in rows])
    own = {str(name).lower() for name in sites.columns}
    in_use = _optional_columns(question)
    shown = {
        key: values
        for key, values in columns.items()
        if key not in in_use or (in_use[key] and not (key in own and isna(values).all()))
    }
    points = shapely.points(columns["lon"], columns["lat"])
    return SiteTable(records, frame(with_own_columns(shown, sites.columns), points))


def _optional_columns(question: Question) -> dict[str, bool]:
    request, may_enlarge = question.request, bool((question.host >= 0).any())
    limits, money = request.capacity, request.money
    is_limited = limits.has_capacities
    return {
        **dict.fromkeys(["corner", "district"], False),  # users have columns of these names
        **dict.fromkeys(["load", "load_before"], is_limited or limits.load is not None),
        **dict.fromkeys(["capacity", "fullness", "fullness_before"], is_limited),
        **{name: question.has_any(*with_columns(name)) for name in _PRICES},
        "site_cost": request.has_any("site_cost_column", "sizes")
        or (request.has_prices and request.has_terms),
        **dict.fromkeys(["supply", "supply_trip"], money.supply is not None),
        "size": request.has_any("sizes"),
        **dict.fromkeys(["enlarges", "enlarged_by", "added_capacity"], may_enlarge),
        "required": bool(request.change.required),
        "closed": request.change.closures > 0,
    }
