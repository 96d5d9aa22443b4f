"""The parts of the bound for sizes, plots and a promise, each with the search off."""

import itertools
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geochps.solver import Budget
from geochps.solver.capacity.bound import counts, fixing, splitting
from geochps.solver.capacity.bound.tree import Tree
from geochps.solver.capacity.bound.tree_node import TreeNode
from geochps.solver.capacity.bound.worth import all_multipliers, subproblem
from geochps.solver.capacity.cost_table import NEW, Flows, Limits, nearness, table_of
from geochps.solver.capacity.formulation import Formulation, Points, ServiceTerms, site_terms
from geochps.solver.capacity.full_pricing import price_all_sites
from geochps.solver.capacity.polish.transport import dual_value, transport
from geochps.solver.combined_costs import Misses
from geochps.solver.model.cost_sources import MatrixCosts
from tests.solver.capacity.tables import (
    allowed_sets,
    best_split,
    best_whole,
    table_of_offers,
    valued_at,
)

seeds = st.integers(0, 10**6)


@given(seeds, st.booleans())
def test_transport_under_a_promise_against_a_linear_program(seed, has_guess):
    table, sites = table_of_offers(5 * seed, points=20), np.array([1, 3, 4, 7])
    table = table._replace(promise=table.promise._replace(allowance=4.0 + seed % 12))
    plan, best = (
        transport(table, sites, Budget(), toll=1.5 * has_guess)[0],
        best_split(table, sites),
    )
    assert bool(plan.excess) == np.isinf(best)
    if not plan.excess:
        assert plan.value == pytest.approx(best) == dual_value(table, plan)


@settings(max_examples=40)
@given(seeds, st.booleans())
def test_the_multipliers_of_plots_and_the_toll_bound_each_choice_of_a_site(seed, is_lazy):
    table = table_of_offers(seed)
    values = {tuple(sites): best_whole(table, sites) for sites in allowed_sets(table)}
    node = TreeNode(table, True, np.zeros(5))
    for _ in range(3):
        node.ascend(min(*values.values(), 200.0) + 5, np.inf, 40)
    sub = subproblem(table, True)
    multiplier = all_multipliers(sub, node.best_multiplier, node.toll, node.plot_multiplier)
    with mock.patch.object(fixing, "_MOST_PACKED_ENTRIES", 0):
        valuation = fixing.value_sites(sub, multiplier, np.full(8, 0.7), core=is_lazy)
    for (sites, value), site in itertools.product(values.items(), range(8)):
        rise = (valuation.to_open if site in sites else valuation.to_close)[site]
        assert valuation.bound + rise <= value + 1e-9


@settings(max_examples=50)
@given(seeds, st.booleans(), st.booleans())
def test_branching_alone_finds_the_optimum_just_below_a_cutoff(seed, whole, is_crowded):
    """Where sites are crowded it branches on counts and areas."""
    table = table_of_offers(seed)
    best = min((best_whole if whole else best_split)(table, sites) for sites in allowed_sets(table))
    root = TreeNode(table, whole, np.zeros(5), near=nearness(table.cost, 2, table.row))
    tree, found, cutoff = Tree(root, Budget()), np.inf, min(best + 0.01, 5e3)
    crowding = property(lambda node: is_crowded and len(node.sub.free) > 1)
    with (
        mock.patch.object(TreeNode, "is_crowded", crowding),
        mock.patch.object(Tree, "_suggested", return_value=[]),
    ):
        while not tree.is_exhausted:
            for task in tree.tasks(2, min(best + 5, 1e4), cutoff, 10**7, np.random.default_rng(0)):
                usable = [
                    plan for plan in task() if not plan.excess and (plan.is_whole or not whole)
                ]
                found = min([found, *(plan.value for plan in usable)])
            tree.prune(cutoff)
    assert found == pytest.approx(best)


def allows(limited, kind, sites):
    held = np.bincount(limited.site_class[sites], kind[sites] >= NEW, len(limited.least))
    closable, new = np.count_nonzero(kind[sites] == 1), int(held.sum())
    is_within = ((limited.least <= held) & (held <= limited.most)).all()
    return is_within and limited.loose.allow(closable, new)


@settings(max_examples=60)
@given(seeds)
def test_branches_on_counts_and_areas_lose_no_set_of_sites(seed):
    table, random = table_of_offers(seed), np.random.default_rng(seed)

    def holding(limited):
        sets = (sites for sites in every if allows(limited, table.kind, sites))
        return {tuple(sites) for sites in sets if table.capacity[sites].sum() >= table.load.sum()}

    every, limited = list(allowed_sets(table)), counts.all_counts(table)
    assert all(allows(limited, table.kind, sites) for sites in every)
    for _ in range(4):
        sides = counts.branches(limited, table.kind, random.random(8) ** 2, True, holding)
        left = holding(limited)
        if not sides:
            alike = np.flatnonzero(limited.site_class == limited.site_class[random.integers(2, 8)])
            area = random.permutation(alike[alike > 1])[:2]
            sides, left = counts.with_area(limited, area), {x for x in left if set(x) & set(area)}
        assert left <= set().union(*map(holding, sides))
        limited = sides[random.integers(len(sides))] if sides else limited


