"""The estimate of tours, against networkx, cases that can be worked by hand, and routed days."""

import itertools
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geochps.network.sources.opening import load_streets
from geochps.planning.study.street_graph import DISTANCE, TIME
from geochps.planning.tours import stop_pattern
from geochps.planning.tours.deliveries import Tours
from geochps.planning.tours.moats import TwoWayStreets
from geochps.planning.tours.stops import Day
from geochps.planning.tours.tour_costs import TourCosts
from geochps.solver import Budget, Problem, Search, solve
from geochps.solver.model.cost_sources import MatrixCosts
from tests.network.towns import BLOCK_M, SAMPLE, STREET, as_networkx, load_town, place
from tests.planning.tours.cases import MIXED, Case
from tests.planning.town import Town, areas, box, table


def scanned(costs, sites, radius):
    """The cells that a scan gives as below their radius, with inf for the others."""
    matrix = np.full((costs.demand_count, len(sites)), np.inf)
    for demand, positions, block in costs.scan(sites, radius, lambda *visit: visit):
        row, column = np.nonzero(block < radius[demand, None])
        assert np.isinf(matrix[demand[row], positions[column]]).all()
        matrix[demand[row], positions[column]] = block[row, column]
    return matrix


@pytest.mark.parametrize(("measure", "cost"), [(DISTANCE, "distance"), (TIME, "time")])
def test_one_stop_a_tour_is_out_and_back(town, measure, cost):
    case, tours = Case.in_town(town, measure=measure), Tours(1, 4.0, stop_time_s=60)
    trips = town.trips(town.existing, direction="round-trip", cost=cost)
    estimate = case.estimate(tours)
    costs = scanned(estimate.costs(case.round_trips, measure), case.nodes, np.full(30, np.inf))
    assert costs == pytest.approx(trips / 4, rel=1e-4, abs=0.01)
    assert estimate.fixed(measure) == pytest.approx(np.full(30, 15.0 * (cost == "time")))


@pytest.mark.parametrize("measure", [DISTANCE, TIME, MIXED])
@pytest.mark.parametrize("stops", [1, 2, 9])
def test_the_cost_is_that_of_the_metres_and_seconds_shown(town, measure, stops):
    case, tours = Case.in_town(town, measure=measure), Tours(stops, 2.5, 12, 90)
    estimate = pickle.loads(pickle.dumps(case.estimate(tours)))
    costs = pickle.loads(pickle.dumps(estimate.costs(case.round_trips, measure)))
    cost = costs.two_nearest(case.nodes)[0][:, 0] + estimate.fixed(measure)
    assert measure.of(*case.estimated(tours)) == pytest.approx(case.weights @ cost, rel=1e-12)


@pytest.fixture(scope="module")
def town_case(town):
    return Case.in_town(town)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([1, 2 / 3, 1e-4]), st.sampled_from([0, 1, 1e3, 1e7]))
def test_a_scan_gives_each_cost_below_its_radius_and_no_other(town_case, seed, legs, most_spread):
    case, random = town_case, np.random.default_rng(seed)
    spread = random.uniform(0, most_spread, 30)
    costs = TourCosts(case.round_trips, legs, spread)
    # Few points and many sites are searched from the other end.
    points = random.permutation(30)[: random.choice([2, 30])]
    sites, everywhere = np.arange(20), np.full(len(points), np.inf)
    trips = scanned(case.round_trips.of_demand(points), sites, everywhere)
    costs = costs.of_demand(points)
    full = scanned(costs, sites, everywhere)
    assert full == pytest.approx(legs * np.hypot(trips / 2, spread[points, None]), rel=1e-14)
    assert costs.two_nearest(sites)[0] == pytest.approx(np.sort(full)[:, :2], rel=1e-14)
    radius = full[np.arange(len(points)), random.integers(20, size=len(points))]
    radius *= random.choice([0, 0.5, 1, 1 + 1e-15, 1.1], len(points))
    expected = np.where(full < radius[:, None], full, np.inf)
    is_clear = ~np.isclose(full, radius[:, None], rtol=5e-16, atol=0)
    assert scanned(costs, sites, radius)[is_clear] == pytest.approx(expected[is_clear], rel=1e-14)


class CutAtTheRadius(MatrixCosts):
    """Tells the least that a scan may, in float32 where the matrix is."""

    def scan(self, sites, radius, visit):
        def visit_cut(demand, positions, block):
            cut = np.minimum(block, radius[demand, None])
            return visit(
                demand, positions, block.astype(np.float32) if (cut == block).all() else cut
            )

        return super().scan(sites, radius, visit_cut)


