"""All that each kind of study takes: its own options, and those of every study."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Annotated

from geochps.options import Group, Option, Table, declared
from geochps.planning.option_groups.source_options import places
from geochps.planning.request import StudyOptions

Scheduler = Annotated[
    str | None,
    Option("Solve on a Dask cluster: tcp://host:8786.", "ADDRESS", dialog="advanced"),
]


@dataclass(frozen=True, eq=False, repr=False)
class SiteArguments(StudyOptions):
    p: Annotated[
        int | None,
        Option(
            "How many new sites, beside the existing ones. 0 shows today's network. "
            "With `objective=cost` it is an upper limit, and may be left out.",
            "N",
            brief="How many new sites. 0 shows today's network.",
            label="Number of new sites",
        ),
    ] = None


@dataclass(frozen=True, eq=False, repr=False)
class SweepArguments(StudyOptions):
    p: Annotated[
        str | Iterable[int] | None,
        Option(
            "The numbers of new sites: 1-10, 0-5 or 2,4,8.",
            "RANGE",
            brief="The numbers of new sites: 1-10, or 2,4,8.",
            label="Numbers of new sites",
        ),
    ] = None
    _: KW_ONLY
    target: Annotated[
        str | float | None,
        Option(
            "Mark the first plan with this mean trip (1.2km, 6min) or this share in reach (90%).",
            "GOAL",
            brief="Mark the first plan that reaches 1.2km, 6min or 90%.",
        ),
    ] = None
    scheduler: Scheduler = None


@dataclass(frozen=True, eq=False, repr=False)
class EvaluateArguments(StudyOptions):
    proposed: Annotated[
        "Table | None", places("The sites to score.", "Proposed sites", brief=True)
    ] = None


@dataclass(frozen=True)
class CompareArguments(Group):
    """For QGIS. All else is in the file."""

    study: Annotated[
        str,
        Option("The study, with its options and futures, as TOML.", "FILE", label="Study file"),
    ]
    scheduler: Scheduler = None


# Those of the other commands and of `geochps.solve`, which messages name too.
_ELSEWHERE = """
    out json data q only csv site_column cost_column
    weights capacities loads site_costs supply_costs
"""
# For every option's name, whether it is only switched on or off.
IS_SWITCH = dict.fromkeys(_ELSEWHERE.split(), False) | {
    each.name: each.types == [bool]
    for group in (SweepArguments, EvaluateArguments)
    for each in declared(group)
}
