"""Every figure of a plan. The summary, the terminal, the workbook and the page render this list."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from geochps.arrays import ratio
from geochps.planning.judge.assessment import Assessment
from geochps.planning.request import ONE_OFF_COSTS, with_columns
from geochps.planning.terms.prices import Price

Kind = Literal["trip", "share", "weight", "load", "money", "distance", "hours", "years", "count"]

OfNetwork = Callable[[Assessment], float | None]


class Figure(NamedTuple):
    """`of` gives None where the figure does not apply.

    Attributes:
        key: in the summary. A point leads into an object, which is there only if it has a figure.
        table: where the terminal and the page show it. The summary and the workbook have all.
        of: the figure of one network. The summary also has today's, as `key_before`.
        of_change: or else that of a change, from today's network and the plan.
        what_if: its name in page/what_if/figures.js, if the page can work it out again.
        needs: options, with none of which it is 0, and only the summary has it.
    """

    key: str
    label: str
    kind: Kind
    table: Literal["Trips", "Tours", "Money", "Routed days", ""] = ""
    of: OfNetwork | None = None
    of_change: Callable[[Assessment, Assessment], float | None] | None = None
    what_if: str = ""
    needs: tuple[str, ...] = ()


class Reading(NamedTuple):
    figure: Figure
    before: float | None
    after: float | None


def _mean(plan: Assessment, total: float) -> float | None:
    return total / plan.carried.sum() if plan.carried.any() else None


def _mean_trip(plan: Assessment) -> float | None:
    return _mean(plan, float(plan.carried @ plan.lines.cost))


def _p90_trip(plan: Assessment) -> float | None:
    if not plan.carried.any():
        return None
    return float(np.quantile(plan.lines.cost, 0.9, weights=plan.carried, method="inverted_cdf"))


def _worst_trip(plan: Assessment) -> float | None:
    return plan.lines.cost[plan.carried > 0].max() if plan.carried.any() else None


def _supply_trip(plan: Assessment) -> float | None:
    travel = plan.supply_cost(Price(1.0, plan.question.shown.measure))
    return _mean(plan, travel) if plan.question.request.has_any("supply") else None


def _trip_with_supply(plan: Assessment) -> float | None:
    is_aim = _supply_trip(plan) is not None and not plan.question.goal.priced
    return _mean(plan, plan.objective) if is_aim and not plan.question.is_toured else None


def _tours_with_supply(cost: str) -> OfNetwork:
    def of(plan: Assessment) -> float | None:
        question, request = plan.question, plan.question.request
        is_aim = question.is_toured and request.has_any("supply") and not request.is_priced
        return plan.objective if is_aim and request.trips.cost == cost else None

    return of


def _share_gaining(today: Assessment, plan: Assessment) -> float | None:
    if not len(today.sites):
        return None
    (point, _, share, cost), weights = today.lines, plan.question.weights
    was = ratio(*(np.bincount(point, x, len(weights)) for x in (share * cost, share)))
    gains = ~(plan.lines.cost >= was[plan.lines.point] * (1 - 1e-9))
    return plan.carried[gains].sum() / weights.sum()


def _diverted(plan: Assessment) -> float:
    return plan.carried[plan.detours > 0].sum()


def _money(part: str) -> OfNetwork:
    return lambda plan: plan.money and getattr(plan.money, part)


def _yearly_saving(today: Assessment, plan: Assessment) -> float | None:
    """To leave demand out is no saving."""
    is_whole = len(today.sites) and not (today.unassigned.any() or plan.unassigned.any())
    return (
        today.money.running - plan.money.running
        if is_whole and today.money and plan.money
        else None
    )


def _payback(today: Assessment, plan: Assessment) -> float | None:
    saving = _yearly_saving(today, plan)
    return plan.money.one_off / saving if plan.money and saving and saving > 0 else None


def _net_present_value(today: Assessment, plan: Assessment) -> float | None:
    if (saving := _yearly_saving(today, plan)) is None or not plan.money:
        return None
    return plan.money.annuity * saving - plan.money.one_off


def _routed_cost(plan: Assessment) -> float | None:
    rate, measure = plan.question.price
    if not (plan.days and plan.money):
        return None
    return rate * float(measure.of(plan.days.distance_m, plan.days.time_s).mean())


def _of_plan(key: str, label: str, kind: Kind, of: OfNetwork) -> Figure:
    return Figure(key, label, kind, of_change=lambda _, plan: of(plan))


_INVESTED = (*ONE_OFF_COSTS, "years", "discount")
# fmt: off
FIGURES = (
    Figure("tours.distance", "Vehicle distance", "distance", "Tours",
           lambda x: x.driving and x.driving.metres.sum(), what_if="tourDistance"),
    Figure("tours.time", "Vehicle time", "hours", "Tours",
           lambda x: x.driving and x.driving.seconds.sum(), what_if="tourTime"),
    Figure("tours.distance_with_supply", "Distance with weighted supply", "distance", "Tours",
           _tours_with_supply("distance"), what_if="toursWithSupply"),
    Figure("tours.time_with_supply", "Time with weighted supply", "hours", "Tours",
           _tours_with_supply("time"), what_if="toursWithSupply"),

    Figure("mean_cost", "Mean trip", "trip", "Trips", _mean_trip, what_if="mean"),
    Figure("p90_cost", "90th-percentile trip", "trip", "Trips", _p90_trip, what_if="p90"),
    Figure("worst_cost", "Worst trip", "trip", "Trips", _worst_trip, what_if="worst"),
    Figure("mean_supply_trip", "Mean supply trip", "trip", "Trips", _supply_trip, what_if="supply"),
    Figure("mean_cost_with_supply", "Mean trip with supply", "trip", "Trips", _trip_with_supply,
           what_if="withSupply"),
    Figure("share_within", "Demand within {reach}", "share", "Trips", lambda x: x.share_within,
           what_if="within"),

    Figure("money.sites", "Cost of sites", "money", "Money", _money("sites"), what_if="siteCosts"),
    Figure("money.trips", "Cost of {trips}", "money", "Money", _money("trips"),
           what_if="tripCosts"),
    Figure("money.supply", "Cost of supply", "money", "Money", _money("supply"),
           what_if="supplyCosts", needs=("supply",)),
    Figure("money.handling", "Cost of handling", "money", "Money", _money("handling"),
           what_if="handlingCosts", needs=with_columns("handling_cost")),
    Figure("money.one_off_yearly", "One-off costs, a year", "money", "Money",
           _money("one_off_yearly"), what_if="oneOffYearly", needs=ONE_OFF_COSTS),
    Figure("money.total", "Total cost", "money", "Money", _money("total"), what_if="money"),

    Figure("money.one_off", "Paid once", "money", of=_money("one_off"), needs=_INVESTED),
    Figure("money.yearly_saving", "Yearly saving", "money",
           of_change=_yearly_saving, needs=_INVESTED),
    Figure("money.payback_years", "Payback", "years",
           of_change=_payback, needs=ONE_OFF_COSTS),
    Figure("money.npv", "Net present value", "money",
           of_change=_net_present_value, needs=_INVESTED),

    Figure("tours.routed.distance", "Routed distance", "distance", "Routed days",
           lambda x: x.days.distance_m.mean() if x.days else None),
    Figure("tours.routed.time", "Routed time", "hours", "Routed days",
           lambda x: x.days.time_s.mean() if x.days else None),
    Figure("tours.routed.cost", "Routed cost", "money", "Routed days", _routed_cost),
    Figure("tours.routed.vehicles", "Vehicles", "count", "Routed days",
           lambda x: x.vehicles.sum() if x.days else None),

    Figure("share_gaining", "Demand that gets a shorter trip", "share", of_change=_share_gaining),
    _of_plan("total_weight", "Demand on the streets", "weight", lambda x: x.question.weights.sum()),
    _of_plan("unserved_weight", "Demand left out", "weight", lambda x: x.question.unserved_weight),
    _of_plan("unassigned_weight", "Demand with no site", "weight", lambda x: x.unassigned.sum()),
    _of_plan("total_load", "Load", "load", lambda x: x.question.loads.sum()),
    Figure(
        "shortfall",
        "Load beyond the limits",
        "load",
        of=lambda x: x.shortfall.load if x.shortfall else 0.0,
    ),
    _of_plan("diverted_weight", "Demand sent past its nearest site", "weight", _diverted),
    _of_plan(
        "diverted_share", "Share sent past its nearest site", "share",
        lambda x: _diverted(x) / x.question.weights.sum()
    ),
    _of_plan(
        "diverted_mean_extra",
        "Its mean extra trip",
        "trip",
        lambda x: float(x.carried @ x.detours) / _diverted(x) if _diverted(x) else None,
    ),
    _of_plan(
        "diverted_worst_extra",
        "Its worst extra trip",
        "trip",
        lambda x: x.detours[x.carried > 0].max() if _diverted(x) else None,
    ),
)
# fmt: on
# By objective, the figure that shows it: the first that applies.
AIMS = {
    "median": ("mean_cost_with_supply", "mean_cost"),
    "distance of tours": ("tours.distance_with_supply", "tours.distance"),
    "time of tours": ("tours.time_with_supply", "tours.time"),
    "center": ("worst_cost",),
    "coverage": ("share_within",),
    "cost": ("money.total",),
}


def read_figures(today: Assessment, plan: Assessment) -> dict[str, Reading]:
    readings = {}
    for figure in FIGURES:
        if figure.of:
            values = figure.of(today) if len(today.sites) else None, figure.of(plan)
        else:
            assert figure.of_change
            values = None, figure.of_change(today, plan)
        number = int if figure.kind == "count" else float
        readings[figure.key] = Reading(figure, *(x if x is None else number(x) for x in values))
    return readings
