"""Run by QGIS's own Python: installs the plugin, tries it, and reports what happened."""

import json
import os
import shutil
import sys
import traceback
from pathlib import Path

import qgis.utils
from osgeo import gdal
from qgis.core import (
    NULL,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)

JOB = json.loads(os.environ["JOB"])
TOWN, HOME = Path(JOB["town"]), Path(JOB["home"])
LAYERS = ["SITES", "EXISTING_SITES", "ASSIGNMENTS", "ROUTES", "CATCHMENTS"]


class Log(QgsProcessingFeedback):
    def __init__(self, cancel_at=None):
        super().__init__()
        self.cancel_at = cancel_at
        self.said = {"progress": [], "warnings": [], "errors": [], "console": []}

    def setProgressText(self, text):  # noqa: N802
        self.said["progress"].append(text)
        if self.cancel_at and text.startswith(self.cancel_at):
            self.cancel()

    def pushWarning(self, text):  # noqa: N802
        self.said["warnings"].append(text)

    def pushConsoleInfo(self, text):  # noqa: N802
        self.said["console"].append(text)

    def reportError(self, text, fatal=False):  # noqa: N802
        self.said["errors"].append(text)


def install():
    plugins = HOME / "python" / "plugins"
    shutil.unpack_archive(JOB["zip"], plugins)
    sys.path.insert(0, str(plugins))
    qgis.utils.plugin_paths = [str(plugins)]
    qgis.utils.updateAvailablePlugins()
    assert qgis.utils.loadPlugin("geochps_qgis")
    assert qgis.utils.startProcessingPlugin("geochps_qgis")


def study(**changes):
    values = {
        "NETWORK": str(TOWN / "streets.gpkg"),
        "DEMAND": str(TOWN / "customers.gpkg"),
        "WEIGHT": "parcels",
        "EXISTING": str(TOWN / "depots.gpkg"),
        "CANDIDATES": str(TOWN / "plots.gpkg"),
        **dict.fromkeys([*LAYERS, "MAP", "SUMMARY"], "TEMPORARY_OUTPUT"),
    }
    return {**values, **changes}


def run(algorithm, values, cancel_at=None):
    log = Log(cancel_at)
    try:
        results = processing.run(f"geochps:{algorithm}", values, feedback=log)
    except QgsProcessingException as error:
        return {**log.said, "error": str(error)}
    return {**log.said, "results": {name: contents(value) for name, value in results.items()}}


def contents(result):
    if isinstance(result, str) and not result.endswith(".gpkg"):
        return Path(result).read_text()
    layer = QgsVectorLayer(result) if isinstance(result, str) else result
    return [
        {
            **{name: None if row[name] == NULL else row[name] for name in layer.fields().names()},
            "wkt": row.geometry().asWkt(),
        }
        for row in layer.getFeatures()
    ]


def memory_layer(uri, name, rows):
    layer = QgsVectorLayer(uri, name, "memory")
    for geometry, *values in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(geometry)
        feature.setAttributes(values)
        assert layer.dataProvider().addFeature(feature)
    return QgsProject.instance().addMapLayer(layer)


def run_instead(script, cancel_at=None, **changes):
    """Run `site` with the setting pointed at a shell script."""
    path = HOME / "my tools" / "geochps"
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    ProcessingConfig.setSettingValue("GEOCHPS_COMMAND", str(path))
    if not script:
        path.unlink()
    try:
        return run("site", study(**changes), cancel_at)
    finally:
        ProcessingConfig.setSettingValue("GEOCHPS_COMMAND", "")


def try_parameters():
    provider = QgsApplication.processingRegistry().providerById("geochps")
    return {
        algorithm.name(): {
            each.name(): {
                "help": each.help(),
                "is_output": each.isDestination(),
                "choices": each.options() if each.type() == "enum" else None,
                "parent": each.parentLayerParameterName() if each.type() == "field" else None,
            }
            for each in algorithm.parameterDefinitions()
        }
        for algorithm in provider.algorithms()
    }


def try_site():
    return run("site", study(P=2, SITES=str(HOME / "sites.gpkg"), ROUTES=None))


def try_sweep():
    tables = dict.fromkeys(["TABLE", "ALL_SITES"], "TEMPORARY_OUTPUT")
    return run("sweep", study(P="1-3", WEIGHT=["parcels", "later"], **tables))


