"""What the page's script draws. It gets places, weights and classes, never the user's columns."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from numpy.typing import ArrayLike

from geochps.arrays import Floats, Ints
from geochps.network.streets import Streets
from geochps.planning.outcome.routable import routable
from geochps.planning.result import Result
from geochps.report.map import thinning
from geochps.report.map.backdrop import backdrop
from geochps.report.map.colours import (
    REACH,
    cost_scale,
    gain_scale,
    reach_classes,
    site_colours,
    text_colour,
)
from geochps.report.map.packing import GRID_ZOOM, Packer
from geochps.report.map.plot_tables import ground
from geochps.report.map.site_cards import site_cards, site_place, supply_cards, tour_texts
from geochps.report.map.what_if import WhatIf, obstacle
from geochps.report.wording.plan_figures import unit_of
from geochps.text.units import amount_text

_WEIGHT_LEVELS = 4095
_FLOW_LEVELS = 24
# A saved site must lie within snapping's 0.1 m of its corner, so "What if" needs finer streets.
_STREET_SUBPIXELS = 8


class Drawing:
    """The streets and scales that the plans on one page share, and then each of those plans."""

    def __init__(self, results: Sequence[Result], among: str = "") -> None:
        """All results have the same streets. The scales are set to suit the first."""
        first, question = results[0], results[0].question
        self.plans: dict[int, dict[str, Any]] = {}
        self._plan_count, self._among = len(results), among
        self._grounds: list[dict[str, Any]] = []
        self._unit, self._within = unit_of(first), question.widened(first.request.trips.reach)
        self.packer = Packer(first.streets.geometry.iloc[0].centroid.x)
        self._rows, shapes, self.notes = thinning.thin_streets(first.streets)
        network = routable(result.question for result in results)
        self.obstacle = obstacle(network, results, streets_are_thinned=bool(self.notes))
        self.what_if = None if self.obstacle else WhatIf(network, first, self.packer)

        streets = network.streets
        self._streets = self._street_table(streets, shapes)
        ends = np.array([streets.tail, streets.head])
        self._street_ends = ends[:, self._rows]
        self._backdrop = backdrop(first, self.packer)

        served = first.points[first.points["served"] & (first.points["weight"] > 0)]
        longest = served["cost_before" if first.has_before else "cost"].to_numpy()
        gains = longest - served["cost"].to_numpy()
        edge = first.request.trips.reach if question.of_reach == question.shown else None
        self._costs = cost_scale(_high_quantile(longest), self._unit, edge)
        self._gains = gain_scale(_high_quantile(gains) or self._costs.edges[2], self._unit)
        self.scales = {
            "cost": self._costs.for_page(),
            "gain": self._gains.for_page(),
            "reach": {"colours": REACH},
        }
        self._corners = [self._extent(served)]

    @property
    def is_full(self) -> bool:
        # A site also takes a few hundred bytes of markup.
        sites = sum(len(plan["sites"]) for plan in self.plans.values())
        return self.packer.size + 1000 * sites > thinning.MAX_DATA_BYTES

    @property
    def has_alternatives(self) -> bool:
        return any(plan["alternatives"]["count"] for plan in self.plans.values())

    @property
    def has_tours(self) -> bool:
        return any(plan["tours"] for plan in self.plans.values())

    def add(self, position: int, result: Result) -> None:
        packer = self.packer
        labels = pd.Index([*result.sites["label"], *result.existing["label"]])
        streets = result.streets.drop(columns="geometry").iloc[self._rows]
        borders = self._borders(labels.get_indexer(streets["site"]))
        colours = site_colours(len(result.sites), len(result.existing), borders)
        points = result.points[result.points["weight"] > 0].dropna(subset=["lon", "lat"])
        served, left_out = points[points["served"]], points[~points["served"]]
        outside = served[served["outside"]] if result.request.service else served[:0]
        demand, rows = self._points(served)
        drawn = served.iloc[rows]
        plan = self.plans[position] = {
            "sites": [
                {**site, "colour": colour, "textColour": text_colour(colour)}
                for site, colour in zip(site_cards(result, packer), colours, strict=True)
            ],
            "streets": packer.table(**self._classes(streets, labels)),
            "demand": packer.table(
                **demand,
                **self._classes(drawn, labels),
                diverted=drawn["extra_cost"].to_numpy() > 0,
            ),
            "leftOut": packer.table(**self._points(left_out)[0]),
            "outside": packer.table(**self._points(outside)[0]),
            "routes": self._routes(result, labels),
            "tours": self._tours(result, labels) if result.plan.days else None,
            "alternatives": self._alternatives(result, labels),
            "supply": supply_cards(result, packer),
            "supplyRoutes": packer.lines(shapely.line_merge(_united(result.supply_routes))),
            "moves": [labels.get_indexer([x.old, x.new]).tolist() for x in result.changes.moved],
            "best": result.best and self._best_plan(result.best),
            "ground": self._ground(result),
            **(self.what_if.of_plan(result, self._among) if self.what_if else {}),
        }
        self._corners += [place["at"] for place in (*plan["sites"], *plan["supply"])]

    def for_page(self) -> dict[str, Any]:
        corners = np.vstack(self._corners)
        return {
            "gridZoom": GRID_ZOOM,
            "bounds": [corners.min(axis=0).tolist(), corners.max(axis=0).tolist()],
            "inMiles": self._unit == "mi",
            "scales": self.scales,
            "streets": self._streets,
            "scenery": self._backdrop,
            "whatIf": self.what_if and self.what_if.for_page(),
            "plans": self.plans,
            "grounds": self._grounds,
            "blocks": self.packer.blocks,
        }

    def _street_table(self, streets: Streets, shapes: ArrayLike) -> dict[str, Any]:
        subpixels = _STREET_SUBPIXELS if self.what_if else 1
        lines = self.packer.project_lines(shapes, subpixels)
        name, names = pd.Series(streets.name[self._rows]).mask(lambda text: text == "").factorize()
        return self.packer.table(
            **lines._asdict(),
            subpixels=subpixels,
            roadClass=streets.road_class[self._rows],
            ferry=streets.is_ferry[self._rows],
            attachable=streets.attachable[self._rows],
            name=name,
            names=list(names),
        )

    def _ground(self, result: Result) -> int:
        own = ground(result.question.study, self.packer, has_what_if=bool(self.what_if))
        if own not in self._grounds:
            self._grounds.append(own)
        return self._grounds.index(own)

    def _best_plan(self, best: Result) -> dict[str, Any]:
        """The plan that a proposal is measured against."""
        sites = [site_place(site, self.packer) for site in best.site_tables[0].records]
        return {"sites": sites, "closed": best.plan.closed}

    def _extent(self, points: pd.DataFrame) -> Any:
        places = np.column_stack([points["lat"], self.packer.unwrap(points["lon"])])
        return np.round([places.min(axis=0), places.max(axis=0)], 5)

    def _borders(self, street_site: Ints) -> Ints:
        """Pairs of sites whose streets meet."""
        owner = np.empty(self._street_ends.max() + 1, dtype=np.int64)
        for ends in self._street_ends:
            owner[ends] = street_site
        pairs = np.column_stack([owner[self._street_ends].ravel(), np.tile(street_site, 2)])
        return np.unique(pairs[(pairs[:, 0] != pairs[:, 1]) & (pairs.min(axis=1) >= 0)], axis=0)

    def _classes(self, frame: pd.DataFrame, labels: pd.Index) -> dict[str, Ints]:
        """The class of each row in each of the views."""
        before, after = (frame[name].to_numpy(dtype=float) for name in ("cost_before", "cost"))
        with np.errstate(invalid="ignore"):
            gains = before - after
        classes = {
            "site": labels.get_indexer(frame["site"]),
            "before": self._costs.classes(before),
            "after": self._costs.classes(after),
            "gain": self._gains.classes(gains),
        }
        if self._within is not None:
            before, after = frame[["reach_before", "reach"]].to_numpy(dtype=float).T
            classes["reach"] = reach_classes(before, after, self._within)
        return classes

    def _points(self, points: pd.DataFrame) -> tuple[dict[str, Any], Ints]:
        xy = self.packer.project(points["lon"], points["lat"])
        rows, weight = thinning.gather(xy, points["weight"].to_numpy(dtype=float))
        if len(points) > thinning.MAX_POINTS:
            self._note([f"{len(points):,} demand points are gathered into {len(rows):,}."])
        unit = float(weight.max(initial=0)) / _WEIGHT_LEVELS**2
        return {"xy": xy[rows], "root": _root_levels(weight, _WEIGHT_LEVELS), "unit": unit}, rows

    def _routes(self, result: Result, labels: pd.Index) -> dict[str, Any]:
        rows, shapes, notes = thinning.thin_routes(result.routes, self._plan_count)
        self._note(notes)
        flow = result.routes["flow"].to_numpy(dtype=float)[rows]
        return self.packer.table(
            **self.packer.project_lines(shapes)._asdict(),
            site=labels.get_indexer(result.routes["site"])[rows],
            level=_root_levels(flow, _FLOW_LEVELS),
            levels=_FLOW_LEVELS,
            busiest=amount_text(flow.max(initial=0)),
        )

    def _tours(self, result: Result, labels: pd.Index) -> dict[str, Any]:
        rows, shapes, notes = thinning.thin_tours(result.tours, self._plan_count)
        self._note(notes)
        return self.packer.table(
            **self.packer.project_lines(shapes)._asdict(),
            site=labels.get_indexer(result.tours["site"])[rows],
            names=tour_texts(result.tours.iloc[rows], result),
        )

    def _alternatives(self, result: Result, labels: pd.Index) -> dict[str, Any]:
        places = result.alternatives
        if len(places) > thinning.MAX_POINTS:
            each = thinning.MAX_POINTS // len(result.sites)
            places = places.groupby("site", observed=True).head(each)
            self._note([f"At most {each:,} alternatives are drawn for each site."])
        street, names = pd.factorize(places["street"])
        return self.packer.table(
            xy=self.packer.project(places.geometry.x, places.geometry.y),
            site=labels.get_indexer(places["site"]),
            count=len(places),
            street=street,
            names=list(names),
        )

    def _note(self, notes: list[str]) -> None:
        self.notes += [note for note in notes if note not in self.notes]


def _united(lines: GeoDataFrame) -> shapely.Geometry:
    """Each stretch once, or the dashes of routes that share it would fill each other's gaps."""
    return shapely.union_all(lines.geometry.to_numpy())


def _high_quantile(values: Floats) -> float:
    """A high value that a few outliers do not move."""
    positive = values[np.isfinite(values) & (values > 0)]
    return float(np.quantile(positive, 0.95)) if len(positive) else 0.0


def _root_levels(values: Floats, levels: int) -> Floats:
    """Whole numbers from 1 to `levels` that grow with the square root of the values."""
    return np.maximum(1, np.rint(levels * np.sqrt(values / (values.max(initial=0) or 1))))
