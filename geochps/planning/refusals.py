"""Say why there is no plan, in the rows and units that the user knows."""

import math

import numpy as np

from geochps.planning.judge.assessment import Assessment
from geochps.planning.study.routing import Metric
from geochps.planning.study.street_graph import TIME
from geochps.planning.terms.question import Question
from geochps.solver import NoPlanError
from geochps.text.amounts import UNIT_OF_COST, unit_warnings
from geochps.text.units import cost_text, reading_unit


def explained(error: NoPlanError, question: Question) -> NoPlanError:
    trips, limit = question.request.trips, question.request.capacity.max_trip
    unit = question.request.showing.shown(UNIT_OF_COST[trips.kind_of(limit)])

    def rounded_up(trip: float) -> str:
        size, name = reading_unit(trip, unit)
        return f"{math.ceil(100 * trip / size) / 100:g}{name}"

    if error.points:
        error = error.naming(question.demand.rows_of(np.asarray(error.points, np.intp)))
    reason = [error.advising(rounded_up).args[0], *unit_warnings(limit, trips.cost, "`max_trip`")]
    return NoPlanError(" ".join(reason))


def beyond_shift(plan: Assessment) -> str:
    """Of any stops from which a vehicle cannot come back within a shift."""
    tours = plan.question.request.touring.tours
    if not (tours and tours.shift_s and len(plan.lines.point)):
        return ""
    seconds = plan.trips(Metric(TIME, "round-trip")) + tours.stop_time_s
    if not (late := (seconds > tours.shift_s) & (plan.carried > 0)).any():
        return ""
    return (
        f"no `shift` reaches {plan.question.demand.rows_of(plan.lines.point[late])}: there and "
        f"back with the stop takes up to {cost_text(seconds[late].max(), 's')}"
    )


def check_shift(plan: Assessment) -> None:
    if finding := beyond_shift(plan):
        raise NoPlanError(
            f"In this plan {finding}. Lengthen `shift`, or bring the sites nearer with `max_trip`."
        )
