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

_OPTIONS_ABREAST = 4
_LONGEST_HEADING = 14  # a longer one folds


def show_comparison(comparison: ComparisonResult) -> None:
    rows = words.option_rows(comparison)
    table = [
        {"Option": row.name, **{key: cell.text for key, cell in row.cells.items()}, "": row.mark}
        for row in rows
    ]
    terminal.show_table(table, words=["Option", ""])
    terminal.say()
    for row in rows:
        terminal.say(f"{row.name}: {row.deeds}")
    _show_futures(comparison)
    show_small_print([words.futures_legend(comparison), *basis(comparison.shown)])
    terminal.say()
    terminal.say(decision(comparison), "bold")
    for sentence in grounds(comparison):
        terminal.say(sentence)


def _show_futures(comparison: ComparisonResult) -> None:
    like, leading = comparison.shown, {}
    least = f"Best {objective_name(like).lower()}"
    for future, ranking in comparison.rankings.items():
        best = comparison[ranking.best].futures[future] if ranking.best else None
        leading[future] = measured(best.objective, best, like) if best else ""
    # Those that come to the same plan on the same terms share their standings.
    entries = list({id(x.futures): x for x in reversed(comparison.entries) if x.result}.values())
    entries.sort(key=comparison.entries.index)
    for first in range(0, len(entries), _OPTIONS_ABREAST):
        # The space keeps an option's name apart from the other headings.
        some = entries[first : first + _OPTIONS_ABREAST]
        cells = {f" {x.name}": words.future_cells(x, comparison) for x in some}
        table = [
            {
                "Regret in": future,
                **{name: x[future].text for name, x in cells.items()},
                least: "" if first else best,
            }
            for future, best in leading.items()
        ]
        long = [name for name in [*cells, least] if len(name) > _LONGEST_HEADING]
        terminal.show_table(table, words=["Regret in", *long])
