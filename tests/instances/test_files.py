"""Each format against networkx or arithmetic, and the faults that are refused by line."""

import gzip
import itertools
import re

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geochps import InputError
from geochps.instances.instance_files import read_instance
from geochps.instances.run import solve_file
from geochps.solver import Search, nearest

PMED = "3 2 1\n1 2 5\n2 3 7\n"
DIMACS = "c a road\np sp 3 2\na 1 2 5\na 2 3 7\n"
TSP = "NAME : t\nDIMENSION : 2\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n7 0 0\n9 2 2\nEOF\n"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("instances")

    def write(name, text, encoding="utf-8"):
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return folder / name

    return write


def matrix_of(path):
    instance = read_instance(path)
    columns = [nearest(instance.costs, np.array([k])).cost for k in range(len(instance.ids))]
    return np.column_stack(columns).tolist()


arcs = st.lists(st.tuples(st.integers(1, 7), st.integers(1, 7), st.integers(1, 99)), min_size=1)


@given(arcs, st.sampled_from(["\n", "\r\n", " \n\n "]))
def test_in_a_pmed_file_the_last_cost_of_an_edge_holds(written, edges, line_end):
    lines = [f"7 {len(edges)} 2", *(f"{i}  {j}\t{cost}" for i, j, cost in edges)]
    graph = nx.empty_graph(range(1, 8))
    graph.add_weighted_edges_from(edge for edge in edges if edge[0] != edge[1])
    assert (
        matrix_of(written("p.txt", line_end.join(lines))) == nx.floyd_warshall_numpy(graph).tolist()
    )


@given(arcs)
def test_dimacs_arcs_run_from_the_site(written, edges):
    lines = ["c", f"p sp 7 {len(edges)}", *(f" a {i} {j} {cost}" for i, j, cost in edges), " "]
    graph = nx.empty_graph(range(1, 8), nx.MultiDiGraph)
    graph.add_weighted_edges_from(edges)
    path = written("g.gr.gz", gzip.compress("\n".join(lines).encode()))
    assert matrix_of(path) == nx.floyd_warshall_numpy(graph).T.tolist()


def test_tsplib_distances_are_rounded_down_and_ids_kept(written):
    assert matrix_of(written("t.tsp", TSP)) == [[0, 2], [2, 0]]
    assert solve_file(written("t.tsp", TSP), 1, "7", Search(), None)["sites"] == [9]


