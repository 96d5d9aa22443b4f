"""How the result layers look. A site has the same colour in every layer."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProcessingLayerPostProcessorInterface,
    QgsProperty,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from .build import BUILD

LEFT_OUT_COLOUR = "#000000"
CLOSED_COLOUR = "#8c8c8c"


class Styler(QgsProcessingLayerPostProcessorInterface):
    # QGIS does not hold the Python half of a post-processor, which would then be collected.
    _alive: ClassVar[list[Styler]] = []

    def __init__(self, style: Callable[[QgsVectorLayer], None]) -> None:
        super().__init__()
        self._style = style

    @classmethod
    def kept(cls, style: Callable[[QgsVectorLayer], None]) -> Styler:
        cls._alive.append(cls(style))
        return cls._alive[-1]

    def postProcessLayer(self, layer: QgsVectorLayer, context: Any, feedback: Any) -> None:  # noqa: N802
        self._style(layer)
        layer.triggerRepaint()


def new_sites(layer: QgsVectorLayer) -> None:
    _colour_by_site(layer, "label", _marker("circle", 6.5))
    _show_fates(layer)
    _label(layer)


def existing_sites(layer: QgsVectorLayer) -> None:
    _colour_by_site(layer, "label", _marker("square", 5.5))
    _show_fates(layer)
    _label(layer)


def all_sites(layer: QgsVectorLayer) -> None:
    symbol = _marker("diamond", 3.2)
    symbol.setColor(QColor(LEFT_OUT_COLOUR))
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def demand(layer: QgsVectorLayer) -> None:
    if layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry:
        symbol = _marker("circle", 1.6)
        symbol.setDataDefinedSize(_grows_with(layer, "weight", 1.0, 3.5))
        symbol.setOpacity(0.7)
    else:
        symbol = QgsFillSymbol.createSimple({"outline_color": "white", "outline_width": "0.15"})
        symbol.setOpacity(0.15)
    _colour_by_site(layer, "site", symbol)


def catchments(layer: QgsVectorLayer) -> None:
    symbol = QgsFillSymbol.createSimple({"outline_color": "white", "outline_width": "0.5"})
    symbol.setOpacity(0.2)
    _colour_by_site(layer, "site", symbol)


def routes(layer: QgsVectorLayer) -> None:
    symbol = QgsLineSymbol.createSimple({"capstyle": "round", "joinstyle": "round"})
    symbol.setDataDefinedWidth(_grows_with(layer, "flow", 0.1, 1.6))
    _colour_by_site(layer, "site", symbol)


def tours(layer: QgsVectorLayer) -> None:
    _colour_by_site(layer, "site", QgsLineSymbol.createSimple({"line_width": "0.4"}))


def supply_routes(layer: QgsVectorLayer) -> None:
    look = {"line_color": LEFT_OUT_COLOUR, "line_style": "dash"}
    symbol = QgsLineSymbol.createSimple(look)
    symbol.setDataDefinedWidth(_grows_with(layer, "flow", 0.3, 0.9))
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def _show_fates(layer: QgsVectorLayer) -> None:
    """The legend says how full each site is. One that closes turns grey."""
    renderer = layer.renderer()
    for feature in layer.getFeatures():
        site = dict(zip(layer.fields().names(), feature.attributes()))  # noqa: B905
        position, legend = renderer.categoryIndexForValue(site["label"]), _legend(site["label"])
        # In a study with no closures, a field of this name is the user's own.
        if site.get("closed") in (True, 1) and not site["demand"]:
            symbol = _marker("square", 5.5)
            symbol.setColor(QColor(CLOSED_COLOUR))
            symbol.setAngle(45)
            renderer.updateCategorySymbol(position, symbol)
            renderer.updateCategoryLabel(position, f"{legend}, closes")
        elif isinstance(site.get("fullness"), float):
            renderer.updateCategoryLabel(position, f"{legend}, {site['fullness']:.1%} full")


def _marker(shape: str, size_mm: float) -> QgsMarkerSymbol:
    look = {"name": shape, "size": str(size_mm), "outline_color": "white"}
    return QgsMarkerSymbol.createSimple({**look, "outline_width": str(size_mm / 12)})


def _grows_with(layer: QgsVectorLayer, field: str, least_mm: float, most_mm: float) -> QgsProperty:
    largest = layer.maximumValue(layer.fields().lookupField(field)) or 1
    span_mm = most_mm - least_mm
    return QgsProperty.fromExpression(f'{least_mm} + {span_mm} * sqrt("{field}" / {largest})')


def _colour_by_site(layer: QgsVectorLayer, field: str, symbol: QgsSymbol) -> None:
    labels = {label or "" for label in layer.uniqueValues(layer.fields().lookupField(field))}
    categories = []
    for label in sorted(labels, key=lambda each: (not each, each.isalpha(), len(each), each)):
        coloured = symbol.clone()
        coloured.setColor(QColor(_colour(label)))
        categories.append(QgsRendererCategory(label, coloured, _legend(label)))
    layer.setRenderer(QgsCategorizedSymbolRenderer(field, categories))


def _colour(label: str) -> str:
    palette = BUILD["new_colours" if label.isdigit() else "existing_colours"]
    if label.isdigit():
        return palette[(int(label) - 1) % len(palette)]
    if label:
        return palette[(ord(label[-1]) - ord("A")) % len(palette)]
    return LEFT_OUT_COLOUR


def _legend(label: str) -> str:
    return f"{'New' if label.isdigit() else 'Existing'} {label}" if label else "Left out"


def _label(layer: QgsVectorLayer) -> None:
    text = QgsTextFormat()
    font = text.font()
    font.setBold(True)
    text.setFont(font)
    text.setSize(9)
    text.setColor(QColor("white"))
    settings = QgsPalLayerSettings()
    settings.fieldName = "label"
    settings.placement = QgsPalLayerSettings.Placement.OverPoint
    settings.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
