"""Each name here is a promise. Add to these lists with care, and never remove from them."""

import dataclasses
import inspect

import geopandas as gpd
import pytest

import geochps
from tests.cli import town as grid


def names(text):
    return set(text.split())


def with_before(text):
    return {name + when for name in names(text) for when in ("", "_before")}


STUDY = names("""
    network place demand weight zones existing candidates exclude crs max_snap mode cost direction
    title within x_column y_column wkt_column id_column name_column encoding decimal layer
    oneway_column speed_column speed_unit locations key_column missing_as_zero units
    capacity capacity_column load split max_trip supply supply_rate close keep
    site_cost site_cost_column unit_cost
    stops_per_tour weight_per_stop delivery_days vehicle_cost stop_time shift route_days
    supply_cost handling_cost handling_cost_column opening_cost opening_cost_column closing_cost
    closing_cost_column years discount currency scale_demand served_by_column customer_column
    traffic land truck_weight truck_height truck_width truck_length
    sizes max_fill service require study
""")
SEARCH = names("objective method seed time_limit prove memory")
GHS = names("""
    memory_size draws improvisations stall min_hmcr max_hmcr min_par max_par
    min_bandwidth max_bandwidth
""")
HOW_MANY = names("target scheduler")
MATRIX = names("""
    weights existing candidates within capacities loads split site_costs supply_costs max_trip
    close keep
""")

PROOF_KEYS = names("""
    format_version objective objective_before bound gap optimal sites unserved_weight warnings
    seconds p seed stopped
""")
PLAN_KEYS = PROOF_KEYS | names("""
    title weight unit total_weight mean_cost mean_cost_before p90_cost p90_cost_before worst_cost
    worst_cost_before within share_within share_within_before share_gaining assumed_speed_share
    existing opening_order settings notes changes new_site total_load max_trip supply_rate
    mean_supply_trip mean_supply_trip_before shortfall_before before_ignores_limits
    unassigned_weight diverted_weight diverted_share diverted_mean_extra diverted_worst_extra
    traffic truck land ferry_weight shortfall within_unit max_trip_unit
    mean_cost_with_supply mean_cost_with_supply_before max_fill service
""")
PLACE_KEYS = names("""
    id label name street lon lat demand mean_cost corner district load capacity fullness site_cost
    supply supply_trip handling_cost
""")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    return grid.write_town(folder), folder / "out"


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def test_the_package():
    expected = names("site sweep evaluate compare solve Plan Sweep Comparison Solution InputError")
    assert public(geochps) == set(geochps.__all__) == expected
    assert all(callable(getattr(geochps, name)) for name in expected)
    assert issubclass(geochps.InputError, ValueError)
    assert not hasattr(geochps, "Request")


@pytest.mark.parametrize(
    ("name", "positional", "keywords"),
    [
        ("site", "network demand p", STUDY | SEARCH),
        ("sweep", "network demand p", STUDY | SEARCH | HOW_MANY),
        ("evaluate", "network demand proposed", STUDY | SEARCH),
        (
            "solve",
            "costs p",
            SEARCH - {"memory"} | MATRIX | names("sizes plots require service max_fill"),
        ),
    ],
)
def test_the_arguments(name, positional, keywords):
    parameters = inspect.signature(getattr(geochps, name)).parameters.values()
    by_position = [each.name for each in parameters if each.kind is not each.KEYWORD_ONLY]
    assert by_position == positional.split()
    assert {each.name for each in parameters} == keywords | names(positional) | {"ghs"}


def test_the_members_of_results(study):
    town, _ = study
    sweep = geochps.sweep(town.network, town.demand, [1], weight="parcels")
    assert public(sweep) == names("""
        plans table summary best_p target_p warnings map save build_nothing notes
    """)
    assert public(sweep.plans[0]) == names("""
        sites existing assignments routes catchments summary p objective objective_before mean_cost
        mean_cost_before unit bound gap optimal warnings map save
        closed money notes allocation unserved supply_routes graph tours
    """)
    solver_s_own = names("facilities facility_sizes allocation is_slack")
    assert public(geochps.solve([[1]], 1)) - solver_s_own == names("""
        sites objective objective_before bound gap optimal unserved_weight warnings seconds stopped
        closed shortfall assignment sizes within_share
    """)


def test_the_flags():
    search = SEARCH | {f"ghs_{name}" for name in GHS} | {"json", "help_all"}
    study = STUDY | search | {"out"}
    expected = {
        "demo": names("out json"),
        "site": study | names("p scheduler"),
        "sweep": study | HOW_MANY | {"p"},
        "evaluate": study | {"proposed"},
        "compare": names("out json scheduler"),
        "fetch": names("out mode"),
        "qgis-plugin": {"out"},
        "solve": search | names("p existing within layer site_column cost_column"),
        "validate": search | names("data q only csv"),
    }
    assert grid.flags_of_commands() == {
        command: {"-p" if name == "p" else f"--{name.replace('_', '-')}" for name in flags}
        for command, flags in expected.items()
    }


