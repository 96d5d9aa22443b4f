"""How much each demand row counts."""

import re
from collections.abc import Sequence

import numpy as np

from geochps.arrays import Floats
from geochps.inputs.meaning import weight_names
from geochps.inputs.meaning.headers import axis_pairs, fold
from geochps.inputs.meaning.ids import is_label_column
from geochps.inputs.meaning.quantities import faults_of, faults_text, read_amounts
from geochps.inputs.read_options import NO_WEIGHT, ReadOptions
from geochps.inputs.table import Table, as_text, listing, quote, sample
from geochps.text.numerals import matching

QUANTITY = r"(?s)[-+\x{2212}(\p{Sc} ]*[.,]?\p{Nd}.*"  # starts like a number, as "12 kg" does
NUMBER = r"[-+\p{Sc} ]*\d[\d.,\p{Zs}']*(?:[eE][-+]?\d+)?[\p{Sc}%]?"
# What statistical offices print for a count that is too small to publish, or is not known.
SUPPRESSED = r"(?i)[^\pL\pN]+|[(\[]\pL[)\]]|[cdnsx]|#?n/?a|n\.a\.|nan|null|suppressed|[<≤]=? ?\d+"
YEAR = r"19[5-9]\d|20[0-5]\d"
DATE = rf"(?:{YEAR})(?:[-/ ]?[QW]?\d\d?(?:[-/]?\d\d)?)?|\d\d?(?:[-/.]\d\d?)?[-/.](?:{YEAR})"
SHARE = r".*%|0|1|0?[.,]\d+"


def read_weights(
    table: Table, wanted: Sequence[str], options: ReadOptions, load: str | None = None
) -> dict[str, Floats]:
    """The weights by column, or ones under "" if all rows count alike.

    The column named as the `load` is guessed to be the weight too only if no other could be.
    """
    names = [_find(table, name) for name in wanted] if wanted else [_guess(table, options, load)]
    return {
        name: _read(table, name, options) if name else np.ones(len(table.rows)) for name in names
    }


def _find(table: Table, wanted: str) -> str:
    name = table.find(wanted)
    if name is None and wanted.casefold() != NO_WEIGHT:
        raise table.no_column(wanted, "weight")
    return name or ""


def _guess(table: Table, options: ReadOptions, load: str | None) -> str:
    is_raster = table.row_word == "cell"
    if is_raster and len(table.names) == 1:
        return table.names[0]
    counts, others = (table.names, []) if is_raster else _plausible(table, options)
    counts = [name for name in counts if name != table.find(load)] or counts
    others = [name for name in others if name != table.find(load)]
    if len(counts) == 1:
        rest = f", such as {listing(others[:3])}" if others else ""
        table.warn(f"used {quote(counts[0])} as the weight. `weight` picks another column{rest}.")
        return counts[0]
    # A grid of X, Y and Z holds its values in Z, but elsewhere that is a height.
    heights = [name for name in table.names if fold(name) == "z"]
    remedy = f"`weight=COLUMN`, or count every {table.row_word} alike with `weight={NO_WEIGHT}`."
    if len(counts or others) > 1:
        choices = listing(counts or others + heights)
        raise table.error(f"the weight could be any of {choices}. Say which with {remedy}")
    offer = " or ".join(map(quote, others + heights))
    hint = f" If {offer} is the weight, say so with `weight`." if offer else ""
    table.warn(f"found no weight column, so every {table.row_word} weighs the same.{hint}")
    return ""


