"""The conditional problem (the paper's section 2), and the exact value of any answer to it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from geochps.arrays import Bools, Floats, Ints, differs_in_group
from geochps.solver.combined_costs import LimitedCosts
from geochps.solver.model.allocation import Allocation
from geochps.solver.model.capped_problem import Capped
from geochps.solver.model.cost_sources import Costs, CutOffCosts, cost_matrix, nearest
from geochps.solver.model.search import Search
from geochps.solver.model.terms import Terms
from geochps.solver.objectives.median import Median


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose among `candidates`, given `existing`. It remembers its routing between solves."""

    costs: Costs
    weights: Floats
    existing: Ints
    candidates: Ints
    terms: Terms = field(default_factory=Terms)
    _routed: dict[Any, Any] = field(default_factory=dict, repr=False)

    def merged(self) -> "Problem":
        """The plain problem with one point for each place, which has all the weight there."""
        if "places" not in self._routed:
            first, place = np.unique(self.costs.places(), return_inverse=True)
            costs = self.costs.of_demand(first) if len(first) < len(place) else None
            self._routed["places"] = place, costs, {}
        place, costs, routed = self._routed["places"]
        if costs is None:
            return self
        weights = np.bincount(place, self.weights).astype(np.float64)
        return Problem(costs, weights, self.existing, self.candidates, _routed=routed)

    @cached_property
    def facilities(self) -> Ints:
        return np.concatenate([self.existing, self.candidates]).astype(np.int64)

    def candidates_at(self, sites: Sequence[int] | Ints) -> Ints:
        """The position of the first candidate at each of these places, in ascending order."""
        places, first = np.unique(self.candidates, return_index=True)
        return np.sort(first[np.isin(places, sites)])

    def by_facility(self, values: Floats | Bools | None, default: float = 0.0) -> Floats:
        return np.full(len(self.facilities), default if values is None else values, np.float64)

    @property
    def may_close(self) -> Bools:
        """By existing site."""
        closable = np.full(len(self.existing), self.terms.close > 0)
        return closable if self.terms.keep is None else closable & ~self.terms.keep

    @property
    def loads(self) -> Floats:
        return self.weights if self.terms.load is None else self.terms.load

    @cached_property
    def customers_span_places(self) -> bool:
        if self.terms.customer is None:
            return False
        measures = filter(None, [self.allowed_costs, self.terms.within_costs])
        return any(differs_in_group(self.terms.customer, x.places()).any() for x in measures)

    @cached_property
    def plots(self) -> Ints:
        """By facility, from 0; or -1."""
        if (plot := self.terms.plot) is None:
            return np.full(len(self.facilities), -1)
        return np.where(plot < 0, -1, np.unique(plot, return_inverse=True)[1])

    @cached_property
    def _plots_span_places(self) -> bool:
        is_on = self.plots >= 0
        return bool(differs_in_group(self.plots[is_on], self.facilities[is_on]).any())

    @cached_property
    def hosts(self) -> Ints:
        """By facility: the existing site that it would enlarge, its plot's first; or -1."""
        q, first = len(self.existing), np.full(len(self.facilities) + 2, -1)
        first[self.plots[:q][::-1]], first[-1] = np.arange(q)[::-1], -1
        return np.append(np.full(q, -1), first[self.plots[q:]])

    @cached_property
    def is_sized(self) -> Bools:
        """By facility. An annex has a capacity of its own."""
        terms, is_new = self.terms, np.arange(len(self.facilities)) >= len(self.existing)
        is_sized = is_new if terms.sized is None else terms.sized
        return is_sized & (self.hosts < 0) & (terms.sizes is not None)

    @property
    def is_required(self) -> Bools:
        return self.by_facility(self.terms.require) > 0

    def asking(self, **changes: Any) -> "Problem":
        """With some terms changed, on the same routing."""
        return replace(self, terms=replace(self.terms, **changes))

    def enlarged(self, facilities: Ints) -> "Problem":
        """With each annex among these a part of its existing site, which then stays."""
        annexes = facilities[self.hosts[facilities] >= 0]
        if not len(annexes):
            return self
        terms, hosts = self.terms, self.hosts[annexes]
        capacity, rent = self.by_facility(terms.capacity, np.inf), self.by_facility(terms.site_cost)
        capacity[hosts] += capacity[annexes]
        rent[hosts] += rent[annexes]
        keep = ~self.may_close | np.isin(np.arange(len(self.existing)), hosts)
        limited = None if terms.capacity is None else capacity
        return self.asking(capacity=limited, site_cost=rent, keep=keep)

    def at_sizes(self, size: Ints | None = None) -> "Problem":
        """With each site at its size, which is by facility. By default it is the largest."""
        terms, sites = self.terms, np.flatnonzero(self.is_sized)
        if terms.sizes is None:
            return self
        chosen = terms.sizes.largest if size is None else size[sites]
        capacity, rent = self.by_facility(terms.capacity, np.inf), self.by_facility(terms.site_cost)
        handling = self.by_facility(terms.handling_cost)
        capacity[sites] = terms.sizes.capacity[chosen]
        rent[sites] += terms.sizes.site_cost[chosen]
        handling[sites] += terms.sizes.handling_cost[chosen]
        return self.asking(
            capacity=capacity, site_cost=rent, handling_cost=handling, sizes=None, sized=None
        )

    def built(self, facilities: Ints, sizes: Ints | None) -> tuple["Problem", Ints]:
        """With the terms that these sites have at these sizes; and those that are no annex."""
        size = None
        if sizes is not None and self.terms.sizes is not None:
            size = np.zeros(len(self.facilities), np.int64)
            size[facilities] = sizes
        return self.enlarged(facilities).at_sizes(size), facilities[self.hosts[facilities] < 0]

    def narrowed(self, standing: Ints, candidates: Ints) -> "Problem":
        """In which the facilities `standing` exist, and those of them that were new must stay."""
        every, is_new = np.append(standing, candidates), standing >= len(self.existing)
        keep = is_new.copy()
        keep[~is_new] = ~self.may_close[standing[~is_new]]
        terms = replace(self.terms, sized=self.is_sized).of(every, keep)
        places = self.facilities[standing], self.facilities[candidates]
        return Problem(self.costs, self.weights, *places, terms)

    @property
    def terms_in_force(self) -> list[str]:
        """By the names that users know. Customers at one place part only under a capacity."""
        given = {
            "capacity": self.terms.capacity is not None or self.terms.sizes is not None,
            "max_trip": self.terms.max_trip is not None,
            "supply": self.terms.supply_cost is not None,
            "close": self.terms.close > 0,
            "customer_column": self.customers_span_places,
            "plots": self._plots_span_places,
            "service": self.terms.service is not None,
        }
        return [name for name, is_given in given.items() if is_given]

    def is_plain(self, goal: Median) -> bool:
        return not self.terms_in_force and not goal.priced

    def favours_nearest(self, goal: Median) -> bool:
        """Whether a point costs least at its nearest site, and a site costs nothing."""
        return not goal.priced and not self.by_facility(self.terms.supply_cost).any()

    @property
    def may_fill(self) -> bool:
        """Whether some site could not take all of the load."""
        sizes = self.terms.sizes
        capacities = self.terms.capacity, None if sizes is None else sizes.capacity
        return any(each is not None and (each < self.loads.sum()).any() for each in capacities)

    def counts_loads(self, goal: Median) -> bool:
        terms = self.terms
        is_limited = terms.capacity is not None or terms.sizes is not None
        return is_limited or (goal.priced and terms.handling_cost is not None)

    def is_asked(self, goal: Median) -> Bools:
        """The points that weigh in the objective or must be given room, with their customers'."""
        has_load = (self.loads > 0) & self.counts_loads(goal) & (not goal.needs_reach)
        asked, customer = (self.weights > 0) | has_load, self.terms.customer
        return asked if customer is None else np.isin(customer, customer[asked])

    @cached_property
    def allowed_costs(self) -> Costs:
        """With no route where a limit in another measure is passed. See also `reach`."""
        if self.terms.limit_costs is None or self.terms.max_trip is None:
            return self.costs
        return LimitedCosts(self.costs, self.terms.limit_costs, self.terms.max_trip)

    def reach(self, goal: Median) -> float:
        """The longest trip that is of use, in the problem's own costs."""
        max_trip = self.terms.max_trip if self.terms.limit_costs is None else None
        return min(limit for limit in (max_trip, goal.within, np.inf) if limit is not None)

    def in_limit_costs(self) -> "Problem":
        """The plain problem on the costs by which `max_trip` is judged."""
        return self.measured_by(self.terms.limit_costs)

    def measured_by(self, costs: Costs | None) -> "Problem":
        """The plain problem on these costs, or on its own."""
        if costs is None:
            return replace(self, terms=Terms())
        routed = self._routed.setdefault(costs, {})
        return Problem(costs, self.weights, self.existing, self.candidates, _routed=routed)

    def is_too_far(self, goal: Median) -> Bools:
        """The points that must be served, and have no site or candidate within `max_trip`."""
        if self.terms.max_trip is None:
            return np.zeros(len(self.weights), np.bool_)
        is_far = self.in_limit_costs().least_cost > self.terms.max_trip
        return self.is_asked(goal) & (is_far | np.isinf(self.least_cost))

    @property
    def existing_cost(self) -> Floats:
        """Each point's cost from its nearest existing site, or inf."""
        return self.trips(self.nearest_allocation(np.arange(len(self.existing))))

    @cached_property
    def least_cost(self) -> Floats:
        """The same from its nearest site or candidate."""
        return np.minimum(self.existing_cost, self._capped(self.weights).closest.cost)

    @cached_property
    def counted(self) -> Bools:
        """The points that have weight, and that some site can reach."""
        reachable = np.isfinite(self.existing_cost)
        return (self.weights > 0) & (reachable if reachable.all() else np.isfinite(self.least_cost))

    def capped(self, within: float | None = None) -> Capped:
        """The median problem. Given `within`, its value is the weight out of reach."""
        return self._capped(np.where(self.counted, self.weights, 0.0).astype(np.float64), within)

    def _capped(self, weight: Floats, within: float | None = None) -> Capped:
        costs, cap = self.costs, self.existing_cost
        if within is not None:
            costs = CutOffCosts(self.costs, within, misses=True)
            cap = costs.cut(cap)
        candidates = np.asarray(self.candidates, np.int64)
        routed = self._routed.setdefault(within, {})
        return Capped(costs, candidates, cap, weight, graded=within is None, routed=routed)

    def nearest_allocation(self, facilities: Ints) -> Allocation:
        """Each point goes to the nearest of these, or on a tie to the earlier."""
        is_today = np.array_equal(facilities, np.arange(len(self.existing)))
        last = self._routed.get(key := "today" if is_today else "plan")
        if last is None or not np.array_equal(last[0], facilities):
            cost, site, _ = nearest(self.costs, self.facilities[facilities])
            lines = Allocation.whole(np.append(facilities, -1)[site], cost)
            last = self._routed[key] = facilities.copy(), lines
        return last[1]

    def trips_from(self, facilities: Ints, reach: float) -> Floats:
        """By [facility, point], with inf past the reach. The last sites' routing is kept."""
        sites, terms = self.facilities[facilities], self.terms
        key = reach, terms.max_trip, terms.limit_costs
        last, rows = self._routed.get("rows", (key, {}))
        rows = rows if last == key else {}
        if len(missing := np.setdiff1d(sites, list(rows))):
            radius = np.full(len(self.weights), np.nextafter(reach, np.inf))
            rows = {site: rows[site].copy() for site in sites if site in rows}
            rows |= zip(missing, cost_matrix(self.allowed_costs, missing, radius), strict=True)
            self._routed["rows"] = key, rows
        return np.array([rows[site] for site in sites]).reshape(-1, len(self.weights))

    def limit_trips(self, lines: Allocation) -> Floats:
        """The trips of these lines in the measure of `max_trip`."""
        return self._trips_in(self.terms.limit_costs, lines)

    def within_share(self, lines: Allocation) -> float | None:
        """Of all the weight, that which these lines serve within the service level's reach."""
        terms = self.terms
        if terms.service is None or terms.within is None:
            return None
        is_near = self._trips_in(terms.within_costs, lines) <= terms.within
        share = float((self.weights[lines.point] * lines.share)[is_near].sum() / self.weights.sum())
        return terms.service if 0 < terms.service - share < 1e-11 else min(share, 1.0)

    def keeps_promise(self, lines: Allocation) -> bool:
        return (self.within_share(lines) or 0.0) >= (self.terms.service or 0.0)

    def _trips_in(self, costs: Costs | None, lines: Allocation) -> Floats:
        if costs is None or not len(lines.cost):
            return lines.cost
        used, row = np.unique(lines.facility, return_inverse=True)
        cells = len(self.weights), len(used)
        line = csr_array((1 + np.arange(len(row)), (lines.point, row)), cells)
        trips = np.full(len(row), np.inf)

        def pick(points: Ints, rows: Ints, block: Floats) -> None:
            found = line[points][:, rows].tocoo()
            trips[found.data - 1] = block[found.row, found.col]

        costs.scan(self.facilities[used], np.full(cells[0], np.inf), pick)
        return trips

    def unserved_share(self, lines: Allocation) -> Floats:
        left = 1 - np.bincount(lines.point, lines.share, len(self.weights)).astype(np.float64)
        return np.where(left < 1e-9, 0.0, left)

    def trips(self, allocation: Allocation) -> Floats:
        """Each point's trip where none is shared, or inf."""
        trips = np.full(self.costs.demand_count, np.inf)
        trips[allocation.point] = allocation.cost
        return trips

    def objective(self, search: Search, trips: Floats) -> float:
        """The objective when each point pays its trip: inf if one that counts has none."""
        counted = self.counted
        return search.goal.score(self.weights[counted], trips[counted])
