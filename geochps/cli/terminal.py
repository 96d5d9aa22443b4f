"""Write to the terminal. Users' text is shown as text: no markup, no control characters."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from geochps.spelling import worded

# Control characters, line breaks, and the marks that reorder what follows them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]+")
_FILE_WIDTH = 200


def console(*, stderr: bool = False) -> Console:
    made = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not made.is_terminal:
        made.width = _FILE_WIDTH
    return made


def text(value: object, style: str = "") -> Text:
    return Text(_UNPRINTABLE.sub(" ", str(value)), style)


def say(line: str = "", style: str = "", *, stderr: bool = False) -> None:
    """Print one line. The terminal folds it, so a path or a command can be copied whole."""
    console(stderr=stderr).print(text(line, style), soft_wrap=True)


def note(notes: Iterable[str]) -> None:
    for sentence in notes:
        _labelled("Note: ", "dim", worded(sentence))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        _labelled("Warning: ", "yellow", worded(warning))


def error(message: str) -> None:
    _labelled("Error: ", "bold red", message)


def _labelled(label: str, style: str, message: str) -> None:
    console(stderr=True).print(Text.assemble((label, style), text(message)), soft_wrap=True)


def show_json(summary: Mapping[str, Any]) -> None:
    print(json.dumps(summary, indent=2, allow_nan=False), flush=True)


def has_room_for(rows: Sequence[Mapping[str, object]]) -> bool:
    """Whether their table fits with no cell folded."""
    columns = [[key, *(row[key] for row in rows)] for key in rows[0]]
    widths = [max(text(x).cell_len for x in cells) for cells in columns if any(cells[1:])]
    return sum(widths) + 2 * (len(widths) - 1) <= console().width


def show_table(rows: Sequence[Mapping[str, object]], *, words: Sequence[str] = ()) -> None:
    """Print rows under their keys, leaving out the columns that are empty throughout.

    Figures are set right and kept whole. The columns named in `words` are set left, and fold.
    """
    headings = [key for key in rows[0] if any(row[key] != "" for row in rows)]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for heading in headings:
        if heading in words:
            table.add_column(text(heading), overflow="fold")
        else:
            table.add_column(text(heading), justify="right", no_wrap=True, overflow="fold")
    for row in rows:
        table.add_row(*(text(row[heading]) for heading in headings))
    say()
    console().print(table)
