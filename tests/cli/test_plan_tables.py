"""The terminal's business case, against figures worked out on the grid."""

import re

import numpy as np
import pytest

from tests.cli import town as grid
from tests.cli.town import geochps, summary_of

TOTAL = grid.PARCELS.sum()


def said(*words, warnings=False):
    run = geochps(*words)
    assert run.exit_code == 0, run.stderr
    return re.sub(" +", " ", run.stderr + run.stdout if warnings else run.stdout)


def test_a_move_names_both_ends_and_the_money(town):
    prices = {"site-cost": "1.5k", "unit-cost": "2/km"}
    text = said("site", *town.flags(close=1, **prices), "-p", 1)
    best = grid.best_plots(1, existing=())
    before = 0.002 * TOTAL * grid.mean_trip_m([])
    after = 0.002 * TOTAL * grid.mean_trip_m(best, existing=())
    (plot,) = grid.plot_ids(best)
    assert "Moving 1 site cuts the mean trip" in text
    assert f"Move A (Old depot) to site 1 (Plot {plot})" in text
    assert "Cost of sites 0 1,500 +1,500" in text
    assert f"Total cost {before:,.0f} {after + 1500:,.0f}" in text
    assert "Trips cost 2 per km for each unit of parcels." in text


def test_a_full_depot_gives_its_shortfall_and_what_before_means(town, tmp_path):
    grid.table([grid.DEPOT], name=["Old depot"], room=[300]).to_csv(tmp_path / "d.csv", index=False)
    limits = {"existing": "d.csv", "capacity-column": "room", "capacity": TOTAL - 300}
    text = said("site", *town.flags(**limits), "-p", 1, "--split", warnings=True)
    assert f"fall short by a load of {TOTAL - 300:,}, out of {TOTAL:,}" in text
    assert "Before, limits ignored" in text
    assert f"Old depot stays 300 300 {TOTAL / 300:.0%} 100%" in text
    assert "is sent past its nearest site" in text


def test_no_new_site_shows_today_and_claims_no_proof(town):
    text = said("site", *town.flags(), "-p", 0)
    assert f"Today's sites give a mean trip of {grid.mean_trip_m([]):.0f} m." in text
    assert "optimal" not in text


@pytest.mark.parametrize("limit", [{"capacity-column": "room"}, {"max-trip": "410m"}])
def test_today_is_shown_with_its_shortfall_and_within_its_limits(town, tmp_path, limit):
    trips = grid.trips_m([])
    room = grid.PARCELS[trips <= 400].sum()
    grid.table([grid.DEPOT], room=[room]).to_csv(tmp_path / "d.csv", index=False)
    words = "site", *town.flags(existing="d.csv", **limit), "-p", 0, "--split"
    summary, text = summary_of(*words), " ".join(said(*words).split())
    assert summary["existing"][0]["load"] == pytest.approx(room)
    assert summary["shortfall_before"] == pytest.approx(TOTAL - room)
    assert summary["unassigned_weight"] == pytest.approx(TOTAL - room)
    assert (summary["optimal"], summary["bound"]) == (False, None)
    assert any("leave out all or part of" in warning for warning in summary["warnings"])
    mean = np.average(trips[trips <= 400], weights=grid.PARCELS[trips <= 400])
    assert f"{1 - room / TOTAL:.0%} of it is left without a site" in text
    assert f"The rest has a mean trip of {mean:.0f} m." in text
    assert f"Mean trip {grid.mean_trip_m([]):.0f} m {mean:.0f} m \N{EN DASH}" in text


def test_a_trip_of_just_the_reach_counts_in_every_figure(town):
    summary = summary_of("site", *town.flags(objective="coverage", within="400m"), "-p", 0)
    near = grid.PARCELS[grid.trips_m([]) <= 400].sum()
    assert summary["objective"] == summary["objective_before"] == near
    assert summary["share_within"] == summary["share_within_before"] == near / TOTAL


def test_money_chooses_the_number_of_sites(town):
    flags = town.flags(objective="cost", **{"site-cost": 800, "unit-cost": 0.01})
    totals = [800 * p + 0.01 * TOTAL * grid.mean_trip_m(grid.best_plots(p)) for p in range(8)]
    text = said("site", *flags)
    assert f"{np.argmin(totals)} new sites cut the total cost" in text
    assert f"from {totals[0]:,.0f} to {min(totals):,.0f}." in text


def test_miles_come_back_as_miles_and_the_data_stay_in_metres(town):
    flags = [*town.flags(within="0.25 miles"), "-p", 1]
    text = said("site", *flags)
    assert "Demand within 0.25 mi" in text
    assert f"from {grid.mean_trip_m([]) / 1609.344:.2f} mi" in text
    assert not re.search(r"\d k?m\b", text)
    assert "Demand within 402.336 m" in said("site", *flags, "--units", "km")
    assert summary_of("site", *flags)["within"] == pytest.approx(402.336)


def test_a_sweep_leads_with_building_nothing_when_no_site_pays(town):
    text = said("sweep", *town.flags(**{"site-cost": "1bn", "unit-cost": 1}), "-p", "1-2")
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    today = TOTAL * grid.mean_trip_m([])
    assert lines[0].startswith("Build nothing")
    assert lines[3].startswith("now ")
    assert float(lines[3].split()[-3].replace(",", "")) == pytest.approx(today, rel=1e-4)
    assert [line for line in lines if "< cheapest" in line] == [lines[3]]
