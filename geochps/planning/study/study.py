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
from geochps.planning.terms.offers import Shortlist, sort_offers
from geochps.planning.terms.required import Required, required_sites
from geochps.planning.terms.sizing import stated_sizes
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
    allowed: Sites  # all of `proposed`, and then every place where a site may go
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
        inputs = self.inputs.with_sizes(request) if "sizes" in changes else self.inputs
        return replace(self, request=request, columns=columns, inputs=inputs)

    @cached_property
    def required(self) -> Required:
        typed, layer = self.request.change.required, self.inputs.layers.get("candidates")
        sites = self.allowed, self.plots, layer, self.existing
        return required_sites(typed, *sites, self.streets.node_xy)

    @cached_property
    def offers(self) -> Shortlist:
        sites = self.existing, self.allowed, len(self.proposed), self.required.mask
        offers = sort_offers(*sites, has_capacities=self.request.capacity.has_capacities)
        if not len(offers.candidates):
            label = self.inputs.layers["candidates"].label
            raise InputError(
                f"No allowed candidate is left: every one in {label} is where an existing site "
                "already stands. To enlarge that site, a candidate "
                "needs its own capacity, in `capacity_column`."
            )
        return offers

    @property
    def candidates(self) -> Sites:
        """They start with all of `proposed`."""
        return self.offers.candidates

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
    if (offer := layer("proposed")) and inputs.sizes:
        proposed, said = stated_sizes(proposed, offer, inputs.sizes)
        warnings += said
    # It is one with whatever has its node. Where sites may close, it may take the place of one.
    has_room = ~np.isnan(proposed.amount("capacity")) & (not request.change.closures)
    proposed = replace(proposed, spot=proposed.spot * np.nan, may_enlarge=has_room)
    if offer and not layer("candidates"):
        at = np.minimum(np.searchsorted(plots.node, proposed.node), len(plots) - 1)
        proposed = replace(proposed, place=np.where(plots.node[at] == proposed.node, at, -1))
    if offer and (listed := layer("candidates")):
        proposed, offer, said = on_listed_plots(proposed, offer, plots, listed, streets.node_xy)
        inputs = replace(inputs, layers=inputs.layers | {"proposed": offer})
        warnings += said
    if len(proposed):
        warnings += _proposal_warnings(request, inputs, streets, existing, proposed, land)
        # The best plan may use the proposed places too, so it is never the worse of the two.
        candidates = proposed.followed_by(candidates)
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
