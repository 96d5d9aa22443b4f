"""OR-Library pmed files and DIMACS graphs. Every node is demand of weight 1, and a site."""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geochps.arrays import Floats
from geochps.instances.instance import Instance
from geochps.instances.numbered_lines import Text
from geochps.network.routing.graph import Connectors, Graph
from geochps.network.routing.trip_costs import GraphCosts
from geochps.solver.number_range import read_markers

MOST_NODES = 30_000_000


class Pmed(NamedTuple):
    nodes: int
    p: int
    edges: Floats  # rows of i, j, cost, as in the file

    def checksum(self) -> str:
        """Of the numbers alone, so that spacing and line ends do not matter."""
        numbers = np.concatenate([[self.nodes, self.p], self.edges.ravel()]).astype("<f8")
        return hashlib.sha256(numbers.tobytes()).hexdigest()[:16]

    def instance(self) -> Instance:
        # Where an edge is repeated the last cost holds; the published optima depend on it.
        latest_first = self.edges[::-1]
        ends = np.sort(latest_first[:, :2], axis=1)
        edges = latest_first[np.unique(ends[:, 0] * self.nodes + ends[:, 1], return_index=True)[1]]
        return _instance(self.nodes, edges, self.p, both_ways=True)


def read_pmed(text: Text) -> Pmed:
    head, *rows = (index for index, line in enumerate(text.lines) if line)
    nodes, count, p = _header(text, head, "nodes edges p")
    return Pmed(nodes, p, _arcs(text, rows, "from to cost", nodes, count))


def read_dimacs(text: Text) -> Instance:
    lines = (index for index, line in enumerate(text.lines) if line.lstrip()[:1] not in "cC")
    head, *rows = [*lines] or [0]
    if text.lines[head].lower().split()[:2] != ["p", "sp"]:
        raise text.error(head, "expected 'p sp nodes arcs' before the first arc.")
    nodes, count = _header(text, head, "p sp nodes arcs", skip=2)
    other = np.array([text.lines[index].lstrip()[:1] not in "aA" for index in rows], np.bool_)
    text.refuse(rows, other, "expected an arc, 'a from to cost'.")
    return _instance(nodes, _arcs(text, rows, "a from to cost", nodes, count, skip=1), None)


def _header(text: Text, index: int, form: str, skip: int = 0) -> list[int]:
    numbers = text.table([index], form, skip)[0]
    if (numbers % 1).any() or (numbers < 0).any() or not 1 <= numbers[0] <= MOST_NODES:
        raise text.error(index, f"'{form}' takes whole numbers, and 1 to {MOST_NODES:,} nodes.")
    return [int(number) for number in numbers]


def _arcs(
    text: Text, rows: Sequence[int], form: str, nodes: int, count: int, skip: int = 0
) -> Floats:
    arcs = text.table(rows, form, skip)
    text.expect_count(rows, count, "arcs" if skip else "edges")
    ends = arcs[:, :2]
    outside = ((ends < 1) | (ends > nodes) | (ends % 1 != 0)).any(axis=1)
    text.refuse(rows, outside, f"a node must be a whole number from 1 to {nodes}.")
    text.refuse(rows, arcs[:, 2] < 0, "a cost cannot be negative.")
    return arcs


def _instance(nodes: int, arcs: Floats, p: int | None, both_ways: bool = False) -> Instance:
    lengths, notes = read_markers(arcs[:, 2])
    arcs = arcs[lengths < np.inf]
    if both_ways:
        arcs = np.concatenate([arcs, arcs[:, [1, 0, 2]]])
    tail, head = (arcs[:, :2].astype(np.int64) - 1).T
    graph = Graph.from_arcs(nodes, tail, head, arcs[:, 2])
    costs = GraphCosts(graph, Connectors.on_nodes(np.arange(nodes)), "from-site")
    return Instance(costs, range(1, nodes + 1), p=p, warnings=tuple(map(str.capitalize, notes)))
