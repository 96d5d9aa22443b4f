"""The options on how much a site can hold, and how far it may serve."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from geochps.errors import InputError
from geochps.options import ROWS, Group, Option, Table, one_or_several
from geochps.text.amounts import parse_percent, parse_quantity


def _share(value: str | float, name: str) -> float:
    share = 1.0 if str(value).strip() in ("1", "1.0") else parse_percent(value, name)
    if not share:
        raise InputError(f"{name} must be above 0, such as 90% or 0.9.")
    return share


@dataclass(frozen=True, kw_only=True)
class CapacityOptions(Group):
    QUESTION = "How much can a site hold, and how far may it serve?"

    capacity: Annotated[
        str | float | None,
        Option(
            "The capacity of each new site that has none of its own, in the unit of `load`.",
            "AMOUNT",
            brief="What each new site can hold.",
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
    sizes: Annotated[
        "Table | None",
        Option(
            "A table of size, capacity and cost, and perhaps handling_cost and opening_cost. "
            "Each new site that has no capacity of its own takes one of its rows.",
            "FILE",
            label="Sizes of new sites",
            shapes=(ROWS,),
        ),
    ] = None
    max_fill: Annotated[
        str | float | None,
        Option("Plan no site fuller than this, such as 85%.", "SHARE", read=_share),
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
        Option(
            "Serve no point from farther away: 5km, or 15min.",
            "TRIP",
            brief="Serve no one from farther away: 5km, or 15min.",
        ),
    ] = None
    service: Annotated[
        str | float | None,
        Option(
            "Serve at least this share of the weight from `within` reach, such as 95%. "
            "Everyone is still served.",
            "SHARE",
            label="Service level",
            read=_share,
        ),
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.capacity == 0:
            raise InputError("`capacity` must be above 0. Leave it out for sites with no limit.")

    @property
    def has_capacities(self) -> bool:
        return any(x is not None for x in (self.capacity, self.capacity_column, self.sizes))
