"""The paper's two exact methods. Each turns the conditional problem into an unconditional one."""

import numpy as np

from geochps.arrays import Floats
from geochps.errors import InputError
from geochps.solver.bound.branching import branch_and_bound
from geochps.solver.center.radius_search import exact_center
from geochps.solver.exact.highs import exact_median
from geochps.solver.harmony.hybrid import Hybrid
from geochps.solver.harmony.improviser import Improviser
from geochps.solver.model.budget import Budget
from geochps.solver.model.capped_problem import Capped
from geochps.solver.model.cost_lists import Lists, build_lists, with_finite_caps
from geochps.solver.model.cost_sources import MatrixCosts, cost_matrix
from geochps.solver.model.incumbent import PRECISION, Incumbent, all_whole, final_bound, proof_level

MOST_PAIRS = 1_000_000
_FINEST_PART = 1e-9  # of the objective; HiGHS's tolerances may overlook one that is smaller


def drezner(costs: Floats, existing_cost: Floats) -> Floats:
    """Section 4, equation 2: no cost is above that of the nearest existing site."""
    return np.minimum(costs, existing_cost[:, None])


def berman_simchi_levi(costs: Floats, existing_cost: Floats) -> Floats:
    """Section 3: a last site a0 stands for all existing ones, and a last point v0 forces it open.

    The paper's large number M is here no route at all.
    """
    widened = np.full((costs.shape[0] + 1, costs.shape[1] + 1), np.inf)
    widened[:-1, :-1], widened[:-1, -1], widened[-1, -1] = costs, existing_cost, 0.0
    return widened


def check_size(problem: Capped, method: str) -> None:
    points, sites = int(np.count_nonzero(problem.weight)), len(problem.candidates)
    if points * sites > MOST_PAIRS:
        raise InputError(
            f"`method={method}` takes at most {MOST_PAIRS:,} pairs of demand point and candidate; "
            f"{points:,} x {sites:,} is {points * sites:,}. Give fewer candidates, or use the "
            "default method with `prove`."
        )


def solve_reformulated(
    problem: Capped, p: int, method: str, center: bool, budget: Budget
) -> Incumbent:
    counted = np.flatnonzero(problem.weight > 0)
    weight, cap = np.ones(len(counted)) if center else problem.weight[counted], problem.cap[counted]
    source = problem.costs.of_demand(counted)
    costs = cost_matrix(source, problem.candidates, np.full(len(counted), np.inf)).T
    if method == "drezner":
        costs, unused = drezner(costs, cap), np.full(len(cap), np.inf)
    else:
        costs, weight = berman_simchi_levi(costs, cap), np.append(weight, weight.max())
        # Since a0 is open, no cost above its own is ever paid, and HiGHS need not see those.
        unused = np.append(cap + np.maximum(1, np.ceil(1e-6 * cap)), np.inf)
    added = costs.shape[1] - len(problem.candidates)
    sites = np.arange(costs.shape[1])
    if center:
        incumbent = exact_center(costs, p + added, sites[len(problem.candidates) :], budget)
    else:
        lists = with_finite_caps(build_lists(MatrixCosts(costs), sites, unused, weight))
        incumbent = _median(lists, p + added, budget)
    return incumbent._replace(sites=incumbent.sites[incumbent.sites < len(problem.candidates)][:p])


def _median(lists: Lists, p: int, budget: Budget) -> Incumbent:
    """HiGHS's answer, worked out again. Where that casts doubt on it, branching decides."""
    whole = all_whole(lists.weight, lists.cap, lists.cost)
    # A good plan says which costs can matter, and is the answer if time runs out.
    value, sites, _ = Improviser(lists, p, budget).improvise(np.empty(0, np.int32))
    size, bound = np.inf, 0.0
    while 0 < value < size / 100 and not budget.spent():
        size, lists = value, lists.clipped(value)
        chosen, bound = exact_median(lists, p, size, budget.share(0.85))
        if len(chosen) == p and lists.value(chosen) <= value:
            value, sites = lists.value(chosen), chosen
    parts = lists.weight * lists.trips(sites)
    too_fine = ((parts > 0) & (parts < _FINEST_PART * size)).any()
    if too_fine or bound > value * (1 + PRECISION):
        bound = 0.0
    if bound >= proof_level(value, whole) or budget.spent():
        return Incumbent(sites, final_bound(bound, value, whole))
    search = Hybrid(lists, p, np.random.default_rng(0), sites, budget)
    search.run()
    return branch_and_bound(search, proving=True)
