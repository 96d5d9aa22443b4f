"""Many orders at few places."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geochps.arrays import first_equal_row
from geochps.network.routing.graph import Connectors, Graph
from geochps.network.routing.trip_costs import GraphCosts
from geochps.solver import Problem
from geochps.solver.methods import Job
from geochps.solver.model.aggregation import aggregate
from tests.solver.cases import plane


@given(st.integers(0, 999), st.integers(1, 4))
def test_equal_rows_are_found_and_no_others(seed, width):
    table = np.random.default_rng(seed).choice([0, 1, 2.5, np.inf], (40, width))
    rows = table.tolist()
    assert first_equal_row(table).tolist() == [rows.index(row) for row in rows]


@pytest.mark.parametrize("objective", ["median", "center"])
def test_the_search_sees_places_and_the_answer_names_orders(objective, monkeypatch):
    places, seen, room = plane(8, 12, p=2, q=1), [], Job.room
    place = np.repeat(np.arange(8), places.weights.astype(int))
    orders = places._replace(costs=places.costs[place], weights=np.ones(len(place)))
    monkeypatch.setattr(Job, "room", lambda job, budget: seen.append(job) or room(job, budget))
    solution = orders.solve(objective=objective, prove=True)
    assert {len(job.problem.cap) for job in seen} == {8}
    assert solution.objective == pytest.approx(places.best(objective))
    assert solution.assignment.sum(axis=1).tolist() == [1] * len(place)


def test_points_on_one_street_are_one_place_only_at_the_same_spot():
    graph = Graph.from_arcs(2, np.array([0, 1]), np.array([1, 0]), np.array([9.0, 9.0]))
    cost = np.array([[1.0, 8], [2, 7], [1, 8]])
    costs = GraphCosts(graph, Connectors(np.tile([0, 1], (3, 1)), cost, cost), "round-trip")
    merged = Problem(costs, np.array([1.0, 10, 100]), np.arange(0), np.arange(2)).merged()
    assert merged.weights.tolist() == [101, 10]


def test_aggregating_stops_at_the_number_of_places():
    random = np.random.default_rng(0)
    place = random.integers(8, size=50_000)
    centre, group = aggregate(random.random((8, 3))[place], np.ones(len(place)), 40_000)
    assert len(centre) == 8
    assert (place[centre][group] == place).all()
