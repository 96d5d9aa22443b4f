"""What the solver needs to know about costs, and the sources that need no graph."""

import copy
import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, Protocol, Self, TypeVar

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from geochps.arrays import Floats, Ints, first_equal_row, greatest_finite, pieces
from geochps.jit import in_parallel

Result = TypeVar("Result")
Visit = Callable[[Ints, Ints, Floats], Result]

_BLOCK_CELLS, _BLOCK_ROWS = 250_000, 128


class Costs(Protocol):
    """The cost from each site to each demand point, which may be far too many to store."""

    demand_count: int

    @property
    def demand_layout(self) -> Floats:
        """Coordinates of any kind in which demand points with like costs lie close together."""

    @property
    def site_layout(self) -> Floats:
        """The same for sites."""

    @property
    def greatest(self) -> float:
        """The greatest finite cost that was given: of a pair, or on a graph of an arc."""

    def widened(self, within: float) -> float:
        """The greatest cost that may be `within` itself, but for how costs are rounded here."""

    def places(self) -> Ints:
        """For each demand point, the first at the same place, whose costs are all the same."""

    def rough(self, check: Callable[[], None]) -> "Costs":
        """These costs, or some that are quicker to scan in bulk, in blocks that may be float32.

        Those are never higher, and hardly lower. `check` is called as they are made, and may raise.
        """

    def prominence(self, sites: Ints) -> Floats:
        """Whole numbers that are higher for sites that are likely to beat their neighbours."""

    def of_demand(self, demand: Ints) -> "Costs":
        """These costs, for some of the demand points only."""

    def two_nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        """Each point's two least costs, and its nearest site's position in `sites` (or -1)."""

    def scan(self, sites: Ints, radius: Floats, visit: Visit[Result]) -> list[Result]:
        """Call visit(demand, positions in sites, block of costs) on many threads.

        Every cost below its point's radius is in exactly one block. Other cells hold something
        that is not below the radius. The results come in a fixed order.
        """


class Nearest(NamedTuple):
    cost: Floats
    site: Ints
    second_cost: Floats

    def capped(self, cap: Floats) -> "Nearest":
        """With both costs capped; the site is -1 where the cap holds."""
        site = np.where(self.cost < cap, self.site, -1)
        return Nearest(np.minimum(self.cost, cap), site, np.minimum(self.second_cost, cap))


def nearest(costs: Costs, sites: Ints) -> Nearest:
    """Who serves each demand point: a position in `sites`, the earlier on a tie, or -1."""
    if not len(sites):
        never = np.full(costs.demand_count, np.inf)
        return Nearest(never, np.full(costs.demand_count, -1, np.int32), never.copy())
    cost, site = costs.two_nearest(np.asarray(sites, np.int64))
    return Nearest(cost[:, 0].copy(), site.astype(np.int32), cost[:, 1].copy())


def cost_matrix(
    costs: Costs, sites: Ints, radius: Floats, check: Callable[[], None] = lambda: None
) -> Floats:
    """By [site, point]: every cost below its point's radius, else inf. Site -1 reaches none."""
    matrix, real = np.full((len(sites), len(radius)), np.inf), np.flatnonzero(sites >= 0)

    def fill(points: Ints, rows: Ints, block: Floats) -> None:
        check()
        matrix[np.ix_(real[rows], points)] = np.where(block < radius[points, None], block, np.inf).T

    costs.scan(sites[real], radius, fill)
    return matrix


