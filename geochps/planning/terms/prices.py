"""What trips and supply cost, and the prices that are too odd to pass in silence."""

from collections.abc import Sequence
from typing import NamedTuple

from geochps.inputs import Layer
from geochps.inputs.size_table import SizeTable
from geochps.options import as_tuple
from geochps.planning.request import Request
from geochps.planning.study.street_graph import MEASURES, Measure
from geochps.spelling import mention
from geochps.text.amounts import parse_rate, rate_kind
from geochps.text.currencies import distinct_currencies

# By kind: the unit that people price by, its size, and the range in which a vehicle's price lies.
_LIKELY = {"distance": ("km", 1000, 0.01, 50.0), "time": ("hour", 3600, 1.0, 1000.0)}
_STRONG_CURRENCIES = (None, "$", "€", "£", "CHF")  # in others, any figure may be a fair price


class Price(NamedTuple):
    """`rate` times a trip's cost in `measure`, whose cheapest routes are taken."""

    rate: float
    measure: Measure

    @classmethod
    def of(cls, request: Request, option: str) -> "Price":
        """1 for each metre or second, if it is not given."""
        cost = request.trips.cost
        rates = request.money.rates(option, cost) or {cost: 1.0}
        per_metre, per_second = rates.get("distance", 0.0), rates.get("time", 0.0)
        if rate := per_metre or per_second:
            return cls(rate, Measure(per_metre / rate, per_second / rate))
        return cls(0.0, MEASURES[cost])

    @property
    def per_metre(self) -> float:
        return self.rate * self.measure.per_metre

    @property
    def per_second(self) -> float:
        return self.rate * self.measure.per_second


def odd_prices(request: Request) -> list[str]:
    warnings = []
    for option in ("unit_cost", "vehicle_cost", "supply_cost"):
        prices = as_tuple(request.keywords[option])
        for typed in prices:
            kind = rate_kind(typed) or request.trips.cost
            unit, size, least, most = _LIKELY[kind]
            price, is_bare = size * parse_rate(typed, kind, option), not rate_kind(typed)
            is_odd = price >= most / (1 + 2 * is_bare) or (
                option == "vehicle_cost" and 0 < price < least
            )
            if is_odd and (is_bare or request.money.currency in _STRONG_CURRENCIES):
                warnings.append(
                    f"{mention(f'`{option}`', typed)} is {price:,.6g} for each {unit}. "
                    f"If that is not meant, {'add' if is_bare else 'check'} its unit, as in "
                    f"{f'{typed:g}' if is_bare else 0.9 if unit == 'km' else 32}/{unit}."
                )
        if len(prices) > len(request.money.rates(option, request.trips.cost)):
            warnings.append(f"`{option}` has two prices of one kind, and only the last counts.")
    return warnings


def currency_of(request: Request, layers: Sequence[Layer | SizeTable]) -> tuple[str, list[str]]:
    """The one that was named or typed, else that of the files' cells; and any warning."""
    given = request.money.currency
    signs = distinct_currencies(sign for x in layers for sign in (*x.currencies, given) if sign)
    if len(signs) < 2:
        return "".join(signs) if given is None else given, []
    return given or "", [f"The prices are in {' and '.join(signs)}, and nothing is converted."]
