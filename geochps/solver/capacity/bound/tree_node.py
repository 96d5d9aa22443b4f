"""A node of the branching tree: a set of plans, its bound, and what the bound rules out."""

import copy

import numpy as np

from geochps.arrays import Bools, Floats, Ints
from geochps.solver.bound.volume import BLEND, BOUND, STEP
from geochps.solver.capacity.bound.fixing import Valuation, entry_count, kept_entries, value_sites
from geochps.solver.capacity.bound.lagrangian import Volume
from geochps.solver.capacity.bound.steps import core_size, take_steps
from geochps.solver.capacity.bound.worth import (
    MOST_COVER_SITES,
    all_multipliers,
    subproblem,
)
from geochps.solver.capacity.cost_table import FIT, CostTable, Flows, Nearness

_MOST_SPARSE_ENTRIES = 3_000_000
_PYTHON_WORK = 400_000


class TreeNode:
    """The plans that open all of `sub.opened` and none but `sub.free` besides, within its columns.

    A point that has only one site left is *settled*: it leaves the columns, and its cost and its
    load are taken off beforehand.
    """

    def __init__(
        self,
        table: CostTable,
        whole: bool,
        multiplier: Floats,
        toll: float = 0.0,
        near: Nearness | None = None,
    ) -> None:
        """`multiplier` is by point. `near` guides the steps and the branching."""
        sites, points = table.shape
        self.table, self.bound, self.work = table, 0.0, 0
        self.sub = sub = subproblem(table, whole)
        anywhere: Ints = np.zeros(sites, np.int64)
        self.home, self.district = (near.home, near.district) if near else (anywhere, anywhere)
        self.settled_at, self.core_growth, self.chosen_count = np.full(points, -1), 1.0, 0
        # Whether plans differ in how many sites they have, or in how many of each size.
        is_open_ended = table.limits.fewest < table.limits.most
        self.has_count_choice = is_open_ended or bool(sub.counts.site_class.any())
        self.to_open = np.zeros(sites)  # as last valued
        self.was_allocated = False  # whether the transport problem of its sites has been solved
        self.was_dived = False  # since its counts last changed
        self._highest, self.history = -np.inf, list[float]()  # of its own bounds, unlike `bound`
        self.flows: Flows | None = None  # of the last run of steps, averaged
        self.valuation: Valuation | None = None
        self.settled_cost, self.price = 0.0, np.zeros(sites)
        least = table.cost.min(axis=0).clip(max=table.ceiling)
        floor = all_multipliers(sub, least, 0.0, np.where(table.plots.must_stay, -np.inf, 0.0))
        self._best = all_multipliers(sub, multiplier, toll)
        size = table.load / (table.load.mean() or 1.0) + 0.1
        self.size, none = size / size.mean(), np.empty(0)  # of each point, against the others
        state = np.array([0.0, 0.1, 0.2, 0.0, 0.0])
        self.volume = Volume._make([none] * len(Volume._fields))._replace(
            multiplier=np.maximum(self._best, floor),
            floor=floor,
            direction=np.zeros(len(floor)),
            share=np.zeros(sites),
            state=state,
        )
        self._keep_plots()

    @property
    def best_multiplier(self) -> Floats:
        """By point."""
        return self._best[: len(self.size)]

    @property
    def toll(self) -> float:
        return float(self._best[len(self.size)])

    @property
    def plot_multiplier(self) -> Floats:
        """By site."""
        return self._best[self.sub.plot_at]

    @property
    def is_crowded(self) -> bool:
        """Whether there are many sites to choose from, so that each has others much like it."""
        few = min(MOST_COVER_SITES, 5 * self.chosen_count)
        return len(self.table.kind) > MOST_COVER_SITES and len(self.sub.free) > few

    @property
    def is_plan(self) -> bool:
        """Whether only one plan is left."""
        return not len(self.sub.free) and bool((self.settled_at >= 0).all())

    def stalled(self, target: float, runs: int, share: float) -> bool:
        """Whether the last few runs of steps closed less than that share of the gap."""
        past, gap = self.history, max(target - self._highest, 0.0)
        return len(past) > runs and past[-1] - past[-1 - runs] <= share * min(gap, self._room())

    @property
    def is_slow(self) -> bool:
        """Whether it may choose how many of very many sites to open, which takes many steps."""
        return self.is_crowded and self.has_count_choice

    def is_spent(self, target: float) -> bool:
        """Whether it is time to branch."""
        if self.is_slow:
            return len(self.history) > 2 and self.stalled(target, 1, 0.1)
        return self.stalled(target, 1, 0.2)

    def deflate(self, target: float) -> None:
        """Lower multipliers at which every site seems to pay, which steps would do slowly."""
        self._value()
        points = slice(len(self.size))
        while (before := self._highest) < 0.8 * target:
            self.volume.multiplier[points] -= 0.15 * self.margins()
            self._value()
            if self._highest <= before + 0.01 * abs(target):
                self.volume.multiplier[:], self.valuation = self._best, None
                return

    def ascend(self, target: float, cutoff: float, steps: int) -> None:
        """Raise the bound, and rule out what cannot cost less than `cutoff`."""
        if self.valuation is None:
            self._value()
        if self.bound < cutoff:
            take_steps(self, target, cutoff, steps)
            self._value()
            assert self.valuation is not None
            missed = float(self.volume.state[BOUND]) - self.valuation.bound
            if missed > 0.2 * abs(target - self._highest) and self.core_growth < 8:
                # The steps leaned on sites that they did not see, so they have not stalled yet.
                self.core_growth, self.history = 1.5 * self.core_growth, self.history[-1:]
        if self.bound < cutoff:
            self._rule_out(cutoff)
        self.history.append(self._highest)
        if len(self.history) % 4 == 0 and self.stalled(target, 3, 0.1):
            self.volume.state[BLEND] = max(0.02, self.volume.state[BLEND] / 2)
        self.work += _PYTHON_WORK

    def _value(self) -> None:
        self.valuation = value_sites(self.sub, self.volume.multiplier, self.price, core_size(self))
        if self.valuation.bound + self.settled_cost > self._highest:
            self._highest = self.valuation.bound + self.settled_cost
            self._best = self.volume.multiplier.copy()
        self.bound, self.to_open = max(self.bound, self._highest), self.valuation.to_open
        self.work += self.valuation.work
        self.chosen_count = len(self.valuation.chosen)

    def _room(self) -> float:
        """About how far the bound can move in one run of steps."""
        return float(self.margins().sum()) or self.table.ceiling

    def margins(self) -> Floats:
        return (self.volume.multiplier - self.volume.floor)[: len(self.size)]

    def _rule_out(self, cutoff: float) -> None:
        assert self.valuation is not None
        valuation, free = self.valuation, self.sub.free
        room = cutoff - self.settled_cost - valuation.bound
        multiplier = self.volume.multiplier[: len(self.size) + 1].copy()
        self._decide(free[valuation.to_close[free] >= room], free[valuation.to_open[free] >= room])
        sites = np.concatenate([self.sub.opened, self.sub.free])
        entries = self.sub.columns.length[sites].sum()
        if self.sub.whole and room < np.inf and (entries < 200_000 or len(self.history) % 4 == 3):
            # Giving a point to a site costs at least what its multiplier leaves unpaid,
            # at the site's price of room.
            slack = room - valuation.to_open
            self._keep_entries(multiplier, slack + valuation.split_gain, self.price)

    def _decide(self, opened: Ints, closed: Ints) -> None:
        if len(opened) or len(closed):
            is_free = np.ones(len(self.price), np.bool_)
            is_free[opened] = is_free[closed] = False
            # Closing what it did not choose leaves a valuation as good as it was.
            sub, self.valuation = self.sub, None if len(opened) else self.valuation
            self.sub = sub._replace(
                opened=np.concatenate([sub.opened, opened]), free=sub.free[is_free[sub.free]]
            )
            self._keep_plots()

    def _keep_plots(self) -> None:
        """Close the other sites on a plot that is built on, and open the last that must stay."""
        sub, must_stay, first = self.sub, self.table.plots.must_stay, len(self.size) + 1
        if len(sub.factor) == first + 1:
            return
        built, left = (
            np.bincount(sub.plot_at[sites], minlength=len(sub.factor))
            for sites in (sub.opened, sub.free)
        )
        built[-1], left[-1] = 0, 2
        if built.max() > 1 or not (built + left)[sub.plot_at[must_stay]].all():
            self.bound = np.inf
        self.volume.multiplier[first:][((built > 0) | (left < 2))[first:]] = 0.0
        plot = sub.plot_at[sub.free]
        is_last = must_stay[sub.free] & (built[plot] == 0) & (left[plot] == 1)
        self._decide(sub.free[is_last], sub.free[built[plot] > 0])

    def _keep_entries(self, ceiling: Floats, slack: Floats, price: Floats) -> None:
        """Keep what `copy_entries` does, and settle the points that are left with one site."""
        sub = self.sub
        sites = np.concatenate([sub.opened, sub.free])
        self.work += 3 * int(sub.columns.length[sites].sum())
        is_large = (
            sub.columns.length[sites].sum() > _MOST_SPARSE_ENTRIES and np.isfinite(ceiling).all()
        )
        if is_large and entry_count(sub, sites, ceiling, slack, price) > _MOST_SPARSE_ENTRIES:
            return
        while True:
            columns = kept_entries(sub, sites, ceiling, slack, price)
            self.sub = sub = sub._replace(columns=columns)
            choices = np.bincount(columns.point, minlength=len(self.size))
            if (choices[self.settled_at < 0] == 0).any():
                self.bound = np.inf
            lone = np.flatnonzero(choices[columns.point] == 1)
            if not len(lone) or self.bound == np.inf:
                return
            self.settle(columns.point[lone], np.repeat(sites, columns.length[sites])[lone])
            sub, slack = self.sub, np.zeros(len(slack))
            sites = np.concatenate([sub.opened, sub.free])  # settling may have closed a rival
            ceiling = np.append(np.where(self.settled_at < 0, np.inf, -np.inf), 0.0)

    def settle(self, points: Ints, sites: Ints) -> None:
        self.settled_at[points], self.valuation = sites, None
        self.settled_cost += float(self.table.cost_of(sites, points).sum())
        self._decide(np.intersect1d(sites, self.sub.free), sites[:0])
        done = np.flatnonzero(self.settled_at >= 0)
        held = np.bincount(self.settled_at[done], self.table.load[done], len(self.price))
        factor, at = self.sub.factor.copy(), len(self.size)
        factor[at] += self.table.outside_of(sites, points).sum()
        self.sub = self.sub._replace(
            capacity=FIT * self.table.capacity - held,
            needed=float(self.table.load[self.settled_at < 0].sum()),
            factor=factor,
        )
        floor = self.volume.floor.copy()
        floor[points] = self.volume.multiplier[points] = self.volume.direction[points] = 0.0
        self.volume = self.volume._replace(floor=floor)
        if (self.sub.capacity < 0).any() or factor[at] > 0:
            self.bound = np.inf

    def child(self, opened: Ints, closed: Ints) -> "TreeNode":
        child = copy.copy(self)
        child.history, child.work, child.flows, child.valuation = [], 0, None, None
        child._highest = -np.inf
        child.settled_at, child.price = self.settled_at.copy(), self.price.copy()
        own = {
            name: getattr(self.volume, name).copy()
            for name in ("multiplier", "direction", "share", "state")
        }
        child.volume = self.volume._replace(**own)
        child.volume.state[[STEP, BLEND]] = 0.5, 0.3
        if self.is_slow:  # the parent's direction is next to nothing, and makes the steps too long
            child.volume.state[[STEP, BLEND]], child.volume.direction[:] = (0.05, 0.1), 0.0
        child._decide(opened, closed)
        return child

    def drop(self, point: int, from_sites: Bools) -> None:
        """Forbid these sites to serve the point."""
        sites, zeros = np.concatenate([self.sub.opened, self.sub.free]), np.zeros(len(from_sites))
        everything = np.append(np.full(len(self.settled_at), np.inf), 0.0)
        columns = kept_entries(self.sub, sites, everything, zeros, zeros)
        columns.cost[
            (columns.point == point) & from_sites[np.repeat(sites, columns.length[sites])]
        ] = np.inf
        self.sub = self.sub._replace(columns=columns)
        self._keep_entries(everything, zeros, zeros)
