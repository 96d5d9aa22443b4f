"""The money in plan.xlsx: each site's from first principles, and each formula worked out again."""

import re
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest

import geochps
from geochps.planning.study_file.reading import StudyFile, read_study
from geochps.report.files.folder import save_comparison
from geochps.report.files.option_sheets import Compared
from tests.cli import town as grid

PRICES = {
    "site_cost": "€100.0049",
    "unit_cost": "0.37/km",
    "handling_cost": 0.0133,
    "opening_cost": 70,
    "closing_cost": 11.11,
    "years": 7,
    "discount": "8%",
}


def planned(p=2, **changes):
    demand = grid.table(grid.CORNERS, parcels=grid.PARCELS, depot="=Old")
    depots = grid.table([grid.DEPOT, (0, 0)], name=["=Old", "=SUM(1)"], rent=[33.33, 900])
    usual = {"existing": depots, "candidates": grid.plots_table(grid.PLOTS), **PRICES}
    return geochps.site(grid.streets(), demand, p, **usual | changes)


def worked_out(book, sheet, text):
    """The few forms that the workbook uses, from its constants alone."""

    def cells(found):
        name = (found[1] or sheet).strip("'")
        block = book[name][found[2] if ":" in found[2] else f"{found[2]}:{found[2]}"]
        values = [
            worked_out(book, name, x.value) if x.data_type == "f" else x.value
            for row in block
            for x in row
        ]
        return f"({sum(values)!r})"

    def present_value(rate, years, payment):
        return -sum(payment / (1 + rate) ** year for year in range(1, int(years) + 1))

    code = re.sub(r"(?:('[\w ]+'|\w+)!)?([A-Z]+\d+(?::[A-Z]+\d+)?)", cells, text[1:])
    return eval(code, {"SUM": float, "PV": present_value})


def checked_values(folder):
    """Each sheet's stored values, which must be those of its formulas."""
    book, stored = (openpyxl.load_workbook(folder / "plan.xlsx", data_only=x) for x in (0, 1))
    formulas = [x for sheet in book for row in sheet for x in row if x.data_type == "f"]
    assert len(formulas) > 5
    for cell in formulas:
        name = cell.parent.title
        expected = worked_out(book, name, cell.value)
        assert stored[name][cell.coordinate].value == pytest.approx(expected, abs=1e-6)
    return {sheet.title: {row[0]: row[1:] for row in sheet.values} for sheet in stored}


def test_each_site_s_costs_add_up_to_the_cent(tmp_path):
    supply = grid.table([(5, 5)])
    plan = planned(close=1, site_cost_column="rent", supply=supply, served_by_column="depot")
    plan.save(tmp_path)
    saving, money = checked_values(tmp_path)["Saving"], plan.money
    costs = pd.read_excel(tmp_path / "plan.xlsx", "Costs", index_col="Site")
    rows = costs.drop("Total")
    for column in costs.filter(like="€"):
        cents = [Decimal(str(x)) for x in rows[column]]
        assert all(x == round(x, 2) for x in cents)
        assert sum(cents) == Decimal(str(costs[column]["Total"]))
    assert saving["Total cost"][:2] == (round(money["total_before"], 2), round(money["total"], 2))
    assert saving["Net present value with reassigning"][0] == pytest.approx(money["npv"], abs=0.2)
    beyond = plan.summary["reassigned"]["npv_beyond"]
    assert saving["Net present value beyond reassigning"][0] == pytest.approx(beyond, abs=0.2)

    assert plan.closed == ("B",)
    assert list(rows["Cost of sites before (€)"]) == [33.33, 900, 0, 0]
    assert list(rows["Paid once (€)"]) == [0, 11.11, 70, 70]
    blocks = grid.PARCELS @ grid.trips_m([])
    assert rows["Cost of trips before (€)"]["A"] == pytest.approx(0.37e-3 * blocks, rel=0.01)
    lines = pd.read_excel(tmp_path / "plan.xlsx", "Assignments", dtype={"site": str})
    lines["trips"] = 0.37e-3 * lines["load (parcels)"] * lines["cost (m)"]
    for site, own in lines.groupby("site"):
        assert rows["Cost of trips after (€)"][site] == pytest.approx(own["trips"].sum(), abs=0.01)
        handling = 0.0133 * own["load (parcels)"].sum()
        assert rows["Cost of handling after (€)"][site] == pytest.approx(handling, abs=0.01)


@pytest.mark.parametrize(
    "changes",
    [{"existing": None, "closing_cost": None}, {"p": 0, "max_trip": "1km"}],
    ids=["no sites today", "demand left out"],
)
def test_no_saving_is_given_where_there_is_none(tmp_path, changes):
    planned(**changes).save(tmp_path)
    book = checked_values(tmp_path)
    assert "Saving" not in next(iter(book["Saving"].values()))
    assert "Net present value" not in book["Saving"]
    assert "Saving in total cost" not in book["Summary"]


def test_a_comparison_sums_each_option_over_its_own_sites(tmp_path):
    plans = {"=One*": planned(1), "None": None, "Two": planned(2)}
    future = {"name": "Up", "objective": 1.0, "shortfall": 2.0, "regret": None}
    options = [
        {"name": name, "plan": x and x.summary, "gain": x and 1, "futures": [future] if x else []}
        for name, x in plans.items()
    ]
    summary = {"recommended": "Two", "options": options, "warnings": []}
    study = StudyFile(tmp_path / "mine.toml", {}, {"years": 7}, {"=One*": {"p": 1}})
    results = {name: x and x._result for name, x in plans.items()}
    compared = Compared(study, summary, results, ["Two wins."], results["Two"].today)
    save_comparison(compared, results["Two"], plans["Two"].map(), tmp_path)

    *figures, _, reason = checked_values(tmp_path)["Futures"]["Two"][2:]
    assert (figures, reason[:10]) == ([1, None, 2], "Not ranked")
    table = pd.read_excel(tmp_path / "plan.xlsx", "Options", index_col="Option")
    for name in ("=One*", "Two"):
        money = plans[name].money
        assert table["Total cost (€)"][name] == round(money["total"], 2)
        saved = money["total_before"] - money["total"]
        assert table["Saving (€)"][name] == pytest.approx(saved, abs=0.011)
    text = pd.read_csv(tmp_path / "options.csv")
    assert list(text["name"][text["recommended"]]) == ["Two"]
    assert read_study(tmp_path / "study.toml").options == study.options


def test_a_size_and_an_enlargement_are_costed_on_their_own_rows(tmp_path):
    plots = grid.table([grid.DEPOT, (4, 4)], id=["annex", "far"], room=[900, None], rent=[7, None])
    planned(
        existing=grid.table([grid.DEPOT], room=[300], rent=[5]),
        candidates=plots,
        sizes=pd.DataFrame({"size": ["S", "L"], "capacity": [100, 700], "cost": [11, 13]}),
        capacity_column="room",
        site_cost_column="rent",
        site_cost=None,
        currency="€",
        closing_cost=None,
    ).save(tmp_path)
    assert checked_values(tmp_path)["Inputs"]["L"][:2] == (13, 700)
    costs = pd.read_excel(tmp_path / "plan.xlsx", "Costs", index_col="Status")
    rents = costs["Cost of sites after (€)"]
    assert (rents["enlarges A"], rents["opens"], costs["Size"]["opens"]) == (7, 13, "L")
