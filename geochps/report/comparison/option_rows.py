"""The tables of a comparison as text: a row for each option, and a cell for each future."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, NamedTuple

from geochps.report.comparison.recommendation import apart, deeds_text, fault_text, measured, quoted
from geochps.report.wording.figure_text import share_text
from geochps.report.wording.money_and_tours import horizon_text
from geochps.report.wording.plan_figures import column_of, objective_name, value_text
from geochps.report.wording.proofs import gap_cell
from geochps.text.units import MISSING, amount_text

if TYPE_CHECKING:
    from geochps.planning.compare.side_by_side import ComparisonResult, Entry

Tone = Literal["", "best", "better", "worse", "amiss"]


class TableCell(NamedTuple):
    text: str
    tone: Tone = ""
    detail: str = ""


class OptionRow(NamedTuple):
    name: str
    mark: str  # "best", "tie", "not ranked", "no plan" or nothing
    deeds: str  # what it does, or why it has no plan
    cells: dict[str, TableCell]  # by heading


def option_rows(comparison: ComparisonResult) -> list[OptionRow]:
    """Each has a cell under every heading that any of them needs."""
    cells = [_cells(entry, comparison) for entry in comparison.entries]
    headings = [key for key in max(cells, key=len) if any(x.get(key, _NONE).text for x in cells)]
    return [
        OptionRow(
            entry.name,
            _mark(entry, comparison),
            _deeds(entry, comparison),
            {key: own.get(key, _NONE) for key in headings},
        )
        for entry, own in zip(comparison.entries, cells, strict=True)
    ]


_NONE = TableCell("")


def _mark(entry: Entry, comparison: ComparisonResult) -> str:
    if not (entry.standing and entry.standing.counts):
        return "not ranked" if entry.standing else "no plan"
    if comparison.tied and entry.name in (comparison.recommended, *comparison.tied):
        return "tie"
    return "best" * (entry.name == comparison.recommended)


def _cells(entry: Entry, comparison: ComparisonResult) -> dict[str, TableCell]:
    result, standing, like, today = entry.result, entry.standing, comparison.shown, comparison.today
    if not (result and standing):
        return {}
    money, is_priced, gain = (
        result.plan.money,
        like.question.goal.priced,
        comparison.gain(entry.name),
    )
    serves_all = not result.plan.unassigned.any()
    objective = measured(standing, comparison)
    cells = {objective_name(like): TableCell(objective, "" if standing.counts else "amiss")}
    if today and gain and abs(gain) > 1e-9 * abs(today.objective):
        is_share = like.aim.figure.kind == "share"
        side = "less" if (gain > 0) != is_share else "more"
        text = f"{apart(gain, standing, comparison)} {side}"
        cells["Against today"] = TableCell(text, "better" if gain > 0 else "worse")
    else:
        cells["Against today"] = _NONE

    def add(heading: str, key: str, is_shown: bool = True) -> None:
        values = [x.figures[key].after for x in comparison.results.values()]
        figure, _, value = result.figures[key]
        text = column_of(values, figure.kind, result).text(value)
        cells[heading] = TableCell(text if value and is_shown else "")

    if not is_priced:
        add("Total cost", "money.total", serves_all)
    add("Paid once", "money.one_off")
    cells["Payback"] = _NONE
    before = comparison.reassigned  # To reassign costs nothing, and must not pay for a site.
    if money and money.one_off and before and before.money and standing.counts:
        if not serves_all or before.unassigned.any():
            cells["Payback"] = TableCell(MISSING)
        elif (saving := before.money.running - money.running) > 0:
            cells["Payback"] = TableCell(value_text(money.one_off / saving, "years", result))
        else:
            cells["Payback"] = TableCell("never")
    if "Mean trip" not in cells:
        add("Mean trip", "mean_cost", serves_all)
    is_chosen = entry.option.reassigns and not (result.best or result.falls_short)
    cells["Gap"] = TableCell(gap_cell(result) if is_chosen else "")
    return cells


def _deeds(entry: Entry, comparison: ComparisonResult) -> str:
    result, standing = entry.result, entry.standing
    if not (result and standing):
        return entry.reason
    if twin := comparison.same_as.get(entry.name):
        is_idle = not (result.plan.changes_sites or result.is_today)
        why = "no change of sites helps" if result.proof.optimal else "no better one was found"
        return f"The same plan as {quoted([twin])}{f': {why}' * is_idle}."
    text = ", and ".join(filter(None, [deeds_text(result), fault_text(standing)]))
    return f"{text[0].upper()}{text[1:]}."


def future_cells(entry: Entry, comparison: ComparisonResult) -> dict[str, TableCell]:
    """By future: the regret, or what goes wrong, with the objective as its detail."""
    cells = {}
    for future, standing in entry.futures.items():
        ranking = comparison.rankings[future]
        detail = measured(standing, comparison)
        if standing.leaves_demand:
            load = amount_text(standing.shortfall) if standing.shortfall else "some"
            text = f"{load} {'over limits' if standing.is_over else 'unserved'}"
            cell = TableCell(text, "amiss", detail + " for the rest" * (not standing.is_over))
        elif not standing.plan.keeps_promise:
            cell = TableCell(
                f"only {share_text(standing.plan.share_within)} in reach", "amiss", detail
            )
        elif not (regret := ranking.regrets[entry.name]):
            cell = TableCell("best", "best", detail)
        else:
            tie = " (tie)" * (entry.name in ranking.tied)
            cell = TableCell(f"{apart(-regret, standing, comparison)}{tie}", "", detail)
        cells[future] = cell._replace(text=cell.text + "*" * standing.uses_headroom)
    return cells


def payback_legend(comparison: ComparisonResult) -> str:
    if not any("Payback" in row.cells for row in option_rows(comparison)):
        return ""
    books = (
        "" if comparison.today is comparison.reassigned else ", and without what reassigning saves"
    )
    return f"The payback rests on the yearly saving without the one-off costs{books}."


def table_legend(comparison: ComparisonResult) -> str:
    like, plans = comparison.shown, [x.plan for x in comparison.results.values()]
    said = []
    if any(plan.money and plan.money.one_off for plan in plans):
        said += [
            f"A total is for a year, and includes what is paid once, spread {horizon_text(like)}.",
            payback_legend(comparison),
        ]
    if like.question.estimate and like.question.estimate.stops_per_tour > 1:
        said.append("The tours are an estimate.")
    said.append(like.own_trip_caveat.replace("`", ""))
    said.append("The gap is the most that a longer search could gain for that option.")
    return " ".join(filter(None, said))


def futures_legend(comparison: ComparisonResult) -> str:
    name = objective_name(comparison.shown).lower()
    said = [
        "In a future each option keeps its sites, and the demand is shared out again.",
        f"Its regret is how far it falls behind the best option there, in {name}.",
    ]
    if books := [x.name for x in comparison.entries if not x.option.reassigns]:
        said.insert(1, f"Only in {quoted(books)} does each row stay with its site.")
    standings = [x for entry in comparison.entries for x in entry.futures.values()]
    if not all(x.counts for x in standings):
        said.append("An option that leaves load unserved, or misses a promise, cannot win.")
    if any(x.uses_headroom for x in standings):
        said.append("* Sites are filled beyond max_fill, and within their capacity.")
    return " ".join(said)
