"""Solve a formulation whose table does not fit.

The search runs on a sample: the demand aggregated, and some of the sites. Pricing every site at
its multipliers shows which sites the next sample needs. The last multipliers are spread over
all of the demand, where they give a bound for the full problem.
"""

from contextlib import suppress

import numpy as np
from scipy.spatial import cKDTree

from geochps import progress
from geochps.arrays import Floats, Ints, least_of_each
from geochps.solver.capacity.cost_table import KEPT, NEW, CostTable, TablePlan
from geochps.solver.capacity.direct import (
    Outcome,
    SearchSettings,
    full_table,
    outcome_of,
    patience,
    renumbered,
    starts_for,
)
from geochps.solver.capacity.formulation import Formulation
from geochps.solver.capacity.full_pricing import price_all_sites
from geochps.solver.capacity.hard_points import HardPointSearch, heavy_points
from geochps.solver.capacity.polish.promise_search import split_search
from geochps.solver.capacity.polish.rounding import rounded
from geochps.solver.capacity.polish.transport import priced_costs, transport
from geochps.solver.capacity.table_search import TableSearch
from geochps.solver.model.aggregation import aggregate
from geochps.solver.model.budget import Budget, OutOfTimeError
from geochps.solver.model.incumbent import report

_MOST_SEARCHED_POINTS = 12_000
_POINTS, _SITES = 5_000, 500
_MOST_ROUNDS, _PROMISE_ROUNDS, _SMALL_GAP = 6, 3, 0.001
_FAIR_GAP, _WIDE_GAP, _FINER = 0.004, 0.02, 3
_SAMPLE_PATIENCE, _LAST_PATIENCE = 0.04, 0.12


def needs_aggregation(model: Formulation, settings: SearchSettings) -> bool:
    is_crowded = model.shape[1] > max(_MOST_SEARCHED_POINTS, 10 * model.open_count)
    return is_crowded or model.cells > settings.cells


