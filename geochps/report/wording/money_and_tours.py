"""What the money and the tours rest on, what a change is worth, and what the routed days say."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from geochps.planning.option_groups.money_options import USUAL_YEARS
from geochps.report.wording.figure_text import count_text, list_text, share_text
from geochps.report.wording.plan_figures import speed_text, unit_of, value_text
from geochps.spelling import worded
from geochps.text.units import limit_text, reading_unit, with_currency

if TYPE_CHECKING:
    from geochps.planning.result import Result
    from geochps.planning.terms.prices import Price


def basis(result: Result) -> list[str]:
    """All that the figures rest on, to stand beside them."""
    parts = (_tours_text, speed_text, _supply_text, _price_text, _routes_text, _spread_text)
    said = [part(result) for part in parts]
    return list(filter(None, [*said, worded(result.own_trip_caveat)]))


def caveats(result: Result) -> list[str]:
    """The part of the basis that changes how the figures are to be read."""
    said = [_tours_text(result), speed_text(result), worded(result.own_trip_caveat)]
    return list(filter(None, said))


def _each(result: Result) -> str:
    columns = result.question.study.columns
    weight = "weight" if len(columns) > 1 else columns[0]
    return f"unit of {weight}" if weight else "row of the demand"


def _rates(price: Price, result: Result) -> str:
    # A price for each km stays one in a study in miles, and the other way round.
    units = [reading_unit(1e9, unit) for unit in (unit_of(result, "m"), "m", "mi")]
    size, name = min(units, key=lambda unit: len(f"{price.per_metre * unit[0]:.6g}") > 5)
    rates = {name: price.per_metre * size, "hour": price.per_second * 3600}
    sign = result.question.currency
    parts = [f"{with_currency(_exact(x), sign)} per {unit}" for unit, x in rates.items() if x]
    return " and ".join(parts) or "nothing"


def _exact(price: float) -> str:
    """As in "32", "0.90" and "0.0125"."""
    return re.sub(r"(\.\d)$", r"\g<1>0", f"{price:,.6g}")


def _price_text(result: Result) -> str:
    if not result.plan.money:
        return ""
    rates = _rates(result.question.price, result)
    if result.question.estimate:
        return f"A vehicle costs {rates}."
    return f"Trips cost {rates} for each {_each(result)}."


def _supply_text(result: Result) -> str:
    if result.request.has_any("supply_cost"):
        rates = _rates(result.question.supply_price, result)
        return f"Supply trips cost {rates} for each {_each(result)}."
    if (rate := result.request.money.rate) is None:
        return ""
    times = "" if rate == 1 else f"{rate:g} times "
    if result.question.estimate:
        return f"Supply goes one way in full loads, and counts {times}as much as a tour as long."
    return f"A supply trip counts {times}as much as a trip of the same size to the demand."


def _tours_text(result: Result) -> str:
    if not (estimate := result.question.estimate):
        return ""
    tours, stops = estimate.tours, result.question.weights.sum() / estimate.tours.weight_per_stop
    days = f" over {tours.delivery_days:,g} days" if tours.delivery_days else ""
    pause = f", with {limit_text(tours.stop_time_s, 's')} at each" if tours.stop_time_s else ""
    work = f"{value_text(stops, 'weight', result)} stops{days}{pause}"
    if estimate.stops_per_tour == 1:
        return f"Vehicles drive out and back to each of {work}."
    check = "" if result.plan.days else worded(" `route_days` checks it.")
    return (
        f"Vehicles make {work}, in tours of {estimate.stops_per_tour:,}. "
        f"Their distance and time are an estimate.{check}"
    )


def _routes_text(result: Result) -> str:
    question = result.question
    counted = question.tour_measure if question.estimate else question.shown.measure
    if not result.plan.money or question.price.measure == counted:
        return ""
    best = "shortest" if result.request.trips.unit == "m" else "quickest"
    what = "Distance and time" if question.estimate else "The trips that are shown"
    return f"{what} are by the {best} routes, and the money by the cheapest."


def horizon_text(result: Result) -> str:
    money = result.request.money
    rate = f" at {100 * float(money.discount):g}%" if money.discount else ", not discounted"
    return f"over {count_text(money.years or USUAL_YEARS, 'year')}{rate}"


def _spread_text(result: Result) -> str:
    if not any(x.figure.key == "money.one_off_yearly" for x in result.readings):
        return ""
    return f"Costs are for a year. What is paid once is spread {horizon_text(result)}."


def investment_text(result: Result) -> str:
    """Of the change of sites alone: reassigning costs nothing, and must not pay for a site."""
    plan, today = result.plan, result.reassigned
    if not (plan.changes_sites and any(x.figure.key == "money.one_off" for x in result.readings)):
        return ""
    figures = result.figures_of_sites
    once, saving, payback, npv = (
        figures[f"money.{key}"].after
        for key in ("one_off", "yearly_saving", "payback_years", "npv")
    )

    def money(amount: float | None) -> str:
        return value_text(amount, "money", result)

    it = "The change" if today is result.today else "Beyond reassigning, the change of sites"
    # Sites that cannot cope are no choice, so a plan need not pay against them.
    if saving is None or (today.ignores_limits and saving <= 0):
        return f"{it} costs {money(once)} once." if once else ""
    yearly = f"saves {money(saving)} a year" if saving >= 0 else f"adds {money(-saving)} a year"
    yearly += ", against today's sites with the limits ignored" * today.ignores_limits
    back = f"pays back in {value_text(payback, 'years', result)}" if payback else "never pays back"
    worth = f"Its net present value is {money(npv)} {horizon_text(result)}."
    if not once:
        return f"{it} {yearly}. {worth}"
    return f"{it} costs {money(once)} once and {yearly}, so it {back}. {worth}"


def routed_text(result: Result) -> str:
    check, days = result.routed_check, result.plan.days
    if not (check and days):
        return ""
    extremes = (value_text(pick(days.distance_m), "distance", result) for pick in (min, max))
    stops = count_text(check.stops_a_day, "stop")
    said = [
        f"Routed on {count_text(check.days, 'sampled day')} of {stops}, and scaled to all the "
        f"days, the plan drives {' to '.join(dict.fromkeys(extremes))}."
    ]
    if check.share_saved and check.share_saved_error and check.share_saved_estimate is not None:
        share, estimate = check.share_saved, check.share_saved_estimate
        said.append(
            f"That is {_less_or_more(share)} than today's sites on the same days, give or take "
            f"{100 * check.share_saved_error:.1f} points. The estimate is "
            f"{_less_or_more(estimate)}."
        )
        said += ["The difference from today is within the noise."] * bool(check.within_noise)
    said += ["The routed days agree with the estimate."] * check.agrees
    sites = zip(result.plan.labels, result.plan.vehicles, strict=False)
    vehicles = list_text([f"{count:,} at site {label}" for label, count in sites if count], most=12)
    each = "in a shift" if days.tours.shift_s else "at one tour each"
    return " ".join([*said, f"Vehicles on the busiest day, {each}: {vehicles}."])


def _less_or_more(share_saved: float) -> str:
    return f"{share_text(abs(share_saved))} {'more' if share_saved < 0 else 'less'}"
