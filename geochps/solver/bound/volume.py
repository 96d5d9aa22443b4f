"""The steps of the volume algorithm of Barahona and Anbil, which raises each Lagrangian bound.

The multipliers move along a running mean of the subgradients. A step tries new multipliers,
blends their subgradient into that direction, and keeps them if the bound has risen.
"""

from typing import Any

import numpy as np

from geochps.arrays import Floats
from geochps.jit import inlined

# Places in a volume's `state`. BLEND is the most that a subgradient adds to the direction.
BOUND, STEP, BLEND, FAILURES, WORK = range(5)
# Any named tuple with a `state` and, for each point, `multiplier`, `floor`, `ceiling`, `scale`,
# `direction`, `trial` and `slope`.
VolumeArrays = Any


@inlined
def _slope(volume: VolumeArrays, point: int, slope: float, projects: bool) -> float:
    is_stuck = projects and slope > 0 and volume.multiplier[point] >= volume.ceiling[point]
    return 0.0 if is_stuck else slope


@inlined
def _square(metric: float, slope: float, projects: bool) -> float:
    # The two differ in the last digit, on which each search's seeded answers depend.
    return metric * slope * slope if projects else metric * slope**2


@inlined
def set_trial(volume: VolumeArrays, metric: Floats, target: float, projects: bool) -> None:
    """Step towards `target`. If it `projects`, a slope that points past a ceiling counts as 0."""
    state, norm = volume.state, 0.0
    for point in range(len(metric)):
        slope = _slope(volume, point, volume.direction[point], projects)
        norm += _square(metric[point], slope, projects)
    is_known = norm > 0 and state[BOUND] > -np.inf
    length = state[STEP] * (target - state[BOUND]) / norm if is_known else 0.0
    for point in range(len(metric)):
        moved = volume.multiplier[point] + length * volume.scale[point] * volume.direction[point]
        volume.trial[point] = min(max(moved, volume.floor[point]), volume.ceiling[point])


@inlined
def judge_trial(
    volume: VolumeArrays, metric: Floats, bound: float, patience: int, projects: bool
) -> tuple[float, bool]:
    """Blend in the trial's `slope`. Returns its part in the direction, and whether it is kept."""
    state, both, old, new = volume.state, 0.0, 0.0, 0.0
    for point in range(len(metric)):
        direction = _slope(volume, point, volume.direction[point], projects)
        slope = _slope(volume, point, volume.slope[point], projects)
        both += metric[point] * direction * slope
        old += _square(metric[point], direction, projects)
        new += _square(metric[point], slope, projects)
    shortest = (old - both) / max(old + new - 2 * both, 1e-300)
    part = min(max(shortest, state[BLEND] / 10), state[BLEND]) if old > 0 else 1.0
    for point in range(len(metric)):
        volume.direction[point] += part * (volume.slope[point] - volume.direction[point])
    is_kept = bound > state[BOUND]
    if is_kept:
        for point in range(len(metric)):
            volume.multiplier[point] = volume.trial[point]
        state[BOUND], state[FAILURES] = bound, 0
        state[STEP] = min(2.0, state[STEP] * 1.1) if both >= 0 else state[STEP]
    else:
        state[FAILURES] += 1
        if state[FAILURES] >= patience:
            state[STEP], state[FAILURES] = state[STEP] * 0.66, 0
    return part, is_kept
