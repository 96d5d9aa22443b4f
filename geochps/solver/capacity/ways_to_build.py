"""The ways to build at each place: sizes, rival offers, and annexes to an existing site."""

from dataclasses import replace

import numpy as np

from geochps.arrays import Ints, least_of_each
from geochps.solver.capacity.cost_table import CLOSABLE, ENLARGED, KEPT, NEW, Limits
from geochps.solver.capacity.formulation import Formulation
from geochps.solver.model.problem import Problem


class WaysToBuild:
    """A formulation with a site for each way to build, made from one with a site for each facility.

    Site j of the one is still facility j in the other, at its largest size, and an annex stands
    for its existing site as enlarged. The other sizes follow.
    """

    def __init__(self, problem: Problem, plain: Formulation, is_priced: bool) -> None:
        self._plain, count, sizes = plain, plain.shape[0], problem.terms.sizes

        def padded(values: Ints) -> Ints:
            return np.pad(values, (0, count - len(values)), constant_values=-1)

        sized, self._host = np.flatnonzero(problem.is_sized), padded(problem.hosts)
        annexes, plot = np.flatnonzero(self._host >= 0), padded(problem.plots)
        hosts, alone = self._host[annexes], sized[plot[sized] < 0]
        plot[np.setdiff1d(np.arange(len(problem.existing)), np.append(hosts, sized))] = -1
        plot[alone] = plot.max() + 1 + np.arange(len(alone))
        self.facility, self.size = np.arange(count), np.full(count, -1)
        if sizes is not None:
            others = np.delete(np.arange(len(sizes.capacity)), sizes.largest)
            self.size[sized] = sizes.largest
            self.facility = np.append(self.facility, np.repeat(sized, len(others)))
            self.size = np.append(self.size, np.tile(others, len(sized)))
        sites = plain.sites._replace(plot=plot).take(self.facility)
        if sizes is not None:
            size = self.size[has_size := self.size >= 0]
            sites.capacity[has_size] = sizes.capacity[size]
            sites.site_cost[has_size] += is_priced * sizes.site_cost[size]
            sites.handling_cost[has_size] += is_priced * sizes.handling_cost[size]
        self._largest = sites.capacity[:count].copy()
        for added in (sites.capacity, sites.site_cost):
            added[annexes] += added[hosts]
        for shared in (sites.place, sites.supply_cost, sites.handling_cost):
            shared[annexes] = shared[hosts]
        staying = np.unique(sites.plot[(sites.kind == KEPT) & (sites.plot >= 0)])
        sites.must_stay[:] = np.isin(sites.plot, staying)
        sites.kind[sites.must_stay], sites.kind[annexes] = CLOSABLE, ENLARGED
        sites.capacity[sites.capacity >= plain.points.load.sum()] = np.inf
        may_split = np.isfinite(sites.capacity).any() or plain.service is not None
        self.model = replace(plain, sites=sites, whole=plain.whole and bool(may_split))
        self._staying_count, self.has_annexes = len(staying), bool(len(annexes))

    @property
    def roomiest(self) -> Formulation:
        """With one new site for each plot, the largest. An annex holds only what it adds."""
        sites = self._plain.sites._replace(capacity=self._largest)
        plot, every = self.model.sites.plot[: len(self._largest)], np.arange(len(self._largest))
        rivals = np.where((sites.kind == NEW) & (plot >= 0), len(every) + plot, every)
        leaders = np.sort(least_of_each(rivals, -self._largest))
        whole = self.model.whole and not self.has_annexes
        return replace(self._plain, sites=sites.take(leaders), whole=whole)

    def limited(self, limits: Limits) -> Formulation:
        """A site that must stay counts as closable, since another on its plot may replace it."""
        more = self._staying_count
        return replace(self.model, limits=Limits(limits.most_new, *(n + more for n in limits[1:])))

    def sites_of(self, facilities: Ints) -> Ints:
        """These facilities, but only the largest on each plot. An annex brings its own site."""
        plot, capacity = self.model.sites.plot[facilities], self.model.sites.capacity[facilities]
        rivals = np.where(plot >= 0, len(facilities) + plot, np.arange(len(facilities)))
        return facilities[np.sort(least_of_each(rivals, -capacity))]

    def serving(self, sites: Ints) -> Ints:
        """The facility that serves each one's demand."""
        facility = self.facility[sites]
        return np.where(self._host[facility] < 0, facility, self._host[facility])

    def built(self, sites: Ints) -> tuple[Ints, Ints]:
        """Their facilities in ascending order, and the size of each."""
        both = np.append(self.facility[sites], self.serving(sites))
        facilities, first = np.unique(both, return_index=True)
        return facilities, np.append(self.size[sites], np.full(len(sites), -1))[first]