@pytest.mark.parametrize("most_spread", [0, 10, 1e6])
def test_a_trip_that_is_cut_off_never_passes_for_a_cost_below_the_radius(most_spread):
    random = np.random.default_rng(0)
    trips, spread = (
        random.uniform(0, 9, (500, 8)).astype(np.float32),
        random.uniform(0, most_spread, 500),
    )
    costs, sites = TourCosts(CutAtTheRadius(trips), 2 / 7, spread), np.arange(8)
    full = scanned(costs, sites, np.full(500, np.inf))
    assert full == pytest.approx(2 / 7 * np.hypot(trips / 2, spread[:, None]), rel=1e-14)
    for radius in (full[:, 0], np.nextafter(full[:, 0], np.inf)):
        assert (
            scanned(costs, sites, radius) == np.where(full < radius[:, None], full, np.inf)
        ).all()


def test_points_at_one_place_are_merged_only_if_their_spread_is_the_same():
    costs = TourCosts(MatrixCosts(np.array([[1.0, 2]] * 3 + [[2, 1]])), 1, np.array([5.0, 6, 5, 5]))
    assert costs.places().tolist() == [0, 1, 0, 3]


def test_the_solver_proves_the_plan_that_brute_force_finds(town):
    case = Case.in_town(town, sites=[*town.existing, *Town.intersections])
    estimate = case.estimate(Tours(4, 1, 20))
    trips = town.trips([*town.existing, *Town.intersections], direction="round-trip")
    cost = np.hypot(trips / 2, estimate.spread(DISTANCE)[:, None]) / 2
    pairs = itertools.combinations(range(2, len(case.nodes)), 2)
    best = min(town.people @ cost[:, [0, 1, *pair]].min(axis=1) for pair in pairs)
    costs = estimate.costs(case.round_trips, DISTANCE)
    problem = Problem(costs, case.weights, case.nodes[:2], case.nodes[2:])
    solution = solve(problem, 2, Search(prove=True), Budget())
    assert solution.objective == pytest.approx(best, rel=1e-5)
    assert solution.gap == 0


@pytest.mark.parametrize("zones", ["spread", "point"])
def test_the_sites_in_a_study_change_nothing(town, zones):
    rows, tours = areas(box(-1, -1, 2.2, 5), box(2.2, -1, 5, 5), people=[90, 30]), Tours(6, 1, 3)
    few, many = (
        Case.in_town(town, rows, sites, zones=zones).estimate(tours)
        for sites in (town.existing, town.homes)
    )
    assert few.fixed(TIME) == pytest.approx(many.fixed(TIME), rel=1e-6)
    assert few.spread(TIME) == pytest.approx(many.spread(TIME), rel=1e-6)


def test_a_zone_on_one_point_still_has_stops_along_its_streets(town):
    rows, tours = areas(box(-1, -1, 5, 5), people=[120]), Tours(10, 1, 3)
    spread, point = (Case.in_town(town, rows, zones=zones) for zones in ("spread", "point"))
    between = [case.weights @ case.estimate(tours).fixed(DISTANCE) for case in (spread, point)]
    assert between[0] > 120 * 50
    assert between[1] == pytest.approx(between[0], rel=0.15)


def test_addresses_that_each_fill_their_vehicles_are_served_out_and_back(town):
    homes = [(0, 3.5), (3.5, 0), (4, 2)]
    case = Case.in_town(town, table(homes, people=[200, 400, 100]))
    trips = town.trips(town.existing, homes, "round-trip").min(axis=1)
    assert case.estimated(Tours(10, 1, 5))[0] == pytest.approx(trips @ [20, 40, 10], rel=1e-4)


def test_a_tour_has_no_more_stops_than_a_day_or_a_shift(town):
    case = Case.in_town(town, table(town.homes, people=10))
    assert case.estimate(Tours(40, 1, 60)).stops_per_tour == 5
    assert case.estimated(Tours(40, 1, 900)) == pytest.approx(case.estimated(Tours(1)))
    assert case.estimate(Tours(40, 1, 1, 3600, 8.5 * 3600)).stops_per_tour == 8
    assert case.estimate(Tours(40, 1, 1, 3600, 1800)).stops_per_tour == 1
    estimate = case.estimate(Tours(40, 1, 10, 60, 8.5 * 3600))
    assert estimate.tour_time_s(np.array([70.0])) == pytest.approx(30 * 70)
    assert estimate.is_too_sparse(np.full(10, 30.0))
    assert not estimate.is_too_sparse(np.array([290.0, 10, 0]))


