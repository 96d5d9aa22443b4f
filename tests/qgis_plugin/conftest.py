import json
import os
import shutil
import subprocess
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

from tests.cli.town import geochps, write_town

HERE = Path(__file__).parent
SYSTEM_PYTHON = "/usr/bin/python3"


def require(is_there, what):
    if not is_there:
        stop = pytest.fail if os.environ.get("GEOCHPS_REQUIRE_TOOLS") else pytest.skip
        stop(f"{what} is not installed")


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    path = tmp_path_factory.mktemp("plugin") / "geochps.zip"
    assert geochps("qgis-plugin", "--out", path).exit_code == 0
    return path


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    """The town's files, and beside each table the same as a GeoPackage for QGIS."""
    town = write_town(tmp_path_factory.mktemp("town"))
    for path in town.demand.parent.glob("*.csv"):
        table = pd.read_csv(path, dtype={"id": str})
        points = gpd.points_from_xy(table.pop("lon"), table.pop("lat"), crs=4326)
        gpd.GeoDataFrame(table, geometry=points).to_file(path.with_suffix(".gpkg"))
    return town


@pytest.fixture(scope="session")
def run_qgis(plugin_zip, tmp_path_factory):
    """Runs a script of this folder in a new QGIS profile, and returns what it reports."""

    def run(script, job, *, desktop=False):
        check = [SYSTEM_PYTHON, "-c", "import qgis"]
        has_qgis = shutil.which(SYSTEM_PYTHON) and not subprocess.run(check).returncode
        require(has_qgis, "QGIS (Debian's qgis and python3-qgis)")
        home = tmp_path_factory.mktemp("home")
        job = {**job, "zip": plugin_zip, "home": home, "report": home / "report.json"}
        environment = {
            "PATH": os.defpath,
            "HOME": str(home),
            "LANG": "C.UTF-8",
            "XDG_RUNTIME_DIR": str(home),
            "PYTHONDONTWRITEBYTECODE": "1",
            "JOB": json.dumps(job, default=str),
            **{name: os.environ[name] for name in os.environ if name.startswith("NUMBA_")},
        }
        if desktop:
            require(shutil.which("xvfb-run"), "Xvfb")
            command = _desktop(HERE / script, home)
        else:
            environment |= {"QT_QPA_PLATFORM": "offscreen", "QGIS_CUSTOM_CONFIG_PATH": str(home)}
            command = [SYSTEM_PYTHON, HERE / script]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=900)
        assert job["report"].exists(), done.stdout + done.stderr
        return json.loads(job["report"].read_text())

    return run


def _desktop(script, home):
    return [
        *["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1500x900x24"],
        *["qgis", "--nologo", "--noversioncheck", "--profiles-path", home],
        *["--globalsettingsfile", HERE / "offline.ini", "--code", script],
    ]