def try_evaluate():
    return run("evaluate", study(PROPOSED=str(TOWN / "offer.gpkg")))


def try_move():
    outputs = dict.fromkeys(["SUPPLY_ROUTES", "ALLOCATION"], "TEMPORARY_OUTPUT")
    terms = {"CLOSE": 1, "CAPACITY": "5k", "SUPPLY": str(TOWN / "offer.gpkg"), "SUPPLY_RATE": 0.01}
    files = {name: str(HOME / f"moved_{name}.gpkg") for name in ("SITES", "EXISTING_SITES")}
    outcome = run("site", study(P=1, UNITS=1, **terms, **outputs, **files))
    styles = sys.modules["geochps_qgis.styles"]
    new, existing = map(QgsVectorLayer, files.values())
    styles.new_sites(new)
    styles.existing_sites(existing)
    legend = [each.label() for layer in (new, existing) for each in layer.renderer().categories()]
    return {**outcome, "legend": legend}


def try_tours():
    vans = {"STOPS_PER_TOUR": 4, "DELIVERY_DAYS": 200, "VEHICLE_COST": "0,9/km, 32/h"}
    return run("site", study(P=1, ROUTE_DAYS=1, TOURS="TEMPORARY_OUTPUT", **vans))


def try_sizes():
    rows = [(QgsGeometry(), "Kiosk", 1, "10"), (QgsGeometry(), "Hall", 100_000, "2k")]
    sizes = memory_layer("None?field=size:string&field=capacity:int&field=cost:string", "s", rows)
    promise = {"SERVICE": "10%", "WITHIN": "500m", "MAX_FILL": "90%", "REQUIRE": JOB["plot"]}
    return run("site", study(P=1, SIZES=sizes, **promise))


def try_today():
    return run("site", study(P=0, SUPPLY_ROUTES="TEMPORARY_OUTPUT"))


def try_postcodes():
    customers = list(QgsVectorLayer(str(TOWN / "customers.gpkg")).getFeatures())
    places = [(each.geometry(), f"0{i}") for i, each in enumerate(customers, 1000)]
    orders = [(QgsGeometry(), f"0{i}", each["parcels"]) for i, each in enumerate(customers, 1000)]
    locations = memory_layer("Point?crs=EPSG:4326&field=zip:string", "zips", places)
    demand = memory_layer("None?field=zip:string&field=parcels:integer", "orders", orders)
    return run("site", study(P=2, DEMAND=demand, LOCATIONS=locations))


def try_selection():
    """The western customers of a merged memory layer, and one far away."""
    customers = QgsVectorLayer(str(TOWN / "customers.gpkg"))
    rows = [(each.geometry(), 1, each["parcels"], "x") for each in customers.getFeatures()]
    rows.append((QgsGeometry.fromWkt("Point (6.7 0.25)"), 1, 5, "far"))
    uri = "Point?crs=EPSG:4326&field=fid:integer&field=colis livrés:integer&field=geom:string"
    layer = memory_layer(uri, "Clientèle: a/b", rows)
    layer.selectByIds([*range(1, JOB["selected"] + 1), len(rows)])
    selected = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    return run("site", study(P=1, DEMAND=selected, WEIGHT="colis livrés", EXISTING=None))


def try_zones():
    x, y = JOB["origin"]
    west, east = f"{x + 600} {y + 800}", f"{x + 990} {y + 800}"
    shapes = [
        f"Polygon (({x} {y}, {x + 400} {y + 400}, {x + 400} {y}, {x} {y + 400}, {x} {y}))",
        f"CurvePolygon (CircularString ({west}, {east}, {west}))",
    ]
    rows = [(QgsGeometry.fromWkt(shape), 10) for shape in shapes]
    zones = memory_layer("CurvePolygon?crs=EPSG:32632&field=parcels:integer", "zones", rows)
    return run("site", study(P=1, DEMAND=zones))


def try_raster():
    x, y = JOB["origin"]
    path = str(HOME / "people.tif")
    raster = gdal.GetDriverByName("GTiff").Create(path, 5, 5, 1, gdal.GDT_Float32)
    raster.SetGeoTransform([x, 200, 0, y + 1000, 0, -200])
    raster.SetProjection(QgsCoordinateReferenceSystem("EPSG:32632").toWkt())
    raster.GetRasterBand(1).Fill(4)
    del raster
    return run("site", study(P=1, DEMAND=None, WEIGHT=None, DEMAND_RASTER=path))


