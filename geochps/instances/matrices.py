"""Cost matrices: a row for each demand point and a column for each site."""

import csv
import re
from collections import Counter

import numpy as np
import pyarrow as pa

from geochps.errors import InputError
from geochps.inputs.meaning.headers import fold
from geochps.instances.cost_cells import EMPTY, NO_ROUTE, read_costs, site_ids
from geochps.instances.cost_columns import heads_ids, is_weight, stem
from geochps.instances.instance import Instance
from geochps.instances.numbered_lines import Text
from geochps.solver.model.cost_sources import MatrixCosts
from geochps.solver.model.matrix_arguments import checked_matrix
from geochps.text.numerals import matching, read_numerals

Rows = dict[int, list[str]]  # by line

_TOTAL = re.compile(r"(grand |sub ?)?totals?:?|sum:?", re.IGNORECASE)
# What else people keep in a matrix. Taken for a site or a point, it would spoil the answer.
_NO_COSTS = re.compile(
    r"capacit\w+|supply|(?:fixed|site|opening|setup)costs?|rent|lon|lng|longitude|lat|latitude"
)
_MOST_LONG_COLUMNS = 7


def read_csv(text: Text) -> Instance:
    """The first row names the sites and the first column the points; a weight is no site."""
    separator, rows = _split(text)
    head = next(iter(rows))
    header = rows.pop(head)
    while not header[-1]:
        header.pop()
    if len(header) < 2 or not rows or _are_numbers(header[:1]):
        raise text.error(
            head,
            "a cost matrix has the sites' ids in its first row, after a heading or an empty cell, "
            "and the demand's ids in its first column.",
        )
    notes = [f"skipped the totals on line {at + 1}." for at in _drop_totals(rows)]
    if _lacks_ids(text, head, header, rows):
        notes.append(f"found no column of ids, and read {header[0]!r} like the other columns.")
        header, rows = ["", *header], {at: [str(at), *cells] for at, cells in rows.items()}
    _check_shape(text, head, header, rows)
    _check_meaning(text, head, header, rows)
    columns = [k for k, name in enumerate(header) if k and not _TOTAL.fullmatch(name)]
    if len(columns) < len(header) - 1:
        notes.append("skipped the column of totals.")
    cells = pa.array([row[k] for row in rows.values() for k in columns], pa.string())
    values = read_costs(
        cells, separator, lambda at, message: text.error(list(rows)[at // len(columns)], message)
    ).reshape(len(rows), len(columns))
    names = [header[k] for k in columns]
    weights = None
    if (at := _weight_column(text, head, names, notes)) is not None:
        weights, values = values[:, at].copy(), np.delete(values, at, axis=1)
        text.refuse(list(rows), np.isinf(weights), "the weight is missing.")
        del names[at]
    if blank := matching(cells, EMPTY).sum():
        notes.append(f"took {blank:,} empty cells to mean that there is no route.")
    matrix, markers = checked_matrix(values, text.label)
    warnings = tuple(f"{text.label}: {note}" for note in (*notes, *markers))
    return Instance(MatrixCosts(matrix), site_ids(names), weights, None, warnings)


def _split(text: Text) -> tuple[str, Rows]:
    """The separator that the last lines share, and the rows from the header on."""

    def cells(line: str, separator: str) -> list[str]:
        try:
            parts = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"{text.label} is not a table: {error}.") from None
        return [cell.strip() for cell in parts]

    lines = {at: line for at, line in enumerate(text.lines) if line.strip(',;|"\t ')}
    sample = list(lines.values())[-2:] or [""]
    separator = next((s for s in "\t;|" if all(s in line for line in sample)), ",")
    rows = {at: cells(line, separator) for at, line in lines.items()}
    # A title fills its first cell only.
    head = next((at for at, row in rows.items() if any(row[1:]) and row[0] != "sep="), None)
    if head is None:
        raise InputError(f"{text.label} has only one column, and a cost matrix needs more.")
    return separator, {at: row for at, row in rows.items() if at >= head}


def _drop_totals(rows: Rows) -> list[int]:
    totals = [at for at, cells in rows.items() if _TOTAL.fullmatch(cells[0])]
    for at in totals:
        del rows[at]
    return totals


def _check_shape(text: Text, head: int, header: list[str], rows: Rows) -> None:
    for name, times in Counter(header[1:]).items():
        if times > 1 or not name:
            raise text.error(head, f"each site needs an id of its own, but see {name!r}.")
    seen = set()
    for at, cells in rows.items():
        if len(cells) < len(header) or any(cells[len(header) :]):
            raise text.error(at, f"there are {len(cells)} cells, and the header has {len(header)}.")
        if cells[0] in seen or not cells[0]:
            raise text.error(
                at,
                f"each row needs an id of its own, but see {cells[0]!r}. If this is a long "
                "table of trips, name the sites' column with `site_column`.",
            )
        seen.add(cells[0])


def _are_numbers(cells: list[str]) -> bool:
    return not np.isnan(read_numerals(pa.array(cells, pa.string()))).all(axis=0).any()


def _lacks_ids(text: Text, head: int, header: list[str], rows: Rows) -> bool:
    """Whether the first column holds costs or weights. Whole numbers could be ids as well."""
    corner, first = header[0], [cells[0] for cells in rows.values()]
    numbers = [cell for cell in first if not re.fullmatch(NO_ROUTE, cell)]
    if not corner or not numbers or not _are_numbers(numbers):
        return False
    is_like_a_site = stem(corner) != corner.casefold() and stem(corner) in map(stem, header[1:])
    has_fractions = any(re.fullmatch(r"\d+[.,]\d+", cell) for cell in first)
    is_a_count = first in ([str(k + start) for k in range(len(first))] for start in (0, 1))
    if is_like_a_site or (has_fractions and (is_weight(corner) or not heads_ids(corner))):
        return True
    if is_a_count or is_weight(corner) != heads_ids(corner):
        return not is_a_count and is_weight(corner)
    if any(re.match(r"0\d", cell) for cell in first) or _is_long(
        [*zip(*rows.values(), strict=False)]
    ):
        return False
    raise text.error(
        head,
        f"the first column, {corner!r}, could hold the demand's ids or "
        f"{'its weights' if is_weight(corner) else 'the costs of a site'}. If they are ids, head "
        "it 'id'. If not, add a column of ids before it.",
    )


def _is_long(columns: list[tuple[str, ...]]) -> bool:
    """Whether the first two columns list pairs of ids, each id several times."""
    if len(columns) < 3:
        return False
    count, (origins, destinations) = len(columns[0]), map(len, map(set, columns[:2]))
    pairs = len(set(zip(*columns[:2], strict=True)))
    return pairs == count >= 2 * max(origins, destinations) and origins * destinations <= 2 * count


def _check_meaning(text: Text, head: int, header: list[str], rows: Rows) -> None:
    is_numbered = fold(header[0]) in ("", "id", "fid", "oid", "objectid", "index")
    if (
        is_numbered
        and len(header) < _MOST_LONG_COLUMNS
        and _is_long([*zip(*rows.values(), strict=False)][1:])
    ):
        raise text.error(
            head,
            f"{header[1]!r} and {header[2]!r} look like origins and destinations. If they are, "
            "name the sites' column with `site_column`. If this is a matrix, head its first "
            "column 'point'.",
        )
    others = [(head, name) for name in header[1:] if _NO_COSTS.fullmatch(fold(name))]
    others += [
        (at, cells[0])
        for at, cells in rows.items()
        if _NO_COSTS.fullmatch(fold(cells[0])) or re.fullmatch("(?i)weights?|demand", cells[0])
    ]
    if others:
        raise text.error(
            others[0][0],
            f"{others[0][1]!r} does not look like a site or a demand point. A matrix has a row for "
            "each point, a column for each site, and perhaps one of weights. Remove or rename it.",
        )


def _weight_column(text: Text, head: int, names: list[str], notes: list[str]) -> int | None:
    weights = list(filter(is_weight, names))
    if len(weights) > 1:
        choices = ", ".join(map(repr, weights))
        raise text.error(head, f"the weight could be any of {choices}. Keep one of them.")
    if weights:
        if fold(weights[0]) != "weight":
            notes.append(f"used {weights[0]!r} as the weight, and not as a site.")
        return names.index(weights[0])
    stems = Counter(map(stem, names))
    for name in (names[0], names[-1]) if len(stems) == 2 < len(names) else ():
        if stems[stem(name)] == 1:
            notes.append(f"took {name!r} for a site. If it holds weights, head it 'weight'.")
    return None
