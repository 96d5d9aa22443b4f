"""A term that binds nothing changes nothing, and what is said of a plan keeps to its limits."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geochps.solver import Budget, Search, Terms, site_worth, slack_terms, solve
from geochps.solver.capacity.capacitated_search import CapacitatedSearch
from geochps.solver.model.cost_sources import MatrixCosts
from tests.solver.cases import plane


def fitted(problem, plan, slack=1.0):
    """Terms that this plan only just keeps."""
    point, site, _, cost = plan.allocation
    most = np.bincount(site, problem.weights[point]).max()
    return Terms(np.full(len(problem.facilities), slack * most), max_trip=slack * cost.max())


@pytest.mark.parametrize("q", [0, 2])
@pytest.mark.parametrize(
    "name", ["far", "roomy", "free", "customers", "minutes", "fitted", "sampled"]
)
def test_the_plan_and_its_order_are_the_plain_ones(name, q, monkeypatch):
    case = plane(200, 60, p=4, q=q)
    plain = case.problem()
    plan = solve(plain, 4, Search(), Budget())
    terms = {
        "far": Terms(max_trip=1e6),
        "roomy": Terms(capacity=np.full(60, 1e9)),
        "free": Terms(supply_cost=np.zeros(60)),
        "customers": Terms(customer=np.arange(200)),
        "minutes": Terms(max_trip=25, limit_costs=MatrixCosts(case.costs / 100)),
    }.get(name, fitted(plain, plan))
    if name == "sampled":
        monkeypatch.setattr(slack_terms, "_QUICK_PAIRS", 0)
    monkeypatch.delattr(CapacitatedSearch, "solve")
    problem = replace(case.problem(), terms=terms)
    same = solve(problem, 4, Search(), Budget())
    assert (same.sites, same.objective, same.bound) == (plan.sites, plan.objective, plan.bound)
    expected, worth = (site_worth(each, Search(), plan, Budget()) for each in (plain, problem))
    assert worth.facilities.tolist() == expected.facilities.tolist()
    if name not in ("fitted", "sampled"):
        assert [*worth.objectives, *worth.losses] == pytest.approx(
            [*expected.objectives, *expected.losses]
        )
        assert list(map(list, worth.alternatives)) == list(map(list, expected.alternatives))


def test_limits_that_a_sample_s_plan_passes_by_far_are_not_tried(monkeypatch):
    case, sizes, search = plane(200, 60, p=4), [], slack_terms.plain_search
    monkeypatch.setattr(slack_terms, "_QUICK_PAIRS", 0)
    monkeypatch.setattr(slack_terms, "_SAMPLED_SITES", 20)
    monkeypatch.setattr(
        slack_terms,
        "plain_search",
        lambda x, *rest: sizes.append(len(x.candidates)) or search(x, *rest),
    )
    capacities = np.append(1e9, np.full(59, 0.05 * case.weights.sum()))
    assert case._replace(existing=[0]).solve(capacities=capacities, split=True).sites
    assert sizes == [20]


@settings(max_examples=40)
@given(st.integers(0, 9999), st.sampled_from([1.0, 1.1, 1.6]), st.booleans())
def test_steps_and_alternatives_keep_the_limits(seed, slack, has_capacities):
    case = plane(40, 150, p=3, q=seed % 3, seed=seed)
    plain = case.problem()
    terms = fitted(plain, solve(plain, 3, Search(), Budget()), slack)
    problem = replace(plain, terms=terms if has_capacities else replace(terms, capacity=None))
    plan = solve(problem, 3, Search(), Budget())
    worth, unlimited = (site_worth(each, Search(), plan, Budget()) for each in (problem, plain))

    def value(sites):
        costs = case.costs[:, [*case.existing, *sites]]
        used = np.bincount(costs.argmin(axis=1), case.weights).max() * has_capacities
        is_kept = costs.min(axis=1).max() <= terms.max_trip and used <= terms.capacity[0]
        return case.value(sites) if is_kept else np.nan

    order = worth.facilities.tolist()
    for k in range(len(order)):
        others = order[:k] + order[k + 1 :]
        assert worth.objectives[k] == pytest.approx(value(order[: k + 1]), nan_ok=True)
        kept = [site for site in unlimited.alternatives[k] if value([*others, site]) > 0]
        assert worth.alternatives[k].tolist() == kept
        if not has_capacities:
            loss = np.nan_to_num(value(others), nan=np.inf) - plan.objective
            assert worth.losses[k] == pytest.approx(loss)


@pytest.mark.parametrize("passes", [1, 2])
def test_a_proof_that_runs_out_of_time_keeps_what_the_quick_search_found(passes, monkeypatch):
    case, search, found = plane(200, 60, p=4), slack_terms.plain_search, []
    terms = fitted(case.problem(), solve(case.problem(), 4, Search(), Budget()), slack=1.5)

    def unproved(problem, p, each, budget, start):
        result = search(problem, p, each, budget, start)
        if not found:
            result = result._replace(bound=0.99 * result.bound)
            monkeypatch.setattr(Budget, "spent", lambda _: len(found) >= passes)
        else:  # as a search ends that had no time for a bound
            assert len(start) == 4
            result = result._replace(bound=0.0)
        found.append(result)
        return result

    monkeypatch.setattr(slack_terms, "plain_search", unproved)
    plan = solve(replace(case.problem(), terms=terms), 4, Search(prove=True), Budget())
    assert len(found) == passes
    assert (plan.objective, plan.bound) == pytest.approx((found[0].objective, found[0].bound))
