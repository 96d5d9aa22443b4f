"""What a caller can say about its files. Imports nothing heavy."""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from geochps.errors import InputError
from geochps.options import Group, Option, as_tuple

Role = Literal[
    "demand", "existing", "candidates", "proposed", "supply", "exclude", "network", "locations",
    "costs", "sizes",
]  # fmt: skip
PLACELESS = ("costs", "sizes")  # the roles whose rows have no place
Bounds = tuple[float, float, float, float]  # west, south, east, north, in degrees
NO_WEIGHT = "none"  # as `weight`, it counts every row alike


def _of_files(meaning: str, metavar: str = "COLUMN") -> Option:
    """QGIS has no use for these, since it reads the files itself."""
    return Option(meaning, metavar, dialog="absent")


def _of_sites(meaning: str) -> Option:
    return Option(meaning, "COLUMN", dialog="advanced", field_of="candidates")


@dataclass(frozen=True, kw_only=True)
class ReadOptions(Group):
    """Answers to what a file may leave open. Each applies to every input that it fits."""

    QUESTION = "How are the files read (only where guessing fails)?"

    crs: Annotated[
        str | None, _of_files("The coordinate system of files that state none: EPSG:27700.", "CRS")
    ] = None
    x_column: Annotated[str | None, _of_files("Longitude or easting.")] = None
    y_column: Annotated[str | None, _of_files("Latitude or northing.")] = None
    wkt_column: Annotated[str | None, _of_files("Geometry as WKT.")] = None
    id_column: Annotated[str | None, _of_sites("Each row's id.")] = None
    name_column: Annotated[str | None, _of_sites("Each row's name.")] = None
    key_column: Annotated[
        str | None,
        Option(
            "The column of codes that the inputs share with `locations`. It is found unless named. "
            "OURS=THEIRS names one in each.",
            "COLUMN",
            dialog="advanced",
        ),
    ] = None
    missing_as_zero: Annotated[
        bool,
        Option(
            "Count a weight that is blank, negative or a mark such as * as 0, and report it. "
            "Censuses hide small counts so.",
            dialog="advanced",
        ),
    ] = False
    encoding: Annotated[str | None, _of_files("That of text files: cp1252.", "NAME")] = None
    decimal: Annotated[str | None, _of_files('The decimal mark: "." or ",".', "MARK")] = None
    layer: Annotated[
        str | Sequence[str] | None,
        _of_files("The layer or sheet to read: NAME, or demand=NAME. Takes several.", "NAME"),
    ] = None

    @property
    def layers(self) -> tuple[str, ...]:
        return as_tuple(self.layer)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.decimal not in (None, ".", ","):
            raise InputError(f"`decimal` is '.' or ',', not {self.decimal!r}.")
        if (self.x_column is None) != (self.y_column is None):
            raise InputError("Give `x_column` and `y_column` together.")
        if self.x_column is not None and self.x_column == self.y_column:
            raise InputError(f"`x_column` and `y_column` both name {self.x_column!r}.")
        if self.encoding is not None:
            try:
                codecs.lookup(self.encoding)
                "".encode(self.encoding)  # refuses codecs that are not for text, such as base64
            except LookupError:
                raise InputError(
                    f"`encoding` {self.encoding!r} is not known. Try utf-8, utf-16 or cp1252."
                ) from None


class WithGazetteer(ReadOptions):
    """The same options for an input that may be placed by its codes, and need no coordinates."""
