"""The options on how much a site can hold, and how far it may serve."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from geochps.errors import InputError
from geochps.options import Group, Option, one_or_several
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
        str | Sequence[str] | None,
        Option(
            "The column of capacities in the files of sites. Repeat it if they name it "
            "differently. An existing site with none is unlimited.",
            "COLUMN",
            read=one_or_several,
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
    customer_column: Annotated[
        str | None,
        Option(
            "Rows of the demand with the same value here go to one site together.",
            "COLUMN",
            dialog="advanced",
            field_of="demand",
        ),
    ] = None
    max_trip: Annotated[
        str | float | None,
        Option("Serve no point from farther away: 5km, or 15min.", "TRIP"),
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.capacity == 0:
            raise InputError("`capacity` must be above 0. Leave it out for sites with no limit.")

    @property
    def has_capacities(self) -> bool:
        return self.capacity is not None or self.capacity_column is not None
