"""The options on closing and moving existing sites, and on new sites that are decided."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from geochps.options import Group, Option, as_tuple, whole


@dataclass(frozen=True, kw_only=True)
class ChangeOptions(Group):
    QUESTION = "May existing sites close or move, and is a new one decided?"

    close: Annotated[
        int | None,
        Option(
            "Close this many existing sites. With as many new ones it moves them, "
            "and makes no move that does not pay.",
            "N",
            brief="Close or move this many existing sites.",
            label="Number of sites to close",
            check=whole(0),
        ),
    ] = None
    keep: Annotated[
        str | Sequence[str] | None,
        Option(
            "The ids of the existing sites that never close, with commas between.",
            "IDS",
            dialog="advanced",
        ),
    ] = None
    require: Annotated[
        str | Sequence[str] | None,
        Option(
            "The ids or names of the candidates that must open, with commas between. "
            "They count towards `p`.",
            "IDS",
            label="Candidates that must open",
        ),
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "keep", self.kept)  # An iterator can be read only once.
        object.__setattr__(self, "require", self.required)

    @property
    def closures(self) -> int:
        return int(self.close or 0)

    @property
    def kept(self) -> tuple[str, ...]:
        """As typed: each may be a list with commas, or an id that has one."""
        return tuple(str(each) for each in as_tuple(self.keep))

    @property
    def required(self) -> tuple[str, ...]:
        """As typed, like `kept`."""
        return tuple(str(each) for each in as_tuple(self.require))
