"""Each site's capacity and cost, and which sites must stay open."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from geochps.arrays import Bools
from geochps.errors import InputError
from geochps.inputs import Layer
from geochps.inputs.read_options import Role
from geochps.inputs.table import listing, quote
from geochps.planning.option_groups.capacity_options import CapacityOptions
from geochps.planning.option_groups.change_options import ChangeOptions
from geochps.planning.request import SITE_AMOUNTS, Request
from geochps.planning.study.attaching import rows_text
from geochps.planning.study.sites import Sites, letters
from geochps.text.amounts import unit_warnings

SITE_ROLES: tuple[Role, ...] = ("existing", "candidates", "proposed")


def completed(sites: Sites, request: Request, *, is_new: bool) -> Sites:
    """The sites, with each amount that they do not have of their own."""
    given = {name: x for name, x in request.of_new_sites.items() if is_new and x is not None}
    usual = {name: amount.otherwise for name, amount in SITE_AMOUNTS.items()}
    return replace(sites, amounts=sites.amounts.fillna(usual | given))


def check_terms(request: Request, layers: Mapping[Role, Layer], *, builds: bool) -> list[str]:
    """Refuse capacities and costs that are missing, and say what is assumed or has no effect.

    `builds` says whether any new site is asked for.
    """
    money, trips, limits = request.money, request.trips, request.capacity
    warnings = [x for name in SITE_AMOUNTS for x in _check_amount(name, request, layers, builds)]
    if request.is_priced and builds and (free := _new_sites_without("site_cost", request, layers)):
        raise InputError(
            f"{free} have no cost, so `objective=cost` would open one wherever it shortens a "
            "trip. Give their cost with `site_cost`."
        )
    warnings += _idle_capacities(layers, limits)
    warnings += unit_warnings(limits.max_trip, trips.cost, "`max_trip`")
    warnings += unit_warnings(trips.within, trips.cost, "`within`")
    if request.change.kept and not request.change.closures:
        warnings.append("`keep` changes nothing, since without `close` no site closes.")
    if trips.traffic != 1 and trips.cost != "time":
        warnings.append("`traffic` changes nothing, as trips are distances. Add `cost=time`.")
    if request.is_priced and money.unit_cost is None:
        step, example = ("metre", "0.4/km") if trips.unit == "m" else ("second", "30/h")
        warnings.append(
            f"A unit of weight is taken to cost 1 for each {step} of its trip. "
            f"Give your own price, as in `unit_cost={example}`."
        )
    if money.supply is not None and money.supply_rate is None:
        warnings.append(
            "A supply trip is taken to cost as much as a delivery of the same length. "
            "If full loads make it cheaper, say so, as in `supply_rate=0.3`."
        )
    return warnings


def _idle_capacities(layers: Mapping[Role, Layer], options: CapacityOptions) -> list[str]:
    column, warnings = options.capacity_column, []
    for role in SITE_ROLES:
        if column is None and role in layers and (seen := layers[role].column_like("capacity")):
            warnings.append(
                f"{layers[role].label}: the column {quote(seen)} was seen, and limits nothing. "
                f"To keep the sites within it, add `capacity_column={seen}`."
            )
    if not options.has_capacities and (options.split or options.load is not None):
        idle = "`split`" if options.split else "`load`"
        warnings.append(f"{idle} changes no plan without `capacity` or `capacity_column`.")
    return warnings


def _check_amount(
    option: str, request: Request, layers: Mapping[Role, Layer], builds: bool
) -> list[str]:
    key, (noun, _, without) = f"{option}_column", SITE_AMOUNTS[option]
    column, default = request.keywords[key], request.keywords[option]
    if column is None:
        return []
    files = {role: layers[role] for role in SITE_ROLES if role in layers}
    if not any(key in layer.quantities for layer in files.values()):
        has = " ".join(f"{each.label} has {listing(each.columns)}." for each in files.values())
        raise InputError(
            f"No file of sites has a column {quote(column)} for `{key}`. "
            + (has or f"Give `existing` or `candidates`, or one {noun} for all with `{option}`.")
        )
    warnings = []
    for role, layer in files.items():
        if key not in layer.quantities:
            if role == "existing":
                warnings.append(
                    f"{layer.label} has no column {quote(column)}, so its sites are {without}."
                )
            continue
        blank = np.flatnonzero(np.isnan(layer.quantities[key]))
        if not len(blank):
            continue
        where = f"{layer.label}: the {noun} {quote(column)} is blank in {rows_text(layer, blank)}"
        if role == "existing":
            warnings.append(f"{where}, which is {without}. If that is not so, fill it in.")
        elif default is None:
            raise InputError(
                f"{where}. Fill it in, or give a {noun} for such sites with `{option}`."
            )
    if builds and (lacking := _new_sites_without(option, request, layers)):
        warnings.append(f"{lacking} have no {noun}, and are {without}. `{option}` gives them one.")
    return warnings


def _new_sites_without(option: str, request: Request, layers: Mapping[Role, Layer]) -> str:
    """The new sites that get the amount from nowhere, in words."""
    if request.keywords[option] is not None:
        return ""
    for role in ("proposed", "candidates"):
        if role in layers and f"{option}_column" not in layers[role].quantities:
            return f"The sites of {layers[role].label}"
    return "" if "candidates" in layers else "New sites at intersections"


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
    for typed in options.kept:
        whole = _called(existing, typed.strip()).any()
        for name in filter(None, map(str.strip, [typed] if whole else typed.split(","))):
            if not (called := _called(existing, name)).any():
                raise InputError(
                    f"`keep` names {quote(name)}, and no existing site has that id. "
                    f"Their ids are {listing(existing.ids)}."
                )
            kept |= called
    return kept


def _called(sites: Sites, text: str) -> Bools:
    """The sites with this id; failing that, this name; failing that, this label."""
    labels = [letters(position) for position in range(len(sites))]
    names: Sequence[Sequence[str]] = [sites.ids.tolist(), sites.names.tolist(), labels]
    matches = (np.array([name == text for name in each], dtype=bool) for each in names)
    return next((match for match in matches if text and match.any()), np.zeros(len(sites), bool))
