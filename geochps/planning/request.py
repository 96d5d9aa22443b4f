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
from geochps.solver.model.search import Search
from geochps.solver.objectives import OBJECTIVES
from geochps.solver.search_options import SearchOptions

# A path, a (Geo)DataFrame or an osmnx graph. Naming those types would import their libraries.
Source = Any


class SiteAmount(NamedTuple):
    """What a site has from its file's column, else, if it is new, from a plain option."""

    noun: str
    otherwise: float
    without: str  # what becomes of sites that have none


# By the plain option. That with "_column" names the column.
SITE_AMOUNTS = {
    "capacity": SiteAmount("capacity", math.inf, "taken as unlimited"),
    "site_cost": SiteAmount("cost", 0.0, "taken to cost nothing"),
}
# The options that a loaded study can be asked with again. The others shape what is loaded.
_ASKED_AGAIN = {
    *("weight", "cost", "direction", "within", "split", "max_trip", *SITE_AMOUNTS),
    *("unit_cost", "supply_rate"),
    *(each.name for x in (ChangeOptions, SearchOptions, ShowOptions) for each in declared(x)),
}


@dataclass(frozen=True)
class StudyOptions(
    SourceOptions,
    LandOptions,
    DemandOptions,
    TripOptions,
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
        if fixed := changes.keys() - _ASKED_AGAIN:
            raise InputError(f"`{min(fixed)}` cannot change once a study is loaded.")
        return Request.of(**self.keywords | changes)

    @property
    def of_new_sites(self) -> dict[str, float | None]:
        return {name: self.keywords[name] for name in SITE_AMOUNTS}

    def __post_init__(self) -> None:
        objective = self.searching.objective
        if OBJECTIVES[objective].needs_reach and self.trips.within is None:
            raise InputError(
                f"`objective={objective}` needs the reach of a site. "
                "Add `within=3km`, or `cost=time` and `within=10min`."
            )
        for seed in self.searching.seeds:
            self.search(seed)
        if self.reading.key_column is not None and self.sources.locations is None:
            raise InputError(
                "`key_column` names the codes to look up in a gazetteer, and none was given. "
                "Name its file with `locations`."
            )
        self.money.check_prices(chosen_by_money=self.is_priced)
        self.money.trip_price(self.trips.cost)
        self.trips.trip(self.capacity.max_trip, "`max_trip`")
        self._check_terms_are_kept()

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
        names = ("capacity", "capacity_column", "max_trip", "supply")
        given = [name for name in names if self.has_any(name)]
        given += ["close"] * bool(self.change.closures)
        return {name: name.removesuffix("_column") for name in given}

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

    def search(self, seed: int) -> Search:
        needs_reach = OBJECTIVES[self.searching.objective].needs_reach
        return self.searching.search(seed, self.trips.reach if needs_reach else None)
