"""Time whole processes, and print tables."""

import csv
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple, TypeVar

Result = TypeVar("Result")

# A child's peak memory starts from its parent's, so a small process stands between.
_LAUNCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
status = subprocess.run(sys.argv[1:]).returncode
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
unit = 1 if sys.platform == "darwin" else 1024
print(time.perf_counter() - began, peak * unit, file=sys.stderr)
sys.exit(status)
"""


class Run(NamedTuple):
    seconds: float
    peak_gb: float
    output: str

    @property
    def summary(self) -> dict[str, Any]:
        return json.loads(self.output)

    @property
    def cells(self) -> tuple[str, str, str]:
        """Under PROCESS_HEADINGS."""
        summary = self.summary
        gap = max(plan["gap"] for plan in summary.get("plans", [summary]))
        return f"{self.seconds:.1f}", f"{self.peak_gb:.2f}", percent(gap) if gap else "proved"


PROCESS_HEADINGS = ("Seconds", "Peak GB", "Gap")


def _checkouts() -> dict[str, Path]:
    """GEOCHPS_BASELINE may name a checkout of another commit, to be run turn about with this."""
    baseline = os.environ.get("GEOCHPS_BASELINE")
    return {"This commit": Path(__file__).parents[1]} | (
        {"Baseline": Path(baseline)} if baseline else {}
    )


def turn_headings() -> list[str]:
    return [f"{name}, {unit}" for name in _checkouts() for unit in ("s", "GB")]


@dataclass(frozen=True)
class Bench:
    data: Path
    scratch: Path

    def python(self, *words: object, **environment: str) -> Run:
        command = [sys.executable, "-c", _LAUNCHER, sys.executable, *map(str, words)]
        done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(done.stderr)
        seconds, peak = map(float, done.stderr.splitlines()[-1].split())
        return Run(seconds, peak / 1e9, done.stdout)

    def geochps(self, command: str, *words: object, **environment: str) -> Run:
        out = () if command == "solve" else ("--out", self.map.parent)
        return self.python("-m", "geochps", command, *words, *out, "--json", **environment)

    def turn_about(self, *flags: object, runs: int = 5) -> list[str]:
        """The middle of some runs of `site` in each checkout, under `turn_headings`."""
        turns = []
        for _ in range(runs):
            figures: list[object] = []
            for name, path in _checkouts().items():
                words = "-P", "-m", "geochps", "site", *flags, "--out", self.scratch / name
                figures += self.python(*words, PYTHONPATH=str(path))[:2]
            turns.append(figures)
        return [f"{median(column):.2f}" for column in zip(*turns, strict=True)]

    @property
    def map(self) -> Path:
        """Of the latest study."""
        return self.scratch / "out" / "map.html"

    def optima(self, folder: str) -> list[dict[str, str]]:
        with (self.data / folder / "optima.csv").open() as stream:
            return list(csv.DictReader(stream))


def timed(work: Callable[..., Result], *arguments: Any, **keywords: Any) -> tuple[Result, float]:
    began = time.perf_counter()
    return work(*arguments, **keywords), time.perf_counter() - began


def percent(share: float) -> str:
    return f"{share:.3%}" if abs(share) < 0.001 else f"{share:.2%}"


def table(*headings: str) -> None:
    print()
    row(*headings)
    print("|" + "---|" * len(headings))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
