"""Five options and four futures on Porto with capacities, against one such plan."""

import json
from typing import Any

import pandas as pd

from benchmarks.measure import Bench, row, table

_MONEY = {"objective": "cost", "site_cost_column": "rent"}
_USUAL = [{"p": 0}, {"p": 1}, {"p": 2}, {"p": 1, "close": 1}, {"p": 3}]
_ALL_SEARCHED = [{"p": 4}, {"p": 6}, {"p": 7}, {"p": 6, "close": 1}, {"p": 5}]
# The capacity of an existing site, further keys, and the options. The last is the one plan.
_STUDIES: dict[str, tuple[int, dict[str, Any], list[dict[str, int]]]] = {
    "Cost, whole points": (42_000, _MONEY, _USUAL),
    "Cost, split": (42_000, _MONEY | {"split": True}, _USUAL),
    "Mean trip, whole points, p from 4 to 7": (22_000, {}, _ALL_SEARCHED),
}


def run(bench: Bench) -> None:
    porto, stores, path = (
        bench.data / "porto",
        bench.scratch / "stores.csv",
        bench.scratch / "s.toml",
    )
    study = {
        "network": porto / "streets.osm.pbf",
        "demand": porto / "demand.gpkg",
        "zones": "point",
    }
    study |= {"existing": stores, "capacity_column": "room", "capacity": 20_000}
    study |= {"unit_cost": "1/km", "site_cost": 12_000}
    table("Study", "One plan, s", "The comparison, s", "Ratio", "Peak GB", "Page, MB")
    for name, (room, keys, options) in _STUDIES.items():
        existing = pd.read_csv(porto / "facilities.csv")
        existing.assign(room=room, rent=12_000).to_csv(stores, index=False)
        tables = (f"[options.{number}]\n{_toml(own)}" for number, own in enumerate(options))
        path.write_text(_toml(study | keys) + "".join(tables), encoding="utf-8")
        one = bench.geochps("site", "--study", path, "-p", options[-1]["p"])
        whole = bench.geochps("compare", path)
        times = one.seconds, whole.seconds, whole.seconds / one.seconds
        sizes = whole.peak_gb, bench.map.stat().st_size / 1e6
        row(name, *(f"{x:.1f}" for x in times), *(f"{x:.2f}" for x in sizes))


def _toml(keys: dict[str, Any]) -> str:
    return "".join(f"{key} = {json.dumps(x, default=str)}\n" for key, x in keys.items())
