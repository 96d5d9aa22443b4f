import pytest
from hypothesis import given
from hypothesis import strategies as st

from geochps.planning.jobs import run_evaluate, run_site, run_sweep
from geochps.planning.request import Request
from geochps.report.wording.figure_text import gap_percent, rounded_parts, share_text
from geochps.report.wording.headlines import headline
from geochps.report.wording.plan_figures import speed_text, tables
from geochps.report.wording.proofs import bound_text, gap_text, proof_sentences
from geochps.report.wording.site_figures import opening_texts
from geochps.report.wording.verdicts import sweep_verdicts
from geochps.text.units import MISSING, amount_text, cost_text
from tests.planning.road import at, road


def ask(**options):
    """Ten units at 1, 3 and 8 km along a road, a depot at its start, and plots at 3 and 8 km."""
    usual = {"demand": at(1, 3, 8, w=10), "weight": "w", "existing": at(0), "candidates": at(3, 8)}
    return Request.of(network=road(), **usual | options)


@pytest.mark.parametrize(
    ("cost", "unit", "text"),
    [
        (0, "m", "0 m"),
        (0.3, "m", "0.3 m"),
        (850.4, "m", "850 m"),
        (999.7, "m", "1.00 km"),
        (1567.74, "m", "1.57 km"),
        (9999, "m", "10.0 km"),
        (1_234_000, "m", "1,234 km"),
        (100, "mi", "328 ft"),
        (4828.032, "mi", "3.00 mi"),
        (-1500, "m", "-1.50 km"),
        (45, "s", "45 s"),
        (252, "s", "4.2 min"),
        (None, "s", MISSING),
        (float("inf"), "m", MISSING),
    ],
)
def test_costs_are_said_in_everyday_units(cost, unit, text):
    assert cost_text(cost, unit) == text


@pytest.mark.parametrize(
    ("amount", "text"), [(231_800.2, "231,800"), (12.5, "12.5"), (99.99, "100"), (0.004, "0.004")]
)
def test_amounts(amount, text):
    assert amount_text(amount) == text


@given(st.floats(1e-9, 1 - 1e-9))
def test_a_part_is_never_called_none_or_all(share):
    assert share_text(share) not in {"0%", "0.0%", "100%", "100.0%"}


@given(st.floats(1e-9, 5))
def test_a_gap_is_never_understated(gap):
    assert gap - 1e-12 <= float(gap_percent(gap).rstrip("%")) / 100 < gap + 1.01e-4


@given(
    st.lists(st.tuples(*[st.integers(0, 4000).map(lambda x: x / 8)] * 2), min_size=1, max_size=6)
)
def test_rounded_parts_add_up_and_stay_near(parts):
    for exact, shown in zip(
        zip(*parts, strict=True), zip(*rounded_parts(parts), strict=True), strict=True
    ):
        assert abs(sum(shown) - sum(exact)) <= 0.5
        assert all(abs(a - b) < 3 for a, b in zip(shown, exact, strict=True))


def test_a_part_that_is_whole_or_unchanged_is_not_bent_to_make_a_total():
    assert rounded_parts([(100, 200), (7.45, 7.45), (1.3, 2.0)]) == [[100, 200], [7, 7], [2, 2]]


def test_a_column_has_one_unit_and_its_gains_are_its_differences():
    plan = run_site(ask(), 2)
    assert [row.after for row in tables(plan)["Trips"]] == ["0.33 km", "1.00 km", "1.00 km"]
    assert [row[:2] for row in opening_texts(plan)] == [
        ("1,333 m", "2,667 m"),
        ("333 m", "1,000 m"),
    ]


def test_only_a_proof_is_called_optimal():
    assert "optimal" in bound_text(True, 0.0)
    assert "0.67%" in bound_text(False, 1 / 150)
    assert "optimal" not in bound_text(False, 0.0)
    assert bound_text(False, None).startswith("Not proved")


MONEY = {"objective": "cost", "unit_cost": "10/km"}
COVER = {"objective": "coverage", "within": "2km"}


@pytest.mark.parametrize(
    ("p", "options", "sentence"),
    [
        (2, {}, "2 new sites cut the mean trip by 92%, from 4.00 km to 333 m."),
        (1, {"existing": None}, "1 new site gives a mean trip of 2.33 km."),
        (1, {"objective": "center"}, "1 new site cuts the worst trip by 62%, from 8.00 km to 3"),
        (2, COVER, "2 new sites raise the demand within 2 km from 33% to 100%."),
        (1, COVER | {"existing": None}, "1 new site puts 67% of demand within 2 km."),
        (
            1,
            {"demand": at(0, 1, w=1)},
            "No new site would improve on the existing sites: the mean trip stays at 500 m.",
        ),
        (0, {}, "Today's sites give a mean trip of 4.00 km."),
        (0, {"existing": at(0, 7), "close": 1}, "Closing 1 site raises the mean trip by 120%"),
        (
            2,
            {"close": 1, "supply": at(5), "supply_rate": 0.1},
            "Opening 1 new site and moving 1 site cuts the mean trip with supply by 80%",
        ),
        (
            None,
            MONEY | {"site_cost": 150},
            "2 new sites cut the total cost by 67%, from 1,200 to 4",
        ),
        (
            None,
            MONEY | {"site_cost": 900},
            "Build nothing. No new site would improve on the existing sites: "
            "the total cost stays at 1,200.",
        ),
        (2, {"units": "mi"}, "2 new sites cut the mean trip by 92%, from 2.49 mi to 0.21 mi."),
    ],
)
def test_the_headline_follows_the_objective(p, options, sentence):
    assert headline(run_site(ask(**options), p)).startswith(sentence)


def test_a_proposal_is_not_credited_with_the_proof_of_the_best_plan():
    assert proof_sentences(run_evaluate(ask(), at(3))) == [
        "The proposal falls 33% short of the best plan found: mean trip 2.00 km against 1.33 km.",
        "No allowed choice of as many sites beats the best plan found.",
    ]


def test_todays_sites_are_not_called_the_best_choice():
    assert "optimal" not in gap_text(run_site(ask(), 0))


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({}, ""),
        ({"cost": "time"}, "Times are at the speed limit, with no traffic."),
        (
            {"cost": "time", "traffic": 1.8},
            "Times are those at the speed limit, scaled by 1.8 for traffic.",
        ),
    ],
)
def test_times_say_what_they_rest_on(options, text):
    assert speed_text(run_site(ask(**options), 0)) == text


@pytest.mark.parametrize(
    ("ps", "verdict"),
    [
        ([1, 2], "It takes 2 new sites to reach the target, a mean trip of 1 km."),
        (
            [2],
            "These plans first reach the target, a mean trip of 1 km, with 2 new sites. "
            "Fewer may be enough.",
        ),
    ],
)
def test_a_number_of_sites_is_called_necessary_only_when_proved(ps, verdict):
    assert sweep_verdicts(run_sweep(ask(), ps, target="1km")) == [verdict]
