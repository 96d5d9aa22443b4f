"""Sampled days of stops, routed for any network of sites."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import fsum
from typing import NamedTuple

import numpy as np
import shapely

from geochps import progress
from geochps.arrays import Floats, Ints, groups
from geochps.errors import InputError
from geochps.jit import in_parallel
from geochps.network.routing.trip_costs import GraphCosts
from geochps.planning.study.centrelines import Centrelines
from geochps.planning.study.demand import Demand
from geochps.planning.study.street_graph import Measure, StreetGraph
from geochps.planning.tours.deliveries import Tours, require_router
from geochps.planning.tours.site_day import Stops, Tour, site_tours, vehicles_for
from geochps.planning.tours.stop_routes import StopRoutes, drawn
from geochps.planning.tours.stops import StopPlaces, picked
from geochps.solver import Allocation, nearest

MOST_DAYS = 365
MOST_STOPS_A_DAY = 20_000
MOST_STOPS = 200_000  # over all routed days

_ROUTER_NOISE = 0.01  # of a day's total
_STOP_NOISE = 0.3  # the same, over the square root of a day's stops

Network = tuple[Ints, Allocation]  # the sites' nodes, and lines whose facilities count those


class TourLine(NamedTuple):
    site: int
    tour: int  # from 1, at each site
    stops: int
    distance_m: float
    time_s: float
    geometry: shapely.LineString  # in longitude and latitude


class Saving(NamedTuple):
    """Over all the delivery days."""

    mean: float
    standard_error: float

    @property
    def is_within_noise(self) -> bool:
        return abs(self.mean) <= 2 * self.standard_error


@dataclass(frozen=True, eq=False)
class RoutedDays:
    """One network's days. A *site* is a position in `nodes`.

    Attributes:
        by_day: for each day and site, its tours.
        scale: how many such days make all the delivery days.
    """

    tours: Tours
    nodes: Ints
    by_day: list[list[list[Tour]]] = field(repr=False)
    stops_a_day: int
    scale: float
    graph: StreetGraph = field(repr=False)

    @property
    def distance_m(self) -> Floats:
        """By day, scaled to all the delivery days."""
        return self.scale * np.array([fsum(t.distance_m for t in day) for day in self._all_sites])

    @property
    def time_s(self) -> Floats:
        """The same, of driving and stops."""
        return self.scale * np.array([fsum(t.time_s for t in day) for day in self._all_sites])

    @property
    def vehicles(self) -> Ints | None:
        """By site, on its busiest day. None without a shift."""
        if (shift_s := self.tours.shift_s) is None:
            return None
        return np.max(
            [[vehicles_for(site, shift_s) for site in day] for day in self.by_day], axis=0
        )

    def saving_by(self, after: "RoutedDays", measure: Measure) -> Saving:
        """What another network saves on the same days.

        A few days may agree by chance, so their spread is taken as at least the router's own noise,
        or that of drawing so few stops.
        """
        old, new = (measure.of(each.distance_m, each.time_s) for each in (self, after))
        saved = old - new
        if not saved.any():
            return Saving(0.0, 0.0)
        at_stops = self.tours.stop_time_s * self.stops_a_day * self.scale
        driving = max(old.mean(), new.mean()) - measure.per_second * at_stops
        least = driving * max(_ROUTER_NOISE, _STOP_NOISE / self.stops_a_day**0.5)
        spread = saved.std(ddof=1) if len(saved) > 1 else 0.0
        return Saving(float(saved.mean()), float(max(spread, least) / len(saved) ** 0.5))

    def lines(self, day: int = 0) -> list[TourLine]:
        """One day's tours along the streets. Their figures are not scaled."""
        figures, routes = [], []
        for site, tours in enumerate(self.by_day[day]):
            for number, (stops, distance_m, time_s) in enumerate(tours, 1):
                figures.append((site, number, len(stops.point), float(distance_m), float(time_s)))
                routes.append(
                    StopRoutes(
                        self.graph, self.nodes[site], stops.segment, stops.fraction
                    ).stretches()
                )
        shapes = drawn(routes, Centrelines(self.graph.streets))
        return [TourLine(*each, shape) for each, shape in zip(figures, shapes, strict=True)]

    @property
    def _all_sites(self) -> list[list[Tour]]:
        return [[tour for site in day for tour in site] for day in self.by_day]


