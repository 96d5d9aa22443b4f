"""The options on delivering in tours of several stops."""

from dataclasses import dataclass
from typing import Annotated

from geochps.errors import InputError
from geochps.options import Group, Option, at_least, keywords_of, whole
from geochps.planning.tours.deliveries import Tours, require_router
from geochps.text.amounts import parse_duration, parse_quantity, parse_wait, trip_kind

_SHORTEST_BARE_SHIFT_S = 1000


@dataclass(frozen=True, kw_only=True)
class TourOptions(Group):
    QUESTION = "Does a vehicle make several stops?"

    stops_per_tour: Annotated[
        int | None,
        Option(
            "A vehicle makes this many stops and returns to its site. 1 is out and back.",
            "N",
            check=whole(1),
        ),
    ] = None
    weight_per_stop: Annotated[
        str | float | None,
        Option(
            "The weight that one stop delivers. Default: 1.",
            "AMOUNT",
            read=parse_quantity,
            check=at_least(1e-9),
        ),
    ] = None
    delivery_days: Annotated[
        float | None,
        Option(
            "The days of delivery that the weights cover, such as 250 for a year's orders.",
            "N",
            check=at_least(0.01, 1e6),
        ),
    ] = None
    stop_time: Annotated[
        str | float | None, Option("The paid time at each stop, such as 7min.", "TIME")
    ] = None
    shift: Annotated[
        str | float | None,
        Option("A driver's longest day, such as 8h.", "TIME", dialog="advanced"),
    ] = None
    route_days: Annotated[
        int | None,
        Option(
            "Check the estimate of the tours: route this many sampled days, for today's sites "
            "and for the plan.",
            "N",
            label="Days to route",
            check=whole(1),
            dialog="advanced",
        ),
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if (tours := self.tours) is None:
            if given := [n for n, x in keywords_of(self, TourOptions).items() if x is not None]:
                raise InputError(
                    f"`{given[0]}` describes tours. Say how many stops one makes with "
                    "`stops_per_tour`; 1 is out and back."
                )
            return
        if self.delivery_days is None and (tours.stops_per_tour > 1 or self.route_days):
            raise InputError(
                "Tours need `delivery_days`: how close a day's stops lie depends on how many days "
                "the weights cover. For a year's orders, that is about `delivery_days=250`."
            )
        shift_s = tours.shift_s
        if shift_s and shift_s < _SHORTEST_BARE_SHIFT_S and not trip_kind(self.shift):
            raise InputError(
                f"`shift={self.shift}` would be {shift_s:g} s. Add its unit, as in 8h."
            )
        if shift_s and tours.stop_time_s >= shift_s:
            raise InputError("No stop fits into a shift: `stop_time` must be less than `shift`.")
        if self.route_days:
            require_router()

    @property
    def tours(self) -> Tours | None:
        if self.stops_per_tour is None:
            return None
        return Tours(
            int(self.stops_per_tour),
            float(self.weight_per_stop or 1),
            self.delivery_days,
            parse_wait(self.stop_time or 0, "`stop_time`"),
            None if self.shift is None else parse_duration(self.shift, "`shift`"),
        )
