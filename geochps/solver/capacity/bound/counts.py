"""How many new sites of each class a set of plans has.

With rents, the relaxation blends plans that differ in their counts, and forbidding one site among
thousands of like ones changes nothing. So the tree first branches on the counts: of each size, in
all, and then in an area.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geochps.arrays import Floats, Ints
from geochps.solver.capacity.cost_table import CLOSABLE, ENLARGED, NEW, CostTable, Limits

# The classes of new site. The sizes follow.
_OTHERS, _ANNEXES = range(2)
_MOST_SIZES, _MOST_CLASSES, _CENTRES = 8, 30, 16
_LEAST_DOUBT, _LEAST_SHARE = 0.08, 0.02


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


def branches(
    counts: Counts, kind: Ints, share: Floats, is_crowded: bool, holds: Callable[[Counts], bool]
) -> list[Counts]:
    """Some that between them allow every plan that these do; or none, if no count is in doubt.

    `holds` says whether sites within some counts may have room for the load.
    """
    limits, _, site_class, least, most = counts
    mean = np.bincount(site_class, share * (kind >= NEW), len(least))

    def within(fewest: Ints = least, at_most: Ints = most, overall: Limits = limits) -> Counts:
        return _counts(overall, site_class, fewest, at_most)

    def changed(bounds: Ints, which: int, count: int) -> Ints:
        return np.where(np.arange(len(bounds)) == which, count, bounds)

    def halves(which: int) -> list[Counts]:
        cut = int(np.clip(mean[which], least[which], most[which] - 1))
        return [within(at_most=changed(most, which, cut)), within(changed(least, which, cut + 1))]

    if least[_ANNEXES] < most[_ANNEXES]:
        return halves(_ANNEXES)
    if not is_crowded:
        return []
    near = np.clip(np.round(mean).astype(np.int64), least, most)
    if (near < most).any() and not holds(within(at_most=near)):
        # Then some class has more. Each branch is for the largest that does.
        return [
            within(
                changed(least, which, near[which] + 1),
                np.append(most[: which + 1], near[which + 1 :]),
            )
            for which in np.flatnonzero(near < most).tolist()
        ]
    is_doubtful = (np.abs(mean - near) >= _LEAST_DOUBT) & (least < mean) & (mean < most)
    if is_doubtful[_ANNEXES:].any():
        return halves(int(np.flatnonzero(is_doubtful)[-1]))  # the largest size matters most
    total = mean.sum() + share @ (kind & CLOSABLE)
    if abs(total - round(total)) < _LEAST_DOUBT or not limits.fewest < total < limits.most:
        return []
    sides = limits._replace(most=int(total)), limits._replace(fewest=int(total) + 1)
    return [within(overall=side) for side in sides]


def doubtful_area(table: CostTable, counts: Counts, free: Ints, share: Floats, home: Ints) -> Ints:
    """Sites of one class round one spot, of which the relaxation opens about a half. Or none.

    The best area lies far from the other sites in use, and is of a large size.
    """
    new = free[(table.kind[free] == NEW) & (len(counts.least) < _MOST_CLASSES)]
    best, best_score, largest = new[:0], 0.0, np.minimum(table.capacity, table.load.sum())
    for centre in new[np.argsort(-share[new], kind="stable")[:_CENTRES]]:
        alike = new[counts.site_class[new] == counts.site_class[centre]]
        alike = alike[np.argsort(table.cost[table.row[alike], home[centre]], kind="stable")]
        used = np.flatnonzero(share[alike] > _LEAST_SHARE)
        held, radius = share[alike].cumsum()[used], np.sqrt(np.append(used, len(alike)))
        score = np.minimum(held, 1 - held) * np.diff(radius) * np.sqrt(largest[centre] / len(alike))
        score[np.minimum(held, 1 - held) < 2 * _LEAST_DOUBT] = 0.0
        if score.max(initial=0.0) > best_score:
            edge = int(radius[score.argmax() : score.argmax() + 2].mean() ** 2)
            best, best_score = alike[: edge + 1], score.max()
    return best


def with_area(counts: Counts, area: Ints) -> list[Counts]:
    """For the plans with one site of the area, and for those with more. It becomes a class."""
    limits, _, site_class, least, most = counts
    former, site_class = site_class[area[0]], site_class.copy()
    site_class[area], sides = len(least), []
    for fewest, at_most in ((1, 1), (2, most[former])):
        low, high = np.append(least, fewest), np.append(most, at_most)
        low[former], high[former] = max(least[former] - at_most, 0), most[former] - fewest
        sides += [_counts(limits, site_class, low, high)] * int(high[former] >= 0)
    return sides
