"""Problems that aggregation hides the plans of, under a memory that holds little of their table."""

import re

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from geochps.solver import Budget, Search
from geochps.solver.capacity import feasibility
from geochps.solver.model.no_plan import NoPlanError
from geochps.text.amounts import parse_memory
from tests.solver.capacity.cases import Oracle, problem_of, solved

KINDS = "heavy", "packed", "unreachable", "max_trip", "mixed"


def planted_case(kind, seed, rows=160, columns=90, most_sites=6):
    """A case that is built around one plan, which few others can stand in for."""
    random = np.random.default_rng([KINDS.index(kind), seed])
    costs = 100 * cdist(random.random((rows, 2)), random.random((columns, 2)))
    count, q = int(random.integers(3, most_sites + 1)), int(random.choice([0, 0, 2]))
    sites = np.append(np.arange(q // 2), q + random.permutation(columns - q)[: count - q // 2])
    server, loads = sites[costs[:, sites].argmin(axis=1)], random.integers(1, 4, rows) * 1.0
    case = {"costs": costs, "weights": random.integers(1, 5, rows) * 1.0, "loads": loads}
    case |= {"existing": np.arange(q), "close": q // 2, "p": count - q // 2}
    case["split"] = kind in ("unreachable", "max_trip") and random.random() < 0.7
    if kind in ("heavy", "packed", "mixed"):
        heavy = random.permutation(rows)[
            : random.integers(1, (3 if kind == "packed" else 1) * count)
        ]
        loads[heavy] = np.round(random.uniform(0.5, 2.5, len(heavy)) * 2 * rows / count)
        server[heavy] = random.choice(sites, len(heavy))
    used = np.bincount(server, loads, columns)
    capacities = np.ceil(random.uniform(0.5, 1.1, columns) * loads.sum() / count)
    capacities[sites] = np.ceil(used[sites] * random.choice([1.02, 1.1, 1.3]))
    is_planted = server[:, None] == np.arange(columns)
    if kind in ("unreachable", "mixed"):
        is_remote = random.random((rows, 1)) < random.choice([0.03, 0.1, 1])
        reached = np.where(is_remote, 0.5 if is_remote.all() else 0.04, 0.9)
        costs[(random.random(costs.shape) > reached) & ~is_planted] = np.inf
    if kind == "max_trip":
        case["max_trip"] = costs[is_planted].max()
    if random.random() < 0.3:
        case["site_costs"] = random.uniform(200, 900, columns)
    return case | {"capacities": capacities}


@pytest.mark.parametrize(
    ("kind", "seed"), [("heavy", 3), ("packed", 33), ("unreachable", 3), ("mixed", 0)]
)
def test_little_memory_finds_a_plan_near_the_best_and_a_true_bound(kind, seed):
    case = planted_case(kind, seed)
    best, solution = solved(case, prove=True), solved(case, memory_bytes=60_000)
    assert best.optimal
    assert Oracle(case).value_of(solution) == pytest.approx(solution.objective)
    assert solution.bound <= best.objective * (1 + 1e-12)
    assert solution.objective == pytest.approx(best.objective, rel=0.05)


def test_one_heavy_point_gets_the_one_site_that_holds_it():
    costs, line = 1.0 * np.abs(np.arange(30) - np.arange(30)[:, None]), np.arange(30)
    case = {"costs": costs, "weights": np.ones(30), "existing": [], "p": 2}
    case |= {"loads": np.where(line == 15, 40.0, 1.0), "capacities": np.where(line, 38.0, 60.0)}
    solution, oracle = solved(case, memory_bytes=12_000), Oracle(case)
    assert 0 in solution.sites
    assert oracle.value_of(solution) <= 1.02 * oracle.by_integer_program()


def test_the_memory_that_a_refusal_asks_for_settles_it():
    """Three heavy points fit in two sites only if one is split."""
    costs = cdist(*np.random.default_rng(0).random((2, 8, 2)))
    case = {"costs": costs, "weights": np.ones(8), "existing": [], "p": 2}
    case |= {"loads": np.where(np.arange(8) < 3, 60.0, 0.1), "capacities": np.full(8, 100.0)}
    with pytest.raises(NoPlanError, match="one may exist") as refusal:
        solved(case, prove=True, memory_bytes=2_000)
    assert "prove" not in str(refusal.value)
    memory = parse_memory(re.search(r"\d+MB", str(refusal.value))[0])
    with pytest.raises(NoPlanError, match="that is proved"):
        solved(case, prove=True, memory_bytes=memory)


@pytest.mark.parametrize(
    ("search", "seconds", "named"),
    [
        (Search(), None, ["prove"]),
        (Search(), 1e-9, ["more time"]),
        (Search(prove=True), 1e-9, ["more time"]),
        (Search(memory_bytes=60_000), None, ["prove", "memory"]),
        (Search(prove=True, memory_bytes=60_000), 1e-9, ["more time", "memory"]),
    ],
)
def test_the_advice_names_just_what_was_short(search, seconds, named):
    problem = problem_of(planted_case("heavy", 0))[0]
    model = feasibility.formulate(problem, search.goal)[0]
    message = str(feasibility.no_plan(model, problem.terms, False, search, Budget(seconds)))
    assert [word for word in ("prove", "more time", "memory") if word in message] == named
