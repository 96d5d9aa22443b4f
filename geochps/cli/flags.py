"""Turn declared options into a command's flags."""

import functools
import inspect
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, get_origin

import typer
from typer.core import TyperCommand, TyperGroup

from geochps.cli.failures import BAD_INPUT, fail, reporting_failures
from geochps.cli.terminal import note
from geochps.options import Declaration, Group, Option, declared
from geochps.planning.study_file.reading import KEYS, from_study
from geochps.spelling import as_flag, spelled, worded

Json = Annotated[bool, Option("Print only the summary, as JSON.", brief=True)]
_MOST_FLAGS_SHOWN = 12  # A command with more shows only those that have a `brief`.


@dataclass(frozen=True, kw_only=True)
class OutputOptions(Group):
    QUESTION = "Where does the answer go?"

    out: Annotated[
        Path,
        Option(
            "The folder for the map and the data files.",
            "DIR",
            brief="Where the map and files go. Default: geochps-out.",
        ),
    ] = Path("geochps-out")
    json: Json = False


class _PlainHelp:
    """Typer would show --help with a placeholder, <bool>."""

    def get_help_option(self, ctx: Any) -> Any:
        option = super().get_help_option(ctx)  # type: ignore[misc]
        option.metavar = ""
        return option


class Commands(_PlainHelp, TyperGroup):
    pass


class Command(_PlainHelp, TyperCommand):
    """Refuses a second input of one kind, which would silently replace the first."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [piece.strip("{}") for piece in super().collect_usage_pieces(ctx)]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        flags = {each.name: each for each in self.params if each.opts[0].startswith("-")}
        if "help_all" not in flags or ctx.meta.get("help_all"):
            super().format_help(ctx, formatter)
            return
        briefs = self.callback.briefs  # type: ignore[union-attr]
        rows = [(f"{flags[x].opts[0]} {flags[x].metavar or ''}", briefs[x]) for x in briefs]
        rows += [("--help-all", f"List all {len(flags) - 1} flags, each in full.")]
        self.format_usage(ctx, formatter)
        formatter.write(f"\n{inspect.cleandoc(self.help or '')}\n\nThe usual flags:\n")
        formatter.write("\n".join(f"  {flag:<22}{brief}" for flag, brief in rows))

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        for each in given:
            is_input = each.metavar == "FILE" and each.name not in ("out", "csv")
            if given.count(each) > 1 and (is_input or each.name == "seed"):
                message = f"{as_flag(str(each.name))} is given more than once."
                fail(f"{message} Put it all in one file or list.", BAD_INPUT)
        return super().parse_args(ctx, args)


def argument(metavar: str) -> Any:
    """The command's own text explains it. Typer's table of arguments would show its type."""
    return typer.Argument(metavar=metavar, hidden=True)


def _show_all(ctx: typer.Context, asked: bool) -> None:
    if asked:
        ctx.meta["help_all"] = True
        typer.echo(ctx.get_help())
        raise typer.Exit


_HELP_ALL = typer.Option(
    "--help-all", metavar="", callback=_show_all, is_eager=True, help="List every flag, as here."
)


def as_command(function: Callable[..., None]) -> Callable[..., None]:
    """Make a function fit for typer. A parameter whose type is a group stands for its options."""
    groups: dict[str, type[Group]] = {}
    options: list[Declaration] = []
    parameters = [_parameter("ctx", typer.Context)]
    for name, parameter in inspect.signature(function).parameters.items():
        hint = parameter.annotation
        if isinstance(hint, type) and issubclass(hint, Group):
            groups[name] = hint
            options += declared(hint)
        elif isinstance(hint.__metadata__[0], Option):
            options.append(Declaration(name, hint, parameter.default))
        else:
            parameters.append(parameter.replace(kind=parameter.KEYWORD_ONLY))
    has_study = any(each.name == "study" for each in options)
    parameters += [flag for each in options for flag in _flags(each, has_study)]
    if len(parameters) - 1 > _MOST_FLAGS_SHOWN:
        parameters.append(_parameter("help_all", Annotated[bool, _HELP_ALL], False))

    @functools.wraps(function)
    def command(ctx: Any, help_all: bool = False, **values: Any) -> None:
        typed = {name for name in values if ctx.get_parameter_source(name).name == "COMMANDLINE"}
        with spelled(as_flag), reporting_failures(), ExitStack() as studies:
            built = {}
            for name, group in groups.items():
                given = dict(_take(declared(group), values, typed))
                built[name] = group(**studies.enter_context(from_study(group, given, note)))
            function(**values, **built)

    command.briefs = {x.name: x.brief for x in options if x.brief}  # type: ignore[attr-defined]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def _parameter(name: str, hint: Any, default: Any = inspect.Parameter.empty) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=hint)


def _flags(each: Declaration, has_study: bool = False) -> Iterator[inspect.Parameter]:
    if each.option.parts:
        for part in declared(each.option.parts):
            yield from _flags(replace(part, name=f"{each.name}_{part.name}"))
        return
    with spelled(as_flag):
        text, panel = worded(each.help), each.question and worded(each.question)
    metavar = each.option.metavar or each.option.unit.upper() or ("NAME" if each.choices else "")
    names, is_switch = as_flag(each.name), each.types == [bool]
    if is_switch and has_study and each.name in KEYS:  # which the file may have switched on
        names += f"/{as_flag(f'no_{each.name}')}"
    flag = typer.Option(
        names, metavar=metavar, help=text, rich_help_panel=panel, show_default=not is_switch
    )
    # The library checks the values, so that a mistake gets the same message here and in Python.
    kind: Any = each.types[0] if each.types in ([bool], [int], [float]) else str
    if each.option.read:
        kind = str
    if each.is_path:
        kind = Path
    elif any(get_origin(member) is Sequence for member in each.types):
        kind = list[str]
    default = each.default
    if each.option.read and isinstance(default, float):
        default = f"{default:g}"
    yield _parameter(each.name, Annotated[kind, flag], default)


def _take(
    options: Iterable[Declaration], values: dict[str, Any], typed: Collection[str], prefix: str = ""
) -> Iterator[tuple[str, Any]]:
    """Take these options out of `values`, and give those that were typed."""
    for each in options:
        name = prefix + each.name
        if each.option.parts:
            if parts := dict(_take(declared(each.option.parts), values, typed, f"{name}_")):
                yield each.name, parts
            continue
        value = values.pop(name)
        if name in typed:
            yield each.name, value
