"""The options on how the rows of the demand count."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from geochps.checks import check_distinct
from geochps.errors import InputError
from geochps.options import Group, Option, as_tuple, at_least
from geochps.text.amounts import parse_length


@dataclass(frozen=True, kw_only=True)
class DemandOptions(Group):
    QUESTION = "How does the demand count?"

    weight: Annotated[
        str | Sequence[str] | None,
        Option(
            'The column that says how much each row counts; "none" weighs all alike. '
            "Default: the obvious one. In a sweep, each of several is a scenario.",
            "COLUMN",
            brief="How much each row counts. Default: the obvious one.",
            field_of="demand",
        ),
    ] = None
    scale_demand: Annotated[
        float | None,
        Option(
            "Multiplies weights and loads: 4 turns a quarter into a year.",
            "FACTOR",
            check=at_least(1e-6, 1e6),
            dialog="advanced",
        ),
    ] = None
    served_by_column: Annotated[
        str | None,
        Option(
            'The id or name of the existing site that serves each row today, for "before".',
            "COLUMN",
            dialog="advanced",
            field_of="demand",
        ),
    ] = None
    zones: Annotated[
        Literal["spread", "point"],
        Option("Lay a polygon's weight along its streets, or on one point.", dialog="advanced"),
    ] = "spread"
    max_snap: Annotated[
        str | float,
        Option(
            "Leave out demand that is farther from a street, with a warning.",
            unit="metres",
            read=parse_length,
            check=at_least(1),
            dialog="advanced",
        ),
    ] = 1000.0

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "weight", self.columns)  # An iterator can be read only once.
        if not all(isinstance(name, str) for name in self.columns):
            raise InputError("`weight` is the name of a column of the demand, not the weights.")
        check_distinct("`weight`", self.columns)

    @property
    def max_snap_m(self) -> float:
        return float(self.max_snap)

    @property
    def columns(self) -> tuple[str, ...]:
        return as_tuple(self.weight)
