"""plan.xlsx, as another library than its writer reads it."""

import datetime
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from geochps.planning.jobs import run_site
from geochps.report.files import plan_workbook
from geochps.report.files.folder import save_plan, save_sweep
from geochps.report.files.spreadsheet import Sheet, write_sheets
from tests.report.town import AWKWARD


def sheets(folder):
    return {page.title: list(page.values) for page in openpyxl.load_workbook(folder / "plan.xlsx")}


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def test_the_workbook_has_the_plan_in_numbers(plan, tmp_path):
    save_plan(plan, tmp_path)
    book, summary = sheets(tmp_path), plan.summary
    assert list(book) == ["Summary", "Sites", "Assignments", "Unserved"]
    figures = {row[0]: row[1:] for row in book["Summary"]}
    assert book["Summary"][0][0] == AWKWARD
    assert figures["Mean trip (m)"] == pytest.approx(
        (plan.summary["mean_cost_before"], summary["mean_cost"])
    )
    assert figures["Objective (orders \N{MULTIPLICATION SIGN} m)"][1] == pytest.approx(
        summary["objective"]
    )
    assert figures["Proved optimal"][1] is summary["optimal"]

    sites, every = records(book["Sites"]), [*summary["sites"], *summary["existing"]]
    assert [site["status"] for site in sites] == ["opens"] * 3 + ["stays"] * 2
    assert [(s["id"], s["demand (orders)"]) for s in sites] == [
        (s["id"], s["demand"]) for s in every
    ]
    lines = pd.read_csv(tmp_path / "assignments.csv", dtype={"id": str, "site": str})
    assert book["Assignments"][0] == ("id", "site", "share", "cost (m)")
    pd.testing.assert_frame_equal(
        pd.DataFrame(book["Assignments"][1:], columns=lines.columns), lines, check_dtype=False
    )
    assert book["Assignments"][1][0] == "00001"
    assert [row["id"] for row in records(book["Unserved"])] == ["00999"]


def test_a_sweep_has_its_table(sweep, tmp_path):
    save_sweep(sweep, tmp_path)
    table = records(sheets(tmp_path)["Sweep"])
    expected = [plan["mean_cost"] for plan in sweep.summary["plans"]]
    assert [row["mean_cost (m)"] for row in table] == pytest.approx(expected)


def test_miles_stand_beside_the_metres(plan, tmp_path):
    save_plan(run_site(plan.question.study.asked(units="mi"), 1), tmp_path)
    farthest = max(records(sheets(tmp_path)["Assignments"]), key=lambda line: line["cost (m)"])
    assert farthest["cost (mi)"] * 1609.344 == pytest.approx(farthest["cost (m)"])


def test_a_long_table_is_left_to_the_csv_file(plan, tmp_path, monkeypatch):
    monkeypatch.setattr(plan_workbook, "MOST_ROWS", 143)
    save_plan(plan, tmp_path)
    ((pointer,),) = sheets(tmp_path)["Assignments"]
    assert ("144 rows" in pointer, "assignments.csv" in pointer) == (True, True)
    assert len(pd.read_csv(tmp_path / "assignments.csv")) == 144


def test_text_stays_text_and_numbers_numbers(tmp_path):
    texts = ["=1+1", "{=A1}", "+1", "@x", "007", "1e5", "#N/A", "http://a.b", "<r><x</r>", " a\nb"]
    others = [
        np.int64(7),
        np.float32(0.5),
        np.True_,
        10**18,
        float("nan"),
        datetime.date(2024, 1, 2),
    ]
    write_sheets(tmp_path / "plan.xlsx", [Sheet("A", texts, [texts, others])])
    header, row, rest = sheets(tmp_path)["A"]
    assert list(header) == list(row) == texts
    assert rest[:6] == (7, 0.5, True, str(10**18), None, "2024-01-02")
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as packed:
        markup = packed.read("xl/worksheets/sheet1.xml")
    assert (b"<f" in markup, b"hyperlink" in markup) == (False, False)


def test_text_that_a_cell_cannot_hold_is_cut_with_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="cut at 32,767"):
        write_sheets(tmp_path / "plan.xlsx", [Sheet("A", (), [["x" * 40_000]])])
    assert sheets(tmp_path)["A"] == [("x" * 32_767,)]
