"""Harmony search and the bound on one cost table, feeding each other.

As in the plain hybrid, a round is a few tasks sized by work, so the threads change no answer.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from geochps.arrays import Floats, Ints
from geochps.jit import in_parallel
from geochps.solver.capacity.bound.tree import Tree
from geochps.solver.capacity.bound.tree_node import TreeNode
from geochps.solver.capacity.cost_table import (
    ENLARGED,
    KEPT,
    CostTable,
    Nearness,
    TablePlan,
    cutoff_for,
)
from geochps.solver.capacity.polish.construction import constructed, first_multipliers
from geochps.solver.capacity.polish.improvisers import (
    SplitImproviser,
    WholeImproviser,
    has_large_points,
    is_unlimited,
)
from geochps.solver.capacity.polish.leads import Leads
from geochps.solver.capacity.polish.promise_search import split_search
from geochps.solver.capacity.polish.rounding import rounded
from geochps.solver.capacity.polish.split_points import SplitSearch
from geochps.solver.harmony.memory import Harmony, HarmonyMemory
from geochps.solver.harmony.random_streams import new_stream
from geochps.solver.harmony.rules import FIRST_RATES, LAST_RATES, Rules, rates_at
from geochps.solver.model.budget import Budget, OutOfTimeError
from geochps.solver.model.incumbent import all_whole, report

_MEMORY_SIZE, _TASKS = 10, 2
_FIRST_ROUND_WORK, _LEAST_ROUND_WORK, _MOST_ROUND_WORK = 1_000_000, 20_000_000, 150_000_000
_LEAST_GAIN = 2e-5  # a smaller one does not prolong the search
_FIRST_POOL, _FIRST_TOLL, _MOST_LEAD_SITES = 200, 0.2, 120
_SMALL_GAP, _FAIR_GAP = 0.001, 0.003


class TableSearch:
    """The best plan on a table, and a bound for that table.

    Where points are many, the memory holds split plans, and each new best is rounded.
    """

    def __init__(
        self,
        table: CostTable,
        near: Nearness,
        whole: bool,
        random: np.random.Generator,
        starts: Sequence[Ints],
        budget: Budget,
        multiplier: Floats | None = None,
        toll: float = 0.0,
    ) -> None:
        self.table, self._whole, self._random, self._budget = table, whole, random, budget
        self._near, self._noted_gap = near, np.inf
        self.work = self._improved_at = self._climbed_at = self._restarts = self._rounds = (
            self._turns
        ) = 0
        self.memory, self._plans = (
            HarmonyMemory(_MEMORY_SIZE, len(table.load)),
            dict[float, TablePlan](),
        )
        first = SplitSearch(table, near, Budget())  # a first plan is finished whatever the time
        plans = [first.allocate(constructed(table, near, start, random)) for start in starts]
        plan = min(plans, key=lambda each: each.rank)
        if multiplier is None and (table.has_promise or table.site_cost[table.kind != KEPT].any()):
            # The bound starts from this plan, and from a poor one it opens every site at once.
            pool = random.integers(len(table.kind), size=_FIRST_POOL)
            plan = split_search(table, near, budget, toll).polish(plan, np.unique(pool))
            toll = plan.toll or _FIRST_TOLL * plan.value / (table.promise.weight or np.inf)
        self._best_split = plan
        self._has_large_points = has_large_points(table, whole, len(plan.sites))
        self.best = (
            rounded(table, plan, random, budget, 0.2) if whole and not plan.is_whole else plan
        )
        self._remember(self.best if self._has_large_points else plan)
        is_split = not whole and (table.has_promise or not is_unlimited(table))
        handled = table.load if table.handling.any() else table.handling
        parts = table.site_cost, table.cost.reshape(-1), table.handling, handled
        self._is_integral = not is_split and all_whole(*parts)
        if multiplier is None:
            multiplier = first_multipliers(table, plan._replace(toll=toll))
        self.root = TreeNode(_affordable(table, self.value), whole, multiplier, toll, near)
        self._tree = Tree(self.root, budget)
        kind = WholeImproviser if self._has_large_points else SplitImproviser
        self._improvisers = [kind(table, near, budget) for _ in range(_TASKS)]
        self._leads = Leads(table, whole and self._has_large_points, budget)
        # With hundreds of sites a lead takes too long to follow up, and starts the next walk.
        self._suggestion: TablePlan | None = None
        self._is_dive_followed = self._has_followed = False
        self._round_work = int(np.clip(10 * first.work, _LEAST_ROUND_WORK, _MOST_ROUND_WORK))

    @property
    def value(self) -> float:
        """Of the best feasible plan, or the table's ceiling."""
        return self.table.ceiling if self.best.excess else self.best.value

    @property
    def cutoff(self) -> float:
        """The bound at which a set of plans holds no better one."""
        if self.best.excess:
            return 0.75 * self.value
        if self._is_integral and self.value < 2**52:
            return self.value - 0.9  # a better plan is better by 1
        return cutoff_for(self.table, self.best)

    @property
    def bound(self) -> float:
        """Equal to `value` only if that is proved: optimal, or that no plan exists."""
        least = self._tree.bound
        if least >= self.cutoff:
            return self.value
        is_rounded = self._is_integral and least < self.value - 1
        return float(np.ceil(least * (1 - 1e-12))) if is_rounded else least

    def run(
        self,
        patience: float,
        budget: Budget,
        proving: bool = False,
        branching: bool = True,
        reporting: bool = True,
    ) -> None:
        """Until the gap closes, the budget is spent, or `patience` work brings no progress.

        `budget` is looked at between rounds, and the one that the search was made with within them.
        """
        with suppress(OutOfTimeError):
            while self.bound < self.value and not self._tree.is_exhausted and not budget.spent():
                idle, gap = (self.work - self._improved_at) / patience, 1 - self.bound / self.value
                if self._whole and not self._has_large_points:  # what is left then is the rounding
                    idle /= np.clip(gap / _SMALL_GAP, 0.2, 1.0)
                elif gap < 2 * _SMALL_GAP and self._has_large_points:  # a proof may be near
                    idle /= 2
                is_climbing = branching and self._is_climbing(gap, patience)
                is_stalled = idle > (3 if self._suggestion else 1) and self._is_dive_followed
                if is_stalled and not proving and not is_climbing:
                    return
                is_bound_s_turn = is_climbing and idle > 0.1 and self._tree.is_rooted
                self._rounds += 1
                takes_all = is_stalled and not self._leads
                takes_all |= is_bound_s_turn and self._rounds % 3 > 0
                self._play_round(min(idle, 1.0), _TASKS if takes_all else int(branching))
                if reporting and not self.best.excess:
                    report(self.value, self.bound)

    def _is_climbing(self, gap: float, patience: float) -> bool:
        """Whether branching on counts is closing a wide gap fast enough to be worth the wait."""
        if gap < 0.9 * self._noted_gap:
            self._noted_gap, self._climbed_at = gap, self.work
        is_recent = self.work - self._climbed_at < patience
        return is_recent and gap > _FAIR_GAP and self.root.has_count_choice

    def _play_round(self, progress: float, explorers: int) -> None:
        # The first rounds are short, since a small problem is often proved in them.
        work = min(self._round_work, _FIRST_ROUND_WORK + self.work // 2)
        rates, was_rooted = rates_at(FIRST_RATES, LAST_RATES, progress), self._tree.is_rooted
        tasks: list[Callable[[], list[TablePlan]]] = self._tree.tasks(
            explorers, self.value, self.cutoff, work, self._random
        )
        from_tree = len(tasks)
        for improviser in self._improvisers[from_tree:]:
            rules = Rules(self.memory.facilities, self._pool(), rates, new_stream(self._random))
            # Among many sites the tree overruns its portion, and the search may as well go on.
            tasks.append(self._search_task(improviser, rules, work * (1 + self.root.is_slow)))
            self._is_dive_followed |= was_rooted
        self.work += len(tasks) * work
        found = in_parallel(lambda task: task(), tasks)
        # Until the root's bound has settled its leads are poor, and worth only a quick look.
        most_lead_sites = _MOST_LEAD_SITES // (1 if self._tree.is_rooted else 4)
        for number, plans in enumerate(found):
            for plan in plans:
                self.offer(plan)
                if len(plan.sites) > most_lead_sites and self._has_large_points:
                    self._suggestion = plan if number < from_tree else self._suggestion
                elif number < from_tree or (self._has_large_points and not plan.is_whole):
                    self._leads.add(plan, is_polished=number >= from_tree)
        self._tree.prune(self.cutoff)
        self._leads.prune(self.value)

    def _search_task(
        self, improviser: SplitImproviser, rules: Rules, work: int
    ) -> Callable[[], list[TablePlan]]:
        """The last improviser follows the bound's leads at every other turn."""
        toll = self.root.toll
        if improviser is self._improvisers[-1]:
            is_due = not self._has_followed or not self._is_dive_followed
            self._has_followed = is_due and bool(self._leads)
            if self._has_followed:
                search = split_search(self.table, self._near, self._budget, toll)
                return partial(self._leads.follow, search, rules, self.value, work)
            self._turns += 1
            is_small = len(self.best.sites) <= _MOST_LEAD_SITES
            if self._has_large_points and self.root.is_slow and is_small and self._turns % 2:
                improviser = SplitImproviser(self.table, self._near, self._budget)  # it moves far
        if improviser.plan is None:
            self._restarts += 1
            improviser.restart(self._next_start(), self._restarts)
        return partial(improviser.improvise, rules, toll, work)

    def _pool(self) -> Ints:
        """The sites that random selection draws from: those that the bound favours."""
        root, count = self.root, 4 * len(self.best.sites) + 40
        free = root.sub.free if len(root.sub.free) else np.arange(len(self.table.kind))
        if len(free) > count:
            priority = np.where(root.volume.share > 1e-3, -root.volume.share, root.to_open)
            free = free[np.argsort(priority[free], kind="stable")[:count]]
        return free.astype(np.int32)

    def _next_start(self) -> TablePlan:
        suggestion, self._suggestion, harmonies = self._suggestion, None, self.memory.harmonies
        other = harmonies[self._random.integers(len(harmonies))]
        harmony = self.memory.best if self._random.random() < 0.5 else other
        return suggestion or self._plans[harmony.value]

    def offer(self, plan: TablePlan) -> None:
        is_usable = plan.is_whole or not self._whole
        if is_usable or not self._has_large_points:
            self._remember(plan)
        is_best_split = plan.rank < self._best_split.rank and plan.value < self.value
        if is_best_split and not is_usable and not self._has_large_points:
            self._note_gain(self._best_split, plan)
            self._best_split, plan = plan, rounded(self.table, plan, self._random, self._budget)
        if (plan.is_whole or not self._whole) and plan.rank < self.best.rank:
            self._note_gain(self.best, plan)
            self.best = plan

    def _note_gain(self, old: TablePlan, new: TablePlan) -> None:
        if new.excess < old.excess or new.value < old.value * (1 - _LEAST_GAIN):
            self._improved_at = self.work

    def _remember(self, plan: TablePlan) -> None:
        value = plan.value
        if plan.excess:  # so that it ranks below every feasible plan
            value += self.table.ceiling * (1 + plan.excess / (self.table.load.mean() or 1.0))
        self.memory.offer(Harmony(value, plan.sites, plan.main_sites(len(self.table.load))))
        self._plans[value] = plan
        self._plans = {each.value: self._plans[each.value] for each in self.memory.harmonies}


def _affordable(table: CostTable, value: float) -> CostTable:
    """With no more sites than `value` can pay for. Unlimited, the bound swings by all of them."""
    spare = 1.001 * value - table.site_cost[table.kind == KEPT].sum()
    count = np.searchsorted(np.cumsum(np.sort(table.site_cost[table.kind != KEPT])), spare, "right")
    count += len(np.unique(table.plots.number[table.kind == ENLARGED]))  # which count twice
    return table._replace(limits=table.limits._replace(most=min(table.limits.most, int(count))))
