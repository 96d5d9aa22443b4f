"""Tell the outputs of version 0.2.0, which recorded no checksums, from edits and look-alikes.

In doubt a file is the user's.
"""

import csv
import math
import re
import sqlite3
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import closing
from itertools import groupby
from pathlib import Path
from typing import Any

_SHEETS = re.compile("Summary Sites Assignments( Unserved)?( Sweep)?( Saving Costs)?( Inputs)?")
_REMEDIES = (
    *("Fill in the coordinates.", "Fill in the codes.", "Correct them."),
    "Exchange the two coordinates: x is the longitude, and y the latitude.",
    "Correct the codes, or add them to `locations`.",
)
_REASONS = {
    *("It is too far from any usable street.", "Trips cannot reach its street."),
    *(f"It has no place. {remedy}" for remedy in _REMEDIES),
}
_UNLIKE_OURS = (
    *(ValueError, TypeError, KeyError, RuntimeError, EOFError),
    *(csv.Error, sqlite3.Error, zipfile.BadZipFile, zlib.error),
)
_Lines = list[list[str]]


def is_untouched(path: Path) -> bool:
    try:
        if path.name == "plan.xlsx":
            return _is_our_workbook(path)
        if path.name == "assignments.csv":
            return _are_the_assignments(_lines(path, "id,site,share,cost"), path.parent)
        if path.name == "unserved.csv":
            return _are_the_unserved(_lines(path, "id,row,weight,reason"), path.parent)
    except _UNLIKE_OURS:
        pass
    return False


def open_geopackage(path: Path) -> sqlite3.Connection:
    """For reading only, with no lock and no log file, even while a GIS has it open."""
    return sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro&immutable=1", uri=True)


def _is_our_workbook(path: Path) -> bool:
    """Any program that saves a workbook leaves its own version, or a time of change."""
    with zipfile.ZipFile(path) as book:

        def part(name: str) -> str:
            with book.open(f"{name}.xml") as stream:
                return stream.read(1_000_000).decode(errors="replace")

        times = re.findall('W3CDTF">([^<]+)', part("docProps/core"))
        sheets = " ".join(re.findall('<sheet name="(.*?)"', part("xl/workbook")))
        return (
            all(member.date_time[0] == 1980 for member in book.infolist())
            and "<AppVersion>12.0000<" in part("docProps/app")
            and len(times) == 2 * len(set(times))
            and bool(_SHEETS.fullmatch(sheets))
            and "<t>Proved optimal</t>" in part("xl/sharedStrings")
        )


def _lines(path: Path, header: str) -> _Lines:
    with path.open(encoding="utf-8-sig", newline="") as stream:
        if stream.readline(100) != f"{header}\r\n":
            raise ValueError("another header")
        return list(csv.reader(stream))


def _demand(folder: Path, columns: str, where: str) -> list[tuple[Any, ...]]:
    with closing(open_geopackage(folder / "plan.gpkg")) as database:
        return database.execute(
            f"SELECT {columns} FROM demand WHERE {where} ORDER BY rowid"
        ).fetchall()


def _key(row: Sequence[object]) -> str:
    """The id, without the apostrophes that keep a CSV's cell from running as a formula."""
    return str(row[0]).replace("'", "")


def _are_the_assignments(lines: _Lines, folder: Path) -> bool:
    """Whether each row has the main site, the served share and the trip of the layer beside it."""
    rows = _demand(folder, "id, site, cost, 1 - unserved_weight / weight", "site <> ''")
    for (key, group), (own_key, own) in zip(groupby(lines, _key), groupby(rows, _key), strict=True):
        parts = [(site, float(share), float(cost)) for _, site, share, cost in group]
        served = sum(share for _, share, _ in parts)
        _, sites, costs, shares = zip(*own, strict=True)
        if None in shares:  # a row with no weight does not tell how much of it is served
            shares = (served / len(shares),) * len(shares)
        if not (
            key == own_key
            and set(sites) <= {site for site, _, _ in parts}
            and math.isclose(served, sum(shares))
            and math.isclose(
                sum(share * cost for _, share, cost in parts),
                sum(share * cost for share, cost in zip(shares, costs, strict=True)),
            )
        ):
            return False
    return True


def _are_the_unserved(lines: _Lines, folder: Path) -> bool:
    rows = _demand(folder, "id, unserved_weight", "unserved_weight > 0")
    weighed = [(_key(line), float(line[2])) for line in lines if len(line) == 4 and float(line[2])]
    is_ours = all(row.isdigit() and reason in _REASONS for _, row, _, reason in lines)
    return bool(lines) and is_ours and weighed == [(_key(row), row[1]) for row in rows]
