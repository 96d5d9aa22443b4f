"""Give a function the declared options as its arguments: for callers, editors and `help`."""

import difflib
import inspect
import textwrap
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from geochps.options import declared
from geochps.planning.study_file.reading import from_study
from geochps.spelling import worded

Keywords = ParamSpec("Keywords")
Given = TypeVar("Given")
Answer = TypeVar("Answer")


def taking(
    arguments: Callable[Keywords, Given],
) -> Callable[[Callable[[Given], Answer]], Callable[Keywords, Answer]]:
    """The decorated function is called like the dataclass `arguments`, and receives one."""
    group: Any = arguments
    options = {each.name: each for each in declared(group)}
    fields = inspect.signature(arguments).parameters
    names = [name for name in fields if fields[name].kind is not inspect.Parameter.KEYWORD_ONLY]
    names += [name for name in options if name not in names]

    def decorate(function: Callable[[Given], Answer]) -> Callable[Keywords, Answer]:
        def call(*values: Keywords.args, **keywords: Keywords.kwargs) -> Answer:
            for keyword in keywords.keys() - options:
                close = difflib.get_close_matches(keyword, options, n=1)
                hint = f" Did you mean {close[0]!r}?" if close else ""
                raise TypeError(f"Unexpected keyword argument {keyword!r}.{hint}")
            given = inspect.signature(arguments).bind(*values, **keywords).arguments
            # By position, None only holds a place. By keyword, it drops a study's key.
            given = {name: x for name, x in given.items() if x is not None or name in keywords}
            with from_study(group, given) as merged:
                return function(group(**merged))

        lines = [worded(f"{name}: {options[name].help}") for name in names]
        wrap = textwrap.TextWrapper(96, initial_indent=" " * 4, subsequent_indent=" " * 8).fill
        call.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Args:", *map(wrap, lines)])
        call.__name__ = call.__qualname__ = function.__name__
        call.__module__ = function.__module__
        call.__signature__ = inspect.signature(function).replace(  # type: ignore[attr-defined]
            parameters=[fields[name].replace(annotation=_type(fields[name])) for name in names]
        )
        return call

    return decorate


def _type(parameter: inspect.Parameter) -> Any:
    kind = parameter.annotation.__origin__
    return getattr(kind, "__forward_arg__", kind)
