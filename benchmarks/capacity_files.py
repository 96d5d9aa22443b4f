"""The published capacitated instances, as keywords of `geochps.solve`."""

import csv
import gzip
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist


class Case(NamedTuple):
    name: str
    keywords: dict[str, Any]
    best: float


def cases(data: Path, family: str) -> Iterator[Case]:
    folder = data / "capacity" / family
    with (folder / "optima.csv").open() as stream:
        for known in csv.DictReader(stream):
            raw = (folder / known["file"]).read_bytes()
            raw = gzip.decompress(raw) if known["file"].endswith(".gz") else raw
            raw = raw.replace(b"capacity", known.get("capacity_to_substitute", "").encode())
            numbers = np.array(raw.replace(b"\0", b" ").split(), float)
            yield Case(known["instance"], _READERS[family](numbers), float(known["best"]))


def _pmedcap(numbers: np.ndarray) -> dict[str, Any]:
    count, p, capacity = numbers[2:5]  # the first two are its number and its optimum
    points = numbers[5:].reshape(int(count), 4)
    costs = np.floor(cdist(points[:, 1:3], points[:, 1:3]))
    return {
        "costs": costs,
        "p": int(p),
        "loads": points[:, 3],
        "capacities": np.full(len(points), capacity),
    }


def _lorena_senne(numbers: np.ndarray) -> dict[str, Any]:
    points = numbers[2:].reshape(-1, 4)
    costs = cdist(points[:, :2], points[:, :2])
    return {"costs": costs, "p": int(numbers[1]), "loads": points[:, 3], "capacities": points[:, 2]}


def _fixed_charges(numbers: np.ndarray) -> tuple[dict[str, Any], int, int, np.ndarray]:
    sites, points = map(int, numbers[:2])
    capacities, site_costs = numbers[2 : 2 + 2 * sites].reshape(sites, 2).T
    keywords = {"p": None, "capacities": capacities, "site_costs": site_costs}
    return keywords, sites, points, numbers[2 + 2 * sites :]


def _beasley(numbers: np.ndarray) -> dict[str, Any]:
    keywords, sites, points, rest = _fixed_charges(numbers)
    rows = rest.reshape(points, sites + 1)
    return keywords | {"costs": rows[:, 1:], "loads": rows[:, 0], "split": True}


def _holmberg(numbers: np.ndarray) -> dict[str, Any]:
    keywords, sites, points, rest = _fixed_charges(numbers)
    costs = rest[points : points + sites * points].reshape(sites, points).T
    return keywords | {"costs": costs, "loads": rest[:points]}


def _cover(numbers: np.ndarray) -> dict[str, Any]:
    rows, columns = map(int, numbers[:2])
    costs, at = np.full((rows, columns), np.inf), 2 + columns
    for row in range(rows):
        count = int(numbers[at])
        costs[row, numbers[at + 1 : at + 1 + count].astype(int) - 1] = 0.0
        at += 1 + count
    return {"costs": costs, "p": None, "site_costs": numbers[2 : 2 + columns]}


_READERS = {
    "pmedcap": _pmedcap,
    "sjc": _lorena_senne,
    "p3038": _lorena_senne,
    "cap": _beasley,
    "holmberg": _holmberg,
    "yang": _holmberg,
    "cover": _cover,
}
