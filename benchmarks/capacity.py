"""Capacities and site costs: the published instances, spopt, and whole runs on real streets."""

from statistics import fmean
from typing import Any

import numpy as np
import pandas as pd
import pulp
from spopt.locate import PMedian

import geochps
from benchmarks.capacity_files import cases
from benchmarks.cities import scatter
from benchmarks.measure import PROCESS_HEADINGS, Bench, percent, row, table, timed

# The published values of SJC and cap have two or three decimals.
_SAME = 1e-6
_FAMILIES: dict[str, dict[str, Any]] = {
    "pmedcap": {},
    "sjc": {"time_limit": 20},
    "cap": {"prove": True},
    "holmberg": {"time_limit": 3},
    "yang": {"time_limit": 30},
    "cover": {"time_limit": 10},
    "p3038": {"time_limit": 120},
}
_SPOPT_SECONDS = 15


def run(bench: Bench) -> None:
    published(bench)
    against_spopt(bench)
    on_streets(bench)


def published(bench: Bench) -> None:
    geochps.solve(**next(cases(bench.data, "pmedcap")).keywords)  # loads the kernels
    headings = "At the published value", "Proved", "Mean gap", "Worst gap", "Seconds", "Longest"
    table("Instances", *headings)
    for family, settings in _FAMILIES.items():
        gaps, proved, seconds = [], 0, []
        for case in cases(bench.data, family):
            solution, taken = timed(geochps.solve, **case.keywords, **settings)
            if solution.bound > case.best * (1 + _SAME):
                raise RuntimeError(f"the bound on {case.name} is above its published value")
            gaps.append(max(solution.objective / case.best - 1, 0.0))
            proved, seconds = proved + solution.optimal, [*seconds, taken]
        reached = f"{sum(gap < _SAME for gap in gaps)} of {len(gaps)}"
        times = f"{sum(seconds):.1f}", f"{max(seconds):.1f}"
        row(family, reached, proved, percent(fmean(gaps)), percent(max(gaps)), *times)


def against_spopt(bench: Bench) -> None:
    """spopt is stopped at a time limit, so its time and the ratio are floors."""
    table("pmedcap", "At the optimum", "Proved", "Seconds")
    ours, theirs = [], []
    for case in cases(bench.data, "pmedcap"):
        solution, seconds = timed(geochps.solve, **case.keywords)
        ours.append((solution.objective == case.best, solution.optimal, seconds))
        value, seconds = timed(_spopt, **case.keywords)
        theirs.append((round(value) == case.best, seconds < _SPOPT_SECONDS, seconds))
    for name, rows in (("geochps", ours), (f"spopt, stopped at {_SPOPT_SECONDS} s each", theirs)):
        reached, proved, seconds = np.sum(rows, axis=0)
        row(name, f"{reached:.0f} of {len(rows)}", f"{proved:.0f}", f"{seconds:.1f}")


def _spopt(costs: np.ndarray, p: int, loads: np.ndarray, capacities: np.ndarray) -> float:
    """spopt's weights are its loads too, so each cost is divided by its weight."""
    model = PMedian.from_cost_matrix(
        costs / loads[:, None], loads, p, facility_capacities=capacities
    )
    model.problem.solve(pulp.HiGHS(msg=False, gapRel=0, timeLimit=_SPOPT_SECONDS))
    return model.problem.objective.value() or 0.0


def on_streets(bench: Bench) -> None:
    porto, stores = bench.data / "porto", bench.scratch / "stores.csv"
    census = ["--network", porto / "streets.osm.pbf", "--demand", porto / "demand.gpkg"]
    census += ["--zones", "point", "--existing", stores]
    table("Work", "Mean trip, m", *PROCESS_HEADINGS)

    def show(work: str, *words: object) -> None:
        done = bench.geochps("site", *words)
        row(work, f"{done.summary['mean_cost']:,.2f}", *done.cells)

    for p, old, new in ((5, 22_000, 20_000), (10, 15_000, 15_000)):
        pd.read_csv(porto / "facilities.csv").assign(room=old).to_csv(stores, index=False)
        limits = ["-p", p, "--capacity-column", "room", "--capacity", new]
        show(f"Porto, p = {p}, no capacities", *census, "-p", p)
        show(f"Porto, p = {p}, {old:,} and {new:,}", *census, *limits)
        show("The same, `--split`", *census, *limits, "--split")
    metro = bench.data / "porto_metro" / "streets.osm.pbf"
    demand, existing = (scatter(metro, count, bench.scratch) for count in (50_000, 10))
    room = round(pd.read_csv(demand)["weight"].sum() / 30 / 0.9)
    pd.read_csv(existing).assign(room=room).to_csv(stores, index=False)
    words = ["--network", metro, "--demand", demand, "--existing", stores, "-p", 20]
    words += ["--capacity-column", "room", "--capacity", room]
    show("Porto region, 90% full", *words)
    show("The same, `--time-limit 90`", *words, "--time-limit", 90)
