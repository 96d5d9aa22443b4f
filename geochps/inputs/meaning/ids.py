"""Each row's id and name, and the user's other columns as they go on to the outputs."""

import re
import unicodedata
from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from geochps.inputs.meaning.headers import fold, names_a_postcode, names_an_address, uncut, words
from geochps.inputs.read_options import ReadOptions
from geochps.inputs.table import Table, as_text, is_blank, quote, sample
from geochps.text.numerals import matching

ID_WORDS = {"id", "code", "cd", "cod", "codigo", "ref", "key", "uuid"}
ID_WORDS |= {"fid", "geoid", "gid", "objectid", "osmid"}
NUMBER_WORDS = {"no", "nr", "num", "number"}  # an id at the end of a name, a count at its start
NAME_WORDS = {"name", "nome", "nombre", "nom", "naam", "nazwa", "bezeichnung", "label", "title"}
THING_WORDS = {"site", "depot", "warehouse", "store", "facility", "customer", "branch", "zone"}
# A column of text with one of these words in its heading holds something else than names.
NO_NAMES = re.compile(
    "notes?|comments?|remarks?|obs|observa\\w+|bemerkung\\w*|kommentar|notiz\\w*|status|state|estado"
    "|stage|type|tipo|typ|kind|category|class|group|zoning|use|tenure|source|unit|units|currency"
    "|country|region|owner|landlord|agent|broker|contact|manager|e?mail|phone|tel|url|link|website"
    "|date|hours|time|colou?r|icon|style|path|layer|rent|cost|price|capacity|size|area|priority"
)
# Cells that are no names: amounts and dates, answers, links, geometry and whole sentences.
NO_NAME = (
    r"(?is)\PL*|(?:\pL{0,3}\p{Sc}|[<>~(-])?\s*\d[\d.,'\s]*\pL*[²³23]?(?:\s*(?:/|per ).*)?"
    r"|\d{4}-\d\d-\d\d.*|yes|no|y|n|true|false|n/?a|none|null|tb[acd]|unknown|open|closed"
    r"|.*(?:://|www\.|\S@\S|<\w+>).*|(?:multi)?(?:point|polygon|linestring)\s*\(.*|.{61,}"
)
Texts = NDArray[np.object_]


def is_label_column(name: str) -> bool:
    """Whether the column says which row this is, rather than how much of something it has."""
    return _is_id(name) or _is_name(name)


def read_labels(table: Table, wanted: Mapping[str, str | None]) -> dict[str, Texts]:
    """The columns that say whose a row is, by their options' keywords. The table notes them."""
    for keyword, given in wanted.items():
        if given is not None:
            table.label_columns[keyword] = table.named(given, keyword)
    return {key: as_labels(table.column(name)) for key, name in table.label_columns.items()}


def as_labels(values: pd.Series | Texts) -> Texts:
    """Text in one spelling, so that 7, 7.0 and "7.0" match, and "007" stays."""
    cells = pc.replace_substring_regex(
        as_text(pd.Series(values)), r'^="(\d+)"$|^(-?\d+)\.0$', r"\1\2"
    )
    return _composed(cells)


def read_ids_and_names(
    table: Table, options: ReadOptions, *, of_sites: bool
) -> tuple[Texts, Texts]:
    """Only sites are named by a column with any heading: a customer's name is not for the map."""
    taken = (*table.place_columns, table.label_columns.get("served_by_column"))
    free = [name for name in table.names if name not in taken]
    name = _flagged(table, options.name_column, "`name_column`") or _guess_name(table, free)
    key = _flagged(table, options.id_column, "`id_column`") or _guess_id(table, free, name)
    if of_sites and not any(_is_name(each) and not _is_id(each) for each in free):
        name = name or _only_text(table, [each for each in free if each != key])
    return _ids(table, key), _names(table, name)


def own_columns(table: Table, options: ReadOptions) -> pd.DataFrame:
    """The user's columns, each of one type. Text becomes numbers only where nothing is lost."""
    frame = table.frame.drop(columns=[table.shape_column] if table.shape_column else [])
    codes = (table.find(options.id_column), table.code_column, *table.label_columns.values())
    for name in list(frame):
        column = frame[name]
        if table.separator and not is_label_column(name) and name not in codes:
            frame[name] = _typed(column, table.decimal)
        elif column.dtype == object or column.dtype == "geometry":
            frame[name] = _uniform(column)
    return frame


def _is_id(name: str) -> bool:
    parts = [word for word in words(name) if not word.isdigit()] or [""]
    return parts[-1] in ID_WORDS | NUMBER_WORDS or parts[0] in ID_WORDS


def _is_name(name: str) -> bool:
    return bool(NAME_WORDS.intersection(uncut(name, ["name"]))) or fold(name) in THING_WORDS