def test_the_keys_of_a_plan(study):
    town, out = study
    summary = grid.summary_of("site", *town.flags(out=out), "-p", 1)
    assert set(summary) == PLAN_KEYS
    assert summary["format_version"] == 1
    assert set(summary["sites"][0]) == PLACE_KEYS | names(
        "loss_without opening_cost size enlarges required"
    )
    before = names("demand_before load_before fullness_before enlarged_by added_capacity")
    assert set(summary["existing"][0]) == PLACE_KEYS | before | names("snap_m closed closing_cost")
    assert set(summary["opening_order"][0]) == names("id objective gain")
    assert "solve" in summary["seconds"]


def test_the_keys_of_money(study):
    town, out = study
    summary = grid.summary_of(
        "site", *town.flags(out=out), "-p", 1, "--site-cost=9", "--unit-cost=1"
    )
    assert set(summary["money"]) == with_before(
        "sites trips supply total handling one_off one_off_yearly"
    ) | names("""
        unit_cost per_metre per_second yearly_saving payback_years npv years discount currency
    """)


def test_the_keys_of_tours(study):
    town, out = study
    vans = "--stops-per-tour=4", "--delivery-days=200", "--route-days=1", "--vehicle-cost=1/km"
    summary = grid.summary_of("site", *town.flags(out=out), "-p", 1, *vans)
    assert set(summary["tours"]) == names("stops stops_per_tour routed") | with_before(
        "distance time distance_with_supply time_with_supply"
    )
    assert set(summary["tours"]["routed"]) == names("""
        days stops_a_day share_saved share_saved_error share_saved_estimate within_noise agrees
        disagreement
    """) | with_before("distance time cost vehicles distance_by_day")
    assert set(summary["sites"][0]) >= names("tour_distance tour_time vehicles")
    tours = gpd.read_file(out / "plan.gpkg", layer="tours")
    assert set(tours) == names("site tour stops distance_m time_s geometry")
    assert tours["stops"].sum() == summary["tours"]["routed"]["stops_a_day"]


def test_the_keys_of_an_evaluation(study):
    town, out = study
    summary = grid.summary_of("evaluate", *town.flags(out=out, proposed=town.proposed))
    assert set(summary) == PLAN_KEYS | {"evaluation"}
    assert set(summary["evaluation"]) == names("""
        best_objective best_sites shortfall best_closed best_stopped
    """)


def test_the_keys_of_a_sweep(study):
    town, out = study
    summary = grid.summary_of("sweep", *town.flags(out=out, seed="0-1", target="1km"), "-p", 1)
    assert set(summary) == names("""
        format_version plans best_p target target_p recurring_sites warnings settings seconds
        today build_nothing no_plan target_proved fewest notes cheapest least_p
    """)
    assert set(summary["plans"][0]) == PLAN_KEYS | names("gain total_cost")
    assert set(summary["target"]) == names("measure value")
    assert set(summary["recurring_sites"][0]) == names("id street lon lat count share")


def test_the_names_of_a_comparison(study):
    town, out = study
    grid.summary_of("site", *town.flags(out=out), "-p", 1)
    assert list(inspect.signature(geochps.compare).parameters) == ["path", "scheduler"]
    comparison = geochps.compare(out / "study.toml")
    assert public(comparison) == names("""
        summary recommended verdict plans reasons table futures warnings notes map save
    """)
    assert set(comparison.summary) == names("""
        format_version title ranked_by unit recommended margin tied_with loses_in least_regret
        options notes warnings seconds
    """)
    assert set(comparison.summary["margin"]) == names("over amount share")
    assert set(comparison.table) == names("""
        recommended objective shortfall regret gain total_cost share_within same_as reason
    """)
    option = comparison.summary["options"][0]
    figures = names("name objective shortfall regret total_cost share_within uses_headroom")
    assert set(option) == figures | names("plan reason same_as gain futures")
    assert set(option["plan"]) == PLAN_KEYS
    assert set(option["futures"][0]) == figures


def test_the_keys_of_solve(tmp_path):
    (tmp_path / "pmed.txt").write_text("3 2 1\n1 2 5\n2 3 7\n")
    assert set(grid.summary_of("solve", tmp_path / "pmed.txt")) == PROOF_KEYS


def test_the_keys_of_validate():
    from geochps.instances.validation import Row

    assert {field.name for field in dataclasses.fields(Row)} == names("""
        instance n p optimum paper paper_seconds objective bound gap proved seconds
    """)
