"""Turn the dialog's values into the command's arguments, and its layers into files."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProcessingParameters,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.core import QgsProcessingParameterDefinition as Definition

from .parameters import flag_of


class Arguments:
    def __init__(
        self,
        values: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
        scratch: Path,
        *,
        is_from_dialog: bool,
    ) -> None:
        self._has_study = is_set(values.get("STUDY"))
        self._is_from_dialog = is_from_dialog
        self._values = values
        self._context = context
        self._feedback = feedback
        self._scratch = scratch

    def of(self, definition: Definition) -> list[str]:
        """The words for one parameter: none when it is not set."""
        flag = flag_of(definition.name())
        asked = (definition, self._values, self._context)
        if self._has_study and not self._overrides_study(definition):
            return []
        if definition.type() == "boolean":
            is_on = QgsProcessingParameters.parameterAsBoolean(*asked)
            return [flag] if is_on else [f"--no-{flag[2:]}"] * self._has_study
        if not is_set(self._values.get(definition.name(), definition.defaultValue())):
            return []
        return [word for value in self._words(*asked) if value for word in (flag, value)]

    def _overrides_study(self, definition: Definition) -> bool:
        """A script means all that it gives. The dialog also gives what nobody has touched."""
        value, first = self._values.get(definition.name()), definition.defaultValue()
        is_untouched = self._is_from_dialog and (value == first or str(value) == str(first))
        return is_set(value) and not is_untouched

    def _words(self, definition: Definition, *rest: Any) -> list[str]:
        read, asked, kind = QgsProcessingParameters, (definition, *rest), definition.type()
        if kind == "source":
            return [str(self._export(definition, read.parameterAsSource(*asked)))]
        if kind == "raster":
            raster = read.parameterAsRasterLayer(*asked)
            if raster is None or not Path(raster.source()).is_file():
                raise QgsProcessingException("Save the demand raster as a GeoTIFF file first.")
            return [raster.source()]
        if kind == "field":
            # Later versions deprecate the only call that QGIS 3.22 has.
            return (getattr(read, "parameterAsStrings", None) or read.parameterAsFields)(*asked)
        if kind == "enum":
            return [definition.options()[read.parameterAsEnum(*asked)]]
        if kind == "number":
            number = read.parameterAsDouble(*asked)
            is_usual = number == definition.defaultValue() and definition.name() != "P"
            return [] if is_usual and not self._has_study else [f"{number:.15g}"]
        return [read.parameterAsString(*asked).strip()]

    def _export(self, definition: Definition, source: QgsProcessingFeatureSource | None) -> Path:
        """Write the features as QGIS sees them: selected, filtered, joined or still in memory."""
        if source is None:
            raise QgsProcessingException(f"{definition.description()}: the layer cannot be read.")
        name = source.sourceName() or definition.description()
        if source.wkbType() != QgsWkbTypes.Type.NoGeometry and not source.sourceCrs().isValid():
            raise QgsProcessingException(
                f"The layer {name} has no coordinate system. Set one in its properties."
            )
        self._feedback.setProgressText(f"Exporting {name}")
        # The command's messages and the map name the file, so it is called after the layer.
        stem = re.sub(r"[^\w\- ]+", "_", name)[:50].strip() or "layer"
        if re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d", stem.lower()):  # Devices, on Windows.
            stem += "_"
        path = self._scratch / definition.name().lower() / f"{stem}.gpkg"
        path.parent.mkdir()
        writer = _writer(path, source, self._context)
        # The command repairs invalid shapes and says so, where QGIS would stop or drop them.
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
            if self._feedback.isCanceled() or writer.hasError() or not writer.addFeature(feature):
                break
        if writer.hasError():
            message = f"The layer {name} could not be exported: {writer.errorMessage()}"
            raise QgsProcessingException(message)
        return path


def is_set(value: Any) -> bool:
    is_null = value is None or (hasattr(value, "isNull") and value.isNull())
    return not is_null and not (isinstance(value, (str, list)) and not value)


def _writer(
    path: Path, source: QgsProcessingFeatureSource, context: QgsProcessingContext
) -> QgsVectorFileWriter:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    options.layerName = "features"
    options.fileEncoding = "UTF-8"
    # A merged layer repeats its `fid`, so the file's own columns take names that no layer has.
    options.layerOptions = ["FID=geochps_row", "GEOMETRY_NAME=geochps_shape", "SPATIAL_INDEX=NO"]
    return QgsVectorFileWriter.create(
        str(path),
        source.fields(),
        source.wkbType(),
        source.sourceCrs(),
        context.transformContext(),
        options,
    )
