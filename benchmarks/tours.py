"""The estimate of tours against routed days, for today's sites and the median's three more."""

from pathlib import Path
from statistics import median

import pandas as pd

import geochps
from benchmarks.measure import PROCESS_HEADINGS, Bench, row, table

STOPS_A_DAY, DAYS, ROUTED_DAYS = 985, 300, 3
MINUTES_A_STOP = {10: 15, 40: 7, 120: 2.5}  # by the stops of a tour
SAMPLE = Path(__file__).parents[1] / "sample_data"


def run(bench: Bench) -> None:
    cities = {
        "Sample city": _files(SAMPLE, "zones.geojson", "warehouses.csv") | {"max_snap": 2000},
        "Porto": _files(bench.data / "porto", "demand.gpkg"),
        "Newport": _files(bench.data / "newport", "demand.gpkg"),
        "Las Palmas": _files(bench.data / "las_palmas", "population.tif"),
    }
    table(
        *("City", "Stops a tour", "Km a day today, routed", "Estimated"),
        *("Distance saved, routed", "Estimated", "Seconds to route and describe"),
    )
    for city, study in cities.items():
        _estimate_and_days(city, study)
    _rent(cities["Sample city"])
    _whole_runs(bench, cities["Porto"])


def _files(folder: Path, demand: str, existing: str = "facilities.csv") -> dict[str, object]:
    names = {"network": "streets.osm.pbf", "demand": demand, "existing": existing}
    return {role: folder / name for role, name in names.items()}


def _vans(total_weight: float, stops: int) -> dict[str, object]:
    weight = total_weight / STOPS_A_DAY / DAYS
    return {"stops_per_tour": stops, "weight_per_stop": weight, "delivery_days": DAYS}


def _estimate_and_days(city: str, study: dict[str, object]) -> None:
    plain = geochps.site(p=3, **study)
    plots = pd.DataFrame(plain.sites[["lon", "lat"]])
    for stops, minutes in MINUTES_A_STOP.items():
        options = _vans(plain.summary["total_weight"], stops) | {"route_days": ROUTED_DAYS}
        options |= {"stop_time": f"{minutes}min", "shift": "8h", "traffic": 1.5}
        summary = geochps.site(p=3, candidates=plots, **study, **options).summary
        tours, routed = summary["tours"], summary["tours"]["routed"]
        today_m = routed["distance_before"]
        distances = (
            f"{today_m / DAYS / 1000:,.0f}",
            f"{tours['distance_before'] / today_m - 1:+.1%}",
        )
        saved = f"{routed['share_saved']:.1%} ± {100 * routed['share_saved_error']:.1f}"
        estimated, seconds = routed["share_saved_estimate"], summary["seconds"]["describe"]
        row(city, stops, *distances, saved, f"{estimated:.1%}", f"{seconds:.0f}")


def _rent(study: dict[str, object]) -> None:
    options = _vans(geochps.site(p=0, **study).summary["total_weight"], 40)
    options |= {"vehicle_cost": "1/km", "site_cost": 30_000, "route_days": ROUTED_DAYS}
    table("Sample city, a rent of 30,000", "New sites", "Saved on tours", "Routed", "Agree")
    for work, asked in {"The least money": {"objective": "cost"}, "The best one": {"p": 1}}.items():
        plan = geochps.site(**study, **options, **asked)
        routed, money = plan.summary["tours"]["routed"], plan.summary["money"]
        saved = money["trips_before"] - money["trips"], routed["cost_before"] - routed["cost"]
        row(work, len(plan.sites), *(f"{x:,.0f}" for x in saved), routed["agrees"])


def _whole_runs(bench: Bench, study: dict[str, object]) -> None:
    plain = [f"--{role}={path}" for role, path in study.items()] + ["-p", "5"]
    vans = [*plain, "--stops-per-tour=40", "--weight-per-stop=0.7844", f"--delivery-days={DAYS}"]
    priced = [*vans, "--vehicle-cost=0.9/km", "--vehicle-cost=32/h", "--stop-time=7min"]
    works = {"Plain": plain, "With tours": vans, "With tours and two prices": priced}
    works["The same, the least money"] = [*priced, "--objective=cost", "--site-cost=2000"]
    works["With tours, and three routed days"] = [*vans, f"--route-days={ROUTED_DAYS}"]
    turns = [[bench.geochps("site", *words) for words in works.values()] for _ in range(5)]
    table("Porto, p = 5, zones spread", *PROCESS_HEADINGS, "Times the plain run")
    plain_s = median(turn[0].seconds for turn in turns)
    for work, runs in zip(works, zip(*turns, strict=True), strict=True):
        middle = sorted(runs)[len(runs) // 2]
        row(work, *middle.cells, f"{middle.seconds / plain_s:.2f}")
