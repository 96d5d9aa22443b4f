"""Search for a plan where aggregation hides what decides it: heavy points, and who can reach whom.

Each round searches a small table. The hard points stand alone in it and the others in groups, and
any may be left out at a price. A point that the round's plan fails on the full problem turns hard,
or dearer to leave out, and the next table gets sites that can take it. Nothing here is a bound.
"""

from dataclasses import replace

import numpy as np

from geochps.arrays import Bools, Floats, Ints
from geochps.solver.capacity.cost_table import FIT, KEPT, NEW, CostTable, Flows, TablePlan, scored
from geochps.solver.capacity.direct import SearchSettings, full_table, patience, renumbered
from geochps.solver.capacity.formulation import Formulation
from geochps.solver.capacity.polish.rounding import rounded
from geochps.solver.capacity.polish.transport import transport
from geochps.solver.capacity.table_search import TableSearch
from geochps.solver.model.aggregation import aggregate
from geochps.solver.model.budget import Budget

_HEAVY_SHARE = 0.05  # of what a site takes on average
_GROUPS_PER_SITE = 40  # few enough for the table's search to move whole points
_MOST_SITES, _MOST_PROBES = 400, 1000
_IDLE_ROUNDS, _IDLE_ROUNDS_WITH_PLAN, _LEAST_GAIN = 25, 2, 0.002
_ROUND_PATIENCE = 0.02


def heavy_points(model: Formulation, plan: TablePlan) -> Bools:
    """Those for which it matters that they go whole."""
    load = model.points.load
    large = min(_HEAVY_SHARE * load.sum() / len(plan.sites), model.sites.capacity[plan.sites].min())
    return (load > max(large, 2 * load.mean())) & model.whole


