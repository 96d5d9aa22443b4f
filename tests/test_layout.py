"""Imports run one way, and heavy libraries load only for the work that needs them."""

import ast
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "geochps"
MAY_IMPORT = {
    "solver": set(),
    "inputs": set(),
    "network": set(),
    "instances": {"solver", "network", "inputs"},
    "planning": {"solver", "inputs", "network"},
    "report": {"solver", "planning", "network"},
    "api": {"solver", "network", "planning", "report"},
    "cli": {"solver", "network", "instances", "planning", "report", "api"},
    "qgis_plugin": set(),
}
SHARED = {"text", "storage"}  # any package may import these
GEOGRAPHIC = {"folium", "geopandas", "networkx", "osmium", "osmnx", "pandas", "pyproj", "shapely"}


def imports(path):
    """The full name of everything that a file imports, wherever in the file."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            module = ".".join(filter(None, [*base, node.module]))
            yield from (f"{module}.{alias.name}" for alias in node.names)


def packages_imported(path):
    parts = [name.split(".") for name in imports(path) if name.startswith("geochps.")]
    return {part[1] for part in parts} & set(MAY_IMPORT)


def test_every_package_has_a_place_in_the_flow():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == {*MAY_IMPORT, *SHARED}


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_run_one_way(package):
    allowed = MAY_IMPORT[package] | {package}
    wrong = {
        path.name: packages_imported(path) - allowed for path in (PACKAGE / package).rglob("*.py")
    }
    assert {name: others for name, others in wrong.items() if others} == {}


def test_the_shared_modules_import_no_package():
    shared = [path for path in PACKAGE.glob("*.py") if not path.name.startswith("__")]
    shared += [path for folder in SHARED for path in (PACKAGE / folder).glob("*.py")]
    assert [path.name for path in shared if packages_imported(path)] == []


def test_each_folder_is_short_and_says_what_it_takes_and_gives():
    for folder in {path.parent for path in PACKAGE.rglob("*.py")} - {PACKAGE}:
        about = ast.get_docstring(ast.parse((folder / "__init__.py").read_text("utf-8"))).lower()
        assert "takes" in about, folder
        assert "gives" in about, folder
    assert max(Counter(path.parent for path in PACKAGE.rglob("*.py")).values()) <= 14


def test_no_module_name_means_two_things():
    names = Counter(path.name for path in PACKAGE.rglob("[!_]*.py"))
    assert [name for name, count in names.items() if count > 1] == []


def test_no_class_name_means_two_things():
    texts = (path.read_text("utf-8") for path in PACKAGE.rglob("*.py"))
    names = Counter(name for text in texts for name in re.findall(r"(?m)^class _?(\w+)", text))
    assert [name for name, count in names.items() if count > 1] == []


def test_the_solver_names_no_flag():
    sources = (PACKAGE / "solver").rglob("*.py")
    assert [path.name for path in sources if re.search(r"--[a-z]", path.read_text("utf-8"))] == []


def test_the_plugin_needs_only_qgis_and_its_oldest_python():
    for path in (PACKAGE / "qgis_plugin").glob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 7))
        nodes = list(ast.walk(tree))
        names = [
            node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level
        ]
        names += [
            alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names
        ]
        assert {name.split(".")[0] for name in names} <= {
            "qgis",
            "processing",
            *sys.stdlib_module_names,
        }


def libraries_loaded(code, folder):
    report = "import atexit, sys; atexit.register(lambda: print(*sys.modules))"
    run = subprocess.run(
        [sys.executable, "-c", f"{report}\n{code}"], cwd=folder, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    return {name.split(".")[0] for name in run.stdout.splitlines()[-1].split()}


def command(*words):
    return f"from geochps.cli import app; app({list(words)})"


@pytest.mark.parametrize("code", ["import geochps", command("--help"), command("site", "--help")])
def test_starting_loads_nothing_heavy(code, tmp_path):
    assert not libraries_loaded(code, tmp_path) & (GEOGRAPHIC | {"numba", "numpy", "scipy"})


def test_solve_loads_no_geographic_library(tmp_path):
    (tmp_path / "pmed.txt").write_text("3 2 1\n1 2 5\n2 3 7\n")
    loaded = libraries_loaded(command("solve", "pmed.txt"), tmp_path)
    assert "numba" in loaded
    assert not loaded & GEOGRAPHIC


def test_a_run_from_a_pbf_loads_neither_osmnx_nor_networkx(tmp_path):
    (tmp_path / "shops.csv").write_text("lon,lat\n-71.2555,-29.9020\n-71.2560,-29.9030\n")
    streets = str(ROOT / "sample_data" / "streets.osm.pbf")
    words = ["site", "--network", streets, "--demand", "shops.csv", "-p", "1"]
    loaded = libraries_loaded(command(*words), tmp_path)
    assert "osmium" in loaded
    assert not loaded & {"osmnx", "networkx", "pyvrp"}
