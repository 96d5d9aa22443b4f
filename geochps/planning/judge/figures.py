"""Every figure of a plan. The summary, the terminal, the workbook and the page render this list."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from geochps.arrays import ratio
from geochps.planning.judge.assessment import Assessment

Kind = Literal["trip", "share", "weight", "load", "money"]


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
    table: Literal["Trips", "Money", ""] = ""
    of: Callable[[Assessment], float | None] | None = None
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
    return None if plan.question.request.money.supply is None else _mean(plan, plan.supply_travel)


def _trip_with_supply(plan: Assessment) -> float | None:
    is_aim = _supply_trip(plan) is not None and not plan.question.goal.priced
    return _mean(plan, plan.objective) if is_aim else None


def _share_within(plan: Assessment) -> float | None:
    """Demand that no site takes is out of reach."""
    question = plan.question
    if (reach := question.widened(question.request.trips.reach)) is None:
        return None
    return plan.carried[plan.lines.cost <= reach].sum() / question.weights.sum()


def _share_gaining(today: Assessment, plan: Assessment) -> float | None:
    if not len(today.sites):
        return None
    (point, _, share, cost), weights = today.lines, plan.question.weights
    was = ratio(*(np.bincount(point, x, len(weights)) for x in (share * cost, share)))
    gains = ~(plan.lines.cost >= was[plan.lines.point] * (1 - 1e-9))
    return plan.carried[gains].sum() / weights.sum()


def _diverted(plan: Assessment) -> float:
    return plan.carried[plan.detours > 0].sum()


def _money(part: str) -> Callable[[Assessment], float | None]:
    return lambda plan: plan.money and getattr(plan.money, part)


def _of_plan(key: str, label: str, kind: Kind, of: Callable[[Assessment], float | None]) -> Figure:
    return Figure(key, label, kind, of_change=lambda _, plan: of(plan))


FIGURES = (
    Figure("mean_cost", "Mean trip", "trip", "Trips", _mean_trip, what_if="mean"),
    Figure("p90_cost", "90th-percentile trip", "trip", "Trips", _p90_trip, what_if="p90"),
    Figure("worst_cost", "Worst trip", "trip", "Trips", _worst_trip, what_if="worst"),
    Figure("mean_supply_trip", "Mean supply trip", "trip", "Trips", _supply_trip, what_if="supply"),
    Figure(
        "mean_cost_with_supply",
        "Mean trip with supply",
        "trip",
        "Trips",
        _trip_with_supply,
        what_if="withSupply",
    ),
    Figure("share_within", "Demand within {}", "share", "Trips", _share_within, what_if="within"),
    Figure("money.sites", "Cost of sites", "money", "Money", _money("sites"), what_if="siteCosts"),
    Figure("money.trips", "Cost of trips", "money", "Money", _money("trips"), what_if="tripCosts"),
    Figure(
        "money.supply",
        "Cost of supply",
        "money",
        "Money",
        _money("supply"),
        what_if="supplyCosts",
        needs=("supply",),
    ),
    Figure("money.total", "Total cost", "money", "Money", _money("total"), what_if="money"),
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
        "diverted_share", "Its share", "share", lambda x: _diverted(x) / x.question.weights.sum()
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
# By objective, the figure that shows it: the first that applies.
AIMS = {
    "median": ("mean_cost_with_supply", "mean_cost"),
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
        readings[figure.key] = Reading(figure, *(x if x is None else float(x) for x in values))
    return readings
