"""Sizes and service levels in a city, and the hard kinds of problem that they build on."""

from collections.abc import Iterator
from statistics import fmean
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

import geochps
from benchmarks.measure import PROCESS_HEADINGS, Bench, percent, row, table, timed

_PEOPLE = 231_800
_SIZES = {
    "13, 26 and 52%": ([30_134, 60_268, 120_536], [43_361, 70_441, 114_431]),
    "9, 22 and 55%": (np.array([0.09, 0.22, 0.55]) * _PEOPLE, [75_400, 140_900, 267_600]),
}


def run(bench: Bench) -> None:
    in_porto(bench)
    uneven()


def in_porto(bench: Bench) -> None:
    porto, sizes = bench.data / "porto", bench.scratch / "sizes.csv"
    census = ["--network", porto / "streets.osm.pbf", "--demand", porto / "demand.gpkg"]
    census += ["--zones", "point", "--objective", "cost", "--unit-cost", "1/km"]
    table("Work", "Time limit, s", "Cost", *PROCESS_HEADINGS)

    def show(work: str, seconds: int, *words: object) -> None:
        done = bench.geochps("site", *census, *words, "--time-limit", seconds)
        row(work, seconds, f"{done.summary['objective']:,.0f}", *done.cells)

    for name, (capacity, cost) in _SIZES.items():
        rows = {"size": ["S", "M", "L"], "capacity": np.round(capacity), "cost": cost}
        pd.DataFrame(rows).to_csv(sizes, index=False)
        show(f"Sizes of {name} of the demand, `--split`", 25, "--sizes", sizes, "--split")
        show("The same, whole points", 25, "--sizes", sizes)
    promise = ["--site-cost", 49_308, "--service", "95%", "--within", "2.4km"]
    show("A rent of 49,308, and 95% within 2.4 km", 15, *promise)
    show("The same, with capacities of 45,000", 25, *promise, "--capacity", 45_000)


def uneven() -> None:
    table("Nine random cases, 30 s each", "Proved", "Mean gap", "Worst gap", "Longest, s")
    kinds = {"Sites that differ 30 times in size, with rents": _uneven_sites()}
    kinds["A few large loads, 99% full"] = _large_loads()
    for name, cases in kinds.items():
        runs = [timed(geochps.solve, **case, time_limit=30) for case in cases]
        gaps, longest = [solution.gap for solution, _ in runs], max(each[1] for each in runs)
        row(name, gaps.count(0.0), percent(fmean(gaps)), percent(max(gaps)), f"{longest:.1f}")


def _places(random: np.random.Generator) -> np.ndarray:
    return 10 * cdist(random.random((150, 2)), random.random((40, 2)))


def _uneven_sites() -> Iterator[dict[str, Any]]:
    """All sites together hold 2 to 5 times the load, and rents have economies of scale."""
    random = np.random.default_rng(0)
    for room in (2, 3, 5):
        for mean_rent in (600, 1_500, 4_000):
            load, size = (
                random.integers(1, 40, 150),
                30 ** random.permutation(np.linspace(0, 1, 40)),
            )
            rent = size**0.7 * random.uniform(0.8, 1.2, 40)
            yield {
                "costs": _places(random),
                "p": None,
                "weights": load,
                "capacities": np.round(size * room * load.sum() / size.sum()),
                "site_costs": rent * mean_rent / rent.mean(),
            }


def _large_loads() -> Iterator[dict[str, Any]]:
    """Each large load is a quarter to a half of what one of the six sites holds."""
    random = np.random.default_rng(1)
    for count in (4, 7, 10) * 3:
        load, part = random.uniform(1, 10, 150), random.uniform(0.25, 0.5, count) / 6
        load[:count] = part * load[count:].sum() / (1 - part.sum())
        capacities = np.full(40, load.sum() / 6 / 0.99)
        yield {"costs": _places(random), "p": 6, "weights": load, "capacities": capacities}
