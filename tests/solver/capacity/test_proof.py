"""Each part of the proof alone, where no search can hide a fault in it."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from geochps.solver import Budget, Search
from geochps.solver.capacity.aggregated_search import AggregatedSearch
from geochps.solver.capacity.bound.tree import Tree
from geochps.solver.capacity.bound.tree_node import TreeNode
from geochps.solver.capacity.cost_table import KEPT, NEW, Limits, nearness, table_of
from geochps.solver.capacity.direct import SearchSettings
from geochps.solver.capacity.formulation import Formulation, Points, site_terms
from geochps.solver.capacity.full_pricing import price_all_sites
from geochps.solver.capacity.polish.transport import dual_value, transport
from geochps.solver.capacity.table_search import TableSearch
from geochps.solver.model.cost_sources import MatrixCosts
from tests.solver.capacity.tables import (
    allowed_sets,
    best_split,
    best_whole,
    random_table,
    valued_at,
)

seeds = st.integers(0, 10**6)


@given(seeds, st.booleans())
def test_transport_against_a_linear_program(seed, is_warm):
    table, sites = random_table(seed, points=25, sites=7), np.arange(7)
    table = table._replace(capacity=np.ceil(table.capacity * 0.28))
    guess = np.random.default_rng(seed).random(7) * 5 * is_warm
    plan, best = transport(table, sites, Budget(), guess)[0], best_split(table, sites)
    assert bool(plan.excess) == np.isinf(best)
    if not plan.excess:
        assert plan.value == pytest.approx(best) == dual_value(table, plan)


@given(seeds)
def test_the_knapsack_against_every_subset(seed):
    random = np.random.default_rng(seed)
    profit, load = random.integers(-3, 12, 11) * 1.0, random.integers(0, 9, 11) * 1.0
    room, kept = np.array([float(random.integers(0, 30))]), np.zeros(1, np.int8)
    table = table_of(20 - profit[None], load, room, np.zeros(1), kept, Limits(0, 0, 0, 0), 1e4)
    subsets = np.array(list(itertools.product([0, 1], repeat=11)))
    whole = (subsets @ profit)[subsets @ load <= room].max()
    split = -linprog(-profit, A_ub=[load], b_ub=room, bounds=(0, 1)).fun
    for is_whole, best in ((True, whole), (False, split)):
        bound = valued_at(table, is_whole, np.full(11, 20.0)).bound
        assert 20 * 11 - bound == pytest.approx(best, abs=1e-8)


@settings(max_examples=40)
@given(seeds)
def test_any_multipliers_bound_each_choice_of_a_site(seed):
    table = random_table(seed)
    values = {tuple(sites): best_whole(table, sites) for sites in allowed_sets(table)}
    node = TreeNode(table, True, np.zeros(6))
    node.ascend(100.0, np.inf, 40)  # good multipliers leave a fault no slack to hide in
    valuation = valued_at(table, True, node.best_multiplier)
    for sites, value in values.items():
        for site in np.flatnonzero(table.kind != KEPT):
            rise = (valuation.to_open if site in sites else valuation.to_close)[site]
            assert valuation.bound + rise <= value + 1e-9


@settings(max_examples=50)
@given(seeds, st.booleans())
def test_branching_alone_finds_the_optimum_just_below_a_cutoff(seed, whole):
    table = random_table(seed)
    best = min((best_whole if whole else best_split)(table, sites) for sites in allowed_sets(table))
    tree, found = Tree(TreeNode(table, whole, np.zeros(6)), Budget()), np.inf
    cutoff = min(best + 0.01, 5e3)
    while not tree.is_exhausted:
        for task in tree.tasks(2, 1e4, cutoff, 10**7, np.random.default_rng(0)):
            usable = [plan for plan in task() if not plan.excess and (plan.is_whole or not whole)]
            found = min([found, *(plan.value for plan in usable)])
        assert tree.bound <= best + 1e-9 or found <= best + 1e-9
        tree.prune(cutoff)
    assert found == pytest.approx(best)


@settings(max_examples=30)
@given(seeds, st.booleans())
def test_pricing_without_a_table_gives_the_table_s_bound(seed, is_exact):
    random, table = np.random.default_rng(seed), random_table(seed, points=30, sites=260)
    points = Points(random.integers(0, 4, 30) * 1.0, table.load, np.full(30, np.inf))
    sites = site_terms(
        np.arange(260), table.capacity / 3, table.site_cost, *random.random((2, 260)), table.kind
    )
    model = Formulation(MatrixCosts(table.cost.T.copy()), points, sites, table.limits, 15.0, False)
    multiplier, full = 30 * random.random(30), model.table(model.trips(Budget()), Budget())
    exact = valued_at(full, False, multiplier, price := np.zeros(260))
    stale = price * random.uniform(0.9, 1.1, 260)
    valuation = price_all_sites(model, multiplier, np.arange(260), stale, is_exact, Budget())
    assert valuation.bound == pytest.approx(exact.bound)
    assert (valuation.to_open <= exact.to_open + 1e-7).all()


def test_transport_does_not_move_a_large_load_sliver_by_sliver():
    cost, load = np.array([[1, 2, 5], [8, 1, 5], [8, 8, 7.0]]), np.array([388801.3, 2401.6, 5654.8])
    capacity, kept = np.array([0, 1, 793715.3999999999]), np.zeros(3, np.int8)
    table = table_of(cost, load, capacity, np.zeros(3), kept, Limits(0, 0, 0, 0), 1e4)
    plan, work = transport(table, np.arange(3), Budget(30))
    assert plan.value == pytest.approx(best_split(table, np.arange(3)))
    assert work < 200_000


@pytest.mark.parametrize("seed", range(0, 24, 2))
def test_whole_trips_do_not_round_a_bound_past_fractional_rents(seed):
    table, random = random_table(seed), np.random.default_rng(seed)
    table = table._replace(site_cost=random.random(5), capacity=np.full(5, np.inf))
    values = {tuple(sites): best_whole(table, sites) for sites in allowed_sets(table) if len(sites)}
    for start in values:
        near = nearness(table.cost, 2)
        search = TableSearch(table, near, False, random, [np.array(start)], Budget())
        search.root.ascend(search.value, np.inf, 100)
        assert search.bound <= min(values.values()) + 1e-9


@pytest.mark.parametrize("count", [40, 90])
def test_a_knapsack_with_many_points_in_doubt_is_never_undervalued(count):
    random, kept = np.random.default_rng(count), np.zeros(1, np.int8)
    load, room = random.integers(20, 60, count), 500
    profit, best = load + 0.01 * random.random(count), np.zeros(room + 1)
    for size, gain in zip(load, profit, strict=True):
        best[size:] = np.maximum(best[size:], best[:-size] + gain)
    capacity, limits = np.array([float(room)]), Limits(0, 0, 0, 0)
    table = table_of(99 - profit[None], 1.0 * load, capacity, np.zeros(1), kept, limits, 1e5)
    valued = 99 * count - valued_at(table, True, np.full(count, 99.0)).bound
    assert best[-1] - 1e-8 <= valued < best[-1] + 1


@settings(max_examples=30)
@given(seeds, st.booleans())
def test_a_tree_whose_plans_nobody_takes_keeps_their_values_as_its_bound(seed, whole):
    table = random_table(seed, points=4, sites=4)
    best = min((best_whole if whole else best_split)(table, sites) for sites in allowed_sets(table))
    tree, cutoff = Tree(TreeNode(table, whole, np.zeros(4)), Budget()), min(best + 2, 5e3)
    while not tree.is_exhausted:
        for task in tree.tasks(2, 1e4, cutoff, 10**7, np.random.default_rng(0)):
            task()
        tree.prune(cutoff)
        assert tree.bound <= best + 1e-9


def test_aggregated_demand_that_is_dearer_than_the_real_one_gives_no_false_bound(monkeypatch):
    aggregated, cost = Formulation.aggregated, np.random.default_rng(0).random((60, 300))

    def dearer(*arguments):
        model = aggregated(*arguments)
        return replace(model, points=model.points._replace(weight=9 * model.points.weight))

    monkeypatch.setattr(Formulation, "aggregated", dearer)
    kind = np.full(60, NEW, np.int8)
    points = Points(np.ones(300), np.ones(300), np.full(300, np.inf))
    sites = site_terms(np.arange(60), np.full(60, np.inf), *np.zeros((3, 60)), kind)
    model = Formulation(MatrixCosts(cost.T), points, sites, Limits(1, 0, 1, 1), np.inf, False)
    search = AggregatedSearch(model, np.arange(0), SearchSettings(Search(memory_bytes=40_000)))
    assert 0 < search.solve(Budget()).bound <= cost.sum(axis=1).min() + 1e-9