@given(
    st.lists(st.lists(st.integers(0, 10**7), min_size=2, max_size=2), min_size=1, max_size=5),
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), ("\t", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_a_matrix_reads_the_same_from_any_spreadsheet(written, cents, marks, encoding):
    separator, decimal = marks
    rows = [["", "Évora", "007"]]
    rows += [
        [f"c{k}", *(f"{x / 100:.2f}".replace(".", decimal) for x in row)]
        for k, row in enumerate(cents)
    ]
    path = written("m.csv", "\r\n".join(map(separator.join, rows)), encoding)
    assert matrix_of(path) == (np.array(cents) / 100).tolist()
    assert read_instance(path).ids == ["Évora", "007"]


def test_a_matrix_may_have_weights_gaps_and_totals(written):
    text = "Costs\n\nid,a,Weight,b-1,Total\nx,1,10,4,5\ny,,1,2,2\nTotal,1,11,6,7\n"
    summary = solve_file(written("m.csv", text), 1, "b-1", Search(), None)
    assert (summary["sites"], summary["objective"], summary["objective_before"]) == (["a"], 12, 42)
    assert len(summary["warnings"]) == 3


def test_npy_columns_count_from_zero(tmp_path):
    costs = np.random.default_rng(0).integers(1, 99, (9, 6))
    np.save(tmp_path / "m.npy", costs)
    best = min(costs[:, [0, *two]].min(axis=1).sum() for two in itertools.combinations(range(6), 2))
    summary = solve_file(tmp_path / "m.npy", 2, "0", Search(), None)
    assert summary["objective"] == costs[:, [0, *summary["sites"]]].min(axis=1).sum() == best


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("p.txt", "", "is empty"),
        ("p.txt", "3 2\n1 2 5\n2 3 7\n", "line 1: expected 'nodes edges p'"),
        ("p.txt", PMED[:-6], "line 2: the file ends after 1 of its 2 edges"),
        ("p.txt", PMED[:-2], "line 3: expected 'from to cost'"),
        ("p.txt", PMED + "1 3 4\n", "line 4: the header promises only 2"),
        ("p.txt", PMED.replace("2 3 7", "2 4 7"), "line 3: a node must be"),
        ("p.txt", PMED.replace("5", "-5"), "line 2: a cost cannot be negative"),
        ("p.txt", PMED.replace("5", "nan"), "line 2: expected"),
        ("p.txt", "99999999999 0 1\n", "line 1: "),
        ("g.gr", DIMACS[:-8], "line 3: the file ends after 1 of its 2 arcs"),
        ("g.gr", DIMACS.replace("p sp 3 2\n", ""), "line 2: expected 'p sp"),
        ("g.gr", DIMACS.replace("a 2", "e 2"), "line 4: expected an arc"),
        ("g.gr.gz", gzip.compress(DIMACS.encode(), mtime=0)[:-9], "cut short or damaged"),
        ("t.tsp", TSP.replace("EUC_2D", "GEO"), "line 3: EDGE_WEIGHT_TYPE is GEO"),
        ("t.tsp", TSP.replace("9 2 2\nEOF\n", ""), "line 5: the file ends after 1 of its 2"),
        ("t.tsp", TSP.replace("9 2", "7 2"), "line 6: each id"),
        ("m.csv", "1,2\n3,4\n", "line 1: a cost matrix has the sites' ids"),
        ("m.csv", "id,a,a\nx,1,2\n", "line 1: each site needs an id"),
        ("m.csv", "id,a,b\nx,1,2\ny,1\n", "line 3: there are 2 cells"),
        ("m.csv", "id,a,b\nx,1,far\n", "line 2: 'far' is not a number"),
        ("m.csv", "id;a;b\nx;1,234;2\n", "line 2: the mark in '1,234'"),
        ("m.csv", "id,a,b\nx,1,2\nx,2,3\n", "line 3: each row needs an id"),
        ("m.npy", "no array", "not a whole .npy"),
    ],
)
def test_a_faulty_file_is_refused(written, name, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_instance(written(name, text))


@given(st.sampled_from([PMED, DIMACS, TSP, "id,a\nx,1\n"]), st.integers(0, 90), st.text(max_size=3))
def test_damage_gives_an_answer_or_an_input_error(written, text, at, junk):
    path = written("any.txt", text[:at] + junk + text[at + 1 :])
    try:
        outcome = len(solve_file(path, 1, None, Search(), None)["sites"]) == 1
    except InputError as error:
        outcome = "any.txt" in str(error)
    assert outcome


@pytest.mark.parametrize(
    ("name", "text", "existing", "message"),
    [("g.gr", DIMACS, None, "Give -p"), ("p.txt", PMED, "0-1", "names '0'.*from 1 to 3")],
)
def test_a_request_that_the_file_cannot_meet(written, name, text, existing, message):
    with pytest.raises(InputError, match=message):
        solve_file(written(name, text), None, existing, Search(), None)


@pytest.mark.parametrize("marker", ["1e18", "1E+30", str(2**63 - 1), "1.7976931348623157e308"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("wide.csv", "id,1,2,3\na,0,5,M\nb,5,0,M\nc,M,M,0\n"),
        ("long.csv", "from,to,km\na,1,0\na,2,5\na,3,M\nb,1,5\nb,2,0\nc,1,M\nc,3,0\n"),
        ("pmed.txt", "3 3 1\n1 2 5\n2 3 7\n3 2 M\n"),
        ("road.gr", "p sp 3 3\na 1 2 5\na 2 1 5\na 2 3 M\n"),
        ("costs.npy", "0 5 M\n5 0 M\nM M 0"),
    ],
)
def test_a_giant_marker_means_no_route(written, name, text, marker):
    path = written(name, text.replace("M", marker))
    if name.endswith(".npy"):
        np.save(path, np.loadtxt(path))
    assert matrix_of(path) == [[0, 5, np.inf], [5, 0, np.inf], [np.inf, np.inf, 0]]
    assert f"of {float(marker):g} to mean that there is no" in str(read_instance(path).warnings)
