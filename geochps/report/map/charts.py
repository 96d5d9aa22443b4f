"""The geometry of the panel's charts, in the pixels of page/markup/charts.html."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from geochps.planning.result import Result
from geochps.report.map.colours import round_step
from geochps.report.wording.plan_figures import unit_of
from geochps.text.amounts import UNIT_OF_COST
from geochps.text.units import reading_unit

WIDTH, HEIGHT = 300, 90
_CURVE_POINTS = 100


def reach_chart(result: Result) -> dict[str, Any]:
    """The share of served demand within each trip, before and after, in the reach's measure."""
    trips, reach = result.request.trips, result.request.trips.reach
    kind = trips.kind_of(trips.within)
    unit = unit_of(result, UNIT_OF_COST[kind])
    served = result.points[result.points["served"]]
    weight = served["weight"].to_numpy(dtype=float)
    columns = {"after": "reach"}
    if result.has_before:
        columns = {"before": "reach_before", **columns}

    # The axis ends near the worst trip, unless a thin tail would squeeze the curves.
    lengths = served[list(columns.values())].fillna(0.0).to_numpy(dtype=float)
    p90 = np.quantile(lengths, 0.9, axis=0, weights=weight, method="inverted_cdf").max()
    worst = lengths[weight > 0].max()
    far = max(min(worst, 1.6 * p90) or worst, reach or 0, 1)
    step = round_step(far / 4.5, unit)
    steps = math.ceil(far / step)
    limits = np.linspace(0, steps * step, _CURVE_POINTS + 1)

    curves = {}
    for name, column in columns.items():
        bins = np.searchsorted(limits, served[column].to_numpy(dtype=float))
        shares = np.bincount(bins, weight, len(limits))[: len(limits)].cumsum() / weight.sum()
        curves[name] = [
            f"{WIDTH * i / _CURVE_POINTS:g},{HEIGHT * (1 - share):.1f}"
            for i, share in enumerate(shares)
        ]
    size, unit = reading_unit(limits[-1], unit)
    ticks = [(WIDTH * i / steps, f"{round(i * step / size, 2):g}") for i in range(steps + 1)]
    ticks[-1] = (WIDTH, f"{ticks[-1][1]} {unit}")
    within = reach and WIDTH * reach / limits[-1]
    return {"curves": curves, "ticks": ticks, "within": within, "kind": kind}


def cost_chart(totals: Sequence[float], today: float | None) -> dict[str, Any]:
    """A dot for each total. The axis spans only the totals and today's, so that the least shows."""
    every = [*totals, *filter(None, [today])]
    low, high, pitch = min(every), max(every), WIDTH / len(totals)

    def height(total: float) -> float:
        return round(
            HEIGHT * (0.05 + 0.8 * ((high - total) / (high - low) if high > low else 0.5)), 1
        )

    dots = [
        {**bar, "x": round(i * pitch, 2), "pitch": round(pitch, 2), "y": height(total)}
        for i, (bar, total) in enumerate(zip(bar_chart(totals), totals, strict=True))
    ]
    level = height(today or low)
    # Today's label stands over the middle of its line, unless that of a dot would.
    middle = dots[len(dots) // 4 : len(dots) - len(dots) // 4]
    is_taken = any(-8 < dot["y"] - level < 10 for dot in middle)
    return {"dots": dots, "today": today and level, "label": level + (15 if is_taken else -5)}


def bar_chart(values: Sequence[float | None]) -> list[dict[str, Any]]:
    """A bar from zero for each value, and whether there is room to label it."""
    tallest = max((value for value in values if value and value > 0), default=1)
    label_every = 1 if len(values) <= 20 else math.ceil(len(values) / 10)
    pitch = min(WIDTH / len(values), 60)
    return [
        {
            "x": round(i * pitch, 2),
            "pitch": round(pitch, 2),
            "height": round(HEIGHT * max(value or 0, 0) / tallest, 1),
            "labelled": i % label_every == 0,
        }
        for i, value in enumerate(values)
    ]
