"""The chart of each option's cost by kind. Without prices, it is of the objective."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from geochps.report.comparison.recommendation import measured
from geochps.report.wording.plan_figures import column_of, label, objective_name

if TYPE_CHECKING:
    from geochps.planning.compare.side_by_side import ComparisonResult

# Told apart with any colour vision, and in grey. Each has the colour of its text.
_KINDS = {
    "money.sites": ("#1f3a5f", "#fff"),
    "money.trips": ("#7fb8e0", "#1a222c"),
    "money.supply": ("#00795a", "#fff"),
    "money.handling": ("#cfd5dc", "#1a222c"),
    "money.one_off_yearly": ("#e69f00", "#1a222c"),
}
_THOUSANDS = ((1e9, "bn"), (1e6, "M"), (1e3, "k"), (1, ""))
_PERCENT_A_LETTER = 1.5  # of the longest bar


class BarPart(NamedTuple):
    kind: str
    colours: tuple[str, str]
    percent: float  # of the longest bar
    text: str
    label: str = ""  # shorter, where there is room for it


class CostBar(NamedTuple):
    name: str
    parts: list[BarPart]
    total: str
    is_whole: bool  # whether it is the cost of serving everyone


def cost_bars(comparison: ComparisonResult) -> list[CostBar]:
    like, standings = comparison.shown, comparison.standings
    if not all(x.plan.money for x in standings.values()):
        values = {name: x.plan.as_read(x.objective) for name, x in standings.items()}
        longest, kind = max(values.values()) or 1.0, objective_name(like)
        return [
            CostBar(
                name,
                [BarPart(kind, _KINDS["money.trips"], 100 * values[name] / longest, "")],
                measured(x, comparison),
                x.counts,
            )
            for name, x in standings.items()
        ]
    totals = {name: x.figures["money.total"].after or 0.0 for name, x in comparison.results.items()}
    longest, bars = max(totals.values()) or 1.0, []
    notation = column_of(totals.values(), "money", like)
    for name, result in comparison.results.items():
        parts = []
        for key, colours in _KINDS.items():
            figure, _, cost = result.figures[key]
            if cost:
                percent, short = 100 * cost / longest, _short(cost)
                has_room = percent >= _PERCENT_A_LETTER * (len(short) + 1)
                texts = notation.text(cost), short * has_room
                parts.append(BarPart(label(figure, result), colours, percent, *texts))
        is_whole = standings[name].counts and not result.plan.unassigned.any()
        bars.append(CostBar(name, parts, notation.text(totals[name]), is_whole))
    return bars


def _short(cost: float) -> str:
    rounded = float(f"{cost:.3g}")
    size, suffix = next(x for x in _THOUSANDS if rounded >= x[0] or x[0] == 1)
    return f"{rounded / size:g}{suffix}"


def bar_keys(bars: list[CostBar]) -> dict[str, str]:
    """The colour of each kind that any bar has, in their order."""
    parts = sorted(
        (x for bar in bars for x in bar.parts), key=lambda x: [*_KINDS.values()].index(x.colours)
    )
    return {part.kind: part.colours[0] for part in parts}
