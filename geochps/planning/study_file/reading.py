"""Read a study file. Its keys are the declared options, and each is checked on its own line."""

import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

from geochps.errors import InputError
from geochps.options import Declaration, Group, Option, as_source, as_tuple, declared
from geochps.planning.option_groups.signatures import (
    EvaluateArguments,
    SiteArguments,
    SweepArguments,
)
from geochps.planning.study_file import values
from geochps.planning.study_file.toml_text import Key, read_toml
from geochps.text.ranges import parse_ranges

Keywords = dict[str, Any]
TABLES = ("options", "futures")
# So that a file from someone else cannot send or put data anywhere.
FLAGS_ONLY = ("scheduler", "out", "json", "study")
# Either takes the other's place, so the later one given wins.
_RIVALS = (("network", "place"), ("supply_rate", "supply_cost"), ("unit_cost", "vehicle_cost"))


def _keys(*groups: type[Group]) -> dict[str, Declaration]:
    return {x.name: x for group in groups for x in declared(group) if x.name not in FLAGS_ONLY}


KEYS = _keys(EvaluateArguments, SweepArguments)  # `p` may be a range
_KEYS_OF_TABLES = _keys(EvaluateArguments, SiteArguments) | {
    "reassign": Declaration("reassign", Annotated[bool, Option("")], True)  # see compare/agenda.py
}
_PARTS = {
    f"{whole.name}_{part.name}": (whole.name, part)
    for whole in KEYS.values()
    if whole.option.parts
    for part in declared(whole.option.parts)
}


@dataclass(frozen=True)
class StudyFile:
    """Values are Python's keywords. Paths are absolute, and None stands for the default.

    Attributes:
        keys: those of the top level.
        options, futures: the keys of each, by its name and in the file's order.
    """

    path: Path
    lines: Mapping[Key, int]
    keys: Keywords = field(default_factory=dict)
    options: dict[str, Keywords] = field(default_factory=dict)
    futures: dict[str, Keywords] = field(default_factory=dict)

    @property
    def paths(self) -> tuple[Path, ...]:
        """Its own, and those that it names."""
        tables = self.keys, *self.options.values(), *self.futures.values()
        return self.path, *(x for table in tables for x in table.values() if isinstance(x, Path))

    def where(self, *key: str) -> str:
        """As "study.toml, line 7", for ("p",) or ("options", "Add one", "p")."""
        known = (key[:length] for length in range(len(key), 0, -1))
        line = next((self.lines[each] for each in known if each in self.lines), None)
        return f"{self.path}, line {line}" if line else str(self.path)

    @contextmanager
    def at(self, *key: str) -> Iterator[None]:
        """An InputError of the block begins with the key's line."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.where(*key)}: {error.args[0]}") from None

    @contextmanager
    def pointing(self, *table: str, but: Collection[str] = ()) -> Iterator[None]:
        """An InputError of the block ends with the lines that set the options which it names."""
        try:
            yield
        except InputError as error:
            named = dict.fromkeys(re.findall(r"`([a-z_]+)[=`]", str(error.args[0])))
            lines = {x: self.lines.get((*table, x), self.lines.get((x,))) for x in named}
            if found := [f"{x} on line {n}" for x, n in lines.items() if n and x not in but]:
                error.args = (f"{error.args[0]} ({self.path} sets {', and '.join(found)}.)",)
            raise

    def keywords(self, group: type[Group], given: Mapping[str, Any]) -> Keywords:
        """The top-level keys that a command takes, overridden by those that it was given."""
        takes = _keys(group)
        own = {name: x for name, x in self.keys.items() if name in takes and x is not None}
        if "p" in own and "p" not in given and int in takes["p"].types:
            with self.at("p"):
                own["p"] = _one_size(own["p"])
        return overridden(own, given)


def overridden(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> Keywords:
    """A later value replaces the earlier one whole, even a list. `ghs` is changed part by part."""
    both = {**earlier, **later}
    for pair in _RIVALS:
        for one, other in (pair, pair[::-1]):
            if later.get(one) is not None and other in both and other not in later:
                both[other] = None
    for name, _ in _PARTS.values():
        if earlier.get(name) and later.get(name):
            both[name] = {**earlier[name], **later[name]}
    return both


@contextmanager
def from_study(
    group: type[Group], given: Keywords, note: Callable[[Iterable[str]], None] | None = None
) -> Iterator[Keywords]:
    """A command's keywords: those that were given, over those of their `study`, if any."""
    if given.get("study") is None:
        yield given
        return
    replaced = overridden(dict.fromkeys(KEYS, True) | {"ghs": None}, given)
    used = [name for name in _keys(group) if name not in given and replaced[name]]
    study = read_study(given["study"], used)
    keywords = study.keywords(group, given)
    if note:
        note(_passed_over(study, given))
    with study.pointing(but=given):
        yield keywords


