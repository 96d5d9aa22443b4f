"""The words, tables and controls round the map. They are markup, so they show without scripts."""

import re
import shlex
from collections import ChainMap
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from geochps import __version__
from geochps.options import as_tuple
from geochps.planning.result import Result
from geochps.planning.sweep.how_many import SweepResult
from geochps.report.map import charts
from geochps.report.map.drawing import Drawing
from geochps.report.wording import (
    consequences,
    figure_text,
    headlines,
    money_and_tours,
    plan_figures,
    proofs,
    verdicts,
)
from geochps.spelling import as_flag

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("geochps.report.map", "page/markup"),
    autoescape=True,
    optimized=False,  # it takes longer than the one rendering saves
    extensions=["jinja2.ext.do"],
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_WORDING = (consequences, figure_text, headlines, money_and_tours, plan_figures, proofs, verdicts)
_TEMPLATES.globals.update(words=ChainMap(*map(vars, _WORDING)), charts=charts, version=__version__)
_TEMPLATES.filters["keep_units"] = lambda text: re.sub(
    r"(?<=\d) (?=(k?m|s|min|mi|ft|yd|h)\b)", "\xa0", text
)


class Front(NamedTuple):
    """What a page of several plans says of them all. `data-choose` in it leads to a plan."""

    title: str
    header: str  # escaped markup, under the title
    overview: str  # likewise, above the chosen plan
    styles: str = ""
    job: str = ""  # the command's words after "geochps"


def panel(
    results: list[Result],
    drawing: Drawing,
    shown: int,
    sweep: SweepResult | None,
    front: Front | None,
) -> str:
    """The body of the page, with the plan at position `shown` in view."""
    result = results[shown]
    whole, paths = sweep or result, result.input_paths
    said = verdicts.said_in_place(result, sweep)
    job = "sweep" if sweep else "evaluate" if result.best else "site"
    return _TEMPLATES.get_template("body.html").render(
        title=title(result, sweep, front),
        front=front,
        results=results,
        result=result,
        drawing=drawing,
        shown=shown,
        sweep=sweep,
        scenarios=_scenarios(results),
        views=_views(result),
        remarks=_without_folders(
            [x for x in (*whole.warnings, *whole.notes) if x not in said], paths
        ),
        command=_command(front.job, {}) if front else _command(job, whole.settings),
    )


def title(result: Result, sweep: SweepResult | None, front: Front | None) -> str:
    if front:
        return front.title
    if given := result.request.showing.title:
        return given
    if sweep:
        return "How many new sites?"
    if result.best:
        return "The proposed sites"
    return "Where the new sites go" if result.plan.is_new.any() else "The existing sites"


def _views(result: Result) -> dict[str, str]:
    """The names of the map's views. The page opens on the first."""
    trips = {"before": "Trip before", "after": "Trip after", "gain": "Gain"}
    views = {"site": "Who serves whom"} | (trips if result.has_before else {"after": "Trip"})
    reach = {} if result.request.trips.within is None else {"reach": "Within reach"}
    return reach | views if result.question.goal.needs_reach else views | reach


def _without_folders(sentences: list[str], paths: Sequence[Path]) -> list[str]:
    for path in paths:
        sentences = [sentence.replace(str(path), path.name) for sentence in sentences]
    return sentences


def _scenarios(results: Sequence[Result]) -> dict[str, list[int]]:
    """The positions of the plans that differ only in p, under a name that tells them apart."""
    scenarios: dict[str, list[int]] = {}
    for position, result in enumerate(results):
        parts = [plan_figures.weight_name(result)] * (len(result.question.study.columns) > 1)
        parts += [f"seed {result.seed}"] * (len(result.request.searching.seeds) > 1)
        scenarios.setdefault(", ".join(parts), []).append(position)
    return scenarios


def _command(job: str, settings: dict[str, Any]) -> list[str]:
    """The command that repeats the run, a flag to an item."""
    words = [f"geochps {job}"]
    for name, setting in settings.items():
        for value in as_tuple(setting):
            if value is True:
                words.append(as_flag(name))
            elif value is not False:
                words.append(as_flag(name, shlex.quote(str(value))))
    return words
