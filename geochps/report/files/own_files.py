"""Which files of an output folder are ours to replace, and the names that ours take.

The GeoPackage, which is always replaced, records a checksum of each of the other files. So the
record goes wherever the folder is copied, and changes in the same step as the files.
"""

import hashlib
import os
import re
import sqlite3
from collections.abc import Iterable
from contextlib import closing
from itertools import count
from pathlib import Path

from geochps.report.files.unrecorded import is_untouched, open_geopackage

# Beside a run that writes none, such a file passes for nothing of ours, and needs no note.
_SELDOM = ("options.csv", "assignment_details.csv")
# Users may have a file of their own under any of these. A new kind of output is added here.
GUARDED = ("plan.xlsx", "assignments.csv", "unserved.csv", "study.toml", *_SELDOM)
RECORD_KEY = "GEOCHPS_FILES"


class OwnFiles:
    """What a run may do in a folder. A file that is not ours, as we left it, is never touched."""

    def __init__(self, folder: Path, inputs: Iterable[Path]) -> None:
        self.folder = folder
        self._inputs = [path for path in inputs if path.exists()]
        recorded = _read_record(folder / "plan.gpkg")
        self.earlier = [
            path.name
            for name in GUARDED
            for path in sorted(folder.glob(f"{Path(name).stem}*{Path(name).suffix}"))
            if self._is_ours(path, recorded)
        ]
        self._names = {name: self._free_name(name) for name in GUARDED}

    def name(self, usual: str) -> str:
        """The name under which an output is written."""
        return self._names.get(usual, usual)

    def record(self, written: Path) -> dict[str, str]:
        """The GeoPackage's metadata, once the guarded files are in the folder `written`."""
        paths = filter(Path.exists, (written / name for name in self._names.values()))
        return {RECORD_KEY: " ".join(f"{path.name}:{_checksum(path)}" for path in paths)}

    def notes(self) -> list[str]:
        """On each file that was in the way, once the run's files are in place."""
        notes = []
        for name, ours in self._names.items():
            is_written = (self.folder / ours).exists()
            if ours != name and (is_written or name not in _SELDOM):
                path = self.folder / name
                why = "is an input" if self._is_input(path) else "is your own or was edited"
                instead = f"This run's is {ours}" if is_written else "It does not describe this run"
                notes.append(f"{path} {why}, so it was kept. {instead}.")
        return notes

    def _free_name(self, name: str) -> str:
        stem, suffix = Path(name).stem, Path(name).suffix
        marks = ("" if n == 0 else "-geochps" if n == 1 else f"-geochps-{n}" for n in count())
        return next(
            each
            for each in (f"{stem}{mark}{suffix}" for mark in marks)
            if each in self.earlier or not os.path.lexists(self.folder / each)
        )

    def _is_ours(self, path: Path, recorded: dict[str, str] | None) -> bool:
        if path.is_symlink() or not path.is_file() or self._is_input(path):
            return False
        try:
            if recorded is None:
                return is_untouched(path)
            return path.name in recorded and recorded[path.name] == _checksum(path)
        except OSError:
            return False

    def _is_input(self, path: Path) -> bool:
        return path.exists() and any(map(path.samefile, self._inputs))


def _checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _read_record(geopackage: Path) -> dict[str, str] | None:
    try:
        with closing(open_geopackage(geopackage)) as database:
            metadata = str(database.execute("SELECT metadata FROM gpkg_metadata").fetchall())
    except sqlite3.Error:
        return None
    found = re.search(f'"{RECORD_KEY}">([^<]*)', metadata)
    return dict(re.findall(r"(\S+):(\w+)", found[1])) if found else None