class _DrawnDay(NamedTuple):
    stops: Stops
    lot: Floats  # by stop: which of its point's lines it follows
    seed: int  # of the router
    spread: Ints  # the stops in zones that are spread
    round_trips: GraphCosts  # to those, and then to their points

    def sites(self, nodes: Ints, lines: Allocation) -> Ints:
        """By stop, the site that serves its point, or -1.

        A point of a spread zone stands for streets that may lie across a river from it. So where
        it goes to its nearest site, each of its stops goes to its own nearest.
        """
        line = picked(lines.point, lines.share, self.stops.point, self.lot)
        site, used = np.append(lines.facility, -1)[line], np.unique(lines.facility)
        if len(self.spread) and len(used) > 1:
            of_stop, of_point = used[nearest(self.round_trips, nodes[used]).site].reshape(2, -1)
            is_free = (site[self.spread] == of_point) & (nodes[of_stop] != nodes[of_point])
            site[self.spread[is_free]] = of_stop[is_free]
        return site


class _SiteDay(NamedTuple):
    day: int
    node: int
    stops: tuple[int, ...]


class DayRouter:
    """Draws the days once. A site that has the same stops in two networks is routed once."""

    def __init__(
        self,
        tours: Tours,
        graph: StreetGraph,
        demand: Demand,
        weights: Floats,
        days: int,
        seed: int,
    ) -> None:
        check_days(tours, float(weights.sum()), days)
        self._tours, self._graph = tours, graph
        places = StopPlaces(tours, graph.streets, demand, weights)
        self._size = places.size
        self._scale = float(weights.sum()) / tours.weight_per_stop / places.size
        self._days: list[_DrawnDay] = []
        for number, day in enumerate(places.days(days, seed)):
            random = np.random.default_rng([seed, number, 1])
            at = np.repeat(np.arange(len(day.place)), day.stops)
            point = places.points_at(day.place[at], random.random(len(at)))
            stops = Stops(point, day.segment[at], day.fraction[at], day.xy[at])
            spread = np.flatnonzero(places.is_in_zone(day.place[at]) & demand.spreads_zones)
            round_trips = graph.costs(
                np.concatenate([stops.segment[spread], demand.segment[point[spread]]]),
                np.concatenate([stops.fraction[spread], demand.fraction[point[spread]]]),
                "round-trip",
            )
            lot, router_seed = random.random(len(at)), int(random.integers(2**31))
            self._days.append(_DrawnDay(stops, lot, router_seed, spread, round_trips))
        self._routed: dict[_SiteDay, list[Tour]] = {}

    def route(self, networks: Sequence[Network]) -> list[RoutedDays]:
        """Each site makes the stops of the points that are allocated to it."""
        days = range(len(self._days))
        work = [[self._site_days(day, *network) for day in days] for network in networks]
        wanted = {each for network in work for day in network for each in day}
        waiting = sorted(wanted - self._routed.keys(), key=lambda each: -len(each.stops))
        finished_before = len(self._routed)

        def route_one(each: _SiteDay) -> None:
            day = self._days[each.day]
            own = day.stops.take(np.array(each.stops, np.intp))
            self._routed[each] = site_tours(self._tours, self._graph, each.node, own, day.seed)
            done = (len(self._routed) - finished_before) / len(waiting)
            progress.update(f"Routing the days: {done:.0%}")

        in_parallel(route_one, waiting)
        return [
            RoutedDays(self._tours, nodes, by_day, self._size, self._scale, self._graph)
            for (nodes, _), network in zip(networks, work, strict=True)
            for by_day in [[[self._routed[each] for each in day] for day in network]]
        ]

    def _site_days(self, day: int, nodes: Ints, lines: Allocation) -> list[_SiteDay]:
        site = self._days[day].sites(nodes, lines)
        own = {site[each[0]]: tuple(each.tolist()) for each in groups(site)}
        return [_SiteDay(day, node, own.get(k, ())) for k, node in enumerate(nodes.tolist())]


def check_days(tours: Tours, weight: float, days: int) -> None:
    """Refuse at once what could not be routed."""
    require_router()
    if not 1 <= days <= MOST_DAYS:
        raise InputError(f"`route_days` is from 1 to {MOST_DAYS}, not {days:,}.")
    stops = round(tours.stops_a_day(weight))
    if stops > MOST_STOPS_A_DAY:
        raise InputError(
            f"A day has {stops:,} stops, and `route_days` routes at most {MOST_STOPS_A_DAY:,}. "
            "Check `weight_per_stop` and `delivery_days`, or leave `route_days` out: "
            "the estimate has no such limit."
        )
    if stops * days > MOST_STOPS:
        raise InputError(
            f"{days} days have {stops * days:,} stops, and at most {MOST_STOPS:,} are routed. "
            f"Lower `route_days` to {MOST_STOPS // stops}."
        )
