"""What a study returns."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from geochps.options import as_source
from geochps.report.wording.figure_text import count_text
from geochps.report.wording.headlines import headline
from geochps.report.wording.plan_figures import speed_text
from geochps.report.wording.proofs import proof_sentences

if TYPE_CHECKING:
    from folium import Map
    from geopandas import GeoDataFrame
    from networkx import MultiDiGraph
    from pandas import DataFrame

    from geochps.planning.result import Result
    from geochps.planning.sweep.how_many import SweepResult


class Plan:
    """New sites, who they serve and how good they are. `site` and `evaluate` make one.

    Frames are in EPSG:4326. Costs are in `unit`.

    Attributes:
        summary: what `--json` prints.
        sites: the new sites.
        existing: the existing sites, with their demand before and after. Closed ones are there too.
        closed: the labels of the existing sites that close or move.
        p: the number of new sites that was asked for, if one was.
        objective: weight x cost in all, supply included (median), the worst cost (center), the
            weight within reach (coverage), or money (cost). With tours, the median's is the
            vehicles' whole distance or time.
        objective_before: the same for today's sites. None if there are none, or they cannot serve
            everyone within the limits.
        money: "sites", "trips", "supply", "handling", "one_off" and "total", each with "_before";
            "yearly_saving", "payback_years" and "npv". None without prices.
        mean_cost, mean_cost_before: the mean trip of a unit of served weight.
        unit: "m" or "s".
        bound: no allowed plan has a better objective. None comes with a warning.
        gap: abs(objective - bound) / objective.
        optimal: true only when it is proved.
        warnings: what was assumed or left out.
        notes: what was found, such as the place that was matched and the columns that were used.
    """

    def __init__(self, result: Result) -> None:
        summary = result.summary
        self._result = result
        self.summary: dict[str, Any] = summary
        self.sites: GeoDataFrame = result.sites
        self.existing: GeoDataFrame = result.existing
        self.closed = tuple(result.plan.closed)
        self.money: dict[str, Any] | None = summary.get("money")
        self.notes: tuple[str, ...] = result.notes
        self.p: int | None = summary["p"]
        self.objective: float = summary["objective"]
        self.objective_before: float | None = summary["objective_before"]
        self.mean_cost: float = summary["mean_cost"]
        self.mean_cost_before: float | None = summary["mean_cost_before"]
        self.unit: str = summary["unit"]
        self.bound: float | None = summary["bound"]
        self.gap: float | None = summary["gap"]
        self.optimal: bool = summary["optimal"]
        self.warnings: tuple[str, ...] = result.warnings

    @property
    def assignments(self) -> GeoDataFrame:
        """Each row of the demand, with its site and its cost before and after."""
        return self._result.assignments

    @property
    def allocation(self) -> DataFrame:
        """Who serves whom: id, site, share and cost, for each row and each site that serves it."""
        return self._result.allocation

    @property
    def unserved(self) -> DataFrame:
        """The rows of the demand that were wholly or partly left out, and why."""
        return self._result.unserved

    @property
    def supply_routes(self) -> GeoDataFrame:
        """Lines along the streets, with the site they supply and its flow. Empty without supply."""
        return self._result.supply_routes

    @property
    def routes(self) -> GeoDataFrame:
        """Lines along the streets, with the site they lead to and the weight that flows there."""
        return self._result.routes

    @property
    def tours(self) -> GeoDataFrame:
        """One routed day: site, tour, stops, distance_m and time_s. Empty without `route_days`."""
        return self._result.tours

    @property
    def catchments(self) -> GeoDataFrame:
        """The area that each site serves."""
        return self._result.catchments

    def graph(self) -> MultiDiGraph:
        """The study's streets as an osmnx graph, to plot or route on. Every site is a node."""
        from geochps.network.sources.graphs.graph_export import graph_of

        return graph_of(self._result.question.study.streets)

    def map(self) -> Map:
        """The map, which works offline and can be extended like any folium map."""
        from geochps.report.map.maps import plan_map

        return plan_map(self._result)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write map.html, plan.xlsx, summary.json, study.toml, plan.gpkg, CSV and GeoJSON."""
        from geochps.report.files.folder import save_plan

        save_plan(self._result, as_source(folder))

    def __repr__(self) -> str:
        said = [headline(self._result), proof_sentences(self._result)[0], speed_text(self._result)]
        notes = f" See .warnings ({len(self.warnings)})." if self.warnings else ""
        return f"<Plan: {' '.join(filter(None, said))}{notes}>"

    def _repr_html_(self) -> str:
        return self.map()._repr_html_()


class Sweep:
    """A plan for each weight column, seed and p, in that order. `sweep` makes one.

    Attributes:
        summary: what `--json` prints.
        plans: the plans.
        best_p: the p of the cheapest of these plans. None without prices.
        build_nothing: whether no allowed plan costs less than today's sites. None without prices.
        target_p: the least p whose plan reaches the target. None if none does, or there is none.
        warnings, notes: as for a plan.
    """

    def __init__(self, result: SweepResult) -> None:
        self._result = result
        self.summary: dict[str, Any] = result.summary
        self.plans: tuple[Plan, ...] = tuple(Plan(each) for each in result.results)
        for plan, summary in zip(self.plans, result.summary["plans"], strict=True):
            plan.summary = summary  # which has its gain
        self.best_p: int | None = result.best_p
        self.build_nothing: bool | None = result.build_nothing
        self.target_p: int | None = self.summary["target_p"]
        self.warnings: tuple[str, ...] = result.warnings
        self.notes: tuple[str, ...] = result.notes

    @property
    def table(self) -> DataFrame:
        """A row of figures for each plan, in the order of `plans`."""
        import pandas as pd

        from geochps.report.files.folder import SWEEP_COLUMNS

        return pd.DataFrame(self.summary["plans"], columns=list(SWEEP_COLUMNS))

    def map(self) -> Map:
        """One folium map, with a control that steps through the plans."""
        from geochps.report.map.maps import sweep_map

        return sweep_map(self._result)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the same files as `Plan.save`, and sweep.csv, into a folder."""
        from geochps.report.files.folder import save_sweep

        save_sweep(self._result, as_source(folder))

    def __repr__(self) -> str:
        sizes = sorted({plan["p"] for plan in self.summary["plans"]})
        span = f"{sizes[0]} to {sizes[-1]}" if len(sizes) > 1 else f"{sizes[0]}"
        parts = [count_text(len(self.plans), "plan"), f"p = {span}"]
        if self.build_nothing:
            parts.append("none costs less than today's sites")
        elif self.best_p is not None:
            parts.append(f"least total cost at p = {self.best_p}")
        if self.target_p is not None:
            parts.append(f"target reached at p = {self.target_p}")
        return f"<Sweep: {', '.join(parts)}>"

    def _repr_html_(self) -> str:
        return self.map()._repr_html_()
