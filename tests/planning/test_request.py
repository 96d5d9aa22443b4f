import pytest

from geochps.errors import InputError
from geochps.planning.jobs import run_site, run_sweep
from geochps.planning.request import Request


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"within": "10 parsecs"}, "--within must be a distance"),
        ({"objective": "coverage"}, "Add --within"),
        ({"network": "a.pbf", "place": "Porto"}, "--network and --place"),
        ({"demand": None}, "--demand"),
        ({"site_cost": 5}, "--site-cost and --unit-cost go together"),
        ({"unit_cost": 5}, "--site-cost and --unit-cost go together"),
        ({"site_cost": -5, "unit_cost": 1}, "--site-cost"),
        ({"supply_rate": 0.5}, "Name their file with --supply"),
        ({"capacity": 0}, "--capacity must be above 0"),
        ({"capacity": "lots"}, "--capacity must be a number"),
        ({"close": -1}, "--close"),
        ({"objective": "center", "capacity_column": "a"}, "not go with --capacity-column"),
        ({"objective": "coverage", "within": 500, "max_trip": 900}, "not go with --max-trip"),
        ({"method": "ghs", "close": 1}, "--method ghs does not go with --close"),
        ({"direction": "both"}, "--direction must be one of from-site, to-site, round-trip"),
        ({"max_snap": -1}, "--max-snap"),
        ({"time_limit": float("nan")}, "--time-limit"),
        ({"weight": ("a", "a")}, "--weight a is given twice"),
        ({"seed": ()}, "--seed"),
    ],
)
def test_contradictions_are_refused_when_the_request_is_made(fields, message):
    with pytest.raises(InputError, match=message):
        Request.of(**{"demand": "missing.csv"} | fields)


@pytest.mark.parametrize(
    ("ps", "options", "message"),
    [
        ([], {}, "would make 0"),
        (range(1, 10**9), {}, "would make 999,999,999"),
        ([-1, 1], {}, "-p must be a whole number, at least 0"),
        ([0, 1], {}, "describes the existing sites, and there are none"),
        ([1], {"target": "90%"}, "needs --within"),
        ([1], {"target": "5min"}, "Add --cost time"),
    ],
)
def test_a_sweep_is_checked_before_any_file_is_opened(ps, options, message):
    with pytest.raises(InputError, match=message):
        run_sweep(Request.of(demand="missing.csv"), ps, **options)


@pytest.mark.parametrize("fields", [{"weight": ("a", "b")}, {"seed": (1, 2)}])
def test_several_scenarios_are_sent_to_sweep(fields):
    with pytest.raises(InputError, match="use sweep"):
        run_site(Request.of(demand="missing.csv", **fields), 1)


def test_closing_with_no_p_is_told_both_of_its_meanings():
    with pytest.raises(InputError, match="-p 0 only closes sites, and -p 2 moves them"):
        run_site(Request.of(demand="missing.csv", close=2), None)
