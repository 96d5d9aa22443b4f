"""Which sites a plan opens, closes and moves."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from geochps.planning.judge.assessment import Assessment


class Move(NamedTuple):
    old: str
    new: str
    distance_m: float


class Changes(NamedTuple):
    """By label."""

    opened: list[str]
    closed: list[str]
    moved: list[Move]


def changes_of(plan: Assessment) -> Changes:
    """Closed and new sites are paired as moves, so that the moves are shortest in all."""
    closed, opened, labels = np.flatnonzero(~plan.is_open), np.flatnonzero(plan.is_new), plan.labels
    if not len(closed):
        return Changes(labels[opened].tolist(), [], [])
    from scipy.optimize import linear_sum_assignment

    xy = plan.question.study.streets.node_xy[plan.nodes]
    apart = np.flatnonzero(plan.host[opened] < 0)  # No site moves into an annex.
    distance_m = cdist(xy[closed], xy[opened[apart]])
    old, new = linear_sum_assignment(distance_m)
    apart_m, new = distance_m[old, new], apart[new]
    moves = map(Move, labels[closed[old]], labels[opened[new]], apart_m)
    left = (labels[np.delete(*each)].tolist() for each in ((opened, new), (closed, old)))
    return Changes(next(left), next(left), list(moves))
