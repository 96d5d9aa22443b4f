"""The options that name a study's inputs."""

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Any

from geochps.errors import InputError
from geochps.options import LINES, POINTS, POLYGONS, Group, Option, Table

if TYPE_CHECKING:
    from networkx import MultiDiGraph


def places(meaning: str, label: str = "", brief: str | bool = False) -> Option:
    return Option(meaning, "FILE", brief=brief, label=label, shapes=(POINTS, POLYGONS))


@dataclass(frozen=True, kw_only=True)
class SourceOptions(Group):
    QUESTION = "Who is served, from where, on which streets?"

    study: Annotated[
        str | os.PathLike[str] | None,
        Option(
            "A TOML file of these options, such as the study.toml that each run writes. "
            "Those that you give as well override it.",
            "FILE",
            brief="These flags as a file. Each run writes study.toml.",
            label="Study file",
        ),
    ] = None
    # Python's callers give these two by position.
    network: Annotated[
        "Table | MultiDiGraph[Any] | None",
        Option(
            "The streets: .osm.pbf, OSM XML, GraphML or your own lines. "
            "With neither this nor `place`, they are downloaded round the inputs.",
            "FILE",
            brief="The streets. Default: they are downloaded.",
            label="Streets",
            shapes=(LINES,),
        ),
    ] = field(default=None, kw_only=False)
    place: Annotated[
        str | None,
        Option(
            'Download the streets of a place: "Porto, Portugal".',
            "NAME",
            label="... or a place to download",
        ),
    ] = None
    demand: Annotated[
        "Table | None",
        places(
            "Who is served: points or zones in a CSV, spreadsheet or GIS file, or a GeoTIFF.",
            brief="Who is served: a table, GIS file or GeoTIFF.",
        ),
    ] = field(default=None, kw_only=False)
    existing: Annotated[
        "Table | None", places("The sites that are already open.", "Existing sites", brief=True)
    ] = None
    candidates: Annotated[
        "Table | None",
        places(
            "Points or polygons where a new site may go. Default: every intersection.",
            brief="Where a new site may go. Default: any intersection.",
        ),
    ] = None
    exclude: Annotated[
        "Table | None",
        Option(
            "Polygons where no site may go.", "FILE", label="Excluded areas", shapes=(POLYGONS,)
        ),
    ] = None
    locations: Annotated[
        "Table | None",
        places(
            "A gazetteer or layer of zones that places the rows which have a code, "
            "such as a postcode, and no coordinates."
        ),
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.demand is None:
            raise InputError("No demand was given. Name its file with `demand`.")
        if self.network is not None and self.place is not None:
            raise InputError("`network` and `place` both say where the streets are. Give one.")
