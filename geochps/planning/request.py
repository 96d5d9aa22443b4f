"""What a user asks for, in groups of options that are checked before any file is read."""

import math
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple, get_type_hints

from geochps.errors import InputError
from geochps.inputs.read_options import ReadOptions
from geochps.network.line_options import LineOptions
from geochps.network.trip_options import TripOptions
from geochps.options import Group, declared, keywords_of
from geochps.planning.option_groups.capacity_options import CapacityOptions
from geochps.planning.option_groups.change_options import ChangeOptions
from geochps.planning.option_groups.demand_options import DemandOptions
from geochps.planning.option_groups.land_options import LandOptions
from geochps.planning.option_groups.money_options import MoneyOptions
from geochps.planning.option_groups.show_options import ShowOptions
from geochps.planning.option_groups.source_options import SourceOptions
from geochps.planning.option_groups.tour_options import TourOptions
from geochps.solver.model.search import Search
from geochps.solver.objectives import OBJECTIVES
from geochps.solver.search_options import SearchOptions

# A path, a (Geo)DataFrame or an osmnx graph. Naming those types would import their libraries.
Source = Any


class SiteAmount(NamedTuple):
    """What a site has from its file's column, else from a plain option, else `otherwise`."""

    noun: str
    has_it: tuple[str, ...]  # "existing" and "new" sites
    takes_option: tuple[str, ...]
    otherwise: float = 0.0
    without: str = "taken to cost nothing"  # what becomes of sites that have none


_OLD, _NEW, _ALL = ("existing",), ("new",), ("existing", "new")
# By the plain option. That with "_column" names the column.
SITE_AMOUNTS = {
    "capacity": SiteAmount("capacity", _ALL, _NEW, math.inf, "taken as unlimited"),
    "site_cost": SiteAmount("cost", _ALL, _NEW),
    "handling_cost": SiteAmount("handling cost", _ALL, _ALL, without="taken to handle for nothing"),
    "opening_cost": SiteAmount("opening cost", _NEW, _NEW, without="taken to open for nothing"),
    "closing_cost": SiteAmount("closing cost", _OLD, _OLD, without="taken to close for nothing"),
}


def with_columns(*options: str) -> tuple[str, ...]:
    return tuple(name + suffix for name in options for suffix in ("", "_column"))


ONE_OFF_COSTS = with_columns("opening_cost", "closing_cost")
SITE_PRICES = (*with_columns("site_cost", "handling_cost"), *ONE_OFF_COSTS)
# The options that a loaded study can be asked with again. The others shape what is loaded.
ASKED_AGAIN = {
    *("weight", "scale_demand", "cost", "direction", "within", "split", "max_trip", *SITE_AMOUNTS),
    *("sizes", "max_fill", "service"),
    *("unit_cost", "vehicle_cost", "supply_rate", "supply_cost", "years", "discount", "currency"),
    *(
        x.name
        for each in (TourOptions, ChangeOptions, SearchOptions, ShowOptions)
        for x in declared(each)
    ),
}


@dataclass(frozen=True, eq=False, repr=False)
class StudyOptions(
    SourceOptions,
    LandOptions,
    DemandOptions,
    TripOptions,
    TourOptions,
    CapacityOptions,
    MoneyOptions,
    ChangeOptions,
    SearchOptions,
    ShowOptions,
    ReadOptions,
    LineOptions,
):
    """The keywords of every study as the fronts offer them: side by side, and in this order."""


