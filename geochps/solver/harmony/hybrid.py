"""The hybrid method: harmony search, swap polish and the Lagrangian bound, feeding each other.

It runs in rounds of a fixed number of tasks, sized by work done and never by the clock. So the
answer depends on the seed alone, however many threads run them.
"""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
from numpy.random import Generator

from geochps.arrays import Floats, Ints
from geochps.jit import in_parallel
from geochps.solver.harmony.improviser import Improviser
from geochps.solver.harmony.memory import Harmony, HarmonyMemory
from geochps.solver.harmony.random_streams import new_stream
from geochps.solver.harmony.rules import FIRST_RATES, LAST_RATES, Rules, rates_at
from geochps.solver.model.budget import Budget
from geochps.solver.model.cost_lists import Lists
from geochps.solver.model.incumbent import all_whole, proof_level, report

_MEMORY_SIZE = 10
_IMPROVISERS, _IMPROVISERS_BESIDE_BOUND = 8, 2
_LEAST_ROUND_WORK, _MOST_ROUND_WORK = 300_000, 20_000_000
_MOST_IDLE_WORK = 3_000_000_000


class Hybrid:
    def __init__(
        self,
        lists: Lists,
        p: int,
        random: Generator,
        start: Ints,
        budget: Budget,
        partial_problem: bool = False,
    ) -> None:
        """A `partial_problem` has only some of the points or sites of a larger one.

        Its figures are not reported, since they would mislead. Nor are its sites ruled out: the
        multipliers near them would grow too large.
        """
        self.p, self.budget, self._random, self._partial = p, budget, random, partial_problem
        self.whole = all_whole(lists.weight, lists.cap, lists.cost)
        self.work = 0
        self._begin(lists, start)

    def _begin(self, lists: Lists, start: Ints) -> None:
        self.lists, self._listed = lists, lists.site_count
        self.memory = HarmonyMemory(_MEMORY_SIZE, len(lists.cap))
        self._pool: Ints = np.arange(lists.site_count, dtype=np.int32)
        starts = start, self._random.choice(self._pool, self.p, replace=False)
        pair = in_parallel(lambda _: Improviser(lists, self.p, self.budget), starts)
        first = in_parallel(lambda k: pair[k].improvise(starts[k]), range(2))
        better = pair[first[1].value < first[0].value]
        self._improvisers = [better.copy() for _ in range(_IMPROVISERS)]
        self.relaxation = better.relaxation()
        self._bounding = True
        self._round_work = int(np.clip(better.work, _LEAST_ROUND_WORK, _MOST_ROUND_WORK))
        self._useful_improvisations = self._idle_improvisations = self._idle_work = 0
        self._progress, self._bound_work = 0.0, 0
        self._offer(first)

    def _offer(self, harmonies: Iterable[Harmony | None]) -> None:
        """Begin again, without them, if some costs now dwarf the best value: they spoil sums."""
        for harmony in filter(None, harmonies):
            self.memory.offer(harmony)
        value, sites, _ = self.memory.best
        if (lists := self.lists.clipped(value)) is not self.lists:
            self._begin(lists, sites)

    @property
    def cutoff(self) -> float:
        return proof_level(self.memory.best.value, self.whole)

    def run(self, patience: float = 1.0, rounds: float = np.inf) -> None:
        """Search until the gap closes, the search stalls or the budget is spent."""
        while rounds > 0 and self.relaxation.bound < self.cutoff and not self.budget.spent():
            rounds -= 1
            horizon = patience * (100 + 60 * self.p) + self._useful_improvisations
            idle = self._idle_improvisations / horizon
            if not self._bounding and (idle >= 1 or self._idle_work >= patience * _MOST_IDLE_WORK):
                return
            self._progress = max(self._progress, min(1.0, idle))
            self._round()
            if not self._partial:
                report(self.memory.best.value, self.relaxation.bound)

    def polish(self, plans: list[Ints]) -> None:
        """Offer plans from elsewhere to the memory: at most one for each improviser, the first."""
        pairs = zip(self._improvisers, plans, strict=False)
        self._offer(in_parallel(lambda pair: pair[0].improvise(pair[1]), pairs))

    def _round(self) -> None:
        level, working = self.cutoff, self._improvisers
        tasks: list[Callable[[], Harmony | None]] = []
        work, before = self._round_work, self.relaxation.work
        if self._bounding:
            # On long lists the least step of the bound outlasts a round, so the search keeps pace.
            working, work = working[:_IMPROVISERS_BESIDE_BOUND], max(work, self._bound_work // 6)
            tasks.append(partial(self._raise_bound, self.memory.best.value, level))
        for improviser in working:
            improviser.improvisations = 0
            start, rules = self._next_start(), self._next_rules()
            tasks.append(partial(improviser.improvise, start, rules, work))
        harmonies = in_parallel(lambda task: task(), tasks)
        self._bound_work = int(self.relaxation.work - before)
        self._offer(harmonies)
        self.work += len(tasks) * work
        self._idle_work += len(tasks) * work
        self._idle_improvisations += sum(improviser.improvisations for improviser in working)
        if self.memory.best.value < level:
            self._useful_improvisations += self._idle_improvisations
            self._idle_improvisations = self._idle_work = 0
            self._bounding = True
        if self._bounding:
            self._follow_bound()

    def _raise_bound(self, target: float, cutoff: float) -> None:
        relaxation, budget = self.relaxation, self.budget
        most_work = relaxation.work + 2 * self._round_work
        while relaxation.work < most_work and relaxation.bound < cutoff and not budget.spent():
            relaxation.ascend(target, cutoff)
            if relaxation.bound < cutoff and not self._partial:
                relaxation.fix_sites(cutoff)
            if relaxation.is_leaf:
                relaxation.ascend(target, cutoff)
                return

    def _follow_bound(self) -> None:
        """Point the search at the sites that the bound favours."""
        relaxation = self.relaxation
        if relaxation.is_leaf:
            self._bounding = False
            self.polish([relaxation.rounded_plan()])
            return
        self._bounding = not relaxation.stalled(self.memory.best.value, 10, 0.02)
        best_first = np.argsort(-relaxation.ascent.saving[relaxation.free], kind="stable")
        self._pool = relaxation.free[best_first[: 4 * self.p + 20]]
        keep = np.zeros(self.lists.site_count, np.bool_)
        keep[relaxation.free] = keep[relaxation.forced] = True
        keep[np.concatenate([harmony.sites for harmony in self.memory.harmonies])] = True
        if keep.sum() < 0.4 * self._listed:
            self._listed = int(keep.sum())
            shorter = self.lists.restricted(keep, self.lists.cap)
            improviser = Improviser(shorter, self.p, self.budget)
            improviser.improvise(self.memory.best.sites)
            self._improvisers = [improviser.copy() for _ in range(_IMPROVISERS)]

    def _next_start(self) -> Ints:
        share: Floats = self.relaxation.ascent.share
        choice = self._random.random()
        if choice < (0.7 if self._bounding else 0.3) and share.any():
            noise = 0.3 * self._random.random() * self._random.random(len(share))
            return self.relaxation.rounded_plan(noise * (share > 1e-3))
        if choice > 0.7:
            return self.memory.best.sites
        return self.memory.harmonies[self._random.integers(len(self.memory.harmonies))].sites

    def _next_rules(self) -> Rules:
        rates = rates_at(FIRST_RATES, LAST_RATES, self._progress)
        return Rules(self.memory.facilities, self._pool, rates, new_stream(self._random))