def _plausible(table: Table, options: ReadOptions) -> tuple[list[str], list[str]]:
    """The columns that are plainly counts, and the other columns of quantities."""
    taken = {table.find(options.id_column), table.find(options.name_column), table.code_column}
    taken.update(table.place_columns, table.label_columns.values())
    taken.update(name for pair in axis_pairs(table.names) if not pair.rank[0] for name in pair[1:])
    counts, empty, others = [], [], []
    second_best: dict[str, int] = {}
    for name in table.names:
        for_it = weight_names.speaks_of_a_count(name)
        against = is_label_column(name) or weight_names.describes(name)
        if name in taken or (against and not for_it) or table.frame[name].dtype.kind in "bmM":
            continue
        cells = as_text(sample(table.frame[name]))
        is_empty, cells = not len(cells), cells.filter(~matching(cells, SUPPRESSED))
        half = max(1, len(cells)) / 2
        if fold(name) in weight_names.SURE_NAMES and not weight_names.is_derived(name):
            counts.append(name)
        elif for_it and not against and not _is_derived(name, cells.to_pylist()):
            if matching(cells, QUANTITY).sum() >= half:
                counts.append(name)
            elif is_empty:
                empty.append(name)
        elif matching(cells, NUMBER).sum() > half and not _is_code(name, cells.to_pylist()):
            others.append(name)
        if name not in counts and matching(cells, QUANTITY).sum() >= half:
            second_best |= _claim(name, cells.to_pylist(), is_named=for_it and not against)
    if second_best and not counts:
        counts = [name for name, rank in second_best.items() if rank == min(second_best.values())]
    return counts or empty, [name for name in others if name not in counts]


def _claim(name: str, cells: list[str], *, is_named: bool) -> dict[str, int]:
    """The rank of a count that yields to a plainer one: pallets_week, and after it boxes."""
    limit = weight_names.calendar_limit(name)
    if (
        is_label_column(name)
        or all(re.fullmatch(f"{DATE}|.*%", cell) for cell in cells)
        or all(cell.isdecimal() and 0 < float(cell) <= limit for cell in cells)
    ):
        return {}
    is_sure = weight_names.is_surely_a_count(name)
    if is_named and (is_sure or not _is_derived(weight_names.without_harmless(name), cells)):
        return {name: 1}
    return {name: 2} if is_sure and not _is_code(name, cells) else {}


def _is_derived(name: str, cells: list[str]) -> bool:
    """By its name, or by its cells if the name has a word that we do not know."""
    if weight_names.is_derived(name) or (cells and all(cell.endswith("%") for cell in cells)):
        return True
    if not cells or weight_names.is_only_a_count(name):
        return False
    shares = all(re.fullmatch(SHARE, cell) for cell in cells) and not all(map(str.isdigit, cells))
    return shares or all(re.fullmatch(YEAR, cell) for cell in cells)


def _is_code(name: str, cells: list[str]) -> bool:
    return fold(name) in ("year", "month", "day") or any(re.match(r"0\d|\d{9,}$", c) for c in cells)


def _read(table: Table, name: str, options: ReadOptions) -> Floats:
    values, _ = read_amounts(table, name, options)
    faults = faults_of(table, name, values)
    hidden = faults["missing"] | faults["negative"]
    if (marked := faults["not a number"]).any():
        hidden[marked] = matching(as_text(table.frame[name][marked]), SUPPRESSED)
    if options.missing_as_zero and hidden.any():
        faults = {fault: rows & ~hidden for fault, rows in faults.items()}
        values[hidden] = 0
        table.warn(
            f"{quote(name)} is missing or suppressed in {hidden.sum():,} of {len(hidden):,} "
            f"{table.row_word}s, which count as 0: {table.where(hidden, [name])}."
        )
    if text := faults_text(table, name, faults):
        way_round = " If those mark suppressed values, `missing_as_zero` counts them as 0."
        raise table.error(
            f"the weight {quote(name)} is {text}. Give each {table.row_word} a number, "
            "0 if it has no demand, or pick another column with `weight`."
            + (way_round if hidden.any() and not options.missing_as_zero else "")
        )
    if not values.any():
        raise table.error(f"the weight {quote(name)} is 0 throughout. Pick another with `weight`.")
    if table.frame[name].dtype.kind == "O" and not hidden.any():
        table.frame[name] = values
    return values + 0.0  # a copy, and without -0
