"""Each site's capacity and cost, and which sites must stay open."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from geochps.arrays import Bools
from geochps.errors import InputError
from geochps.inputs import Layer
from geochps.inputs.read_options import Role
from geochps.inputs.size_table import SizeTable
from geochps.inputs.table import listing, quote
from geochps.options import as_tuple
from geochps.planning.option_groups.change_options import ChangeOptions
from geochps.planning.request import ONE_OFF_COSTS, SITE_AMOUNTS, Request, with_columns
from geochps.planning.study.attaching import rows_text
from geochps.planning.study.sites import Sites, each_name
from geochps.planning.terms.sizing import names_size, size_warnings
from geochps.text.amounts import unit_warnings

_FEWEST_DAYS = 150  # of delivery, in what passes for a year
SITE_ROLES: dict[Role, str] = {"existing": "existing", "candidates": "new", "proposed": "new"}


def columns_wanted(request: Request, role: Role) -> dict[str, Any]:
    """For the reader of a file."""
    names = (name for name, x in SITE_AMOUNTS.items() if SITE_ROLES.get(role) in x.has_it)
    return {f"{name}_column": request.keywords[f"{name}_column"] for name in names}


def completed(sites: Sites, request: Request, kind: str) -> Sites:
    """The "existing" or "new" sites, with each amount that they do not have of their own."""
    usual = {name: _default(name, request, kind) for name in SITE_AMOUNTS}
    usual = {name: SITE_AMOUNTS[name].otherwise if x is None else x for name, x in usual.items()}
    return replace(sites, amounts=sites.amounts.fillna(usual))


def _default(option: str, request: Request, kind: str) -> float | None:
    return request.keywords[option] if kind in SITE_AMOUNTS[option].takes_option else None


def check_terms(
    request: Request, layers: Mapping[Role, Layer], sizes: SizeTable | None, *, builds: bool
) -> list[str]:
    """Refuse capacities and costs that are missing, and say what is assumed or has no effect.

    `builds` says whether any new site is asked for.
    """
    money, trips, limits = request.money, request.trips, request.capacity
    warnings = [
        x for name in SITE_AMOUNTS for x in _check_amount(name, request, layers, sizes, builds)
    ]
    warnings += size_warnings(request, sizes, layers) if sizes else []
    free = builds and _new_sites_without("site_cost", request, layers, sizes)
    if request.is_priced and free and _new_sites_without("opening_cost", request, layers, sizes):
        column = f", or in a column 'cost' of {sizes.label}" if sizes else ""
        raise InputError(
            f"{free} have no cost, so `objective=cost` would open one wherever it shortens a "
            f"trip. Give their cost with `site_cost`{column}."
        )
    if free and request.has_prices and not request.has_any("site_cost_column"):
        warnings.append("New sites are taken to pay no rent. `site_cost` gives them one.")
    warnings += _idle_capacities(layers, request)
    warnings += unit_warnings(limits.max_trip, trips.cost, "`max_trip`")
    warnings += unit_warnings(trips.within, trips.cost, "`within`")
    warnings += unit_warnings(request.touring.stop_time or None, "time", "`stop_time`")
    warnings += _idle_options(request, sizes)
    if request.is_priced and not request.has_any("unit_cost", "vehicle_cost"):
        step, example = ("metre", "0.4/km") if trips.unit == "m" else ("second", "30/h")
        warnings.append(
            f"A unit of weight is taken to cost 1 for each {step} of its trip. "
            f"Give your own price, as in `unit_cost={example}`."
        )
    if money.supply is not None and not request.has_any("supply_rate", "supply_cost"):
        warnings.append(
            "A supply trip is taken to cost as much as a delivery of the same length. "
            "If full loads make it cheaper, say so, as in `supply_rate=0.3`."
        )
    return warnings


def _idle_options(request: Request, sizes: SizeTable | None) -> Iterator[str]:
    if request.change.kept and not request.change.closures:
        yield "`keep` changes nothing, since without `close` no site closes."
    if request.trips.traffic != 1 and not request.has_times:
        yield "`traffic` changes nothing, as trips are distances. Add `cost=time`."
    for name in ("years", "discount"):
        if request.has_any(name) and not request.has_prices:
            yield f"`{name}` changes nothing, since there are no prices."
    if request.has_any(*with_columns("closing_cost")) and not request.change.closures:
        yield "`closing_cost` changes nothing, since without `close` no site closes."
    days = request.touring.delivery_days
    if (
        days
        and not _FEWEST_DAYS <= days <= 366
        and (
            request.has_any(*ONE_OFF_COSTS, "years", "discount")
            or (sizes and "opening_cost" in sizes.amounts)
        )
    ):
        yield (
            f"The payback takes the weights to be a year's, but `delivery_days` is {days:g}. "
            "If they are not, make them so with `scale_demand`, and count that year's days."
        )
    is_timed = request.money.rates("vehicle_cost", request.trips.cost).get("time")
    if request.has_any("stop_time") and request.has_prices and not is_timed:
        yield "Time at stops costs nothing here. To pay for it, add `vehicle_cost=32/h` or so."


def _idle_capacities(layers: Mapping[Role, Layer], request: Request) -> list[str]:
    options, warnings = request.capacity, []
    column = options.capacity_column
    for role in SITE_ROLES:
        if column is None and role in layers and (seen := layers[role].column_like("capacity")):
            warnings.append(
                f"{layers[role].label}: the column {quote(seen)} was seen, and limits nothing. "
                f"To keep the sites within it, add `capacity_column={seen}`."
            )
    is_handled = request.has_any(*with_columns("handling_cost"))
    if options.max_fill is not None and not options.has_capacities:
        warnings.append(
            "`max_fill` changes nothing without `capacity`, `capacity_column` or `sizes`."
        )
    splits = options.split and options.service is None
    if not options.has_capacities and (splits or (options.load and not is_handled)):
        idle = "`split`" if splits else "`load`"
        warnings.append(f"{idle} changes no plan without `capacity` or `capacity_column`.")
    return warnings


def _check_amount(
    option: str,
    request: Request,
    layers: Mapping[Role, Layer],
    sizes: SizeTable | None,
    builds: bool,
) -> list[str]:
    key, (noun, has_it, takes_option, _, without) = f"{option}_column", SITE_AMOUNTS[option]
    if not (columns := " or ".join(map(quote, as_tuple(request.keywords[key])))):
        return []
    files = {role: layers[role] for role in layers if SITE_ROLES.get(role) in has_it}
    is_of_sizes = bool(sizes and option in sizes.amounts)
    if not any(key in layer.quantities for layer in files.values()) and (files or not is_of_sizes):
        has = " ".join(f"{each.label} has {listing(each.columns)}." for each in files.values())
        roles = " or ".join(f"`{x}`" for x in ("existing", "candidates") if SITE_ROLES[x] in has_it)
        sites = "sites" if len(has_it) > 1 else f"{has_it[0]} sites"
        raise InputError(
            f"No file of {sites} has a column {columns} for `{key}`. "
            + (has or f"Give {roles}, or one {noun} for all with `{option}`.")
        )
    warnings = []
    for role, layer in files.items():
        if _default(option, request, SITE_ROLES[role]) is not None:
            continue
        if key not in layer.quantities:
            if role == "existing":
                warnings.append(
                    f"{layer.label} has no column {columns}, so its sites are {without}."
                )
            continue
        is_blank = np.isnan(layer.quantities[key])
        if is_of_sizes and role != "existing":
            is_blank &= _has_capacity(layer)
        if not len(blank := np.flatnonzero(is_blank)):
            continue
        column = quote(layer.quantity_columns[key])
        where = f"{layer.label}: the {noun} {column} is blank in {rows_text(layer, blank)}"
        if role != "existing":
            raise InputError(f"{where}. Fill it in, or give one for such sites with `{option}`.")
        warnings.append(f"{where}, which is {without}. If that is not so, fill it in.")
    if (
        builds
        and "new" in takes_option
        and (lacking := _new_sites_without(option, request, layers, sizes))
    ):
        warnings.append(f"{lacking} have no {noun}, and are {without}. `{option}` gives them one.")
    return warnings


def _has_capacity(layer: Layer) -> Bools:
    return ~np.isnan(layer.quantities.get("capacity_column", np.full(len(layer.ids), np.nan)))


def _new_sites_without(
    option: str, request: Request, layers: Mapping[Role, Layer], sizes: SizeTable | None
) -> str:
    """The new sites that get the amount from nowhere, in words."""
    if request.keywords[option] is not None:
        return ""
    key, is_of_sizes = f"{option}_column", bool(sizes and option in sizes.amounts)
    for role in ("proposed", "candidates"):
        if role in layers and key not in layers[role].quantities:
            takes_size = names_size(layers[role]) & (role == "proposed")
            if is_of_sizes and not (_has_capacity(layers[role]) & ~takes_size).any():
                continue
            if is_of_sizes:
                return f"The sites of {layers[role].label} that take no size"
            has_plots = "candidates" in layers and key in layers["candidates"].quantities
            return f"The sites of {layers[role].label}" + " that are on no listed plot" * has_plots
    return "" if "candidates" in layers or is_of_sizes else "New sites at intersections"


def kept_sites(existing: Sites, options: ChangeOptions) -> Bools:
    """Which existing sites may not close."""
    count = len(existing)
    if not count and (options.closures or options.kept):
        option = "`close`" if options.closures else "`keep`"
        raise InputError(f"{option} is about the existing sites. Name their file with `existing`.")
    if options.closures > count:
        raise InputError(
            f"`close` is {options.closures:,}, and there {'is' if count == 1 else 'are'} only "
            f"{count:,} existing site{'s' * (count > 1)}. Lower `close`."
        )
    kept = np.zeros(count, dtype=bool)
    for name in each_name(options.kept, lambda text: existing.called(text).any()):
        if not (called := existing.called(name)).any():
            raise InputError(
                f"`keep` names {quote(name)}, and no existing site has that id. "
                f"Their ids are {listing(existing.ids)}."
            )
        kept |= called
    return kept
