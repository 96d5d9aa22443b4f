"""Columns that say whose a row is, and the names of sites."""

import pandas as pd
import pytest

from tests.inputs.helpers import read, refusal, said, weights_of, write

PLOTS = ["Acme yard", "12 Mill Lane"]


def rows(**columns):
    return pd.DataFrame(columns).assign(lon=1.5, lat=2.5)


def test_labels_are_read_as_ids_are():
    frame = rows(Depot=[7, 7.0, " 7 ", "7.0", "007", '="007"', None, "Sa\u0303o\xa0Roque", "1.10"])
    layer = read(frame, labels={"served_by_column": "DEPOT ", "customer_column": None})
    assert list(layer.labels) == ["served_by_column"]
    assert list(layer.labels["served_by_column"]) == [
        *"7777",
        "007",
        "007",
        "",
        "São Roque",
        "1.10",
    ]
    assert not layer.names.any()


def test_a_missing_label_column_is_refused_with_the_columns():
    message = refusal(rows(hub=["A"]), labels={"served_by_column": "depot"})
    assert "no column 'depot'" in message
    assert "Its columns are 'hub', 'lon', 'lat'" in message


def test_a_label_is_never_the_weight():
    frame = rows(customers=[11, 12], hub=[1, 2])
    labels = {"customer_column": "customers", "served_by_column": "hub"}
    assert weights_of(read(frame, labels=labels)) == [1, 1]


def test_order_lines_may_repeat_the_id(tmp_path):
    path = write(tmp_path, "id,lon,lat,kg\n07,1.5,2.5,3\n8,1.6,2.5,4\n07,1.5,2.5,5\nTotal,,,12\n")
    layer = read(path, labels={"customer_column": "id"})
    assert list(layer.labels["customer_column"]) == list(layer.ids) == ["07", "8", "07"]
    assert "repeats" not in said(layer)
    assert "repeats" in said(read(path))


@pytest.mark.parametrize("role", ["existing", "candidates", "proposed", "supply"])
def test_the_only_text_of_a_file_of_sites_names_them(role):
    others = {"Status": ["let", "free"], "Miete": ["€4,500 pa", "9k"], "rail": ["yes", "no"]}
    layer = read(rows(ref=["P1", "P2"], Plot=PLOTS, **others), role)
    assert (list(layer.ids), list(layer.names)) == (["P1", "P2"], PLOTS)
    assert "took the names from 'Plot'" in said(layer)
    assert not read(rows(Plot=PLOTS)).names.any()


@pytest.mark.parametrize(
    "columns",
    [
        {"Plot": PLOTS, "Estate": ["North", "South"]},
        {"name": [None, None], "corner": PLOTS},
        {"Notes": ["floods", "ask again"]},
        {"Site manager": ["Ana Reis", "Rui Sá"]},
        {"Address": PLOTS},
        {"Surface": ["paved", "paved"]},
        {"More": ["https://example.org/a", "ana@example.org"]},
        {"From": ["2027-01-01T08:00", "1/2/2027"]},
        {"Room": ["1,200 pallets", "300 m²"]},
    ],
)
def test_other_text_is_not_taken_for_names(columns):
    assert not read(rows(**columns), "candidates").names.any()


def test_bytes_that_are_not_utf8_are_replaced(tmp_path):
    frame = rows(name=pd.Series(["Caf\udce9", "Foz"], dtype=object))
    assert list(read(frame).names) == ["Caf\ufffd", "Foz"]
    assert frame["name"][0] == "Caf\udce9"
    tags = r'{"name": "\ud83d\ude00 \\ud83d \ud83d"}'
    reply = f'{{"elements": [{{"type": "node", "id": 1, "lon": 1, "lat": 2, "tags": {tags}}}]}}'
    assert list(read(write(tmp_path, reply, "a.json")).names) == ["\U0001f600 \\ud83d \ufffd"]
