"""Set the options of a study file side by side."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from geochps.api.plans import Plan
from geochps.api.studies import _request
from geochps.options import as_source
from geochps.planning.compare.comparing import run_compare
from geochps.planning.study_file.reading import read_study
from geochps.report.comparison.recommendation import decision, verdict
from geochps.spelling import as_key, spelled

if TYPE_CHECKING:
    from folium import Map
    from pandas import DataFrame

    from geochps.planning.compare.side_by_side import ComparisonResult

_FIGURES = ("objective", "shortfall", "regret", "total_cost", "share_within")


def compare(path: str | os.PathLike[str], *, scheduler: str | None = None) -> Comparison:
    """Make a plan for each option of a study file, and try each plan in its futures.

    With no options in the file, it asks the usual ones: today, reassign only, add one, move one
    and the best of all. With no futures, it tries the volume and the transport price a fifth up
    and down. A file that cannot be used raises InputError, whose message names the line.

    Args:
        path: the study file, in TOML. Every run writes one beside its map, as study.toml.
        scheduler: solve the options on a Dask cluster: "tcp://host:8786".
    """
    return Comparison(run_compare(read_study(path), _request, scheduler))


class Comparison:
    """A study's options, at its own figures and in each future. `compare` makes one.

    Attributes:
        summary: what `--json` prints.
        recommended: the name of the best option at the study's own figures, even in a tie. None
            if every option leaves load unserved, or misses its service level.
        verdict: the best option, its margin, and the futures in which it loses, in words.
        plans: each option's plan, by its name and in the file's order. None where it has none.
        reasons: why an option has no plan, by its name.
        warnings, notes: as for a plan.
    """

    def __init__(self, result: ComparisonResult) -> None:
        self._result = result
        self.summary: dict[str, Any] = result.summary
        self.recommended: str | None = result.recommended
        self.verdict: str = " ".join(verdict(result))
        self.plans: dict[str, Plan | None] = {
            entry.name: Plan(entry.result) if entry.result else None for entry in result.entries
        }
        self.reasons: dict[str, str] = {x.name: x.reason for x in result.entries if x.reason}
        self.warnings: tuple[str, ...] = result.warnings
        self.notes: tuple[str, ...] = result.notes

    @property
    def table(self) -> DataFrame:
        """A row for each option, by its name, at the study's own figures."""
        from geochps.report.files.folder import options_table

        return options_table(self.summary).set_index("name")

    @property
    def futures(self) -> DataFrame:
        """A row for each option that has a plan and each future."""
        import pandas as pd

        rows = [
            {"option": option["name"], "future": future["name"], **future}
            for option in self.summary["options"]
            for future in option["futures"]
        ]
        return pd.DataFrame(rows, columns=["option", "future", *_FIGURES])

    def map(self) -> Map:
        """One folium map: the verdict, the table and the chart, and each option's plan."""
        from geochps.report.comparison.board_page import comparison_map

        with spelled(as_key):
            return comparison_map(self._result)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write map.html, plan.xlsx, summary.json, options.csv and the best plan's data files."""
        from geochps.report.files.folder import save_comparison
        from geochps.report.files.option_sheets import Compared

        result = self._result
        compared = Compared(
            result.file, result.summary, result.results, verdict(result), result.today
        )
        save_comparison(compared, result.shown, self.map(), as_source(folder))

    def __repr__(self) -> str:
        notes = f" See .warnings ({len(self.warnings)})." if self.warnings else ""
        return f"<Comparison: {decision(self._result)} See .verdict and .table.{notes}>"

    def _repr_html_(self) -> str:
        return self.map()._repr_html_()
