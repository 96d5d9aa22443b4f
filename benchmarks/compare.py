"""Five options and four futures on Porto with capacities, against one such plan."""

import json

import pandas as pd

from benchmarks.measure import Bench, row, table

_ROOM = 42_000  # seven such sites are 79% full, and 94% with a fifth more
_MONEY = {"objective": "cost", "unit_cost": "1/km", "site_cost": 12_000, "site_cost_column": "rent"}
_OPTIONS = {
    "Today": {"p": 0},
    "Add one": {"p": 1},
    "Add two": {"p": 2},
    "Move one": {"p": 1, "close": 1},
    "Add three": {"p": 3},
}


def run(bench: Bench) -> None:
    porto, stores = bench.data / "porto", bench.scratch / "stores.csv"
    pd.read_csv(porto / "facilities.csv").assign(room=_ROOM, rent=12_000).to_csv(
        stores, index=False
    )
    study = {"network": porto / "streets.osm.pbf", "demand": porto / "demand.gpkg"}
    study |= {"existing": stores, "zones": "point", "capacity_column": "room", "capacity": 25_000}
    table("Study", "One plan, s", "The comparison, s", "Ratio", "Peak GB", "Page, MB")
    for name, terms in {
        "Mean trip, whole points": {"unit_cost": "1/km", "site_cost": 12_000},
        "Cost, whole points": _MONEY,
        "Cost, split": _MONEY | {"split": True},
    }.items():
        path = bench.scratch / "study.toml"
        options = (f'[options."{name}"]\n{_toml(keys)}' for name, keys in _OPTIONS.items())
        path.write_text(_toml(study | terms) + "".join(options), encoding="utf-8")
        one = bench.geochps("site", "--study", path, "-p", 3)
        whole = bench.geochps("compare", path)
        figures = one.seconds, whole.seconds, whole.seconds / one.seconds
        sizes = whole.peak_gb, bench.map.stat().st_size / 1e6
        row(name, *(f"{x:.1f}" for x in figures), *(f"{x:.2f}" for x in sizes))


def _toml(keys: dict) -> str:
    return "".join(f"{key} = {json.dumps(x, default=str)}\n" for key, x in keys.items())
