"""The estimate of tours against routed days, for today's sites and the median's three more."""

from pathlib import Path
from typing import Any

import numpy as np

import geochps
from benchmarks.measure import Bench, row, table, timed
from geochps.network.sources.opening import load_streets
from geochps.planning.study.street_graph import DISTANCE
from geochps.planning.tours.days import saving
from geochps.planning.tours.deliveries import Tours
from tests.planning.tours.cases import Case

STOPS_A_DAY, ROUTED_DAYS, TRAFFIC, SHIFT_S = 985, 3, 1.5, 8 * 3600
MINUTES_A_STOP = {10: 15, 40: 7, 120: 2.5}  # by the stops of a tour


def run(bench: Bench) -> None:
    sample = Path(__file__).parents[1] / "sample_data"
    cities = {
        "Sample city": (sample, "zones.geojson", "warehouses.csv", "population", 2000),
        "Porto": (bench.data / "porto", "demand.gpkg", "facilities.csv", "N_INDIVIDUOS", 1000),
        "Newport": (bench.data / "newport", "demand.gpkg", "facilities.csv", None, 1000),
        "Las Palmas": (bench.data / "las_palmas", "population.tif", "facilities.csv", None, 1000),
    }
    table(
        *("City", "Stops a tour", "Km a day, routed", "Estimated"),
        *("Saved, routed", "Estimated", "Seconds to route"),
    )
    for city, (folder, demand, existing, weight, max_snap) in cities.items():
        case = _with_three_more(folder, demand, existing, weight=weight, max_snap=max_snap)
        counts = len(case.nodes) - 3, len(case.nodes)
        networks = [case.network(count) for count in counts]
        for stops, minutes in MINUTES_A_STOP.items():
            tours = Tours(stops, case.weights.sum() / STOPS_A_DAY, 1, 60 * minutes, SHIFT_S)
            before_m, after_m = (case.estimated(tours, count)[0] for count in counts)
            (today, plan), seconds = timed(case.routed, tours, networks, ROUTED_DAYS)
            routed_m = today.distance_m.mean()
            saved, error = np.divide(saving(today, plan, DISTANCE), routed_m)
            distances = f"{routed_m / 1000:,.0f}", f"{before_m / routed_m - 1:+.1%}"
            savings = f"{saved:.1%} ± {100 * error:.1f}", f"{1 - after_m / before_m:.1%}"
            row(city, stops, *distances, *savings, f"{seconds:.0f}")


def _with_three_more(folder: Path, demand: str, existing: str, **options: Any) -> Case:
    network = folder / "streets.osm.pbf"
    plan = geochps.site(
        network=network, demand=folder / demand, existing=folder / existing, p=3, **options
    ).summary
    sites = [(site["lon"], site["lat"]) for site in (*plan["existing"], *plan["sites"])]
    streets = load_streets(network, "drive").in_traffic(TRAFFIC)
    return Case.of(streets, folder / demand, sites, **options)
