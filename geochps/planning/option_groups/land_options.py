"""The option on the land that new sites need."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from geochps.errors import InputError
from geochps.network.rules.land_use import LAND_KINDS
from geochps.options import Group, Option, as_tuple


@dataclass(frozen=True, kw_only=True)
class LandOptions(Group):
    QUESTION = "What land does a site need?"

    land: Annotated[
        str | Sequence[str] | None,
        Option(
            "Keep new sites on or beside such land in OpenStreetMap: industrial, commercial, "
            "or both with a comma between.",
            "KINDS",
        ),
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.land is None:
            return
        typed = ",".join(map(str, as_tuple(self.land)))
        kinds = set(typed.lower().replace(",", " ").split())
        if not kinds or not kinds <= set(LAND_KINDS):
            raise InputError(
                f"`land` takes {', '.join(LAND_KINDS)}, or both with a comma between; "
                f"got {typed!r}. For other land, give its polygons to `candidates`."
            )
        object.__setattr__(self, "land", ",".join(kind for kind in LAND_KINDS if kind in kinds))

    @property
    def kinds(self) -> tuple[str, ...]:
        return tuple(str(self.land).split(",")) if self.land else ()
