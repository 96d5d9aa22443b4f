"""The command that sets the options of a study file side by side."""

from pathlib import Path
from typing import Annotated

import geochps
from geochps.cli import terminal
from geochps.cli.comparison_tables import show_comparison
from geochps.cli.flags import OutputOptions, argument
from geochps.cli.progress_line import showing_progress
from geochps.planning.option_groups.signatures import Scheduler
from geochps.planning.study_file.reading import read_study
from geochps.spelling import as_key, spelled, worded


def compare(
    file: Annotated[Path, argument("FILE")], output: OutputOptions, scheduler: Scheduler = None
) -> None:
    """Set a study's options side by side, and try each in several futures.

      geochps compare geochps-out/study.toml

    FILE is a study file, like the study.toml that each run writes.
    With no options in it, the usual ones are asked: today, reassign only,
    add one, move one and the best of all. With no futures, the volume and
    the transport price go a fifth up and down. The last lines of a
    study.toml show how to add your own.
    """
    with showing_progress():
        from geochps.report.files.folder import check_folder, noting

        check_folder(output.out, read_study(file).paths)
        comparison = geochps.compare(file, scheduler=scheduler)
        with noting() as of_files:
            comparison.save(output.out)
    with spelled(as_key):
        said = "" if output.json else worded(comparison._result.shown.own_trip_caveat)
    terminal.note(x for x in (*comparison.notes, *of_files) if x != said)
    terminal.warn(comparison.warnings)
    if output.json:
        terminal.show_json(comparison.summary)
        return
    with spelled(as_key):
        show_comparison(comparison._result)
    terminal.say()
    terminal.say(f"Map: {output.out / 'map.html'} (the data files are beside it)", "bold")
