"""How an option is declared, once, as a field of a small group beside the code that reads it.

    max_snap: Annotated[float, Option("Help.", unit="metres", check=at_least(1))] = 1000.0

The field's name is the Python keyword, the flag and the QGIS parameter. Every front builds itself
from `declared`. An amount whose meaning rests on another option stays as typed, and a property of
its group gives the value.
"""

import dataclasses
import inspect
import math
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from types import NoneType, UnionType
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypeAlias, Union, get_args, get_origin

from geochps.checks import check_choice, check_number, check_whole

if TYPE_CHECKING:
    from pandas import DataFrame

Table: TypeAlias = "str | os.PathLike[str] | DataFrame"
Check = Callable[[str, Any], object]
POINTS, LINES, POLYGONS, ROWS = "points", "lines", "polygons", "rows"


@dataclasses.dataclass(frozen=True)
class Option:
    """What the fronts need to know beyond an option's name, type and default.

    Attributes:
        help: for all fronts. It names other options in backticks.
        metavar: what stands for the value in --help. The value of a FILE or DIR becomes a Path.
        brief: its line in the short --help, which has only the options that most people need.
            True if `help` is short enough for that.
        label: its name in the QGIS dialog, if not the field's.
        unit: that of a bare number.
        check: takes the option's name, as messages write it, and a value that is not None.
        read: turns what was typed, such as "2min", into the value. It takes that and the name.
        choices: for those that a registry gives. Others are the field's Literal type. QGIS stores
            a choice by its position, so new ones go at the end.
        dialog: where QGIS shows it.
        shapes: the kinds of layer that QGIS offers for it.
        field_of: the option whose columns QGIS offers for it.
        parts: a group whose options are the keys of this one, and each a flag of its own.
    """

    help: str
    metavar: str = ""
    _: dataclasses.KW_ONLY
    brief: str | bool = False
    label: str = ""
    unit: str = ""
    check: Check | None = None
    read: Callable[[Any, str], Any] | None = None
    choices: tuple[str, ...] = ()
    dialog: Literal["main", "advanced", "absent"] = "main"
    shapes: tuple[str, ...] = ()
    field_of: str = ""
    parts: "type[Group] | None" = None


@dataclasses.dataclass(frozen=True)
class Declaration:
    """An option with its name, and with the `Annotated` hint that holds its type."""

    name: str
    hint: Any
    default: Any = inspect.Parameter.empty
    question: str | None = None

    @property
    def option(self) -> Option:
        return self.hint.__metadata__[0]

    @property
    def is_required(self) -> bool:
        return self.default is inspect.Parameter.empty

    @property
    def is_path(self) -> bool:
        return self.option.metavar in ("FILE", "DIR")

    @property
    def types(self) -> list[Any]:
        """What it may be, apart from None."""
        kind = self.hint.__origin__
        members = get_args(kind) if get_origin(kind) in (Union, UnionType) else (kind,)
        return [member for member in members if member is not NoneType]

    @property
    def choices(self) -> tuple[str, ...]:
        first = self.types[0]
        return get_args(first) if get_origin(first) is Literal else self.option.choices

    @property
    def help(self) -> str:
        unit = f" A bare number is in {self.option.unit}." if self.option.unit else ""
        is_explained = all(f"{choice}: " in self.option.help for choice in self.choices)
        choices = "" if is_explained else f" One of: {', '.join(self.choices)}."
        return self.option.help + unit + choices

    @property
    def brief(self) -> str:
        return self.option.help if self.option.brief is True else self.option.brief or ""

    def checked(self, value: Any, mention: str) -> Any:
        """The value to keep. None stands for the default."""
        if value is None:
            return None if self.is_required else self.default
        if self.option.read:
            value = self.option.read(value, mention.format(self.name))
        if self.choices:
            check_choice(mention.format(self.name), value, self.choices)
        if self.option.check:
            self.option.check(mention.format(self.name), value)
        return as_source(value) if self.is_path else value


class Group:
    """The options that answer one question. A subclass is a frozen dataclass."""

    QUESTION: ClassVar[str | None] = None
    MENTION: ClassVar[str] = "`{}`"  # how a message names one of them

    def __post_init__(self) -> None:
        for each in declared(type(self)):
            value = each.checked(getattr(self, each.name), self.MENTION)
            object.__setattr__(self, each.name, value)


def declared(group: type[Group]) -> Iterator[Declaration]:
    """A group's own options, then those of the groups that it is made of."""
    for home in group.__mro__:
        for name, hint in inspect.get_annotations(home).items():
            if hasattr(hint, "__metadata__"):
                default = vars(home).get(name, inspect.Parameter.empty)
                yield Declaration(name, hint, default, vars(home).get("QUESTION"))


def keywords_of(given: Group, group: type[Group] | None = None) -> dict[str, Any]:
    """The values of a group's options, or of those that it has from `group`."""
    return {each.name: getattr(given, each.name) for each in declared(group or type(given))}


def at_least(least: float, most: float = math.inf) -> Check:
    return lambda name, value: check_number(name, value, least, most)


def whole(least: int) -> Check:
    return lambda name, value: check_whole(name, value, least)


def as_source(value: Any) -> Any:
    return Path(value).expanduser() if isinstance(value, str | os.PathLike) else value


def as_tuple(value: Any) -> tuple[Any, ...]:
    """None, one value or several."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        return tuple(value)
    return () if value is None else (value,)


def one_or_several(value: Any, name: str = "") -> Any:
    """For an option that may be repeated: one value is itself, whichever front it came from."""
    values = as_tuple(value)
    return values if len(values) > 1 else next(iter(values), None)
