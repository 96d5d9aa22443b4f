"""Which segments a legal trip can both reach and leave."""

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from geochps.arrays import Bools, Floats, Ints
from geochps.network.routing.turns import FREE, Topology, TurnGraph, turn_graph


def largest_part(network: Topology) -> Bools:
    """The segments of the largest part in which a trip can go from anywhere to anywhere."""
    graph = turn_graph(network)
    in_part = _largest_strong_part(graph, network.length_m)
    kept = np.zeros(len(network.tail), dtype=bool)
    kept[graph.segment[in_part[graph.tail] & in_part[graph.head]]] = True
    return kept


def through_segments(network: Topology, destination_only: Bools) -> Bools:
    """`TurnRules.through`, for a network that is all one part and has no such rule yet.

    An untagged street behind a destination-only one is no way through either. An area stays
    in the through network where the rule could change no trip, or would cut some of it off.
    """
    assert network.turn_rules is not None
    rules, ends = network.turn_rules, np.column_stack([network.tail, network.head])
    through = largest_part(network.closed_but(~destination_only))
    is_gate = np.zeros(len(network.node_id), dtype=bool)
    is_gate[ends[through]] = True

    # Areas are joined at their inner nodes, and not at their gates.
    segment, side = np.nonzero(~is_gate[ends])
    size = len(ends) + len(is_gate)
    area = pieces_of(segment, len(ends) + ends[segment, side], size)[: len(ends)]
    segment, side = np.nonzero(is_gate[ends] & ~through[:, None])
    gated, gate = np.unique([area[segment], ends[segment, side]], axis=1)
    # With one gate an area is no short cut, but it may be a place to turn round and dodge a ban.
    has_ban = np.isin(gate, ends.ravel()[[arc for ban in rules.bans for arc in ban[1:]]])
    through = (np.bincount(gated, 1 + has_ban, size) < 2)[area] | through

    while rules.bans and not through.all():
        lost = ~_served(replace(network, turn_rules=rules._replace(through=through))) & ~through
        if not lost.any():
            break
        through |= np.isin(area, area[lost])
    return through


def pieces_of(tail: Ints, head: Ints, node_count: int) -> Ints:
    """A label for each node, alike where nodes are joined in either direction."""
    return connected_components(_matrix(tail, head, node_count), directed=False)[1]


def _served(network: Topology) -> Bools:
    """The segments that trips from the largest part can enter, and trips to it can start on."""
    served = np.ones(len(network.tail), dtype=bool)
    is_open = np.isfinite(np.column_stack([network.forward_s, network.backward_s]))
    for to_site in (False, True):
        graph = turn_graph(network, to_site=to_site)
        start = _largest_strong_part(graph, network.length_m).argmax()
        matrix = _matrix(graph.tail, graph.head, graph.node_count)
        entered = np.isin(graph.entry, breadth_first_order(matrix, start)[0])
        served &= (entered & (is_open[:, ::-1] if to_site else is_open)).any(axis=1)
    return served


def _largest_strong_part(graph: TurnGraph, length_m: Floats) -> Bools:
    """By node. The part with the most nodes, then the longest; none if no trip comes back."""
    matrix = _matrix(graph.tail, graph.head, graph.node_count)
    part = connected_components(matrix, connection="strong")[1]
    inside = (part[graph.tail] == part[graph.head]) & (graph.segment != FREE)
    if not inside.any():
        return np.zeros(len(part), dtype=bool)
    parts = np.unique(part[graph.tail[inside]])
    part_m = np.bincount(part[graph.tail[inside]], length_m[graph.segment[inside]])
    return part == parts[np.lexsort((part_m[parts], np.bincount(part)[parts]))[-1]]


def _matrix(tail: Ints, head: Ints, count: int) -> csr_array:
    return coo_array((np.ones(len(tail)), (tail, head)), shape=(count, count)).tocsr()
