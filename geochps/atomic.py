"""Write files so that a crash or a full disk leaves the earlier ones whole."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from geochps.errors import InputError


@contextmanager
def replacing(target: Path, *, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield a path to write; it takes the place of `target` when the block ends well."""
    with replacing_in(target.parent, inputs=inputs) as scratch:
        yield scratch / target.name


@contextmanager
def replacing_in(folder: Path, *, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield a scratch folder whose files move into `folder` once all of them are written."""
    folder.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(prefix=".geochps-", dir=folder))
    try:
        yield scratch
        written = sorted(path for path in scratch.rglob("*") if path.is_file())
        targets = [folder / path.relative_to(scratch) for path in written]
        check_targets(targets, inputs)
        for path, target in zip(written, targets, strict=True):
            target.parent.mkdir(parents=True, exist_ok=True)
            with path.open("rb+") as stream:
                os.fsync(stream.fileno())
        for path, target in zip(written, targets, strict=True):
            path.replace(target)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def check_targets(targets: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse to write over a folder, or over a file that the run reads."""
    sources = [path for path in inputs if path.exists()]
    for target in targets:
        if target.is_dir():
            raise InputError(f"{target} is a folder, and a file is to be written there.")
        if target.exists() and any(target.samefile(source) for source in sources):
            raise InputError(
                f"{target} is an input of this run and would be overwritten. "
                "Choose another place for the output."
            )
