"""Harmony search with split points: every set of sites is judged by its transport problem."""

from collections.abc import Iterator

import numpy as np

from geochps.arrays import Floats, Ints, groups, least_of_each
from geochps.solver.capacity.cost_table import FIT, CostTable, Nearness, TablePlan
from geochps.solver.capacity.polish.replacement import (
    MOST_REPLACED,
    Opening,
    opening_of,
    region_of,
    replace_sites,
)
from geochps.solver.capacity.polish.site_moves import Choices, Moves, judge_moves, make_moves
from geochps.solver.capacity.polish.transport import priced_costs, transport
from geochps.solver.harmony.random_streams import new_stream
from geochps.solver.harmony.rules import Rules
from geochps.solver.model.budget import Budget

_MOST_FAILURES, _MOST_MOVES, _MOST_STRANDED, _RESIZED_NEARBY = 3, 50, 8, 6
_NEARBY_CELLS = 100_000  # with few points and few sites, each can afford to look farther


class SplitSearch:
    """One thread's search. `work` counts what it has done."""

    nearby = 40  # the places that a site tries round its own

    def __init__(self, table: CostTable, near: Nearness, budget: Budget) -> None:
        self._table, self._near, self._budget = table, near, budget
        self.work = 0

    def allocate(self, sites: Ints, guess: Floats | None = None) -> TablePlan:
        plan, work = transport(self._table, np.sort(sites), self._budget, guess)
        self.work += work
        return plan

    def polish(self, plan: TablePlan, pool: Ints) -> TablePlan:
        """Move, resize, add and drop sites, nearby or from `pool`, while that pays."""
        for _ in range(_MOST_MOVES):
            if self._budget.spent() or not (better := self._moved(plan, pool)):
                break
            plan = better
        return plan

    def improvise(self, plan: TablePlan, rules: Rules) -> TablePlan:
        """Replace a few sites, and polish. Returns the better of the two plans."""
        table, count = self._table, len(self._table.load)
        random = np.random.default_rng(rules.stream)
        rules.stream[:] = new_stream(random)
        cost = table.cost_of(plan.sites, random.integers(count, size=1))
        if random.random() < 0.25:  # one from afar too, with which to trade a size or a place
            cost[random.integers(len(cost))] = -1.0
        sites = plan.sites[np.argsort(cost, kind="stable")]
        opening, region = (
            self._opening(plan),
            region_of(np.pad(sites, (0, 2 * MOST_REPLACED)), count),
        )
        opened = replace_sites(table, self._near.lists, rules, opening, region, len(sites), count)
        self.work += 30 * count + 100_000
        if opened <= 0 or (opening.is_open[plan.sites].all() and opened == len(sites)):
            return plan
        if not plan.excess and self._spare(region.sites[:opened]) < 0:
            return plan
        other = self.polish(self.allocate(region.sites[:opened], plan.price), rules.pool)
        return min(other, plan, key=lambda each: each.rank)

    def _spare(self, sites: Ints) -> float:
        return float(FIT * self._table.capacity[sites].sum() - self._table.load.sum())

    def _opening(self, plan: TablePlan) -> Opening:
        """With a price on overfull sites that draws new ones towards them."""
        table = self._table
        opening = opening_of(table, plan, plan.main_sites(len(table.load)))
        if plan.excess:
            rate = 5 * plan.value / (table.load.sum() or 1)
            opening.price[plan.flows.overloads(table.load, table.capacity) > 0] += rate
        return opening

    def _tried(self, sites: Ints, guess: Floats) -> TablePlan:
        return self.allocate(sites, guess)

    def _merit(self, plan: TablePlan) -> float:
        return plan.value

    def _expected(self, plan: TablePlan, moves: Moves) -> Floats:
        """The change in merit."""
        return moves.change

    def _moved(self, plan: TablePlan, pool: Ints) -> TablePlan | None:
        """A better plan with some sites moved. Moves may spoil each other, so try fewer."""
        table, opening, spare = self._table, self._opening(plan), self._spare(plan.sites)
        for moves in self._batches(plan, opening, pool):
            tried = opening_of(table, plan, opening.server)
            make_moves(table, tried, moves, spare)
            other = self._tried(np.flatnonzero(tried.is_open), tried.price)
            if (other.excess, self._merit(other) + 1e-12 * other.value) < (
                plan.excess,
                self._merit(plan),
            ):
                return other
        return None

    def _batches(self, plan: TablePlan, opening: Opening, pool: Ints) -> Iterator[Moves]:
        moves = self._promising(plan._replace(price=opening.price), opening, pool)
        count = len(moves.old)
        yield from (moves.take(slice(count >> k)) for k in range(count.bit_length()))
        # Where sites are full the prices promise too much, and the best moves may all fail.
        if count and plan.price.any() and len((sure := self._recentring(plan)).old):
            yield sure
        yield from (moves.take(slice(k, k + 1)) for k in range(1, min(count, _MOST_FAILURES)))

    def _choices(self, plan: TablePlan) -> Choices:
        table = self._table
        dearest = table.ceiling + plan.toll * table.promise.weight
        priced = np.minimum(priced_costs(table, plan), dearest)
        best, points = priced.argmin(axis=0), np.arange(priced.shape[1])
        first, priced[best, points] = priced[best, points], dearest
        outside = [first[:0]] * 2
        if plan.toll:
            outside = [
                table.outside_of(plan.sites[x], points) for x in (best, priced.argmin(axis=0))
            ]
        return Choices(first, priced.min(axis=0), plan.sites[best], *outside)

    def _listed(self, points: Ints) -> tuple[Ints, Ints]:
        """The sites nearest to each point, and beside each the position of that point."""
        table, lists = self._table, self._near.lists
        places = max(self.nearby, _NEARBY_CELLS // len(table.load) * (len(points) <= 30))
        entries = lists.start[points, None] + np.arange(places * len(table.kind) // len(table.cost))
        listed = entries < lists.start[points + 1, None]
        return lists.site[entries[listed]], np.nonzero(listed)[0]

    def _promising(self, plan: TablePlan, opening: Opening, pool: Ints) -> Moves:
        table, home, choices, sites = self._table, self._near.home, self._choices(plan), plan.sites
        nearby, beside = self._listed(home[sites])
        if len(table.cost) < len(table.kind):  # other sizes are tried at the nearest places only
            rank = np.arange(len(beside)) - np.searchsorted(beside, beside)
            is_near = rank < _RESIZED_NEARBY * len(table.kind) // len(table.cost)
            is_tried = is_near | (table.capacity[nearby] == table.capacity[sites[beside]])
            nearby, beside = nearby[is_tried], beside[is_tried]
        old, new = [sites[beside], opening.server[home[pool]]], [nearby, pool]
        if len(table.cost) < len(table.kind):
            old, new = [*old, sites], [*new, table.plots.following[sites]]
        if table.limits.fewest < table.limits.most:
            stranded = np.flatnonzero(choices.first >= table.ceiling)[:_MOST_STRANDED]
            added, dropped = (
                np.union1d(pool, self._listed(stranded)[0]),
                sites[: len(sites) * (len(sites) > 1)],
            )
            old, new = (
                [*old, np.full(len(added), -1), dropped],
                [*new, added, np.full(len(dropped), -1)],
            )
        old_ones, new_ones = (np.concatenate(part).astype(np.int64) for part in (old, new))
        order = np.argsort(old_ones, kind="stable")
        old_ones, new_ones = old_ones[order], new_ones[order]
        if (spare := self._spare(sites)) < np.inf:
            room = np.append(table.capacity, 0.0)
            fits = room[new_ones] - room[old_ones] >= min(-spare, 0.0)
            old_ones, new_ones = old_ones[fits], new_ones[fits]
        moves = Moves(old_ones, new_ones, *np.zeros((3, len(new_ones))))
        judge_moves(table, opening, choices, moves, *np.empty((2, len(table.load))))
        passes = len(new_ones) * (1 + 2 * table.has_promise) + 12 * len(sites)
        self.work += passes * len(table.load) + 200_000
        change = self._expected(plan, moves)
        # One move for each site, and one addition beside each.
        key = np.where(moves.old < 0, len(table.kind) + opening.server[home[moves.new]], moves.old)
        best = least_of_each(key, change)
        best = best[change[best] < -1e-10 * plan.value]
        return moves.take(best[np.argsort(change[best], kind="stable")])

    def _recentring(self, plan: TablePlan) -> Moves:
        """To nearby places that serve each site's own points better, which is sure to pay."""
        table, (point, server, share) = self._table, plan.flows
        old, new = list[int](), list[int]()
        for lines in groups(server):
            site, points = server[lines[0]], point[lines]
            nearby = np.append(site, self._listed(self._near.home[[site]])[0])
            nearby = nearby[table.capacity[nearby] >= share[lines] @ table.load[points] / FIT**4]
            paid = table.cost_of(nearby[:, None], points)
            paid += plan.toll and plan.toll * table.outside_of(nearby[:, None], points)
            if (
                len(nearby)
                and (best := nearby[(paid @ share[lines] + table.site_cost[nearby]).argmin()])
                != site
            ):
                old, new = [*old, site], [*new, best]
            self.work += 5 * paid.size + 50_000
        sites = np.array([old, new], np.int64)
        return Moves(
            sites[0], sites[1], np.zeros(len(old)), np.zeros(len(old)), plan.price[sites[0]]
        )
