import configparser
import itertools
import json
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from pyproj import Transformer

from geochps import __version__
from geochps.solver.model.search import METHODS
from geochps.solver.objectives import OBJECTIVES
from tests.cli import town as grid

SELECTED = 12
TITLE = "--plan \"A\"; $HOME & 'B'"
QGIS_VARIABLES = ["PYTHONHOME", "PYTHONPATH", "GDAL_DATA", "PROJ_LIB", "PROJ_DATA"]


@pytest.fixture(scope="module")
def tried(run_qgis, town):
    job = {
        "town": town.demand.parent,
        "origin": Transformer.from_crs(4326, 32632, always_xy=True).transform(*grid.ORIGIN),
        "selected": SELECTED,
        "title": TITLE,
        "plot": pd.read_csv(town.candidates, dtype=str)["id"][0],
        "variables": [*QGIS_VARIABLES, "GEOCHPS_CACHE_DIR"],
    }
    report = run_qgis("headless.py", job)

    def outcome(name):
        assert "crash" not in report[name], report[name]["crash"]
        return report[name]

    return outcome


def results(outcome):
    assert "results" in outcome, outcome["error"]
    return outcome["results"]


def places(sites):
    return [(site["id"], round(site["lon"], 6), round(site["lat"], 6)) for site in sites]


def test_the_zip_has_one_top_folder_and_this_version(plugin_zip):
    with zipfile.ZipFile(plugin_zip) as archive:
        assert {name.split("/")[0] for name in archive.namelist()} == {"geochps_qgis"}
        metadata = configparser.ConfigParser()
        metadata.read_string(archive.read("geochps_qgis/metadata.txt").decode())
    assert metadata["general"]["version"] == __version__


def test_the_zip_has_the_licence(plugin_zip):
    with zipfile.ZipFile(plugin_zip) as archive:
        assert "Permission is hereby granted" in archive.read("geochps_qgis/LICENSE").decode()


def test_every_parameter_has_help_and_stands_for_a_flag_of_its_command(tried):
    algorithms = tried("parameters")
    assert set(algorithms) == {"site", "sweep", "evaluate", "compare"}
    assert algorithms["compare"].pop("STUDY")["help"]  # the command's argument
    for name, parameters in algorithms.items():
        flags = grid.flags_of_commands()[name]
        for parameter in parameters.values():
            assert parameter["help"]
            assert parameter["parent"] in [None, *parameters]
            if not parameter["is_output"]:
                assert re.search(r"\((-[-a-z]+)\)$", parameter["help"])[1] in flags


def test_the_choices_are_those_of_the_command(tried):
    offered = {name: each["choices"] for name, each in tried("parameters")["site"].items()}
    assert {name: tuple(choices) for name, choices in offered.items() if choices} == {
        "MODE": ("drive", "walk", "bike", "truck"),
        "COST": ("distance", "time"),
        "DIRECTION": ("from-site", "to-site", "round-trip"),
        "ZONES": ("spread", "point"),
        "OBJECTIVE": tuple(OBJECTIVES),
        "METHOD": METHODS,
        "SPEED_UNIT": ("km/h", "mph"),
        "UNITS": ("km", "mi"),
    }


def test_site_gives_the_same_sites_as_the_command(tried, town, tmp_path):
    layers = results(tried("site"))
    command = grid.summary_of("site", *town.flags(out=tmp_path), "-p", 2)
    assert places(layers["SITES"]) == places(command["sites"])
    costs = [row["cost"] for row in layers["ASSIGNMENTS"]]
    assert costs == pytest.approx(grid.trips_m(grid.best_plots(2)), abs=1)
    assert {row["site"] for row in layers["CATCHMENTS"]} == {"1", "2", "A"}
    assert [row["name"] for row in layers["EXISTING_SITES"]] == ["Old depot"]
    assert "leaflet" in layers["MAP"]
    assert "ROUTES" not in layers


def test_a_table_of_sizes_and_the_promises_reach_the_command(tried):
    layers = results(tried("sizes"))
    (site,), summary = layers["SITES"], json.loads(layers["SUMMARY"])
    assert (site["size"], site["capacity"], site["required"]) == ("Hall", 100_000, True)
    assert (summary["service"]["share"], summary["max_fill"]) == (0.1, 0.9)
    assert sum(row["outside_weight"] for row in layers["ASSIGNMENTS"]) == pytest.approx(
        summary["service"]["outside_weight"]
    )
    assert not any("did not use" in text for text in summary["warnings"])


def test_progress_and_the_verdict_reach_the_log(tried):
    outcome = tried("site")
    assert "Choosing sites" in outcome["progress"]
    assert outcome["console"][0].startswith("2 new sites cut the mean trip")
    assert outcome["errors"] == []


def test_sweep_gives_the_same_plans_as_the_command(tried, town, tmp_path):
    layers = results(tried("sweep"))
    words = [*town.flags(out=tmp_path), "--weight", "later", "-p", "1-3"]
    plans = grid.summary_of("sweep", *words)["plans"]
    assert places(layers["ALL_SITES"]) == places(site for plan in plans for site in plan["sites"])
    means = [row["mean_cost"] for row in layers["TABLE"]]
    assert means == pytest.approx([plan["mean_cost"] for plan in plans])
    assert len(layers["SITES"]) == 3


def test_evaluate_gives_the_same_score_as_the_command(tried, town, tmp_path):
    layers = results(tried("evaluate"))
    command = grid.summary_of("evaluate", *town.flags(out=tmp_path, proposed=town.proposed))
    assert places(layers["SITES"]) == places(command["sites"])
    shortfall = json.loads(layers["SUMMARY"])["evaluation"]["shortfall"]
    assert shortfall == pytest.approx(command["evaluation"]["shortfall"])


