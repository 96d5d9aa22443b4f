"""Run by the QGIS desktop: installs the ZIP, runs `site` from its dialog, and takes a picture."""

import json
import os
import traceback
from pathlib import Path

import processing
import pyplugin_installer
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QTabWidget, QTextEdit, QToolBar
from qgis.utils import iface

JOB = json.loads(os.environ["JOB"])


def wait(milliseconds, signal=None):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    if signal is not None:
        signal.connect(loop.quit)
    loop.exec()


def describe(layer):
    renderer = layer.renderer()
    categories = renderer.categories() if renderer.type() == "categorizedSymbol" else []
    return {
        "name": layer.name(),
        "colours": {each.label(): each.symbol().color().name() for each in categories},
        "is_labelled": layer.labelsEnabled(),
    }


def take_picture(dialog):
    window, canvas = iface.mainWindow(), iface.mapCanvas()
    for toolbar in window.findChildren(QToolBar):
        if toolbar.parent() is window:
            toolbar.setVisible(toolbar.objectName() in ("mFileToolBar", "mMapNavToolBar"))
    for dock in window.findChildren(QDockWidget):
        dock.setVisible(dock.objectName() == "Layers")
    iface.messageBar().clearWidgets()
    window.setGeometry(0, 0, 880, 900)
    dialog.findChild(QTabWidget).setCurrentIndex(0)
    dialog.setGeometry(880, 0, 620, 900)
    wait(300)
    canvas.setCanvasColor(QColor("white"))
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    (routes,) = QgsProject.instance().mapLayersByName("Routes")
    extent = canvas.mapSettings().layerExtentToOutputExtent(routes, routes.extent())
    canvas.setExtent(extent.scaled(1.05))
    canvas.refresh()
    wait(60_000, canvas.mapCanvasRefreshed)
    wait(500)
    QApplication.primaryScreen().grabWindow(0).save(JOB["picture"])


def try_the_dialog():
    os.chdir(JOB["folder"])
    pyplugin_installer.instance().installFromZipFile(JOB["zip"])
    project, values = QgsProject.instance(), dict(JOB["values"])
    for name, (label, source, provider) in JOB["layers"].items():
        layer = project.addMapLayer(QgsVectorLayer(source, label, provider))
        project.layerTreeRoot().findLayer(layer).setItemVisibilityChecked(False)
        values[name] = layer.id()
    dialog = processing.createAlgorithmDialog("geochps:site", values)
    dialog.show()
    QTimer.singleShot(0, dialog.runButton().click)
    wait(600_000, dialog.algorithmFinished)
    log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    layers = [describe(layer) for layer in project.layerTreeRoot().checkedLayers()]
    if layers:
        take_picture(dialog)
    return {"log": log, "layers": layers}


def main():
    try:
        report = try_the_dialog()
    except Exception:
        report = {"crash": traceback.format_exc()}
    Path(JOB["report"]).write_text(json.dumps(report))
    os._exit(0)  # A polite exit would ask whether to save the project.


QTimer.singleShot(0, main)
