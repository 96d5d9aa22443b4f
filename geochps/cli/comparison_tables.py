"""A comparison as its verdict, a table of the options and a table of regrets."""

from __future__ import annotations

from typing import TYPE_CHECKING

from geochps.cli import terminal
from geochps.cli.plan_tables import show_small_print
from geochps.report.comparison import option_rows as words
from geochps.report.comparison.recommendation import decision, grounds, measured
from geochps.report.wording.money_and_tours import basis
from geochps.report.wording.plan_figures import objective_name

if TYPE_CHECKING:
    from geochps.planning.compare.side_by_side import ComparisonResult

Rows = list[dict[str, str]]
_SPARED = ("Mean trip", "Paid once", "Payback")  # in this order, where the terminal is narrow
_WIDEST_NAME = 24  # a longer one folds


def show_comparison(comparison: ComparisonResult) -> None:
    rows = words.option_rows(comparison)
    table = [
        {"Option": row.name, **{key: cell.text for key, cell in row.cells.items()}, "": row.mark}
        for row in rows
    ]
    for heading in _SPARED:
        if not _fits(table) and heading != objective_name(comparison.shown):
            table = [{key: x for key, x in row.items() if key != heading} for row in table]
    terminal.show_table(table, words=["Option", ""])
    terminal.say()
    for row in rows:
        terminal.say(f"{row.name}: {row.deeds}")
    _show_futures(comparison)
    legends = words.futures_legend(comparison), words.payback_legend(comparison)
    show_small_print([*filter(None, legends), *basis(comparison.shown)])
    terminal.say()
    terminal.say(decision(comparison), "bold")
    for sentence in grounds(comparison):
        terminal.say(sentence)


def _show_futures(comparison: ComparisonResult) -> None:
    like, leading = comparison.shown, {}
    least = f"Best {objective_name(like).lower()}"
    for future, ranking in comparison.rankings.items():
        best = comparison[ranking.best].futures[future] if ranking.best else None
        leading[future] = measured(best, comparison) if best else ""
    # Those that come to the same plan on the same terms share their standings.
    entries = list({id(x.futures): x for x in reversed(comparison.entries) if x.result}.values())
    entries.sort(key=comparison.entries.index)
    # The space keeps an option's name apart from the other headings.
    columns = {least: leading} | {
        f" {x.name}": {name: cell.text for name, cell in words.future_cells(x, comparison).items()}
        for x in entries
    }
    table: Rows = []
    for heading, cells in columns.items():
        wider = [row | {heading: cells[row["Regret in"]]} for row in table]
        if table and not _fits(wider):
            _show_regrets(table)
            wider = []
        table = wider or [{"Regret in": future, heading: text} for future, text in cells.items()]
    _show_regrets(table)


def _show_regrets(table: Rows) -> None:
    long = [heading for heading in table[0] if len(heading) > _WIDEST_NAME]
    terminal.show_table(table, words=["Regret in", *long])


def _fits(table: Rows) -> bool:
    widths = (max(len(key), *(len(row[key]) for row in table)) for key in table[0])
    return sum(min(width, _WIDEST_NAME) + 2 for width in widths) - 2 <= terminal.console().width