class HardPointSearch:
    """`best` is the best plan so far on all of the demand, or the one with the least excess."""

    def __init__(
        self, model: Formulation, plan: TablePlan, to_open: Floats, settings: SearchSettings
    ) -> None:
        """`to_open` ranks the sites by cost alone, the most promising first."""
        self._model, self._settings, self._to_open = model, settings, to_open
        self.best = self._latest = plan
        self._is_heavy = heavy_points(model, plan)
        self._failures = np.zeros(model.shape[1])
        self._new = np.flatnonzero(model.sites.kind == NEW)

    def run(self, budget: Budget) -> None:
        idle = 0
        while idle < (_IDLE_ROUNDS if self.best.excess else _IDLE_ROUNDS_WITH_PLAN):
            budget.check()
            excess, value = self.best.rank
            self._play_round(budget)
            is_gain = self.best.excess < excess * (1 - _LEAST_GAIN) or (
                not excess and self.best.value < value * (1 - _LEAST_GAIN)
            )
            idle = 0 if is_gain else idle + 1

    def _play_round(self, budget: Budget) -> None:
        model, random, cells = self._model, self._settings.random, self._settings.cells
        is_failed = self._failed(self._latest)
        self._failures += is_failed
        staying = np.union1d(np.flatnonzero(model.sites.kind != NEW), self._latest.sites)
        hard = np.flatnonzero(self._is_heavy | (self._failures > 0))
        group_count = _GROUPS_PER_SITE * len(self._latest.sites)
        room = cells // min(len(hard) + group_count, model.shape[1]) - len(staying)
        count = max(min(room, _MOST_SITES), len(self._latest.sites) + 4)
        sites = np.union1d(staying, self._helpers(is_failed, count, budget))
        point_count = max(cells // len(sites), 4 * len(self._latest.sites))
        centre, group = self._grouped(hard, point_count, group_count)
        coarse = replace(model.aggregated(centre, group), whole=model.whole).with_sites(sites)
        coarse = coarse.optional(self._penalties(coarse, group, budget))
        table, near = coarse.searchable(budget)
        start = np.searchsorted(sites, self._latest.sites)
        search = TableSearch(table, near, model.whole, random, [start], budget)
        waiting = _ROUND_PATIENCE * patience(coarse, Budget())
        search.run(waiting, budget, branching=False, reporting=False)
        chosen = search.best.sites[search.best.sites < len(sites)]
        if len(chosen):
            server = search.best.main_sites(len(centre))[group]
            self._latest = self._allocated(sites[chosen], np.searchsorted(chosen, server), budget)
            self.best = min(self.best, self._latest, key=lambda plan: plan.rank)

    def _failed(self, plan: TablePlan) -> Bools:
        """The points with no route, and those of overfull sites."""
        point, site, _ = plan.flows
        load, capacity = self._model.points.load, self._model.sites.capacity
        is_over = plan.flows.overloads(load, capacity) > 0
        is_failed = np.bincount(point, minlength=len(load)) == 0
        is_failed[point[is_over[site] & (load[point] > 0)]] = True
        return is_failed

    def _grouped(self, hard: Ints, most: int, group_count: int) -> tuple[Ints, Ints]:
        """At most that many groups, and their centres. The hardest points are alone in theirs."""
        model, load = self._model, self._model.points.load
        if min(most, len(hard) + group_count) >= len(load):
            return np.arange(len(load)), np.arange(len(load))
        luck = self._settings.random.random(len(hard))
        hardness = np.where(self._is_heavy[hard], load[hard], 0.0)
        alone = hard[np.lexsort((luck, -self._failures[hard], -hardness))][: 3 * most // 4]
        rest, group = np.delete(np.arange(len(load)), alone), np.empty(len(load), np.int64)
        size = load[rest] + (1e-3 * load[rest].mean() or 1.0)
        count = min(most - len(alone), group_count)
        centre, group[rest] = aggregate(model.costs.demand_layout[rest], size, count)
        group[alone] = len(centre) + np.arange(len(alone))
        return np.append(rest[centre], alone), group

    def _penalties(self, coarse: Formulation, group: Ints, budget: Budget) -> Floats:
        """For leaving each group out: more than any one point could save, and more each time."""
        table, load = coarse.table(coarse.trips(budget), budget), self._model.points.load
        size = (1 + load / (load.mean() or 1.0)) * (1 + self._failures)
        return np.minimum(table.ceiling * np.bincount(group, size), coarse.points.unserved_cost)

    def _helpers(self, is_failed: Bools, count: int, budget: Budget) -> Ints:
        """New sites that may mend the latest plan, drawn in turn for each way of doing so."""
        model, random, new = self._model, self._settings.random, self._new
        if count >= len(new):
            return new
        most = int(np.clip(4 * self._settings.cells // model.shape[0], 8, _MOST_PROBES))
        urgency = 1 + self._failures + self._is_heavy * (1 + self._failures.max())
        luck = random.random(len(urgency))
        probes = np.sort(np.argsort(-urgency * (1 + is_failed) * luck)[:most])
        takes, load = self._who_takes(probes, budget), model.points.load[probes]
        urgency, is_failed = urgency[probes], is_failed[probes]
        server = self._latest.main_sites(model.shape[1])[probes]
        opened = self._latest.sites[model.sites.kind[self._latest.sites] != KEPT]
        is_sole = takes[:, self._latest.sites].sum(axis=1) == 1
        takes, capacity = takes[:, new], model.sites.capacity[new]
        rank = np.argsort(np.argsort(self._to_open[new], kind="stable")) / len(new)
        is_free, drawn = ~np.isin(new, opened), list[int]()
        for turn in range(min(count, int(is_free.sum()))):
            # What a site would have to take: all that fails, and the points of one that closes.
            is_left = server == random.choice(opened) if len(opened) else is_failed
            rows = np.flatnonzero(is_failed | is_left)
            need = urgency[rows] * np.where(is_failed[rows] | is_sole[rows], 1.0, 0.1)
            worth = np.einsum("i,ij->j", need, takes[rows])
            if turn % 2:  # room counts too, up to what these points need
                wanted = load[rows].sum() * len(luck) / len(probes)
                worth *= np.minimum(capacity / (wanted or 1.0), 1.0)
            if turn % 4 > 1 and len(rows):  # one point must be taken, whatever else is
                worth *= takes[random.choice(rows, p=need / need.sum())]
            # Among sites that help alike, the cheap ones come first in half of the draws.
            tie = rank if random.random() < 0.5 else random.random(len(new))
            drawn.append(int(np.where(is_free, worth * (1 - 0.05 * tie) - 1e-9 * tie, -1).argmax()))
            is_free[drawn[-1]] = False
        return new[drawn]

    def _who_takes(self, points: Ints, budget: Budget) -> Bools:
        """By [point, site]: whether the site reaches the point and, if it goes whole, holds it."""
        model, real = self._model, np.flatnonzero(self._model.sites.place >= 0)
        takes, radius = np.zeros((len(points), model.shape[0]), np.bool_), model.radius()[points]

        def mark(rows: Ints, positions: Ints, block: Floats) -> None:
            budget.check()
            takes[np.ix_(rows, real[positions])] = block < radius[rows, None]

        model.costs.of_demand(points).scan(model.sites.place[real], radius, mark)
        if model.whole:
            takes &= model.points.load[points, None] <= FIT * model.sites.capacity
        return takes

    def _allocated(self, sites: Ints, server: Ints, budget: Budget) -> TablePlan:
        """All demand on these sites. `server` is each point's in the table, or past the last."""
        table, every = full_table(self._model.fixed(sites), self._settings), np.arange(len(sites))
        plan = transport(table, every, budget)[0]
        if self._model.whole and not plan.is_whole:
            plan = self._made_whole(table, plan, server, budget)
        return renumbered(plan, sites)

    def _made_whole(
        self, table: CostTable, split: TablePlan, server: Ints, budget: Budget
    ) -> TablePlan:
        """Rounding alone may not find how the table's search packed the heavy points."""
        random, every = self._settings.random, split.sites
        served = np.flatnonzero(server < len(every))
        flows = Flows(served, server[served], np.ones(len(served)))
        plans = [scored(table, every, flows, split.price)]
        plans.append(rounded(table, split, random, budget, 0.2))
        if len(heavy := served[self._is_heavy[served]]):
            table.cost[:, heavy] = np.where(
                every[:, None] == server[heavy], table.cost[:, heavy], np.inf
            )
            plans.append(rounded(table, transport(table, every, budget)[0], random, budget, 0.2))
        return min(plans, key=lambda plan: plan.rank)
