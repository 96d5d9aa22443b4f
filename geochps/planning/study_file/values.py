"""What a key of a study file may hold. It may come from anyone, so it names only local files."""

import difflib
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path, PureWindowsPath
from typing import Any, get_origin

from geochps.errors import InputError
from geochps.options import Declaration
from geochps.planning.study_file.toml_text import BACKSLASHES

NOT_A_FILE = "?"  # stands for a table or a graph that was given in Python
_URL = re.compile(r"\s*([a-z][a-z0-9+.-]+:[/\\]|[/\\]+vsi)", re.IGNORECASE)
# A code, a name, or PROJ's parameters. Other forms can name a grid, which PROJ would fetch.
_PLAIN_CRS = re.compile(
    r"[\w :/().,'-]+|(\s*\+(?!\w*(grid|file|model)|init=(?!epsg:))\w++(=[\w.,:+-]++)?)+\s*",
    re.IGNORECASE,
)
_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text in quotes"}
_LARGEST_WHOLE = 2**63  # TOML's own limit


def checked(each: Declaration, value: Any) -> Any:
    """The value as a Python keyword, with units and signs as typed. "" and [] are None."""
    if value in ("", []):
        return None
    if isinstance(value, list) and takes_several(each):
        value = [_single(each, item, is_item=True) for item in value]
    else:
        value = _single(each, value)
    if each.name == "crs" and not is_plain_crs(value):
        raise InputError(
            "in a study file, crs is a code such as EPSG:27700, since other forms can name "
            "files to fetch. Give those with `crs`."
        )
    if not each.is_path:
        each.checked(value, "{}")
    return value


def is_plain_crs(text: str) -> bool:
    return bool(_PLAIN_CRS.fullmatch(text)) and "//" not in text


def takes_several(each: Declaration) -> bool:
    return any(get_origin(kind) in (Sequence, Iterable) for kind in each.types)


def _single(each: Declaration, value: Any, *, is_item: bool = False) -> Any:
    kinds = [kind for kind in _KINDS if kind in each.types]
    if each.is_path or each.choices or each.option.read:
        kinds = list(dict.fromkeys([*kinds, str]))
    if Iterable[int] in each.types:
        kinds = [int] if is_item else [int, str]
    if type(value) is int and abs(value) >= _LARGEST_WHOLE:
        raise InputError(f"{each.name} is too large.")
    if type(value) in kinds or (type(value) is int and float in kinds):
        return value
    if type(value) is int and kinds == [str] and not each.is_path:
        return str(value)  # an id, or a column that is named after a year
    wanted = [_KINDS[kind] for kind in kinds]
    wanted += ["a list of such"] * (takes_several(each) and not is_item)
    subject = f"each item of {each.name}" if is_item else each.name
    is_quoted = isinstance(value, str) and re.fullmatch(r"[\d.]+|true|false", value)
    advice = " Leave out the quotes." if is_quoted else ""
    raise InputError(f"{subject} takes {', or '.join(wanted)}, not {_described(value)}.{advice}")


def _described(value: Any) -> str:
    if isinstance(value, list | Mapping):
        return "a list" if isinstance(value, list) else "a table"
    return f"the text {value[:60]!r}" if isinstance(value, str) else str(value).lower()


def local_path(name: str, typed: str, folder: Path) -> Path:
    """`folder` is absolute, so that no library takes the result for an address."""
    if typed == NOT_A_FILE:
        raise InputError(
            f"{name} was given in Python, and not as a file, to the run that wrote this study. "
            f"Name its file here, or give `{name}`."
        )
    if re.search(r"[\x00-\x1f]", typed) and not os.path.lexists(f"{folder}/{typed}"):
        raise InputError(f"in {name}, a backslash was read as part of a code. {BACKSLASHES}")
    if _URL.match(typed) or is_on_other_computer(typed, folder):
        raise InputError(
            f"{name} is {typed[:200]!r}, and a study file names only files on this computer. "
            f"Copy the file here, or give it with `{name}`."
        )
    if not os.path.lexists(folder / typed):
        typed = typed.replace("\\", "/")
    return folder / (Path(typed).expanduser() if typed.startswith("~/") else typed)


def is_on_other_computer(typed: str, folder: Path) -> bool:
    """Windows signs in to whichever server a path names. The study file's own share is known."""
    share = PureWindowsPath(typed).drive.lower()
    is_remote = re.match(r"[/\\]([/\\]|\?\?)", typed)
    return bool(is_remote) and not (share and share == PureWindowsPath(folder).drive.lower())


def check_exists(name: str, path: Path, typed: str) -> None:
    if os.path.isfile(path) or os.path.isdir(path):  # noqa: PTH112, PTH113 (these never raise)
        return
    if os.path.exists(path):  # noqa: PTH110
        raise InputError(f"{name} is {path}, which is a device or a pipe. Name a file.")
    if PureWindowsPath(typed).drive and os.name != "nt":
        advice = "That is a path of Windows. Write it relative to the study file."
    else:
        try:
            near = nearest(path.name, [other.name for other in path.parent.iterdir()])
        except (OSError, ValueError):
            near = ""
        advice = f"Is it {near}?" if near else f"Paths start from the study file: that is {path}."
    raise InputError(f"there is no file {typed[:200]!r} for {name}. {advice}")


def nearest(typed: str, names: Iterable[str], least: float = 0.8) -> str:
    return next(iter(difflib.get_close_matches(typed[:200], list(names), 1, least)), "")
