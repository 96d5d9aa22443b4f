"""The mean trip, or the share within reach, that a sweep is asked to achieve."""

import math
from typing import NamedTuple

from geochps.errors import InputError
from geochps.network.trip_options import TripOptions
from geochps.solver import Search
from geochps.solver.objectives.coverage import Coverage
from geochps.solver.objectives.median import Median
from geochps.text.amounts import is_share, parse_share, parse_trip
from geochps.text.units import cost_text

_ROUNDING = 1e-12


class Target(NamedTuple):
    measure: str  # the summary's key: "mean_cost" or "share_within"
    value: float

    def miss(self, reached: float | None) -> float:
        """Above zero when the target is missed."""
        if reached is None:
            return math.inf
        excess = reached / self.value - 1
        return (excess if self.measure == "mean_cost" else -excess) - _ROUNDING

    def is_met(self, reached: float | None) -> bool:
        return self.miss(reached) <= 0

    def text(self, value: float, unit: str) -> str:
        if self.measure == "mean_cost":
            return f"a mean trip of {cost_text(value, unit)}"
        return f"{value:.1%} of the demand within reach"

    def search(self, like: Search, reach: float | None) -> Search:
        """The search that makes the target's own measure best."""
        goal = Median() if self.measure == "mean_cost" else Coverage(reach)
        return Search(
            goal.name, goal.within, seed=like.seed, prove=like.prove, memory_bytes=like.memory_bytes
        )


class Fewest(NamedTuple):
    """A number of sites that reaches the target under another objective."""

    p: int
    objective: str
    proved: bool


class TargetVerdict(NamedTuple):
    target: Target
    p: int | None  # the least whose plans reach it
    is_proved: bool  # that fewer sites cannot
    fewest: Fewest | None
    is_reached_today: bool
    warnings: list[str]


def read_target(target: str | float | None, trips: TripOptions) -> Target | None:
    if target is None:
        return None
    if not is_share(target):
        return Target("mean_cost", parse_trip(target, trips.cost, "`target`"))
    share = parse_share(target, "`target`")
    if trips.within is None:
        raise InputError(
            f"`target={target}` is a share of the demand, and needs `within` to say what counts "
            "as covered. For a mean trip, give its unit, as in 1km or 5min."
        )
    return Target("share_within", share)
