"""Who serves the demand, by row of the user's file and by point on the streets."""

from typing import Any, NamedTuple

import numpy as np
from geopandas import GeoDataFrame
from pandas import DataFrame

from geochps.arrays import Floats, Ints, least_of_each, ratio
from geochps.planning.judge.assessment import Assessment
from geochps.planning.outcome.table_building import frame, with_own_columns
from geochps.planning.study.demand import Demand
from geochps.planning.study.routing import Assignment
from geochps.planning.terms.question import Question
from geochps.solver import Allocation


class _Shares(NamedTuple):
    """An allocation of groups of points: a line for each group and site, in that order."""

    group: Ints
    site: Ints
    share: Floats
    cost: Floats  # the mean trip of that share

    @classmethod
    def of(cls, lines: Allocation, group: Ints, share: Floats) -> "_Shares":
        """`group` is each point's, and `share` the point's part of it."""
        group, share = group[lines.point], share[lines.point] * lines.share
        pairs = group.astype(np.int64) * (lines.facility.max(initial=0) + 1) + lines.facility
        _, first, pair = np.unique(pairs, return_index=True, return_inverse=True)
        total = np.bincount(pair, share).astype(float)
        cost = ratio(np.bincount(pair, share * lines.cost), total)
        return cls(group[first], lines.facility[first], total, cost)

    def main_sites(self, count: int) -> Assignment:
        """The site that serves most of each group, and the mean trip of the group's served part."""
        main = least_of_each(self.group, -self.share)
        site = np.full(count, -1)
        site[self.group[main]] = self.site[main]
        travel = np.bincount(self.group, self.share * self.cost, count)
        return Assignment(site, ratio(travel, np.bincount(self.group, self.share, count)))


def _by_row(demand: Demand, lines: Allocation) -> _Shares:
    return _Shares.of(lines, demand.points.row[demand.served], demand.points.share[demand.served])


def row_table(plan: Assessment, today: Assessment) -> GeoDataFrame:
    """Each row, with its own shape, and the site that serves most of it."""
    demand, layer = plan.question.demand, plan.question.demand.layer
    after, before = (
        _by_row(demand, lines).main_sites(len(layer.ids)) for lines in (plan.lines, today.lines)
    )
    snap_m = np.full(len(layer.ids), np.nan)
    np.fmax.at(snap_m, demand.points.row, demand.snap_m)
    ours = {
        "id": layer.ids,
        "weight": layer.weights[plan.question.column],
        "unserved_weight": demand.unserved_weights(plan.question.column),
        "site": plan.labels[after.site],
        "site_before": plan.labels[before.site],
        "cost": after.cost,
        "cost_before": before.cost,
        "snap_m": np.where(np.isfinite(snap_m), snap_m, np.nan),
    }
    if plan.question.request.service:
        on_streets = ours["weight"] - ours["unserved_weight"]
        row = demand.served_rows[plan.lines.point]
        within = np.bincount(row, plan.carried * ~plan.is_outside, len(layer.ids))
        ours["outside_weight"] = np.where(
            within < on_streets * (1 - 1e-9), on_streets - within, 0.0
        )
    return frame(with_own_columns(ours, layer.columns), layer.geometry.to_numpy())


def share_table(plan: Assessment) -> DataFrame:
    demand = plan.question.demand
    row, site, share, cost = _by_row(demand, plan.lines)
    columns = {"id": demand.layer.ids[row], "site": plan.labels[site]}
    # The shares of a zone's points add up to 1 only to within rounding.
    columns |= {"share": np.where(share > 1 - 1e-12, 1.0, share), "cost": cost}
    if plan.question.request.service:
        outside = _by_row(demand, plan.lines._replace(cost=plan.is_outside.astype(float))).cost
        columns["outside_share"] = columns["share"] * outside
    return DataFrame(columns)


def share_details(plan: Assessment, rows: DataFrame) -> DataFrame:
    """Beside each line of `share_table`: whose it is, how much, and how `rows` are served today."""
    question, layer = plan.question, plan.question.demand.layer
    row, _, share, _ = _by_row(question.demand, plan.lines)
    share = np.where(share > 1 - 1e-12, 1.0, share)
    weight = layer.weights[question.column][row] * share
    details: dict[str, Any] = {"name": layer.names[row]}
    if "customer_column" in layer.labels:
        details["customer"] = layer.labels["customer_column"][row]
    details["load"] = weight
    if "load" in layer.quantities:
        details |= {"load": layer.quantities["load"][row] * share, "weight": weight}
    return DataFrame(details | {x: rows[x].to_numpy()[row] for x in ("site_before", "cost_before")})


def unserved_table(question: Question) -> DataFrame:
    demand, layer = question.demand, question.demand.layer
    weight, reasons = demand.unserved_weights(question.column), demand.unserved_reasons
    rows = np.flatnonzero(reasons != "")
    columns = {"id": layer.ids, "row": layer.rows, "weight": weight, "reason": reasons}
    return DataFrame({name: values[rows] for name, values in columns.items()})


def point_table(plan: Assessment, today: Assessment) -> DataFrame:
    """The demand as it was routed, with a row for each site that shares in a point.

    `reach` is the same trip as `cost`, in the measure of `within`.
    """
    demand, lines = plan.question.demand, plan.lines
    served, count = np.flatnonzero(demand.served), len(demand.served)
    of_reach = plan.question.of_reach

    def as_today(cost: Floats) -> Assignment:
        shares = _Shares.of(today.lines._replace(cost=cost), served, np.ones(len(served)))
        return shares.main_sites(count)

    before = reach_before = as_today(today.lines.cost)
    if len(today.sites) and of_reach != plan.question.shown:
        reach_before = as_today(today.trips(of_reach))
    has_line = np.zeros(count, dtype=bool)
    has_line[served[lines.point]] = True
    point = np.concatenate([served[lines.point], np.flatnonzero(~has_line)])
    order = np.argsort(point, kind="stable")
    point = point[order]

    def of_all(of_lines: Floats | Ints, missing: float) -> Any:
        return np.concatenate([of_lines, np.full(len(order) - len(of_lines), missing)])[order]

    share = of_all(lines.share, 1.0)
    return DataFrame(
        {
            "lon": demand.points.lonlat[point, 0],
            "lat": demand.points.lonlat[point, 1],
            "weight": demand.point_weights(plan.question.column)[point] * share,
            "served": demand.served[point],
            "site": plan.labels[of_all(lines.facility, -1).astype(np.intp)],
            "cost": of_all(lines.cost, np.nan),
            "cost_before": before.cost[point],
            "point": np.where(demand.served, np.cumsum(demand.served) - 1, -1)[point],
            "load": demand.point_loads(plan.question.column)[point] * share,
            "site_before": plan.labels[before.site[point]],
            "extra_cost": of_all(plan.detours, 0.0),
            "reach": of_all(plan.trips(of_reach), np.nan),
            "reach_before": reach_before.cost[point],
            "outside": of_all(plan.is_outside.astype(float), 1.0).astype(bool)
            & demand.served[point],
        }
    )
