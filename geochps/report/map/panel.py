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
from geochps.planning.judge.service import shortfall_text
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
    site_figures,
    verdicts,
)
from geochps.spelling import as_flag, worded

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("geochps.report.map", "page/markup"),
    autoescape=True,
    optimized=False,  # it takes longer than the one rendering saves
    extensions=["jinja2.ext.do"],
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_WORDING = (
    *(consequences, figure_text, headlines, money_and_tours),
    *(plan_figures, proofs, site_figures, verdicts),
)
_TEMPLATES.globals.update(words=ChainMap(*map(vars, _WORDING)), charts=charts, version=__version__)
_TEMPLATES.filters["keep_units"] = lambda text: re.sub(
    r"(?<=\d) (?=(k?m|s|min|mi|ft|yd|h)\b)", "\xa0", text
)


_TEMPLATES.filters["minus"] = lambda text: re.sub(
    r"(?<!\S)-(?=[^\s\w-]?\d|[A-Z]{3} \d)", "\N{MINUS SIGN}", text
)


class Commentary(NamedTuple):
    """What is said of one plan, each thing in one place."""

    headline: tuple[str, str]
    warnings: list[str]  # beside the sites
    notes: list[str]  # at the foot
    method: list[str]  # folded away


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
    whole = sweep or result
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
        remarks={k: _remarks(results[k], sweep) for k in drawing.plans},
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


def _remarks(result: Result, sweep: SweepResult | None) -> Commentary:
    whole, said = sweep or result, verdicts.said_in_place(result, sweep)
    warnings, notes = ([x for x in each if x not in said] for each in (whole.warnings, whole.notes))
    streets, lack = result.question.study.streets, ""
    # Every extract has a few broken rules. Its other warnings may mean that the streets are wrong.
    skipped = [warning for warning in streets.warnings if warning.startswith("Skipped ")]
    of_roads = set(map(worded, [*streets.notes, *skipped]))
    method = [x for x in (*notes, *warnings) if x in of_roads]
    warnings, notes = ([x for x in each if x not in of_roads] for each in (warnings, notes))
    if result.reassigned.shortfall and result.today.ignores_limits and not result.falls_short:
        # The headline says what today's sites lack. What that means for "before" is method.
        lack = worded(shortfall_text(result.question, "Today's sites", result.reassigned.shortfall))
        for warning in [x for x in warnings if x.startswith(lack)]:
            warnings.remove(warning)
            method.insert(
                0, warning if sweep else warning[len(lack) :].replace(" So the", "The", 1)
            )
    return Commentary(
        headlines.page_headline(result, "" if sweep else lack),
        *(
            without_folders(sentences, result.input_paths)
            for sentences in (warnings, notes, method)
        ),
    )


def _views(result: Result) -> dict[str, str]:
    """The names of the map's views. The page opens on the first."""
    trips = {"before": "Trip before", "after": "Trip after", "gain": "Gain"}
    views = {"site": "Who serves whom"} | (trips if result.has_before else {"after": "Trip"})
    reach = {} if result.request.trips.within is None else {"reach": "Within reach"}
    return reach | views if result.question.goal.needs_reach else views | reach


def without_folders(sentences: list[str], paths: Sequence[Path]) -> list[str]:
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