def _flagged(table: Table, wanted: str | None, flag: str) -> str | None:
    name = table.find(wanted)
    if wanted is not None and name is None:
        table.warn(f"there is no column {quote(wanted)}, so {flag} was not applied.")
    return name


def _guess_name(table: Table, free: list[str]) -> str | None:
    names = [name for name in free if _is_name(name) and not _is_id(name)]
    names.sort(key=lambda name: (fold(name) not in NAME_WORDS, not THING_WORDS & {*words(name)}))
    return next((name for name in names if not is_blank(table.frame[name]).all()), None)


def _only_text(table: Table, free: list[str]) -> str | None:
    names = [name for name in free if name != table.code_column and _could_be_names(table, name)]
    if len(names) != 1:
        return None
    table.warn(f"took the names from {quote(names[0])}. `name_column` picks another column.")
    return names[0]


def _could_be_names(table: Table, name: str) -> bool:
    is_other = _is_id(name) or names_a_postcode(name) or names_an_address(name)
    if is_other or any(map(NO_NAMES.fullmatch, words(name))) or table.frame[name].dtype.kind != "O":
        return False
    cells = as_text(sample(table.frame[name]))
    return bool(min(len(cells.unique()), (~matching(cells, NO_NAME)).sum()) > len(cells) / 2)


def _guess_id(table: Table, free: list[str], name_column: str | None) -> str | None:
    for name in free:
        if fold(name) == "id" and not is_blank(table.frame[name]).all():
            return name
    for name in [*filter(_is_id, free), *free[:1]]:
        column = table.frame[name]
        if _is_id(name):
            pattern = ".+"
        elif name != name_column and column.dtype.kind == "O":
            # A first column of codes: a digit with letters, a leading zero, or very long.
            pattern = r"\S*\pL\S*\d\S*|0\d+|\d{9,}"
        else:
            continue
        cells = as_text(column)
        if matching(cells, pattern).all() and len(cells.unique()) == len(np.unique(table.rows)):
            return name
    return None


def _ids(table: Table, name: str | None) -> Texts:
    if name is None:
        return pa.array(table.ordinals).cast(pa.string()).to_numpy(zero_copy_only=False)
    # ="007" is how exporters keep a spreadsheet from dropping the zeros.
    cells = pc.replace_substring_regex(as_text(table.frame[name]), r'^="(\d+)"$', r"\1")
    ids = cells.to_numpy(zero_copy_only=False)
    blank = ids == ""
    if blank.any():
        table.warn(f"{quote(name)} is empty in {table.where(blank)}; the number stands in for it.")
        ids[blank] = [f"{table.row_word} {row}" for row in table.rows[blank]]
    may_repeat = name == table.label_columns.get("customer_column")
    must_look = not may_repeat and len(cells.unique()) < len(ids)
    if must_look and (repeats := pd.Series(ids).duplicated().to_numpy()).any():
        # Warnings go onto the map, which must not disclose a customer's id.
        table.warn(f"{quote(name)} repeats an earlier id in {table.where(repeats)}. All are kept.")
    return ids


def _names(table: Table, name: str | None) -> Texts:
    if name is None:
        return np.full(len(table.rows), "", dtype=object)
    return _composed(as_text(table.frame[name]))


def _composed(cells: pa.Array) -> Texts:
    cells = pc.replace_substring(cells, "\xa0", " ")
    names = cells.to_numpy(zero_copy_only=False)
    accented = ~pc.string_is_ascii(cells).to_numpy(zero_copy_only=False)
    names[accented] = [unicodedata.normalize("NFC", text) for text in names[accented]]
    return names


def _typed(column: pd.Series, decimal: str | None) -> pd.Series:
    if column.dtype.kind != "O":
        return column
    cells, whole = as_text(column), r"-?(?:0|[1-9]\d{0,14})"
    if matching(cells, whole).all():
        return cells.cast(pa.int64()).to_pandas()
    if decimal and column.notna().any() and matching(cells, rf"|{whole}(?:[{decimal}]\d+)?").all():
        plain = pc.replace_substring(cells, decimal, ".")
        return pc.if_else(pc.equal(plain, ""), None, plain).cast(pa.float64()).to_pandas()
    return column


def _uniform(column: pd.Series) -> pd.Series:
    kind = pd.api.types.infer_dtype(column, skipna=True)
    if kind in ("integer", "floating", "mixed-integer-float", "decimal"):
        return pd.to_numeric(column)
    if kind in ("boolean", "datetime", "date"):
        return column.infer_objects()
    cells = as_text(column)
    return pc.if_else(pc.equal(cells, ""), None, cells).to_pandas()
