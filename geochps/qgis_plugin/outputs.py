"""Copy the command's files to the places that the user chose."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsFeatureSink,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFileDestination,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.core import QgsProcessingParameterDefinition as Definition
from qgis.PyQt.QtCore import QIODevice, QSaveFile

from . import styles
from .parameters import LINES, POINTS, POLYGONS

_ON_REQUEST = ("ALLOCATION", "WORKBOOK")


class LayerOutput(NamedTuple):
    name: str
    label: str
    help: str
    source: str
    kind: Any
    style: Callable[[QgsVectorLayer], None] | None
    is_always_there: bool = True
    column_types: str = ""  # of a CSV, whose ids must not be guessed to be numbers

    def definition(self) -> Definition:
        sink = QgsProcessingParameterFeatureSink(self.name, self.label, self.kind, optional=True)
        sink.setHelp(self.help)
        sink.setCreateByDefault(self.name not in _ON_REQUEST)
        return sink

    def deliver(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: dict[str, Any],
        context: QgsProcessingContext,
        folder: Path,
    ) -> str:
        """Returns where the layer went, or "" if it is not wanted."""
        if self.column_types:
            (folder / self.source).with_suffix(".csvt").write_text(self.column_types)
        layer = QgsVectorLayer(str(folder / self.source), self.label, "ogr")
        if not (self.is_always_there or (layer.isValid() and layer.featureCount())):
            return ""
        if not layer.isValid():
            raise QgsProcessingException(
                f"geochps wrote no {self.label.lower()}. If the command was upgraded, "
                "build the plugin again with `geochps qgis-plugin` and install that."
            )
        shape = layer.wkbType()
        # A GeoPackage may mix single and multi-part shapes, which a QGIS layer may not.
        has_parts = layer.isSpatial() and shape != QgsWkbTypes.Type.Point
        if has_parts:
            shape = QgsWkbTypes.multiType(shape)
        # A GeoPackage would take the user's `fid` for its key: rows would move, or clash.
        new_keys = QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
        sink, place = algorithm.parameterAsSink(
            values, self.name, context, layer.fields(), shape, layer.crs(), new_keys
        )
        if sink is None:
            return ""
        for feature in layer.getFeatures():
            if has_parts and feature.hasGeometry():
                geometry = feature.geometry()
                geometry.convertToMultiType()
                feature.setGeometry(geometry)
            if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                raise QgsProcessingException(f"{place} could not be written: {sink.lastError()}")
        if self.style is not None and context.willLoadLayerOnCompletion(place):
            details = context.layerToLoadOnCompletionDetails(place)
            details.setPostProcessor(styles.Styler.kept(self.style))
            if hasattr(details, "layerSortKey"):  # From QGIS 3.32.
                details.layerSortKey = SWEEP.index(self)
        return place


class FileOutput(NamedTuple):
    name: str
    label: str
    help: str
    source: str
    file_filter: str

    def definition(self) -> Definition:
        file = QgsProcessingParameterFileDestination(
            self.name, self.label, self.file_filter, optional=True
        )
        file.setHelp(self.help)
        file.setCreateByDefault(self.name not in _ON_REQUEST)
        return file

    def deliver(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: dict[str, Any],
        context: QgsProcessingContext,
        folder: Path,
    ) -> str:
        """Returns where the file went, or "" if it is not wanted."""
        place = algorithm.parameterAsFileOutput(values, self.name, context)
        if place:
            file = QSaveFile(place)
            if file.open(QIODevice.OpenModeFlag.WriteOnly):
                file.write((folder / self.source).read_bytes())
            if not (file.isOpen() and file.commit()):
                raise QgsProcessingException(f"{place} could not be written: {file.errorString()}")
        return place


def _of_plan(layer: str) -> str:
    return f"plan.gpkg|layername={layer}"


# From the bottom of the map to the top. QGIS before 3.32 stacks by label, so those are in order.
PLAN: tuple[LayerOutput | FileOutput, ...] = (
    LayerOutput(
        "ASSIGNMENTS",
        "Assigned demand",
        "Each feature of the demand, with the site that serves most of it, and its trips.",
        _of_plan("demand"),
        QgsProcessing.SourceType.TypeVectorAnyGeometry,
        styles.demand,
    ),
    LayerOutput(
        "CATCHMENTS",
        "Catchments",
        "The area that each site serves.",
        _of_plan("catchments"),
        POLYGONS,
        styles.catchments,
    ),
    LayerOutput(
        "ROUTES",
        "Routes",
        "The streets that trips use, with the demand that flows along them.",
        _of_plan("routes"),
        LINES,
        styles.routes,
    ),
    LayerOutput(
        "SUPPLY_ROUTES",
        "Routes of supply",
        "The streets by which goods reach each site. Only with a supply layer.",
        _of_plan("supply_routes"),
        LINES,
        styles.supply_routes,
        is_always_there=False,
    ),
    LayerOutput(
        "TOURS",
        "Routes of tours",
        "The tours of one sampled day. Only with days to route.",
        _of_plan("tours"),
        LINES,
        styles.tours,
        is_always_there=False,
    ),
    LayerOutput(
        "EXISTING_SITES",
        "Sites, existing",
        "The existing sites, with their demand before and after, their load, and which close.",
        _of_plan("existing"),
        POINTS,
        styles.existing_sites,
    ),
    LayerOutput(
        "SITES",
        "Sites, new",
        "The new sites, with the demand and the load of each.",
        _of_plan("sites"),
        POINTS,
        styles.new_sites,
    ),
    LayerOutput(
        "ALLOCATION",
        "Who serves whom",
        "A row for each feature of the demand and site that serves it, with the share.",
        "assignments.csv",
        QgsProcessing.SourceType.TypeVector,
        None,
        column_types="String,String,Real,Real",
    ),
    FileOutput(
        "WORKBOOK", "Workbook", "The plan, for a spreadsheet.", "plan.xlsx", "Excel files (*.xlsx)"
    ),
    FileOutput(
        "MAP", "HTML map", "One page that can be e-mailed.", "map.html", "HTML files (*.html)"
    ),
    FileOutput(
        "SUMMARY", "Summary", "Every figure, for scripts.", "summary.json", "JSON files (*.json)"
    ),
)
SWEEP: tuple[LayerOutput | FileOutput, ...] = (
    LayerOutput(
        "ALL_SITES",
        "Sites of every plan",
        "The new sites of all the plans, with a column p.",
        _of_plan("sweep_sites"),
        POINTS,
        styles.all_sites,
    ),
    LayerOutput(
        "TABLE",
        "Table of plans",
        "A row of figures for each plan.",
        "sweep.csv|option:AUTODETECT_TYPE=YES",
        QgsProcessing.SourceType.TypeVector,
        None,
    ),
    *PLAN,
)
COMPARISON: tuple[LayerOutput | FileOutput, ...] = (
    LayerOutput(
        "TABLE",
        "Table of options",
        "A row of figures for each option.",
        "options.csv|option:AUTODETECT_TYPE=YES",
        QgsProcessing.SourceType.TypeVector,
        None,
    ),
    *PLAN,
)
