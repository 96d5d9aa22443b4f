"""A conditional problem in Drezner's form: the existing sites are only a cap on each cost."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from geochps.arrays import Floats, Ints
from geochps.errors import InputError
from geochps.solver.model.aggregation import aggregate
from geochps.solver.model.budget import Budget
from geochps.solver.model.cost_lists import Lists, build_lists, with_finite_caps
from geochps.solver.model.cost_sources import Costs, Nearest, nearest

# A list entry, with its share of the copies that building and shortening the lists make.
_BYTES_PER_ENTRY = 60
_BYTES_PER_PLACE = 900
_LEAST_ENTRIES = 20_000
_SAMPLED_SITES, _MANY_POINTS = 96, 100_000


@dataclass(frozen=True, eq=False)
class Capped:
    """Sites are named by their position in `candidates` from here inwards."""

    costs: Costs
    candidates: Ints
    cap: Floats
    weight: Floats
    graded: bool = True  # False when every cost is 0 or 1
    routed: dict[str, Any] = field(default_factory=dict)  # what does not depend on the weights

    @property
    def closest(self) -> Nearest:
        """Each point's nearest candidates, whatever its cap."""
        if "closest" not in self.routed:
            self.routed["closest"] = nearest(self.costs, self.candidates)
        return self.routed["closest"]

    def serving(self, sites: Ints) -> Nearest:
        """The last answer is kept, since a finished plan is asked about several times."""
        last = self.routed.get("serving")
        if last is None or not np.array_equal(last[0], sites):
            last = self.routed["serving"] = (
                sites.copy(),
                nearest(self.costs, self.candidates[sites]),
            )
        return last[1].capped(self.cap)

    def value(self, trips: Floats) -> float:
        counted = self.weight > 0
        return float((self.weight[counted] * trips[counted]).sum())

    def worst(self, sites: Ints) -> float:
        return float(self.serving(sites).cost[self.weight > 0].max())

    def _bytes_for(self, entries: float) -> int:
        places = len(self.cap) + len(self.candidates)
        return int(_BYTES_PER_PLACE * places + _BYTES_PER_ENTRY * entries)

    def bytes_for_lists(self) -> int:
        return self._bytes_for(self.entries_within(self.cap))

    def entry_room(self, memory_bytes: int) -> int:
        """How many list entries fit in that much memory. Refuses if too few do."""
        least = self._bytes_for(min(_LEAST_ENTRIES, len(self.cap) * len(self.candidates)))
        if memory_bytes < least:
            raise InputError(
                f"{len(self.cap):,} demand points and {len(self.candidates):,} candidates need "
                f"about {-(-least // 10**6):,} MB, and `memory` allows "
                f"{memory_bytes / 1e6:,.4g} MB. Raise `memory`, or use fewer points."
            )
        return (memory_bytes - self._bytes_for(0)) // _BYTES_PER_ENTRY

    def entries_within(self, radius: Floats, sites: Ints | None = None) -> float:
        """About how many entries lists of that radius would hold, judged from a sample."""
        pool = self.candidates if sites is None else self.candidates[sites]
        # Sites that reach everywhere are slow to route, and all alike.
        size = _SAMPLED_SITES if len(radius) < _MANY_POINTS else _SAMPLED_SITES // 3
        size = 8 if np.isinf(radius).all() else size
        sample = np.random.default_rng(0).permutation(pool)[:size]

        def count(demand: Ints, _: Ints, block: Floats) -> int:
            return int(np.count_nonzero(block < radius[demand, None]))

        key = f"entries {hash(radius.tobytes())} {hash(sample.tobytes())}"
        if key not in self.routed:
            self.routed[key] = sum(self.costs.scan(sample, radius, count))
        return self.routed[key] * len(pool) / max(len(sample), 1)

    def fits(self, room: int) -> bool:
        """Whether the full lists hold at most `room` entries."""
        return len(self.cap) * len(self.candidates) <= room or self.entries_within(self.cap) <= room

    def full_lists(self, budget: Budget | None = None) -> Lists:
        if "lists" not in self.routed:
            self.routed["lists"] = build_lists(
                self.costs, self.candidates, self.cap, self.weight, budget
            )
        lists: Lists = self.routed["lists"]._replace(weight=self.weight)
        if np.diff(lists.start)[self.weight == 0].sum() > 0.2 * len(lists.site):
            everywhere = np.ones(lists.site_count, np.bool_)
            lists = lists.restricted(everywhere, np.where(self.weight > 0, self.cap, 0.0))
        return with_finite_caps(lists)

    def lists_within(self, radius: Floats, sites: Ints, budget: Budget | None = None) -> Lists:
        """Lists for some sites only, numbered by position, with `radius` for a cap."""
        radius = np.where(self.weight > 0, radius, 0.0)
        return with_finite_caps(
            build_lists(self.costs, self.candidates[sites], radius, self.weight, budget)
        )

    def of_points(self, points: Ints, weight: Floats) -> "Capped":
        return Capped(self.costs.of_demand(points), self.candidates, self.cap[points], weight)

    def neighbours(self, places: Ints, count: int) -> Ints:
        """About the `count` nearest candidates to each place, which is numbered as in `costs`."""
        if "tree" not in self.routed:
            self.routed["tree"] = cKDTree(self.costs.site_layout[self.candidates])
        tree = self.routed["tree"]
        count = min(count, len(self.candidates))
        return tree.query(self.costs.site_layout[places], count)[1].reshape(len(places), count)


def filled(sites: Ints, p: int, *spare: Ints) -> Ints:
    """`sites`, made up to p from `spare` and then with the lowest numbers that are free."""
    offered = np.concatenate([sites, *spare, np.arange(p)]).astype(np.int64)
    return offered[np.sort(np.unique(offered, return_index=True)[1])[:p]]


def first_plan(problem: Capped, p: int, start: Ints, density: Floats) -> Ints:
    """`start`, made up to p with sites that are spread out, closer where `density` is high."""
    return filled(
        start, p, aggregate(problem.costs.site_layout[problem.candidates], density, p).centre
    )
