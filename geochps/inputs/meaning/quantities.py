"""Columns of amounts as people type them: "1,200 pallets", "€ 4.500,00", "20k"."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from geochps.arrays import Bools, Floats
from geochps.inputs import size_limits
from geochps.inputs.meaning.numbers import read_numbers
from geochps.inputs.read_options import ReadOptions
from geochps.inputs.table import Table, as_text, is_blank, listing, quote
from geochps.options import as_tuple
from geochps.text.currencies import CURRENCY, shown
from geochps.text.numerals import matching

ColumnsWanted = Mapping[str, str | Sequence[str] | None]  # by the option's keyword
MONEY = {
    "site_cost_column": "site cost",
    "handling_cost_column": "handling cost",
    "opening_cost_column": "opening cost",
    "closing_cost_column": "closing cost",
}
NOUNS = {"capacity_column": "capacity", "load": "load", **MONEY}
UNLIMITED = r"(?i)\+?inf|infinity|∞|unlimited|no limit"
SCALES = {"k": 1e3, "thousand": 1e3, "m": 1e6, "mn": 1e6, "mio": 1e6, "million": 1e6, "bn": 1e9}
AMOUNT = re.compile(
    rf"(?P<sign>[-\u2212]?)(?P<before>{CURRENCY})?\s*"
    r"(?P<number>[-+\u2212]?[.,]?\d(?:[\d.,'\u2019\s]*\d)?(?:e[-+]?\d+)?)(?:[.,][-\u2013]+)?\s*"
    rf"(?:(?P<scale>{'|'.join(SCALES)})\b\.?)?\s*(?P<after>{CURRENCY})?\s*"
    r"(?P<unit>(?:[^\W\d]|/)\D*[23]?)?",
    re.IGNORECASE,
)


class _Amount(NamedTuple):
    number: str
    scale: float = 1.0
    currency: str = ""
    unit: str = ""


class Quantities(NamedTuple):
    """By the keywords of NOUNS, for those that the table has a column for."""

    values: dict[str, Floats]  # NaN for a blank
    columns: dict[str, str]
    currencies: frozenset[str]


def read_quantities(table: Table, wanted: ColumnsWanted, options: ReadOptions) -> Quantities:
    """Sites need not have a capacity or a price, but each row of demand needs its load."""
    found, columns, currencies = {}, {}, set[str]()
    for keyword, given in wanted.items():
        if (name := _column_for(table, keyword, as_tuple(given))) is None:
            continue
        found[keyword], signs = checked_amounts(table, keyword, name, options)
        columns[keyword] = name
        if keyword in MONEY:
            currencies |= signs
    return Quantities(found, columns, frozenset(currencies))


def annexed_capacity(table: Table, options: ReadOptions) -> Floats | float:
    """A plan's own workbook lists an annex, and counts it in the site that it enlarges too."""
    if not {"label", "enlarges", "added_capacity"} <= set(table.names):
        return 0.0
    return np.nan_to_num(read_numbers(table, "added_capacity", options.decimal))


def _column_for(table: Table, keyword: str, given: Sequence[str]) -> str | None:
    """The last of the given names that the table has."""
    names = [name for name in map(table.find, given) if name is not None]
    if given and not names and keyword == "load":
        raise table.no_column(given[-1], keyword)
    if passed_over := [name for name in dict.fromkeys(names) if name != names[-1]]:
        table.warn(
            f"used {quote(names[-1])} as the {NOUNS[keyword]}, and not {listing(passed_over)}: "
            f"of the columns given to `{keyword}`, the last counts."
        )
    return names[-1] if names else None


