"""The conditional p-center: the least radius at which a set cover of p sites exists.

    minimise over p new sites X   the greatest min(d(X, i), cap(i)) of any point i

A cover below some limit is a better plan, and a proof that there is none is a bound.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from geochps.arrays import Floats, Ints
from geochps.solver.center.cover_bound import CoverRelaxation
from geochps.solver.center.cover_branching import CoverTree
from geochps.solver.center.critical_points import CriticalPoints
from geochps.solver.center.plan_listing import PlanListing
from geochps.solver.center.set_cover import SetCover
from geochps.solver.center.vertex_weighting import VertexWeighting
from geochps.solver.model.budget import Budget, OutOfTimeError
from geochps.solver.model.capped_problem import Capped, filled
from geochps.solver.model.cost_sources import MatrixCosts
from geochps.solver.model.incumbent import Incumbent, report

# Work is counted in entries of a cover, about a nanosecond each, so that no choice reads the clock.
_FIRST_ROUND_WORK, _ROUND_WORK = 40_000_000, 320_000_000
_PATIENCE_WHEN_CLOSE, _PATIENCE = 600_000_000, 2_500_000_000
_WORK_PER_COVER, _WORK_PER_ENTRY_REDUCED = 1_000_000, 100
_MOST_LISTED_P, _WORK_PER_LISTED_PAIR = 8, 40
# Where a thin cover has under that share of p, branching is blind, and listing gets more work.
_THIN_SHARE, _LISTING_LEAD = 0.8, 8
_CLOSE_GAP = 0.005
_LEAST_STEP = 0.001
_OUT_OF_MEMORY = (
    "The gap is not closed: the search for the least worst trip needs more memory for this "
    "problem. Raise `memory`."
)


class _Walks(NamedTuple):
    cover: SetCover
    weighting: VertexWeighting


class _ProofState(NamedTuple):
    cover: SetCover
    tree: CoverTree


class RadiusSearch:
    """The best plan and bound so far. Both always hold for all of the demand."""

    def __init__(
        self, problem: Capped, p: int, start: Ints, random: np.random.Generator, room: int
    ) -> None:
        """`room` is the number of costs that may be held."""
        self._problem, self._p, self._random = problem, p, random
        self._critical = CriticalPoints(problem, p, room)
        self._sites = self._latest = filled(start, p)
        self._value, self._bound = problem.worst(self._sites), 0.0
        # No limit above this is worth asking. It is the value, unless memory has run out.
        self._ceiling = self._value
        self._walks: _Walks | None = None
        self._proof: _ProofState | None = None
        self._proof_step = _CLOSE_GAP
        pairs = int(np.count_nonzero(problem.weight > 0)) * len(problem.candidates)
        self._may_list = p <= _MOST_LISTED_P and 2 * pairs <= room
        self._listing: PlanListing | None = None
        # The listing needs every cost, so it starts once the rest has done as much work as that.
        self._listing_turn, self._listing_lead = -_WORK_PER_LISTED_PAIR * pairs, 1

    @property
    def settled(self) -> bool:
        return self._bound >= self._ceiling

    @property
    def incumbent(self) -> Incumbent:
        is_short = self._critical.ran_out_of_room and self._bound < self._value * (1 - 1e-12)
        return Incumbent(self._sites, self._bound, _OUT_OF_MEMORY if is_short else "")

    def run(self, budget: Budget, proving: bool) -> Incumbent:
        """Until it is settled or time is up. With no time limit and no `proving`, it may stall."""
        with suppress(OutOfTimeError):
            self.descend(0.2, 0.02, _FIRST_ROUND_WORK // 20, budget.share(0.7))
        with suppress(OutOfTimeError):
            self.relax(0.01, 200, budget)
            self.descend(0.01, 0.0, _FIRST_ROUND_WORK // 4, budget)
            self.relax(0.002, 500, budget)
        return self.close_gap(budget, tireless=proving or budget.stated_seconds < np.inf)

    def close_gap(self, budget: Budget, tireless: bool) -> Incumbent:
        """Search just below the best plan and branch just above the bound, by turns."""
        work, idle = _FIRST_ROUND_WORK, 0
        with suppress(OutOfTimeError):
            while not self.settled and (tireless or idle < self._patience):
                before = self._ceiling
                self.descend(0.0, 0.0, work, budget)
                self.branch(2 * work, budget)
                self.list_plans(3 * work, budget)
                idle = idle + work if self._ceiling == before else 0
                work = min(2 * work, _ROUND_WORK)
        return self.incumbent

    @property
    def _is_close(self) -> bool:
        return self._bound >= (1 - _CLOSE_GAP) * self._ceiling

    @property
    def _patience(self) -> int:
        if self._listing_lead > 1:
            return _PATIENCE // 4
        return _PATIENCE_WHEN_CLOSE if self._is_close else _PATIENCE

    def descend(self, step: float, last_step: float, work: int, budget: Budget) -> None:
        """Look for plans that are better by the share `step`, which grows while they are found.

        After a failure it shrinks, and a failure at `last_step` is the end.
        """
        while self.list_plans(0, budget):
            budget.check()
            limit = self._ceiling * (1 - step)
            if limit <= self._bound:
                limit = _between(self._bound, self._ceiling)
                step = 1 - limit / self._ceiling
            if self._walks is None or not self._walks.cover.stands_for(limit):
                cover = self._cover(limit, budget)
                start = np.searchsorted(cover.sites, self._latest)
                self._walks = _Walks(cover, VertexWeighting(cover.covers, start, self._random))
            cover, weighting = self._walks
            if (columns := weighting.search(work, budget)) is not None:
                if self._offer(cover.sites[columns], limit, budget):
                    step = min(max(1.5 * step, _LEAST_STEP), 0.3)
            elif step <= last_step or cover.stands_for(self._ceiling):
                return
            else:
                step = step / 3 if step / 3 > max(last_step, _LEAST_STEP) else last_step

    def relax(self, resolution: float, steps: int, budget: Budget) -> None:
        """Bisect for the highest limit that the Lagrangian bound alone refutes."""
        high = self._ceiling
        while high * (1 - resolution) > self._bound:
            cover = self._cover(_between(self._bound, high), budget)
            if (
                CoverRelaxation.blank(cover.covers)
                .ascend(cover.covers, self._p, steps, budget)
                .any()
            ):
                high = cover.last_cost
            else:
                self._raise_bound(cover.next_cost)

    def branch(self, work: int, budget: Budget) -> None:
        """Refute ever higher limits, until one takes more than that work or has a cover."""
        while not self.settled:
            budget.check()
            proof = self._proof
            if proof is None or not proof.cover.lies_between(self._bound, self._ceiling):
                cover = self._cover(self._limit_to_refute(), budget)
                self._proof = proof = _ProofState(cover, CoverTree(cover.covers, self._p))
            cover, tree = proof
            if (columns := tree.search(work, budget)) is not None:
                self._proof = None
                self._offer(cover.sites[columns], min(cover.next_cost, self._ceiling), budget)
                return
            if not tree.refuted:
                self._proof_step = _CLOSE_GAP / 2
                return
            self._raise_bound(cover.next_cost)
            self._proof_step = min(2 * self._proof_step, 1.0)

    def list_plans(self, work: int, budget: Budget) -> bool:
        """Give the listing its turn, after that much other work. False once all is settled."""
        self._listing_turn += self._listing_lead * work
        if self._may_list and self._listing_turn > 0 and not self.settled:
            if self._listing is None:
                self._listing = PlanListing(self._problem, self._p, self._ceiling, budget)
            listing = self._listing
            until, self._listing_turn = listing.work + self._listing_turn, 0
            while (sites := listing.search(self._ceiling, until, budget)) is not None:
                self._judge(sites)
            self._ceiling = min(self._ceiling, listing.limit)  # a trip may be rounded otherwise
            self._listing_turn = min(until - listing.work, 0)
            self._listing_lead = _LISTING_LEAD if listing.thin_cover < _THIN_SHARE * self._p else 1
            if listing.is_finished:
                self._raise_bound(listing.limit)
        return not self.settled

    def _limit_to_refute(self) -> float:
        """Trees grow fast with the limit, so small steps cost little and give a bound sooner."""
        if self._is_close:
            return self._ceiling
        farthest = self._bound + 2 * self._proof_step * self._ceiling
        return _between(self._bound, min(farthest, self._ceiling))

    def _cover(self, limit: float, budget: Budget) -> SetCover:
        cover = SetCover.below(limit, self._critical.costs, self._latest, budget)
        work = _WORK_PER_COVER + _WORK_PER_ENTRY_REDUCED * cover.covers.nnz
        self._listing_turn += self._listing_lead * work
        return cover

    def _raise_bound(self, bound: float) -> None:
        self._bound = max(self._bound, bound)
        self._report()

    def _report(self) -> None:
        if np.isfinite(self._value):
            report(self._value, self._bound)

    def _judge(self, sites: Ints) -> tuple[Floats, float]:
        """Each point's trip and the worst, with the sites made up to p. Keeps a better plan."""
        self._latest = sites = filled(sites, self._p, self._latest)
        self._walks = None
        trips = self._problem.serving(sites).cost
        worst = float(trips[self._problem.weight > 0].max())
        if worst < self._value:
            self._sites, self._value, self._ceiling = sites, worst, min(worst, self._ceiling)
            self._report()
        return trips, worst

    def _offer(self, sites: Ints, limit: float, budget: Budget) -> bool:
        """Judge a cover on all of the demand. False if it misses points, which turn critical."""
        trips, worst = self._judge(sites)
        if worst < limit:
            return True
        if self._critical.add_missed(trips, limit, self._ceiling, budget):
            self._raise_bound(self._critical.costs.least_worst())
            return False
        # There is no room for them, or a trip was summed in another order and rounded otherwise.
        self._ceiling = min(self._ceiling, self._critical.costs.worst(self._latest))
        return True


def exact_center(costs: Floats, p: int, start: Ints, budget: Budget) -> Incumbent:
    """The unconditional p-center of a matrix of points by sites, searched until it is proved."""
    points, sites = costs.shape
    problem = Capped(MatrixCosts(costs), np.arange(sites), np.full(points, np.inf), np.ones(points))
    search = RadiusSearch(problem, p, start, np.random.default_rng(0), room=2 * costs.size)
    return search.run(budget, proving=True)


def _between(low: float, high: float) -> float:
    """Halfway, but above `low` however close the two are."""
    return max((low + high) / 2, float(np.nextafter(low, np.inf)))
