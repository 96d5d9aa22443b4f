"""The bundled city."""

import os
import shlex
import subprocess
from pathlib import Path
from typing import Any

from geochps.cli import study_commands, terminal
from geochps.cli.flags import OutputOptions
from geochps.planning.option_groups.signatures import SiteArguments

NEW_SITES = 3
INTRODUCTION = (
    "Coquimbo and La Serena, Chile. The three warehouses are illustrative. "
    "Streets (c) OpenStreetMap contributors; streets and zones from AequilibraE's model."
)


def demo(output: OutputOptions) -> None:
    """Site new warehouses in a bundled city. Needs no files and no internet."""
    folder = sample_folder()
    study: dict[str, Any] = {
        "network": folder / "streets.osm.pbf",
        "demand": folder / "zones.geojson",
        "weight": "population",
        "existing": folder / "warehouses.csv",
        "max_snap": 2000,  # four rural zones lie over 1 km from the streets of the model
        "title": "Coquimbo and La Serena (illustrative warehouses)",
    }
    named = {"--" + name.replace("_", "-"): str(value) for name, value in study.items()}
    flags = [word for pair in named.items() for word in pair]
    words = ["geochps", "site", *flags, "-p", str(NEW_SITES), "--out", str(output.out)]
    quoted = subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
    for line, style in [(INTRODUCTION, ""), ("This demo is the command:", ""), (quoted, "cyan")]:
        terminal.say(line, style, stderr=output.json)
    study_commands.site(SiteArguments(p=NEW_SITES, **study), output)


def sample_folder() -> Path:
    """Inside the package once it is installed, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "sample_data"
    folder = installed if installed.is_dir() else package.parent / "sample_data"
    return folder.relative_to(Path.cwd()) if folder.is_relative_to(Path.cwd()) else folder
