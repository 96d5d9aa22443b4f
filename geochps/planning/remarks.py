"""What a plan's reader should know beside its figures."""

from typing import NamedTuple

import numpy as np

from geochps.planning.judge.assessment import Assessment
from geochps.planning.judge.service import shortfall_text
from geochps.planning.outcome.routes import deliveries, ferry_weight, supply_trips
from geochps.planning.study import supply


class Remarks(NamedTuple):
    warnings: list[str]
    notes: list[str]
    ferry_weight: float


def remarks_on(plan: Assessment, today: Assessment) -> Remarks:
    question, afloat = plan.question, 0.0
    warnings = [*question.warnings, *_shortfall_warnings(plan, today)]
    notes = list(question.study.streets.notes)
    if question.study.streets.is_ferry.any():
        afloat = ferry_weight(question.graph, deliveries(plan), question.shown.direction)
        supplied = ferry_weight(question.graph, supply_trips(plan), supply.DIRECTION)
        for weight, trips in ((afloat, "trips"), (supplied, "supply trips")):
            if weight:
                share = weight / question.weights.sum()
                notes.append(f"The {trips} of {share:.1%} of the demand take a ferry.")
        if afloat or supplied:
            warnings.append(
                "The plan relies on a ferry. The crossing counts, and the wait and the fare do not."
            )
    return Remarks(warnings, notes, afloat)


def _shortfall_warnings(plan: Assessment, today: Assessment) -> list[str]:
    if today.shortfall is None:
        return []
    question = plan.question
    text = shortfall_text(question, "Today's sites", today.shortfall)
    if not today.ignores_limits:
        return [f'{text} The figures for "before" cover what they can.']
    site = "nearest" if question.request.money.supply is None else "cheapest"
    after = "The plan keeps the limits, and its trips may be longer for that."
    if len(left := np.flatnonzero(plan.unassigned)):
        after = (
            "The other figures keep the limits, and so leave out all or part of "
            f"{question.study.demand.rows_of(left)}."
        )
    return [
        f'{text} So the figures for "before" send every point to its {site} existing site, as if '
        f"there were no limit. {after}"
    ]
