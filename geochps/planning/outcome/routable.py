"""What it takes to work out a plan's trips again with other sites, as the map's "What if" does."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from geochps.arrays import Floats, Ints, first_equal_row
from geochps.network.routing.turns import TurnGraph
from geochps.network.streets import Streets
from geochps.planning.study.routing import Metric
from geochps.planning.study.street_graph import Measure
from geochps.planning.terms.own_books import customers
from geochps.planning.terms.prices import Price
from geochps.planning.terms.question import Question

LEGS = {"from-site": ("out",), "to-site": ("back",), "round-trip": ("out", "back")}


class Routable(NamedTuple):
    """The segments of `streets` are the rows of the result's `streets`."""

    streets: Streets
    out: TurnGraph | None  # from a site or a supply point
    back: TurnGraph | None  # to a site, on the reversed streets
    measured: Measure  # above 0 for what any figure counts
    kept_by_site: int  # how many figures of each trip are kept

    # The served demand.
    segment: Ints
    fraction: Floats
    kind: Ints | None  # points at one place may be added up only if this is the same
    customer: Ints | None


def routable(questions: Iterable[Question]) -> Routable:
    """What these questions about one study share."""
    asked = list(dict.fromkeys(questions))
    study, has_tours = asked[0].study, any(x.estimate for x in asked)
    in_use = {metric for x in asked for metric in metrics(x).values() if metric}
    supply = [price for x in asked for price in supply_prices(x).values()]
    legs = {leg for metric in in_use for leg in LEGS[metric.direction]}
    out, back = asked[0].graph.legs("round-trip")
    measures = [x.measure for x in in_use] + [x.measure for x in supply]
    traits = [trait for question in asked for trait in _traits(question)]
    return Routable(
        streets=study.streets,
        out=out.turns if "out" in legs or supply else None,
        back=back.turns if "back" in legs else None,
        measured=Measure(*np.sum(measures, axis=0) + has_tours),
        kept_by_site=len(in_use) + 2 * has_tours + 4 * any(map(is_shared, asked)),
        segment=study.demand.segment,
        fraction=study.demand.fraction,
        kind=first_equal_row(np.column_stack(traits)) if traits else None,
        customer=customers(study.demand),
    )


def metrics(question: Question) -> dict[str, Metric | None]:
    """By its use, and None where the question has no such use."""
    request, has_tours = question.request, bool(question.estimate)
    direction = "round-trip" if has_tours else question.shown.direction
    return {
        "shown": question.shown,
        "steering": question.steering,
        "reach": None if request.trips.reach is None else question.of_reach,
        "limit": None if request.max_trip is None else question.of_limit,
        "priced": Metric(question.price.measure, direction) if request.has_prices else None,
        "toured": Metric(question.tour_measure, direction) if has_tours else None,
    }


def supply_prices(question: Question) -> dict[str, Price]:
    if not question.request.has_any("supply"):
        return {}
    return {
        "shown": Price(1.0, question.shown.measure),
        "steering": question.supply_term,
        "priced": question.supply_price,
    }


def is_shared(question: Question) -> bool:
    """Whether it takes a transport problem, with its own tables, to say who serves whom."""
    return question.request.capacity.has_capacities or question.request.has_any("service")


def _traits(question: Question) -> Iterator[Floats]:
    """All but its place and its weight on which a point's site and cost depend."""
    if (customer := customers(question.demand)) is not None:
        yield customer.astype(float)
    has_handling = question.problem.terms.handling_cost is not None
    if (has_handling or question.request.capacity.has_capacities) and question.request.has_any(
        "load"
    ):
        yield np.arctan2(question.loads, question.weights).round(6)
    if question.estimate:
        yield question.estimate.spread(question.tour_measure)
