"""Problems whose lists do not fit: sketch on a small one, then generate columns."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from geochps import progress
from geochps.arrays import Floats, Ints
from geochps.jit import in_parallel, working_clock
from geochps.solver.bound.branching import branch_and_bound
from geochps.solver.harmony.hybrid import Hybrid
from geochps.solver.large.coarse import Coarse
from geochps.solver.large.pricing import move_costs
from geochps.solver.large.working_set import WorkingSet
from geochps.solver.model.budget import Budget, OutOfTimeError
from geochps.solver.model.capped_problem import Capped, first_plan
from geochps.solver.model.cost_sources import Nearest
from geochps.solver.model.incumbent import PRECISION, Incumbent, final_bound, proof_level, report

# A point seldom needs a site this much farther than its second nearest in a good plan.
_REACH = 1.3
_NEIGHBOURS = 64
_LEAST_GAIN = 1e-4  # for which another round of refining is worth while
_MOST_LENGTHENINGS, _MOST_PASSES = 5, 12
_SKETCH_ENTRIES_PER_SITE, _LEAST_SKETCH_ENTRIES = 2000, 900_000
_SMALL_GAP, _TINY_GAP = 0.003, 0.0003
_NO_TIME_TO_BOUND = "The search ended before it had a useful bound. Allow it more time."
_NO_ROOM_TO_PROVE = (
    "The gap is not closed: `prove` needs more memory for this problem (`memory`), "
    "and a `time_limit` that lets it fill that memory."
)


class Multilevel:
    """The best plan and bound so far. Both always hold for the full problem."""

    def __init__(
        self, problem: Capped, p: int, random: Generator, start: Ints, room: int, budget: Budget
    ) -> None:
        """`room` is the number of list entries that may be held."""
        self._problem, self._p, self._random, self._room = problem, p, random, room
        self._budget = budget
        self._everywhere: Ints = np.arange(len(problem.candidates))
        self._rough = problem  # for bounds, and for what need not be exact
        closest = problem.closest
        helped = closest.cost < problem.cap
        density = np.bincount(closest.site[helped], problem.weight[helped], len(self._everywhere))
        self._density = density + 0.1 * density.mean() + 1e-30
        self._bound = problem.value(np.minimum(closest.cost, problem.cap))

        def roughen() -> None:
            with suppress(OutOfTimeError):
                self._rough = replace(problem, costs=problem.costs.rough(budget.check), routed={})

        def begin() -> None:
            self._sites = first_plan(problem, p, start, self._density)
            self._serving = problem.serving(self._sites)

        in_parallel(lambda step: step(), (begin, roughen))
        # Leaving a point with no route costs so much that it never pays.
        trips = np.concatenate([closest.cost, self._serving.cost])
        heavier = problem.weight.sum() / problem.weight[problem.weight > 0].min()
        self._no_route = max(1e9, 1e3 * heavier) * (trips[np.isfinite(trips)].max(initial=0.0) + 1)
        self._value = self._value_of(self._serving)

    def _value_of(self, serving: Nearest) -> float:
        return self._problem.value(np.where(np.isinf(serving.cost), self._no_route, serving.cost))

    @property
    def _proved(self) -> bool:
        return self._bound >= proof_level(self._value, whole=False)

    def run(self, proving: bool) -> Incumbent:
        first_bound = self._bound
        try:
            warning = self._run(self._budget, proving)
        except OutOfTimeError:
            warning = _NO_TIME_TO_BOUND if self._bound == first_bound else ""
        return Incumbent(self._sites, final_bound(self._bound, self._value, False), warning)

    def _run(self, budget: Budget, proving: bool) -> str:
        if self._proved:
            return ""
        budget.check()
        progress.stage("Sketching a plan on aggregated demand")
        entries = self._rough.entries_within(self._radius(self._serving))
        working, sites = self._sketch(entries, budget), self._everywhere
        if entries > 10 * self._room or not self._fits(self._radius(self._serving), sites):
            progress.stage("Searching and bounding on all of the demand")
            sites = self._generate_columns(working, budget)
            if not proving and self._bound > (1 - _SMALL_GAP) * self._value:
                self._room //= 3  # the little that is left to gain is worth only a quick search
        if not self._proved and not budget.spent():
            self._search_exact(sites, budget, proving)
        return _NO_ROOM_TO_PROVE if proving and not self._proved and not budget.spent() else ""

    def _offer(self, sites: Ints) -> Nearest:
        serving = self._problem.serving(sites)
        value = self._value_of(serving)
        if value < self._value * (1 - PRECISION):
            self._sites, self._serving, self._value = sites, serving, value
            report(self._value, self._bound)
        return serving

    def _raise_bound(self, bound: float) -> None:
        self._bound = max(self._bound, bound)
        report(self._value, self._bound)

    def _radius(self, serving: Nearest) -> Floats:
        problem = self._problem
        reach = _REACH * serving.second_cost if problem.graded else np.inf
        # No better plan has a trip that alone would double the value.
        longest = 2 * self._value / np.maximum(problem.weight, 1e-100)
        reach = np.where(np.isinf(reach), reach, np.minimum(reach, longest))
        return np.where(problem.weight > 0, np.minimum(problem.cap, reach), 0.0)

    def _fits(self, radius: Floats, sites: Ints) -> bool:
        return self._rough.entries_within(radius, sites) <= self._room

    def _search_exact(self, sites: Ints, budget: Budget, proving: bool) -> None:
        """Search all demand, with lists cut short, if they fit.

        Capping a point at its radius can only lower a value, so the bound holds. A plan that
        leans on such a cap has those points' lists lengthened.
        """
        radius = self._radius(self._serving)
        for _ in range(_MOST_LENGTHENINGS):
            if not self._fits(radius, sites):
                return
            progress.stage("Searching on all of the demand")
            lists = self._problem.lists_within(radius, sites, budget)
            start = np.searchsorted(sites, self._sites)
            search = Hybrid(lists, self._p, self._random, start, budget)
            search.run()
            incumbent = branch_and_bound(search, proving)
            serving = self._offer(sites[incumbent.sites])
            if np.isfinite(self._problem.value(self._serving.cost)):  # else its value is a penalty
                self._raise_bound(incumbent.bound)
            if self._value <= search.memory.best.value * (1 + PRECISION):
                break
            del lists, search
            budget.check()
            radius = np.maximum(radius, self._radius(serving))

    def _sketch(self, entries: float, budget: Budget) -> WorkingSet:
        """A first plan and first multipliers, from a small problem that is like this one."""
        radius, part = self._radius(self._serving), budget.share(0.3)
        room = min(self._room / 2, max(_LEAST_SKETCH_ENTRIES, _SKETCH_ENTRIES_PER_SITE * self._p))
        share = min(1.0, room / max(entries, 1))
        coarse = Coarse(self._rough, radius, self._density, self._p, share)
        sites = np.union1d(coarse.sites.centre, self._sites)
        lists, start = coarse.lists(sites, budget), np.searchsorted(sites, self._sites)
        search = Hybrid(lists, self._p, self._random, start, part, partial_problem=True)
        search.run(patience=0.02)
        self._offer(sites[search.memory.best.sites])
        ascent, saving = search.relaxation.ascent, np.full(len(self._everywhere), -np.inf)
        saving[sites] = ascent.saving
        trip = np.where(np.isinf(self._serving.cost), 0.0, self._serving.cost)
        multiplier = coarse.spread(ascent.multiplier, trip)
        return WorkingSet(self._rough, self._p, self._room, multiplier, saving, coarse.sites.group)

    def _generate_columns(self, working: WorkingSet, budget: Budget) -> Ints:
        """Search and price in turn while that pays. Returns the sites that are not ruled out."""

        def search(rounds: int, part: Budget) -> None:
            with suppress(OutOfTimeError):
                self._offer(working.search(self._sites, self._serving, self._random, rounds, part))

        # With much of the time gone, a first bound is worth more than a better one.
        if budget.remaining() >= 0.6 * budget.seconds:
            search(4, budget.share(0.25))
        gaps = [np.inf, np.inf]
        for number in range(_MOST_PASSES):
            began = working_clock()
            self._raise_bound(working.price(self._sites, self._value, budget))
            seconds = working_clock() - began
            gaps.append(self._value - self._bound)
            if self._proved or gaps[-1] < _TINY_GAP * self._value or gaps[-1] > 0.9 * gaps[-3]:
                break
            if number and self._fits(self._radius(self._serving), working.possible):
                break
            # Time is kept for another pass, if there is enough for one.
            kept = min(1.0, 1.5 * seconds / max(budget.remaining(), 1e-9))
            search(10 + 5 * number, budget.share(1 - kept if kept < 0.7 else 0.7))
            self._refine(budget)
        return np.union1d(working.possible, self._sites)

    def _refine(self, budget: Budget) -> None:
        """Move each site to its best place nearby, judged on all of the demand."""
        while True:
            budget.check()
            sites, value = self._sites, self._value
            places = self._problem.neighbours(self._problem.candidates[sites], _NEIGHBOURS)
            change = move_costs(self._rough, self._serving, places, budget)
            best, saving = change.argmin(axis=1), -change.min(axis=1)
            saving[places[np.arange(len(sites)), best] == sites] = 0.0
            movers = np.argsort(-saving, kind="stable")[: np.count_nonzero(saving > 1e-8 * value)]
            # Moves that pay alone may spoil each other, so try fewer until they pay together.
            while len(movers) and self._sites is sites:
                budget.check()
                moved = sites.copy()
                moved[movers] = places[movers, best[movers]]
                if len(np.unique(moved)) == len(moved):
                    self._offer(moved)
                movers = movers[: len(movers) // 2]
            if not self._value < value * (1 - _LEAST_GAIN):
                return