@dataclass(frozen=True, eq=False)
class Request:
    """The same options by group. A function takes the groups that it reads."""

    sources: SourceOptions
    land: LandOptions
    weighing: DemandOptions
    trips: TripOptions
    touring: TourOptions
    capacity: CapacityOptions
    money: MoneyOptions
    change: ChangeOptions
    searching: SearchOptions
    showing: ShowOptions
    reading: ReadOptions
    lines: LineOptions

    @classmethod
    def of(cls, **keywords: Any) -> "Request":
        """Deal keywords out to their groups."""
        groups = {
            name: group(**{each.name: keywords.pop(each.name, None) for each in declared(group)})
            for name, group in get_type_hints(cls).items()
        }
        return cls(**groups, **keywords)

    @property
    def groups(self) -> list[Group]:
        return [getattr(self, each.name) for each in fields(self)]

    @cached_property
    def keywords(self) -> dict[str, Any]:
        return {name: x for group in self.groups for name, x in keywords_of(group).items()}

    def has_any(self, *options: str) -> bool:
        return any(self.keywords[name] is not None for name in options)

    def changed(self, **changes: Any) -> "Request":
        if fixed := changes.keys() - ASKED_AGAIN:
            raise InputError(f"`{min(fixed)}` cannot change once a study is loaded.")
        return Request.of(**self.keywords | changes)

    @property
    def of_new_sites(self) -> dict[str, float | None]:
        return {name: self.keywords[name] for name, x in SITE_AMOUNTS.items() if "new" in x.has_it}

    def __post_init__(self) -> None:
        objective = self.searching.objective
        if OBJECTIVES[objective].needs_reach and self.trips.within is None:
            raise InputError(
                f"`objective={objective}` needs the reach of a site. "
                "Add `within=3km`, or `within=10min`."
            )
        if self.has_any("service") and self.trips.within is None:
            raise InputError(
                "`service` is the share of the demand that is served within a reach. "
                "Add `within=3km`, or `within=30min`."
            )
        for seed in self.searching.seeds:
            self.search(seed)
        if self.reading.key_column is not None and self.sources.locations is None:
            raise InputError(
                "`key_column` names the codes to look up in a gazetteer, and none was given. "
                "Name its file with `locations`."
            )
        self.trips.trip(self.capacity.max_trip, "`max_trip`")
        self._check_prices()
        self._check_terms_are_kept()
        if self.has_any("served_by_column") and not self.has_any("existing"):
            raise InputError(
                "`served_by_column` names the existing sites. Name their file with `existing`."
            )
        if self.has_any("customer_column") and self.capacity.split:
            raise InputError(
                "`customer_column` keeps a customer at one site, and `split` lets sites share it. "
                "Leave one of them out."
            )

    def _check_prices(self) -> None:
        """Refuse prices that make no total."""
        has_tours, trips = self.has_any("stops_per_tour"), self.trip_price_option
        rates = self.money.rates(trips, self.trips.cost)
        if self.has_any("vehicle_cost") and not has_tours:
            raise InputError(
                "`vehicle_cost` prices tours. Say how many stops one makes with `stops_per_tour`; "
                "1 is out and back."
            )
        if self.has_any("unit_cost") and has_tours:
            raise InputError(
                "`unit_cost` counts each unit as its own trip, and does not go with "
                "`stops_per_tour`. Give what a vehicle costs, as in `vehicle_cost=0.9/km`."
            )
        if self.money.rates("supply_cost", self.trips.cost) and not any(rates.values()):
            raise InputError(f"`supply_cost` is weighed against deliveries. Give `{trips}` too.")
        if self.is_priced and not self.has_prices:
            raise InputError(
                "`objective=cost` weighs the cost of sites against that of trips. "
                f"Give `site_cost` or `site_cost_column`, and `{trips}`."
            )
        is_assumed = self.is_priced and not has_tours
        if self.has_prices != bool(rates) and not is_assumed:
            sites = next((name for name in SITE_PRICES if self.has_any(name)), "site_cost")
            raise InputError(
                f"`{sites}` and `{trips}` go together: the total cost weighs the one against "
                "the other. Give both."
            )

    @property
    def trip_price_option(self) -> str:
        return "vehicle_cost" if self.has_any("stops_per_tour") else "unit_cost"

    @property
    def has_prices(self) -> bool:
        weighs_sizes = self.has_any("sizes") and (self.is_priced or self.has_any("unit_cost"))
        return weighs_sizes or self.has_any(*SITE_PRICES, "vehicle_cost", "supply_cost")

    @property
    def has_times(self) -> bool:
        """Whether any figure rests on the streets' speeds."""
        trips, prices = self.trips, ("unit_cost", "supply_cost")
        kinds = {trips.cost, trips.kind_of(trips.within), trips.kind_of(self.capacity.max_trip)}
        kinds |= {kind for name in prices for kind in self.money.rates(name, trips.cost)}
        return "time" in kinds or self.has_any("stops_per_tour")

    def _check_terms_are_kept(self) -> None:
        """The solver would refuse these too, but only once the streets have loaded."""
        objective, method = self.searching.objective, self.searching.method
        for option, term in self._terms.items():
            if term not in OBJECTIVES[objective].terms:
                raise InputError(
                    f"`objective={objective}` does not go with `{option}`. "
                    "Leave one of them out, or use `objective=median`."
                )
            if method != "hybrid":
                raise InputError(
                    f"`method={method}` does not go with `{option}`. Use `method=hybrid`."
                )

    @property
    def _terms(self) -> dict[str, str]:
        """The given options that bind a plan, each with the solver's name for its term."""
        of_room = ("capacity", "capacity_column", "sizes")
        names = (*of_room, "max_trip", "supply", "customer_column", "service")
        given = [name for name in names if self.has_any(name)]
        given += ["close"] * bool(self.change.closures) + ["require"] * bool(self.change.required)
        return {name: "capacity" if name in of_room else name for name in given}

    @property
    def is_priced(self) -> bool:
        """Whether money chooses the plan, so that `p` and `close` are upper limits."""
        return OBJECTIVES[self.searching.objective].priced

    @property
    def max_trip(self) -> float | None:
        """In metres or seconds."""
        return self.trips.trip(self.capacity.max_trip, "`max_trip`")

    @property
    def has_terms(self) -> bool:
        """Whether anything but the trips to the nearest sites decides the plan."""
        return bool(self._terms) or self.is_priced

    @property
    def max_fill(self) -> float:
        return float(self.capacity.max_fill or 1.0)

    @property
    def service(self) -> float | None:
        return None if self.capacity.service is None else float(self.capacity.service)

    def search(self, seed: int) -> Search:
        needs_reach = OBJECTIVES[self.searching.objective].needs_reach
        return self.searching.search(seed, self.trips.reach if needs_reach else None)
