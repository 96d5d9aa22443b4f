"""The center for a small p, by listing the plans that could be better than the best so far.

Where costs have no geometry, nearly every point turns critical and nothing is dominated. Each site
covers a large share of the points, so the relaxation spreads thinly and rules nothing out. But on
sets of bits 64 plans are tried at a time, and most need not be tried at all.

A cover below a limit is one below any higher limit too. So what was listed stays listed as the
limit falls, and one pass finds the optimum and proves it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geochps.arrays import Bools, Ints
from geochps.jit import inlined, int64, kernel, subroutine
from geochps.solver.model.budget import Budget
from geochps.solver.model.capped_problem import Capped
from geochps.solver.model.cost_sources import cost_matrix

Bits = NDArray[np.int64]

_WORK_PER_LOOK, _WORK_PER_SET, _WORK_PER_PAIR = 30_000_000, 3, 3


class _Listing(NamedTuple):
    sites_of: Bits  # by point: those that cover it
    points_of: Bits  # by site
    uncovered: Bits  # by depth, as are the next three
    allowed: Bits  # the sites whose plans have not all been listed
    untried: Bits  # any cover from here on has one of these
    chosen: Ints
    depth: Ints  # one number: how many are chosen; -1 at the end


class PlanListing:
    """A depth-first search that each call takes further. `work` counts what it has done."""

    def __init__(self, problem: Capped, p: int, limit: float, budget: Budget) -> None:
        points = np.flatnonzero(problem.weight > 0)
        radius, costs = np.full(len(points), limit), problem.costs.of_demand(points)
        matrix = cost_matrix(costs, problem.candidates, radius, budget.check)
        # The points with the fewest sites come first, and empty an intersection soonest.
        order = np.argsort(np.isfinite(matrix).sum(axis=0), kind="stable")
        self._costs, self._cap = matrix.take(order, axis=1), problem.cap[points[order]]
        allowed, uncovered = (_packed(np.ones((p, size), np.bool_)) for size in matrix.shape)
        chosen, depth = np.zeros(p, np.int64), np.zeros(1, np.int64)
        self._state = _Listing(
            allowed, uncovered, uncovered, allowed, allowed.copy(), chosen, depth
        )
        self.limit, self.work = limit, 0
        self._cover_below(limit)
        _narrow(self._state, 0)

    @property
    def is_finished(self) -> bool:
        """Whether it is proved that no plan is below `limit`."""
        return bool(self._state.depth[0] < 0)

    def search(self, limit: float, until: int, budget: Budget) -> Ints | None:
        """A plan below `limit` and all that it gave before, if `work` gets no further than `until`.

        The plan may have fewer than p sites. Its worst trip is the new limit.
        """
        if limit < self.limit:
            self._cover_below(limit)
        while self.work < until and not self.is_finished and not budget.spent():
            count, work = _list(self._state, min(until - self.work, _WORK_PER_LOOK))
            self.work += work
            if count:
                sites = self._state.chosen[:count].copy()
                self._cover_below(np.minimum(self._costs[sites].min(axis=0), self._cap).max())
                return sites
        return None

    def _cover_below(self, limit: float) -> None:
        covers, self.limit = self._costs < limit, float(limit)
        state = self._state._replace(sites_of=_packed(covers.T), points_of=_packed(covers))
        state.uncovered[0] = _packed(self._cap[None] >= limit)[0]
        for depth, site in enumerate(state.chosen[: max(state.depth[0], 0)]):
            state.uncovered[depth + 1] = state.uncovered[depth] & ~state.points_of[site]
        self._state = state
        # How many sites it comes to if all are opened by the least share that covers every point.
        fewest = covers.sum(axis=0)[self._cap >= limit].min(initial=len(covers))
        self.thin_cover = len(covers) / max(int(fewest), 1)
        self.work += _WORK_PER_PAIR * covers.size


def _packed(flags: Bools) -> Bits:
    padded = np.zeros((len(flags), -(-flags.shape[1] // 64) * 64), np.bool_)
    padded[:, : flags.shape[1]] = flags
    return np.packbits(padded, axis=1, bitorder="little").view("<i8").astype(np.int64)


@inlined
def _count(word: int) -> int:
    """Of the bits that are set. The compiler knows this form, and uses one instruction."""
    count = 0
    while word:
        word &= word - 1
        count += 1
    return count


@inlined
def _lowest(word: int) -> int:
    return _count(~word & (word - 1))


@inlined
def _first(sets: Bits, number: int) -> int:
    """The lowest member of one of the sets, or -1."""
    for k in range(sets.shape[1]):
        if sets[number, k]:
            return 64 * k + _lowest(sets[number, k])
    return -1


@subroutine
def _keep_sites_that_cover_all(state: _Listing, depth: int) -> int:
    """This and the next two narrow `untried`, and return their work."""
    untried, words, work = state.untried[depth], state.untried.shape[1], 0
    for part in range(state.uncovered.shape[1]):
        points = state.uncovered[depth, part]
        while points:
            sites, left = state.sites_of[64 * part + _lowest(points)], 0
            for k in range(words):
                untried[k] &= sites[k]
                left |= untried[k]
            work += _WORK_PER_SET + words // 3
            if not left:
                return work
            points &= points - 1
    return work


@subroutine
def _keep_sites_that_cover_their_share(state: _Listing, depth: int) -> int:
    """Of k sites that cover some points, one covers a k-th of them at least."""
    uncovered, words = state.uncovered[depth], state.uncovered.shape[1]
    total, left = 0, len(state.chosen) - depth
    for k in range(words):
        total += _count(uncovered[k])
    for site in range(len(state.points_of)):
        count = 0
        for k in range(words):
            count += _count(state.points_of[site, k] & uncovered[k])
        state.untried[depth, site >> 6] &= ~(int64(count * left < total) << (site & 63))
    return len(state.points_of) * (_WORK_PER_SET + words // 2)


@subroutine
def _take_sites_of_scarcest_point(state: _Listing, depth: int) -> int:
    """Those of the uncovered point that has the fewest, if they are fewer than the untried."""
    allowed, words, work = state.allowed[depth], state.allowed.shape[1], 0
    scarcest, fewest = -1, 0
    for k in range(words):
        fewest += _count(state.untried[depth, k])
    for part in range(state.uncovered.shape[1]):
        points = state.uncovered[depth, part]
        while points and fewest:
            point, count = 64 * part + _lowest(points), 0
            for k in range(words):
                count += _count(state.sites_of[point, k] & allowed[k])
            if count < fewest:
                scarcest, fewest = point, count
            work += _WORK_PER_SET + words // 2
            points &= points - 1
    for k in range(words * (scarcest >= 0)):
        state.untried[depth, k] = state.sites_of[scarcest, k] & allowed[k]
    return work


@kernel
def _narrow(state: _Listing, depth: int) -> int:
    """From all of the allowed sites to few, of which any cover has one. Returns the work."""
    if depth + 1 == len(state.chosen):
        return _keep_sites_that_cover_all(state, depth)
    work = _keep_sites_that_cover_their_share(state, depth)
    return work + _take_sites_of_scarcest_point(state, depth)


@kernel
def _list(state: _Listing, most_work: int) -> tuple[int, int]:
    """Returns the size of a cover that is in `chosen`, or 0; and the work."""
    depth, work, words = int64(state.depth[0]), 0, state.uncovered.shape[1]
    while depth >= 0 and work < most_work:
        site = _first(state.untried, depth)
        if site < 0:
            depth -= 1
            continue
        state.chosen[depth], left = site, 0
        for k in range(words):
            left |= state.uncovered[depth, k] & ~state.points_of[site, k]
        work += 3 * _WORK_PER_SET + words
        if not left:  # the site stays untried: with more sites it may meet a lower limit too
            state.depth[0] = depth
            return depth + 1, work
        state.untried[depth, site >> 6] &= ~(1 << (site & 63))
        state.allowed[depth, site >> 6] &= ~(1 << (site & 63))
        if depth + 1 < len(state.chosen):
            depth += 1
            for k in range(words):
                state.uncovered[depth, k] = (
                    state.uncovered[depth - 1, k] & ~state.points_of[site, k]
                )
            for k in range(state.allowed.shape[1]):
                state.allowed[depth, k] = state.untried[depth, k] = state.allowed[depth - 1, k]
            work += _narrow(state, depth)
    state.depth[0] = depth
    return 0, work
