"""Which new sites take a size, and what a site has once it has taken one."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from geochps.arrays import Bools, Floats, Ints
from geochps.errors import InputError
from geochps.inputs import Layer, as_labels
from geochps.inputs.meaning.headers import fold
from geochps.inputs.read_options import Role
from geochps.inputs.size_table import SizeTable
from geochps.inputs.table import listing, quote
from geochps.planning.request import SITE_AMOUNTS, Request
from geochps.planning.study.attaching import rows_text
from geochps.planning.study.sites import Sites, matching
from geochps.solver import Problem
from geochps.text.units import amount_text

_PRICES = ("site_cost", "handling_cost", "opening_cost")


def takes_size(sites: Sites) -> Bools:
    """A site with a capacity of its own is an offer, and keeps it."""
    return np.isnan(sites.amount("capacity"))


def before_sizing(sites: Sites, sizes: SizeTable) -> Sites:
    """Those that take a size have the room of the largest. A size's price is the site's own, so
    no plain option stands in for it."""
    amounts, is_sized = sites.amounts.copy(), takes_size(sites)
    for name in sizes.amounts:
        usual = sizes.amount(name).max() if name == "capacity" else 0.0
        amounts[name] = np.where(is_sized & np.isnan(sites.amount(name)), usual, sites.amount(name))
    return replace(sites, amounts=amounts)


def at_sizes(sites: Sites, size: Ints, sizes: SizeTable) -> Sites:
    """Each with the capacity of its size, and its prices on top of its own. -1 is no size."""
    amounts = sites.amounts.copy()
    amounts["capacity"] = np.where(
        size < 0, sites.amount("capacity"), sizes.amount("capacity")[size]
    )
    for name in _PRICES:
        amounts[name] = sites.amount(name) + np.append(sizes.amount(name), 0.0)[size]
    return replace(sites, amounts=amounts)


def held_at(problem: Problem, facilities: Ints, size: Ints) -> Problem:
    """The problem in which these facilities have these sizes as their own. -1 leaves the choice."""
    terms, held, size = problem.terms, facilities[size >= 0], size[size >= 0]
    if terms.sizes is None or terms.sized is None or not len(held):
        return problem
    own: dict[str, Floats] = {}
    for name, by_size in terms.sizes._asdict().items():
        if (values := getattr(terms, name)) is not None:
            own[name] = values.copy()
            own[name][held] = by_size[size] + (0.0 if name == "capacity" else values[held])
    sized = terms.sized.copy()
    sized[held] = False
    return problem.asking(sized=sized, **own)


def names_size(layer: Layer) -> Bools:
    """The rows that have something in a column `size`."""
    columns = [name for name in layer.columns if fold(str(name)) == "size"]
    return (
        as_labels(layer.columns[columns[-1]]) != "" if columns else np.zeros(len(layer.ids), bool)
    )


def stated_sizes(proposed: Sites, layer: Layer, sizes: SizeTable) -> tuple[Sites, list[str]]:
    """A proposal's column `size` says which each site has. A blank leaves the choice."""
    columns = {fold(str(name)): name for name in layer.columns}
    if "size" not in columns:
        return proposed, []
    size = np.array([_size_called(x, sizes) for x in as_labels(layer.columns[columns["size"]])])
    if len(unknown := np.flatnonzero(size == len(sizes.names))):
        text = as_labels(layer.columns[columns["size"]])[unknown[0]]
        raise InputError(
            f"{layer.label}: the size is {quote(text)} in {rows_text(layer, unknown[:1])}, and "
            f"{sizes.label} has only {listing(sizes.names)}. Name one of those, or leave it blank."
        )
    amounts, stated, warnings = proposed.amounts.copy(), size >= 0, []
    room, own = sizes.amount("capacity")[size], proposed.amount("capacity")
    if len(other := np.flatnonzero(stated & ~np.isnan(own) & ~np.isclose(own, room))):
        warnings.append(
            f"{layer.label}: the capacity in {rows_text(layer, other)} is not that of its size, "
            f"{amount_text(room[other[0]])}. The size's figure is used."
        )
    amounts["capacity"] = np.where(stated, np.nan, own)
    for name in sizes.amounts.keys() & _PRICES:
        # A plan's own file has the whole price, with the size's part in it.
        if "fullness" in columns and fold(layer.quantity_columns.get(f"{name}_column", "")) == fold(
            name
        ):
            rest = proposed.amount(name) - sizes.amount(name)[size]
            rest = np.where(rest > 1e-9 * proposed.amount(name), rest, np.nan)
            amounts[name] = np.where(stated, rest, proposed.amount(name))
    return replace(proposed, amounts=amounts, size=size), warnings


def _size_called(text: str, sizes: SizeTable) -> int:
    """-1 for a blank, and one past the last for a name that is not known."""
    if not text:
        return -1
    found = np.flatnonzero(matching(text, sizes.names))
    if not len(found):  # Our CSV files put an apostrophe before what might be a formula.
        found = np.flatnonzero(matching(text.removeprefix("'"), sizes.names))
    if not len(found):  # A spreadsheet makes 1.5 of "1.50", and 30134 of "30,134".
        found = np.flatnonzero([_number(name) == _number(text) for name in sizes.names])
    return int(found[0]) if len(found) else len(sizes.names)


def _number(text: str) -> float:
    try:
        return float(text.replace(",", ""))
    except ValueError:
        return np.nan


def size_warnings(
    request: Request, sizes: SizeTable, layers: Mapping[Role, Layer]
) -> Iterator[str]:
    """Of the options that the sizes leave nothing to do, and of sizes that no site can take."""
    yield from sizes.warnings
    files = [layers[role] for role in ("candidates", "proposed") if role in layers]
    own = [each.quantities.get("capacity_column", np.array([np.nan])) for each in files]
    if "candidates" in layers and not any(np.isnan(each).any() for each in own):
        yield (
            f"`sizes` changes nothing, since every row of {layers['candidates'].label} has a "
            "capacity of its own. Leave it blank where a site should take a size."
        )
    has_offers = any(not np.isnan(each).all() for each in own)
    for name, values in sizes.amounts.items():
        is_for_others = "existing" in SITE_AMOUNTS[name].takes_option or (
            has_offers and name != "capacity"
        )
        if request.has_any(name) and not (is_for_others or request.keywords[name] in values):
            noun = SITE_AMOUNTS[name].noun
            yield f"`{name}` changes nothing, since each size in {sizes.label} has its own {noun}."


def size_notes(sizes: SizeTable, listed: Sites, layer: Layer) -> Iterator[str]:
    """What becomes of the figures that the candidates have of their own. `listed` are its rows."""
    is_sized = takes_size(listed)
    if is_sized.any() and len(own := np.flatnonzero(~is_sized)):
        yield (
            f"{layer.label}: what has a capacity of its own keeps it, and takes no size: "
            f"{rows_text(layer, np.unique(listed.columns.index[own]))}."
        )
    both = [x for x in _PRICES if x in sizes.amounts and (listed.amount(x)[is_sized] > 0).any()]
    if both:
        nouns = " and ".join(SITE_AMOUNTS[name].noun for name in both)
        yield f"{layer.label}: a site that takes a size pays its own {nouns} and that size's too."
