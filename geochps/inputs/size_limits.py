"""The sizes past which an input is refused, before it is loaded."""

from geochps.errors import InputError

MAX_ROWS = 5_000_000
MAX_COLUMNS = 1_900  # they go on into a GeoPackage, which holds 2,000
MAX_CELLS = 100_000_000  # rows x columns, or a raster window's width x height
MAX_BYTES = 2_000_000_000  # of a text file, or of an archive once unpacked
MAX_WEIGHT = 1e15


def check_shape(label: str, rows: int, columns: int = 1) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            f"{label} has more than {MAX_ROWS:,} rows, which is the limit. "
            "Cut it to the study area, or add up the rows that share a place."
        )
    for size, limit, noun in [
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells (rows x columns)"),
    ]:
        if size > limit:
            raise InputError(
                f"{label} has more than {limit:,} {noun}, which is the limit. "
                "Remove the columns that the study does not need."
            )


def check_bytes(label: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{label} holds more than {MAX_BYTES / 1e9:g} GB, which is the limit. "
            "Cut it to the study area and to the columns that the study needs."
        )
