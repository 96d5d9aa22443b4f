"""A bound on one set of plans, and the sites that it rules in or out."""

import copy

import numpy as np

from geochps.arrays import Bools, Floats, Ints
from geochps.solver.bound.multipliers import Ascent, ascend
from geochps.solver.bound.volume import BLEND, BOUND, STEP, WORK
from geochps.solver.model.cost_lists import Lists
from geochps.solver.model.incumbent import check_bound

_STEPS = 20
_MOST_TWINS = 20_000


class Relaxation:
    """Bounds the plans that open all of `forced`, and `p` more sites from `free`."""

    def __init__(self, lists: Lists, p: int, multiplier: Floats, scale: Floats) -> None:
        points, sites = len(multiplier), lists.site_count
        self.lists, self.p = lists, p
        self.forced: Ints = np.empty(0, np.int32)
        self.bound = 0.0
        self.work = 0.0  # in list entries read
        self._history: list[float] = []
        self.ascent = Ascent(
            multiplier=np.minimum(multiplier, lists.cap),
            saving=np.zeros(sites),
            floor=np.zeros(points),
            ceiling=lists.cap,
            scale=scale,
            metric=lists.weight * scale,
            free=np.flatnonzero(np.diff(lists.column_start)).astype(np.int32),
            share=np.zeros(sites),
            direction=np.zeros(points),
            trial=np.zeros(points),
            trial_saving=np.zeros(sites),
            reach=np.zeros(points, np.int32),
            slope=np.zeros(points),
            state=np.array([-np.inf, 0.1, 0.3, 0.0, 0.0]),
        )

    @property
    def free(self) -> Ints:
        return self.ascent.free

    @property
    def is_leaf(self) -> bool:
        """Whether there is no choice left."""
        return self.p == 0 or len(self.free) <= self.p

    def stalled(self, target: float, ascents: int, share: float) -> bool:
        """Whether the last few ascents closed less than that share of the gap."""
        past, gap = self._history, max(target - self.bound, 0.0)
        return len(past) > ascents and past[-1] - past[-1 - ascents] <= share * gap

    def ascend(self, target: float, cutoff: float) -> None:
        """Take a few steps towards `target`, the best known value."""
        state = self.ascent.state
        state[WORK] = 0
        if self.is_leaf:
            self.bound = max(self.bound, self.lists.value(self.rounded_plan()))
        else:
            ascend(self.lists, self.ascent, self.p, target, cutoff, _STEPS)
            self.bound = max(self.bound, float(state[BOUND]))
        self._history.append(self.bound)
        if len(self._history) % 5 == 0 and self.stalled(target, 5, 0.05):
            state[BLEND] = max(0.01, state[BLEND] / 2)
        self.work += float(state[WORK])

    def check(self, sites: Ints, value: float) -> None:
        """Only a plan that was ruled out may have a value below the bound."""
        if self.bound > value and set(self.forced) <= set(sites) <= {*self.forced, *self.free}:
            check_bound(self.bound, value)

    def rounded_plan(self, noise: Floats | float = 0.0) -> Ints:
        """The plan that the relaxation leans to."""
        order = np.argsort(-(self.ascent.share + noise)[self.free], kind="stable")
        return np.concatenate([self.forced, self.free[order[: self.p]]])

    def fix_sites(self, cutoff: float) -> None:
        """Fix each site for which the other choice would lift the bound to `cutoff`."""
        room = cutoff - self.ascent.state[BOUND]
        if not self.is_leaf and 0 < room < np.inf:
            opened, closed = ruled_in_and_out(self.ascent.saving[self.free], self.p, room)
            self._decide(self.free[opened], self.free[closed])

    def drop_twins(self) -> None:
        """Keep one of each set of sites with the same costs: no bound can tell them apart."""
        lists, seen, twins = self.lists, set(), []
        _, group, size = np.unique(
            self.ascent.saving[self.free], return_inverse=True, return_counts=True
        )
        for site in self.free[size[group] > 1][:_MOST_TWINS]:
            column = slice(lists.column_start[site], lists.column_start[site + 1])
            order = np.argsort(lists.column_point[column])
            points, ranks = lists.column_point[column][order], lists.column_rank[column][order]
            costs = points.tobytes() + lists.cost[lists.start[points] + ranks].tobytes()
            if costs in seen:
                twins.append(site)
            seen.add(costs)
        self._decide(opened=self.free[:0], closed=np.array(twins, np.int32))

    def _decide(self, opened: Ints, closed: Ints) -> None:
        if not len(opened) and not len(closed):
            return
        keep = np.zeros(self.lists.site_count, np.bool_)
        keep[self.free] = True
        keep[opened] = keep[closed] = False
        self.ascent = self.ascent._replace(free=self.free[keep[self.free]])
        if len(opened):
            self.forced, self.p = np.concatenate([self.forced, opened]), self.p - len(opened)
            ceiling = np.minimum(self.ascent.ceiling, self.lists.trips(opened))
            self.ascent = self.ascent._replace(ceiling=ceiling)
            self.ascent.state[BOUND] = -np.inf
        live = self.lists.column_start[self.free + 1] - self.lists.column_start[self.free]
        if live.sum() < 0.6 * len(self.lists.site):
            self.lists = self.lists.restricted(keep, self.ascent.ceiling)

    def branch(self) -> tuple["Relaxation", "Relaxation"]:
        """Split on the site that is most in doubt: the plans without it, and those with it."""
        doubt = np.abs(self.ascent.share[self.free] - 0.5)
        site, none = self.free[[doubt.argmin()]], self.free[:0]
        without, with_it = self._child(), self._child()
        without._decide(opened=none, closed=site)
        with_it._decide(opened=site, closed=none)
        return without, with_it

    def _child(self) -> "Relaxation":
        child = copy.copy(self)
        child._history, child.work = [], 0.0
        child.ascent = Ascent._make(part.copy() for part in self.ascent)
        child.ascent.state[[BOUND, STEP, BLEND]] = -np.inf, 0.3, 0.2
        return child


def ruled_in_and_out(saving: Floats, p: int, room: float) -> tuple[Bools, Bools]:
    """The sites that a plan must open, and must not, to cost under `room` more than the bound."""
    best_left, worst_taken = np.partition(saving, (-p - 1, -p))[-p - 1 :][:2]
    return saving - best_left >= room, worst_taken - saving >= room
