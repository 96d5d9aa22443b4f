"""The options on how the answer reads."""

from dataclasses import dataclass
from typing import Annotated, Literal

from geochps.options import Group, Option
from geochps.text.units import as_read


@dataclass(frozen=True, kw_only=True)
class ShowOptions(Group):
    QUESTION = "How should the answer be shown?"

    title: Annotated[str | None, Option("The heading of the map.", "TEXT")] = None
    units: Annotated[
        Literal["km", "mi"] | None,
        Option(
            "The distances that people read; data files stay in metres. "
            "Default: the units that you typed, else km."
        ),
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.title is not None:
            object.__setattr__(self, "title", str(self.title))

    def shown(self, unit: str) -> str:
        """What `geochps.text.units` takes, to word a cost in "m" or "s" for this reader."""
        return as_read(unit, self.units)
