"""Which option is best, by how much, and how sure that is."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from geochps.planning.compare.standings import Standing
from geochps.planning.judge.assessment import Assessment

_SAME = 1e-9


class Ranking(NamedTuple):
    """Of the options that count, by name. Among equals, the first in the file leads."""

    order: list[str]  # from the best on
    regrets: dict[str, float]  # how much worse each one's objective is than the best
    tied: list[str]  # those, but for the best, whose regret is within their gap and the best's

    @property
    def best(self) -> str | None:
        return next(iter(self.order), None)

    def is_behind(self, name: str) -> bool:
        return name != self.best and name not in self.tied


def ranked(standings: Mapping[str, Standing]) -> Ranking:
    """With no bound, one that is behind may be anywhere, and the best has no gap to add."""
    costs = {
        name: x.plan.question.goal.sense * x.objective for name, x in standings.items() if x.counts
    }
    least = min(costs.values(), default=0.0)
    rounding = _SAME * abs(least)
    regrets = {name: x - least if x - least > rounding else 0.0 for name, x in costs.items()}
    order = sorted(regrets, key=regrets.__getitem__)
    slack = rounding + sum(filter(math.isfinite, (standings[name].doubt for name in order[:1])))
    tied = [name for name in order[1:] if regrets[name] <= standings[name].doubt + slack]
    return Ranking(order, regrets, tied)


def is_same_plan(one: Assessment, other: Assessment) -> bool:
    def sites(plan: Assessment) -> list[tuple[int, float]]:
        listed = zip(plan.nodes.tolist(), plan.sites.amount("capacity").tolist(), strict=True)
        return sorted(each for each, is_open in zip(listed, plan.is_open, strict=True) if is_open)

    return (
        math.isclose(one.objective, other.objective, rel_tol=_SAME)
        and sites(one) == sites(other)
        and np.array_equal(one.is_open[~one.is_new], other.is_open[~other.is_new])
    )
