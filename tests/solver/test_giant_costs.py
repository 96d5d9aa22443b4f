"""Markers for "no route", and weights of very different sizes, against exact arithmetic."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geochps
from geochps.solver.model.search import METHODS
from tests.solver.cases import Case, plane

MARKERS = [1e6, 4294967.295, 1e9, 1e12, 1e15, np.inf]
FEW_IMPROVISATIONS = {"ghs": {"ghs": {"improvisations": 20}}}


@st.composite
def wild_cases(draw):
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    points, sites = random.integers(2, 14), random.integers(2, 9)
    costs, weights = 20 * random.random((points, sites)), 1 + 8 * random.random(points)
    if random.random() < 0.5:
        costs, weights = np.floor(costs), np.floor(weights)
    weights *= 10.0 ** random.integers(0, random.choice([1, 1, 11]), points)
    weights *= random.choice([1, 1, 1e-10])
    marked = random.random(costs.shape) < random.choice([0.2, 0.5, 0.7])
    marked[0, 0], marked[-1] = False, marked[-1] | (random.random() < 0.2)
    costs[marked] = random.choice(MARKERS)
    q = random.integers(0, min(3, sites))
    return Case(costs, weights, list(range(q)), int(random.integers(1, min(4, sites - q) + 1)))


def exact_value(case, sites, within=None):
    """The weighted cost or, given `within`, the weight out of reach. None if one is stranded."""
    trips = case.costs[:, [*case.existing, *sites]].min(axis=1, initial=np.inf)
    if within is not None:
        return sum(map(Fraction, case.weights[(trips > within) & (case.costs <= within).any(1)]))
    counted = np.isfinite(case.costs).any(axis=1)
    if np.isinf(trips[counted]).any():
        return None
    pairs = zip(case.weights[counted], trips[counted], strict=True)
    return sum(Fraction(weight) * Fraction(trip) for weight, trip in pairs)


@pytest.mark.parametrize("within", [None, 6.0])
@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=80)
@given(case=wild_cases(), prove=st.booleans())
def test_a_proof_is_true_whatever_the_size_of_the_numbers(case, prove, method, within):
    options = {"objective": "coverage", "within": within} if within else {}
    solution = case.solve(
        method=method, prove=prove, **options, **FEW_IMPROVISATIONS.get(method, {})
    )
    plans = itertools.combinations(case.candidates, case.p)
    values = [value for plan in plans if (value := exact_value(case, plan, within)) is not None]
    if not values:
        assert (solution.bound, solution.optimal) == (None, False)
        return
    assert solution.optimal or not prove
    if solution.optimal:
        assert exact_value(case, solution.sites, within) <= min(values) * (1 + 3e-12)
    elif within:
        assert solution.bound >= case.best("coverage", within) * (1 - 3e-12)
    elif solution.bound is not None:
        assert solution.bound <= min(values) * (1 + 3e-12)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("marker", MARKERS)
def test_a_marker_that_can_be_avoided_changes_nothing(marker, method):
    m = marker
    first = [[18, m, 4], [14, m, 4], [9, m, 12]]
    second = [[17, 18, m, 11], [m, 12, m, 7], [m, 17, m, 17], [5, m, m, 10], [m, m, m, 4]]
    for costs, best in ((first, 17), (second, 44)):
        solution = geochps.solve(costs, 2, method=method, prove=True)
        assert (solution.objective, solution.optimal) == (best, True)


@pytest.mark.parametrize("method", METHODS)
def test_a_marker_that_must_be_paid_leaves_the_rest_well_served(method):
    """The first point is cut off from every site, and only one of the next two can be served."""
    case = plane(40, 14, p=3)
    case.weights[:3], case.costs[:3] = 1, 1e15
    case.costs[3:, :2], case.costs[1, 0], case.costs[2, 1] = 1e15, 0, 0
    case = case._replace(p=2)
    best = min(exact_value(case, plan) for plan in itertools.combinations(range(14), 2))
    assert exact_value(case, case.solve(method=method).sites) == best


@pytest.mark.parametrize("method", METHODS)
def test_a_heavy_row_out_of_all_reach_does_not_blur_coverage(method):
    case = plane(60, 16, p=3, seed=4)
    case = case._replace(weights=case.weights / 7)
    case.weights[0], case.costs[0] = 1e15, 5000
    solution = case.solve(objective="coverage", within=200, method=method, prove=True)
    assert solution.objective == pytest.approx(case.best("coverage", 200), rel=1e-12)
    assert solution.optimal


@pytest.mark.parametrize("objective", ["median", "center"])
@pytest.mark.parametrize(
    "marker", [1e18, 10**30, 2**63 - 1, np.finfo(np.float32).max, np.nan_to_num(np.inf)]
)
def test_a_marker_out_of_range_means_no_route(marker, objective):
    costs = np.array([[1, marker, 3], [marker, 2, 4], [9, 5, 1]], np.asarray(marker).dtype)
    given = costs.copy()
    solution = geochps.solve(costs, 1, objective=objective)
    assert (solution.sites, solution.optimal) == ([2], True)
    assert solution.objective == {"median": 8, "center": 4}[objective]
    assert solution.warnings == (f"Took 2 costs of {marker:g} to mean that there is no route.",)
    assert (costs == given).all()


@pytest.mark.parametrize("costs", [[[4e14, 2e15], [3e15, 9e14]], [[1e20, 3e20], [2e20, 0]]])
def test_costs_in_too_small_a_unit_are_no_markers(costs):
    with pytest.raises(geochps.InputError, match=r"at most 1e15.*use a larger unit"):
        geochps.solve(costs, 1)


def test_weights_out_of_range_are_refused():
    with pytest.raises(geochps.InputError, match="a weight may be at most 1e15"):
        geochps.solve([[1, 2], [3, 2]], 1, weights=[1, 1e300])
    with pytest.raises(geochps.InputError, match="Every weight is below 1e-15"):
        geochps.solve([[1, 2], [3, 2]], 1, weights=[1e-310, 1e-320])


@pytest.mark.parametrize(
    ("cost", "within"), [(np.float32(0.1), 0.1), (0.7, np.float32(0.7)), (np.float16(0.3), 0.3)]
)
def test_a_cost_that_prints_as_the_reach_is_within_it(cost, within):
    costs = np.array([[cost], [1.01 * cost]], type(cost))
    assert geochps.solve(costs, 1, objective="coverage", within=within).objective == 1
