"""The options on what sites, trips and supply cost."""

import re
from dataclasses import dataclass
from typing import Annotated

from geochps.errors import InputError
from geochps.options import Group, Option, Table, at_least
from geochps.planning.option_groups.source_options import places
from geochps.text.amounts import parse_money, parse_rate


@dataclass(frozen=True, kw_only=True)
class MoneyOptions(Group):
    QUESTION = "What do sites, trips and supply cost?"

    site_cost: Annotated[
        str | float | None,
        Option("The cost of each new site that has none of its own.", "MONEY", read=parse_money),
    ] = None
    site_cost_column: Annotated[
        str | None,
        Option(
            "The column of costs in the files of sites. An existing site with none costs nothing.",
            "COLUMN",
        ),
    ] = None
    unit_cost: Annotated[
        str | float | None,
        Option(
            "Money for a unit of weight and of trip: 0.4/km, 30/h. "
            "A bare number is per metre, or per second.",
            "PRICE",
        ),
    ] = None
    supply: Annotated[
        "Table | None",
        places("Ports or plants. Goods reach each site from the nearest.", "Supply points"),
    ] = None
    supply_rate: Annotated[
        float | None,
        Option(
            "What a supply trip costs, as a multiple of a delivery as long. Default: 1.",
            "FACTOR",
            check=at_least(0),
            dialog="advanced",
        ),
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.unit_cost, str) and not re.search("/|per", self.unit_cost.lower()):
            # A bare price is recorded as a number, whichever front it came from.
            object.__setattr__(self, "unit_cost", parse_money(self.unit_cost, "`unit_cost`"))
        if self.supply_rate is not None and self.supply is None:
            raise InputError(
                "`supply_rate` prices the trips from the supply points, and none were given. "
                "Name their file with `supply`."
            )

    def check_prices(self, *, chosen_by_money: bool) -> None:
        """Refuse prices that make no total."""
        if chosen_by_money and not self.has_prices:
            raise InputError(
                "`objective=cost` weighs the cost of sites against that of trips. "
                "Give `site_cost` or `site_cost_column`, and `unit_cost`."
            )
        if not chosen_by_money and self.has_prices != (self.unit_cost is not None):
            sites = "`site_cost`" if self.site_cost_column is None else "`site_cost_column`"
            raise InputError(
                f"{sites} and `unit_cost` go together: the total cost weighs the one against "
                "the other. Give both."
            )

    @property
    def has_prices(self) -> bool:
        return self.site_cost is not None or self.site_cost_column is not None

    def trip_price(self, cost: str) -> float:
        """The money for a unit of weight and a metre, or a second."""
        return 1.0 if self.unit_cost is None else parse_rate(self.unit_cost, cost, "`unit_cost`")

    @property
    def rate(self) -> float | None:
        """`supply_rate`, or None where there is no supply."""
        if self.supply is None:
            return None
        return 1.0 if self.supply_rate is None else float(self.supply_rate)
