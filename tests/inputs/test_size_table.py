"""The table of sizes, as people write it."""

from collections import defaultdict

import pandas as pd
import pyogrio
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geochps.inputs import ReadOptions
from geochps.inputs.size_table import read_sizes
from tests.planning.road import at


def read(source, **given):
    sizes = read_sizes(source, ReadOptions(), defaultdict(lambda: None, given))
    return sizes, {name: values.tolist() for name, values in sizes.amounts.items()}


def test_loose_headings_units_and_notes(tmp_path):
    (tmp_path / "units.csv").write_text(
        "Offers of 2031\n\nUnit type;Capacity (pallets);Annual rent;One-off cost;Handling;Owner\n"
        "Small;1200 pallets;€ 45.000,50;20k;0,35;Us\nLarge;5000 pallets;€ 120.000;1,5m;;Us\n"
        "Total;6200 pallets;€ 165.000,50;;;\nSource: the agent\n",
        encoding="utf-8",
    )
    sizes, amounts = read(tmp_path / "units.csv", handling_cost=0.5)
    assert (sizes.names.tolist(), sizes.currencies) == (["Small", "Large"], {"€"})
    assert amounts == {
        "capacity": [1200, 5000],
        "site_cost": [45_000.5, 120_000],
        "opening_cost": [20_000, 1_500_000],
        "handling_cost": [0.35, 0.5],
    }
    assert any("did not use 'Owner'" in text for text in sizes.warnings)


@pytest.mark.parametrize("suffix", ["xlsx", "gpkg"])
def test_its_sheet_or_layer_is_found_among_those_of_places(tmp_path, suffix):
    path, rows = tmp_path / f"all.{suffix}", pd.DataFrame({"room": [5, 20], "cost": [1, 2]})
    if suffix == "xlsx":
        with pd.ExcelWriter(path) as book:
            at(1, 2).to_excel(book, sheet_name="Depots", index=False)
            rows.to_excel(book, sheet_name="Units", index=False)
    else:
        pyogrio.write_dataframe(rows, path, layer="features")
    sizes, amounts = read(path, capacity_column="room")
    assert (sizes.names.tolist(), amounts["capacity"]) == (["5", "20"], [5, 20])


@settings(max_examples=15)
@given(
    rows=st.lists(st.tuples(st.integers(1, 10**7), st.integers(0, 10**7)), min_size=1, max_size=5),
    order=st.permutations(["SIZE", "Capacity", "cost "]),
    separator=st.sampled_from(",;\t"),
)
def test_what_is_written_is_read(tmp_path_factory, rows, order, separator):
    path = tmp_path_factory.mktemp("sizes") / "sizes.csv"
    frame = pd.DataFrame(rows, columns=["Capacity", "cost "]).assign(
        SIZE=list("SMLXY")[: len(rows)]
    )
    frame[order].to_csv(path, sep=separator, index=False)
    sizes, amounts = read(path)
    assert list(zip(amounts["capacity"], amounts["site_cost"], strict=True)) == rows
    assert (sizes.names.tolist(), sizes.warnings) == (frame["SIZE"].tolist(), ())
