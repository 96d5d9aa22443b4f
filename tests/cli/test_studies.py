import json
import re
import shlex
from pathlib import Path

import pytest

from tests.cli import town as grid
from tests.cli.town import geochps, summary_of

FILES = {"assignments.csv", "plan.xlsx", "study.toml"}
FILES |= {"map.html", "summary.json", "sites.csv", "sites.geojson", "plan.gpkg"}


def ids(summary):
    return {site["id"] for site in summary["sites"]}


def test_site_finds_the_best_plots_and_writes_the_default_folder(town):
    summary = summary_of("site", *town.flags(), "-p", 2)
    best = grid.best_plots(2)
    assert ids(summary) == grid.plot_ids(best)
    assert summary["mean_cost"] == pytest.approx(grid.mean_trip_m(best), rel=1e-3)
    assert summary["mean_cost_before"] == pytest.approx(grid.mean_trip_m([]), rel=1e-3)
    assert {path.name for path in Path("geochps-out").iterdir()} == FILES
    assert json.loads(Path("geochps-out/summary.json").read_text()) == summary


def test_the_table_shows_the_sites_before_and_after_and_the_proof(town):
    run = geochps("site", *town.flags(), "-p", 2, "--prove", "--out", "plan")
    best = grid.best_plots(2)
    for plot in grid.plots_table(best).itertuples():
        assert re.search(rf"{plot.name}, .* {plot.lat:.5f}, {plot.lon:.5f}", run.stdout)
    before, after = grid.mean_trip_m([]), grid.mean_trip_m(best)
    assert re.search(rf"Mean trip +{before:.0f} m +{after:.0f} m", run.stdout)
    assert "Proved optimal" in run.stdout
    assert str(Path("plan/map.html")) in run.stdout
    assert "Choosing sites" in run.stderr
    assert "Choosing sites" not in run.stdout


def test_with_no_existing_site_there_is_no_before(town):
    run = geochps("site", *town.flags(existing=None), "-p", 1)
    mean_m = grid.mean_trip_m(grid.best_plots(1, existing=()), existing=())
    assert re.search(rf"Mean trip +{mean_m:.0f} m", run.stdout)
    assert "Before" not in run.stdout


def test_every_study_flag_reaches_the_plan(town):
    flags = {
        "zones": "point",
        "max-snap": 250,
        "mode": "walk",
        "cost": "time",
        "direction": "round-trip",
        "objective": "coverage",
        "within": "10min",
        "seed": 7,
        "time-limit": 50,
        "title": "Spring review",
        "x-column": "lon",
        "y-column": "lat",
        "encoding": "utf-8",
        "decimal": ".",
    }
    summary = summary_of("site", *town.flags(**flags), "-p", 1, "--memory", "1.5GB")
    expected = {name.replace("-", "_"): value for name, value in flags.items()}
    assert {name: summary["settings"][name] for name in expected} == expected
    assert (summary["unit"], summary["within"]) == ("s", 600)


def test_sweep_gives_the_best_plan_for_each_p_and_marks_the_choices(town):
    means_m = {p: grid.mean_trip_m(grid.best_plots(p)) for p in (1, 2, 3, 4)}
    totals = {p: 1000 * p + 0.01 * grid.PARCELS.sum() * mean for p, mean in means_m.items()}
    words = ["sweep", *town.flags(target=f"{means_m[2] + 1:.0f}m"), "-p", "1-4"]
    words += ["--site-cost", 1000, "--unit-cost", 0.01]
    summary = summary_of(*words)
    found = {plan["p"]: plan["mean_cost"] for plan in summary["plans"]}
    assert found == pytest.approx(means_m, rel=1e-3)
    assert (summary["best_p"], summary["target_p"]) == (min(totals, key=totals.get), 2)

    lines = {line.split()[0]: line for line in geochps(*words).stdout.splitlines() if line.strip()}
    assert f"{grid.mean_trip_m([]):.0f} m" in lines["now"]
    assert "cheapest" in lines[str(summary["best_p"])]
    assert "target" in lines["2"]
    assert lines["1"].count("█") > lines["4"].count("█")


def test_site_with_scenarios_is_a_sweep_over_its_one_p(town):
    words = ["site", *town.flags(seed="0,3"), "--weight", "later", "-p", 2]
    plans = summary_of(*words)["plans"]
    weights = {"parcels": grid.PARCELS, "later": grid.PARCELS_LATER}
    assert [(plan["weight"], plan["seed"], ids(plan)) for plan in plans] == [
        (column, seed, grid.plot_ids(grid.best_plots(2, values)))
        for column, values in weights.items()
        for seed in (0, 3)
    ]
    assert "Recurring site" in geochps(*words).stdout


