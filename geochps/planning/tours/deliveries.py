"""How deliveries are run."""

from dataclasses import dataclass
from importlib.util import find_spec

from geochps.errors import InputError


@dataclass(frozen=True)
class Tours:
    """A vehicle leaves its site, makes at most `stops_per_tour` stops, and returns."""

    stops_per_tour: int
    weight_per_stop: float = 1.0
    delivery_days: float | None = None  # that the weights cover; one stop a tour needs none
    stop_time_s: float = 0.0
    shift_s: float | None = None

    def stops_a_day(self, weight: float) -> float:
        if self.delivery_days is None:
            raise InputError(
                "Say how many days of delivery the weights cover, with `delivery_days`."
            )
        return weight / self.weight_per_stop / self.delivery_days


def require_router() -> None:
    if find_spec("pyvrp") is None:
        raise InputError(
            "`route_days` needs PyVRP, which comes with the tours extra: "
            "pip install pyvrp. The estimate of the tours needs nothing more."
        )
