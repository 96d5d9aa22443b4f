import csv
import dataclasses
import itertools
import re
from pathlib import Path

import numpy as np
import pytest

from geochps.instances import validation
from tests.cli.town import geochps, summary_of

POSITIONS = np.array([0, 3, 4, 10, 12, 19, 27, 28, 33])


@pytest.fixture
def road():
    """A pmed file of nodes along one road."""
    edges = [f"{i + 1} {i + 2} {gap}" for i, gap in enumerate(np.diff(POSITIONS))]
    Path("road.txt").write_text("\n".join([f"{len(POSITIONS)} {len(edges)} 2", *edges]))
    return "road.txt"


def trips(sites):
    return np.abs(POSITIONS[:, None] - POSITIONS[np.array(sites) - 1]).min(axis=1)


def best(p, existing, measure):
    choices = itertools.combinations(range(1, len(POSITIONS) + 1), p)
    return min(measure(trips([*sites, *existing])) for sites in choices)


def test_solve_takes_p_from_the_file_and_ids_as_in_it(road):
    summary = summary_of("solve", road, "--existing", "1-2,9")
    assert len(summary["sites"]) == 2
    assert summary["objective"] == trips([*summary["sites"], 1, 2, 9]).sum()
    assert summary["objective"] == best(2, [1, 2, 9], np.sum)


def test_solve_passes_on_the_search_flags(road):
    center = summary_of("solve", road, "-p", 3, "--objective", "center", "--method", "drezner")
    assert center["objective"] == best(3, [], np.max)
    covered = summary_of("solve", road, "-p", 1, "--objective", "coverage", "--within", 4)
    assert covered["objective"] == -best(1, [], lambda trip: -(trip <= 4).sum())


def test_solve_shows_its_figures_in_full(road):
    run = geochps("solve", road, "--existing", "1", "--prove")
    optimum = best(2, [1], np.sum)
    assert re.search(rf"{POSITIONS.sum()} +{optimum} +{optimum} +0%", run.stdout)
    assert re.search(r"New sites: \d, \d\n", run.stdout)


def test_validate_shows_the_optimum_the_paper_and_ours(shared_data):
    with (shared_data / "orlib" / "optima.csv").open() as stream:
        optima = [int(row["median_q10"]) for row in csv.DictReader(stream)][:2]
    words = ["validate", "--data", shared_data / "orlib", "--only", "1-2"]
    run = geochps(*words, "--csv", "table.csv")
    assert run.exit_code == 0
    assert re.search(rf"pmed1 +100 +5 +{optima[0]} +{optima[0]} ", run.stdout)
    assert "2 of 2 at the optimum" in run.stdout
    with Path("table.csv").open() as stream:
        assert [float(row["objective"]) for row in csv.DictReader(stream)] == optima
    assert [row["objective"] for row in summary_of(*words)["instances"]] == optima


@pytest.mark.parametrize(("method", "status"), [("hybrid", 1), ("drezner", 0)])
def test_a_miss_fails_validate_only_for_the_default_method(
    shared_data, monkeypatch, method, status
):
    real = validation.validate

    def one_worse(*arguments):
        for row in real(*arguments):
            yield dataclasses.replace(row, objective=row.objective + 1)

    monkeypatch.setattr(validation, "validate", one_worse)
    run = geochps("validate", "--data", shared_data / "orlib", "--only", "1", "--method", method)
    assert run.exit_code == status
    assert "0 of 1 at the optimum" in run.stdout
    assert ("missed the optimum of pmed1" in run.stderr) == bool(status)
