"""The commands that plan on real streets."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import geochps
from geochps.api.plans import Plan, Sweep
from geochps.cli import terminal
from geochps.cli.flags import OutputOptions
from geochps.cli.plan_tables import show_plan
from geochps.cli.progress_line import showing_progress
from geochps.cli.sweep_tables import show_sweep
from geochps.errors import InputError
from geochps.options import keywords_of
from geochps.planning.option_groups.signatures import (
    EvaluateArguments,
    Scheduler,
    SiteArguments,
    SweepArguments,
)
from geochps.report.wording.verdicts import said_in_place


def site(given: SiteArguments, output: OutputOptions, scheduler: Scheduler = None) -> None:
    """Choose the best places for N new sites.

      geochps site --demand customers.csv --existing depots.csv -p 3

    Several weights or seeds, or --scheduler, make it a sweep over this one p.
    """
    if scheduler is None and len(given.columns) <= 1 and len(given.seeds) == 1:
        _carry_out(geochps.site, keywords_of(given), output)
    elif given.p is None:
        raise InputError("Several weights or seeds, or `scheduler`, need `p`: the most new sites.")
    else:
        _carry_out(
            geochps.sweep, keywords_of(given) | {"p": [given.p], "scheduler": scheduler}, output
        )


def sweep(given: SweepArguments, output: OutputOptions) -> None:
    """Make a plan for each number of new sites, to see how many pay.

    geochps sweep --demand customers.csv --existing depots.csv -p 1-10
    """
    _carry_out(geochps.sweep, keywords_of(given), output)


def evaluate(given: EvaluateArguments, output: OutputOptions) -> None:
    """Score your own sites against the best plan with as many.

    geochps evaluate --demand customers.csv --proposed plots.csv
    """
    if len(given.columns) > 1 or len(given.seeds) > 1:
        raise InputError("evaluate takes one `weight` and one `seed`. Run it once for each.")
    _carry_out(geochps.evaluate, keywords_of(given), output)


def _carry_out(
    study: Callable[..., Plan | Sweep], keywords: dict[str, Any], output: OutputOptions
) -> None:
    """Check the output folder, do the work, save it and show it."""
    with showing_progress():
        from geochps.report.files.folder import check_folder, noting

        check_folder(output.out, [each for each in keywords.values() if isinstance(each, Path)])
        outcome = study(**keywords)
        with noting() as of_files:
            outcome.save(output.out)
    sweep = outcome._result if isinstance(outcome, Sweep) else None
    first = (outcome.plans[0] if isinstance(outcome, Sweep) else outcome)._result
    said = [] if output.json else said_in_place(first, sweep)
    terminal.note(x for x in (*outcome.notes, *of_files) if x not in said)
    terminal.warn(x for x in outcome.warnings if x not in said)
    if output.json:
        terminal.show_json(outcome.summary)
        return
    if sweep:
        show_sweep(sweep)
    else:
        show_plan(first)
    terminal.say()
    terminal.say(f"Map: {output.out / 'map.html'} (the data files are beside it)", "bold")