def test_a_move_gives_closed_sites_loads_supply_routes_and_who_serves_whom(tried):
    layers = results(tried("move"))
    (site,), (depot,) = layers["SITES"], layers["EXISTING_SITES"]
    assert {site["id"]} == grid.plot_ids(grid.best_plots(1, existing=()))
    assert (site["load"], site["capacity"], depot["closed"]) == (grid.PARCELS.sum(), 5000, True)
    assert {row["site"] for row in layers["SUPPLY_ROUTES"]} == {"1"}
    assert [(row["site"], row["share"]) for row in layers["ALLOCATION"]] == [("1", 1)] * 36
    assert " mi" in tried("move")["console"][0]
    full = f"New 1, {grid.PARCELS.sum() / 5000:.1%} full"
    assert tried("move")["legend"] == [full, "Existing A, closes"]


def test_tours_take_two_prices_in_one_box_and_give_a_layer(tried):
    layers = results(tried("tours"))
    summary = json.loads(layers["SUMMARY"])
    prices = [summary["money"][key] for key in ("per_metre", "per_second")]
    assert prices == pytest.approx([0.0009, 32 / 3600])
    assert sum(row["stops"] for row in layers["TOURS"]) == summary["tours"]["routed"]["stops_a_day"]


def test_no_new_site_gives_todays_network(tried):
    layers = results(tried("today"))
    assert layers["SITES"] == []
    assert "SUPPLY_ROUTES" not in layers
    assert [row["cost"] for row in layers["ASSIGNMENTS"]] == pytest.approx(grid.trips_m([]), abs=1)


def test_a_table_of_postcodes_serves_as_demand(tried):
    sites = results(tried("postcodes"))["SITES"]
    assert {site["id"] for site in sites} == grid.plot_ids(grid.best_plots(2))


def test_only_the_selected_features_of_a_memory_layer_count(tried):
    outcome = tried("selection")
    layers = results(outcome)
    weights = grid.PARCELS * (np.arange(len(grid.PARCELS)) < SELECTED)
    assert {row["id"] for row in layers["SITES"]} == grid.plot_ids(grid.best_plots(1, weights, ()))
    parcels = [row["colis livrés"] for row in layers["ASSIGNMENTS"]]
    assert sorted(parcels) == sorted([*weights[:SELECTED], 5])
    assert any("Clientèle" in warning and "left out" in warning for warning in outcome["warnings"])


def test_invalid_and_curved_zones_keep_their_weight(tried):
    zones = results(tried("zones"))["ASSIGNMENTS"]
    assert [(row["weight"], row["wkt"].split()[0]) for row in zones] == [(10, "MultiPolygon")] * 2


def test_a_raster_serves_as_demand(tried):
    assert json.loads(results(tried("raster"))["SUMMARY"])["total_weight"] == 25 * 4


@pytest.mark.parametrize(
    ("trial", "message"),
    [
        ("too_many_sites", "only 7 allowed candidates"),
        ("two_networks", "Choose one source of streets"),
        ("no_crs", "sketch has no coordinate system"),
        ("missing_command", "pip install"),
        ("uninstalled_package", "pip install"),
        ("what_the_command_gets", "stopped with status 3"),
    ],
)
def test_a_failure_is_one_message(tried, trial, message):
    assert message in tried(trial)["error"]
    assert "Traceback" not in tried(trial)["error"]


def test_the_command_gets_each_value_as_one_argument(tried):
    words = tried("what_the_command_gets")["arguments"]
    following = dict(itertools.pairwise(words))
    assert words[0] == "site"
    assert [following[flag] for flag in ("--title", "--cost", "--max-snap", "-p")] == [
        TITLE,
        "time",
        "250.5",
        "3",
    ]
    assert following["--network"].endswith("streets.gpkg")
    assert "--prove" in words
    assert "--time-limit" not in words


def test_money_chooses_the_number_of_sites_unless_a_script_limits_it(tried):
    following = dict(itertools.pairwise(tried("prices")["error"].split()))
    assert following["--objective"] == "cost"
    assert [float(following[flag]) for flag in ("--site-cost", "--unit-cost")] == [1500000.5, 1e-5]
    assert "-p" not in following


def test_a_study_file_yields_only_to_what_was_given(tried):
    outcome = tried("study")
    dialog, script = (" ".join(words.split()[3:-2]) for words in outcome["words"])
    assert dialog == "--cost time --split"
    assert script == "-p 3 --cost distance --no-split"
    ids = {site["id"] for site in results(outcome)["SITES"]}
    assert ids == grid.plot_ids(grid.best_plots(2, existing=()))


def test_compare_gives_a_table_of_options_and_the_layers_of_the_best(tried):
    outcome = tried("compare")
    found = results(outcome)
    assert [row["name"] for row in found["TABLE"]] == ["One", "Two"]
    best = grid.best_plots(2, existing=())
    assert {site["id"] for site in found["SITES"]} == grid.plot_ids(best)
    travel = grid.PARCELS @ grid.trips_m(best, ())
    assert found["TABLE"][1]["objective"] == pytest.approx(travel, rel=0.01)
    assert 'The best option is "Two".' in " ".join(outcome["console"])


def test_the_command_gets_none_of_the_variables_of_qgis(tried):
    names = {line.partition("=")[0] for line in tried("what_the_command_gets")["environment"]}
    assert not names & set(QGIS_VARIABLES)
    assert "GEOCHPS_CACHE_DIR" in names
    assert "/from/qgis/bin" not in "".join(tried("what_the_command_gets")["environment"])


def test_cancel_ends_the_command_and_gives_no_layers(tried):
    outcome = tried("cancel")
    assert not outcome["is_alive"]
    assert not outcome.get("results")


def test_unloading_removes_the_provider(tried):
    assert "geochps" not in tried("unload")
