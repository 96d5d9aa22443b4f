import pytest
from hypothesis import given
from hypothesis import strategies as st

from geochps.errors import InputError
from geochps.text import amounts, units


@pytest.mark.parametrize(
    ("text", "cost", "expected"),
    [
        ("3km", "distance", 3000),
        ("1,5 KM", "distance", 1500),
        ("0,500km", "distance", 500),
        ("1.500km", "distance", 1500),
        ("2,000 m", "distance", 2000),
        ("3 miles", "distance", 4828.032),
        ("440yd", "distance", 402.336),
        (250, "distance", 250),
        ("1e3", "distance", 1000),
        ("10min", "time", 600),
        (".5h", "time", 1800),
        ("90", "time", 90),
        ("1h30", "time", 5400),
        ("1 hour 30 minutes", "time", 5400),
        ("1h30m", "time", 5400),
        ("2min30", "time", 150),
        ("0:45:10", "time", 2710),
    ],
)
def test_trips_are_read_in_the_unit_of_the_cost(text, cost, expected):
    assert amounts.parse_trip(text, cost, "X") == pytest.approx(expected)


@pytest.mark.parametrize(
    "text", ["", "km", "-3km", "0", "3 parsecs", "nan", "50%", "1,50,0m", "1 5km", "3km5", True]
)
def test_what_is_no_trip_is_refused(text):
    with pytest.raises(InputError, match="X must be a distance above zero"):
        amounts.parse_trip(text, "distance", "X")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1,500,000", 1.5e6),
        ("1.500.000", 1.5e6),
        ("1 500 000 €", 1.5e6),
        ("1\N{NO-BREAK SPACE}500", 1500),
        ("15,00,000", 1.5e6),
        ("CHF 1'500.50", 1500.5),
        ("1.500,50", 1500.5),
        ("$1.5m", 1.5e6),
        ("1.1 million", 1.1e6),
        ("£250k", 250_000),
        ("$1,500", 1500),
        ("250,000", 250_000),
        ("1.500", 1.5),
        ("1e-05", 0.00001),
        (0, 0),
    ],
)
def test_money(text, expected):
    assert amounts.parse_money(text, "X") == expected


@pytest.mark.parametrize("text", ["-5", "$", "5km", "inf", "lots", "$5€", "1,5,0", float("nan")])
def test_what_is_no_money_is_refused(text):
    with pytest.raises(InputError, match="X must be a sum of money"):
        amounts.parse_money(text, "X")


@pytest.mark.parametrize(
    ("parse", "text", "remedy"),
    [
        (amounts.parse_length, "1,500m", "1500m, or 1.5m"),
        (amounts.parse_quantity, "12,500", "12500, or 12.5"),
        (amounts.parse_money, "€1.500", "no mark for thousands"),
        (amounts.parse_duration, "1:30", "1h30, or 1min30"),
        (amounts.parse_mass, "20 tons", "t for metric"),
    ],
)
def test_an_ambiguous_amount_is_refused_with_both_readings(parse, text, remedy):
    with pytest.raises(InputError, match=f"is ambiguous.*{remedy}"):
        parse(text, "X")


@given(st.integers(10**6, 10**14), st.integers(0, 99), st.sampled_from([",.", ".,", " ,", "'."]))
def test_millions_are_read_under_any_marks(whole, cents, marks):
    text = f"{whole:,}".replace(",", marks[0]) + f"{marks[1]}{cents:02}"
    assert amounts.parse_money(text, "X") == float(f"{whole}.{cents:02}")


def test_a_rate_is_for_a_metre_or_a_second_unless_it_says_otherwise():
    assert amounts.parse_rate("0.002", "distance", "X") == 0.002
    assert amounts.parse_rate("$2/km", "distance", "X") == 0.002
    assert amounts.parse_rate("36 per hour", "time", "X") == 0.01
    with pytest.raises(InputError, match="by time, but trips are measured by distance"):
        amounts.parse_rate("36/h", "distance", "X")
    with pytest.raises(InputError, match=r"as 0\.4/km"):
        amounts.parse_rate("36/pallet", "distance", "X")


def test_the_measures_of_a_lorry():
    assert amounts.parse_length("13'6\"", "X") == pytest.approx(4.1148)
    assert amounts.parse_length("13 ft", "X") == pytest.approx(3.9624)
    assert amounts.parse_mass("80,000 lb", "X") == pytest.approx(36.2873896)
    assert amounts.parse_mass("21.77t", "X") == 21.77


