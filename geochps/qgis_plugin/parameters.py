"""The dialog's inputs. Each is named after its flag: MAX_SNAP is --max-snap."""

from __future__ import annotations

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

POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon

_ODD_FLAGS = {"P": "-p", "NETWORK_FILE": "--network", "DEMAND_RASTER": "--demand"}
_STREET_FILES = "Streets (*.pbf *.osm *.bz2 *.gz *.graphml);;All files (*.*)"


def flag_of(name: str) -> str:
    return _ODD_FLAGS.get(name, "--" + name.lower().replace("_", "-"))


def _helped(definition: Definition, help_text: str) -> Definition:
    # The command's messages name flags, so the help says which this is.
    definition.setHelp(f"{help_text} ({flag_of(definition.name())})")
    return definition


def _advanced(*definitions: Definition) -> list[Definition]:
    for definition in definitions:
        definition.setFlags(definition.flags() | Definition.Flag.FlagAdvanced)
    return list(definitions)


def _layer(name: str, label: str, help_text: str, *kinds: Any, optional: bool = True) -> Definition:
    source = QgsProcessingParameterFeatureSource(name, label, list(kinds), optional=optional)
    return _helped(source, help_text)


def _field(name: str, label: str, help_text: str, parent: str, many: bool = False) -> Definition:
    field = QgsProcessingParameterField(
        name, label, parentLayerParameterName=parent, allowMultiple=many, optional=True
    )
    return _helped(field, help_text)


def _text(name: str, label: str, help_text: str) -> Definition:
    return _helped(QgsProcessingParameterString(name, label, optional=True), help_text)


def _amount(name: str, label: str, help_text: str) -> Definition:
    kind = QgsProcessingParameterNumber.Type.Double
    number = QgsProcessingParameterNumber(name, label, kind, optional=True, minValue=0)
    return _helped(number, help_text)


def _whole(name: str, label: str, help_text: str, default: int, least: int) -> Definition:
    number = QgsProcessingParameterNumber(name, label, defaultValue=default, minValue=least)
    return _helped(number, help_text)


def _choice(name: str, help_text: str, *choices: str) -> Definition:
    choice = QgsProcessingParameterEnum(name, name.capitalize(), list(choices), defaultValue=0)
    return _helped(choice, help_text)


def for_site() -> list[Definition]:
    p = _whole("P", "Number of new sites", "The existing sites do not count towards it.", 3, 1)
    return _study([p], named="CANDIDATES")


def for_sweep() -> list[Definition]:
    sizes = QgsProcessingParameterString("P", "Numbers of new sites", defaultValue="1-10")
    own = [
        _helped(sizes, "A plan is made for each: 1-10, or 2,4,8."),
        _amount("SITE_COST", "Site cost", "The cost of a new site. Give the unit cost too."),
        _amount("UNIT_COST", "Unit cost", "The cost of a unit of weight per metre, or second."),
        _text(
            "TARGET",
            "Target",
            "Find the fewest sites for a mean trip (1.2km, 6min), or a share within reach (90%).",
        ),
    ]
    scheduler = _text("SCHEDULER", "Dask scheduler", "Solve on a cluster: tcp://host:8786.")
    return _study(own, named="CANDIDATES", scenarios=True) + _advanced(scheduler)


def for_evaluate() -> list[Definition]:
    proposed = _layer(
        "PROPOSED", "Proposed sites", "The sites to score.", POINTS, POLYGONS, optional=False
    )
    return _study([proposed], named="PROPOSED")


def _study(own: list[Definition], named: str, scenarios: bool = False) -> list[Definition]:
    """The inputs of every algorithm round its `own`. `named` is the layer of the new sites."""
    weight_help = "How much each feature counts. Empty: the obvious field, if there is one."
    if scenarios:
        weight_help += " Each further field is a scenario."
    raster = QgsProcessingParameterRasterLayer("DEMAND_RASTER", "... or a raster", optional=True)
    return [
        _layer("DEMAND", "Demand", "Who is served: customers or zones.", POINTS, POLYGONS),
        _field("WEIGHT", "Weight", weight_help, "DEMAND", scenarios),
        _helped(raster, "A GeoTIFF of population, in place of the demand layer."),
        _layer("EXISTING", "Existing sites", "The sites that are open now.", POINTS, POLYGONS),
        *own,
        *_streets(),
        *_rules(),
        *_advanced(*_details(named)),
    ]


def _streets() -> list[Definition]:
    file = QgsProcessingParameterFile(
        "NETWORK_FILE", "... or a street file", optional=True, fileFilter=_STREET_FILES
    )
    return [
        _layer(
            "NETWORK",
            "Streets",
            "Your own street lines. With no layer, file or place, "
            "the streets round the inputs are downloaded from OpenStreetMap.",
            LINES,
        ),
        _helped(file, "An OpenStreetMap extract (.osm.pbf, .osm) or a GraphML file."),
        _text("PLACE", "... or a place to download", "A name such as Porto, Portugal."),
    ]


def _rules() -> list[Definition]:
    return [
        _layer(
            "CANDIDATES",
            "Candidates",
            "Points or polygons where a new site may go. Empty: every intersection.",
            POINTS,
            POLYGONS,
        ),
        _layer("EXCLUDE", "Excluded areas", "Polygons where no new site may go.", POLYGONS),
        _choice("MODE", "How people travel.", "drive", "walk", "bike"),
        _choice("COST", "What a trip is measured by.", "distance", "time"),
        _choice(
            "OBJECTIVE",
            "median: the least mean trip. center: the least worst trip. "
            "coverage: the most demand within reach.",
            "median",
            "center",
            "coverage",
        ),
        _text("WITHIN", "Within", "The reach of a site: 3km, or 10min when the cost is time."),
        _text("TITLE", "Title", "The heading of the HTML map."),
    ]


def _details(named: str) -> list[Definition]:
    prove = QgsProcessingParameterBoolean("PROVE", "Prove", defaultValue=False)
    sites = f"{named.lower()} layer"
    return [
        _choice("DIRECTION", "Which way trips run.", "from-site", "to-site", "round-trip"),
        _choice(
            "ZONES",
            "spread: a polygon's weight lies along its streets. point: it lies on one point.",
            "spread",
            "point",
        ),
        _amount("MAX_SNAP", "Max snap, in metres", "Demand farther from a street is left out."),
        _field("ID_COLUMN", "Id field", f"The ids in the {sites}.", named),
        _field("NAME_COLUMN", "Name field", f"The names in the {sites}.", named),
        _field("ONEWAY_COLUMN", "One-way field", "Marks one-way streets in the layer.", "NETWORK"),
        _field("SPEED_COLUMN", "Speed field", "The speed of each street, in km/h.", "NETWORK"),
        _choice(
            "METHOD",
            "hybrid suits all work. The others are the published methods, for comparison.",
            "hybrid",
            "ghs",
            "drezner",
            "berman-simchi-levi",
        ),
        _whole("SEED", "Seed", "The same seed gives the same plan.", 0, 0),
        _amount("TIME_LIMIT", "Time limit, in seconds", "Stop then, with the best plan so far."),
        _helped(prove, "Go on until the plan is proved optimal."),
        _text("MEMORY", "Memory", "The budget for cost lists, such as 2GB."),
    ]