def _passed_over(study: StudyFile, given: Keywords) -> Iterator[str]:
    """What a user might think is still in force."""
    for name, value in study.keys.items():
        if isinstance(value, list) and name in given and len(as_tuple(given[name])) < len(value):
            yield f"`{name}` replaces the whole list of {study.where(name)}."
    if study.options or study.futures:
        yield f"The options and futures of {study.path} are for geochps compare, and are not run."


def read_study(source: str | os.PathLike[str], used: Collection[str] | None = None) -> StudyFile:
    """Given the top-level keys that will be `used`, it skips the files that others name."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A study is the path of a TOML file, not {type(source).__name__}.")
    path = as_source(source)
    tables, lines = read_toml(path)
    study = StudyFile(path, lines)
    named = {kind: tables.pop(kind, {}) for kind in TABLES}
    study.keys.update(_checked(study, (), tables, KEYS if used is None else used))
    for kind, each_table in named.items():
        example = f'Begin each with its name, as in [{kind}."A name"].'
        if not isinstance(each_table, dict):
            raise InputError(f"{study.where(kind)}: {kind} are tables. {example}")
        for name, table in each_table.items():
            if not isinstance(table, dict) or not name.strip():
                raise InputError(f"{study.where(kind, name)}: {kind} need names. {example}")
            getattr(study, kind)[name] = _checked(
                study, (kind, name), table, KEYS if used is None else ()
            )
    return study


def _checked(study: StudyFile, table: Key, given: Keywords, used: Collection[str]) -> Keywords:
    keys, folder = _KEYS_OF_TABLES if table else KEYS, study.path.absolute().parent
    keywords: Keywords = {}
    for key, name, typed in _flattened(given):
        with study.at(*table, *key):
            if name in _PARTS:
                whole, part = _PARTS[name]
                value = values.checked(replace(part, name=name), typed)
                keywords.setdefault(whole, {})[part.name] = value
                continue
            if name not in keys or keys[name].option.parts:
                raise InputError(_unknown(name, [*keys, *_PARTS, *(() if table else TABLES)]))
            if name not in used and (keys[name].is_path or name == "crs"):
                continue
            value = values.checked(keys[name], typed)
            if keys[name].is_path and value is not None:
                value = values.local_path(name, typed, folder)
                values.check_exists(name, value, typed)
            if name in ("p", "seed") and isinstance(value, str):
                parse_ranges(value, name)
            keywords[name] = value
    return keywords


def _flattened(given: Keywords) -> Iterator[tuple[Key, str, Any]]:
    """The parts of an option may stand in a table of its name, or each as its flag does."""
    for name, value in given.items():
        if isinstance(value, dict) and name in KEYS and KEYS[name].option.parts:
            yield from (((name, part), f"{name}_{part}", x) for part, x in value.items())
        else:
            yield (name,), name, value


def _unknown(name: str, known: list[str]) -> str:
    plain = re.sub(r"[-\s]+", "_", name.strip("- ").lower())
    if plain in FLAGS_ONLY:
        return (
            f"a study file cannot set {plain}, so that one from someone else decides nothing "
            "about where data goes. Give it with the command."
        )
    near = values.nearest(plain, [each for each in known if each != name], 0.5)
    advice = f"Did you mean {near}?" if near else "The keys are the flags, with _ in place of -."
    return f"there is no key {name[:60]!r}. {advice}"


def _one_size(typed: Any) -> Any:
    sizes = parse_ranges(typed, "p") if isinstance(typed, str) else typed
    if isinstance(sizes, list) and len(sizes) > 1:
        raise InputError("p is a range, which is for sweep. Give one number with `p`.")
    return sizes[0] if isinstance(sizes, list) else sizes
