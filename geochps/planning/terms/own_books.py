"""What the firm's own books say of each row: who serves it today, and whose order it is."""

from collections.abc import Callable

import numpy as np
from pandas import factorize

from geochps.arrays import Ints
from geochps.errors import InputError
from geochps.inputs.table import listing, quote
from geochps.planning.study.attaching import rows_text
from geochps.planning.study.demand import Demand
from geochps.planning.study.sites import Sites


def serving_sites(demand: Demand, existing: Sites, warn: Callable[[str], None]) -> Ints | None:
    """By served point, the existing site that really serves it, or -1 where that is blank."""
    layer = demand.layer
    if (labels := layer.labels.get("served_by_column")) is None:
        return None
    which, names = factorize(labels)
    sites = np.full(len(names), -1)
    for k, name in enumerate(names):
        called = np.flatnonzero(existing.called(name))
        if name and len(called) != 1:
            known = listing(
                [name or id_ for name, id_ in zip(existing.names, existing.ids, strict=True)]
            )
            raise InputError(
                f"{layer.label}: `served_by_column` has {quote(name)} in "
                f"{rows_text(layer, np.flatnonzero(which == k))}, and "
                + (
                    "several existing sites are called that. Use their ids."
                    if len(called)
                    else f"no existing site has that id or name. They are {known}."
                )
            )
        sites[k] = called[0] if name else -1
    if len(blank := np.flatnonzero(labels == "")):
        warn(
            f"{layer.label}: `served_by_column` is blank in {rows_text(layer, blank)}. "
            'For "before", that demand goes to the existing site that suits it best.'
        )
    return sites[which][demand.served_rows]


def customers(demand: Demand) -> Ints | None:
    """By served point, a number for its customer. Points with none stand alone."""
    if (labels := demand.layer.labels.get("customer_column")) is None:
        return None
    number, rows = factorize(labels)[0], demand.served_rows
    return np.where(labels[rows] == "", len(labels) + np.arange(len(rows)), number[rows])
