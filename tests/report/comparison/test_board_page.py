"""The comparison as the command, the folder and the page give it."""

import json
import re
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from geochps.api.studies import _request
from geochps.planning.compare.agenda import Agenda
from geochps.planning.study_file.reading import read_study
from tests.cli import town as grid
from tests.planning.compare.studies import MONEY, ROOM, Folder
from tests.report.browser import PHONE

ODD = '=1+1 <img src="x"> {{ 7 * 7 }} [red]'
OPTIONS = {
    "Today": {"p": 0},
    "Too near": {"p": 1, "max_trip": "300m"},
    ODD: {"p": 1},
    "Offer": {"proposed": "offer.csv"},
    "Anywhere": {"p": 3, "close": 1, "candidates": ""},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return Folder(tmp_path_factory.mktemp("private-folder"))


@pytest.fixture(scope="module")
def comparison(folder):
    return folder.compare(OPTIONS, **MONEY, **ROOM, currency="€", scale_demand=1.1)


def amount(text):
    return float(re.sub(r"[^\d.]", "", text))


def test_the_command_writes_a_study_that_repeats_it(folder, comparison, tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    (out / "options.csv").write_text("mine")
    run = grid.geochps("compare", folder.path / "board.toml", "--out", out)
    assert run.exit_code == 0, run.stderr
    assert comparison.verdict in " ".join(run.stdout.split())
    assert f"Too near: {comparison.reasons['Too near']}" in run.stdout
    assert ODD in run.stdout
    assert (out / "options.csv").read_text() == "mine"
    assert len(pd.read_csv(out / "options-geochps.csv")) == len(OPTIONS)
    assert "Options" in openpyxl.load_workbook(out / "plan.xlsx").sheetnames
    assert len(pd.read_csv(out / "sites.csv")) == len(comparison.plans["Anywhere"].sites)

    saved = json.loads((out / "summary.json").read_text())
    again = grid.summary_of("compare", out / "study.toml", "--out", tmp_path / "again")
    assert saved["recommended"] == again["recommended"] == "Anywhere"
    assert [x["futures"] for x in again["options"]] == [x["futures"] for x in saved["options"]]


def test_the_sample_study_is_sound():
    study = read_study(Path(__file__).parents[3] / "sample_data" / "study.toml")
    agenda = Agenda(study, _request)
    assert (len(agenda.options), len(agenda.futures), agenda.warnings) == (5, 4, [])


def test_the_page_opens_on_the_table_and_the_chart_and_a_row_shows_its_map(comparison, visit):
    page = visit(comparison.map()).drawn()
    assert "private-folder" not in page.content()
    assert page.inner_text(".board .headline") == 'The best option is "Anywhere".'
    assert page.locator(".options bdi").all_inner_texts() == list(OPTIONS)
    chart = page.locator(".stacks").bounding_box()
    assert chart["y"] + chart["height"] < page.viewport_size["height"]

    plans = [plan for plan in comparison.plans.values() if plan]
    longest = max(plan.objective for plan in plans)
    for bar, plan in zip(page.locator(".stack").all(), plans, strict=True):
        widths = bar.evaluate("bar => [...bar.children].map(x => parseFloat(x.style.width))")
        costs = [plan.money[kind] for kind in ("sites", "trips", "one_off_yearly")]
        assert widths == pytest.approx([100 * x / longest for x in costs if x], abs=0.01)
    today, *others = (
        amount(x) for x in page.locator(".options td:nth-child(2)").all_inner_texts() if x
    )
    changes = [x for x in page.locator(".options td:nth-child(3)").all_inner_texts() if x]
    for total, change in zip(others, changes, strict=True):
        assert amount(change) == pytest.approx(abs(today - total), abs=0.5)
        assert change.endswith("less" if total < today else "more")

    for row, name in ((3, "Offer"), (2, ODD)):
        page.locator(".options tbody").nth(row).click()
        page.wait_for_selector("html[data-ready]", state="attached")
        assert page.inner_text(".on-map:visible bdi") == name
        assert page.locator(".site-new").count() == len(comparison.plans[name].sites)
    page.click('[data-action="what-if"]')
    total = page.locator('[data-figure="what-if-money"]')
    assert total.is_visible()
    assert amount(total.inner_text()) == pytest.approx(comparison.plans[ODD].objective, abs=1)


def test_it_fits_a_phone_and_prints_on_two_or_three_pages(comparison, visit):
    page = visit(comparison.map(), PHONE).drawn()
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert page.locator(".options tbody").nth(1).bounding_box()["y"] < PHONE["height"]
    page.locator(".options tbody").first.click()
    assert 0 < page.locator(".folium-map").bounding_box()["y"] < PHONE["height"] / 2
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) in (2, 3)
