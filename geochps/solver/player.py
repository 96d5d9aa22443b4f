"""One thread's instrument: it turns a set of sites into a polished harmony."""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Floats, Ints
from geochps.solver.improvise import Rates, Stand, note_servers, play_passages
from geochps.solver.lists import Lists
from geochps.solver.memory import Harmony
from geochps.solver.swaps import WORK, empty_state, move_to, polish

_LONGEST_PASSAGE = 6


class Cue(NamedTuple):
    """What to improvise from, and for how long. Work is counted in list entries read."""

    servers: Ints
    pool: Ints
    rates: Rates
    stream: Ints
    work: int


class Player:
    def __init__(self, lists: Lists, p: int) -> None:
        self._lists, self._p = lists, p
        self._state = empty_state(lists)
        self.passages = 0

    @property
    def work(self) -> int:
        return int(self._state.counts[WORK])

    def two_least_costs(self) -> tuple[Floats, Floats]:
        return self._state.points["first_cost"].copy(), self._state.points["second_cost"].copy()

    def play(self, start: Ints, cue: Cue | None = None) -> Harmony:
        """Polish `start` into p sites, then replay passages of it if there is a cue."""
        lists, state, p, begun = self._lists, self._state, self._p, self.work
        points = len(lists.cap)
        move_to(lists, state, start.astype(np.int32))
        polish(lists, state, p)
        if cue is not None:
            room = np.empty(p, np.int32), np.empty(points, np.int32)
            stand = Stand(cue.servers, cue.pool, min(p, _LONGEST_PASSAGE), cue.stream, *room)
            work = max(1, cue.work - (self.work - begun))
            self.passages += play_passages(lists, state, stand, cue.rates, work)
        servers = np.empty(points, np.int32)
        note_servers(lists, state, servers)
        value = float((lists.weight * state.points["first_cost"]).sum())
        return Harmony(value, np.sort(state.open[:p]), servers)
