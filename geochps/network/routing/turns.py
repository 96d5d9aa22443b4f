"""A plain directed graph whose paths are exactly the legal trips from a site.

A street node is copied for each *state* in which a trip can reach it: the start of a ban that it
has just driven, and whether it has left the through network. Only nodes near a ban or off the
through network have such states, so the graph stays about as large as the streets.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geochps.arrays import Bools, Floats, Ints
from geochps.network.routing.turn_rules import Path, TurnRules
from geochps.network.streets import Streets

FREE = -1  # in place of a segment, on an arc that costs nothing


@dataclass(frozen=True, eq=False)
class Topology:
    """As much of the streets as decides where trips can go. Fields are as in `Streets`."""

    node_id: Ints
    tail: Ints
    head: Ints
    length_m: Floats
    forward_s: Floats
    backward_s: Floats
    turn_rules: TurnRules | None

    def closed_but(self, kept: Bools) -> "Topology":
        forward_s, backward_s = np.where(kept, [self.forward_s, self.backward_s], np.inf)
        return replace(self, forward_s=forward_s, backward_s=backward_s)


class TurnGraph(NamedTuple):
    """Its first nodes are the street nodes, as places to start from.

    A segment's side 0 is its tail, and side 1 its head.

    Attributes:
        tail, head, segment, side: by arc, with the segment that it runs along (or FREE) and the
            side at which it enters that.
        entry: by segment and side, the node from which a trip goes in there.
        exit: by segment and side, where a trip that starts inside stands once it comes out there.
        arrival: by street node, the node at which trips to it end.
    """

    node_count: int
    tail: Ints
    head: Ints
    segment: Ints
    side: Ints
    entry: Ints
    exit: Ints
    arrival: Ints


def turn_graph(streets: Topology | Streets, *, to_site: bool = False) -> TurnGraph:
    """Trips to a site are searched outwards from it too, with the streets and bans reversed."""
    ends = np.column_stack([streets.tail, streets.head]).astype(np.int64)
    is_open = np.isfinite(np.column_stack([streets.forward_s, streets.backward_s]))
    if to_site:
        is_open = is_open[:, ::-1]
    count = len(streets.node_id)
    side, segment = np.nonzero(is_open.T)
    tail, head = ends[segment, side], ends[segment, 1 - side]
    plain = TurnGraph(count, tail, head, segment, side, ends, ends, np.arange(count))
    if (rules := streets.turn_rules) is None:
        return plain
    if to_site:
        rules = rules._replace(bans=tuple(tuple(a ^ 1 for a in ban[::-1]) for ban in rules.bans))
    return _TurnStates(plain, is_open, rules).graph()


class _TurnState(NamedTuple):
    node: int
    driven: Path = ()  # the longest end of the trip so far that starts a ban
    has_left: bool = False  # the through network


class _TurnStates:
    """Finds the states that trips can reach, and numbers them after the street nodes."""

    def __init__(self, plain: TurnGraph, is_open: Bools, rules: TurnRules) -> None:
        self._plain, self._through = plain, rules.through
        self._origin = plain.entry.ravel()  # by arc, so its target is that of `arc ^ 1`
        self._is_open = is_open.ravel()
        self._bans = {*rules.bans, *_u_turns_near_bans(plain.entry, is_open, rules)}
        self._starts = {ban[:size] for ban in self._bans for size in range(1, len(ban))}
        self._is_through = np.zeros(plain.node_count, dtype=bool)
        self._is_through[plain.entry[rules.through]] = True
        self._numbers: dict[_TurnState, int] = {}
        self._found: list[_TurnState] = []

        open_arcs = np.flatnonzero(self._is_open)
        self._by_origin = open_arcs[np.argsort(self._origin[open_arcs], kind="stable")]
        self._first = np.searchsorted(
            self._origin[self._by_origin], np.arange(plain.node_count + 1)
        )

    def graph(self) -> TurnGraph:
        plain, origin = self._plain, self._origin
        target, exit_ = origin[np.arange(len(origin)) ^ 1], origin.copy()
        changes_state = np.repeat(~self._through, 2) & self._is_through[origin]
        changes_state[[start[0] for start in self._starts]] = True
        for arc in np.flatnonzero(changes_state & self._is_open).tolist():
            target[arc] = self._after(_TurnState(int(origin[arc])), arc)
            driven = (arc,) if (arc,) in self._starts else ()
            exit_[arc ^ 1] = self._number(_TurnState(int(origin[arc ^ 1]), driven))

        arcs = []
        copies: dict[int, list[int]] = defaultdict(list)  # by street node
        may_enter: dict[int, list[int]] = defaultdict(list)  # by arc
        for state in self._found:  # which grows meanwhile
            number = self._numbers[state]
            copies[state.node].append(number)
            leaving = self._by_origin[self._first[state.node] : self._first[state.node + 1]]
            for arc in leaving.tolist():
                path = (*state.driven, arc)
                if not any(path[start:] in self._bans for start in range(len(path))):
                    may_enter[arc].append(number)
                    arcs.append((number, self._after(state, arc), *divmod(arc, 2)))

        # A trip may end in any of several states, so a node with no way out takes their least cost.
        sinks: dict[tuple[int, ...], int] = {}
        first_sink = plain.node_count + len(self._found)
        entry, arrival = origin.copy(), plain.arrival.copy()
        for arc, numbers in may_enter.items():
            entry[arc] = sinks.setdefault((origin[arc], *numbers), first_sink + len(sinks))
        for node, numbers in copies.items():
            arrival[node] = sinks.setdefault((node, *numbers), first_sink + len(sinks))
        arcs += [(number, sink, FREE, 0) for numbers, sink in sinks.items() for number in numbers]

        heads = target[2 * plain.segment + plain.side]
        table = np.column_stack([plain.tail, heads, plain.segment, plain.side])
        table = np.concatenate([table, np.array(arcs, dtype=np.int64).reshape(-1, 4)])
        tail, head, segment, side = table[table[:, 1] >= 0].T.copy()
        by_side = entry.reshape(-1, 2), exit_.reshape(-1, 2)
        return TurnGraph(first_sink + len(sinks), tail, head, segment, side, *by_side, arrival)

    def _after(self, state: _TurnState, arc: int) -> int:
        """The node that the arc leads to, or -1 if it would lead back to the through network."""
        node = int(self._origin[arc ^ 1])
        leaves = bool(self._is_through[state.node] and not self._through[arc // 2])
        if (has_left := state.has_left or leaves) and self._is_through[node]:
            return -1
        driven = (*state.driven, arc)
        while driven and driven not in self._starts:
            driven = driven[1:]
        return self._number(_TurnState(node, driven, has_left))

    def _number(self, state: _TurnState) -> int:
        if not (state.driven or state.has_left):
            return state.node
        if state not in self._numbers:
            self._numbers[state] = self._plain.node_count + len(self._found)
            self._found.append(state)
        return self._numbers[state]


def _u_turns_near_bans(ends: Ints, is_open: Bools, rules: TurnRules) -> list[Path]:
    """The U-turns in mid-street that could defeat a ban. Elsewhere none shortens a trip."""
    origin = ends.ravel()
    count = len(rules.may_turn)
    in_mid_street = ~rules.may_turn
    in_ban = np.zeros(count, dtype=bool)
    in_ban[origin[[arc for ban in rules.bans for arc in ban[1:]]]] = True

    tail, head = ends[in_mid_street[ends].all(axis=1)].T
    joined = coo_array((np.ones(len(tail)), (tail, head)), shape=(count, count))
    street = connected_components(joined.tocsr(), directed=False)[1]
    beside_ban = ends[in_ban[ends].any(axis=1)].ravel()
    guarded = in_mid_street & np.isin(street, street[beside_ban])
    back = np.flatnonzero(guarded[origin] & np.repeat(is_open.all(axis=1), 2))
    return [(arc ^ 1, arc) for arc in back.tolist()]
