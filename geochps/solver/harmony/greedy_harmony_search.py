"""Greedy harmony search as published (the paper's section 5), with no local search.

docs/paper.md states each choice that the paper leaves open.
"""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Floats, Ints
from geochps.jit import inlined, int64, kernel, subroutine
from geochps.solver.harmony.fitness import WORK, NewHarmony, fitness_of, replace, saving
from geochps.solver.harmony.ghs_parameters import GhsParameters
from geochps.solver.harmony.improviser import Improviser
from geochps.solver.harmony.random_streams import below, new_stream, uniform
from geochps.solver.harmony.rules import Rates, adjust_pitch, rates_at
from geochps.solver.model.budget import Budget
from geochps.solver.model.capped_problem import filled
from geochps.solver.model.cost_lists import Lists
from geochps.solver.model.incumbent import Incumbent, all_whole, final_bound, proof_level, report

_WORK_PER_LOOK = 30_000_000
_WORK_PER_DRAW = 10


class _Memory(NamedTuple):
    """The harmony memory (equation 8), less the columns of the existing sites."""

    sites: Ints  # by harmony and column
    fitness: Floats
    bettered: Ints  # one number: the last improvisation that bettered the best


class _Schedule(NamedTuple):
    first: Rates
    last: Rates
    improvisations: int
    stall: int


@inlined
def _draw(
    lists: Lists, memory: _Memory, new: NewHarmony, column: int, rates: Rates, stream: Ints
) -> int:
    """The three rules of section 5.3. A site that another column has gives way to a random one."""
    site = -1
    if uniform(stream) < rates.hmcr:
        site = memory.sites[below(stream, len(memory.sites)), column]
        if uniform(stream) < rates.par:
            site = adjust_pitch(lists, site, rates.bandwidth, stream)
    while site < 0 or new.column_of[site] not in (-1, column):
        site = below(stream, len(new.column_of))
        new.counts[WORK] += _WORK_PER_DRAW
    return site


@subroutine
def _improvise(lists: Lists, memory: _Memory, new: NewHarmony, rates: Rates, stream: Ints) -> None:
    """Make each column in turn the best of t draws (figure 1), judged by the whole harmony.

    The site that was there competes only if it is drawn, and loses a tie.
    """
    for column in range(len(new.sites)):
        old, redrawn, best, best_saving = new.sites[column], False, -1, -1.0
        for _ in range(rates.draws):
            site = _draw(lists, memory, new, int64(column), rates, stream)
            redrawn |= site == old
            if site not in (old, best):
                saved = saving(lists, new, int64(column), site)
                best, best_saving = (site, saved) if saved > best_saving else (best, best_saving)
        if best >= 0 and not (redrawn and saving(lists, new, int64(column), old) > best_saving):
            replace(lists, new, int64(column), best)
    new.counts[WORK] += _WORK_PER_DRAW * rates.draws * len(new.sites)


@subroutine
def _update_memory(memory: _Memory, new: NewHarmony, fitness: float, number: int) -> None:
    """Section 5.4: take the place of the worst harmony, if that is worse.

    One of the same fitness gives way instead, so that copies cannot fill the memory.
    """
    worst, twin, least = 0, -1, np.inf
    for row, kept in enumerate(memory.fitness):
        worst = row if kept > memory.fitness[worst] else worst
        twin, least = row if kept == fitness else twin, min(least, kept)
    place = worst if twin < 0 else twin
    if fitness <= memory.fitness[place]:
        memory.fitness[place] = fitness
        for column, site in enumerate(new.sites):
            memory.sites[place, column] = site
    if fitness < least:
        memory.bettered[0] = number


@kernel
def _improvise_and_update(
    lists: Lists, memory: _Memory, new: NewHarmony, schedule: _Schedule, stream: Ints, done: int
) -> int:
    """Go on after `done` improvisations for a while. Returns how many are done by then."""
    enough = new.counts[WORK] + _WORK_PER_LOOK
    # Section 5.5
    while done < min(schedule.improvisations, memory.bettered[0] + schedule.stall):
        done += 1
        rates = rates_at(schedule.first, schedule.last, done / schedule.improvisations)
        _improvise(lists, memory, new, rates, stream)
        _update_memory(memory, new, fitness_of(lists, new), done)
        new.counts[WORK] += len(memory.fitness)
        if new.counts[WORK] >= enough:
            break
    return done


def greedy_harmony_search(
    lists: Lists,
    p: int,
    start: Ints,
    random: np.random.Generator,
    given: GhsParameters,
    budget: Budget,
) -> Incumbent:
    memory = _first_memory(lists, p, start, random, given.memory_size, budget)
    new = NewHarmony.of(lists, memory.sites[memory.fitness.argmin()])
    schedule = _schedule(given, memory.fitness.min() / lists.weight.sum())
    stream, done = new_stream(random), 0
    # The bound comes first, since there is no use in going on once it is met.
    bound = _bound(lists, p, memory.fitness.min(), budget.share(0.3))
    while memory.fitness.min() > bound and not budget.spent():
        before, done = done, _improvise_and_update(lists, memory, new, schedule, stream, done)
        if done == before:
            break
        report(memory.fitness.min(), bound)
    return Incumbent(memory.sites[memory.fitness.argmin()], bound)


def _first_memory(
    lists: Lists, p: int, start: Ints, random: np.random.Generator, size: int, budget: Budget
) -> _Memory:
    """Section 5.2: random p-combinations, of which the first begins with `start`."""
    sites: list[Ints] = []
    fitness: list[float] = []
    while len(sites) < size and not (sites and budget.spent()):
        drawn = random.choice(lists.site_count, p, replace=False)
        sites.append(drawn if sites else filled(start, p, drawn))
        fitness.append(lists.value(sites[-1]))
    return _Memory(np.array(sites, np.int64), np.array(fitness), np.zeros(1, np.int64))


def _schedule(given: GhsParameters, mean_trip: float) -> _Schedule:
    widest, narrowest = given.max_bandwidth, given.min_bandwidth
    if widest is None:
        widest = max(1.5 * mean_trip, narrowest or 0.0)
    if narrowest is None:
        narrowest = 5 / 9 * widest  # as in figure 2
    draws, most = int(given.draws), 2**61
    return _Schedule(
        Rates(float(given.min_hmcr), float(given.min_par), float(widest), draws),
        Rates(float(given.max_hmcr), float(given.max_par), float(narrowest), draws),
        min(int(given.improvisations), most),
        min(int(given.stall), most),
    )


def _bound(lists: Lists, p: int, value: float, budget: Budget) -> float:
    """The Lagrangian bound. The plan that it starts from is used for nothing else."""
    improviser, whole = Improviser(lists, p, budget), all_whole(lists.weight, lists.cap, lists.cost)
    target = min(value, improviser.improvise(np.empty(0, np.int32)).value)
    relaxation = improviser.relaxation()
    cutoff = proof_level(target, whole)
    while relaxation.bound < cutoff and not relaxation.stalled(target, 10, 0.02):
        relaxation.ascend(target, cutoff)
        if budget.spent():
            break
    return final_bound(relaxation.bound, target, whole)