def test_evaluate_scores_the_proposal_against_the_best(town):
    words = ["evaluate", *town.flags(proposed=town.proposed)]
    summary = summary_of(*words)
    ours, best = grid.mean_trip_m(grid.PLOTS[:2]), grid.mean_trip_m(grid.best_plots(2))
    assert summary["mean_cost"] == pytest.approx(ours, rel=1e-3)
    assert summary["evaluation"]["shortfall"] == pytest.approx(1 - best / ours, abs=1e-3)
    assert f"{ours:.0f} m against {best:.0f} m" in geochps(*words).stdout


def test_names_stay_text_in_the_terminal(town, tmp_path):
    plots = grid.plots_table(grid.PLOTS[:2])
    plots["name"] = ["[bold red]x[/] [/nope] :smile:", "a\x1b[2Jb\u202ec"]
    plots.to_csv(tmp_path / "odd.csv", index=False)
    run = geochps("site", *town.flags(candidates="odd.csv"), "-p", 2)
    assert "[bold red]x[/] [/nope] :smile:" in run.stdout
    assert not {"\x1b", "\u202e"} & set(run.stdout)


def test_warnings_go_to_standard_error_and_into_the_summary(town, tmp_path):
    corners = [*grid.CORNERS, (40, 40)]
    grid.table(corners, parcels=[1] * len(corners)).to_csv(tmp_path / "far.csv", index=False)
    run = geochps("site", *town.flags(demand="far.csv"), "-p", 1, "--json")
    summary = json.loads(run.stdout)
    assert summary["unserved_weight"] == 1
    assert summary["warnings"]
    shown = [line for line in run.stderr.splitlines() if line.startswith("Warning: ")]
    assert shown == [f"Warning: {warning}" for warning in summary["warnings"]]


def test_the_demo_prints_a_command_that_gives_the_same_plan():
    run = geochps("demo", "--json")
    assert "illustrative" in run.stderr
    (command,) = [line for line in run.stderr.splitlines() if line.startswith("geochps site")]
    demo, again = json.loads(run.stdout), summary_of(*shlex.split(command)[1:])
    assert demo["sites"] == again["sites"]
    assert demo["objective"] < demo["objective_before"]
    assert demo["gap"] <= 0.005


def test_equal_weights_can_be_one_of_the_scenarios(town):
    run = geochps("site", *town.flags(), "--weight", "none", "-p", 1)
    assert run.exit_code == 0, run.stderr
    assert "equal weights" in run.stdout
    assert "--weight none" in Path("geochps-out/map.html").read_text(encoding="utf-8")


def test_the_settings_repeat_a_run_with_equal_weights(town):
    assert summary_of("site", *town.flags(weight="none"), "-p", 1)["settings"]["weight"] == "none"


def test_a_sweep_does_not_call_a_site_necessary_when_none_is(town):
    words = geochps("sweep", *town.flags(target="100km"), "-p", "1-2").stdout
    assert "Today's sites already reach the target, a mean trip of 100 km." in words
    assert re.search(r"now .*< target", words)


@pytest.mark.parametrize(("within", "is_doubted"), [("3", True), ("3m", False), ("300", False)])
def test_a_tiny_reach_without_a_unit_is_doubted(town, within, is_doubted):
    warnings = summary_of("site", *town.flags(within=within), "-p", 1)["warnings"]
    assert any("read as 3 m" in warning for warning in warnings) == is_doubted


def test_evaluate_says_what_is_proved_of_the_best_plan(town):
    run = geochps("evaluate", *town.flags(proposed=town.proposed), "--prove")
    assert "No allowed choice of as many sites beats the best plan found." in run.stdout


@pytest.mark.parametrize("command", ["site", "sweep"])
def test_times_come_with_the_share_of_assumed_speeds(town, command):
    run = geochps(command, *town.flags(cost="time"), "-p", 1)
    assert "Speeds are assumed on 100% of the streets." in run.stdout


def test_the_cheapest_p_of_several_scenarios_is_called_an_average(town):
    flags = town.flags(**{"site-cost": 1, "unit-cost": 1})
    run = geochps("sweep", *flags, "--weight", "later", "-p", "1-2")
    assert "on average over the weight columns" in " ".join(run.stdout.split())
