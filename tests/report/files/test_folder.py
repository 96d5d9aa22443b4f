import csv
import datetime
import json
import os
import shutil
import signal
import sqlite3
from contextlib import closing
from decimal import Decimal

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
from shapely import MultiPolygon, Point, box

from geochps.errors import InputError
from geochps.planning.jobs import run_site
from geochps.report.files import gis_files
from geochps.report.files.folder import check_folder, save_plan, save_sweep
from tests.report.town import AWKWARD, SECRET, altered

NAMES = {"map.html", "summary.json", "sites.csv", "sites.geojson", "plan.gpkg"}
NAMES |= {"assignments.csv", "unserved.csv", "plan.xlsx", "study.toml"}
LAYERS = ["sites", "existing", "demand", "routes", "catchments"]
SUPPLIED_LAYERS = [*LAYERS, "supply", "supply_routes"]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def rows(path):
    with path.open(newline="", encoding="utf-8-sig") as stream:
        return list(csv.DictReader(stream))


@pytest.fixture(scope="module")
def saved(plan, tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved") / "not" / "yet there"
    save_plan(plan, folder)
    return folder


@pytest.fixture
def earlier(saved, tmp_path):
    return shutil.copytree(saved, tmp_path / "out")


@pytest.fixture
def later(plan):
    return run_site(plan.question.study.asked(title="A later run"), 2)


def test_the_files_agree_on_the_sites(plan, saved):
    assert {path.name for path in saved.iterdir()} == NAMES
    summary = json.loads((saved / "summary.json").read_text())
    assert summary == plan.summary
    expected = [(site["id"], site["lon"], site["lat"]) for site in summary["sites"]]
    table = rows(saved / "sites.csv")
    assert [(row["id"], float(row["lon"]), float(row["lat"])) for row in table] == expected
    assert all(row["street"].startswith(f"'{AWKWARD}") for row in table)
    for frame in (
        gpd.read_file(saved / "sites.geojson"),
        gpd.read_file(saved / "plan.gpkg", layer="sites"),
    ):
        assert frame.crs == "EPSG:4326"
        assert list(zip(frame["id"], frame.geometry.x, frame.geometry.y, strict=True)) == expected
        assert frame["street"].str.startswith(AWKWARD).all()


def test_the_geopackage_keeps_every_row_id_and_column(town, saved):
    assert list(pyogrio.list_layers(saved / "plan.gpkg")[:, 0]) == LAYERS
    given = rows(town().sources.demand)
    demand = gpd.read_file(saved / "plan.gpkg", layer="demand")
    assert list(demand["id"]) == [row["id"] for row in given]
    assert list(demand["weight"]) == [float(row["orders"]) for row in given]
    assert set(demand["phone"]) == {SECRET}
    assert list(demand["id"][demand["unserved_weight"] > 0]) == ["00999"]


def test_the_assignments_add_up_to_the_objective(town, plan, saved):
    orders = {row["id"]: float(row["orders"]) for row in rows(town().sources.demand)}
    lines = rows(saved / "assignments.csv")
    assert list(lines[0]) == ["id", "site", "share", "cost"]
    assert [line["id"] for line in lines] == list(orders)[:-1]
    total = sum(orders[line["id"]] * float(line["share"]) * float(line["cost"]) for line in lines)
    assert total == pytest.approx(plan.summary["objective"])
    assert [row["id"] for row in rows(saved / "unserved.csv")] == ["00999"]


def test_the_business_case_reaches_the_files(town, earlier):
    port = pd.DataFrame({"lon": [10.0], "lat": [45.0], "id": ["port"]})
    request = town(supply=port, supply_rate=0.1, close=1, max_snap=9000)
    save_plan(plan := run_site(request, 0), earlier)
    assert set(contents(earlier)) == NAMES - {"unserved.csv"}
    layers = {name: gpd.read_file(earlier / "plan.gpkg", layer=name) for name in SUPPLIED_LAYERS}
    closed = [site["closed"] for site in plan.summary["existing"]]
    assert (list(layers["existing"]["closed"]), sum(closed)) == (closed, 1)
    assert list(layers["supply"]["flow"]) == [plan.summary["total_weight"]]
    assert set(layers["supply_routes"]["site"]) == {"AB"[closed.index(False)]}
    assert (len(layers["sites"]), rows(earlier / "sites.csv")) == (0, [])


def test_a_layer_with_no_rows_is_still_there(town, tmp_path):
    save_plan(run_site(town(existing=None), 1), tmp_path)
    info = pyogrio.read_info(tmp_path / "plan.gpkg", layer="existing")
    assert (info["features"], info["geometry_type"]) == (0, "Point")
    assert "label" in info["fields"]


def test_any_column_and_any_mix_of_shapes_can_be_written(tmp_path):
    columns = {
        "fid": ["same", "same", None],
        "geom": [1, 2, 3],
        "Code": pd.Categorical(["a", None, "b"]),
        "CODE": [1, "two", 3.5],
        2024: [[1], {"a": 2}, None],
        "day": [datetime.date(2024, 1, 2), None, None],
        "time": pd.to_datetime(["2024-01-02 03:04", None, None], utc=True),
        "wait": pd.to_timedelta([1, 2, None], unit="s"),
        "price": [Decimal("1.10"), None, None],
        "count": pd.array([1, None, 3], dtype="Int64"),
        "huge": np.array([2**63, 1, 2], dtype=np.uint64),
        "longer": [10**30, 1, None],
        "open": [True, None, False],
        "empty": [None, None, None],
        "ratio": [np.inf, np.nan, 1.0],
        "shape": gpd.GeoSeries([Point(1, 2)] * 3),
    }
    shapes = [Point(0, 0), MultiPolygon([box(0, 0, 1, 1)]), None]
    frame = gpd.GeoDataFrame(columns, geometry=shapes, crs=4326)
    gis_files.write_geopackage(tmp_path / "t.gpkg", {"demand": frame})
    gis_files.write_geojson(tmp_path / "t.geojson", frame)
    back = gpd.read_file(tmp_path / "t.gpkg")
    assert len(back.columns) == len(frame.columns)
    assert list(back.geometry) == shapes
    assert list(back["CODE_2"]) == ["1", "two", "3.5"]
    first = back.loc[0, ["fid", "geom", "price", "huge", "longer", "shape"]]
    assert list(first) == ["same", 1, "1.10", str(2**63), str(10**30), "POINT (1 2)"]
    strict = json.loads((tmp_path / "t.geojson").read_text(), parse_constant=pytest.fail)
    assert [each["properties"]["count"] for each in strict["features"]] == [1, None, 3]


def test_a_sweep_writes_every_plan_and_details_the_chosen_one(sweep, tmp_path):
    save_sweep(sweep, tmp_path)
    assert set(contents(tmp_path)) == NAMES | {"sweep.csv"}
    table = rows(tmp_path / "sweep.csv")
    plans = [(weight, p) for weight in ("orders", "forecast") for p in (1, 2, 3, 4)]
    assert [(row["weight_column"], int(row["p"])) for row in table] == plans
    for row in table:
        assert float(row["total_cost"]) == pytest.approx(
            40_000 * int(row["p"]) + float(row["objective"])
        )
    each_site = [(weight, p) for weight, p in plans for _ in range(p)]
    sites = rows(tmp_path / "sites.csv")
    assert [(row["weight_column"], int(row["p"])) for row in sites] == each_site
    assert len(gpd.read_file(tmp_path / "plan.gpkg", layer="sweep_sites")) == len(each_site)
    assert len(gpd.read_file(tmp_path / "plan.gpkg", layer="sites")) == sweep.summary["target_p"]


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_an_input_is_never_overwritten(plan, earlier, link):
    source = earlier / "sites.csv"
    if link:
        source = earlier.parent / "mine.csv"
        link(earlier / "sites.csv", source)
    before = contents(earlier)
    with pytest.raises(InputError, match=r"sites\.csv is an input"):
        save_plan(altered(plan, input_paths=(source,)), earlier)
    assert contents(earlier) == before


def test_a_place_that_cannot_hold_the_outputs_is_refused(tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "map.html").mkdir()
    for folder in (tmp_path / "file", tmp_path / "file" / "below"):
        with pytest.raises(InputError, match="file is not a folder"):
            check_folder(folder, [])
    with pytest.raises(InputError, match=r"map\.html is a folder"):
        check_folder(tmp_path, [])


def test_a_second_run_replaces_a_geopackage_that_is_open_elsewhere(later, earlier):
    with closing(sqlite3.connect(earlier / "plan.gpkg", isolation_level=None)) as viewer:
        viewer.execute("PRAGMA journal_mode = WAL")
        viewer.execute("DELETE FROM sites")
        save_plan(later, earlier)
        assert set(contents(earlier)) == NAMES
        assert list(gpd.read_file(earlier / "plan.gpkg", layer="sites")["label"]) == ["1", "2"]


@pytest.fixture
def limit_file_size():
    """Writes past the limit fail, as they do on a full disk."""
    resource = pytest.importorskip("resource")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)

    def within(size, write):
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
        try:
            write()
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, usual)

    return within


