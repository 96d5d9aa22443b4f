"""A node of the branching tree: a set of plans, its bound, and what the bound rules out."""

import copy

import numpy as np

from geochps.arrays import Bools, Floats, Ints, least_of_each
from geochps.solver.bound.volume import BLEND, BOUND, STEP, WORK
from geochps.solver.capacity.bound.counts import Counts, branches, doubtful_area, with_area
from geochps.solver.capacity.bound.fixing import Valuation, entry_count, kept_entries, value_sites
from geochps.solver.capacity.bound.lagrangian import Volume, raise_bound
from geochps.solver.capacity.bound.site_choice import best_by
from geochps.solver.capacity.bound.worth import (
    MOST_COVER_SITES,
    all_multipliers,
    new_packing,
    subproblem,
)
from geochps.solver.capacity.cost_table import FIT, CostTable, Flows, Nearness

_TRUST = 0.4  # of its scale: how far a multiplier may rise in one run of steps
_MOST_SPARSE_ENTRIES = 3_000_000
_CORE_SITES, _CORE_ENTRIES = 250, 200_000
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
        self._home, self._district = (near.home, near.district) if near else (anywhere, anywhere)
        self.settled_at, self._core_growth, self._chosen_count = np.full(points, -1), 1.0, 0
        # Whether plans differ in how many sites they have, or in how many of each size.
        is_open_ended = table.limits.fewest < table.limits.most
        self.has_count_choice = is_open_ended or bool(sub.counts.site_class.any())
        self.to_open = np.zeros(sites)  # as last valued
        self.was_allocated = False  # whether the transport problem of its sites has been solved
        self.was_dived = False  # since its counts last changed
        self._highest, self.history = -np.inf, list[float]()  # of its own bounds, unlike `bound`
        self.flows: Flows | None = None  # of the last run of steps, averaged
        self.valuation: Valuation | None = None
        self._settled_cost, self.price = 0.0, np.zeros(sites)
        least = table.cost.min(axis=0).clip(max=table.ceiling)
        floor = all_multipliers(sub, least, 0.0, np.where(table.plots.must_stay, -np.inf, 0.0))
        self._best = all_multipliers(sub, multiplier, toll)
        size = table.load / (table.load.mean() or 1.0) + 0.1
        self._size, none = size / size.mean(), np.empty(0)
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
        return self._best[: len(self._size)]

    @property
    def toll(self) -> float:
        return float(self._best[len(self._size)])

    @property
    def plot_multiplier(self) -> Floats:
        """By site."""
        return self._best[self.sub.plot_at]

    @property
    def is_crowded(self) -> bool:
        """Whether there are many sites to choose from, so that each has others much like it."""
        few = min(MOST_COVER_SITES, 5 * self._chosen_count)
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
            return len(self.history) > 2 and self.stalled(target, 1, 0.07)
        return self.stalled(target, 1, 0.2)

    def deflate(self, target: float) -> None:
        """Lower multipliers at which every site seems to pay, which steps would do slowly."""
        self._value()
        points = slice(len(self._size))
        while (before := self._highest) < 0.8 * target:
            self.volume.multiplier[points] -= 0.15 * self._margins()
            self._value()
            if self._highest <= before + 0.01 * abs(target):
                self.volume.multiplier[:], self.valuation = (
                    np.maximum(self._best, self.volume.floor),
                    None,
                )
                return

    def ascend(self, target: float, cutoff: float, steps: int) -> None:
        """Raise the bound, and rule out what cannot cost less than `cutoff`."""
        if self.valuation is None:
            self._value()
        if self.bound < cutoff:
            self._step(target, cutoff, steps)
            self._value()
            assert self.valuation is not None
            missed = float(self.volume.state[BOUND]) - self.valuation.bound
            if missed > 0.2 * abs(target - self._highest) and self._core_growth < 8:
                # The steps leaned on sites that they did not see, so they have not stalled yet.
                self._core_growth, self.history = 1.5 * self._core_growth, self.history[-1:]
        if self.bound < cutoff:
            self._rule_out(cutoff)
        self.history.append(self._highest)
        if len(self.history) % 4 == 0 and self.stalled(target, 3, 0.1):
            self.volume.state[BLEND] = max(0.02, self.volume.state[BLEND] / 2)
        self.work += _PYTHON_WORK

    def _value(self) -> None:
        self.valuation = value_sites(
            self.sub, self.volume.multiplier, self.price, self._core_size()
        )
        if self.valuation.bound + self._settled_cost > self._highest:
            self._highest = self.valuation.bound + self._settled_cost
            self._best = self.volume.multiplier.copy()
        self.bound, self.to_open = max(self.bound, self._highest), self.valuation.to_open
        self.work += self.valuation.work
        self._chosen_count = len(self.valuation.chosen)

    def _room(self) -> float:
        """About how far the bound can move in one run of steps."""
        return float(self._margins().sum()) or self.table.ceiling

    def _margins(self) -> Floats:
        return (self.volume.multiplier - self.volume.floor)[: len(self._size)]

    def _core_size(self) -> int:
        """How many sites the steps see. 0 until the sites have first been valued."""
        chosen = self._chosen_count
        count = max(_CORE_ENTRIES * chosen // (2 * len(self._size)), _CORE_SITES + 3 * chosen)
        return int(self._core_growth * min(count, _CORE_SITES + 40 * chosen)) * bool(chosen)

    def _scales(self, gap: float) -> tuple[Floats, Floats]:
        """How far each multiplier may move, and the size of a usual slope for it."""
        sub, multiplier, margin = self.sub, self.volume.multiplier, self._margins()
        median = np.partition(margin, len(margin) // 2)[len(margin) // 2]
        usual = min(margin.sum() / len(margin), 10 * median or np.inf) or gap / len(margin)
        by_point = (margin + 0.3 * usual * self._size) * (self.settled_at < 0)
        scale, slope = np.zeros(len(multiplier)), np.ones(len(multiplier))
        scale[: len(margin)] = by_point
        if self.table.has_promise:
            at, promise = len(margin), self.table.promise
            slope[at] = max(promise.allowance, 0.02 * promise.weight)
            scale[at] = 2 * multiplier[at] + 0.1 * by_point.sum() / slope[at]
        if len(multiplier) > len(margin) + 2:
            # Of thousands of plots only a few are wanted twice. The others' multipliers rest at 0.
            wanted = np.bincount(sub.plot_at[sub.free], self.volume.share[sub.free], len(scale))
            is_live = (wanted > 0.8) | (multiplier != 0) | np.isneginf(self.volume.floor)
            is_live[: len(margin) + 1] = is_live[-1] = False
            each = by_point.sum() / max(self._chosen_count, 1)
            scale[is_live] = 0.3 * (np.abs(multiplier[is_live]) + each)
        return scale, slope

    def _step(self, target: float, cutoff: float, steps: int) -> None:
        """The steps see only the likelier sites and their cheaper points, so they prove nothing."""
        assert self.valuation is not None
        sub, volume, now = self.sub, self.volume, self.valuation.bound
        scale, usual_slope = self._scales(target - self._settled_cost - now)
        free, count, reach = sub.free, self._core_size(), float(scale @ usual_slope)
        if len(free) > count:
            priority = np.where(volume.share > 1e-3, -1.0, self.valuation.to_open)[free]
            # The richest sites crowd in one spot, so each district adds its own, of each size.
            kinds = self._district[free] * len(sub.counts.most) + sub.counts.site_class[free]
            local = least_of_each(kinds, self.valuation.to_open[free])
            local = local[np.argsort(priority[local], kind="stable")[: count // 2]]
            priority[local] = np.minimum(priority[local], -0.5)
            free = np.sort(free[np.argpartition(priority, count)[:count]])
            free = np.union1d(free, np.intersect1d(self.valuation.chosen, sub.free))
        sites, zeros, at = (
            np.concatenate([sub.opened, free]),
            np.zeros(len(self.price)),
            len(self._size),
        )
        volume.share[:] = np.bincount(sites, volume.share[sites], len(zeros))
        ceiling, floor = volume.multiplier + _TRUST * scale, volume.floor.copy()
        floor[at] = max(volume.multiplier[at] - _TRUST * scale[at], 0.0)
        columns = kept_entries(sub, sites, np.append(ceiling[:at], floor[at]), zeros, zeros)
        trial, slope = np.empty((2, len(scale)))
        usage = np.zeros(len(columns.cost))
        volume = volume._replace(
            floor=floor,
            ceiling=ceiling,
            scale=scale / usual_slope,
            trial=trial,
            slope=slope,
            usage=usage,
        )
        volume.state[[BOUND, WORK]] = now, 0
        core = sub._replace(columns=columns, free=free)
        packing = new_packing(core, self.price, wants_answers=True)
        target = min(target - self._settled_cost, now + 0.2 * reach)
        taken = raise_bound(
            core, packing, volume, target, cutoff - self._settled_cost + 1e-11 * reach, steps
        )
        used = np.flatnonzero(usage)
        site = np.repeat(sites, columns.length[sites])
        self.flows = Flows(columns.point[used], site[used], usage[used] / taken)
        self.work += int(volume.state[WORK] + 2 * sub.columns.length[sites].sum())

    def _rule_out(self, cutoff: float) -> None:
        assert self.valuation is not None
        valuation, free = self.valuation, self.sub.free
        room = cutoff - self._settled_cost - valuation.bound
        multiplier = self.volume.multiplier[: len(self._size) + 1].copy()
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
            sub, self.valuation = self.sub, None
            self.sub = sub._replace(
                opened=np.concatenate([sub.opened, opened]), free=sub.free[is_free[sub.free]]
            )
            self._keep_plots()

    def _keep_plots(self) -> None:
        """Close the other sites on a plot that is built on, and open the last that must stay."""
        sub, must_stay, first = self.sub, self.table.plots.must_stay, len(self._size) + 1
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
            choices = np.bincount(columns.point, minlength=len(self._size))
            if (choices[self.settled_at < 0] == 0).any():
                self.bound = np.inf
            lone = np.flatnonzero(choices[columns.point] == 1)
            if not len(lone) or self.bound == np.inf:
                return
            self._settle(columns.point[lone], np.repeat(sites, columns.length[sites])[lone])
            sub, slack = self.sub, np.zeros(len(slack))
            sites = np.concatenate([sub.opened, sub.free])  # settling may have closed a rival
            ceiling = np.append(np.where(self.settled_at < 0, np.inf, -np.inf), 0.0)

    def _settle(self, points: Ints, sites: Ints) -> None:
        self.settled_at[points], self.valuation = sites, None
        self._settled_cost += float(self.table.cost_of(sites, points).sum())
        self._decide(np.intersect1d(sites, self.sub.free), sites[:0])
        done = np.flatnonzero(self.settled_at >= 0)
        held = np.bincount(self.settled_at[done], self.table.load[done], len(self.price))
        factor, at = self.sub.factor.copy(), len(self._size)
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

    def count_branches(self) -> list[Counts]:
        sub = self.sub
        if not len(sub.free):
            return []
        return branches(sub.counts, sub.kind, self.volume.share, self.is_crowded, self._holds)

    def _holds(self, counts: Counts) -> bool:
        room = np.minimum(self.sub.capacity, self.sub.needed)
        roomiest = best_by(self.sub._replace(counts=counts), -room)
        return bool(room[roomiest].sum() >= self.sub.needed / FIT)

    def _with_counts(self, counts: Counts, was_dived: bool = False) -> "TreeNode":
        child = self.child(self.sub.free[:0], self.sub.free[:0])
        child.sub, child.was_dived = child.sub._replace(counts=counts), was_dived
        return child

    def branch(self) -> list["TreeNode"]:
        """Split on what is most in doubt: a count, or else a site, or else who serves a point."""
        if sides := self.count_branches():
            return [self._with_counts(side) for side in sides if self._holds(side)]
        free, none, counts = self.sub.free, self.sub.free[:0], self.sub.counts
        if self.is_slow and len(
            area := doubtful_area(self.table, counts, free, self.volume.share, self._home)
        ):
            sides = with_area(counts, area)
            return [self.child(none, area), *(self._with_counts(side, True) for side in sides)]
        doubt = np.minimum(self.volume.share, 1 - self.volume.share)[free]
        if self.sub.whole and (point := self._doubtful_reach(doubt.max(initial=0.0))) is not None:
            is_far = (
                self.table.outside_of(np.arange(len(self.price)), np.full(len(self.price), point))
                > 0
            )
            children = [self.child(none, none), self.child(none, none)]
            for child, barred in zip(children, (is_far, ~is_far), strict=True):
                child._drop(point, barred)
            return children
        pair = self._doubtful_pair() if self.sub.whole and doubt.max(initial=0.0) < 0.03 else None
        if pair is None:
            site = free[[doubt.argmax()]]
            children = [self.child(none, site), self.child(site, none)]
            return children if self.volume.share[site] > 0.5 else children[::-1]
        point, server = pair
        without, with_it = self.child(none, none), self.child(none, none)
        with_it._settle(np.array([point]), np.array([server]))
        with_it._drop(point, np.ones(len(self.price), np.bool_))
        without._drop(point, np.arange(len(self.price)) == server)
        return [without, with_it]

    def _doubtful_reach(self, site_doubt: float) -> int | None:
        """The point that the promise leaves most in doubt, if no site is more so."""
        if self.flows is None or not self.toll or site_doubt > 0.1 or self.is_crowded:
            return None
        (point, site, share), count = self.flows, len(self._size)
        outside = self.table.outside_of(site, point)
        far, near = (
            np.bincount(point, share * side, count) for side in (outside > 0, outside == 0)
        )
        doubt = np.minimum(far, near) * np.bincount(point, share * outside, count) / (far + 1e-9)
        doubt[(np.minimum(far, near) < 0.1) | (self.settled_at >= 0)] = 0.0
        return int(doubt.argmax()) if doubt.any() else None

    def _doubtful_pair(self) -> tuple[int, int] | None:
        is_live = np.zeros(len(self.price), np.bool_)
        is_live[self.sub.opened] = is_live[self.sub.free] = True
        if self.flows is not None:
            point, site, share = self.flows
            doubt = np.minimum(share, 1 - share) * np.sqrt(self._size[point])
            doubt[(self.settled_at[point] >= 0) | ~is_live[site]] = -1.0
            for k in np.argsort(-doubt, kind="stable")[:3]:
                if doubt[k] > 0.01 and point[k] in self._points_of(site[k]):
                    return int(point[k]), int(site[k])
        if len(self.sub.free):
            return None
        site = self.sub.opened[self.sub.columns.length[self.sub.opened].argmax()]
        points = self._points_of(site)
        return int(points[self.table.load[points].argmax()]), int(site)

    def _points_of(self, site: int) -> Ints:
        first = self.sub.columns.point_start[site]
        return self.sub.columns.point[first : first + self.sub.columns.length[site]]

    def _drop(self, point: int, from_sites: Bools) -> None:
        """Forbid these sites to serve the point."""
        sites, zeros = np.concatenate([self.sub.opened, self.sub.free]), np.zeros(len(from_sites))
        everything = np.append(np.full(len(self.settled_at), np.inf), 0.0)
        columns = kept_entries(self.sub, sites, everything, zeros, zeros)
        columns.cost[
            (columns.point == point) & from_sites[np.repeat(sites, columns.length[sites])]
        ] = np.inf
        self.sub = self.sub._replace(columns=columns)
        self._keep_entries(everything, zeros, zeros)
