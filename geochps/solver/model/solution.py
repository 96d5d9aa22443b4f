"""An answer, with how good it is known to be."""

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from geochps.arrays import Floats, Ints
    from geochps.solver.model.allocation import Allocation


class SearchResult(NamedTuple):
    """What a search claims. Only the audit makes a `Solution` of it."""

    facilities: "Ints"  # the open ones, in ascending order
    flows: "tuple[Ints, Ints, Floats] | None" = None  # point, facility, share. None: the nearest
    objective: float | None = None  # None if demand is left out that must be served
    bound: float | None = None  # equal to the objective only if that is proved
    ran_out: bool = False  # of time
    warning: str = ""
    sizes: "Ints | None" = None  # beside the facilities, or -1. None: the largest
    is_slack: bool = False  # see Solution


@dataclass(frozen=True)
class Solution:
    """The new sites, and the proof that comes with them.

    Attributes:
        sites: The new sites, in ascending order. Fewer than p, with a warning, if fewer help.
        objective: For the median, the sum of weight x cost. For the center, the worst cost. For
            coverage, the weight within reach. Unserved demand is left out.
        objective_before: The same with the existing sites alone. None if there are none, and inf
            if the plan reaches demand that they cannot.
        bound: No plan has a better objective. None, with a warning that says why, if not known.
        optimal: Whether the bound proves that the objective is the best possible.
        unserved_weight: The weight that no open site can reach.
        warnings: What was left out or could not be done, as sentences.
        seconds: Wall time, routing included.
        stopped: "proved", "stalled", "time-limit" or "interrupted".
        closed: The existing sites that the plan closes.
        shortfall: The load that given sites cannot take. It is 0 in a plan that was solved for.
        sizes: Beside `sites`: the size that each takes, as a position among those given, or -1.
        within_share: With a service level, the share of the weight that is served within reach.
        facilities, facility_sizes, allocation: The open sites, their sizes and who serves whom,
            in the solver's own numbering.
        is_slack: The plan was found with no regard to the limits and the service level, and keeps
            them all the same. So its bound holds without them.
    """

    sites: list[int]
    objective: float
    objective_before: float | None
    bound: float | None
    optimal: bool
    unserved_weight: float
    warnings: tuple[str, ...]
    seconds: float
    stopped: str
    closed: list[int] = field(default_factory=list)
    shortfall: float = 0.0
    facilities: list[int] = field(default_factory=list, repr=False, compare=False)
    allocation: "Allocation | None" = field(default=None, repr=False, compare=False)
    sizes: list[int] = field(default_factory=list)
    within_share: float | None = None
    facility_sizes: list[int] = field(default_factory=list, repr=False, compare=False)
    is_slack: bool = field(default=False, repr=False, compare=False)

    @property
    def assignment(self) -> "csr_array":
        """Rows by columns of the cost matrix: the share of each row that each site serves."""
        return self.__dict__["_assignment"]

    def _for_user(self, warnings: tuple[str, ...], assignment: "csr_array") -> "Solution":
        """As `geochps.solve` returns it. Its fields stay plain values that JSON can hold."""
        solution = replace(
            self, warnings=warnings, facilities=[], facility_sizes=[], allocation=None
        )
        solution.__dict__["_assignment"] = assignment
        return solution

    @property
    def gap(self) -> float | None:
        """abs(objective - bound) / objective: how far from the best this answer can be."""
        if self.bound is None:
            return None
        if self.bound == self.objective:
            return 0.0
        return abs(self.objective - self.bound) / self.objective if self.objective else math.inf