@pytest.mark.parametrize("name", ["map.html", "plan.gpkg"])
def test_a_full_disk_leaves_the_earlier_outputs_whole(later, earlier, limit_file_size, name):
    before = contents(earlier)
    with pytest.raises(OSError, match=r"too large|disk full"):
        limit_file_size(len(before[name]) - 9000, lambda: save_plan(later, earlier))
    assert contents(earlier) == before
    assert len(list(earlier.iterdir())) == len(NAMES)


def test_a_geopackage_that_is_cut_short_anywhere_is_an_error(plan, tmp_path, limit_file_size):
    layers = {"sites": plan.sites, "demand": plan.assignments}
    gis_files.write_geopackage(tmp_path / "whole.gpkg", layers)
    for size in range(0, (tmp_path / "whole.gpkg").stat().st_size, 4096):
        path = tmp_path / f"{size}.gpkg"
        with pytest.raises(OSError, match="disk full"):
            limit_file_size(size, lambda path=path: gis_files.write_geopackage(path, layers))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_killed_run_leaves_the_earlier_outputs_whole(later, earlier):
    before = contents(earlier)
    child = os.fork()
    if child == 0:
        try:
            gis_files._check_complete = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
            save_plan(later, earlier)
        finally:
            os._exit(1)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL
    assert contents(earlier) == before
    save_plan(later, earlier)
    assert b"A later run" in (earlier / "map.html").read_bytes()
