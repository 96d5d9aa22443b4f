"""Run groups of benchmarks, and print their tables in Markdown."""

import argparse
import importlib
import tempfile
from pathlib import Path

from benchmarks.measure import Bench

GROUPS = (
    *("orlib", "paper", "tsplib", "spopt", "cities", "region", "routing"),
    *("capacity", "sizes", "center", "roads", "what_if", "tours", "compare", "baseline"),
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(GROUPS)}; all by default")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the data sets")
    given = parser.parse_args()
    if unknown := set(given.groups) - set(GROUPS):
        parser.error(f"there is no group {unknown.pop()}")
    if not given.data.is_dir():
        parser.error(f"{given.data} is not a folder; name the data sets with --data")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(given.data.resolve(), Path(scratch))
        for group in given.groups or GROUPS:
            print(f"\n## {group}")
            importlib.import_module(f"benchmarks.{group}").run(bench)


if __name__ == "__main__":
    main()
