"""Who travels: the mode, and a lorry's size."""

from typing import NamedTuple

from geochps.errors import InputError

# For each mode, OpenStreetMap's classes of traffic that it belongs to, the narrowest first.
_CLASSES = {
    "drive": ("motorcar", "motor_vehicle", "vehicle"),
    "truck": ("hgv", "motor_vehicle", "vehicle"),
    "bike": ("bicycle", "vehicle"),
    "walk": ("foot",),
}
ALL_CLASSES = frozenset({"goods", *(name for names in _CLASSES.values() for name in names)})
_HEAVIEST_VAN_T = 3.5


class Vehicle(NamedTuple):
    """The size counts only for a lorry. The default is a full three-axle rigid one."""

    mode: str
    weight_t: float = 26.0
    height_m: float = 4.0
    width_m: float = 2.55
    length_m: float = 12.0

    @classmethod
    def of(cls, mode: "Vehicle | str") -> "Vehicle":
        vehicle = mode if isinstance(mode, Vehicle) else cls(mode)
        if vehicle.mode not in _CLASSES:
            raise InputError(
                f"{vehicle.mode!r} is not a mode of travel. Choose truck, drive, walk or bike."
            )
        return vehicle

    def __str__(self) -> str:
        return self.mode

    @property
    def is_lorry(self) -> bool:
        return self.mode == "truck"

    @property
    def is_motor(self) -> bool:
        return self.mode in ("drive", "truck")

    @property
    def classes(self) -> tuple[str, ...]:
        if self.is_lorry and self.weight_t <= _HEAVIEST_VAN_T:
            return ("goods", *_CLASSES["truck"][1:])
        return _CLASSES[self.mode]

    @property
    def size(self) -> dict[str, float]:
        """By the names that tags use, in tonnes and metres."""
        if not self.is_lorry:
            return {}
        lengths = {"height": self.height_m, "width": self.width_m, "length": self.length_m}
        return {"weight": self.weight_t, "weightrating": self.weight_t, **lengths}

    @property
    def description(self) -> str:
        if not self.is_lorry:
            return {"drive": "a car", "bike": "a bicycle", "walk": "a walker"}[self.mode]
        return (
            f"a lorry of {self.weight_t:.4g} t, {self.height_m:.3g} m high, "
            f"{self.width_m:.3g} m wide and {self.length_m:.4g} m long"
        )


Mode = Vehicle | str
