"""The `geochps` command. Takes flags, and gives a folder of outputs and a few lines or JSON."""

import gc
import io
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from geochps import __version__
from geochps.cli import benchmarks, compare_command, demo, study_commands, tools
from geochps.cli.flags import Command, Commands, as_command

app = typer.Typer(
    cls=Commands,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)

_PANELS: dict[str, list[Callable[..., None]]] = {
    "Plan": [
        demo.demo,
        study_commands.site,
        study_commands.sweep,
        study_commands.evaluate,
        compare_command.compare,
    ],
    "Set up": [tools.fetch, tools.qgis_plugin],
    "Research": [benchmarks.solve, benchmarks.validate],
}
for _panel, _functions in _PANELS.items():
    for _function in _functions:
        app.command(cls=Command, rich_help_panel=_panel)(as_command(_function))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"geochps {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", metavar="", callback=_show_version, is_eager=True, help="Show the version."
        ),
    ] = False,
) -> None:
    """Where should the next warehouses go? Chooses sites on real streets, and proves how good
    they are.

    See it work on a bundled city, offline:

      geochps demo

    Then give it two files with lon and lat columns. The streets are downloaded:

      geochps site --demand customers.csv --existing depots.csv -p 3

    Open geochps-out/map.html to see the plan. Each command has its own --help.
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A street's name may have letters that the terminal's code page lacks.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    # Loading the libraries makes many objects and no garbage; searching them costs half a second.
    gc.set_threshold(1_000_000)
    try:
        # On Windows, click would expand *, ~, $ and % in every value: titles and prices too.
        app(prog_name="geochps", windows_expand_args=False)
    finally:
        gc.freeze()
