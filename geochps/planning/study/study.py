"""Streets, demand and sites, loaded and joined once, to be asked many questions."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from geochps.errors import InputError
from geochps.network.land import Land
from geochps.network.streets import Streets
from geochps.planning.outcome.street_names import StreetNames
from geochps.planning.request import Request
from geochps.planning.study.attaching import SnapLimit, moved_site_warnings, rows_text
from geochps.planning.study.candidates import attach_candidates, is_excluded, node_lonlat
from geochps.planning.study.centrelines import Centrelines, Projection, inner_points
from geochps.planning.study.demand import Demand, attach_demand, check_demand
from geochps.planning.study.loading import Inputs
from geochps.planning.study.plots import on_listed_plots
from geochps.planning.study.routing import Routing
from geochps.planning.study.sites import Sites, attach_sites
from geochps.solver import Problem

if TYPE_CHECKING:
    from geochps.planning.tours.estimate import TourEstimate


@dataclass(frozen=True, eq=False)
class Study:
    request: Request
    inputs: Inputs
    streets: Streets  # split at every site and candidate
    demand: Demand
    columns: tuple[str, ...]  # of weights
    existing: Sites
    proposed: Sites
    candidates: Sites  # they start with all of `proposed`
    plots: Sites  # every place of the user's candidates, allowed or not
    off_land: Sites | None  # the candidates that only `land` rules out
    routing: Routing
    warnings: dict[str, tuple[str, ...]]  # by weight column
    problems: dict[Any, Problem] = field(default_factory=dict)  # which remember their routing
    estimates: dict[Any, "TourEstimate"] = field(default_factory=dict)

    def asked(self, **changes: Any) -> "Study":
        """With other prices, limits or objective, or some of its weights. Nothing loads again."""
        request, columns = self.request.changed(**changes), self.columns
        if "weight" in changes:
            columns = request.weighing.columns
            if unread := set(columns) - set(self.demand.layer.weights):
                raise InputError(f"The study was loaded without the weights {min(unread)!r}.")
        return replace(self, request=request, columns=columns)

    @cached_property
    def projection(self) -> Projection:
        return Projection(self.streets)

    @cached_property
    def centrelines(self) -> Centrelines:
        return Centrelines(self.streets)

    @cached_property
    def street_names(self) -> StreetNames:
        return StreetNames(self.streets)


class AttachedSites(NamedTuple):
    """A study's sites. Their nodes hold on streets that are split further, for other sites."""

    inputs: Inputs
    streets: Streets
    sites: tuple[Sites, Sites, Sites, Sites, Sites | None]  # as in `Study`
    supply: Sites
    warnings: list[str]


def attached(request: Request, inputs: Inputs) -> Study:
    sites = attached_sites(request, inputs, inputs.streets)
    demand = attach_demand(request.weighing, inputs.layers["demand"], inputs.streets, sites.streets)
    return study_of(request, sites, demand, Routing(sites.streets, demand, sites.supply))


def _snap_limit(request: Request) -> SnapLimit:
    return SnapLimit(request.weighing.max_snap_m, request.showing.shown("m"))


def attached_sites(request: Request, inputs: Inputs, streets: Streets) -> AttachedSites:
    limit, layer = _snap_limit(request), inputs.layers.get
    streets, existing = attach_sites(layer("existing"), streets, limit)
    land = Land(streets, request.land.kinds) if request.land.kinds else None
    streets, plots, candidates, off_land, warnings = attach_candidates(
        layer("candidates"), layer("exclude"), land, streets, existing.node, limit
    )
    for sites in (layer("existing"), layer("proposed"), layer("supply")):
        warnings += moved_site_warnings(sites, inputs.streets, limit)
    streets, proposed = attach_sites(layer("proposed"), streets, limit)
    streets, supply = attach_sites(layer("supply"), streets, limit)
    if (offer := layer("proposed")) and (listed := layer("candidates")):
        proposed, offer, said = on_listed_plots(proposed, offer, plots, listed, streets.node_xy)
        inputs = replace(inputs, layers=inputs.layers | {"proposed": offer})
        warnings += said
    if len(proposed):
        warnings += _proposal_warnings(request, inputs, streets, existing, proposed, land)
        # The best plan may use the proposed places too, so it is never the worse of the two.
        candidates = proposed.followed_by(candidates.away_from(proposed.node))
        off_land = off_land and off_land.away_from(proposed.node)
    all_sites = existing, proposed, candidates, plots, off_land
    return AttachedSites(inputs, streets, all_sites, supply, warnings)


def study_of(request: Request, sites: AttachedSites, demand: Demand, routing: Routing) -> Study:
    (inputs, streets, all_sites, _, warnings), limit = sites, _snap_limit(request)
    by_column = {
        column: (
            *inputs.warnings,
            *warnings,
            *check_demand(request.weighing, demand, column, streets, limit),
        )
        for column in inputs.layers["demand"].weights
    }
    return Study(request, inputs, streets, demand, tuple(by_column), *all_sites, routing, by_column)


def _proposal_warnings(
    request: Request,
    inputs: Inputs,
    streets: Streets,
    existing: Sites,
    proposed: Sites,
    land: Land | None,
) -> list[str]:
    layer, exclude = inputs.layers["proposed"], inputs.layers.get("exclude")
    lonlat, warnings = node_lonlat(streets, proposed.node), []
    repeated = np.flatnonzero(proposed.repeats(existing.node))
    if len(repeated) and not request.capacity.has_capacities:
        warnings.append(
            f"{layer.label}: {rows_text(layer, repeated)} would meet the streets at the same "
            "point as an existing site or an earlier row, and so add nothing."
        )
    barred = np.flatnonzero(is_excluded(exclude, lonlat))
    if exclude is not None and len(barred):
        warnings.append(
            f"{layer.label}: {exclude.label} excludes {rows_text(layer, barred)}, "
            "scored here all the same."
        )
    if land is not None:
        whereabouts = inner_points(layer.geometry.to_numpy()), lonlat
        if len(astray := np.flatnonzero(~np.logical_or(*map(land.is_beside, whereabouts)))):
            warnings.append(
                f"{layer.label}: there is no {land.name} land at {rows_text(layer, astray)}, "
                "scored here all the same."
            )
    return warnings
