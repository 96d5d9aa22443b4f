"""What the map's colours are and what they mean.

Sites take hues from the colour-blind-safe sets of Okabe and Ito and of Paul Tol. The scales run
from light to dark, so they also hold in grey.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from geochps.arrays import Floats, Ints
from geochps.text.units import reading_unit

NEW_SITES = ("#d55e00", "#0072b2", "#009e73", "#aa3377", "#e69f00", "#332288", "#3fa9e0")
EXISTING_SITES = (
    *("#7690b5", "#bd9c5e", "#7ea36c", "#a480b8", "#c9867f"),
    *("#4f8f94", "#59626e", "#8a6b4f", "#aaad55", "#d49cbd"),
)
COSTS = ("#f0c330", "#f7933f", "#e4645d", "#bc3587", "#8410a0", "#42049b", "#1a0660")
GAINS = ("#c3c7cd", "#9ed49b", "#4fbdb0", "#2496c1", "#2262ab", "#25379b", "#1c0f6b")
LOSS = "#d55e00"
# Within reach before and after, only after, at neither time, and only before.
REACH = ("#8aa5c4", "#00795a", "#f0963c", "#a3195b")


@dataclass(frozen=True)
class Scale:
    """Classes of equal width. Class i holds the values above edge i - 1, up to edge i."""

    edges: tuple[float, ...]
    colours: tuple[str, ...]
    unit: str

    def classes(self, values: Floats) -> Ints:
        """The class of each value, and -1 where there is none."""
        return np.where(np.isfinite(values), np.searchsorted(self.edges, values), -1)

    def for_page(self) -> dict[str, Any]:
        size, unit = reading_unit(self.edges[-1], self.unit)
        ticks = [f"{round(edge / size, 2):g}" for edge in self.edges]
        names = [
            f"up to {ticks[0]} {unit}",
            *(f"{low} to {high} {unit}" for low, high in pairwise(ticks)),
            f"over {ticks[-1]} {unit}",
        ]
        shown = {"colours": self.colours, "ticks": ticks, "unit": unit, "names": names}
        return {**shown, "edges": self.edges}


class GainScale(Scale):
    """One more class, after the others, holds the trips that get longer."""

    def classes(self, values: Floats) -> Ints:
        is_loss = np.isfinite(values) & (values < -self.edges[0])
        return np.where(is_loss, len(self.colours), super().classes(values))

    def for_page(self) -> dict[str, Any]:
        scale = super().for_page()
        _, first, *others = scale["names"]
        names = ["none", "up" + first[first.index(" to") :], *others, "none: the trip is longer"]
        scale["ticks"][0] = "0"
        return {
            **scale,
            "colours": [*self.colours, LOSS],
            "names": names,
            "loss": len(self.colours),
        }


def reach_classes(before: Floats, after: Floats, within: float) -> Ints:
    """Positions in REACH. Where no site serves, the cost is NaN."""
    was_out, is_out = ~(before <= within), ~(after <= within)
    return 2 * is_out + (is_out != was_out)


def cost_scale(top: float, unit: str, within: float | None) -> Scale:
    """Classes up to about `top`. A reach, if there is one, is the edge of a class."""
    step = round_step(top / len(COSTS), unit)
    if within:
        step = within / min((1, 2, 4, 5), key=lambda parts: abs(within / parts - step))
    return Scale(tuple(step * i for i in range(1, len(COSTS))), COSTS, unit)


def gain_scale(top: float, unit: str) -> Scale:
    step = round_step(top / (len(GAINS) - 1), unit)
    # The first class is for no gain, give or take rounding.
    return GainScale((0.05, *(step * i for i in range(1, len(GAINS) - 1))), GAINS, unit)


def round_step(cost: float, unit: str) -> float:
    """The cost nearest to this one that is a round number in the reader's unit."""
    cost = max(cost, 1)
    if unit == "s" and 12 < cost < 80:
        return min((15, 30, 60), key=lambda step: abs(math.log(step / cost)))
    # Feet do not add up to round miles, so a step is in the unit of the scale's far end.
    size, _ = reading_unit(cost * (4 if unit == "mi" else 1), unit)
    power = size * 10 ** math.floor(math.log10(cost / size))
    return min((power * m for m in (1, 2, 3, 5, 10)), key=lambda step: abs(math.log(step / cost)))


def site_colours(new: int, existing: int, borders: Ints) -> list[str]:
    """A colour for each new site, then each existing one. `borders` holds pairs that touch.

    A site keeps the colour of its number unless a neighbour has it, so that colours stay put
    from one plan of a sweep to the next.
    """
    neighbours = defaultdict(set)
    for first, second in borders.tolist():
        neighbours[max(first, second)].add(min(first, second))
    colours: list[str] = []
    for palette, count in ((NEW_SITES, new), (EXISTING_SITES, existing)):
        for number in range(count):
            taken = {colours[site] for site in neighbours[len(colours)] if site < len(colours)}
            turn = number % len(palette)
            choices = palette[turn:] + palette[:turn]
            colours.append(next((c for c in choices if c not in taken), choices[0]))
    return colours


def text_colour(colour: str) -> str:
    """Black or white, whichever reads on this colour."""
    red, green, blue = bytes.fromhex(colour[1:])
    return "#111" if 0.3 * red + 0.59 * green + 0.11 * blue > 135 else "#fff"
