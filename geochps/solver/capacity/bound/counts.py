"""How many new sites of each class a set of plans has.

With rents, the relaxation blends plans that differ in their counts, and forbidding one site among
thousands of like ones changes nothing. So the tree first branches on the counts.
"""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Bools, Floats, Ints
from geochps.solver.capacity.cost_table import CLOSABLE, ENLARGED, NEW, CostTable, Limits

# The classes of new site. The sizes follow.
_OTHERS, _ANNEXES = range(2)
_MOST_SIZES, _LEAST_DOUBT = 8, 0.08


class Counts(NamedTuple):
    """An enlarged site is counted as new only, so `loose` allows for its being closable too."""

    limits: Limits
    loose: Limits
    site_class: Ints  # by site
    least: Ints  # by class
    most: Ints


def all_counts(table: CostTable) -> Counts:
    site_class, is_new = np.where(table.kind == ENLARGED, _ANNEXES, _OTHERS), table.kind == NEW
    sizes, sites = np.unique(table.capacity[is_new], return_counts=True)
    common = np.argsort(-sites, kind="stable")[: _MOST_SIZES * (len(sizes) > 1)]
    common = common[sites[common] > 1]
    for number, size in enumerate(np.sort(sizes[common])):
        site_class[is_new & (table.capacity == size)] = _ANNEXES + 1 + number
    most = np.full(_ANNEXES + 1 + len(common), table.limits.most_new)
    annexed = np.unique(table.plots.number[table.kind == ENLARGED])
    most[_ANNEXES] = min(most[_ANNEXES], len(annexed))
    return _counts(table.limits, site_class, np.zeros_like(most), most)


def _counts(limits: Limits, site_class: Ints, least: Ints, most: Ints) -> Counts:
    few, many = int(least[_ANNEXES]), int(most[_ANNEXES])
    closable, fewest = max(limits.fewest_closable - many, 0), max(limits.fewest - many, 0)
    loose = Limits(limits.most_new, closable, fewest, limits.most - few)
    return Counts(limits, loose, site_class, least, most)


def categories(counts: Counts, kind: Ints, sites: Ints) -> Ints:
    """Each site's class; or, for a closable one, the next number. None may be kept."""
    return np.where(kind[sites] == CLOSABLE, len(counts.least), counts.site_class[sites])


def exchanges(counts: Counts, held: Ints) -> Bools:
    """[a, b]: whether a site of category a may join those `held` by category, as one of b leaves.

    A last category stands for no site.
    """
    step, limits = np.eye(len(held) + 1, len(held), dtype=np.int64), counts.loose
    after = held + step[:, None] - step[None]
    by_class, closable, total = after[..., :-1], after[..., -1], after.sum(axis=2)
    return (
        ((counts.least <= by_class) & (by_class <= counts.most)).all(axis=2)
        & (closable >= limits.fewest_closable)
        & (total - closable <= limits.most_new)
        & (limits.fewest <= total)
        & (total <= limits.most)
    )


def halves(counts: Counts, kind: Ints, share: Floats, is_crowded: bool) -> list[Counts]:
    """Two that between them allow the same, split on the count most in doubt. Or none."""
    limits, _, site_class, least, most = counts
    mean = np.bincount(site_class, share * (kind >= NEW), len(least))
    total = mean.sum() + share @ (kind & CLOSABLE)
    doubt = np.abs(mean - np.round(mean)) * (least < mean) * (mean < most)
    doubt[_OTHERS] = 0.0
    which = _ANNEXES
    if least[_ANNEXES] == most[_ANNEXES]:
        total_doubt = abs(total - round(total)) * (limits.fewest < total < limits.most)
        if not is_crowded or max(total_doubt, doubt.max()) < _LEAST_DOUBT:
            return []
        if doubt.max() < _LEAST_DOUBT:
            sides = limits._replace(most=int(total)), limits._replace(fewest=int(total) + 1)
            return [_counts(side, site_class, least, most) for side in sides]
        which = int(np.flatnonzero(doubt >= _LEAST_DOUBT)[-1])  # the largest size matters most
    fewer, more = most.copy(), least.copy()
    fewer[which] = np.clip(int(mean[which]), least[which], most[which] - 1)
    more[which] = fewer[which] + 1
    return [_counts(limits, site_class, least, fewer), _counts(limits, site_class, more, most)]
