"""The error for terms that no plan meets, or none that was found."""

from collections.abc import Callable, Iterable
from typing import Any

from geochps.errors import InputError

_LISTED = 5


class NoPlanError(InputError):
    """`points` are the demand points at fault, if any. The message has {points} for them.

    Where `max_trip` is the cause, `least_trip` is a limit that is known to do with this p, and
    `least_p` a number of new sites that is known to do at this limit. Less may do too.

    Where a service level is the cause, `best_share` is the most that a plan was found to serve
    within reach, and `best_share_proved` says whether none serves more.
    """

    def __init__(
        self,
        template: str,
        points: Iterable[int] = (),
        least_trip: float | None = None,
        least_p: int | None = None,
        best_share: float | None = None,
        best_share_proved: bool = False,
    ) -> None:
        self.best_share, self.best_share_proved = best_share, best_share_proved
        self._template, self.points = template, [int(point) for point in points]
        self.least_trip, self.least_p = least_trip, least_p
        named = [str(point) for point in self.points[:_LISTED]]
        named += [f"{len(self.points) - _LISTED:,} more"] * (len(self.points) > _LISTED)
        listing = " and ".join(filter(None, [", ".join(named[:-1]), *named[-1:]]))
        super().__init__(template.replace("{points}", f"row{'s' * (len(named) > 1)} {listing}"))

    @property
    def _details(self) -> tuple[list[int], float | None, int | None, float | None, bool]:
        return self.points, self.least_trip, self.least_p, self.best_share, self.best_share_proved

    def naming(self, points: str) -> "NoPlanError":
        """The same error, with the points called as the user knows them."""
        template = self._template.replace("{points}", points)
        return NoPlanError(template, *self._details)

    def with_remedies(
        self, too_far: Iterable[int], least_trip: float | None, least_p: int | None
    ) -> "NoPlanError":
        """`too_far` are out of reach in the best plan tried. Points that it names already stay."""
        template, points = self._template, self.points or list(too_far)
        if points and not self.points:
            template += " The plan tried with the shortest worst trip is too far from {points}."
        return NoPlanError(template, points, least_trip, least_p)

    def advising(self, trip_text: Callable[[float], str]) -> "NoPlanError":
        """The same error, which also says what is known to do. The text must not round down."""
        ways = [] if self.least_p is None else [f"`p={self.least_p}`"]
        if self.least_trip is not None:
            ways.append(f"a `max_trip` of {trip_text(self.least_trip)}")
        advice = f" There is a plan with {', and one with '.join(ways)}." * bool(ways)
        return NoPlanError(self._template + advice, *self._details)

    def __reduce__(self) -> tuple[Any, ...]:
        return NoPlanError, (self._template, *self._details)
