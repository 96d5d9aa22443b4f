"""Trip costs between sites and demand on a graph, worked out as the solver asks for them."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.spatial import cKDTree

from geochps.arrays import Floats, Ints, first_equal_row, greatest_finite, pieces
from geochps.jit import in_parallel
from geochps.network.routing.graph import Arcs, Connectors, Graph
from geochps.network.routing.hierarchy import ROUGHNESS, Hierarchy, HierarchySearch, contract
from geochps.network.routing.lanes import LANES, Ends, LaneSearch
from geochps.network.routing.paths import costs_from, two_nearest

Result = TypeVar("Result")

_BLOCK_CELLS = 200_000
_FEW_SITES = 32  # for which whole searches are quicker than widening ones
_LEAST_CONTRACTED = 20_000  # nodes
# Each coordinate of the layout is the cost from a random set of this many nodes.
_LANDMARK_COUNTS = (1, 1, 1, 1, 1, 1, 8, 8, 8, 64, 64, 64, 512, 512)


class _LegArcs(NamedTuple):
    """One direction of travel, seen from either end."""

    from_site: Arcs
    from_demand: Arcs
    demand: Ends


class GraphCosts:
    """The solver's `Costs` for a graph: any node may be a site, and demand stands at connectors."""

    def __init__(self, graph: Graph, connectors: Connectors, direction: str) -> None:
        out = graph, Ends(connectors.node, connectors.inward)
        back = Graph(graph.backward, graph.forward), Ends(connectors.node, connectors.outward)
        self._take({"from-site": [out], "to-site": [back], "round-trip": [out, back]}[direction])

    @classmethod
    def of_legs(cls, legs: Sequence[tuple[Graph, Ends]]) -> "GraphCosts":
        """One or two legs that add up, each on its own graph and searched outwards from the site.

        A site has the same number in both graphs. Their other nodes need not agree.
        """
        costs = cls.__new__(cls)
        costs._take(legs)
        return costs

    def _take(self, legs: Sequence[tuple[Graph, Ends]]) -> None:
        self._legs = [
            _LegArcs(
                graph.forward,
                graph.backward,
                Ends(np.ascontiguousarray(node, np.int32), np.ascontiguousarray(cost, np.float64)),
            )
            for graph, (node, cost) in legs
        ]
        self._contracted: list[Hierarchy] = []  # made once for all subsets of the demand
        self._hierarchies: list[Hierarchy] = []  # the same, where costs may be rough
        self._graph = legs[0][0]  # the one that is laid out
        self.demand_count = len(self._legs[0].demand.node)

    def of_demand(self, demand: Ints) -> "GraphCosts":
        subset = GraphCosts.of_legs(
            [
                (Graph(there, back), Ends(node[demand], cost[demand]))
                for there, back, (node, cost) in self._legs
            ]
        )
        subset.site_layout, subset._node_rank = self.site_layout, self._node_rank
        subset._contracted, subset._hierarchies = self._contracted, self._hierarchies
        return subset

    @property
    def greatest(self) -> float:
        parts = [part for leg in self._legs for part in (leg.from_site.cost, leg.demand.cost)]
        return max(map(greatest_finite, parts))

    def widened(self, within: float) -> float:
        """A route's sum depends in its last digits on the end from which it is added up."""
        return within * (1 + 1e-13)

    def places(self) -> Ints:
        return first_equal_row(np.hstack([part for leg in self._legs for part in leg.demand]))

    def rough(self, check: Callable[[], None]) -> "GraphCosts":
        if self._graph.node_count < _LEAST_CONTRACTED:
            return self
        if not self._contracted:
            self._contracted += [contract(leg.from_site, check) for leg in self._legs]
        if not all(hierarchy.pays for hierarchy in self._contracted):
            return self
        rough = self.of_demand(np.arange(self.demand_count))
        rough._hierarchies = self._contracted
        return rough

    def prominence(self, sites: Ints) -> Floats:
        """The nodes that a hierarchy keeps longest are junctions that many routes pass."""
        levels = [hierarchy.level[sites].astype(np.float64) for hierarchy in self._hierarchies]
        return sum(levels, np.zeros(len(sites)))

    @cached_property
    def site_layout(self) -> Floats:
        """Coordinates in which nodes that are near by road are near (Bourgain's embedding)."""
        count, forward = self._graph.node_count, self._graph.forward
        tail = np.repeat(np.arange(count), np.diff(forward.start))
        ends = np.concatenate([tail, forward.head]), np.concatenate([forward.head, tail])
        both_ways = Arcs.grouped(count, *ends, np.tile(forward.cost, 2))
        random = np.random.default_rng(0)
        landmarks = [random.integers(count, size=size) for size in _LANDMARK_COUNTS]
        layout = np.column_stack(
            in_parallel(lambda seeds: costs_from(both_ways, seeds, np.zeros(len(seeds))), landmarks)
        )
        cut_off = np.isinf(layout)
        layout[cut_off] = 2 * layout[~cut_off].max()
        return layout

    @property
    def demand_layout(self) -> Floats:
        node, cost = self._legs[0].demand
        return self.site_layout[node[np.arange(self.demand_count), cost.argmin(axis=1)]]

    @cached_property
    def _node_rank(self) -> Ints:
        """An order of the nodes in which those that follow each other are neighbours."""
        return np.argsort(cKDTree(self.site_layout, leafsize=LANES // 2).indices)

    def two_nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        if len(self._legs) > 1 and len(sites) <= _FEW_SITES:
            return self._two_nearest_of_few(sites)
        by_leg = [two_nearest(leg.from_site, sites, *leg.demand) for leg in self._legs]
        if len(by_leg) == 1:
            return by_leg[0][0], by_leg[0][1][:, 0]
        # The nearest site one way need not be the nearest there and back, so widen until sure.
        (out, _), (back, _) = by_leg
        cost, site = np.full_like(out, np.inf), np.full(len(out), -1, np.int32)
        radius = np.nextafter(1.2 * (out[:, 1] + back[:, 1]), np.inf)
        usual = radius[np.isfinite(radius)].sum() / len(radius)
        for growth in (2.0, 3.0, 3.0, 3.0, 3.0, np.inf, 1.0):
            self._keep_two_nearest(sites, radius, cost, site)
            unsure = (radius > 0) & np.isfinite(radius) & np.isinf(cost[:, 1])
            if not unsure.any():
                break
            radius[unsure] = growth * np.maximum(radius[unsure], usual)
            radius[~unsure] = 0.0
        return cost, site

    def _two_nearest_of_few(self, sites: Ints) -> tuple[Floats, Ints]:
        first, second = np.full((2, self.demand_count), np.inf)
        site = np.full(self.demand_count, -1, np.int32)
        for position in range(len(sites)):
            trip = sum(
                np.minimum(*(costs_from(arcs, sites[[position]], np.zeros(1))[node] + cost).T)
                for arcs, _, (node, cost) in self._legs
            )
            site[trip < first] = position
            first, second = np.minimum(first, trip), np.minimum(second, np.maximum(first, trip))
        return np.column_stack([first, second]), site

    def _keep_two_nearest(self, sites: Ints, radius: Floats, cost: Floats, site: Ints) -> None:
        def within(demand: Ints, positions: Ints, block: Floats) -> tuple[Ints, Ints, Floats]:
            row, column = np.nonzero(block < radius[demand, None])
            return demand[row], positions[column], block[row, column]

        if not (found := self.scan(sites, radius, within)):
            return
        demand, position, trip = (np.concatenate(part) for part in zip(*found, strict=True))
        order = np.lexsort((position, trip, demand))
        place = np.arange(len(order)) - np.searchsorted(demand[order], demand[order])
        first, second = order[place == 0], order[place == 1]
        cost[demand[first], 0], site[demand[first]] = trip[first], position[first]
        cost[demand[second], 1] = trip[second]

    def scan(
        self, sites: Ints, radius: Floats, visit: Callable[[Ints, Ints, Floats], Result]
    ) -> list[Result]:
        demand = np.flatnonzero(radius > 0)
        if not len(demand) or not len(sites):
            return []
        # The slack keeps a cut-off trip from rounding to just below its radius.
        slack = ROUGHNESS if self._hierarchies else 1e-9
        reach = np.where(radius > 0, radius * (1 + slack) + 1e-9, 0.0)
        site_ends = Ends(*Connectors.on_nodes(sites)[:2])
        if len(sites) <= 2 * len(demand):
            return self._scan_from_sites(site_ends, demand, reach, visit)
        return self._scan_from_demand(site_ends, demand, reach, visit)

    def _scan_from_sites(
        self,
        sites: Ends,
        demand: Ints,
        reach: Floats,
        visit: Callable[[Ints, Ints, Floats], Result],
    ) -> list[Result]:
        # A search may stop at a node from which it can no longer reach any demand in time.
        bounds = [
            -costs_from(
                leg.from_demand,
                leg.demand.node[usable],
                leg.demand.cost[usable] - reach[np.nonzero(usable)[0]],
                bound=0.0,
            )
            for leg in self._legs
            for usable in [leg.demand.cost < reach[:, None]]
        ]

        def start() -> list[LaneSearch]:
            return [
                HierarchySearch(self._hierarchies[k], bound, leg.demand)
                if self._hierarchies
                else LaneSearch(leg.from_site, bound, leg.demand)
                for k, (leg, bound) in enumerate(zip(self._legs, bounds, strict=True))
            ]

        def search(searches: list[LaneSearch], batch: Ints) -> None:
            for leg in searches:
                leg.run(Ends(sites.node[batch], sites.cost[batch]), np.full(len(batch), np.inf))

        lanes = HierarchySearch.lanes if self._hierarchies else LANES
        batches = self._batches(np.arange(len(sites.node), dtype=np.int32), sites, lanes)
        return _run_batches(
            batches, start, search, self._at_nodes(demand, self._legs[0].demand), visit
        )

    def _scan_from_demand(
        self,
        sites: Ends,
        demand: Ints,
        reach: Floats,
        visit: Callable[[Ints, Ints, Floats], Result],
    ) -> list[Result]:
        unbounded = [np.full(len(leg.from_demand.start) - 1, np.inf) for leg in self._legs]

        def start() -> list[LaneSearch]:
            legs = zip(self._legs, unbounded, strict=True)
            return [LaneSearch(leg.from_demand, bound, sites) for leg, bound in legs]

        def search(searches: list[LaneSearch], batch: Ints) -> None:
            for leg, lanes in zip(self._legs, searches, strict=True):
                lanes.run(Ends(leg.demand.node[batch], leg.demand.cost[batch]), reach[batch])

        def visit_turned(positions: Ints, batch: Ints, block: Floats) -> Result:
            return visit(batch, positions, np.ascontiguousarray(block.T))

        batches = self._batches(demand.astype(np.int32), self._legs[0].demand, LANES)
        at_nodes = self._at_nodes(np.arange(len(sites.node)), sites)
        return _run_batches(batches, start, search, at_nodes, visit_turned)

    def _batches(self, sources: Ints, ends: Ends, lanes: int) -> list[Ints]:
        if len(sources) > lanes:
            sources = sources[np.argsort(self._node_rank[ends.node[sources, 0]], kind="stable")]
        return pieces(sources, lanes)

    def _at_nodes(self, targets: Ints, ends: Ends) -> Arcs:
        row, side = np.nonzero(np.isfinite(ends.cost[targets]))
        target = targets[row]
        node, cost = ends.node[target, side], ends.cost[target, side]
        return Arcs.grouped(self._graph.node_count, node, target, cost)


def _run_batches(
    batches: list[Ints],
    start: Callable[[], list[LaneSearch]],
    search: Callable[[list[LaneSearch], Ints], None],
    at_nodes: Arcs,
    visit: Callable[[Ints, Ints, Floats], Result],
) -> list[Result]:
    """Visit the block of targets by sources of each batch, with one set of searches per thread."""
    idle: list[list[LaneSearch]] = []

    def run(batch: Ints) -> list[Result]:
        try:
            searches = idle.pop()
        except IndexError:
            searches = start()
        search(searches, batch)
        results = []
        for targets in pieces(
            searches[0].reached(at_nodes), _BLOCK_CELLS // max(len(batch), LANES)
        ):
            block = searches[0].trips(targets, len(batch))
            for leg in searches[1:]:
                block += leg.trips(targets, len(batch))
            results.append(visit(targets, batch, block))
        idle.append(searches)
        return results

    return [result for results in in_parallel(run, batches) for result in results]
