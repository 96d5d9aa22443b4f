"""A plan's sites: their order, what each is worth, and whom each serves."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geochps import solver
from geochps.arrays import Bools, Floats, Ints
from geochps.planning.outcome.routes import Trips
from geochps.planning.outcome.today import Today
from geochps.planning.study.sites import Sites, letters
from geochps.planning.study.study import Assignment, Study, nearest_sites
from geochps.solver import (
    Allocation,
    Budget,
    Problem,
    Search,
    Solution,
    opening_order,
    score,
    what_if,
)

_ROUNDING = 1e-6  # of a trip, which may have been added up in two orders
_TOO_SMALL = 0.01  # metres or seconds: so little farther is no detour


class NewSites(NamedTuple):
    """In the order of their labels."""

    sites: Sites
    losses: Floats  # not finite where there is no plan without the site
    # Where each point goes to its nearest site, the sites are in opening order and have these too.
    objectives: Floats  # once each site and those before it are open
    alternatives: list[Ints]


@dataclass(frozen=True, eq=False)
class ChosenSites:
    """A *site* is a position in `sites`, and so are the facilities of the allocations."""

    study: Study
    column: str  # of weights
    new: NewSites
    is_open: Bools
    after: Allocation
    today: Today

    @cached_property
    def sites(self) -> Sites:
        """The existing ones, closed or not, and then the new."""
        return self.study.existing.followed_by(self.new.sites)

    @property
    def nodes(self) -> Ints:
        return self.sites.node

    @cached_property
    def labels(self) -> NDArray[np.object_]:
        """One for each site, then "", which a site of -1 picks."""
        existing = [letters(position) for position in range(len(self.study.existing))]
        new = [str(position + 1) for position in range(len(self.new.sites))]
        return np.array([*existing, *new, ""], dtype=object)

    @property
    def before(self) -> Allocation:
        return self.today.allocation

    @property
    def weights(self) -> Floats:
        """Of the served points."""
        return self.study.problems[self.column].weights

    @cached_property
    def loads(self) -> Floats:
        return self.study.demand.point_loads(self.column)[self.study.demand.served]

    def carried(self, lines: Allocation) -> Floats:
        """The weight of each line."""
        return self.weights[lines.point] * lines.share

    def by_site(self, lines: Allocation, amounts: Floats | None = None) -> Floats:
        """The sum over each site's lines of these amounts, or else of their weights."""
        amounts = self.carried(lines) if amounts is None else amounts
        return np.bincount(lines.facility, amounts, len(self.nodes)).astype(float)

    @property
    def trips(self) -> Trips:
        """Between the sites and the demand that they serve, grouped by site."""
        (point, site, _, cost), demand = self.after, self.study.demand
        place = demand.segment[point], demand.fraction[point]
        return Trips(site, self.nodes[site], *place, self.carried(self.after), cost)

    @property
    def supply_trips(self) -> Trips:
        supply = self.study.supply
        site = np.flatnonzero(supply.source(self.nodes) >= 0)
        nodes, weight = self.nodes[site], self.by_site(self.after)[site]
        start = supply.points.node[supply.source(nodes)]
        return Trips(site, start, *supply.places(nodes), weight, supply.trip(nodes))

    def nearest(self, lines: Allocation, sites: Ints) -> Assignment:
        """For each line, the nearest of `sites`. Its own site wins a tie."""
        if not self.study.request.has_terms:
            return Assignment(lines.facility, lines.cost)
        of_points = nearest_sites(self.study.costs, self.nodes[sites])
        site, cost = of_points.site[lines.point], of_points.cost[lines.point]
        is_nearer = cost < lines.cost * (1 - _ROUNDING) - _TOO_SMALL
        site = np.where(is_nearer, sites[site], lines.facility)
        return Assignment(site, np.where(is_nearer, cost, lines.cost))

    @cached_property
    def extra_costs(self) -> Floats:
        """How much longer each line's trip is than that of the nearest open site."""
        return self.after.cost - self.nearest(self.after, np.flatnonzero(self.is_open)).cost


def chosen_sites(
    study: Study, column: str, search: Search, solution: Solution, today: Today, budget: Budget
) -> ChosenSites:
    """The sites of the solver's own plan, or of a proposal under terms."""
    problem, q = study.problems[column], len(study.existing)
    assert solution.allocation is not None
    if problem.is_plain(search.goal):
        sites = study.candidates.take(study.candidates.positions(np.array(solution.sites, np.intp)))
        return plain_sites(study, column, search, sites, solution.allocation, today)
    lines, facilities = solution.allocation, np.asarray(solution.facilities, np.intp)
    added, _, worth, _ = solver.site_worth(problem, search, solution, budget)
    listed = np.concatenate([np.arange(q), added])
    position = np.full(len(problem.facilities), -1)
    position[listed] = np.arange(len(listed))
    sites = _with_columns(study, added - q)
    after = lines._replace(facility=position[lines.facility])
    new = NewSites(sites, worth, np.empty(0), [])
    return ChosenSites(study, column, new, np.isin(listed, facilities), after, today)


def plain_sites(
    study: Study, column: str, search: Search, sites: Sites, lines: Allocation, today: Today
) -> ChosenSites:
    """The sites of a problem with no terms."""
    problem, q = study.problems[column], len(study.existing)
    new = _in_opening_order(problem, search, sites)
    site, is_new = lines.facility.copy(), lines.facility >= q
    site[is_new] = q + new.sites.positions(problem.facilities[site[is_new]])
    is_open = np.ones(q + len(sites), dtype=bool)
    return ChosenSites(study, column, new, is_open, lines._replace(facility=site), today)


def _with_columns(study: Study, candidates: Ints) -> Sites:
    """A proposal's own columns are not among those of the candidates."""
    is_proposal = len(study.proposed) and (candidates < len(study.proposed)).all()
    return (study.proposed if is_proposal else study.candidates).take(candidates)


def _in_opening_order(problem: Problem, search: Search, sites: Sites) -> NewSites:
    """Sites that repeat another, as a proposal's may, come last and are worth nothing."""
    is_repeat = sites.repeats(problem.existing)
    steps = opening_order(problem, search, sites.node[~is_repeat])
    ordered = np.array([step.site for step in steps], dtype=np.intp)
    what_ifs = what_if(problem, search, ordered)
    new = sites.take(np.concatenate([sites.positions(ordered), np.flatnonzero(is_repeat)]))

    objective = steps[-1].objective if steps else score(problem, search, ordered)
    objectives, worth = np.full(len(new), objective), np.zeros(len(new))
    objectives[: len(steps)] = [step.objective for step in steps]
    worth[: len(steps)] = [abs(each.objective_without - objective) for each in what_ifs]
    worth[np.isin(new.node, sites.node[is_repeat])] = 0.0
    return NewSites(new, worth, objectives, [each.alternatives for each in what_ifs])
