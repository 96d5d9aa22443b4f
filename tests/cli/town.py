"""A small grid town whose best plans are found by trying them all, and a way to run the command."""

import itertools
import json
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import typer
from shapely import LineString
from typer.testing import CliRunner

from geochps.cli import app

# Near the equator, a block spans as many degrees east as it does north.
ORIGIN = np.array([6.6, 0.2])
BLOCK_M = 200
BLOCK_DEGREES = np.degrees(BLOCK_M / 6_371_009)
SIDE = 6
DEPOT = (0, 1)
CORNERS = list(itertools.product(range(SIDE), repeat=2))
PLOTS = [(1, 4), (4, 1), (4, 4), (2, 2), (5, 3), (3, 5), (1, 2)]
PARCELS = np.random.default_rng(1).integers(1, 90, len(CORNERS))
PARCELS_LATER = PARCELS * [1 + 3 * x for x, _ in CORNERS]


def trips_m(sites, existing=(DEPOT,)):
    blocks = np.abs(np.array(CORNERS)[:, None] - np.array([*sites, *existing])).sum(axis=2)
    return BLOCK_M * blocks.min(axis=1)


def mean_trip_m(sites, weights=PARCELS, existing=(DEPOT,)):
    return np.average(trips_m(sites, existing), weights=weights)


def best_plots(p, weights=PARCELS, existing=(DEPOT,)):
    choices = itertools.combinations(PLOTS, p)
    return min(choices, key=lambda sites: mean_trip_m(sites, weights, existing))


def plot_ids(sites):
    return {f"0{x}{y}" for x, y in sites}


def table(corners, **columns):
    lon, lat = (ORIGIN + BLOCK_DEGREES * np.array(corners)).T
    return pd.DataFrame({**columns, "lon": lon, "lat": lat})


def plots_table(sites):
    ids = [f"0{x}{y}" for x, y in sites]
    return table(sites, id=ids, name=[f"Plot {each}" for each in ids])


def streets():
    blocks = [(a, b) for a, b in itertools.combinations(CORNERS, 2) if _are_neighbours(a, b)]
    lines = [LineString(ORIGIN + BLOCK_DEGREES * np.array(ends)) for ends in blocks]
    names = [f"Avenue {a[0]}" if a[0] == b[0] else f"Street {a[1]}" for a, b in blocks]
    return gpd.GeoDataFrame({"name": names}, geometry=lines, crs=4326)


def _are_neighbours(a, b):
    return abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1


@dataclass(frozen=True)
class Town:
    network: Path
    demand: Path
    existing: Path
    candidates: Path
    proposed: Path

    def flags(self, **changes):
        """The flags of a study. A change to None drops that flag."""
        values = {**vars(self), "proposed": None, "weight": "parcels", **changes}
        given = {name: value for name, value in values.items() if value is not None}
        return [word for name, value in given.items() for word in (f"--{name}", str(value))]


def write_town(folder):
    names = ["streets.gpkg", "customers.csv", "depots.csv", "plots.csv", "offer.csv"]
    town = Town(*(folder / name for name in names))
    streets().to_file(town.network)
    table(CORNERS, parcels=PARCELS, later=PARCELS_LATER).to_csv(town.demand, index=False)
    table([DEPOT], name=["Old depot"]).to_csv(town.existing, index=False)
    plots_table(PLOTS).to_csv(town.candidates, index=False)
    plots_table(PLOTS[:2]).to_csv(town.proposed, index=False)
    return town


def geochps(*words):
    """Run the command in this process."""
    return CliRunner().invoke(app, [str(word) for word in words], prog_name="geochps")


def summary_of(*words):
    run = geochps(*words, "--json")
    assert run.exit_code == 0, run.stderr
    return json.loads(run.stdout)


def flags_of_commands():
    return {
        name: {flag for option in command.params for flag in option.opts if flag.startswith("-")}
        for name, command in typer.main.get_command(app).commands.items()
    }
