"""Capacities, prices and loads, and which column is plainly a count."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.inputs.helpers import read, refusal, said, weights_of, write

CAPACITY, PRICE = {"capacity_column": "AMOUNT"}, {"site_cost_column": "amount"}


def sites(*cells, **columns):
    columns = columns or {"amount": cells}
    count = len(next(iter(columns.values())))
    return pd.DataFrame({"lon": np.full(count, 1.5), "lat": 2.5, **columns})


def amounts(frame, asked, **flags):
    (values,) = read(frame, "existing", quantities=asked, **flags).quantities.values()
    return values.tolist()


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["€ 4.500,50", "4500 EUR", "1.234.567"], [4500.5, 4500, 1234567]),
        (["$1.5m", "20k", "USD 2 million"], [1.5e6, 2e4, 2e6]),
        (["CHF 4'500.-", "12"], [4500, 12]),
        (["R$ 1.200,00/mês", "R$ 7/mês"], [1200, 7]),
        (["£12,500.00 per year", "£900/Year"], [12500, 900]),
        (["1 200,5 m²", "30 m²"], [1200.5, 30]),
        (["12 pallets", "1 Pallet", 0], None),
        (["12 pallets", "1 Pallet"], [12, 1]),
        ([1.234, "1e3"], [1.234, 1000]),
    ],
)
def test_amounts_as_people_type_them(cells, values):
    if values is None:
        assert "not a number in rows 0" in refusal(sites(*cells), "existing", quantities=PRICE)
    else:
        assert amounts(sites(*cells), PRICE) == values


@settings(max_examples=25)
@given(
    st.lists(st.integers(0, 10**10), min_size=1, max_size=4),
    st.sampled_from([",.", ".,", " ,", "'.", "\u202f,"]),
    st.sampled_from(["{}", "€{}", "{} €", "EUR {}", "{} zł", "{} t", "$ {} / month"]),
)
def test_any_spelling_gives_the_same_amount(cents, marks, form):
    spelling = str.maketrans(",.", marks)
    cells = [form.format(f"{number / 100:,.2f}".translate(spelling)) for number in cents]
    assert amounts(sites(*cells), PRICE) == [number / 100 for number in cents]


def test_blank_negative_and_text_are_told_apart():
    assert np.isnan(amounts(sites("5", " ", None), CAPACITY)[1:]).all()
    assert (
        amounts(sites("Unlimited", 3), CAPACITY)
        == amounts(sites(np.inf, 3), CAPACITY)
        == [np.inf, 3]
    )
    message = refusal(sites("-5", "big", "80%", "12m", "7"), "candidates", quantities=CAPACITY)
    assert "the capacity 'amount' is not a number in rows 1 ('big'), 3 ('12m')" in message
    assert "negative in row 0 ('-5'); a percentage in row 2" in message
    assert "negative in row 0" in refusal(sites("-€5", "€3"), "existing", quantities=PRICE)
    assert "limit" in refusal(sites(np.inf), "existing", quantities=PRICE)


def test_units_are_never_mixed():
    assert "mixes 't', 'kg'" in refusal(sites("5 t", "500 kg"), "existing", quantities=CAPACITY)
    assert "mixes '€', '$'" in refusal(sites("€5", "$5"), weight=["amount"])


def test_amounts_follow_the_files_decimal_mark(tmp_path):
    path = write(tmp_path, "lon;lat;amount\n1,5;2,5;1.200 t\n")
    assert amounts(path, CAPACITY) == [1200]
    assert amounts(path, CAPACITY, decimal=".") == [1.2]


def test_only_the_load_must_be_there():
    assert read(sites(other=[1]), "existing", quantities=CAPACITY).quantities == {}
    assert "no column 'kg'" in refusal(sites(1), quantities={"load": "kg"})
    assert "load 'amount' is missing in row 1" in refusal(
        sites(1, None), quantities={"load": "amount"}
    )


def test_amounts_stay_with_their_rows(tmp_path):
    path = write(tmp_path, 'wkt,amount\n,text\n"MULTIPOINT (1 2, 3 4)",5\nPOINT (5 6),7\n')
    layer = read(path, "candidates", quantities=CAPACITY)
    assert layer.quantities["capacity_column"].tolist() == [5, 5, 7]


def test_a_column_of_capacities_is_seen():
    assert (
        read(sites(**{"Kapazität (t)": [1]}), "supply").column_like("capacity") == "Kapazität (t)"
    )
    assert read(sites(capital=[1]), "supply").column_like("capacity") is None


@pytest.mark.parametrize(
    "name",
    [
        *("pct_pop_over65", "Population (%)", "pop_share", "POP10_SQMI", "pop_per_mi2", "pop/km²"),
        *("persons_per_household", "orders_rate", "avg_orders", "Einwohner je km2", "pop_densit"),
        *("pop_moe", "popM", "Margin of Error!!Total population", "population_se", "median_sales"),
        *("sales_year", "pop_yr", "Join_Count", "orders_id_right", "customers_fid_2"),
        *("pop_lb", "population_age", "households_size", "max_weight", "sales_tax", "box_size"),
        *(
            "sales_month",
            "sales_day_of_week",
            "pop_per_1000",
            "boxes (%)",
            "stops_km",
            "sales_area",
        ),
    ],
)
def test_only_a_plain_count_is_guessed(name):
    assert weights_of(read(sites(**{name: [3, 4]}))) == [1, 1]
    assert weights_of(read(sites(**{name: [3, 4]}, households=[5, 6]))) == [5, 6]
    assert weights_of(read(sites(**{name: [3, 4]}), weight=[name])) == [3, 4]


@pytest.mark.parametrize(
    "name",
    ["N_INDIVIDUOS", "POP_EST", "orders/week", "avg_daily_orders", "sales_last_year", "popE"],
)
def test_a_count_may_be_qualified(name):
    assert weights_of(read(sites(**{name: [3, 4]}))) == [3, 4]


@pytest.mark.parametrize(
    "name",
    [
        *("pallets_week", "orders_month", "tonnes_yr", "Menge Jahr", "pedidos_mes", "FY24 sales"),
        *("Year 1 demand", "orders_per_7_days", "avg_orders_month", "pallets_per_delivery"),
        *("weight_lb", "Weight (lb)", "qty_pc", "Revenue ($M)", "sales_ex_tax", "mean_demand"),
        *("working_age_population", "pop_age_0_14", "low_income_households", "population_size"),
        *("POP_MAX", "property_count", "boxes", "Cases per week", "district_population"),
    ],
)
def test_a_count_with_a_period_a_unit_or_a_group_is_picked_unless_another_is_plainer(name):
    for cells in ([3, 4], [1200, 35], [0.25, 0.5]):
        assert weights_of(read(sites(**{name: cells}, doors=[1, 2]))) == cells
    assert weights_of(read(sites(**{name: [3, 4]}, households=[5, 6]))) == [5, 6]


def test_the_cells_tell_a_count_for_each_period_from_a_date():
    assert weights_of(read(sites(sales_year=[52000, 800], boxes=[1, 2]))) == [52000, 800]
    for dates in ([2019, 2021], [202401, 202412], ["2024-01", "2024-W07"], ["1/2024", "2/2024"]):
        assert weights_of(read(sites(orders_month=dates))) == [1, 1]
    assert "'kg_day', 'orders_week'. Say which" in refusal(sites(kg_day=[1], orders_week=[2]))


@pytest.mark.parametrize("cells", [[2019, 2021], [0.25, 0.5], ["12%", "40%"]])
def test_the_cells_can_give_away_a_year_or_a_share(cells):
    assert weights_of(read(sites(pop_census=cells))) == [1, 1]
    assert "--weight" in refusal(sites(pop_census=cells, P1_001N=[4000, 90]))


def test_the_z_of_a_grid_is_offered(tmp_path):
    assert "If 'Z' is the weight" in said(read(write(tmp_path, "X,Y,Z\n1.5,2.5,40\n")))


def test_suppressed_counts_can_be_taken_as_zero():
    frame = sites(Einwohner=["-1", "*", "(D)", None, "<5", "14"])
    assert "--missing-as-zero" in refusal(frame)
    layer = read(frame, missing_as_zero=True)
    assert weights_of(layer) == [0, 0, 0, 0, 0, 14]
    assert "in 5 of 6 rows, which count as 0: rows 0 ('-1'), 1 ('*')" in said(layer)
    assert layer.columns["Einwohner"][1] == "*"
    assert "row 0 ('1O')" in refusal(sites(pop=["1O", "-1", "5"]), missing_as_zero=True)


def test_the_load_is_the_weight_only_for_want_of_another():
    load = {"load": "pallets"}
    assert weights_of(read(sites(pallets=[3], orders=[5]), quantities=load)) == [5]
    assert weights_of(read(sites(pallets=[3]), quantities=load)) == [3]


def test_each_file_uses_the_column_that_it_has():
    asked = {"site_cost_column": ["annual rent", "Asking rent"], "capacity_column": ()}
    for name in ("Annual rent", "Asking rent"):
        layer = read(sites(**{name: [5]}), "existing", quantities=asked)
        assert (layer.quantity_columns, layer.warnings) == ({"site_cost_column": name}, ())
    both = read(sites(**{"Asking rent": [9], "Annual rent": [5]}), "existing", quantities=asked)
    assert both.quantities["site_cost_column"].tolist() == [9]
    assert "used 'Asking rent' as the site cost, and not 'Annual rent'" in said(both)


def test_prices_are_read_with_their_currencies():
    frame = sites(
        handling=["€0.35/pallet", "0.4 EUR per pallet"],
        opening=["1.5m", None],
        closing=["chf 20k", "0"],
        room=["$5", "$6"],
    )
    asked = {f"{name}_cost_column": name for name in ("handling", "opening", "closing")}
    layer = read(frame, "existing", quantities=asked | {"capacity_column": "room"})
    values = np.array([layer.quantities[keyword] for keyword in asked])
    np.testing.assert_equal(values, [[0.35, 0.4], [1.5e6, np.nan], [2e4, 0]])
    assert layer.currencies == {"€", "CHF"}
    assert "the closing cost 'closing' is negative" in refusal(
        sites(closing=[-1]), "existing", quantities=asked
    )
