"""A refusal over the longest trip says who is too far, and only what is true of the remedies."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geochps
from geochps.solver import NoPlanError
from geochps.solver.capacity.capacitated_search import CapacitatedSearch
from tests.solver.capacity.cases import Oracle, random_case, solved, with_trade_terms
from tests.solver.cases import plane


@settings(max_examples=100)
@given(st.integers(0, 10**6), st.integers(2, 12))
def test_each_remedy_has_a_plan(seed, max_trip):
    case = with_trade_terms(random_case(seed, 8, 8), seed) | {"max_trip": max_trip}
    if "within" in case or np.isfinite(Oracle(case).by_integer_program()):
        return
    with pytest.raises(NoPlanError) as refusal:
        solved(case)
    for name, known in {"max_trip": refusal.value.least_trip, "p": refusal.value.least_p}.items():
        assert known is None or np.isfinite(Oracle(case | {name: known}).by_integer_program())


def test_the_remedies_are_the_least_that_do():
    case = plane(40, 14, p=2, q=1)
    limit = case._replace(p=5).best("center")
    with pytest.raises(
        NoPlanError, match=r"too far from rows? .* There is a plan with p="
    ) as refusal:
        case.solve(max_trip=limit)
    error = pickle.loads(pickle.dumps(refusal.value)).naming("Ann")
    assert error.least_trip == case.best("center")
    assert error.least_p == min(p for p in range(6) if case._replace(p=p).best("center") <= limit)
    assert error.points
    assert (case.costs[error.points, 0] > limit).all()


def test_a_point_beyond_every_candidate_has_a_limit_but_no_number_of_sites():
    with pytest.raises(NoPlanError) as refusal:
        geochps.solve([[1, 9], [9, 1], [6, 7]], 1, max_trip=5)
    assert (refusal.value.points, refusal.value.least_trip, refusal.value.least_p) == ([2], 9, None)


def test_the_center_s_plan_is_the_answer_where_the_search_finds_none(monkeypatch):
    case = plane(40, 14, p=3, q=1)

    def today(self, *_):
        return self._served_by(np.arange(1))._replace(bound=0.0)

    monkeypatch.setattr(CapacitatedSearch, "_best", today)
    solution = case.solve(max_trip=case.best("center"))
    assert case.value(solution.sites, "center") == case.best("center")
    assert not solution.optimal
