"""Trips in two whole extracts against OSRM and Valhalla, and what the road rules cost to run."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Bench, percent, row, table, turn_headings
from geochps.arrays import Floats, Ints
from geochps.network.rules.vehicles import Vehicle
from geochps.network.snapping import split
from geochps.network.sources.opening import load_streets
from geochps.network.streets import Streets
from geochps.planning.study.attaching import snap_places
from geochps.planning.study.street_graph import DISTANCE, StreetGraph

CITIES = ("newport", "malta")
VALHALLA_LORRY = Vehicle("truck", weight_t=21.77, height_m=4.11, width_m=2.6, length_m=21.64)
MARGIN = 0.05


def run(bench: Bench) -> None:
    folders = {city.title(): bench.data / "roads" / city for city in CITIES}
    lorry_rows = []
    table("Car against OSRM", "Trips", "Over 5% shorter", "Over 5% longer", "Median difference")
    for city, folder in folders.items():
        car, lorry = (
            load_streets(folder / "extract.osm.pbf", v) for v in ("drive", VALHALLA_LORRY)
        )
        points, trips = (
            pd.read_csv(folder / "points.csv"),
            pd.read_csv(folder / "trips_150x400.csv.gz"),
        )
        car_m = trip_lengths(car, points, trips)
        row(city, *_against_osrm(car_m, trips))
        if (folder / "ferry_trips.csv").exists():
            ports, crossings = (pd.read_csv(folder / f"ferry_{n}.csv") for n in ("points", "trips"))
            row(f"{city} to Gozo", *_against_osrm(trip_lengths(car, ports, crossings), crossings))
        ours = trip_lengths(lorry, points, trips) > (1 + MARGIN) * car_m
        theirs = trips.valhalla_truck_shortest_m > (1 + MARGIN) * trips.valhalla_car_shortest_m
        # Valhalla's shortest routes cut through roads that are only for their own addresses.
        assert lorry.turn_rules is not None
        rules = lorry.turn_rules._replace(through=np.ones(len(lorry.tail), dtype=bool))
        lenient = (
            trip_lengths(replace(lorry, turn_rules=rules), points, trips) > (1 + MARGIN) * car_m
        )
        counts = (theirs, ours & theirs, ours & ~theirs, lenient & ~theirs)
        lorry_rows.append((city, *(f"{each.sum():,}" for each in counts)))
    table(
        "Trips over 5% longer by lorry",
        "In Valhalla",
        "Of those, here too",
        "Only here",
        "Only here, with destination roads open",
    )
    for cells in lorry_rows:
        row(*cells)
    _whole_runs(bench, folders)


def trip_lengths(streets: Streets, points: pd.DataFrame, trips: pd.DataFrame) -> Floats:
    """In metres, as a study measures them from sites to demand."""
    sites, homes = (points.set_index("id").loc[np.unique(trips[end])] for end in ("from", "to"))
    streets, nodes = split(streets, snap_places(streets, sites[["lon", "lat"]].to_numpy()))
    found = snap_places(streets, homes[["lon", "lat"]].to_numpy())
    costs = StreetGraph(streets, DISTANCE).costs(found.segment, found.fraction, "from-site")
    matrix = np.full((len(homes), len(sites)), np.inf)

    def keep(demand: Ints, positions: Ints, block: Floats) -> None:
        matrix[np.ix_(demand, positions)] = block

    costs.scan(nodes, np.full(len(homes), 1e9), keep)
    return matrix[homes.index.get_indexer(trips["to"]), sites.index.get_indexer(trips["from"])]


def _against_osrm(ours_m: Floats, trips: pd.DataFrame) -> tuple[str, ...]:
    theirs_m = trips["osrm_car_shortest_m"].to_numpy()
    change = ours_m[theirs_m > 0] / theirs_m[theirs_m > 0] - 1
    shares = (np.mean(change < -MARGIN), np.mean(change > MARGIN), np.median(np.abs(change)))
    return f"{len(change):,}", *(percent(float(share)) for share in shares)


def _whole_runs(bench: Bench, folders: dict[str, Path]) -> None:
    table("Files to map, p = 5", *turn_headings())
    for city, folder in folders.items():
        points = pd.read_csv(folder / "points.csv")
        files = {role: bench.scratch / f"{role}.csv" for role in ("site", "demand")}
        points[points.role == "site"][["lon", "lat"]].head(3).to_csv(files["site"], index=False)
        points[points.role != "site"][["lon", "lat"]].to_csv(files["demand"], index=False)
        words = ["--network", folder / "extract.osm.pbf", "-p", 5]
        words += ["--demand", files["demand"], "--existing", files["site"]]
        row(city, *bench.turn_about(*words))
