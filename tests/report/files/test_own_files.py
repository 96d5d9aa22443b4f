"""A user's file in the output folder is never lost, and ours do not pile up."""

import json
import shutil
import sqlite3
from contextlib import closing

import openpyxl
import pytest

from geochps.planning.jobs import run_site
from geochps.report.files import plan_workbook
from geochps.report.files.folder import check_folder, noting, save_plan
from geochps.report.files.own_files import GUARDED
from tests.cli.town import geochps
from tests.report.town import altered

NAMES = ("plan.xlsx", "assignments.csv", "unserved.csv")
OTHER_NAMES = ("plan-geochps.xlsx", "assignments-geochps.csv", "unserved-geochps.csv")


def save(plan, folder):
    with noting() as notes:
        save_plan(plan, folder)
    return " ".join(notes)


def names_in(folder):
    return {path.name for path in folder.iterdir()}


@pytest.fixture(scope="module")
def saved(plan, tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    assert not save(plan, folder)
    return folder


@pytest.fixture
def out(saved, tmp_path):
    return shutil.copytree(saved, tmp_path / "out [1]")


def forget_the_record(folder):
    with closing(sqlite3.connect(folder / "plan.gpkg", isolation_level=None)) as database:
        database.execute("DROP TABLE gpkg_metadata")


def test_a_users_files_are_kept_run_after_run(plan, saved, tmp_path, monkeypatch):
    monkeypatch.setattr(plan_workbook, "MOST_ROWS", 100)
    mine = {name: f"id,site,share,cost\r\n{name},A,1.0,5.0\r\n".encode() for name in NAMES}
    for name, content in mine.items():
        (tmp_path / name).write_bytes(content)
    for _ in range(2):
        notes = save(plan, tmp_path)
        assert all(f"This run's is {name}" in notes for name in OTHER_NAMES)
        assert names_in(tmp_path) == {*names_in(saved), *OTHER_NAMES}
        assert {name: (tmp_path / name).read_bytes() for name in NAMES} == mine
    ours = (tmp_path / "assignments-geochps.csv").read_bytes()
    assert ours == (saved / "assignments.csv").read_bytes()
    pointer = openpyxl.load_workbook(tmp_path / "plan-geochps.xlsx")["Assignments"]["A1"].value
    assert "in assignments-geochps.csv" in pointer

    (tmp_path / "plan-geochps.xlsx").write_bytes(b"edited")
    (tmp_path / "assignments.csv").unlink()
    assert "plan-geochps-2.xlsx" in save(plan, tmp_path)
    assert (tmp_path / "plan-geochps.xlsx").read_bytes() == b"edited"
    assert {name for name in names_in(tmp_path) if "assign" in name} == {"assignments.csv"}


@pytest.mark.parametrize("is_recorded", [True, False])
def test_every_file_of_ours_is_known(out, is_recorded):
    if not is_recorded:
        forget_the_record(out)
    expected = names_in(out) & set(GUARDED if is_recorded else NAMES)
    assert set(check_folder(out, []).earlier) == expected >= set(NAMES)


@pytest.mark.parametrize("is_recorded", [True, False])
@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("assignments.csv", b",A,", b",B,"),
        ("assignments.csv", b",1.0,", b",0.5,"),
        ("assignments.csv", b"\r\n00002", b",checked\r\n00002"),
        ("assignments.csv", b"\r\n00002", b"\r\n00001,A,1.0,5.0\r\n00002"),
        ("assignments.csv", b"\r\n", b"\n"),
        ("unserved.csv", b"street.", b"street. Ring them."),
        ("unserved.csv", b",9.0,", b",90.0,"),
    ],
)
def test_an_edit_makes_a_file_the_users(out, name, old, new, is_recorded):
    if not is_recorded:
        forget_the_record(out)
    (out / name).write_bytes((out / name).read_bytes().replace(old, new, 1))
    assert set(NAMES) - set(check_folder(out, []).earlier) == {name}


@pytest.mark.parametrize("note", ["", " Rang them: it is 5 Mill Lane."])
def test_a_note_on_a_row_with_no_place_makes_the_list_the_users(out, note):
    forget_the_record(out)
    listed = out / "unserved.csv"
    reason = f"It has no place. Fill in the coordinates.{note}".encode()
    listed.write_bytes(listed.read_bytes().rpartition(b",")[0] + b"," + reason + b"\r\n")
    assert ("unserved.csv" in check_folder(out, []).earlier) == (not note)


def test_an_edited_list_of_unserved_rows_stays_when_all_are_served(town, out):
    (out / "unserved.csv").write_text("to ring")
    assert "does not describe this run" in save(run_site(town(max_snap=9000), 1), out)
    assert (out / "unserved.csv").read_text() == "to ring"


def test_an_input_a_link_and_a_folder_are_kept(plan, out):
    before = (out / "plan.xlsx").read_bytes()
    (out / "assignments.csv").unlink()
    (out / "assignments.csv").mkdir()
    (out / "unserved.csv").symlink_to((out / "unserved.csv").rename(out.parent / "mine.csv"))
    assert "plan.xlsx is an input" in save(altered(plan, input_paths=(out / "plan.xlsx",)), out)
    assert (out / "plan.xlsx").read_bytes() == before
    assert (out / "unserved.csv").is_symlink()
    assert names_in(out) >= set(OTHER_NAMES)


def test_the_command_tells_of_a_kept_input_and_takes_bytes_that_are_not_utf8(town, tmp_path):
    files = town().sources
    demand = shutil.copy(files.demand, tmp_path / "assignments.csv")
    flags = ["--network", files.network, "--demand", demand, "--weight", "orders", "-p", 1]
    run = geochps("site", *flags, "--title", "Caf\udce9", "--out", tmp_path, "--json")
    assert json.loads(run.stdout)["p"] == 1
    assert "is an input, so it was kept. This run's is assignments-geochps.csv" in run.stderr
    assert demand.read_bytes() == files.demand.read_bytes()
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"]["A1"].value == "Caf\ufffd"