def test_a_share_is_a_percentage_or_a_fraction():
    assert amounts.parse_share("90 %", "X") == amounts.parse_share(0.9, "X") == 0.9
    with pytest.raises(InputError, match="share of the demand"):
        amounts.parse_share("120%", "X")


@pytest.mark.parametrize(
    ("text", "size"), [("2GB", 2e9), ("500 mb", 5e8), ("1.5G", 1.5e9), ("1GiB", 1024**3)]
)
def test_memory_sizes(text, size):
    assert amounts.parse_memory(text) == size


@pytest.mark.parametrize("typed", ["3 mi", "0.25 mi", "500 ft", "1,000 ft", "2.5 km", "800 m"])
def test_a_limit_comes_back_as_it_was_typed(typed):
    unit = units.as_read("m", amounts.units_typed(typed))
    assert units.limit_text(amounts.parse_length(typed, "X"), unit) == typed


def test_a_limit_in_other_units_is_rounded():
    assert units.limit_text(3000, "mi") == "1.86 mi"


@pytest.mark.parametrize("left_by_the_shell", [".5m", ",500,000"])
def test_a_sum_whose_dollar_sign_the_shell_took_is_refused(left_by_the_shell):
    with pytest.raises(InputError, match="single quotes"):
        amounts.parse_money(left_by_the_shell, "X")


@pytest.mark.parametrize(
    ("typed", "kind", "rate", "currency"),
    [
        ("€0.90/km", "distance", 0.0009, "€"),
        ("0,9 €/km", "distance", 0.0009, "€"),
        ("32 EUR/h", "time", 32 / 3600, "€"),
        ("$1.2 per mile", "distance", 1.2 / 1609.344, "$"),
        ("£36 an hour", "time", 0.01, "£"),
        ("r$ 90 / 100 km", "distance", 0.0009, "R$"),
        ("chf 9/15min", "time", 0.01, "CHF"),
        ("4 zł/km", "distance", 0.004, "zł"),
        ("0.3048/ft", "distance", 1, None),
        ("20k€", None, 20_000, "€"),
        ("NZ$1.5m", None, 1.5e6, "NZ$"),
        (0.4, None, 0.4, None),
    ],
)
def test_a_rate_tells_its_kind_and_currency(typed, kind, rate, currency):
    assert (amounts.rate_kind(typed), amounts.currency_typed(typed)) == (kind, currency)
    assert amounts.parse_rate(typed, kind or "time", "rate") == pytest.approx(rate)


@pytest.mark.parametrize(
    "typed", ["9/1.000km", "9/0km", "9/100", "1€50/km", "1.200 kr/km", "k€2/km", "9/km/h"]
)
def test_a_doubtful_rate_is_refused(typed):
    with pytest.raises(InputError):
        amounts.parse_rate(typed, "distance", "rate")


def test_a_trip_tells_its_kind():
    kinds = [amounts.trip_kind(trip) for trip in ("3 miles", "1h30", "25min", 800, "800", None)]
    assert kinds == ["distance", "time", "time", None, None, None]


@pytest.mark.parametrize(
    ("parse", "read", "refused"),
    [
        (
            amounts.parse_percent,
            {"8%": 0.08, "0.08": 0.08, "7,5 %": 0.075, 0: 0, "0%": 0},
            {8: "Write 8%", "1": "Write 1%", "-2%": "from 0", "8km": "from 0", 800: "from 0"},
        ),
        (
            amounts.parse_wait,
            {"0": 0, "0min": 0, "2.5min": 150, 90: 90},
            {"-1min": "not negative", "0km": "a time"},
        ),
        (
            amounts.parse_money_each,
            {0.35: 0.35, "€0.35/pallet": 0.35, "2 per m3": 2},
            {"3/100kg": "one unit", "3/h": "one unit", "3/pallet/week": "one unit"},
        ),
    ],
)
def test_percentages_waits_and_prices_for_each_unit(parse, read, refused):
    assert {typed: parse(typed, "it") for typed in read} == read
    for typed, advice in refused.items():
        with pytest.raises(InputError, match=advice):
            parse(typed, "it")
