"""How a message names an option.

The library writes `max_snap` or `cost=time`, in backticks. Python's users read max_snap= and
cost="time", and the command's read --max-snap and --cost time.
"""

import functools
import importlib
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Spelling = Callable[[str, str | None], str]

_MENTION = re.compile(r"`([a-z_]+)(?:=([^`]+))?`")


def mention(name: str, value: object) -> str:
    """The option `name`, in backticks, together with what was given for it."""
    is_plain = name.endswith("`") and "`" not in str(value) and str(value)
    return f"{name[:-1]}={value}`" if is_plain else f"{name} {value}"


def as_keyword(name: str, value: str | None) -> str:
    if value is None:
        return f"{name}=True" if _options()[name] else f"{name}="
    return f"{name}={value}" if re.fullmatch(r"[\d.]+", value) else f'{name}="{value}"'


def as_flag(name: str, value: str | None = None) -> str:
    flag = "-p" if name == "p" else "--" + name.replace("_", "-")
    return flag if value is None else f"{flag} {value}"


def as_key(name: str, value: str | None) -> str:
    """Of a study file."""
    if value is None:
        return f"{name} = true" if _options()[name] else name
    return as_keyword(name, value).replace("=", " = ", 1)


_spelling: ContextVar[Spelling] = ContextVar("spelling", default=as_keyword)


@contextmanager
def spelled(spelling: Spelling) -> Iterator[None]:
    earlier = _spelling.set(spelling)
    try:
        yield
    finally:
        _spelling.reset(earlier)


def worded(message: str) -> str:
    """The message as the present user should read it. Other text in backticks stays as it is."""

    def word(found: re.Match[str]) -> str:
        return _spelling.get()(found[1], found[2]) if found[1] in _options() else found[0]

    return _MENTION.sub(word, message)


@functools.cache
def _options() -> dict[str, bool]:
    # Looked up late: the declarations themselves raise errors that are worded here.
    return importlib.import_module("geochps.planning.option_groups.signatures").IS_SWITCH
