"""The options on how much a site can hold, and how far it may serve."""

from dataclasses import dataclass
from typing import Annotated

from geochps.errors import InputError
from geochps.options import Group, Option
from geochps.text.amounts import parse_quantity


@dataclass(frozen=True, kw_only=True)
class CapacityOptions(Group):
    QUESTION = "How much can a site hold, and how far may it serve?"

    capacity: Annotated[
        str | float | None,
        Option(
            "The capacity of each new site that has none of its own, in the unit of `load`.",
            "AMOUNT",
            read=parse_quantity,
        ),
    ] = None
    capacity_column: Annotated[
        str | None,
        Option(
            "The column of capacities in the files of sites. "
            "An existing site with none is unlimited.",
            "COLUMN",
        ),
    ] = None
    load: Annotated[
        str | None,
        Option(
            "The column that says how much of a capacity each row of the demand takes. "
            "Default: its weight.",
            "COLUMN",
            dialog="advanced",
            field_of="demand",
        ),
    ] = None
    split: Annotated[
        bool,
        Option(
            "Let sites share a demand point. Otherwise each goes whole to one site.",
            dialog="advanced",
        ),
    ] = False
    max_trip: Annotated[
        str | float | None,
        Option("Serve no point from farther away: 5km, or 15min with `cost=time`.", "TRIP"),
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.capacity == 0:
            raise InputError("`capacity` must be above 0. Leave it out for sites with no limit.")

    @property
    def has_capacities(self) -> bool:
        return self.capacity is not None or self.capacity_column is not None
