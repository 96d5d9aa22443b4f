"""Give osmium only names that it can open.

It passes a path's UTF-8 bytes to the C library, which on Windows reads them in the ANSI code page.
So only ASCII is safe there. We keep to it everywhere, so that the same code runs and is tested.
"""

import ctypes
import mmap
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import osmium

OsmiumSource = osmium.io.File | osmium.io.FileBuffer


def osmium_source(path: Path, file_format: str) -> OsmiumSource:
    """The file by name if it has an ASCII one. Else Python opens it, and lends its bytes."""
    if name := _ascii_name(path.resolve()):
        return osmium.io.File(name, file_format)
    with path.open("rb") as stream:
        content = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
    return osmium.io.FileBuffer(content, file_format)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """In the user's temporary folder, or in one of the system's if that has no ASCII name."""
    shared = [os.environ.get(name) for name in ("ProgramData", "PUBLIC")]
    for parent in (tempfile.gettempdir(), *shared, "/tmp", "/var/tmp"):
        if parent and (name := _ascii_name(Path(parent))):
            with suppress(OSError):
                folder = tempfile.TemporaryDirectory("", "geochps-", name, True)
                break
    else:
        folder = tempfile.TemporaryDirectory(prefix="geochps-", ignore_cleanup_errors=True)
    with folder:
        yield Path(folder.name)


def _ascii_name(path: Path) -> str | None:
    name = str(path)
    if sys.platform == "win32" and not name.isascii():
        short = ctypes.create_unicode_buffer(32768)  # the 8.3 name, where the drive keeps them
        if ctypes.windll.kernel32.GetShortPathNameW(name, short, len(short)):
            name = short.value
    return name if name.isascii() else None
