"""Solve a formulation whose table fits in memory."""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Ints
from geochps.errors import InputError
from geochps.solver.capacity.cost_table import KEPT, CostTable, TablePlan, cutoff_for, nearness
from geochps.solver.capacity.formulation import Formulation
from geochps.solver.capacity.polish.rounding import rounded
from geochps.solver.capacity.polish.transport import dual_value, transport
from geochps.solver.capacity.table_search import TableSearch
from geochps.solver.model.budget import Budget
from geochps.solver.model.search import Search

BYTES_PER_CELL, _MOST_QUICK_CELLS = 40, 30_000_000
_PATIENCE, _PATIENCE_PER_SECOND = 1.5e9, 3e8


class Outcome(NamedTuple):
    plan: TablePlan  # its sites are those of the formulation; its prices mean nothing
    bound: float  # the plan's value if that is proved optimal; inf if it is proved that none fits
    warning: str = ""


class SearchSettings:
    def __init__(self, search: Search, proving: bool = False) -> None:
        """With a fresh stream, so that the same sites get the same allocation whoever asks."""
        self.random, self.proving = np.random.default_rng(search.seed), proving
        self.memory_bytes = search.memory_bytes
        room = search.memory_bytes // BYTES_PER_CELL
        self.cells = room if proving else min(room, _MOST_QUICK_CELLS)  # of the largest table

    def check_room(self, sites: int, points: int) -> None:
        if (needed := BYTES_PER_CELL * sites * points) > self.memory_bytes:
            raise InputError(
                f"Allocating {points:,} demand points to {sites:,} sites needs about "
                f"{needed / 1e6:,.0f} MB, and `memory` allows {self.memory_bytes / 1e6:,.4g} MB. "
                "Raise `memory`, or use fewer points."
            )


def patience(model: Formulation, budget: Budget) -> float:
    """More sites take longer to settle, and a longer time limit asks for more."""
    usual = _PATIENCE * max(1.0, model.open_count / 12) ** 0.5
    asked = _PATIENCE_PER_SECOND * budget.stated_seconds
    return float(np.clip(asked, usual, 4 * usual)) if asked < np.inf else usual


def renumbered(plan: TablePlan, sites: Ints) -> TablePlan:
    return plan._replace(
        sites=np.sort(sites[plan.sites]), flows=plan.flows._replace(site=sites[plan.flows.site])
    )


def outcome_of(search: TableSearch, sites: Ints) -> Outcome:
    is_impossible = search.best.excess and search.bound == search.value
    return Outcome(renumbered(search.best, sites), np.inf if is_impossible else search.bound)


def full_table(model: Formulation, settings: SearchSettings) -> CostTable:
    settings.check_room(*model.shape)
    return model.table(model.trips(Budget()), Budget())


def allocate(model: Formulation, settings: SearchSettings, budget: Budget) -> Outcome:
    """The best allocation found to a model's sites, which are all open."""
    table, every = full_table(model, settings), np.arange(model.shape[0])
    plan = transport(table, every, Budget())[0]
    if plan.excess:
        return Outcome(plan, np.inf)
    bound = dual_value(table, plan)
    if model.whole and not plan.is_whole:
        if settings.proving or model.shape[1] <= 100 * len(every):
            near = nearness(model.trips(Budget()), model.open_count)
            search = TableSearch(table, near, True, settings.random, [every], budget)
            search.run(0.2 * patience(model, budget), budget, settings.proving, reporting=False)
            return outcome_of(search, every)
        plan = rounded(table, plan, settings.random, budget)
    is_proved = not plan.excess and bound >= cutoff_for(table, plan)
    return Outcome(plan, plan.value if is_proved else max(bound, 0.0))


def starts_for(model: Formulation, start: Ints) -> list[Ints]:
    """`start`; and the largest sites too, where they differ, since those may be all that fit."""
    capacity = model.sites.capacity
    if len(np.unique(capacity[model.sites.kind != KEPT])) < 2:
        return [start]
    return [start, np.argsort(-capacity, kind="stable")[: model.open_count]]


def search_table(
    model: Formulation, start: Ints, settings: SearchSettings, budget: Budget
) -> Outcome:
    """`start` holds the sites to try first, in order."""
    (table, near), starts = model.searchable(Budget()), starts_for(model, start)
    search = TableSearch(table, near, model.whole, settings.random, starts, budget)
    search.run(patience(model, budget), budget, settings.proving)
    return outcome_of(search, np.arange(model.shape[0]))
