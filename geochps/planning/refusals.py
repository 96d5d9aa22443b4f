"""Say why there is no plan, in the rows and units that the user knows."""

import math

import numpy as np

from geochps.planning.judge.assessment import Assessment
from geochps.planning.terms.limits import THERE_AND_BACK
from geochps.planning.terms.question import Question
from geochps.solver import NoPlanError
from geochps.text.amounts import UNIT_OF_COST, unit_warnings
from geochps.text.units import cost_text, reading_unit


def explained(error: NoPlanError, question: Question) -> NoPlanError:
    """The solver knows one limit, `max_trip`, which may stand for the shift too."""
    trips, typed = question.request.trips, question.request.capacity.max_trip
    options, tours = [limit.option for limit in question.limits], question.request.touring.tours
    is_shift = options == ["shift"]
    unit = "s" if is_shift else question.request.showing.shown(UNIT_OF_COST[trips.kind_of(typed)])

    def rounded_up(trip: float) -> str:
        trip += tours.stop_time_s if tours and is_shift else 0.0
        size, name = reading_unit(trip, unit)
        return f"{math.ceil(100 * trip / size) / 100:g}{name}"

    if error.points:
        error = error.naming(question.demand.rows_of(np.asarray(error.points, np.intp)))
    said = [error.advising(rounded_up).args[0], *unit_warnings(typed, trips.cost, "`max_trip`")]
    if "shift" in options:
        said.append("Each stop must be reached, there and back, within one `shift`.")
    reason = " ".join(said)
    reason = reason.replace("`max_trip`", "`shift`") if is_shift else reason
    return NoPlanError(
        reason, best_share=error.best_share, best_share_proved=error.best_share_proved
    )


def beyond_shift(plan: Assessment) -> str:
    """Of any stops from which a vehicle cannot come back within a shift."""
    tours = plan.question.request.touring.tours
    if not (tours and tours.shift_s and len(plan.lines.point)):
        return ""
    seconds = plan.trips(THERE_AND_BACK) + tours.stop_time_s
    if not (late := (seconds > tours.shift_s * (1 + 1e-9)) & (plan.carried > 0)).any():
        return ""
    return (
        f"no `shift` reaches {plan.question.demand.rows_of(plan.lines.point[late])}: there and "
        f"back with the stop takes up to {cost_text(seconds[late].max(), 's')}"
    )


def check_shift(plan: Assessment) -> None:
    """For a search that keeps no limit."""
    if finding := beyond_shift(plan):
        raise NoPlanError(
            f"In this plan {finding}. Lengthen `shift`, or use the median or `objective=cost`, "
            "whose new sites keep to it."
        )
