"""The solver for a plain matrix of costs."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from geochps.arrays import Floats, Ints
from geochps.checks import check_number, check_whole
from geochps.errors import InputError
from geochps.solver.entry import solve
from geochps.solver.harmony.ghs_parameters import GhsParameters
from geochps.solver.model.budget import Budget
from geochps.solver.model.cost_sources import MatrixCosts
from geochps.solver.model.matrix_arguments import (
    checked_amounts,
    checked_columns,
    checked_matrix,
    checked_plots,
    checked_share,
    checked_sizes,
    filled_to,
    kept_among,
    required_among,
)
from geochps.solver.model.no_plan import NoPlanError
from geochps.solver.model.problem import Problem
from geochps.solver.model.search import Search
from geochps.solver.model.solution import Solution
from geochps.solver.model.terms import Terms
from geochps.solver.number_range import reach_in
from geochps.solver.objectives.cost import Cost
from geochps.solver.objectives.coverage import Coverage
from geochps.solver.objectives.median import Median
from geochps.spelling import worded


def solve_matrix(
    costs: ArrayLike,
    p: int | None,
    *,
    weights: ArrayLike | None = None,
    existing: ArrayLike | None = (),
    candidates: ArrayLike | None = None,
    objective: str = "median",
    within: float | None = None,
    method: str = "hybrid",
    seed: int = 0,
    time_limit: float | None = None,
    prove: bool = False,
    ghs: Mapping[str, float] | None = None,
    capacities: ArrayLike | None = None,
    loads: ArrayLike | None = None,
    split: bool = False,
    site_costs: ArrayLike | None = None,
    supply_costs: ArrayLike | None = None,
    max_trip: float | None = None,
    close: int = 0,
    keep: ArrayLike | None = None,
    sizes: Any = None,
    plots: ArrayLike | None = None,
    require: ArrayLike | None = None,
    service: float | None = None,
    max_fill: float | None = None,
) -> Solution:
    """Choose p new sites among the columns of a cost matrix.

    Args:
        costs: One row for each demand point and one column for each site, in any one unit. It
            need not be square or symmetric; inf means that there is no route, and so does a
            marker above 1e15, with a warning.
        p: How many new sites to choose. The existing ones never count towards it. With
            `site_costs` or `sizes` it is an upper limit, or None for no limit.
        weights: One for each row; all 1 by default.
        existing: The columns that are open already, counted from 0. Never a mask.
        candidates: The columns that may be opened; by default all of the others.
        objective: "median" (least weight x cost), "center" (least worst cost) or "coverage"
            (most weight at a cost of at most `within`).
        within: The reach for coverage or for `service`, in the unit of `costs`.
        method: "hybrid", "ghs", "drezner" or "berman-simchi-levi".
        seed: The same seed gives the same answer, unless the time limit cuts in.
        time_limit: Seconds after which the best so far is returned. Ctrl-C does the same.
        prove: Go on until the answer is proved optimal.
        ghs: Parameters of the ghs method by name, such as {"draws": 10}.
        capacities: The most load that each column may take, the existing ones too; inf for any.
        loads: What each row takes of a capacity; by default its weight.
        split: Whether a row may be shared among sites. Otherwise it goes whole to one.
        site_costs: What each column adds to the objective while it is open.
        supply_costs: What each unit of weight pays at each column, on top of its cost.
        max_trip: No row is served at a greater cost than this.
        close: The plan ends with that many sites fewer than the existing ones and p, of which at
            most p are new. With `site_costs`, the most existing sites that may close.
        keep: The existing columns that never close.
        sizes: Each new site takes one. A table with the columns "capacity", "cost" and perhaps
            "handling_cost" (for each unit of load), or rows of those numbers in that order. The
            capacity replaces the column's own, and the costs count as `site_costs` do.
        plots: A number for each column, or -1. Of the candidates with one number, one opens at
            most. If an existing site has it too, that candidate adds its capacity and cost to it.
        require: The candidates that must open. They count towards p.
        service: The share of the weight, such as 0.95, to be served at a cost of at most `within`.
        max_fill: The share of each capacity that may be used, such as 0.9.

    Raises:
        InputError: An argument cannot be used; the message says why.
    """
    choices = None if sizes is None else checked_sizes(sizes)
    has_prices = site_costs is not None or (choices is not None and any(map(np.any, choices[1:])))
    if has_prices and objective == Median.name:
        objective = Cost.name
    is_reach = service is None or objective == Coverage.name
    parameters = GhsParameters.from_mapping(ghs or {})
    search = Search(objective, within if is_reach else None, method, seed, prove, ghs=parameters)
    budget = Budget(time_limit)
    matrix, notes = checked_matrix(costs)
    opened = checked_columns("existing", () if existing is None else existing, matrix.shape[1])
    allowed: Ints = np.arange(matrix.shape[1])
    if candidates is not None:
        allowed = checked_columns("candidates", candidates, matrix.shape[1])
    if search.goal.priced != (site_costs is not None) and (
        site_costs is not None or choices is None
    ):
        raise InputError(
            "site_costs go with `objective=median` or `objective=cost`, which needs them."
        )
    allowed, rows, columns = np.setdiff1d(allowed, opened), *matrix.shape
    facilities = np.concatenate([opened, allowed])

    def by_facility(name: str, values: ArrayLike | None, may_be_inf: bool = False) -> Floats | None:
        return (
            None
            if values is None
            else checked_amounts(name, values, columns, "columns of costs", may_be_inf)[facilities]
        )

    check_whole("`close`", close, 0)
    if max_trip is not None:
        check_number("`max_trip`", max_trip, 0)
    source = MatrixCosts(matrix)
    terms = Terms(
        capacity=by_facility("capacities", capacities, may_be_inf=True),
        load=None if loads is None else checked_amounts("loads", loads, rows, "rows of costs"),
        split=bool(split),
        max_trip=None if max_trip is None else source.widened(float(max_trip)),
        supply_cost=by_facility("supply_costs", supply_costs),
        site_cost=by_facility("site_costs", site_costs),
        close=int(close),
        keep=None if keep is None else kept_among(checked_columns("keep", keep, columns), opened),
        sizes=choices,
        plot=None if plots is None else checked_plots(plots, columns)[facilities],
        require=None if require is None else required_among(require, columns, opened, allowed),
    )
    if service is not None:
        if within is None:
            raise InputError("`service` needs `within`, the cost that counts as in reach.")
        check_number("`within`", within, 0)
        terms = replace(
            terms, service=checked_share("service", service), within=reach_in(source, within)
        )
    if max_fill is not None:
        terms = filled_to(terms, checked_share("max_fill", max_fill))
    weight = (
        np.ones(rows)
        if weights is None
        else checked_amounts("weights", weights, rows, "rows of costs")
    )
    with budget.catching_interrupt():
        try:
            solution = solve(Problem(source, weight, opened, allowed, terms), p, search, budget)
        except NoPlanError as error:
            raise error.advising(repr) from None
    lines = solution.allocation
    assert lines is not None
    shares = sparse.csr_array(
        (lines.share, (lines.point, facilities[lines.facility])), matrix.shape
    )
    warnings = (*(note.capitalize() for note in notes), *map(worded, solution.warnings))
    return solution._for_user(warnings, shares)