class AggregatedSearch:
    """The best plan and bound so far. Both hold for the full problem."""

    def __init__(self, model: Formulation, start: Ints, settings: SearchSettings) -> None:
        self._model, self._settings, self._start = model, settings, start
        points, open_count, side = model.points, model.open_count, int(np.sqrt(settings.cells / 4))
        mass = points.weight if points.weight.any() else points.unserved_cost
        self._mass = np.where(np.isfinite(mass), mass, 0.0)
        self._aggregate(max(min(_POINTS, 3 * side), 3 * open_count))
        is_new = model.sites.kind == NEW
        self._given, self._new = np.flatnonzero(~is_new), np.flatnonzero(is_new)
        self._site_count = max(min(_SITES, side), 2 * open_count)
        self._sample = self._new
        self._district: Ints = np.arange(len(self._new))
        if len(self._new):
            layout = model.costs.site_layout[model.sites.place[self._new]]
            sample, district = aggregate(layout, np.ones(len(layout)), self._site_count)
            if len(sample) < self._site_count:  # many sites share a place
                evenly = np.linspace(0, len(self._new) - 1, self._site_count).astype(np.int64)
                sample = np.union1d(sample, evenly)
            order = np.argsort(district, kind="stable")  # neighbours are routed together
            self._sample = self._new[sample]
            self._new, self._district = self._new[order], district[order]
        self._is_possible = np.ones(model.shape[0], np.bool_)
        self._to_open, self._price = np.zeros((2, model.shape[0]))
        self._best: TablePlan  # on all of the demand, from the first offer on
        self._is_offered = self._lacks_routes = False
        self._bound = self._toll = 0.0
        self._multiplier: Floats | None = None

    def _aggregate(self, count: int) -> None:
        model = self._model
        weight, load = (part / (part.mean() or 1.0) for part in (self._mass, model.points.load))
        centre, self._group = aggregate(model.costs.demand_layout, weight + load, count)
        self._coarse = model.aggregated(centre, self._group)

    def solve(self, budget: Budget) -> Outcome:
        model, settings = self._model, self._settings
        search, sites = self._search_samples(budget.share(0.4))
        with suppress(OutOfTimeError):
            self._take_over(search, sites, budget.share(0.9))
            if self._best.excess and model.service:  # a group is in reach, or out, as a whole
                self._polish(self._new, budget.share(0.3))
            for _ in range(_PROMISE_ROUNDS if model.service else 1):
                is_close = self._bound >= (1 - _FAIR_GAP) * self._value
                if (
                    self._best.excess
                    or is_close
                    or not (finer := self._search_finer(search, sites, budget.share(0.85)))
                ):
                    break
                search, sites = finer
        if self._best.excess or self._may_hide_better_plans:
            self._search_hard_points(budget.share(0.8))
        possible = np.union1d(np.flatnonzero(self._is_possible), self._best.sites)
        fits = model.with_sites(possible).cells <= settings.cells
        with suppress(OutOfTimeError):
            if fits and (settings.proving or model.shape[1] <= 100_000):
                return self._search_exact(possible, budget.share(0.9))
            self._polish(possible, budget.share(0.6))
        warning = ""
        if not self._bound:
            warning = "The search ended before it had a useful bound. Allow it more time."
        elif settings.proving and not fits:
            warning = "The gap is not closed: `prove` needs more `memory` for this problem."
        return Outcome(self._best, self._bound, warning)

    def _search_samples(self, budget: Budget) -> tuple[TableSearch, Ints]:
        """The last search, and its sites. The first is always made, whatever the time."""
        progress.stage("Searching on aggregated demand")
        largest = starts_for(self._model, self._start)[-1]
        sites = np.unique(np.concatenate([self._given, self._sample, self._start, largest]))
        search = self._search(sites, self._start, None, None, budget)
        likely, dropped_at = self._new, np.inf
        with suppress(OutOfTimeError):
            for _ in range(_MOST_ROUNDS if len(self._sample) < len(self._new) else 0):
                order = np.concatenate([self._given, likely])
                multiplier = search.root.best_multiplier
                valuation = price_all_sites(
                    self._coarse,
                    multiplier,
                    order,
                    self._price,
                    True,
                    budget,
                    *self._side(search, sites),
                )
                self._to_open[:], self._to_open[order] = np.inf, valuation.to_open[order]
                if self._coarse.shape == self._model.shape:  # nothing was aggregated
                    self._bound = max(self._bound, min(valuation.bound, dropped_at))
                dropped_at = min(dropped_at, search.value)
                if valuation.bound >= search.root.bound - _SMALL_GAP * search.value:
                    break
                likely = likely[self._to_open[likely] < search.value - valuation.bound]
                self._site_count = max(self._site_count, 2 * len(search.best.sites))
                wider, radius = self._next_sites(search, sites), self._radius(search)
                start = sites[search.best.sites]
                search, sites = self._search(wider, start, multiplier, radius, budget), wider
        if search.bound < (1 - _SMALL_GAP) * search.value:
            search.run(
                _LAST_PATIENCE * patience(self._coarse, Budget()),
                budget,
                branching=search.root.has_count_choice,  # which finds the best mix of sizes
                reporting=False,
            )
        return search, sites

    def _search_finer(
        self, search: TableSearch, sites: Ints, budget: Budget
    ) -> tuple[TableSearch, Ints] | None:
        """Once more on more points, whose multipliers lose less in being spread.

        Under a promise they lose most, so it is also repeated while the sample lacks sites.
        """
        wider, radius = self._next_sites(search, sites), self._radius(search)
        start, (_, points), coarse = (
            sites[search.best.sites],
            self._model.shape,
            self._coarse.shape[1],
        )
        room = self._settings.cells // len(self._model.with_sites(wider).rows[0])
        count, is_lacking = min(_FINER * coarse, room), False
        if self._model.service:
            start, count = self._best.sites, room
            wider, is_lacking = (
                np.union1d(wider, start),
                self._bound < (1 - _SMALL_GAP) * search.root.bound,
            )
        if self._multiplier is None or (min(count, points) < 1.5 * coarse and not is_lacking):
            return None
        by_point = None if radius is None else radius[self._group]
        self._aggregate(count)
        if by_point is not None:
            radius = np.zeros(self._coarse.shape[1])
            np.maximum.at(radius, self._group, by_point)
        multiplier = np.bincount(self._group, self._multiplier).astype(np.float64)
        search = self._search(wider, start, multiplier, radius, budget)
        self._take_over(search, wider, budget)
        return search, wider

    @property
    def _may_hide_better_plans(self) -> bool:
        if self._bound >= (1 - _WIDE_GAP) * self._value:
            return False
        is_demanded = np.isinf(self._model.points.unserved_cost).all()
        is_heavy = heavy_points(self._model, self._best).any()
        return bool(is_heavy or (self._lacks_routes and is_demanded))

    def _search_hard_points(self, budget: Budget) -> None:
        progress.stage("Fitting in the points that are hard to serve")
        search = HardPointSearch(self._model, self._best, self._to_open, self._settings)
        with suppress(OutOfTimeError):
            search.run(budget)
        self._best = search.best

    def _search(
        self,
        sites: Ints,
        start: Ints,
        multiplier: Floats | None,
        radius: Floats | None,
        budget: Budget,
    ) -> TableSearch:
        model, start = self._coarse.with_sites(sites), np.searchsorted(sites, start)
        is_first = multiplier is None
        table, near = model.searchable(Budget() if is_first else budget, radius)
        starts = starts_for(model, start) if is_first else [start]
        search = TableSearch(
            table, near, False, self._settings.random, starts, budget, multiplier, self._toll
        )
        waiting = patience(model, Budget()) * (1.0 if search.best.excess else _SAMPLE_PATIENCE)
        search.run(waiting, budget.share(0.3), branching=False, reporting=False)
        self._toll = search.root.toll
        return search

    def _side(self, search: TableSearch, sites: Ints) -> tuple[float, Floats]:
        """A sample's toll, and its plots' multipliers by site of the full problem."""
        plot = self._model.sites.plot
        by_plot = np.zeros(plot.max() + 2)
        by_plot[plot[sites]], by_plot[-1] = search.root.plot_multiplier, 0.0
        return search.root.toll, by_plot[plot]

    @property
    def _value(self) -> float:
        return np.inf if self._best.excess else self._best.value

    def _offer(self, sites: Ints, price: Floats, budget: Budget) -> tuple[CostTable, TablePlan]:
        """Allocate all demand to these sites. Returns their table, and the split plan on it."""
        table = full_table(self._model.fixed(sites), self._settings)
        self._lacks_routes |= bool(np.isinf(table.cost).any())
        split = plan = transport(table, np.arange(len(sites)), Budget(), price)[0]
        if not self._is_offered or split.rank < self._best.rank:
            if self._model.whole and not split.is_whole:
                plan = rounded(table, split, self._settings.random, budget)
            if not self._is_offered or plan.rank < self._best.rank:
                self._best, self._is_offered = renumbered(plan, sites), True
        return table, split

    def _spread(self, search: TableSearch, table: CostTable, plan: TablePlan) -> Floats:
        """Multipliers for all points. Each takes its group's, but falls no farther below what it
        pays than its group does, and never offers more than a kept site asks."""
        coarse, group, load = search.table, self._group, table.load
        sites, price = search.best.sites, search.root.price
        priced = priced_costs(table, plan._replace(price=price[sites], toll=search.root.toll))
        coarse_priced = priced_costs(
            coarse, search.best._replace(price=price, toll=search.root.toll)
        )
        group_price = price[sites[coarse_priced.argmin(axis=0)]]
        mass = np.bincount(group, self._mass)[group]
        part = np.divide(self._mass, mass, out=np.zeros(len(mass)), where=mass > 0)
        multiplier = search.root.best_multiplier
        level = part * (multiplier - group_price * coarse.load)[group] + group_price[group] * load
        below = np.maximum(coarse_priced.min(axis=0).clip(max=coarse.ceiling) - multiplier, 0.0)
        paid = priced.min(axis=0)
        own = np.where(np.isfinite(paid), paid, 0.0) - part * below[group]
        asked = priced[coarse.kind[sites] == KEPT].min(axis=0, initial=np.inf)
        return np.minimum(np.maximum(level, own), asked).clip(min=0.0)

    def _take_over(self, search: TableSearch, sites: Ints, budget: Budget) -> None:
        """Try a sample's plan and its multipliers on the full problem."""
        full = self._offer(sites[search.best.sites], search.best.price[search.best.sites], budget)
        multiplier = self._spread(search, *full)
        del full
        progress.stage("Bounding the full problem")
        order, is_exact = np.concatenate([self._given, self._new]), not self._price.any()
        valuation = price_all_sites(
            self._model,
            multiplier,
            order,
            self._price,
            is_exact,
            budget,
            *self._side(search, sites),
        )
        if self._multiplier is None or valuation.bound > self._bound:
            self._bound, self._multiplier = max(valuation.bound, self._bound), multiplier
        self._to_open = valuation.to_open
        self._is_possible[self._new] &= valuation.bound + self._to_open[self._new] <= self._value
        if np.isfinite(self._value):
            report(self._value, self._bound)

    def _next_sites(self, search: TableSearch, sites: Ints) -> Ints:
        """The richest sites of all and of each district. Those that the bound has used stay, or
        its multipliers would swing back."""
        used = np.union1d(search.best.sites, np.flatnonzero(search.root.volume.share > 1e-4))
        local = self._new[least_of_each(self._district, self._to_open[self._new])]
        richest = np.union1d(local, np.argsort(self._to_open, kind="stable")[: self._site_count])
        richest = richest[np.isfinite(self._to_open[richest])]
        return np.unique(np.concatenate([self._given, sites[used], richest]))

    def _radius(self, search: TableSearch) -> Floats | None:
        """Trips much longer than the multipliers pay for, or than the plan makes, are of no use."""
        if search.best.excess:
            return None
        paid = priced_costs(search.table, search.best).min(axis=0)
        weight = self._coarse.points.weight
        most = 1.6 * np.maximum(search.root.best_multiplier, paid)
        radius = np.divide(most, weight, out=np.full(len(weight), np.inf), where=weight > 0)
        return radius + 0.5 * np.median(radius)

    def _search_exact(self, sites: Ints, budget: Budget) -> Outcome:
        progress.stage("Searching on all of the demand")
        model, settings = self._model.with_sites(sites), self._settings
        table, near = model.searchable(budget)
        start = np.searchsorted(sites, self._best.sites)
        search = TableSearch(
            table, near, model.whole, settings.random, [start], budget, self._multiplier, self._toll
        )
        best = renumbered(self._best, np.searchsorted(sites, np.arange(self._model.shape[0])))
        search.offer(best._replace(price=np.zeros(len(sites))))
        search.run(patience(model, budget), budget, settings.proving)
        outcome = outcome_of(search, sites)
        return outcome._replace(bound=max(self._bound, outcome.bound))

    def _polish(self, possible: Ints, budget: Budget) -> None:
        """Move each site to its best place nearby, judged on all of the demand."""
        progress.stage("Refining on all of the demand")
        model, best = self._model, self._best
        each = min(self._settings.cells // 2 // model.shape[1] // len(best.sites), 24)
        new = np.intersect1d(possible, self._new)
        moving = best.sites[model.sites.kind[best.sites] == NEW]
        if each < 2 or not len(moving):
            return
        layout = model.costs.site_layout
        near = cKDTree(layout[model.sites.place[new]]).query(
            layout[model.sites.place[moving]], min(6 * each, len(new))
        )[1]
        near = new[near.reshape(len(moving), -1)]
        richest = np.take_along_axis(
            near, np.argsort(self._to_open[near], axis=1, kind="stable"), axis=1
        )
        sites = np.union1d(best.sites, richest[:, : each * len(best.sites) // len(moving) - 1])
        search = split_search(*model.with_sites(sites).searchable(budget), budget, self._toll)
        plan = search.polish(
            search.allocate(np.searchsorted(sites, best.sites)), np.arange(len(sites))
        )
        self._offer(sites[plan.sites], plan.price[plan.sites], budget)
