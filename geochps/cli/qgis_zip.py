"""Pack the QGIS plugin as a ZIP that remembers this installation."""

import json
import sys
import zipfile
from importlib import metadata
from pathlib import Path
from typing import Any

from geochps import __version__
from geochps.errors import InputError
from geochps.options import Declaration, Group, declared
from geochps.planning.option_groups.signatures import (
    CompareArguments,
    EvaluateArguments,
    SiteArguments,
    SweepArguments,
)
from geochps.report.map.colours import EXISTING_SITES, NEW_SITES
from geochps.solver.objectives import OBJECTIVES
from geochps.spelling import worded
from geochps.storage.atomic import replacing

SOURCE = Path(__file__).resolve().parents[1] / "qgis_plugin"
TOP_FOLDER = "geochps_qgis"
ALGORITHMS = {
    "site": SiteArguments,
    "sweep": SweepArguments,
    "evaluate": EvaluateArguments,
    "compare": CompareArguments,
}
_AT_THE_TOP = ("study", "demand", "weight", "existing", "p", "proposed", "target")
_FIRST_P = {"site": 3, "sweep": "1-10"}


def write_plugin(target: Path) -> None:
    if target.suffix.lower() != ".zip":
        raise InputError(f"--out must name a .zip file, such as geochps.zip; got {target}.")
    files = {
        path.name: path.read_text(encoding="utf-8")
        for path in sorted(SOURCE.iterdir())
        if path.suffix in {".py", ".svg", ".txt"}
    }
    files["metadata.txt"] = files["metadata.txt"].format(version=__version__)
    files["LICENSE"] = _licence()
    build = {
        # -P keeps whatever folder QGIS was started in off the import path.
        "command": [sys.executable, "-P", "-m", "geochps"],
        "new_colours": NEW_SITES,
        "existing_colours": EXISTING_SITES,
        "objectives_that_choose_p": [
            i for i, goal in enumerate(OBJECTIVES.values()) if goal.priced
        ],
        "options": {
            name: [_input(each, name) for each in _in_dialog(group)]
            for name, group in ALGORITHMS.items()
        },
    }
    files["build.json"] = json.dumps(build, indent=2)
    with (
        replacing(target) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for name, content in files.items():
            archive.writestr(f"{TOP_FOLDER}/{name}", content)


def _licence() -> str:
    """The QGIS plugin repository refuses a plugin without one."""
    checkout = SOURCE.parents[1]
    if (checkout / "sample_data").is_dir():
        return (checkout / "LICENSE").read_text(encoding="utf-8")
    text = metadata.distribution("geochps").read_text("licenses/LICENSE")
    if text is None:
        raise InputError("This installation of geochps has lost its LICENSE. Install it again.")
    return text


def _in_dialog(group: type[Group]) -> list[Declaration]:
    options = {each.name: each for each in declared(group) if each.option.dialog != "absent"}
    return [options.pop(name) for name in _AT_THE_TOP if name in options] + list(options.values())


def _input(each: Declaration, algorithm: str) -> dict[str, Any]:
    """An option as the plugin's `parameters` reads it."""
    option = each.option
    default = _FIRST_P[algorithm] if each.name == "p" else each.default
    label = option.label or each.name.replace("_column", " field").replace("_", " ").capitalize()
    is_of_proposed = algorithm == "evaluate" and option.field_of == "candidates"
    return {
        "name": each.name.upper(),
        "label": f"{label}, in {option.unit}" if option.unit else label,
        "help": worded(option.help),
        "type": getattr(each.types[0], "__name__", ""),
        "default": None if each.is_required else default,
        "optional": each.default is None or bool(option.unit),
        "choices": each.choices,
        "shapes": option.shapes,
        "field_of": "PROPOSED" if is_of_proposed else option.field_of.upper(),
        "many": algorithm == "sweep" and each.name == "weight",
        "has_flag": (algorithm, each.name) != ("compare", "study"),
        "advanced": option.dialog == "advanced",
    }
