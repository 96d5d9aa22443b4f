"""Routed days, against networkx and brute force on a small town."""

import itertools
import sys
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

from geochps import jit
from geochps.errors import InputError
from geochps.network.routing.route_trees import COST
from geochps.planning.study.centrelines import Projection
from geochps.planning.study.street_graph import DISTANCE, TIME
from geochps.planning.tours import days, site_day
from geochps.planning.tours.days import DayRouter
from geochps.planning.tours.deliveries import Tours
from geochps.planning.tours.router import Calls, savings_tours
from geochps.planning.tours.site_day import Tour, vehicles_for
from geochps.planning.tours.stop_routes import StopRoutes
from geochps.solver import Allocation
from tests.network.routing import test_turns
from tests.network.towns import place, trip_matrix
from tests.planning.tours.cases import MIXED, Case
from tests.planning.town import areas, box, grid_position, lonlat, table


def all_tours(routed, day=0):
    return [tour for site in routed.by_day[day] for tour in site]


def visits(routed, day=0):
    return Counter(point for tour in all_tours(routed, day) for point in tour.stops.point.tolist())


def least_cost(trips, most_stops, longest=np.inf):
    """Over every order of the stops and every way to cut it into tours. Place 0 is the site."""

    def cut(order):
        best = [0.0]
        for end in range(1, len(order) + 1):
            tours = {at: (0, *order[at:end], 0) for at in range(max(0, end - most_stops), end)}
            costs = {
                at: sum(trips[b][a] for a, b in itertools.pairwise(t)) for at, t in tours.items()
            }
            best.append(min(best[at] + cost for at, cost in costs.items() if cost <= longest))
        return best[-1]

    return min(map(cut, itertools.permutations(range(1, len(trips)))))


@pytest.mark.parametrize(("first", "most_stops"), [(0, 6), (6, 3), (12, 2), (18, 4)])
@pytest.mark.parametrize(("measure", "cost"), [(DISTANCE, "distance"), (TIME, "time")])
def test_a_small_day_is_routed_at_its_least_cost(town, first, most_stops, measure, cost):
    homes, site = town.homes[first : first + 6], town.existing[1]
    case = Case.in_town(town, table(homes, people=7), [site], measure)
    (routed,) = case.routed(Tours(most_stops, 1, 7))
    trips = town.trips([site, *homes], [site, *homes], cost=cost).tolist()
    found = measure.of(routed.distance_m, routed.time_s)
    assert found == pytest.approx([7 * least_cost(trips, most_stops)], rel=1e-4)


def test_a_shift_cuts_tours_short_at_the_least_cost(town):
    homes, site = town.homes[:6], town.existing[1]
    trips = town.trips([site, *homes], [site, *homes], cost="time")
    shift_s = 1.05 * (trips[0] + trips[:, 0]).max() + 30
    case = Case.in_town(town, table(homes, people=1), [site], TIME)
    (routed,) = case.routed(Tours(6, 1, 1, 30, shift_s))
    trips[1:] += 30
    assert routed.time_s == pytest.approx([least_cost(trips.tolist(), 6, shift_s)], rel=1e-4)
    assert sum(map(len, routed.by_day[0])) > 1


