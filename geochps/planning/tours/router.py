"""Tours from one site through a table of routes: a savings start, which PyVRP improves."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from geochps.arrays import Floats, Ints

if TYPE_CHECKING:
    from pyvrp import ProblemData

_LEAST_ITERATIONS = 100
# PyVRP takes whole numbers, and truncates others in silence.
_USUAL_STEP = 1_000  # the cost from one call to the next
_FULL = 10**9  # a whole shift, or a whole load
_NO_ROUTE = 1e11


class Calls(NamedTuple):
    """A *call* makes some stops at one place. In the tables, the site comes before the calls."""

    cost: Floats
    seconds: Floats
    stops: Ints
    most_stops: int  # in a tour
    stop_time_s: float
    shift_s: float | None  # which each call must fit, when it is made alone


def routed(calls: Calls, seed: int) -> list[list[int]]:
    """Each tour's calls, in order. The search counts iterations, so a seed repeats exactly."""
    start = savings_tours(calls)
    return _improved(calls, start, seed) if len(calls.stops) > 1 else start


def savings_tours(calls: Calls) -> list[list[int]]:
    """Clarke and Wright: join the end of one tour to the start of another, best saving first."""
    cost, seconds, count = calls.cost, calls.seconds, len(calls.stops)
    saving = cost[1:, :1] + cost[:1, 1:] - cost[1:, 1:]
    np.fill_diagonal(saving, -np.inf)
    pairs = np.flatnonzero(saving >= 0)
    pairs = pairs[np.argsort(-saving.ravel()[pairs], kind="stable")]
    ending = {call: [call] for call in range(count)}
    starting = dict(ending)
    # These two are kept for a tour's first call.
    stops = calls.stops.tolist()
    time_s = (seconds[0, 1:] + seconds[1:, 0] + calls.stops * calls.stop_time_s).tolist()
    shift_s = calls.shift_s or np.inf
    while len(pairs):
        best, pairs = pairs[: 8 * count], pairs[8 * count :]
        for last, first in np.column_stack(np.divmod(best, count)).tolist():
            before, after = ending.get(last), starting.get(first)
            if before is None or after is None or before is after:
                continue
            head, skipped_s = before[0], seconds[last + 1, 0] + seconds[0, first + 1]
            joined_s = time_s[head] + time_s[first] + seconds[last + 1, first + 1] - skipped_s
            if stops[head] + stops[first] <= calls.most_stops and joined_s <= shift_s:
                before += after
                del ending[last], starting[first]
                ending[before[-1]] = before
                stops[head], time_s[head] = stops[head] + stops[first], joined_s
        pairs = pairs[np.isin(pairs // count, [*ending]) & np.isin(pairs % count, [*starting])]
    return list(starting.values())


def _improved(calls: Calls, start: list[list[int]], seed: int) -> list[list[int]]:
    """PyVRP's defaults suit runs of minutes. These settings suit a second, from a good start."""
    import pyvrp
    from pyvrp import search
    from pyvrp.stop import MaxIterations

    places = np.add([call for tour in start for call in (-1, *tour)], 1)
    total, count = calls.cost[places, np.roll(places, -1)].sum(), len(calls.stops)
    if total == 0:
        return start
    data = _problem_data(calls, _USUAL_STEP * count / total, min(count, len(start) + 3))
    neighbours = search.compute_neighbours(data, search.NeighbourhoodParams(num_neighbours=40))
    perturbation = search.PerturbationManager(search.PerturbationParams(1, 35))
    local = search.LocalSearch(data, pyvrp.RandomNumberGenerator(seed), neighbours, perturbation)
    for operator in search.OPERATORS:
        if operator.supports(data):
            local.add_operator(operator(data))
    # At first, going a tenth over a limit costs as much as a whole tour.
    penalty = 10 * _USUAL_STEP * count / len(start) / _FULL
    penalties = pyvrp.PenaltyManager(
        ([penalty], penalty, penalty),
        pyvrp.PenaltyParams(solutions_between_updates=50, min_penalty=0, max_penalty=1e5),
    )
    settings = pyvrp.IteratedLocalSearchParams(history_length=10, exhaustive_on_best=False)
    first = pyvrp.Solution(data, start)
    # Short tours start nearer to their best, and an iteration on them takes longer.
    per_call = np.clip(count / len(start) / 6, 1.5, 4)
    iterations = MaxIterations(max(int(per_call * count), min(_LEAST_ITERATIONS, 10 * count)))
    result = pyvrp.IteratedLocalSearch(data, penalties, local, first, settings).run(
        iterations, collect_stats=False
    )
    return [[visit.idx for visit in route if visit.is_client()] for route in result.best.routes()]


def _problem_data(calls: Calls, cost_scale: float, vehicles: int) -> "ProblemData":
    """Times and loads are rounded down, so that whatever fits in truth fits here."""
    import pyvrp

    cost = np.minimum(np.rint(calls.cost * cost_scale), _NO_ROUTE).astype(np.int64)
    most = min(calls.most_stops, int(calls.stops.sum()))
    load, per_second = _FULL // most, _FULL / (calls.shift_s or np.inf)
    duration = np.minimum(np.minimum(calls.seconds, _NO_ROUTE) * per_second, 2 * _FULL)
    clients = [
        pyvrp.Client(place, [load * stops], [], int(stops * calls.stop_time_s * per_second))
        for place, stops in enumerate(calls.stops.tolist(), 1)
    ]
    tables: Any = [cost], [duration.astype(np.int64)]
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0)] * len(cost),
        clients,
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(vehicles, [load * most], shift_duration=_FULL)],
        *tables,
    )
