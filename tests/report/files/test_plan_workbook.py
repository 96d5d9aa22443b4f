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
    book = openpyxl.load_workbook(folder / "plan.xlsx", data_only=True)
    return {page.title: list(page.values) for page in book}


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def test_the_workbook_has_the_plan_in_numbers(plan, tmp_path):
    save_plan(plan, tmp_path)
    book, summary = sheets(tmp_path), plan.summary
    assert list(book) == ["Summary", "Sites", "Assignments", "Unserved", "Inputs"]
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
    assert book["Assignments"][0][:4] == ("id", "site", "share", "cost (m)")
    pd.testing.assert_frame_equal(
        pd.DataFrame([x[:4] for x in book["Assignments"][1:]], columns=lines.columns),
        lines,
        check_dtype=False,
    )
    assert book["Assignments"][1][0] == "00001"
    assert [row["id"] for row in records(book["Unserved"])] == ["00999"]


def test_each_assignment_has_its_customer_and_its_site_before(town, tmp_path):
    request = town(load="forecast", capacity=400, split=True, scale_demand=2)
    plan = run_site(request, 2)
    save_plan(plan, tmp_path)
    book = sheets(tmp_path)
    lines = pd.DataFrame(records(book["Assignments"])).groupby("id")
    given = pd.read_csv(request.sources.demand, dtype={"id": str}, index_col="id")
    inputs = {row[0]: row[1] for row in book["Inputs"]}
    assert inputs["Total orders, as read"] == given["orders"].sum()
    assert (inputs["Left out"], inputs["demand"], inputs["capacity"]) == (18, "customers.csv", 400)
    assert "private-folder" not in str(book)

    given, first = given.drop("00999"), lines.first()
    assert list(first["name"]) == list(given["name"])
    assert list(lines["load (forecast)"].sum()) == pytest.approx(list(2 * given["forecast"]))
    assert list(lines["weight (orders)"].sum()) == pytest.approx(list(2 * given["orders"]))
    assert list(first["site_before_name"].iloc[[0, 11]]) == [AWKWARD, "North depot"]
    assert list(first["site_before"].iloc[[0, 11]]) == ["A", "B"]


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
    assert "no names or loads" in pointer
    assert len(pd.read_csv(tmp_path / "assignments.csv")) == 144

    save_plan(run_site(plan.question.study.asked(site_cost=1, unit_cost=1), 1), tmp_path)
    assert "assignment_details.csv" in sheets(tmp_path)["Assignments"][0][0]
    details = pd.read_csv(tmp_path / "assignment_details.csv")
    assert details["load"].sum() == plan.summary["total_weight"]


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
