"""Under terms: the best plan, the best use of given sites, and what each site is worth."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from geochps.arrays import Floats, Ints
from geochps.errors import InputError
from geochps.solver.capacity import direct, feasibility
from geochps.solver.capacity.aggregated_search import AggregatedSearch, needs_aggregation
from geochps.solver.capacity.cost_table import CostTable, Flows, Limits, TablePlan
from geochps.solver.capacity.direct import Outcome, SearchSettings, full_table, renumbered
from geochps.solver.capacity.formulation import NOWHERE, Formulation
from geochps.solver.capacity.polish.transport import transport
from geochps.solver.capacity.tidying import least_changed, with_short_trips
from geochps.solver.capacity.ways_to_build import WaysToBuild
from geochps.solver.model.budget import Budget, OutOfTimeError
from geochps.solver.model.cost_sources import MatrixCosts, cost_matrix
from geochps.solver.model.incumbent import reporting_from
from geochps.solver.model.no_plan import NoPlanError
from geochps.solver.model.problem import Problem
from geochps.solver.model.search import Search
from geochps.solver.model.solution import SearchResult

_MOST_OPEN_SITES, _MOST_LOSS_CELLS = 3_000, 300_000_000
# Every plan of a sweep is compared with the same allocation to today's sites.
_TODAY: WeakKeyDictionary[Problem, dict[Search, Outcome]] = WeakKeyDictionary()


class CapacitatedSearch:
    """One problem under one search's settings."""

    def __init__(self, problem: Problem, search: Search, budget: Budget) -> None:
        self._problem, self._search, self._budget = problem, search, budget
        self._terms, self._goal, self._q = problem.terms, search.goal, len(problem.existing)
        plain, self._members = feasibility.formulate(problem, self._goal)
        self._ways = WaysToBuild(problem, plain, self._goal.priced)
        self._model = self._ways.model
        self._nowhere = np.flatnonzero(self._model.sites.place == NOWHERE)
        self._settings = partial(SearchSettings, search)
        self.tried: Ints | None = None  # the sites of a plan that might do with longer trips

    def _routed(self, sites: Ints) -> Formulation:
        """The model of just these sites, on the routing that the problem keeps for the audit."""
        model = self._model.with_sites(sites)
        self._settings().check_room(*model.shape)
        is_real = model.sites.place != NOWHERE
        reach = self._problem.reach(self._goal)
        trips = MatrixCosts(self._problem.trips_from(self._ways.serving(sites[is_real]), reach).T)
        place = np.where(is_real, np.cumsum(is_real) - 1, NOWHERE)
        costs = feasibility.member_costs(self._problem, self._members, trips, reach)
        if service := model.service:
            everywhere = np.full(model.shape[1], np.inf)
            misses = cost_matrix(service.misses, model.sites.place, everywhere)
            service = service._replace(misses=MatrixCosts(misses.T))
        return replace(model, costs=costs, sites=model.sites._replace(place=place), service=service)

    def _fixed(self, facilities: Ints) -> tuple[Formulation, Ints]:
        """The same with all of them open, and its sites as the whole model numbers them."""
        sites = np.append(self._ways.sites_of(facilities), self._nowhere)
        return self._routed(sites).fixed(np.arange(len(sites))), sites

    def solve(self, p: int | None, start: Ints, known: Ints | None = None) -> SearchResult:
        """`start` holds positions among the candidates, and `known` facilities that will do."""
        ways, terms, roomiest = self._ways, self._terms, self._ways.roomiest
        limits = feasibility.limits_for(roomiest, terms, p, self._goal.priced, ways.has_annexes)
        self.tried = self._fewest_changes(limits._replace(most=limits.most - limits.most_new))
        feasibility.check_reach(self._problem, self._goal, self._model, self._members)
        self.tried = None
        limits = feasibility.checked_limits(roomiest, terms, self._members, limits)
        model = ways.limited(limits)
        if model.open_count > _MOST_OPEN_SITES:
            raise InputError(
                "With capacities, prices or closures a plan may have "
                f"{_MOST_OPEN_SITES:,} sites at most, and this one would have {model.open_count:,}."
            )
        if self._q:  # now, while there is time for it
            self._served_by(np.arange(self._q))
        with reporting_from(model.total):
            outcome = self._best(model, limits, self._q + start[: limits.most_new])
        if outcome.plan.excess and known is not None:
            outcome = outcome._replace(plan=self._served_by(known).plan)
        if outcome.plan.excess:
            self.tried = ways.built(outcome.plan.sites)[0]
            raise self.refusal(bool(np.isinf(outcome.bound)))
        plan = self._tidied(outcome.plan)
        bound = plan.value if outcome.bound == outcome.plan.value else outcome.bound
        return self._result(plan, bound, outcome.warning)

    def refusal(self, is_proved: bool) -> NoPlanError:
        return feasibility.no_plan(self._model, self._terms, is_proved, self._search, self._budget)

    def _best(self, model: Formulation, limits: Limits, started: Ints) -> Outcome:
        existing, settings = np.arange(self._q), self._settings(self._search.prove)
        has_choice = limits.most or self._problem.is_sized[: self._q].any()
        if not has_choice or not self._members.nnz:  # with nothing in reach, any sites will do
            return self._served_by(self._fewest_changes(limits), settings.proving)
        start, budget = np.concatenate([started, existing]), self._budget.share(0.95)
        if needs_aggregation(model, settings):
            outcome = AggregatedSearch(model, start, settings).solve(budget)
        else:
            outcome = direct.search_table(model, start, settings, budget)
        if len(started) and not self._terms.close and outcome.bound < outcome.plan.value:
            given = self._served_by(np.concatenate([existing, started])).plan
            outcome = outcome._replace(plan=min(outcome.plan, given, key=lambda plan: plan.rank))
        return outcome

    def _fewest_changes(self, limits: Limits) -> Ints:
        may_close = self._problem.may_close
        old = np.flatnonzero(~may_close | (np.cumsum(may_close) <= limits.most))
        return old if len(old) else np.array([self._q])

    def _served_by(self, facilities: Ints, proving: bool = False) -> Outcome:
        if not self._members.nnz:
            sites, none = np.append(facilities, self._nowhere), np.empty(0, np.int64)
            flows = Flows(none, none, np.empty(0))
            return Outcome(TablePlan(sites, flows, 0.0, 0.0, np.empty(0)), 0.0)
        is_today = not proving and np.array_equal(facilities, np.arange(self._q))
        known = _TODAY.setdefault(self._problem, {}) if is_today else {}
        if self._search not in known:
            model, sites = self._fixed(facilities)
            budget = self._budget if proving else self._budget.share(0.1)
            plan, bound, _ = direct.allocate(model, self._settings(proving), budget)
            known[self._search] = Outcome(renumbered(plan, sites), bound)
        return known[self._search]

    def allocate(self, facilities: Ints, in_part: bool) -> SearchResult:
        """If they cannot serve everyone, they serve what they can; but only `in_part`."""
        plan, bound, _ = self._served_by(facilities)
        if not plan.excess:
            return self._result(plan, None if self._problem.is_too_far(self._goal).any() else bound)
        if not in_part:
            return SearchResult(facilities)
        # Leaving a unit of load out costs more than any chain of moves that could take it in.
        (model, sites), load = self._fixed(facilities), self._model.points.load
        cost = full_table(model, self._settings()).cost
        size = np.maximum(load, 1e-6 * (load.max() or 1.0))
        dearest = np.where(np.isfinite(cost), cost, 0.0).max(axis=0) / size
        easier = model.optional(size * (2 * len(facilities) * dearest.max() + 1))
        plan = direct.allocate(easier, self._settings(), self._budget).plan
        flows = plan.flows.take(plan.flows.site < len(sites))
        plan = renumbered(plan._replace(sites=np.arange(len(sites)), flows=flows), sites)
        doubt = "No way was found to fit it all, though one may exist." * bool(bound < np.inf)
        return self._result(plan, None, doubt)

    def table(self, facilities: Ints) -> CostTable:
        """Of just these facilities, on which any point may be split."""
        return full_table(replace(self._fixed(facilities)[0], whole=False), self._settings())

    def losses(self, facilities: Ints, new: Ints) -> Floats:
        """What the objective loses without each of `new`, if points may be split."""
        losses, cells = np.full(len(new), np.nan), len(facilities) * self._members.nnz
        if not 0 < len(new) * cells <= _MOST_LOSS_CELLS or cells > self._settings(True).cells:
            return losses
        table, sites = self.table(facilities), np.append(facilities, self._nowhere)
        every = np.arange(len(sites))
        with suppress(OutOfTimeError):
            # Both sides are split plans, so that the luck of rounding is not counted as a loss.
            plan = transport(table, every, self._budget)[0]
            for k, site in enumerate(new):
                self._budget.check()
                if len(sites) == 1:
                    return np.array([np.inf])
                other = transport(table, every[sites != site], self._budget, plan.price)[0]
                losses[k] = np.inf if other.excess else other.value - plan.value
        return losses

    def _tidied(self, plan: TablePlan) -> TablePlan:
        if not self._members.nnz:
            return plan
        sites = np.union1d(plan.sites, np.flatnonzero(self._problem.may_close))
        table = full_table(self._routed(sites), self._settings())
        local = renumbered(plan, np.searchsorted(sites, np.arange(self._model.shape[0])))
        return renumbered(least_changed(table, local, self._goal.priced), sites)

    def _result(self, plan: TablePlan, bound: float | None, warning: str = "") -> SearchResult:
        model, budget, is_real = self._model, self._budget, self._model.sites.place != NOWHERE
        sites, flows = plan.sites[is_real[plan.sites]], plan.flows.take(is_real[plan.flows.site])
        is_free = not model.points.weight.any() and not np.ptp(model.sites.handling_cost)
        if bound is not None and len(flows.point) and is_free:
            weight = self._members @ self._problem.weights
            flows = with_short_trips(
                self._routed(sites), sites, flows, weight, self._settings(), budget
            )
        members = self._members[flows.point]
        size = np.diff(members.indptr)
        served = (
            members.indices,
            np.repeat(self._ways.serving(flows.site), size),
            np.repeat(flows.share, size),
        )
        ran_out = budget.remaining() <= 0.06 * budget.seconds < np.inf
        objective = None if bound is None else self._goal.score_at(plan.value, model.total)
        bound = None if bound is None else self._goal.score_at(bound, model.total)
        facilities, sizes = self._ways.built(sites)
        return SearchResult(facilities, served, objective, bound, ran_out, warning, sizes)
