"""Costs of which each depends on several others: on a limit's, or on a customer's other places."""

import numpy as np
from scipy.sparse import csr_array

from geochps.arrays import Floats, Ints, first_equal_row, pieces
from geochps.jit import in_parallel
from geochps.solver.model.cost_sources import Costs, DerivedCosts, Result, Visit, cost_matrix

_CHUNK_BYTES, _LEAST_CHUNK, _BLOCK_CELLS = 64_000_000, 16, 250_000


def _chunks(sites: Ints, bytes_each: int) -> list[Ints]:
    size = max(_CHUNK_BYTES // max(bytes_each, 1), _LEAST_CHUNK)
    return pieces(np.arange(len(sites), dtype=np.int32), size)


def _two_nearest(costs: Costs, sites: Ints) -> tuple[Floats, Ints]:
    everywhere = np.full(costs.demand_count, np.inf)
    cost, site = np.array([everywhere] * 2), np.full(len(everywhere), -1)
    for chunk in _chunks(sites, 24 * len(everywhere)):
        block = cost_matrix(costs, sites[chunk], everywhere)
        site = np.where(block.min(axis=0) < cost[0], chunk[block.argmin(axis=0)], site)
        cost = np.partition(np.vstack([cost, block]), 1, axis=0)[:2]
    return cost.T, site


class LimitedCosts(DerivedCosts):
    """Other costs, with no route for the pairs whose `limit_costs` are above `limit`."""

    def __init__(self, costs: Costs, limit_costs: Costs, limit: float) -> None:
        super().__init__(costs)
        self._limit_costs, self._limit = limit_costs, limit

    def places(self) -> Ints:
        return first_equal_row(np.column_stack([self._costs.places(), self._limit_costs.places()]))

    def of_demand(self, demand: Ints) -> "LimitedCosts":
        both = self._costs.of_demand(demand), self._limit_costs.of_demand(demand)
        return LimitedCosts(*both, self._limit)

    def two_nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        return _two_nearest(self, sites)

    def scan(self, sites: Ints, radius: Floats, visit: Visit[Result]) -> list[Result]:
        edge = np.where(radius > 0, np.nextafter(self._limit, np.inf), 0.0)

        def scan_chunk(chunk: Ints) -> list[Result]:
            is_near = np.zeros((len(radius), len(chunk)), np.bool_)

            def mark(demand: Ints, positions: Ints, block: Floats) -> None:
                is_near[np.ix_(demand, positions)] = block < edge[demand, None]

            def visit_near(demand: Ints, positions: Ints, block: Floats) -> Result:
                block = np.where(is_near[np.ix_(demand, positions)], block, np.inf)
                return visit(demand, chunk[positions], block)

            self._limit_costs.scan(sites[chunk], edge, mark)
            return self._costs.scan(sites[chunk], radius, visit_near)

        return [result for chunk in _chunks(sites, len(radius)) for result in scan_chunk(chunk)]


class Misses(DerivedCosts):
    """1 for each pair that is out of reach in other costs, or has no route, and 0 for the rest."""

    def __init__(self, costs: Costs, within: float) -> None:
        super().__init__(costs)
        self._within = within

    def of_demand(self, demand: Ints) -> "Misses":
        return Misses(self._costs.of_demand(demand), self._within)

    def two_nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        return _two_nearest(self, sites)

    def scan(self, sites: Ints, radius: Floats, visit: Visit[Result]) -> list[Result]:
        edge = np.where(radius > 0, np.nextafter(self._within, np.inf), 0.0)
        points = np.flatnonzero(radius > 0).astype(np.int32)

        def scan_chunk(chunk: Ints) -> list[Result]:
            is_far = np.isinf(cost_matrix(self._costs, sites[chunk], edge)).T
            blocks = pieces(points, 1 + _BLOCK_CELLS // len(chunk))
            return in_parallel(
                lambda rows: visit(rows, chunk, is_far[rows].astype(float, "C")), blocks
            )

        return [result for chunk in _chunks(sites, 9 * len(edge)) for result in scan_chunk(chunk)]


class CustomerCosts(DerivedCosts):
    """The mean cost of each customer's points, or no route if one has none within `reach`.

    `shares` has a row for each customer, which sums to 1 and lists all of its points, even at 0.
    """

    def __init__(self, costs: Costs, shares: csr_array, reach: float) -> None:
        super().__init__(costs.of_demand(shares.indices))
        self._all, self._shares, self._reach = costs, shares, reach
        self.demand_count = shares.shape[0]

    def _means(self, by_point: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            sums = np.add.reduceat(by_point * self._shares.data, self._shares.indptr[:-1], axis=1)
        return np.where(np.isnan(sums), np.inf, sums).T

    @property
    def demand_layout(self) -> Floats:
        return self._means(self._costs.demand_layout.T)

    def places(self) -> Ints:
        return np.arange(self.demand_count)

    def of_demand(self, demand: Ints) -> "CustomerCosts":
        return CustomerCosts(self._all, self._shares[demand], self._reach)

    def two_nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        return _two_nearest(self, sites)

    def scan(self, sites: Ints, radius: Floats, visit: Visit[Result]) -> list[Result]:
        # A point any farther away would by itself take its customer's mean past the radius.
        wanted, share = np.repeat(radius, np.diff(self._shares.indptr)), self._shares.data
        far = np.divide(wanted, share, out=np.where(wanted > 0, np.inf, 0.0), where=share > 1e-100)
        far = np.minimum(far * (1 + 1e-12), np.nextafter(self._reach, np.inf))
        customers = np.flatnonzero(radius > 0).astype(np.int32)

        def scan_chunk(chunk: Ints) -> list[Result]:
            means = self._means(cost_matrix(self._costs, sites[chunk], far))
            blocks = pieces(customers, 1 + _BLOCK_CELLS // len(chunk))
            return in_parallel(lambda rows: visit(rows, chunk, means[rows].copy("C")), blocks)

        return [result for chunk in _chunks(sites, 24 * len(far)) for result in scan_chunk(chunk)]
