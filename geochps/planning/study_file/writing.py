"""The text of the study file that repeats a run."""

import os
import re
from collections.abc import Iterator
from itertools import groupby
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geochps.inputs.read_options import NO_WEIGHT
from geochps.options import Declaration, as_tuple, declared
from geochps.planning.recorded_options import ranges_text
from geochps.planning.study_file.reading import KEYS, Keywords, StudyFile
from geochps.planning.study_file.values import NOT_A_FILE
from geochps.spelling import as_flag, spelled, worded
from geochps.text.encoding import as_unicode

if TYPE_CHECKING:
    from geochps.planning.result import Result
    from geochps.planning.sweep.how_many import SweepResult

_ESCAPED = re.compile(r'["\\\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufeff]')
_SHORT_ESCAPES = {'"': r"\"", "\\": r"\\", "\n": r"\n", "\t": r"\t"}
_LARGEST_EXACT = 2**53
_TO_COMPARE = """
# geochps compare sets options side by side. For your own, take the # from lines like these:
# [options."Add two"]
# p = 2
# [futures."Volume up 20%"]
# scale_demand = 1.2"""


def repeating(plan: "Result", sweep: "SweepResult | None" = None) -> tuple[str, Keywords]:
    """The command and the keywords that give this plan, or this sweep, again."""
    inputs, request = plan.question.study.inputs, plan.request
    command, own = "site", dict[str, Any](p=plan.p, seed=plan.seed)
    if sweep:
        command, own = "sweep", {name: sweep.settings.get(name) for name in ("p", "target")}
    elif plan.best:
        proposed = inputs.layers["proposed"]
        command, own = "evaluate", {"proposed": proposed.path or proposed}
    elif len(request.weighing.columns) > 1:  # one plan of a sweep
        own["weight"] = plan.question.column or NO_WEIGHT
    keywords = request.keywords | own
    paths = {name: inputs.working_folder / x for name, x in keywords.items() if isinstance(x, Path)}
    return command, keywords | paths


def study_text(
    command: str, keywords: Keywords, path: Path, tables: StudyFile | None = None
) -> str:
    """For a file at `path`. The options and futures are those of `tables`."""
    name = path.name if command == "compare" else f"--study {path.name}"
    lines = [
        f"# To repeat this run: geochps {command} {name}",
        "# Keys are the flags, with _ in place of -. Paths start from this file's folder.",
    ]
    keywords = {name: _without_defaults(KEYS[name], keywords.get(name)) for name in KEYS}
    given = [each for each in KEYS.values() if keywords[each.name] is not None]
    given.sort(key=lambda each: each.question is not None)
    for question, group in groupby(given, lambda each: each.question):
        with spelled(as_flag):
            lines += ["", f"# {worded(question)}"] if question else [""]
        lines += _assignments({each.name: keywords[each.name] for each in group}, path.parent)
    named = {"options": tables.options, "futures": tables.futures} if tables else {}
    for kind, each_table in named.items():
        for title, keys in each_table.items():
            lines += ["", f"[{kind}.{_string(title)}]", *_assignments(keys, path.parent)]
    return "\n".join([*lines, *([] if any(named.values()) else [_TO_COMPARE])]) + "\n"


def _without_defaults(each: Declaration, value: Any) -> Any:
    if value is None or each.is_path:
        return value
    if each.option.parts:
        usual = {part.name: part.default for part in declared(each.option.parts)}
        return {name: x for name, x in value.items() if x not in (None, usual[name])} or None
    return None if as_tuple(value) in ((), as_tuple(each.default)) else value


def _assignments(keywords: Keywords, folder: Path) -> Iterator[str]:
    for name, value in keywords.items():
        each = KEYS.get(name)
        if each and each.option.parts and value:
            yield from (f"{name}_{part} = {_value(x)}" for part, x in value.items())
        elif each and each.is_path and isinstance(value, Path):
            yield f"{name} = {_string(_from_folder(value, folder))}"
        elif each and each.is_path and value is not None:
            yield f'{name} = "{NOT_A_FILE}"  # It was given in Python, and not as a file. Name one.'
        elif name == "seed" and len(as_tuple(value)) > 1:
            yield f"seed = {_string(ranges_text(value))}"
        else:
            yield f"{name} = {_value(str(value) if name == 'crs' and value else value)}"


def _from_folder(path: Path, folder: Path) -> str:
    """Relative, so that the two can move together, unless they share no folder at all."""
    path, folder = path.absolute(), folder.absolute()
    plain, real = Path(os.path.normpath(path)), path.parent.resolve() / path.name
    # Out of a folder that is a link, .. does not lead back the way that one came.
    for target, start in ((plain, Path(os.path.normpath(folder))), (real, folder.resolve())):
        if target.parts[:2] == start.parts[:2]:
            relative = Path(os.path.relpath(target, start))
            if (folder / relative).resolve() == path.resolve():
                text = relative.as_posix()
                is_misread = text == NOT_A_FILE or re.match(r"~|[^/]*:|\\", text)
                return f"./{text}" if is_misread else text
    return (plain if plain.resolve() == path.resolve() else real).as_posix()


def _value(value: Any) -> str:
    if isinstance(value, list | tuple):
        return _value(value[0]) if len(value) == 1 else f"[{', '.join(map(_value, value))}]"
    if hasattr(value, "item"):  # one of numpy's
        value = value.item()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real):
        number = float(value)
        is_whole = number.is_integer() and abs(number) < _LARGEST_EXACT
        return str(int(number)) if is_whole else repr(number)
    return _string("" if value is None else str(value))


def _string(text: str) -> str:
    """TOML has no way to write a byte that is not UTF-8."""
    text = as_unicode(text)
    return '"' + _ESCAPED.sub(lambda x: _SHORT_ESCAPES.get(x[0], f"\\u{ord(x[0]):04X}"), text) + '"'
