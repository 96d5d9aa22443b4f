"""What a plan's reader should know beside its figures."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geochps.arrays import differs_in_group
from geochps.planning.judge.assessment import Assessment
from geochps.planning.judge.routed_check import check_estimate
from geochps.planning.judge.service import limits_text, shortfall_text, sites_differ
from geochps.planning.outcome.routes import deliveries, ferry_weight, supply_trips
from geochps.planning.refusals import beyond_shift
from geochps.planning.study import supply
from geochps.planning.terms.offers import offer_notes
from geochps.planning.terms.question import Question
from geochps.planning.terms.sizing import size_notes

_MUCH = 0.05  # of the demand


class Remarks(NamedTuple):
    warnings: list[str]
    notes: list[str]
    ferry_weight: float


def remarks_on(plan: Assessment, today: Assessment, reassigned: Assessment) -> Remarks:
    question, afloat = plan.question, 0.0
    warnings = [*_on_today(plan, today, reassigned), *_on_tours(plan, today)]
    notes = [*question.study.streets.notes, *_notes(plan)]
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


def own_trip_text(question: Question) -> str:
    """It stands beside any money that does not count tours."""
    if question.estimate or not question.request.has_prices:
        return ""
    return (
        "Each unit is counted as its own trip. If a vehicle makes several stops, "
        "the real cost and saving may be far smaller: `stops_per_tour` counts that."
    )


def _notes(plan: Assessment) -> Iterator[str]:
    question, request = plan.question, plan.question.request
    if text := own_trip_text(question):
        yield text
    if factor := request.weighing.scale_demand:
        yield f"Weights and loads are those of the file times {factor:g}."
    if request.trips.direction == "round-trip":
        for name in filter(request.has_any, ("max_trip", "within")):
            yield f"`{name}` is for the way out and the way back together."
    study = question.study
    if listed := study.inputs.layers.get("candidates"):
        yield from offer_notes(study.offers, study.existing, study.plots, listed)
        yield from size_notes(question.sizes, study.plots, listed) if question.sizes else ()
    if request.service and question.unserved_weight:
        yield "`service` is a share of the demand on the streets. What is left out does not count."
    if request.capacity.has_capacities and not (
        request.capacity.split or request.capacity.customer_column
    ):
        yield from _on_shared_places(plan)


def _on_shared_places(plan: Assessment) -> Iterator[str]:
    demand, (point, site, _, _) = plan.question.demand, plan.lines
    is_row = (demand.points.share[demand.served][point] == 1) & (plan.carried > 0)
    point, site = point[is_row], site[is_row]
    place = demand.points.lonlat[demand.served][point] @ [1, 1j]
    if len(shared := point[np.isin(place, place[differs_in_group(place, site)])]):
        yield (
            f"Different sites serve one place: {demand.rows_of(shared)}. To keep a customer's "
            "rows together, name the column that says whose they are with `customer_column`."
        )


def _on_today(plan: Assessment, today: Assessment, reassigned: Assessment) -> Iterator[str]:
    question = plan.question
    if today is not reassigned and not today.keeps_limits:
        fault = f"go beyond {limits_text(question)}" if today.keeps_promise else "miss `service`"
        yield (
            f"As `served_by_column` has it, today's sites {fault}. "
            'The figures for "before" are of that, as it stands.'
        )
    if reassigned.shortfall is None:
        return
    said = [shortfall_text(question, "Today's sites", reassigned.shortfall)]
    if today.ignores_limits and (term := reassigned.shortfall.term):
        said.append(f'So the figures for "before" are of their best use without `{term}`.')
    elif today.ignores_limits:
        who = "what does not fit" if sites_differ(question) else "every point"
        said.append(
            f'So the figures for "before" send {who} to its nearest existing site, as if '
            "there were no limit."
        )
    elif today is reassigned:
        said.append('The figures for "before" cover what they can.')
    if reassigned.ignores_limits and len(left := np.flatnonzero(plan.unassigned)):
        rows = question.demand.rows_of(left)
        said.append(f"The other figures keep the limits, and so leave out all or part of {rows}.")
    elif reassigned.ignores_limits:
        said.append("The plan keeps the limits, and its trips may be longer for that.")
    yield " ".join(said)


def _on_tours(plan: Assessment, today: Assessment) -> Iterator[str]:
    estimate, driving = plan.question.estimate, plan.driving
    if not (estimate and driving):
        return
    tours, stops = estimate.tours, estimate.stops_per_tour
    if stops < tours.stops_per_tour:
        whole = "a whole day" + " or a `shift`" * bool(tours.shift_s)
        yield f"Tours are counted with {stops:,} stops, since {whole} holds no more."
    if not today.ignores_limits and (finding := beyond_shift(today)):
        yield f"From today's sites {finding}. Those stops are counted all the same."
    if estimate.is_too_sparse(plan.demand) and not plan.days:
        yield (
            "A site has only a few stops a day, too few for the estimate of the tours to be good. "
            "Check it with `route_days`."
        )
    if stops > 1:
        tour_s = estimate.tour_time_s(driving.seconds / np.maximum(plan.carried, 1e-300))
        late = plan.carried[tour_s > (tours.shift_s or np.inf)].sum() / plan.carried.sum()
        if late > _MUCH and not plan.days:
            yield (
                f"For {late:.0%} of the demand, a tour of {stops:,} stops outlasts the `shift`. "
                "So there will be more tours than the estimate counts. `route_days` checks that."
            )
    if plan.days and (finding := check_estimate(today, plan).disagreement or ""):
        yield f"The routed days disagree with the estimate: {finding}. Trust the routed days."