def holds_plan(node, sites, server):
    sub, (_, start, length, point, *_) = node.sub, node.sub.columns
    pairs = {(i, j) for j in sites for i in point[start[j] : start[j] + length[j]]}
    return (
        node.bound < np.inf
        and set(sub.opened) <= set(sites) <= {*sub.opened, *sub.free}
        and allows(sub.counts, sub.kind, sites)
        and all(node.settled_at[i] == j or (i, j) in pairs for i, j in enumerate(server))
    )


@settings(max_examples=25)
@given(seeds, st.booleans())
def test_a_split_on_an_area_or_on_a_point_s_reach_loses_no_plan(seed, on_area):
    table, random = table_of_offers(5 * seed, points=3), np.random.default_rng(seed)
    table = table._replace(
        cost=random.random((4, 3)),
        capacity=table.capacity + 30,
        kind=np.full(8, NEW, np.int8),
        limits=Limits(3, 0, 1, 3),
        promise=table.promise._replace(outside=np.eye(4, 3), allowance=9.0),
    )
    node = TreeNode(table, True, np.zeros(3), 1.0, nearness(table.cost, 2, table.row))
    node.volume.share[2:] = 0.5 * on_area
    node.flows = Flows(np.array([1, 1]), np.array([2, 4]), np.array([0.5, 0.5]))
    with (
        mock.patch.object(TreeNode, "is_crowded", on_area),
        mock.patch.object(splitting, "count_branches", return_value=[]),
    ):
        children = splitting.children_of(node)
    assert len(children) == 2 + on_area
    for sites in allowed_sets(table):
        for server in itertools.product(sites, repeat=3):
            assert any(holds_plan(child, sites, server) for child in children)


@given(seeds)
def test_the_cover_is_the_cheapest_set_of_sites_that_holds_the_load(seed):
    random = np.random.default_rng(seed)
    capacity, rent = random.integers(1, 30, (2, 10)) * 1.0
    load, kind = np.full(4, 0.1 * capacity.sum()), np.full(10, NEW, np.int8)
    table = table_of(np.zeros((10, 4)), load, capacity, rent, kind, Limits(10, 0, 0, 10), 1e4)
    sets = np.array(list(itertools.product([0, 1], repeat=10)))
    paid = np.where(sets @ capacity >= load.sum() - 1e-9, sets @ rent, np.inf)
    valuation = valued_at(table, False, np.zeros(4))
    assert valuation.bound == pytest.approx(paid.min())
    for site in range(10):
        for rise, is_open in ((valuation.to_open, 1), (valuation.to_close, 0)):
            forced = paid[sets[:, site] == is_open].min()
            assert valuation.bound + rise[site] == pytest.approx(forced)


@given(seeds)
def test_heavy_points_go_whole_among_many_light_ones(seed):
    random, room = np.random.default_rng(seed), 500
    load = np.append(random.integers(120, 300, 6), random.integers(1, 4, 150))
    profit, best = load * np.append(random.uniform(2, 3, 6), random.random(150)), np.zeros(room + 1)
    for size, gain in zip(load, profit, strict=True):
        best[size:] = np.maximum(best[size:], best[:-size] + gain)
    kept, capacity = np.zeros(1, np.int8), np.array([float(room)])
    table = table_of(
        999 - profit[None], 1.0 * load, capacity, np.zeros(1), kept, Limits(0, 0, 0, 0), 1e6
    )
    valued = 999 * len(load) - valued_at(table, True, np.full(len(load), 999.0)).bound
    assert best[-1] - 1e-6 <= valued < best[-1] + 3


@settings(max_examples=30)
@given(seeds, st.booleans(), st.sampled_from([0.0, 2.0]))
def test_pricing_without_a_table_gives_the_table_s_bound(seed, is_exact, toll):
    random, place = np.random.default_rng(seed), np.repeat(np.arange(130), 2)
    costs, (weight, load) = (
        MatrixCosts(20 * random.random((30, 130))),
        random.integers(0, 5, (2, 30)) * 1.0,
    )
    by_size = (np.tile(part, 130) for part in ([8.0, 20.0], [5.0, 9.0], [0.0, 0.0], [0.5, 0.1]))
    sites = site_terms(place, *by_size, np.full(260, NEW, np.int8))._replace(plot=place)
    points, service = (
        Points(weight, load, np.full(30, np.inf)),
        ServiceTerms(Misses(costs, 4.0), weight, 9.0),
    )
    model = Formulation(costs, points, sites, Limits(5, 0, 1, 5), 15.0, False, service=service)
    multiplier, on_plots = 30 * random.random(30), random.random(130)[place]
    sub, price = subproblem(model.table(model.trips(Budget()), Budget()), False), np.zeros(260)
    exact = fixing.value_sites(sub, all_multipliers(sub, multiplier, toll, on_plots), price)
    valuation = price_all_sites(
        model, multiplier, np.arange(260), price, is_exact, Budget(), toll, on_plots
    )
    assert valuation.bound == pytest.approx(exact.bound)
    assert (valuation.to_open <= exact.to_open + 1e-7).all()
