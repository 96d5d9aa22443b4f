"""Each part of the set covering question, against HiGHS by way of scipy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, sparse

from geochps.solver import Budget
from geochps.solver.center import cover_branching
from geochps.solver.center.cover_bound import CoverRelaxation
from geochps.solver.center.cover_branching import CoverTree
from geochps.solver.center.dominance import Rows, distinct_items, reduced
from geochps.solver.center.vertex_weighting import VertexWeighting


def random_cover(seed, rows, columns, density):
    random = np.random.default_rng(seed)
    covers = random.random((rows, columns)) < density
    covers[np.arange(rows), random.integers(columns, size=rows)] = True
    return sparse.csr_array(covers.astype(np.int8))


covers_of_any_kind = st.builds(
    random_cover, st.integers(0, 2**32), st.integers(1, 40), st.integers(1, 30), st.floats(0, 0.4)
)


def fewest(covers, whole=True, forced=()):
    ones = np.ones(covers.shape[1])
    bounds = optimize.Bounds(np.isin(np.arange(len(ones)), forced), 1)
    rows = optimize.LinearConstraint(covers.toarray(), lb=1)
    size = optimize.milp(ones, constraints=rows, integrality=ones * whole, bounds=bounds).fun
    return round(size) if whole else size


def is_cover(covers, columns):
    return covers.toarray()[:, columns].any(axis=1).all()


@given(covers_of_any_kind)
def test_twins_are_told_from_all_other_columns(covers):
    first = np.unique(covers.toarray(), axis=1, return_index=True)[1]
    assert distinct_items(Rows.of(covers), covers.shape[1]).tolist() == sorted(first)


@given(covers_of_any_kind)
def test_dropping_the_dominated_keeps_the_size_of_the_least_cover(covers):
    smaller, rows, columns = reduced(covers, np.arange(covers.shape[1]) == 0)
    dense = smaller.toarray()
    assert np.array_equal(dense, covers.toarray()[np.ix_(rows, columns)])
    assert 0 in columns
    assert (dense[:, None] <= dense).all(axis=2).sum() == len(rows)
    assert fewest(smaller) == fewest(covers)


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_reaches_the_linear_relaxation_and_rules_out_no_useful_column(seed):
    covers = random_cover(seed, 30, 25, 0.08)

    def possible(p):
        return CoverRelaxation.blank(covers).ascend(covers, p, 2000, Budget())

    assert not possible(fewest(covers, whole=False) - 0.01).any()
    least = fewest(covers)
    ruled_out = np.flatnonzero(~possible(least))
    assert len(ruled_out)
    assert all(fewest(covers, forced=[column]) > least for column in ruled_out)


def check_tree(covers):
    least = fewest(covers)
    columns = CoverTree(covers, least).search(10**12, Budget())
    assert len(columns) == least
    assert is_cover(covers, columns)
    tree = CoverTree(covers, least - 1)
    assert tree.search(10**12, Budget()) is None
    assert tree.refuted


@settings(max_examples=40)
@given(covers_of_any_kind)
def test_branching_finds_the_least_cover_and_refutes_a_smaller_one(covers):
    check_tree(covers)


@pytest.mark.parametrize("seed", range(8))
def test_it_does_so_where_the_relaxation_is_far_off(seed):
    covers = random_cover(seed, 80, 35, 0.15)
    assert fewest(covers, whole=False) < fewest(covers) - 0.5
    check_tree(covers)


@pytest.mark.parametrize("seed", range(8))
def test_it_does_so_where_the_likeliest_rows_share_no_column(seed, monkeypatch):
    monkeypatch.setattr(cover_branching, "_MOST_ROWS_PAIRED", 1)
    check_tree(random_cover(seed, 80, 35, 0.15))


def test_a_tree_that_is_cut_short_proves_nothing():
    covers = random_cover(0, 80, 35, 0.15)
    tree = CoverTree(covers, 1)
    assert tree.search(10**12, Budget(1e-9)) is None
    assert not tree.refuted


@given(covers_of_any_kind)
def test_the_weighting_search_alone_finds_the_least_cover(covers):
    weighting = VertexWeighting(covers, np.arange(fewest(covers)), np.random.default_rng(0))
    assert is_cover(covers, weighting.search(10**7, Budget()))
