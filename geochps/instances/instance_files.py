"""Which reader takes which instance file."""

import re
from pathlib import Path

import numpy as np

from geochps.errors import InputError
from geochps.inputs.formats import suffixes
from geochps.instances.cost_columns import trip_ends
from geochps.instances.graph_files import read_dimacs, read_pmed
from geochps.instances.instance import Instance, TableChoices
from geochps.instances.numbered_lines import Text
from geochps.instances.tsplib import read_tsplib
from geochps.solver.model.cost_sources import MatrixCosts
from geochps.solver.model.matrix_arguments import checked_matrix

HEAD_LINES = 20  # among which a long table has its header
NOT_TEXT = (
    *suffixes.WORKBOOKS,
    *suffixes.PARQUET,
    *suffixes.LAYERS,
    *suffixes.JSON,
    ".dbf",
    ".zip",
)


def read_instance(path: Path, choices: TableChoices | None = None) -> Instance:
    """The readers of tables are imported late, since they load pandas."""
    choices = choices or TableChoices()
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    if suffix in NOT_TEXT and path.exists():
        from geochps.instances.long_tables import read_long_file

        return read_long_file(path, choices)
    if not path.is_file():
        raise InputError(f"{path} is a folder." if path.is_dir() else f"{path} does not exist.")
    if choices.layer is not None or (suffix == ".npy" and choices != TableChoices()):
        raise InputError(
            f"{path.name} has no {'layers' if choices.layer else 'named columns'}. `layer`, "
            "`site_column` and `cost_column` are for long cost tables that have them."
        )
    if suffix == ".npy":
        return _read_npy(path)
    text = Text.read(path)
    if choices != TableChoices() or any(map(_heads_a_long_table, text.lines[:HEAD_LINES])):
        from geochps.instances.long_tables import read_long_text

        if instance := read_long_text(text, choices):
            return instance
    first = next((line.strip() for line in text.lines if line.strip()), "")
    if suffix == ".gr" or (suffix != ".csv" and first.startswith(("c ", "p sp"))):
        return read_dimacs(text)
    if suffix == ".tsp" or (suffix != ".csv" and first.startswith("NAME")):
        return read_tsplib(text)
    if suffix in (".csv", ".tsv") or "," in first or ";" in first:
        from geochps.instances.matrices import read_csv

        return read_csv(text)
    return read_pmed(text).instance()


def _heads_a_long_table(line: str) -> bool:
    if line.startswith(("c ", "COMMENT")):  # remarks in DIMACS and TSPLIB files
        return False
    names = re.split("[,;\t|]", line[:2000])
    if len(names) == 1 and len(line.split()) == 3:
        names = line.split()
    return len(names) > 2 and trip_ends(names) is not None


def _read_npy(path: Path) -> Instance:
    try:
        stored = np.load(path, mmap_mode="r", allow_pickle=False)
    except (OSError, ValueError, EOFError):
        raise InputError(f"{path.name} is not a whole .npy array of numbers.") from None
    matrix, notes = checked_matrix(stored, path.name)
    warnings = tuple(f"{path.name}: {note}" for note in notes)
    return Instance(MatrixCosts(matrix), range(matrix.shape[1]), warnings=warnings)
