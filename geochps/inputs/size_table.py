"""The table of the sizes that a new site may take. Its rows have no place."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geochps.arrays import Floats
from geochps.checks import MOST_SIZES
from geochps.inputs.formats.extensions import Source, read_source
from geochps.inputs.layer import TRANSLATIONS
from geochps.inputs.meaning.headers import words
from geochps.inputs.meaning.ids import as_labels, is_label_column
from geochps.inputs.meaning.non_data_rows import drop_remarks
from geochps.inputs.meaning.quantities import MONEY, NOUNS, checked_amounts
from geochps.inputs.read_options import ReadOptions
from geochps.inputs.table import Table, is_blank, listing, quote
from geochps.options import as_tuple
from geochps.text.units import amount_text

# By amount: its own heading, and the words that point to it. The first that fits takes a column.
_HEADINGS = {
    "handling_cost": ("handling_cost", "handling|variable"),
    "opening_cost": ("opening_cost", "opening|capex|setup|fitout|oneoff|investment"),
    "site_cost": ("cost", "costs?|rent|rental|price|lease|custo|coste?|cout|kosten|miete"),
    "capacity": ("capacity", TRANSLATIONS["capacity"]),
}
_SIZE = re.compile("sizes?|tamanho|tamano|taille|gro(?:e?)sse|type|format")
_NO_RENT = re.compile(
    r"(?i)(?:per|/) ?(?:sq|square|m2|m²|ft|pallet|unit)|clos|transport|deliver|trip"
)


class SizeTable(NamedTuple):
    label: str
    names: NDArray[np.object_]
    amounts: dict[str, Floats]  # those that it has a column for, by option; NaN for a blank
    currencies: frozenset[str]
    warnings: tuple[str, ...]

    def amount(self, option: str) -> Floats:
        return np.nan_to_num(self.amounts.get(option, np.zeros(len(self.names))), posinf=np.inf)


def read_sizes(source: Source, options: ReadOptions, given: Mapping[str, object]) -> SizeTable:
    """`given` has the plain options, which stand in for blanks, and those that name columns."""
    table, _ = read_source(source, "sizes", options)
    drop_remarks(table)
    if len(table.rows) > MOST_SIZES:
        raise table.error(
            f"it has {len(table.rows):,} rows, and `sizes` takes at most {MOST_SIZES}. "
            "For plots with their own capacities and rents, use `candidates`."
        )
    columns = _columns(table, given)
    amounts, currencies = {}, set[str]()
    for option, name in columns.items():
        key = f"{option}_column"
        amounts[option], signs = checked_amounts(table, key, name, options, may_pick=False)
        currencies |= signs if key in MONEY else set()
        _fill_blanks(table, option, name, amounts[option], given[option])
    if (empty := amounts["capacity"] == 0).any():
        raise table.error(f"the capacity is 0 in {table.where(empty)}. A size must hold something.")
    free = [name for name in table.names if name not in columns.values()]
    named = _name_column(table, free)
    names = _names(table, named, amounts["capacity"])
    if unused := [x for x in free if x != named and not is_blank(table.frame[x]).all()]:
        table.warn(
            f"did not use {listing(unused)}. The columns of `sizes` are size, capacity, cost, "
            "handling_cost and opening_cost."
        )
    return SizeTable(table.label, names, amounts, frozenset(currencies), tuple(table.warnings))


def _columns(table: Table, given: Mapping[str, object]) -> dict[str, str]:
    """By amount: its own heading, else that in the sites' files, else one that reads like it."""
    found: dict[str, str] = {}
    for option, (heading, _) in _HEADINGS.items():
        wanted = heading, option, *as_tuple(given[f"{option}_column"])
        if name := next(filter(None, map(table.find, wanted)), None):
            found[option] = name
    free = [name for name in table.names if name not in found.values()]
    for option, (heading, pattern) in _HEADINGS.items():
        alike = [name for name in free if any(re.fullmatch(pattern, x) for x in _parts(name))]
        free = [name for name in free if name not in alike]
        if option in found or not alike:
            continue
        noun = NOUNS[f"{option}_column"]
        if len(alike) > 1:
            raise table.error(
                f"{listing(alike)} could each be the {noun}. Call the right one {heading!r}."
            )
        if option == "site_cost" and _NO_RENT.search(alike[0]):
            raise table.error(
                f"{quote(alike[0])} is not the cost of a whole site. Give that in a column 'cost', "
                "and any cost for each unit of load in 'handling_cost'."
            )
        found[option] = alike[0]
        table.warn(f"used {quote(alike[0])} as the {noun}.")
    if "capacity" not in found:
        raise table.error(
            f"there is no column 'capacity'. Its columns are {listing(table.names)}, and `sizes` "
            "takes size, capacity and cost, and perhaps handling_cost and opening_cost."
        )
    return found


def _parts(name: str) -> list[str]:
    """Its words, and each two as one, for "one-off" and "set up"."""
    parts = words(name)
    return [*parts, *map(str.__add__, parts, parts[1:])]


def _fill_blanks(table: Table, option: str, name: str, values: Floats, usual: object) -> None:
    if not (blank := np.isnan(values)).any():
        return
    where = f"{quote(name)} is blank in {table.where(blank)}"
    if option != "capacity" and isinstance(usual, int | float):
        values[blank] = usual
    elif option in ("capacity", "site_cost"):
        raise table.error(f"{where}. Fill it in.")
    else:
        table.warn(f"{where}, which is taken as 0.")


def _name_column(table: Table, free: list[str]) -> str | None:
    free = [name for name in free if not is_blank(table.frame[name]).all()]
    alike = [name for name in free if any(map(_SIZE.fullmatch, words(name)))]
    ranked = [table.find("size"), *filter(is_label_column, free), *alike]
    return next((name for name in ranked if name in free), None)


def _names(table: Table, name: str | None, capacity: Floats) -> NDArray[np.object_]:
    """A size with no name is called by its capacity."""
    usual = [amount_text(x) if np.isfinite(x) else "unlimited" for x in capacity]
    own = as_labels(table.column(name)) if name else [""] * len(usual)
    names = np.array([a or b for a, b in zip(own, usual, strict=True)], dtype=object)
    folded = [text.casefold() for text in names]
    if (repeats := np.array([folded.count(text) > 1 for text in folded])).any():
        raise table.error(
            f"{table.where(repeats)} have the same name, {quote(names[repeats][0])}. "
            "Give each its own in the column 'size'."
        )
    return names
