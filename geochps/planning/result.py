"""What planning hands to the report. Frames are in EPSG:4326, and built when first read."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from geopandas import GeoDataFrame
from pandas import DataFrame

from geochps.inputs.read_options import NO_WEIGHT
from geochps.planning.cheapest import Cheapest
from geochps.planning.judge.assessment import Assessment
from geochps.planning.judge.changes import Changes, changes_of
from geochps.planning.judge.figures import AIMS, Reading, read_figures
from geochps.planning.judge.promise import PromiseCost
from geochps.planning.judge.proof import Proof
from geochps.planning.judge.routed_check import RoutedCheck, check_estimate
from geochps.planning.land_cost import LandCost
from geochps.planning.outcome import demand_tables
from geochps.planning.outcome.catchments import catchment_areas
from geochps.planning.outcome.routes import Trips, deliveries, route_lines, supply_trips
from geochps.planning.outcome.site_tables import SiteTable, places, site_tables
from geochps.planning.outcome.street_service import street_service
from geochps.planning.outcome.summary import plan_summary
from geochps.planning.outcome.table_building import frame
from geochps.planning.recorded_options import flags
from geochps.planning.remarks import own_trip_text
from geochps.planning.request import Request
from geochps.planning.study.supply import DIRECTION
from geochps.planning.terms.question import Question


class Step(NamedTuple):
    """A new site opens, after those before it."""

    id: str
    objective: float | None
    gain: float | None


@dataclass(frozen=True, eq=False)
class Result:
    """A plan beside today's network, which may have no site.

    A `site` column holds labels: "1", "2" for new sites, "A", "B" for existing ones. Where demand
    is left out, or there is no existing site, labels are "" and costs NaN.
    """

    plan: Assessment
    today: Assessment  # as it stands
    reassigned: Assessment  # the best use of today's sites: `today`, unless the books differ
    proof: Proof
    p: int | None
    seed: int
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    ferry_weight: float
    seconds: dict[str, float] = field(default_factory=dict)
    land: LandCost | None = None
    best: "Result | None" = None  # what a proposal is compared with
    cheapest: Cheapest | None = None  # where money might choose otherwise
    promise: PromiseCost | None = None  # for a proposal, what it costs the best plan

    @property
    def question(self) -> Question:
        return self.plan.question

    @property
    def request(self) -> Request:
        return self.question.request

    @property
    def has_before(self) -> bool:
        return len(self.today.sites) > 0

    @property
    def objective_before(self) -> float | None:
        """None where today's sites are no allowed plan."""
        is_allowed = self.has_before and not self.today.ignores_limits
        return self.today.objective if is_allowed else None

    @property
    def objective_reassigned(self) -> float | None:
        """What a change of sites has to beat."""
        is_allowed = self.has_before and not self.reassigned.ignores_limits
        return self.reassigned.objective if is_allowed else None

    @property
    def is_today(self) -> bool:
        """Whether the study could neither open nor close a site."""
        return self.p == 0 and not self.request.change.closures

    @property
    def is_as_served(self) -> bool:
        """Whether the plan is today's books, with nothing reassigned."""
        return self.plan is self.today and self.today is not self.reassigned

    @property
    def falls_short(self) -> bool:
        """Whether these are today's sites, and their limits leave out some of the demand."""
        return self.reassigned.ignores_limits and bool(self.plan.unassigned.any())

    @property
    def short_of_best(self) -> float:
        """How far a proposal is behind the best plan, as a share of the larger objective."""
        ours, best = self.plan.objective, (self.best or self).plan.objective
        return abs(ours - best) / (max(ours, best) or 1.0)

    def gain(self, before: float | None, after: float | None) -> float | None:
        """How much better the objective became."""
        sense = self.question.goal.sense
        return None if before is None or after is None else sense * before - sense * after

    @cached_property
    def figures(self) -> dict[str, Reading]:
        return read_figures(self.today, self.plan)

    @cached_property
    def figures_of_sites(self) -> dict[str, Reading]:
        """Against today's sites once they are reassigned."""
        return (
            self.figures
            if self.today is self.reassigned
            else read_figures(self.reassigned, self.plan)
        )

    @property
    def readings(self) -> list[Reading]:
        """The figures that people are shown."""
        return [
            x
            for x in self.figures.values()
            if x.after is not None
            and (not x.figure.needs or self.question.has_any(*x.figure.needs))
        ]

    @property
    def aim(self) -> Reading:
        """The figure that shows the objective."""
        question, name = self.question, self.question.goal.name
        if question.is_toured and not question.goal.priced:
            name = f"{self.request.trips.cost} of tours"
        *narrower, usual = (self.figures[key] for key in AIMS[name])
        return next((reading for reading in narrower if reading.after is not None), usual)

    @property
    def own_trip_caveat(self) -> str:
        return own_trip_text(self.question)

    @cached_property
    def routed_check(self) -> RoutedCheck | None:
        return check_estimate(self.today, self.plan) if self.plan.days else None

    @cached_property
    def changes(self) -> Changes:
        return changes_of(self.plan)

    @property
    def opening_order(self) -> list[Step]:
        after = [None if np.isnan(x) else float(x) for x in self.plan.worth.objectives]
        gains = map(self.gain, [self.objective_reassigned, *after], after)
        return list(map(Step, self.plan.sites.ids[self.plan.is_new], after, gains))

    @cached_property
    def settings(self) -> dict[str, Any]:
        weight = self.question.column or NO_WEIGHT
        return flags(self.question.study, p=self.p, weight=weight, seed=self.seed)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """Ready for JSON."""
        return plan_summary(self)

    @cached_property
    def credits(self) -> tuple[str, ...]:
        return tuple(filter(None, [self.question.study.streets.credit]))

    @cached_property
    def input_paths(self) -> tuple[Path, ...]:
        return self.question.study.inputs.paths

    @cached_property
    def site_tables(self) -> tuple[SiteTable, SiteTable]:
        return site_tables(self.plan, self.today)

    @property
    def site_records(self) -> list[dict[str, Any]]:
        """The new sites, and then the existing ones."""
        return [record for table in self.site_tables for record in table.records]

    @property
    def sites(self) -> GeoDataFrame:
        return self.site_tables[0].frame

    @property
    def existing(self) -> GeoDataFrame:
        return self.site_tables[1].frame

    @cached_property
    def assignments(self) -> GeoDataFrame:
        return demand_tables.row_table(self.plan, self.today)

    @cached_property
    def allocation(self) -> DataFrame:
        return demand_tables.share_table(self.plan)

    @cached_property
    def unserved(self) -> DataFrame:
        return demand_tables.unserved_table(self.question)

    @cached_property
    def points(self) -> DataFrame:
        return demand_tables.point_table(self.plan, self.today)

    @cached_property
    def streets(self) -> GeoDataFrame:
        """Each segment once, judged at its middle."""
        study = self.question.study
        after, before = (street_service(x, *study.routing.middles) for x in (self.plan, self.today))
        columns = {
            "road_class": study.streets.road_class,
            "site": self.plan.labels[after.site],
            "cost": after.cost,
            "cost_before": before.cost,
            "site_before": self.plan.labels[before.site],
            "reach": after.reach,
            "reach_before": before.reach,
        }
        return frame(columns, study.centrelines.lonlat)

    @cached_property
    def routes(self) -> GeoDataFrame:
        """Lines along the streets. Flow x cost sums to weight x trip."""
        return self._lines(deliveries(self.plan), self.question.shown.direction)

    @cached_property
    def supply_routes(self) -> GeoDataFrame:
        return self._lines(supply_trips(self.plan), DIRECTION)

    @cached_property
    def tours(self) -> GeoDataFrame:
        """The first routed day's, if there is one."""
        from geochps.planning.tours.days import TourLine

        lines = DataFrame(
            self.plan.days.lines() if self.plan.days else [], columns=TourLine._fields
        )
        lines["site"] = self.plan.labels[lines["site"].to_numpy(np.intp)]
        return frame(lines.drop(columns="geometry"), lines["geometry"].to_numpy())

    @cached_property
    def supply(self) -> GeoDataFrame:
        """The supply points."""
        plan, supply = self.plan, self.question.supply
        flow = np.bincount(supply.source(plan.nodes) + 1, plan.demand, len(supply.points) + 1)[1:]
        place = places(self.question.study, supply.points)
        columns = {"id": supply.points.ids, **place, "flow": flow}
        return frame(columns, shapely.points(place["lon"], place["lat"]))

    @cached_property
    def catchments(self) -> GeoDataFrame:
        site, areas = catchment_areas(self.plan)
        return frame({"site": self.plan.labels[site], "demand": self.plan.demand[site]}, areas)

    @cached_property
    def alternatives(self) -> GeoDataFrame:
        """Places near each new site that would cost under 1% more."""
        study, by_site = self.question.study, self.plan.worth.alternatives
        is_decided = self.question.required[self.plan.worth.facilities]
        by_site = [x[:0] if fixed else x for x, fixed in zip(by_site, is_decided, strict=False)]
        counts = np.array([len(nodes) for nodes in by_site], np.intp)
        site = len(study.existing) + np.repeat(np.arange(len(counts)), counts)
        nodes = np.concatenate([np.empty(0, np.intp), *by_site])
        street = np.array(study.street_names.at(nodes), dtype=object)
        lonlat = study.projection.to_lonlat(study.streets.node_xy[nodes])
        return frame({"site": self.plan.labels[site], "street": street}, shapely.points(lonlat))

    def _lines(self, trips: Trips, direction: str) -> GeoDataFrame:
        site, flow, lines = trips.group[:0], np.empty(0), np.empty(0, dtype=object)
        if trips.weight.any():
            graph, centrelines = self.question.graph, self.question.study.centrelines
            site, flow, lines = route_lines(graph, centrelines, trips, direction)
        return frame({"site": self.plan.labels[site], "flow": flow}, lines)
