import errno
import os
from pathlib import Path

import pytest

from tests.cli.town import geochps


def the_error(run, status):
    assert run.exit_code == status, run.stderr
    assert run.stdout == ""
    assert "Traceback" not in run.stderr
    (line,) = [line for line in run.stderr.splitlines() if line.startswith("Error: ")]
    return line


@pytest.mark.parametrize(
    ("command", "p", "changes", "named"),
    [
        ("site", 1, {"demand": "nowhere.csv"}, "nowhere.csv"),
        ("site", 1, {"network": "[b]nowhere.pbf"}, "[b]nowhere.pbf"),
        ("site", 1, {"weight": "boxes"}, "boxes"),
        ("site", -1, {}, "-p"),
        ("site", 8, {}, "7 allowed candidates"),
        ("site", 1, {"mode": "fly"}, "drive, walk, bike"),
        ("site", 1, {"place": "Porto"}, "--place"),
        ("site", 1, {"within": "near"}, "--within"),
        ("site", 1, {"objective": "coverage"}, "--within"),
        ("site", 1, {"memory": "2"}, "2GB"),
        ("site", 1, {"seed": "lucky"}, "--seed"),
        ("site", 1, {"time-limit": "nan"}, "--time-limit"),
        ("site", 1, {"ghs-draws": 3}, "--method ghs"),
        ("sweep", "5-1", {}, "backwards"),
        ("sweep", "-1-2", {}, "-p"),
        ("sweep", "1-2", {"site-cost": 5}, "--unit-cost"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(town, command, p, changes, named):
    assert named in the_error(geochps(command, *town.flags(**changes), "-p", p, "--json"), 2)
    assert not Path("geochps-out").exists()


def test_evaluate_refuses_scenarios(town):
    run = geochps("evaluate", *town.flags(proposed=town.proposed, seed="0-2"))
    assert "one --seed" in the_error(run, 2)


def test_the_output_folder_is_checked_before_any_file_is_read(town):
    Path("taken").write_text("notes")
    run = geochps("site", *town.flags(demand="nowhere.csv", out="taken"), "-p", 1)
    assert "taken is not a folder" in the_error(run, 2)


def test_an_input_is_never_overwritten(town):
    Path("sites.csv").write_bytes(town.proposed.read_bytes())
    run = geochps("evaluate", *town.flags(proposed="sites.csv", out="."))
    assert "is an input" in the_error(run, 2)
    assert "Reading" not in run.stderr
    assert Path("sites.csv").read_bytes() == town.proposed.read_bytes()


def test_a_full_disk_is_status_1_and_leaves_the_earlier_plan(town, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    geochps("site", *town.flags(), "-p", 1)
    earlier = {path: path.read_bytes() for path in Path("geochps-out").iterdir()}
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in the_error(geochps("site", *town.flags(), "-p", 2), 1)
    assert {path: path.read_bytes() for path in Path("geochps-out").iterdir()} == earlier


@pytest.mark.parametrize(
    ("error", "named"),
    [(MemoryError(), "--memory"), (KeyboardInterrupt(), "Interrupted"), (KeyError(3), "KeyError")],
)
def test_other_failures_are_status_1_without_a_traceback(town, monkeypatch, error, named):
    def fail(*_):
        raise error

    monkeypatch.setattr("geochps.api.studies.run_site", fail)
    assert named in the_error(geochps("site", *town.flags(), "-p", 1), 1)


@pytest.mark.parametrize(
    ("words", "named"),
    [
        (["qgis-plugin", "--out", "plugin"], ".zip"),
        (["solve", "nowhere.txt"], "nowhere.txt"),
        (["validate", "--q", "3", "--data", "."], "--q"),
        (["fetch", "Piedmont", "--out", "city.graphml", "--mode", "fly"], "drive"),
    ],
)
def test_the_other_commands_refuse_bad_input_alike(words, named):
    assert named in the_error(geochps(*words), 2)


def test_a_second_file_of_sites_does_not_replace_the_first(town):
    run = geochps("site", *town.flags(), f"--existing={town.proposed}", "-p", 1)
    assert "--existing is given more than once" in the_error(run, 2)