@pytest.mark.parametrize("most_calls", [2000, 25])
@pytest.mark.parametrize("most_stops", [1, 7, 20, 10**9])
def test_every_stop_is_made_once_from_its_own_site(town, most_stops, most_calls, monkeypatch):
    monkeypatch.setattr(site_day, "MOST_CALLS", most_calls)
    case = Case.in_town(town, table(town.homes, people=town.people // 3))
    (routed,) = case.routed(Tours(most_stops, 1, 1, 20, 600))
    assert visits(routed) == Counter(dict(enumerate(town.people // 3)))
    own = town.trips(town.existing, direction="round-trip").argmin(axis=1)
    for site, tours in enumerate(routed.by_day[0]):
        assert all((own[tour.stops.point] == site).all() for tour in tours)
        assert all(len(tour.stops.point) <= most_stops and tour.time_s <= 600 for tour in tours)


def test_one_stop_a_tour_is_the_estimate(town):
    case, tours = Case.in_town(town, measure=MIXED), Tours(1, 0.25, 4, 45)
    (routed,) = case.routed(tours)
    assert [*routed.distance_m, *routed.time_s] == pytest.approx(case.estimated(tours))
    (sampled,) = case.routed(replace(tours, delivery_days=401), days=300)
    assert sampled.distance_m.mean() == pytest.approx(routed.distance_m[0], rel=0.03)


@pytest.mark.parametrize("zones", ["spread", "point"])
def test_the_stops_of_zones_lie_along_their_streets_by_weight(town, zones):
    shapes = box(-0.5, -0.5, 1.5, 1.5), box(2.5, 2.5, 4.5, 4.5)
    case = Case.in_town(town, areas(*shapes, people=[3000, 1000]), zones=zones)
    (routed,) = case.routed(Tours(1, 1, 100), days=20)
    stops = [tour.stops for day in range(20) for tour in all_tours(routed, day)]
    row = case.demand.points.row[[each.point[0] for each in stops]]
    assert row.mean() == pytest.approx(0.25, abs=0.04)
    xy = np.concatenate([each.xy for each in stops])
    assert len(np.unique(xy, axis=0)) > 80
    assert shapely.contains_xy(
        np.array(shapes)[row], *Projection(case.graph.streets).to_lonlat(xy).T
    ).all()


@pytest.mark.parametrize("zones", ["spread", "point"])
def test_a_stop_of_a_spread_zone_goes_to_its_nearest_site_if_its_point_does(town, zones):
    case = Case.in_town(town, areas(box(-1, -1, 5, 5), people=[600]), zones=zones)
    nodes, lines = case.network()
    networks = [(nodes, lines), (nodes, lines._replace(facility=1 - lines.facility))]
    for routed, (_, allocation) in zip(
        case.routed(Tours(1, 1, 1), networks), networks, strict=True
    ):
        site = np.repeat([0, 1], [len(each) for each in routed.by_day[0]])
        point, _, _, xy = map(
            np.concatenate, zip(*(t.stops for t in all_tours(routed)), strict=True)
        )
        if zones == "point" or allocation is not lines:
            assert (site == allocation.facility[point]).all()
            continue
        homes = [grid_position(*each) for each in Projection(case.graph.streets).to_lonlat(xy)]
        assert (site == town.trips(town.existing, homes, "round-trip").argmin(axis=1)).all()
        assert (site != lines.facility[point]).any()


def test_a_split_point_is_shared_and_a_point_with_no_line_is_not_served(town):
    case = Case.in_town(town, table(town.homes[:3], people=1000))
    lines = Allocation(np.array([0, 0, 2]), np.array([0, 1, 1]), np.array([0.3, 0.7, 1]), None)
    (routed,) = case.routed(Tours(1, 1, 1), [(case.nodes, lines)])
    assert visits(routed) == {0: 1000, 2: 1000}
    assert len(routed.by_day[0][0]) == pytest.approx(300, abs=45)


def test_a_seed_repeats_on_any_number_of_threads(town, monkeypatch):
    case, tours = Case.in_town(town, areas(box(-1, -1, 5, 5), people=[300])), Tours(8, 1, 7)
    first, other = (case.routed(tours, days=2, seed=seed)[0].distance_m for seed in (3, 4))
    monkeypatch.setattr(jit, "thread_count", lambda: 1)
    assert case.routed(tours, days=3, seed=3)[0].distance_m[:2].tolist() == first.tolist()
    assert len({*first, *other}) == 4


def test_an_unchanged_site_is_routed_once_and_saves_nothing(town, monkeypatch):
    case, routed_sites = Case.in_town(town), []
    monkeypatch.setattr(
        days, "site_tours", lambda *given: routed_sites.append(given) or site_day.site_tours(*given)
    )
    router = DayRouter(Tours(5, 1, 20), case.graph, case.demand, case.weights, 2, 0)
    nodes, lines = case.network()
    (today,) = router.route([(nodes, lines)])
    (swapped,) = router.route([(nodes[::-1], lines._replace(facility=1 - lines.facility))])
    assert len(routed_sites) == 4
    assert today.saving_by(swapped, MIXED) == (0, 0)


def test_a_saving_is_told_from_noise(town):
    case = Case.in_town(town, sites=[(0, 0), (3, 3), (0, 0.01)])
    beside = case.nodes[2:], case.network(1)[1]
    networks = [case.network(1), case.network(2), beside]
    far, near, moved = case.routed(Tours(2, 1, 20), networks, days=4)
    saved = far.distance_m - near.distance_m
    assert far.saving_by(near, DISTANCE).mean == pytest.approx(saved.mean())
    assert far.saving_by(near, DISTANCE).standard_error >= saved.std(ddof=1) / 2
    assert not far.saving_by(near, DISTANCE).is_within_noise
    assert far.saving_by(moved, DISTANCE).is_within_noise


def test_a_stop_that_no_shift_reaches_gets_a_tour_of_its_own(town):
    case = Case.in_town(town, table(town.homes, people=2), measure=TIME)
    (routed,) = case.routed(Tours(5, 1, 1, 10, 130))
    trips = town.trips(town.existing, direction="round-trip", cost="time").min(axis=1)
    late = [tour for site in routed.by_day[0] for tour in site if tour.time_s > 130.01]
    assert {len(tour.stops.point) for tour in late} == {1}
    assert {tour.stops.point[0] for tour in late} == set(np.flatnonzero(trips > 120))
    assert visits(routed).total() == 60


def test_tours_are_packed_into_shifts(town):
    def vehicles(*hours):
        return vehicles_for([Tour(None, 0, each) for each in hours], 8)

    assert [vehicles(), vehicles(0), vehicles(3, 3, 5, 5), vehicles(5, 5, 5, 9)] == [0, 1, 2, 4]
    case = Case.in_town(town, table([(0, 1), (4, 4)], people=[9, 2]))
    assert case.routed(Tours(1, 1, 1, 7000, 8 * 3600))[0].vehicles.tolist() == [3, 1]
    assert case.routed(Tours(1, 1, 1))[0].vehicles is None


def test_lines_run_from_the_site_through_the_stops_at_their_length(town):
    case = Case.in_town(town, table(town.homes, people=2), measure=MIXED)
    (routed,) = case.routed(Tours(7, 1, 2))
    lines = routed.lines(0)
    assert 2 * sum(line.distance_m for line in lines) == pytest.approx(routed.distance_m[0])
    for line, tour in zip(lines, all_tours(routed), strict=True):
        length_m = Geod(a=6_371_009, f=0).geometry_length(line.geometry)
        assert length_m == pytest.approx(line.distance_m, rel=1e-4, abs=0.1)
        ends = np.array(line.geometry.coords)[[0, -1]]
        assert ends == pytest.approx(np.array([lonlat(*town.existing[line.site])] * 2), abs=1e-6)
        homes = shapely.points([lonlat(*town.homes[point]) for point in tour.stops.point])
        assert shapely.distance(line.geometry, homes).max() < 1e-6


@pytest.mark.parametrize("seed", range(5))
def test_routes_between_stops_keep_the_turn_rules(tmp_path, seed):
    streets, nodes = test_turns.loaded(test_turns.Town(seed, 9, 0.2), tmp_path)
    rows = pd.DataFrame(map(place, nodes), columns=["lon", "lat"]).assign(people=1)
    case = Case.of(streets, rows, [place(nodes[0])])
    routes = StopRoutes(case.graph, case.nodes[0], case.demand.segment, case.demand.fraction)
    expected = trip_matrix(streets, [nodes[0], *nodes], [nodes[0], *nodes]).T
    assert routes.table()[:, :, COST] == pytest.approx(expected, abs=0.01)


def test_the_savings_start_joins_the_stops_that_lie_together():
    at = np.array([0.0, 10, -20, 11, -21, 12])
    cost = np.abs(at[:, None] - at)
    start = savings_tours(Calls(cost, cost, np.ones(5, int), 2, 0.0, None))
    assert sorted(map(sorted, start)) == [[0], [1, 3], [2, 4]]


@pytest.mark.parametrize(
    ("tours", "count", "cause"),
    [
        (Tours(1), 1, "delivery.days"),
        (Tours(5, 1, 10), 0, "from 1 to 365"),
        (Tours(5, 0.001, 1), 1, "at most 20,000"),
        (Tours(5, 0.1, 1), 300, "at most 200,000"),
    ],
)
def test_what_cannot_be_routed_is_refused(town, tours, count, cause):
    with pytest.raises(InputError, match=cause):
        Case.in_town(town).routed(tours, days=count)


def test_without_pyvrp_the_extra_is_named_and_the_estimate_works(town, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyvrp", None)
    case, tours = Case.in_town(town), Tours(5, 1, 10)
    assert case.estimated(tours)[0] < case.estimated(Tours(1))[0]
    with pytest.raises(InputError, match="tours extra"):
        case.routed(tours)