def test_longer_tours_never_drive_further(town):
    case = Case.in_town(town, areas(box(-1, -1, 5, 5), people=[300]))
    metres = [case.estimated(Tours(stops, 1, 5))[0] for stops in (1, 2, 3, 5, 10, 20)]
    assert metres == sorted(metres, reverse=True)
    assert metres[1] > metres[0] / 2


def test_a_great_many_points_are_read_at_some_of_them(town, monkeypatch):
    random = np.random.default_rng(0)
    homes = np.column_stack([random.uniform(0, 4, 2000), random.integers(5, size=2000)])
    case, tours = Case.in_town(town, table(homes, people=1)), Tours(10, 1, 20)
    at_all = case.estimated(tours)
    monkeypatch.setattr(stop_pattern, "_MOST_PROBES", 200)
    assert case.estimated(tours) == pytest.approx(at_all, rel=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_the_moats_add_up_to_the_minimum_spanning_tree_and_its_longest_link(tmp_path, seed):
    random = np.random.default_rng(seed)
    pairs = [(n, n + step) for n in range(11, 66) for step in (1, 10) if 0 < n % 10 < 6]
    ways = [(pair, STREET | {"maxspeed": str(random.integers(10, 90))}) for pair in pairs]
    streets = load_town(tmp_path, ways)
    segment, fraction = random.integers(len(streets.tail), size=25), random.random(25)
    oracle = as_networkx(streets).to_undirected()
    for stop, (own, share) in enumerate(zip(segment, fraction, strict=True)):
        ends = streets.node_id[[streets.tail[own], streets.head[own]]].tolist()
        others = [(f"stop {k}", fraction[k]) for k in range(stop) if segment[k] == own]
        for other, at in [*zip(ends, (0, 1), strict=True), *others]:
            time_s = abs(at - share) * streets.forward_s[own]
            oracle.add_edge(f"stop {stop}", other, travel_time=time_s)
    among = nx.Graph()
    for a, b in itertools.combinations([f"stop {k}" for k in range(25)], 2):
        among.add_edge(a, b, weight=nx.dijkstra_path_length(oracle, a, b, "travel_time"))
    links = [time_s for *_, time_s in nx.minimum_spanning_tree(among).edges(data="weight")]
    stops = random.integers(1, 4, 25)
    clusters = TwoWayStreets(streets, TIME).clusters(Day(None, stops, segment, fraction, None))
    assert stops @ clusters.gaps(np.inf)[:, 1] == pytest.approx(sum(links) + max(links))
    assert not clusters.gaps(1).any()


def test_a_pair_of_stops_down_a_long_road(tmp_path):
    streets = load_town(tmp_path, [(list(range(10, 310, 10)), STREET)])
    rows = pd.DataFrame([place(280), place(290)], columns=["lon", "lat"]).assign(people=1)
    case = Case.of(streets, rows, [place(10)])
    assert case.estimated(Tours(2, 1, 1))[0] == pytest.approx(56 * BLOCK_M, rel=0.03)


@pytest.fixture(scope="module")
def sample_city():
    depots = pd.read_csv(SAMPLE.with_name("warehouses.csv"))[["lon", "lat"]].to_numpy()
    streets, zones = load_streets(SAMPLE, "drive"), SAMPLE.with_name("zones.geojson")
    return Case.of(streets, zones, depots, weight="population", max_snap=2000)


def test_the_estimate_is_near_routed_days_on_real_streets(sample_city):
    tours = Tours(10, sample_city.weights.sum() / 200, 1, 300)
    networks = sample_city.network(1), sample_city.network()
    one, three = sample_city.routed(tours, networks)
    routed = np.array([[each.distance_m.mean(), each.time_s.mean()] for each in (one, three)])
    estimated = np.array([sample_city.estimated(tours, count) for count in (1, 3)])
    assert estimated == pytest.approx(routed, rel=0.1)
    assert estimated[1] / estimated[0] == pytest.approx(routed[1] / routed[0], abs=0.05)


def test_no_site_in_the_sample_city_pays_a_rent_of_30_000_with_40_stops_a_tour(sample_city):
    tours = Tours(40, sample_city.weights.sum() / (985 * 300), 300)
    costs = sample_city.estimate(tours).costs(sample_city.round_trips, DISTANCE)
    candidates = np.flatnonzero(sample_city.graph.streets.can_host)[::5]
    problem = Problem(costs, sample_city.weights, sample_city.nodes, candidates)
    today = sample_city.weights @ problem.existing_cost
    saved_km = (today - solve(problem, 1, Search(), Budget()).objective) / 1000
    assert 1_000 < saved_km < 15_000