class _DenseCosts:
    """Costs of which any block can be had directly."""

    demand_count: int

    def _block(self, demand: Ints, sites: Ints) -> Floats:
        raise NotImplementedError

    def widened(self, within: float) -> float:
        return within

    def rough(self, check: Callable[[], None]) -> Self:
        return self

    def prominence(self, sites: Ints) -> Floats:
        return np.zeros(len(sites))

    def _in_order(self, demand: Ints) -> Ints:
        return demand

    def _may_reach(self, demand: Ints, sites: Ints, radius: float) -> Ints:
        """Positions in `sites`, less some that are `radius` or more from all of `demand`."""
        return np.arange(len(sites), dtype=np.int32)

    def scan(self, sites: Ints, radius: Floats, visit: Visit[Result]) -> list[Result]:
        def visit_rows(demand: Ints) -> list[Result]:
            near = self._may_reach(demand, sites, radius[demand].max())
            return [
                visit(demand, positions, self._block(demand, sites[positions]))
                for positions in pieces(near, _BLOCK_CELLS // _BLOCK_ROWS)
            ]

        demand = self._in_order(np.flatnonzero(radius > 0).astype(np.int32))
        by_rows = in_parallel(visit_rows, pieces(demand, _BLOCK_ROWS))
        return [result for results in by_rows for result in results]

    def two_nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        cost = np.full((self.demand_count, 2), np.inf)
        site = np.full(self.demand_count, -1, np.int32)

        def record(demand: Ints) -> None:
            block = self._block(demand, sites)
            rows, best = np.arange(len(block)), block.argmin(axis=1)
            cost[demand, 0] = block[rows, best]
            site[demand] = np.where(np.isfinite(cost[demand, 0]), best, -1)
            block[rows, best] = np.inf
            cost[demand, 1] = block.min(axis=1)

        in_parallel(record, pieces(np.arange(self.demand_count), 1 + _BLOCK_CELLS // len(sites)))
        return cost, site


class MatrixCosts(_DenseCosts):
    """A demand x site matrix, with inf for no route."""

    def __init__(self, matrix: Floats, rows: Ints | None = None) -> None:
        self._matrix = matrix
        self._rows = np.arange(len(matrix)) if rows is None else rows
        self.demand_count = len(self._rows)

    def _block(self, demand: Ints, sites: Ints) -> Floats:
        return self._matrix[np.ix_(self._rows[demand], sites)].astype(np.float64, order="C")

    @cached_property
    def greatest(self) -> float:
        return greatest_finite(self._matrix)

    def widened(self, within: float) -> float:
        kind = self._matrix.dtype
        if kind.kind != "f" or within > float(np.finfo(kind).max):
            return within
        return max(within, float(kind.type(within)))

    def places(self) -> Ints:
        return first_equal_row(self._matrix, self._rows)

    def of_demand(self, demand: Ints) -> "MatrixCosts":
        return MatrixCosts(self._matrix, self._rows[demand])

    @cached_property
    def demand_layout(self) -> Floats:
        return _landmark_layout(self._matrix)[self._rows]

    @cached_property
    def site_layout(self) -> Floats:
        return _landmark_layout(self._matrix.T)


def _landmark_layout(matrix: Floats) -> Floats:
    """Place each row by its costs to a few random columns."""
    columns = np.random.default_rng(0).permutation(matrix.shape[1])[:24]
    layout = matrix[:, columns].astype(np.float64, order="C")
    # A giant cost stands for no route, and must not drown the differences among the others.
    usual = layout[np.isfinite(layout) & (layout > 0)]
    near = layout <= (1e4 * np.quantile(usual, 0.02) if len(usual) else 0.0)
    return np.where(near, layout, 2 * layout[near].max(initial=0.0) + 1e-100)


class PlaneCosts(_DenseCosts):
    """Straight-line distances, rounded down as the p-median literature does for TSPLIB."""

    def __init__(self, demand_xy: Floats, site_xy: Floats) -> None:
        self.demand_layout, self.site_layout = demand_xy, site_xy
        self.demand_count = len(demand_xy)

    def _block(self, demand: Ints, sites: Ints) -> Floats:
        block = cdist(self.demand_layout[demand], self.site_layout[sites])
        return np.floor(block, out=block)

    def _in_order(self, demand: Ints) -> Ints:
        return demand[cKDTree(self.demand_layout[demand]).indices] if len(demand) else demand

    def _may_reach(self, demand: Ints, sites: Ints, radius: float) -> Ints:
        points, places = self.demand_layout[demand], self.site_layout[sites]
        beyond = places - np.clip(places, points.min(axis=0), points.max(axis=0))
        return np.flatnonzero(np.hypot(*beyond.T) < radius + 1).astype(np.int32)

    @property
    def greatest(self) -> float:
        return math.hypot(*np.ptp(np.vstack([self.demand_layout, self.site_layout]), axis=0))

    def places(self) -> Ints:
        return first_equal_row(self.demand_layout)

    def of_demand(self, demand: Ints) -> "PlaneCosts":
        return PlaneCosts(self.demand_layout[demand], self.site_layout)


class DerivedCosts:
    """Costs made from others, at the same places."""

    def __init__(self, costs: Costs) -> None:
        self._costs, self.demand_count = costs, costs.demand_count

    @property
    def demand_layout(self) -> Floats:
        return self._costs.demand_layout

    @property
    def site_layout(self) -> Floats:
        return self._costs.site_layout

    @property
    def greatest(self) -> float:
        return self._costs.greatest

    def widened(self, within: float) -> float:
        return self._costs.widened(within)

    def places(self) -> Ints:
        return self._costs.places()

    def rough(self, check: Callable[[], None]) -> Self:
        rough = copy.copy(self)
        rough._costs = self._costs.rough(check)
        return rough

    def prominence(self, sites: Ints) -> Floats:
        return self._costs.prominence(sites)


class CutOffCosts(DerivedCosts):
    """Other costs, cut off past `within`.

    With `misses`, a cost is 0 up to the cut and 1 past it, which makes coverage a median problem;
    a radius may then be 1 at most. Otherwise a cost past the cut means no route.
    """

    def __init__(self, costs: Costs, within: float, *, misses: bool) -> None:
        super().__init__(costs)
        self._within, self._misses = within, misses

    def of_demand(self, demand: Ints) -> "CutOffCosts":
        return CutOffCosts(self._costs.of_demand(demand), self._within, misses=self._misses)

    def cut(self, cost: Floats) -> Floats:
        beyond = cost > np.float64(self._within)
        return beyond.astype(np.float64) if self._misses else np.where(beyond, np.inf, cost)

    def two_nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        cost, site = self._costs.two_nearest(sites)
        return self.cut(cost), site

    def scan(self, sites: Ints, radius: Floats, visit: Visit[Result]) -> list[Result]:
        def visit_cut(demand: Ints, positions: Ints, block: Floats) -> Result:
            return visit(demand, positions, self.cut(block))

        edge = np.nextafter(self._within, np.inf)
        reach = np.where(radius > 0, edge, 0.0) if self._misses else np.minimum(radius, edge)
        return self._costs.scan(sites, reach, visit_cut)
