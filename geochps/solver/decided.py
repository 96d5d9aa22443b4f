"""What is settled apart from the search: required sites, and sizes that no price steers."""

from weakref import WeakKeyDictionary

import numpy as np

from geochps.arrays import Floats, Ints
from geochps.errors import InputError
from geochps.solver.audit import nearest_lines
from geochps.solver.model.problem import Problem
from geochps.solver.model.solution import SearchResult
from geochps.solver.objectives.median import Median

# Each size of a sweep then shares one problem's routing.
_REMAINING: WeakKeyDictionary[Problem, tuple[Problem, Ints]] = WeakKeyDictionary()


def check_required(problem: Problem, p: int | None) -> None:
    count, plots = int(problem.is_required.sum()), problem.plots[problem.is_required]
    if p is not None and count > p:
        raise InputError(
            f"`require` names {count:,} site{'s' * (count > 1)}, which count{'s' * (count == 1)} "
            f"towards p, but p is {p:,}. Raise `p`."
        )
    if (np.bincount(plots[plots >= 0]) > 1).any():
        raise InputError("`require` names two offers at one place, and only one of them can open.")


def with_standing(problem: Problem, facilities: Ints, are_all: bool) -> tuple[Problem, Ints]:
    """The problem in which these sites stand, and the facility that each of its own was.

    Unless they `are_all`, the other existing sites and the candidates on other plots are in it too.
    """
    q, hosts, plots = len(problem.existing), problem.hosts, problem.plots
    new = facilities[facilities >= q]
    is_taken = np.isin(plots, plots[new]) & (plots >= 0)
    is_taken[new] = True
    standing = facilities if are_all else np.union1d(np.arange(q), new)
    standing, others = (
        standing[hosts[standing] < 0],
        q + np.flatnonzero(~is_taken[q:] & (not are_all)),
    )
    is_decided = np.isin(np.arange(len(plots)), np.append(new, hosts[new]))
    plot = np.where(is_taken, -1, plots)
    decided = problem.enlarged(new).asking(sized=problem.is_sized, require=is_decided, plot=plot)
    return decided.narrowed(standing, others), np.append(standing, others)


def remaining(problem: Problem) -> tuple[Problem, Ints]:
    """Likewise, once the required sites stand."""
    if problem not in _REMAINING:
        _REMAINING[problem] = with_standing(problem, np.flatnonzero(problem.is_required), False)
    return _REMAINING[problem]


def restored(
    result: SearchResult, narrow: Problem, goal: Median, former: Ints, decided: Ints
) -> SearchResult:
    """A result of such a problem, in the numbers of the whole one, with the annexes `decided`."""
    flows = _flows(narrow, goal, result) if narrow.may_fill else result.flows
    facilities, first = np.unique(np.append(former[result.facilities], decided), return_index=True)
    sizes = result.sizes
    if sizes is not None:
        sizes = np.append(sizes, np.full(len(decided), -1))[first]
    flows = flows and (flows[0], former[flows[1]], flows[2])
    return result._replace(facilities=facilities, flows=flows, sizes=sizes)


def _flows(problem: Problem, goal: Median, result: SearchResult) -> tuple[Ints, Ints, Floats]:
    """Spelt out, since ties between the nearest sites may fall otherwise in other numbers."""
    if result.flows is not None:
        return result.flows
    built, facilities = problem.built(result.facilities, result.sizes)
    lines = nearest_lines(built, goal, facilities)
    return lines.take(lines.cost <= problem.reach(goal))[:3]


def right_sized(problem: Problem, goal: Median, result: SearchResult) -> SearchResult:
    """Where prices do not steer, each new site takes the cheapest offer that holds its load.

    An annex that is not needed is not built.
    """
    terms, plots, hosts = problem.terms, problem.plots, problem.hosts
    if terms.sizes is None and not (plots >= 0).any():
        return result
    point, server, share = _flows(problem, goal, result)
    used = np.bincount(server, share * problem.loads[point], len(plots)) / (1 + 1e-12)
    capacity, supply = (
        problem.by_facility(terms.capacity, np.inf),
        problem.by_facility(terms.supply_cost),
    )
    rent, handling = problem.by_facility(terms.site_cost), problem.by_facility(terms.handling_cost)
    places, is_required, chosen = problem.facilities, problem.is_required, dict[int, int]()
    for site in result.facilities:
        rivals, host = [site], hosts[site]
        load = used[site] if host < 0 else max(used[host] - capacity[host], 0.0)
        if site >= len(problem.existing) and plots[site] >= 0 and not is_required[site]:
            if host >= 0 and load <= 0:
                continue
            is_alike = (hosts >= 0) | ((places == places[site]) & (supply == supply[site]))
            is_rival = (plots == plots[site]) & is_alike & (hosts == host)
            rivals = [site, *np.flatnonzero(is_rival)]
        offers = []
        for rival in rivals:
            own = rent[rival] + handling[rival] * load * (host < 0)
            ways = [(capacity[rival], 0.0, 0.0)]
            if terms.sizes is not None and problem.is_sized[rival]:
                ways = list(zip(*terms.sizes, strict=True))
            offers += [
                (max(load - room, 0), own + cost + rate * load, room, rival, size)
                for size, (room, cost, rate) in enumerate(ways)
            ]
        best, size = min(offers, key=lambda offer: offer[:3])[3:]
        chosen[best], server = (
            size if problem.is_sized[best] else -1,
            np.where(server == site, best, server),
        )
    facilities, sizes = np.array(sorted(chosen.items()), np.int64).reshape(-1, 2).T
    return result._replace(facilities=facilities, flows=(point, server, share), sizes=sizes)
