"""Rows that are not data: units, repeated headers, totals and footnotes.

A row is skipped only on two signs, for a filling station may well be called Total.
"""

import numpy as np
import shapely

from geochps.arrays import Bools, Floats, Ints
from geochps.inputs.meaning.ids import is_label_column
from geochps.inputs.meaning.numbers import possible_values
from geochps.inputs.table import Table, as_text, is_blank
from geochps.text.numerals import matching

TOTAL_WORD = (
    r"(?:grand |sub-?)?totals?|total g[eé]n[eé]ral|total geral|totale|totaal|totalt|sum|suma|soma"
    r"|summe|gesamt\w*|insgesamt|razem|toplam|итого|всего|合计|总计|合計"
)
TOTAL = rf"(?i)(?:{TOTAL_WORD}) ?:?"
NEAR_TOTAL = rf"(?i)(?:{TOTAL_WORD})[ :(].*|.* (?:{TOTAL_WORD}):?"
UNIT = (
    r"(?i)[(\[]?(?:|-+|°.?|deg.*|decimal.*|dd|m|met(?:re|er)s?|ft|feet|wgs ?84|float|number)[)\]]?"
)
WORDS = r"(?s).*\pL.*"
SENTENCE = r"(?s)\S+\s+\S+\s.+"
FOOTNOTE = (
    r"(?is)(?:[#*]+ |©|```|\(?\d+ rows|(?:exported|generated) (?:on|by|at|from) "
    r"|(?:sources?|notes?|fonte|fuente|quelle|exported|generated) ?:).*"
)


def drop_non_data_rows(table: Table) -> None:
    for what, find in [
        ("a repeated header", _repeated_headers),
        ("units", _units),
        ("a note", _footnotes),
        ("totals", _totals),
    ]:
        rows = find(table, shapely.is_missing(table.shapes))
        if rows.any() and not rows.all():
            table.warn(f"skipped {table.where(rows)}, as {what}.")
            table.take(~rows)


def drop_remarks(table: Table) -> None:
    """The same for a table of amounts that has no places."""
    cells = [as_text(table.frame[name]) for name in table.names]

    def count(pattern: str) -> Ints:
        return np.sum([matching(column, pattern) for column in cells], axis=0)

    is_remark = count(FOOTNOTE) + count(SENTENCE) > 0
    is_first = np.arange(len(table.rows)) == 0
    kinds = {
        "a repeated header": (table.frame.astype(str) == table.names).all(axis=1).to_numpy(),
        "units": is_first & (count(r"(?is).*\b\d.*|.*unlimited.*") == 0) & (count(".+") > 1),
        "a note": (count("(?s).+") == 1) & is_remark,
        "totals": count(TOTAL) > 0,
    }
    skipped = np.zeros(len(table.rows), dtype=bool)
    for what, rows in kinds.items():
        if (rows & ~skipped).any() and not (rows | skipped).all():
            table.warn(f"skipped {table.where(rows & ~skipped)}, as {what}.")
            skipped |= rows
    table.take(~skipped)


def _repeated_headers(table: Table, placeless: Bools) -> Bools:
    found = placeless & bool(table.place_columns)
    for name in [*table.place_columns, *table.names]:
        if found.any():
            cells = as_text(table.frame[name][found]).to_pylist()
            same = {name.casefold()} if name in table.place_columns else {name.casefold(), ""}
            found[found] = [cell.lstrip("\ufeff").casefold() in same for cell in cells]
    return found


def _units(table: Table, placeless: Bools) -> Bools:
    found = np.zeros_like(placeless)
    if placeless[0] and table.place_columns:
        first = {name: as_text(table.frame[name][:1]) for name in table.names}
        unit = {name: matching(cell, UNIT)[0] for name, cell in first.items()}
        found[0] = (
            any(unit[name] and first[name][0].as_py() for name in table.names)
            and all(unit[name] for name in table.place_columns)
            and all(unit[name] for name in table.names if is_label_column(name))
            and not any(matching(cell, r"-?\d.*")[0] for cell in first.values())
        )
    return found


def _footnotes(table: Table, placeless: Bools) -> Bools:
    """Lone remarks: anywhere if they read like one, and otherwise only at the end, after a gap."""
    found = np.zeros_like(placeless)
    if not placeless.any() or not table.place_columns:
        return found
    rows = table.frame[placeless]
    first = as_text(rows.iloc[:, 0])
    alone = sum(~is_blank(rows[name]) for name in table.names) == 1
    last_placed = np.flatnonzero(~placeless).max(initial=0)
    steps = np.arange(len(placeless)) - last_placed
    after_gap = (steps > 0) & (table.rows - table.rows[last_placed] > steps)
    found[placeless] = matching(first, FOOTNOTE) | (
        after_gap[placeless] & alone & matching(first, SENTENCE)
    )
    return found


def _totals(table: Table, placeless: Bools) -> Bools:
    suspects = placeless.copy()
    suspects[-1] = True
    named, nearly_named, has_identity = np.zeros((3, len(placeless)), bool)
    for name in table.names:
        cells = as_text(table.frame[name][suspects])
        exactly, nearly = matching(cells, TOTAL), matching(cells, NEAR_TOTAL)
        named[suspects] |= exactly
        nearly_named[suspects] |= nearly
        own = matching(cells, "(?s).+" if is_label_column(name) else WORDS)
        has_identity[suspects] |= own & ~exactly & ~nearly
    found = named & placeless & ~has_identity
    unsure = ~found & (named | (placeless & nearly_named))
    labelled = named[-1] or nearly_named[-1]
    if table.place_columns and (labelled or not has_identity[-1]):
        unsure[-1] |= placeless[-1] and not found[-1]
        # Dragging a sum along the last row adds up the coordinates too.
        if shapely.get_dimensions(table.shapes[-1]) == 0 and len(found) > (1 if labelled else 3):
            xy = shapely.get_coordinates(table.shapes)
            found[-1] = xy[-1].all() and np.allclose(xy[:-1].sum(axis=0), xy[-1], 1e-5, 0)
    if unsure.any():
        quantities = [
            n for n in table.names if n not in table.place_columns and not is_label_column(n)
        ]
        for name in quantities:
            for values in possible_values(table.frame[name]):
                found |= unsure & _adds_up(values, found | unsure, named | nearly_named)
    return found


def _adds_up(values: Floats, breaks: Bools, labelled: Bools) -> Bools:
    """Which rows hold the sum of all the data above them, or of that since the last break."""
    data = np.where(breaks | ~np.isfinite(values), 0, values)
    at = np.flatnonzero(breaks)
    sums, counts = np.cumsum(data)[at], np.cumsum(data != 0)[at]
    result = np.zeros_like(breaks)
    for total, count in [(sums, counts), (np.diff(sums, prepend=0), np.diff(counts, prepend=0))]:
        enough = count >= np.where(labelled[at], 1, 2)
        result[at] |= enough & np.isclose(values[at], total, rtol=1e-4, atol=0)
    return result


def drop_closed_sites(table: Table) -> None:
    """A plan's own workbook also lists the sites that the plan closes."""
    if not {"label", "status", "closed"} <= set(table.names):
        return
    closed = matching(as_text(table.frame["status"]), r"closes|moves to \d+")
    if closed.any() and not closed.all():
        table.warn(f"left out {table.where(closed, ['status'])}, as closed under that plan.")
        table.take(~closed)
