"""The options on what sites, trips, supply and changes cost."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from geochps.errors import InputError
from geochps.options import Group, Option, Table, as_tuple, at_least, declared, one_or_several
from geochps.planning.option_groups.source_options import places
from geochps.text.amounts import (
    currency_typed,
    parse_money,
    parse_money_each,
    parse_percent,
    parse_rate,
    rate_kind,
)
from geochps.text.currencies import distinct_currencies

USUAL_YEARS = 10
_LONGEST_CURRENCY = 8
# Between two prices in one text, as the QGIS dialog gives them. A decimal comma follows a digit.
_AND = re.compile(r"(?<=[a-z])(?<!\de)\s*[+,;]\s*", re.IGNORECASE)


def _rates(value: Any, name: str) -> Any:
    parts = [
        x for each in as_tuple(value) for x in (_AND.split(each) if _has_unit(each) else [each])
    ]
    return one_or_several([x if _has_unit(x) else parse_money(x, name) for x in parts], name)


def _has_unit(rate: object) -> bool:
    return isinstance(rate, str) and bool(re.search(r"/|per|\san?\s", rate.lower()))


def _price(meaning: str, brief: str = "") -> Option:
    return Option(
        f"{meaning} Give it twice to pay for distance and time.", "PRICE", brief=brief, read=_rates
    )


def _sum(meaning: str, brief: str = "") -> Option:
    return Option(meaning, "MONEY", brief=brief, read=parse_money)


def _column(meaning: str, dialog: Any = "advanced") -> Option:
    text = f"The column of {meaning} in the files of sites. Repeat it if they name it differently."
    return Option(text, "COLUMN", read=one_or_several, dialog=dialog)


@dataclass(frozen=True, kw_only=True)
class MoneyOptions(Group):
    QUESTION = "What do sites, trips, supply and changes cost?"

    site_cost: Annotated[
        str | float | None,
        _sum("The cost of each new site that has none of its own.", "What each new site costs."),
    ] = None
    site_cost_column: Annotated[str | Sequence[str] | None, _column("costs", "main")] = None
    unit_cost: Annotated[
        str | float | Sequence[str] | None,
        _price(
            "Money for a unit of weight and of trip, where each unit is its own trip: 0.4/km, "
            "30/h. A bare number is per metre, or per second.",
            "What a unit of weight costs to carry: 0.4/km.",
        ),
    ] = None
    vehicle_cost: Annotated[
        str | float | Sequence[str] | None,
        _price("With `stops_per_tour`, what a vehicle costs: 0.9/km, 32/h."),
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
    supply_cost: Annotated[
        str | float | Sequence[str] | None,
        _price("Money for a unit of weight and of supply trip, in place of `supply_rate`."),
    ] = None
    handling_cost: Annotated[
        str | float | None,
        Option(
            "Money for each unit of load, at each site, old or new, that has no price of its own.",
            "MONEY",
            read=parse_money_each,
            dialog="advanced",
        ),
    ] = None
    handling_cost_column: Annotated[str | Sequence[str] | None, _column("handling costs")] = None
    opening_cost: Annotated[str | float | None, _sum("Paid once for a new site.")] = None
    opening_cost_column: Annotated[str | Sequence[str] | None, _column("opening costs")] = None
    closing_cost: Annotated[
        str | float | None, _sum("Paid once for a site that closes. A move pays this and opening.")
    ] = None
    closing_cost_column: Annotated[str | Sequence[str] | None, _column("closing costs")] = None
    years: Annotated[
        int | None,
        Option(
            "The years in which one-off costs must pay. Every other price is then yearly. "
            f"Default: {USUAL_YEARS}.",
            "N",
            check=at_least(1, 1000),
            dialog="advanced",
        ),
    ] = None
    discount: Annotated[
        str | float | None,
        Option(
            "The yearly rate at which later money is discounted, such as 8%. Default: 0.",
            "RATE",
            read=parse_percent,
            dialog="advanced",
        ),
    ] = None
    currency: Annotated[
        str | None,
        Option(
            "Shown with money. Default: the sign that you typed. Nothing is converted.",
            "SIGN",
            dialog="advanced",
        ),
    ] = None

    def __post_init__(self) -> None:
        self._settle_currency()  # while the sums are as typed
        super().__post_init__()
        for name in ("supply_rate", "supply_cost"):
            if getattr(self, name) is not None and self.supply is None:
                raise InputError(
                    f"`{name}` prices the trips from the supply points, and none were given. "
                    "Name their file with `supply`."
                )
        for one, other in (("supply_rate", "supply_cost"), ("unit_cost", "vehicle_cost")):
            if getattr(self, one) is not None and getattr(self, other) is not None:
                raise InputError(f"`{other}` takes the place of `{one}`. Give only one of them.")

    def _settle_currency(self) -> None:
        if self.currency is not None:
            sign = str(self.currency).strip()
            if len(sign) > _LONGEST_CURRENCY or not sign.isprintable():
                raise InputError("`currency` takes a sign or a code, such as € or CHF.")
            object.__setattr__(self, "currency", sign)
            return
        sums = (x.name for x in declared(MoneyOptions) if x.option.metavar in ("MONEY", "PRICE"))
        typed = (currency_typed(x) for name in sums for x in as_tuple(getattr(self, name)))
        signs = distinct_currencies(filter(None, typed))
        if len(signs) > 1:
            raise InputError(
                f"The prices are in {' and '.join(signs)}, and nothing is converted. "
                "Give them in one currency. If they are, name it with `currency`."
            )
        object.__setattr__(self, "currency", next(iter(signs), None))

    def rates(self, name: str, cost: str) -> dict[str, float]:
        """A price for each metre ("distance") and second ("time"). A bare one is by `cost`."""
        rates = {}
        for typed in as_tuple(getattr(self, name)):
            kind = rate_kind(typed) or cost
            if kind in rates and name != "unit_cost":  # whose last has always counted
                raise InputError(
                    f"`{name}` has two prices by {kind}. Add them up, or give one by distance "
                    "and one by time, as in 0.9/km and 32/h."
                )
            rates[kind] = parse_rate(typed, kind, f"`{name}`")
        return rates

    @property
    def annuity(self) -> float:
        """The present value of 1 at the end of each year."""
        years, rate = self.years or USUAL_YEARS, float(self.discount or 0)
        return (1 - (1 + rate) ** -years) / rate if rate > 1e-9 else float(years)

    @property
    def rate(self) -> float | None:
        """`supply_rate`, or None where there is no supply or it has a price of its own."""
        if self.supply is None or self.supply_cost is not None:
            return None
        return 1.0 if self.supply_rate is None else float(self.supply_rate)
