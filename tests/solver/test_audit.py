"""A search that is at fault must not get its plan past the audit."""

import numpy as np
import pytest

import geochps
from geochps.solver import entry
from geochps.solver.capacity.capacitated_search import CapacitatedSearch
from geochps.solver.capacity.formulation import Formulation
from tests.solver.cases import plane

CASE = plane(30, 9, p=3, q=2)
TIGHT = {"capacities": np.full(9, CASE.weights.sum() / 4.6)}


@pytest.mark.parametrize("factor", [0.999, 1.001])
def test_a_table_that_only_the_search_saw_is_corrupted(factor, monkeypatch):
    searchable = Formulation.searchable

    def corrupted(*arguments):
        table, near = searchable(*arguments)
        table.cost[2:] *= factor
        return table, near

    monkeypatch.setattr(Formulation, "searchable", corrupted)
    with pytest.raises(AssertionError, match="it scores"):
        CASE.solve(**TIGHT)


def with_flows(change):
    return lambda result: result._replace(flows=change(*result.flows))


def with_sites(change):
    return lambda result: result._replace(facilities=change(result.facilities))


def one_more(facilities):
    return np.union1d(facilities, np.setdiff1d(range(9), facilities)[-1])


@pytest.mark.parametrize(
    ("terms", "spoil", "fault"),
    [
        ({}, with_sites(one_more), "number of sites"),
        (TIGHT, with_sites(one_more), "number of sites"),
        ({}, with_sites(lambda sites: sites[1:]), "number of sites"),
        ({"close": 1}, with_sites(lambda sites: np.union1d(sites, [0, 1])), "number of sites"),
        ({"close": 1, "keep": [0]}, with_sites(lambda _: np.arange(1, 5)), "that is kept"),
        ({}, with_sites(lambda sites: sites[:-1]), "it scores"),
        (TIGHT, with_sites(lambda sites: sites[:-1]), "not open"),
        ({}, lambda result: result._replace(bound=1.01 * result.objective), "its bound"),
        (TIGHT, with_flows(lambda i, j, x: (i, 0 * j, x)), "a limit"),
        (TIGHT, with_flows(lambda i, j, x: (*np.tile([i, j], 2), np.tile(x / 2, 2))), "a limit"),
        ({"close": 1, "max_trip": 600}, with_flows(lambda i, j, x: (i, j[::-1], x)), "a limit"),
        (TIGHT, with_flows(lambda i, j, x: (i[1:], j[1:], x[1:])), "leaves demand out"),
    ],
)
def test_a_spoilt_result_is_caught(terms, spoil, fault, monkeypatch):
    owner, name = (CapacitatedSearch, "solve") if terms else (entry, "plain_search")
    search = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: spoil(search(*arguments)))
    with pytest.raises(AssertionError, match=fault):
        geochps.solve(CASE.costs, 3, weights=CASE.weights, existing=[0, 1], **terms)