def try_too_many_sites():
    return run("site", study(P=8))


def try_two_networks():
    return run("site", study(PLACE="Porto"))


def try_no_crs():
    layer = memory_layer("Point", "sketch", [(QgsGeometry.fromWkt("Point (1 2)"),)])
    layer.setCrs(QgsCoordinateReferenceSystem())
    return run("site", study(EXISTING=layer))


def try_what_the_command_gets():
    os.environ.update(dict.fromkeys(JOB["variables"], "/from/qgis"))
    path, os.environ["PATH"] = os.environ["PATH"], "/from/qgis/bin:" + os.environ["PATH"]
    script = f"printf '%s\\n' \"$@\" > {HOME}/arguments; env > {HOME}/environment; exit 3"
    streets = {"NETWORK": None, "NETWORK_FILE": str(TOWN / "streets.gpkg")}
    choices = {"COST": 1, "PROVE": True, "MAX_SNAP": 250.5, "TITLE": JOB["title"]}
    outcome = run_instead(script, **streets, **choices)
    os.environ["PATH"] = path
    for name in JOB["variables"]:
        del os.environ[name]
    files = {name: (HOME / name).read_text().splitlines() for name in ("arguments", "environment")}
    return {**outcome, **files}


def try_prices():
    """As a script of numbers gives them, with no P."""
    prices = {"OBJECTIVE": 3, "SITE_COST": 1_500_000.5, "UNIT_COST": 0.00001}
    return run_instead('echo "Error: $*" >&2; exit 2', **prices)


def try_study():
    """The words for a dialog in which two inputs were changed and for a script, and a real run."""
    path = HOME / "study.toml"
    files = {"network": "streets", "demand": "customers", "candidates": "plots"}
    path.write_text("p = 2\n" + "".join(f"{k} = '{TOWN / x}.gpkg'\n" for k, x in files.items()))
    algorithm = QgsApplication.processingRegistry().algorithmById("geochps:site")
    inputs = [each for each in algorithm.parameterDefinitions() if not each.isDestination()]
    dialog = {each.name(): each.defaultValue() for each in inputs} | {"COST": 1, "SPLIT": True}
    script = {**dict.fromkeys(study()), "P": 3, "COST": 0, "SPLIT": False}
    echo, own = 'echo "Error: $*" >&2; exit 2', {"STUDY": str(path)}
    return {
        "words": [run_instead(echo, **values | own)["error"] for values in (dialog, script)],
        **run("site", {**own, "WEIGHT": "parcels", "SITES": "TEMPORARY_OUTPUT"}),
    }


def try_compare():
    path, files = (
        HOME / "board.toml",
        {"network": "streets", "demand": "customers", "candidates": "plots"},
    )
    keys = "".join(f"{key} = '{TOWN / name}.gpkg'\n" for key, name in files.items())
    path.write_text(f"{keys}weight = 'parcels'\n[options.One]\np = 1\n[options.Two]\np = 2\n")
    return run(
        "compare",
        {"STUDY": str(path), **dict.fromkeys(["SITES", "TABLE", "MAP"], "TEMPORARY_OUTPUT")},
    )


def try_cancel():
    outcome = run_instead('echo "Working as $$" >&2; exec sleep 800', cancel_at="Working")
    return {**outcome, "is_alive": Path("/proc", outcome["progress"][-1].split()[-1]).exists()}


def try_missing_command():
    return run_instead("")


def try_uninstalled_package():
    return run_instead(f"exec {sys.executable} -I -m geochps")


def try_unload():
    qgis.utils.unloadPlugin("geochps_qgis")
    return [provider.id() for provider in QgsApplication.processingRegistry().providers()]


def attempt(trial):
    try:
        return trial()
    except Exception:
        return {"crash": traceback.format_exc()}


application = QgsApplication([], False)
application.initQgis()
sys.path.append(str(Path(QgsApplication.pkgDataPath()) / "python" / "plugins"))

import processing  # noqa: E402
from processing.core.Processing import Processing  # noqa: E402
from processing.core.ProcessingConfig import ProcessingConfig  # noqa: E402

Processing.initialize()
install()
trials = {name[4:]: trial for name, trial in list(globals().items()) if name.startswith("try_")}
report = {name: attempt(trial) for name, trial in trials.items()}
Path(JOB["report"]).write_text(json.dumps(report))
application.exitQgis()
