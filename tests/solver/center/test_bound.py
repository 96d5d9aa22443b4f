"""The center's bound alone, from a poor plan and with no search, against trying every choice."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geochps.solver import Budget
from geochps.solver.center.critical_points import CriticalPoints
from geochps.solver.center.plan_listing import PlanListing
from geochps.solver.center.radius_search import RadiusSearch
from tests.solver.cases import Case, cases, plane, unstructured


def check_without_search(case):
    problem, best = case.problem().capped(), case.best("center")
    search = RadiusSearch(problem, case.p, np.arange(case.p), np.random.default_rng(0), 10**6)
    while not search.settled:
        search.relax(0.001, 100, Budget())
        assert search.incumbent.bound <= best
        search.branch(1, Budget())
        assert search.incumbent.bound <= best
    assert search.incumbent.bound == problem.worst(search.incumbent.sites) == best


@settings(max_examples=40)
@given(cases() | cases(no_route_share=0.4), st.sampled_from([np.inf, 1e9, 1e15]))
def test_the_bound_rises_to_the_optimum_and_never_past_it(case, no_route):
    check_without_search(case._replace(costs=np.minimum(case.costs, no_route)))


@pytest.mark.parametrize("case", [unstructured(50, 20, p=4), plane(120, 22, p=4, q=2)])
def test_it_does_so_where_it_has_to_branch(case):
    check_without_search(case)


def check_listing(case, stride):
    """From no limit at all, so that it has to go on where it was as the limit falls."""
    problem, best = case.problem().capped(), case.best("center")
    listing = PlanListing(problem, case.p, problem.worst(np.arange(0)), Budget())
    while not listing.is_finished:
        before = listing.limit
        if (sites := listing.search(np.inf, listing.work + stride, Budget())) is not None:
            assert len(sites) <= case.p
            assert problem.worst(sites) == listing.limit < before
    assert listing.limit == best


@settings(max_examples=60)
@given(cases() | cases(no_route_share=0.4), st.sampled_from([1, 10**9]))
def test_listing_alone_ends_at_the_optimum(case, stride):
    check_listing(case, stride)


@pytest.mark.parametrize(
    "case", [unstructured(130, 70, p=2), unstructured(70, 16, p=4), plane(128, 66, p=2, q=2)]
)
def test_it_does_so_where_sets_take_several_words(case):
    check_listing(case, 500)


def test_it_does_so_where_each_site_covers_just_its_share():
    costs = np.c_[np.full(6, 5.0), np.where(np.eye(3).repeat(2, axis=0), 1.0, 9.0)]
    check_listing(Case(costs, np.ones(6), [], 3), 1)


@pytest.mark.parametrize("q", [0, 1])
def test_critical_points_that_drop_costs_for_room_never_overstate_a_trip(q):
    case = plane(120, 22, p=4, q=q)
    problem, sizes = case.problem().capped(), []
    critical = CriticalPoints(problem, 4, room=150)
    for reach in (2000.0, 400.0, 250.0, 100.0):
        critical.add_missed(problem.serving(np.arange(1)).cost, 0.0, reach, Budget())
        sizes.append(np.diff(critical.costs.start)[0])
        for site, column in enumerate(case.candidates):
            assert critical.costs.worst(np.array([site])) <= case.value([column], "center")
        assert np.isfinite(critical.costs.cap).all()
    assert sizes[-1] < sizes[0]