def checked_amounts(
    table: Table, keyword: str, name: str, options: ReadOptions, *, may_pick: bool = True
) -> tuple[Floats, set[str]]:
    """As `read_amounts`, but it refuses what is no amount. An unlimited capacity becomes inf."""
    values, signs = read_amounts(table, name, options, is_money=keyword in MONEY)
    faults = faults_of(table, name, values)
    if keyword != "load":
        del faults["missing"]
    if table.frame[name].dtype.kind == "O":
        faults["a percentage"] = matching(as_text(table.frame[name]), ".*%")
    if keyword == "capacity_column":
        unlimited = matching(as_text(table.frame[name]), UNLIMITED)
        faults = {fault: rows & ~unlimited for fault, rows in faults.items()}
        values[unlimited] = np.inf
    if text := faults_text(table, name, faults):
        other = f", or pick another column with `{keyword}`" * may_pick
        raise table.error(
            f"the {NOUNS[keyword]} {quote(name)} is {text}. Give each {table.row_word} a "
            f"number, 0 or more, in one unit{other}."
        )
    return values + 0.0, signs


def read_amounts(
    table: Table, name: str, options: ReadOptions, *, is_money: bool = False
) -> tuple[Floats, set[str]]:
    """The values, with NaN where a cell is blank or is no number, and the currency if any has one.

    A unit counts only if every number has it.
    """
    column = table.column(name)
    if column.dtype.kind != "O":
        return read_numbers(table, name, options.decimal), set()
    text = as_text(column)
    worded = matching(text, r"(?s).*(?:\pL|\p{Sc}|[.,][-\x{2013}]).*")
    worded &= matching(text, r"(?s).*\d.*") & ~matching(text, r"[-+]?[\d.,]+[eE][-+]?\d+")
    if not worded.any():
        return read_numbers(table, name, options.decimal), set()
    which, cells = pd.factorize(text.filter(worded).to_pandas())
    amounts = pd.DataFrame([_split(cell, is_money) for cell in cells]).iloc[which]
    for kind in ("currency", "unit"):
        _refuse_a_mixture(table, name, worded, amounts[kind])
    bare = column.astype(object)
    bare[worded] = amounts["number"].to_numpy()
    values = read_numbers(table, name, options.decimal, bare)
    values[worded] *= amounts["scale"].to_numpy()
    has_unit = worded.copy()
    has_unit[worded] = amounts["unit"] != ""
    if (~np.isnan(values) & ~has_unit).any():
        values[has_unit] = np.nan
    elif has_unit.any():
        unit = amounts["unit"].max()
        table.warn(f"read {quote(name)} in its own unit, {quote(unit)}. No unit is converted.")
    return values, set(amounts["currency"]) - {""}


def faults_of(table: Table, name: str, values: Floats) -> dict[str, Bools]:
    unread = np.isnan(values)
    blank = unread.copy()
    blank[unread] = is_blank(table.frame[name][unread])
    return {
        "missing": blank,
        "not a number": unread & ~blank,
        "negative": values < 0,
        f"above the limit of {size_limits.MAX_WEIGHT:g}": values > size_limits.MAX_WEIGHT,
    }


def faults_text(table: Table, name: str, faults: Mapping[str, Bools]) -> str:
    """Such as "missing in row 3; negative in row 2 ('-5')", or "" if there is no fault."""
    return "; ".join(
        f"{fault} in {table.where(rows, [name])}" for fault, rows in faults.items() if rows.any()
    )


def _split(cell: str, is_money: bool) -> _Amount:
    match = AMOUNT.fullmatch(cell)
    if not match:
        return _Amount(cell)
    currency = shown(match["before"] or match["after"] or "")
    if match["scale"] == "m" and not (currency or is_money):  # metres, or millions
        return _Amount(cell)
    return _Amount(
        match["sign"] + match["number"],
        SCALES.get((match["scale"] or "").lower(), 1.0),
        currency,
        re.sub(r"\s*(?:/|\bper\b)\s*", "/", (match["unit"] or "").casefold()),
    )


def _refuse_a_mixture(table: Table, name: str, worded: Bools, units: pd.Series) -> None:
    singular = units.str.replace(r"(?<=\w{3})s\b|\.", "", regex=True)
    firsts = (~singular.duplicated() & (units != "")).to_numpy()
    if firsts.sum() > 1:
        rows = worded.copy()
        rows[worded] = firsts
        raise table.error(
            f"{quote(name)} mixes {listing(units[firsts])}, as in {table.where(rows, [name])}. "
            "Convert them to one."
        )
