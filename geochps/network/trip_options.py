"""The options on how trips run and are measured."""

from dataclasses import dataclass
from typing import Annotated, Literal

from geochps.errors import InputError
from geochps.network.rules.vehicles import Vehicle
from geochps.options import Group, Option, at_least
from geochps.text.amounts import UNIT_OF_COST, parse_length, parse_mass, parse_trip, trip_kind

Mode = Annotated[
    Literal["drive", "walk", "bike", "truck"],
    Option("How people or goods travel.", brief="drive (the default), walk, bike or truck."),
]

_LORRY = Vehicle("truck")
# In the order of `Vehicle`. More than this is a number in some other unit.
_LARGEST_LORRY = {"truck_weight": 500, "truck_height": 7, "truck_width": 7, "truck_length": 100}


def _lorry_length(measure: str, usual_m: float) -> Option:
    examples = f"{usual_m:g}m or {usual_m / 0.3048:.0f}ft"
    text = f"With `mode=truck`, the lorry's {measure}, such as {examples}."
    return Option(f"{text} Default: {usual_m:g} m.", "LENGTH", read=parse_length, dialog="advanced")


@dataclass(frozen=True, kw_only=True)
class TripOptions(Group):
    QUESTION = "How do trips run?"

    mode: Mode = "drive"
    cost: Annotated[
        Literal["distance", "time"],
        Option(
            "What a trip is measured by.", brief="Measure trips by distance (the default) or time."
        ),
    ] = "distance"
    direction: Annotated[
        Literal["from-site", "to-site", "round-trip"],
        Option("Which way trips run.", dialog="advanced"),
    ] = "from-site"
    within: Annotated[
        str | float | None,
        Option(
            "Report the demand within this reach: 3km, or 10min.",
            "TRIP",
            brief="Report the demand within this reach: 3km, or 10min.",
        ),
    ] = None
    traffic: Annotated[
        float,
        Option(
            "Multiplies driving times, which are otherwise at the speed limit.",
            "FACTOR",
            check=at_least(0.1, 100),
            dialog="advanced",
        ),
    ] = 1.0
    truck_weight: Annotated[
        str | float | None,
        Option(
            "With `mode=truck`, the lorry's laden weight, such as 7.5t or 80000lb. "
            f"Default: {_LORRY.weight_t:g} t.",
            "WEIGHT",
            read=parse_mass,
            dialog="advanced",
        ),
    ] = None
    truck_height: Annotated[str | float | None, _lorry_length("height", _LORRY.height_m)] = None
    truck_width: Annotated[str | float | None, _lorry_length("width", _LORRY.width_m)] = None
    truck_length: Annotated[str | float | None, _lorry_length("length", _LORRY.length_m)] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self.trip(self.within, "`within`")
        for name, most in _LARGEST_LORRY.items():
            if (value := getattr(self, name)) is None:
                continue
            if self.mode != "truck":
                raise InputError(f"`{name}` is the size of a lorry. Add `mode=truck`.")
            if value > most:
                unit = "t" if name == "truck_weight" else "m"
                raise InputError(
                    f"`{name}` is {value:,g} {unit}, and no lorry has more than {most} {unit}. "
                    "Give the number with its unit, as in 7500kg or 13ft."
                )
        if self.traffic != 1 and not self.vehicle.is_motor:
            raise InputError(
                f"`traffic` scales driving times. Leave it out with `mode={self.mode}`."
            )

    @property
    def vehicle(self) -> Vehicle:
        given = zip((getattr(self, name) for name in _LARGEST_LORRY), _LORRY[1:], strict=True)
        return Vehicle(self.mode, *(usual if size is None else size for size, usual in given))

    @property
    def unit(self) -> str:
        """The unit of every cost: m or s."""
        return UNIT_OF_COST[self.cost]

    @property
    def reach(self) -> float | None:
        """`within`, in metres or seconds."""
        return self.trip(self.within, "`within`")

    def trip(self, typed: str | float | None, name: str) -> float | None:
        return None if typed is None else parse_trip(typed, self.kind_of(typed, name), name)

    def kind_of(self, typed: str | float | None, name: str = "") -> str:
        """What a reach or a limit is measured by. A bare one is by `cost`."""
        return (typed and trip_kind(typed, name)) or self.cost
