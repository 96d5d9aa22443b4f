"""The one reader of users' tables, layers and rasters.

Takes a path or a data frame, and its role in the study. Gives a `Layer`: each row's geometry in
longitude and latitude, its id, name and weights, and warnings of every choice that was made.
The readers load on first use, so that the fronts need not wait for them to import the options.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from geochps.inputs.read_options import ReadOptions

if TYPE_CHECKING:
    from geochps.inputs.layer import Layer
    from geochps.inputs.meaning.ids import as_labels
    from geochps.inputs.meaning.misplaced import explain_misplaced
    from geochps.inputs.reader import Gazetteer, is_raster, read_layer

__all__ = [
    "Gazetteer",
    "Layer",
    "ReadOptions",
    "as_labels",
    "explain_misplaced",
    "is_raster",
    "read_layer",
]
_HOMES = {"Layer": "layer", "as_labels": "meaning.ids", "explain_misplaced": "meaning.misplaced"}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(name)
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'reader')}"), name)
