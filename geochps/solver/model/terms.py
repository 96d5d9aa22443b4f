"""What a real warehouse adds to the plain problem."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from geochps.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from geochps.solver.model.cost_sources import Costs

_BY_FACILITY = "capacity", "supply_cost", "site_cost", "handling_cost", "sized", "plot", "require"


class Sizes(NamedTuple):
    """By size. The costs are added to the site's own, and the capacity takes the place of its."""

    capacity: Floats
    site_cost: Floats
    handling_cost: Floats

    @property
    def largest(self) -> int:
        return int(self.capacity.argmax())


@dataclass(frozen=True, eq=False)
class Terms:
    """Arrays "by facility" follow `Problem.facilities`: the existing sites, then the candidates.

    Attributes:
        capacity: By facility; inf is unlimited.
        load: What each point takes of a capacity. None: its weight.
        split: Whether a point may be shared among sites.
        max_trip: No point is served from farther away.
        supply_cost: By facility: what each unit of weight pays on top of its trip.
        site_cost: By facility. It counts only under an objective that is priced.
        unit_cost: The money for a unit of weight x cost, likewise.
        close: The plan ends with q - close + p sites. Where priced, the most that may close.
        keep: The existing sites that never close.
        handling_cost: By facility: the money for each unit of load. It counts only where priced.
        limit_costs: The costs on which `max_trip` is judged. None: the problem's own.
        customer: By point. Those with the same number go whole to one site.
        sizes: Each new site takes one of these.
        sized: By facility: the candidates that do so. None: all of them.
        plot: By facility, or -1. Of the candidates on a plot one opens at most. If an existing
            site is on it too, that candidate is an annex: it adds its capacity and site cost.
        require: By facility: the candidates that open in every plan.
        service: The share of the weight that must be served from `within` reach.
        within_costs: The costs on which `within` is judged. None: the problem's own.
    """

    capacity: Floats | None = None
    load: Floats | None = None
    split: bool = False
    max_trip: float | None = None
    supply_cost: Floats | None = None
    site_cost: Floats | None = None
    unit_cost: float = 1.0
    close: int = 0
    keep: Bools | None = None
    handling_cost: Floats | None = None
    limit_costs: "Costs | None" = None
    customer: Ints | None = None
    sizes: Sizes | None = None
    sized: Bools | None = None
    plot: Ints | None = None
    require: Bools | None = None
    service: float | None = None
    within: float | None = None
    within_costs: "Costs | None" = None

    def of(self, facilities: Ints, keep: Bools) -> "Terms":
        """For a problem with only these facilities."""
        arrays = {name: getattr(self, name) for name in _BY_FACILITY}
        cut = {name: values[facilities] for name, values in arrays.items() if values is not None}
        return replace(self, keep=keep, **cut)
