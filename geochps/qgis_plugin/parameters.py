"""The dialog's inputs, from the options that geochps declares. MAX_SNAP is --max-snap."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)
from qgis.core import QgsProcessingParameterDefinition as Definition

from .build import BUILD

POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon

_ROWS = QgsProcessing.SourceType.TypeVector
_SHAPES = {"points": POINTS, "lines": LINES, "polygons": POLYGONS, "rows": _ROWS}
_NUMBERS = {
    "int": QgsProcessingParameterNumber.Type.Integer,
    "float": QgsProcessingParameterNumber.Type.Double,
}
_ODD_FLAGS = {"P": "-p", "NETWORK_FILE": "--network", "DEMAND_RASTER": "--demand"}
_STREET_FILES = "Streets (*.pbf *.osm *.bz2 *.gz *.graphml);;All files (*.*)"
_STUDY_FILES = "Study files (*.toml);;All files (*.*)"


def flag_of(name: str) -> str:
    return _ODD_FLAGS.get(name, "--" + name.lower().replace("_", "-"))


def inputs(algorithm: str) -> Iterator[Definition]:
    for option in BUILD["options"][algorithm]:
        definition = _definition(**option)
        if option["advanced"]:
            definition.setFlags(definition.flags() | Definition.Flag.FlagAdvanced)
        yield _helped(definition, option["help"], has_flag=option["has_flag"])
        # QGIS has no one kind of input for all that these two flags take.
        if option["name"] == "DEMAND":
            raster = QgsProcessingParameterRasterLayer(
                "DEMAND_RASTER", "... or a raster", optional=True
            )
            yield _helped(raster, "A GeoTIFF of population, in place of the demand layer.")
        if option["name"] == "NETWORK":
            file = QgsProcessingParameterFile(
                "NETWORK_FILE", "... or a street file", optional=True, fileFilter=_STREET_FILES
            )
            yield _helped(file, "An OpenStreetMap extract (.osm.pbf, .osm) or a GraphML file.")


def _definition(name: str, label: str, default: Any, optional: bool, **option: Any) -> Definition:
    if option["shapes"]:
        shapes = [_SHAPES[shape] for shape in option["shapes"]]
        if POINTS in shapes:  # A table of codes takes its places from LOCATIONS.
            shapes.append(_ROWS)
        return QgsProcessingParameterFeatureSource(name, label, shapes, optional=optional)
    if name == "STUDY":
        return QgsProcessingParameterFile(name, label, optional=optional, fileFilter=_STUDY_FILES)
    if option["field_of"]:
        parent, many = option["field_of"], option["many"]
        return QgsProcessingParameterField(
            name, label, parentLayerParameterName=parent, allowMultiple=many, optional=True
        )
    if option["choices"]:
        position = None if default is None else option["choices"].index(default)
        return QgsProcessingParameterEnum(name, label, option["choices"], False, position, optional)
    if option["type"] == "bool":
        return QgsProcessingParameterBoolean(name, label, default)
    if option["type"] in _NUMBERS:
        kind = _NUMBERS[option["type"]]
        return QgsProcessingParameterNumber(name, label, kind, default, optional, minValue=0)
    return QgsProcessingParameterString(name, label, default, optional=optional)


def _helped(definition: Definition, help_text: str, has_flag: bool = True) -> Definition:
    # The command's messages name flags, so the help says which this is.
    definition.setHelp(f"{help_text} ({flag_of(definition.name())})" if has_flag else help_text)
    return definition
