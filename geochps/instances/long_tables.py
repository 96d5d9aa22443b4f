"""Long cost tables: a row for each origin and destination. A missing pair has no route."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from geochps.arrays import Bools, Floats, Ints
from geochps.inputs import ReadOptions, size_limits
from geochps.inputs.formats.delimited import read_delimited
from geochps.inputs.formats.extensions import read_source
from geochps.inputs.meaning.headers import fold
from geochps.inputs.meaning.non_data_rows import TOTAL
from geochps.inputs.table import Table, as_text, is_blank, listing, quote
from geochps.instances import cost_columns
from geochps.instances.cost_cells import read_costs, site_ids
from geochps.instances.instance import Instance, TableChoices
from geochps.instances.numbered_lines import Text
from geochps.solver.model.cost_sources import MatrixCosts
from geochps.solver.number_range import read_markers
from geochps.text.numerals import matching

DECORATION = r"[-+]{3,}|\(\d+ rows?\)|```"  # of psql and Markdown
ROW_NUMBERS = ("column1", "fid", "oid", "objectid", "index", "id")


class _End(NamedTuple):
    """One end of the trips."""

    column: str
    ids: list[str]
    of_row: Ints


def read_long_text(text: Text, choices: TableChoices) -> Instance | None:
    """None for a matrix after all: each point once, and a site that is called Depot or Target."""
    lines = text.lines
    if not any(mark in line for line in lines[:100] for mark in ",;\t|"):
        lines = ["\t".join(line.split()) for line in lines]
    table = read_delimited("\n".join(lines).encode(), text.label, ReadOptions())
    ends = cost_columns.trip_ends(table.names) if choices == TableChoices() else None
    if ends and cost_columns.could_name_a_site(ends[1]) and table.frame[ends[0]].is_unique:
        return None
    return _instance(table, choices)


def read_long_file(path: Path, choices: TableChoices) -> Instance:
    """A layer, workbook or Parquet file."""
    return _instance(read_source(path, "costs", ReadOptions(layer=choices.layer))[0], choices)


def _instance(table: Table, choices: TableChoices) -> Instance:
    if table.names:
        table.take(~matching(as_text(table.frame.iloc[:, 0]), DECORATION))
    if not len(table.rows):
        raise table.error("there are no trips below the header.")
    ends = _end_columns(table, choices.site_column)
    _drop_totals(table, ends)
    demand, sites = (_end(table, name) for name in ends)
    rest = [name for name in table.names if name not in (demand.column, sites.column)]
    cost = _cost_column(table, rest, choices.cost_column)
    if len(demand.ids) * len(sites.ids) > size_limits.MAX_CELLS:
        raise table.error(
            f"{len(demand.ids):,} demand points x {len(sites.ids):,} sites is more than "
            f"{size_limits.MAX_CELLS:,} pairs, which is the limit. Use fewer of either."
        )
    table.warn(
        f"read a long table: {len(demand.ids):,} demand points in {quote(demand.column)}, "
        f"{len(sites.ids):,} sites in {quote(sites.column)}, and costs in {quote(cost)}. "
        f"If the sites are in {quote(demand.column)}, say so with `site_column`."
    )
    matrix = _matrix(table, demand, sites, cost)
    weights = _weights(table, demand, [name for name in rest if name != cost])
    return Instance(MatrixCosts(matrix), site_ids(sites.ids), weights, None, (*table.warnings,))


def _end_columns(table: Table, site_column: str | None) -> tuple[str, str]:
    """Those of the demand and of the sites."""
    ends = cost_columns.trip_ends(table.names)
    if site_column is not None:
        site = table.named(site_column, "site_column")
        if ends:
            return ends[cost_columns.is_origin(site)], site
        others = [name for name in table.names if name != site]
        # The demand's ids repeat, once for each site, and the rows' own numbers do not.
        others = [n for n in others if fold(n) not in ROW_NUMBERS or not table.frame[n].is_unique]
        ends = (others[0], site) if others else None
    if ends is None:
        raise table.error(
            f"found no origins and destinations among {listing(table.names)}. Name the sites' "
            "column with `site_column`. A matrix, with a column for each site, must be a CSV."
        )
    return ends


def _drop_totals(table: Table, ends: tuple[str, str]) -> None:
    first, second = (as_text(table.frame[name]) for name in ends)
    totals = matching(first, f"|{TOTAL}") & matching(second, f"|{TOTAL}")
    totals &= matching(first, "") != matching(second, "")
    if totals.any() and not totals.all():
        table.warn(f"skipped {table.where(totals)}, as totals.")
        table.take(~totals)


def _end(table: Table, name: str) -> _End:
    cells = pc.replace_substring_regex(as_text(table.column(name)), r"^(\d+)\.0+$", r"\1")
    if (blank := matching(cells, "")).any():
        raise table.error(
            f"{quote(name)} is empty in {table.where(blank)}. Each trip has two ends."
        )
    of_row, spelt = pd.factorize(cells.to_pandas())
    of_spelt, ids = pd.factorize(spelt.str.normalize("NFC"))
    alike = ids.str.normalize("NFKC").str.casefold().str.rstrip(".").duplicated(keep=False)
    if alike.any():
        table.warn(f"took {listing(ids[alike][:4])} in {quote(name)} for different places.")
    order = np.argsort(site_ids(ids.tolist()), kind="stable")
    return _End(name, ids[order].tolist(), np.argsort(order)[of_spelt][of_row])


def _cost_column(table: Table, rest: list[str], wanted: str | None) -> str:
    if wanted is not None:
        return table.named(wanted, "cost_column")
    rest = [name for name in rest if not is_blank(table.frame[name]).all()]
    names = cost_columns.cost_names(rest) or [n for n in rest if fold(n) not in ROW_NUMBERS]
    if len(names) != 1:
        raise table.error(
            f"the cost could be any of {listing(names)}. Say which with `cost_column`."
            if names
            else f"found no costs. Its columns are {listing(table.names)}."
        )
    return names[0]


def _numbers(table: Table, name: str) -> Floats:
    column = table.column(name)
    if column.dtype.kind in "fiu" and not (column < 0).any():
        values = column.to_numpy(float, na_value=np.nan)
        return np.where(np.isnan(values), np.inf, values)
    return read_costs(
        as_text(column),
        table.separator or ",",
        lambda at, text: table.error(f"in {table.row_word} {table.rows[at]}, {text}"),
    )


def _matrix(table: Table, demand: _End, sites: _End, cost: str) -> Floats:
    values, notes = read_markers(_numbers(table, cost))
    for note in notes:
        table.warn(note)
    matrix = np.full((len(demand.ids), len(sites.ids)), np.inf)
    matrix[demand.of_row, sites.of_row] = values
    pair = demand.of_row * len(sites.ids) + sites.of_row
    if (clash := matrix.flat[pair] != values).any():
        where = _rows_like(table, pair, clash, [demand.column, sites.column, cost])
        raise table.error(
            f"one pair has different costs, in {where}. Keep one row for each origin and "
            "destination, and give each place an id of its own."
        )
    _add_stays(table, demand, sites, matrix)
    if missing := int(np.isinf(matrix).sum()):
        table.warn(
            f"{missing:,} of the {matrix.size:,} pairs are missing or have no cost, and were "
            "taken to have no route."
        )
    return matrix


def _add_stays(table: Table, demand: _End, sites: _End, matrix: Floats) -> None:
    """pgRouting and QGIS leave out the trip from a place to itself."""
    _, row, column = np.intersect1d(demand.ids, sites.ids, return_indices=True)
    own_site = np.full(len(demand.ids), -1)
    own_site[row] = column
    if not len(row) or (own_site[demand.of_row] == sites.of_row).any():
        return
    if fold(sites.column).endswith("vid") or len(demand.ids) == len(sites.ids) == len(row) > 2:
        matrix[row, column] = 0
        table.warn("no trip leads from a place to itself, so each of those was taken to cost 0.")


def _weights(table: Table, demand: _End, rest: list[str]) -> Floats | None:
    names = [name for name in rest if cost_columns.is_weight(name)]
    if not names:
        return None
    if len(names) > 1:
        raise table.error(f"the weight could be any of {listing(names)}. Keep one of them.")
    values, weights = _numbers(table, names[0]), np.empty(len(demand.ids))
    if np.isinf(values).any():
        raise table.error(f"{quote(names[0])} is missing in {table.where(np.isinf(values))}.")
    weights[demand.of_row] = values
    if (clash := weights[demand.of_row] != values).any():
        where = _rows_like(table, demand.of_row, clash, [demand.column, names[0]])
        raise table.error(
            f"one demand point has different weights, in {where}. Remove {quote(names[0])} if it "
            "is no weight, or name the other end with `site_column`."
        )
    table.warn(f"used {quote(names[0])} as the weight of each demand point.")
    return weights


def _rows_like(table: Table, key: Ints, marked: Bools, showing: list[str]) -> str:
    """The rows that share their key with the first marked one."""
    return table.where(key == key[marked.argmax()], showing)
