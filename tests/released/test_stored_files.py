"""What an earlier release wrote still opens whole, and gives that release's answers."""

import csv
import json
import shutil
import socket
from pathlib import Path

import openpyxl
import pyogrio
import pytest

import geochps
from geochps.errors import SaveWarning

OWN = Path(__file__).parent / "format_1"
SAVED_SITES = {"sites.csv": None, "sites.geojson": None, "plan.gpkg": "sites"}
CHANGING = {"seconds", "warnings"}


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def table_in(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream))


def assert_keeps(new, old, where="summary"):
    """Every key of the old summary has its value still. The new one may have more keys."""
    if isinstance(old, dict):
        for key in old.keys() - CHANGING:
            assert key in new, f"{where} has lost {key}"
            assert_keeps(new[key], old[key], f"{where}.{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), where
        for place, pair in enumerate(zip(new, old, strict=True)):
            assert_keeps(*pair, f"{where}[{place}]")
    else:
        assert new == (pytest.approx(old, rel=1e-6) if isinstance(old, float) else old), where


class Stored:
    """A folder with a plan and the inputs that it was made from."""

    def __init__(self, folder):
        self.plan = folder / "plan"
        self.summary = summary_in(self.plan)
        self.network, self.demand, self.existing = (
            folder / self.summary["settings"][role] for role in ("network", "demand", "existing")
        )

    def run(self):
        return geochps.site(self.network, self.demand, self.summary["p"], existing=self.existing)


def folder_of(release, request):
    if release == "format_1":
        return OWN
    return request.getfixturevalue("shared_data").parent / "released" / release


@pytest.fixture(scope="module", params=["format_1", "7d78e6d", "e448fbe"])
def stored(request):
    return Stored(folder_of(request.param, request))


@pytest.fixture(params=["format_1", "e448fbe"])
def recorded(request):
    """What scripts/record_release.py wrote."""
    return folder_of(request.param, request)


@pytest.fixture(scope="module")
def second(request):
    return folder_of("e448fbe", request)


@pytest.fixture(scope="module")
def money_terms(second):
    terms = summary_in(second / "money")["settings"]
    for role in ("network", "demand", "existing", "supply"):
        terms[role] = second / terms[role]
    return terms


@pytest.fixture(scope="module")
def money(money_terms):
    return geochps.site(**money_terms)


@pytest.fixture(scope="module")
def again(stored):
    return stored.run()


def saved_sites(stored, name, role, folder):
    """The keywords that name a copy of the saved sites. Reading a GeoPackage may touch it."""
    layer = SAVED_SITES[name]
    path = shutil.copy(stored.plan / name, folder)
    return {role: path} | ({"layer": f"{role}={layer}"} if layer else {})


def test_the_same_command_gives_the_same_summary(stored, again):
    assert_keeps(again.summary, stored.summary)


def test_the_files_keep_their_layers_and_columns(stored, again, tmp_path):
    again.save(new := tmp_path / "new")
    old = shutil.copytree(stored.plan, tmp_path / "old")
    header = table_in(old / "sites.csv")[0]
    assert table_in(new / "sites.csv")[0][: len(header)] == header
    for name in ("plan.gpkg", "sites.geojson"):
        for layer, _ in pyogrio.list_layers(old / name):
            before, now = (pyogrio.read_dataframe(at / name, layer=layer) for at in (old, new))
            if layer != "routes":  # of two equally short routes, either may be drawn
                columns = before.columns.drop("geometry")
                rows = (frame[columns].fillna("").to_dict("records") for frame in (now, before))
                assert_keeps(*rows, layer)
            assert set(before.columns) <= set(now.columns)


@pytest.mark.parametrize("name", SAVED_SITES)
def test_saved_sites_can_be_proposed(stored, name, tmp_path):
    proposal = saved_sites(stored, name, "proposed", tmp_path)
    plan = geochps.evaluate(stored.network, stored.demand, existing=stored.existing, **proposal)
    assert plan.objective == pytest.approx(stored.summary["objective"], rel=1e-6)
    assert set(plan.sites["id"]) == {site["id"] for site in stored.summary["sites"]}


@pytest.mark.parametrize("name", SAVED_SITES)
def test_saved_sites_can_be_existing(stored, name, tmp_path):
    built = saved_sites(stored, name, "existing", tmp_path)
    plan = geochps.evaluate(stored.network, stored.demand, proposed=stored.existing, **built)
    assert plan.objective == pytest.approx(stored.summary["objective"], rel=1e-6)
    assert list(plan.existing["id"]) == [site["id"] for site in stored.summary["sites"]]


def test_a_sweep_by_time_gives_the_same_figures(recorded, tmp_path):
    study = Stored(recorded)
    sweep = geochps.sweep(study.network, study.demand, [1, 2], existing=study.existing, cost="time")
    assert_keeps(sweep.summary, summary_in(recorded / "sweep"))
    sweep.save(tmp_path)
    header = table_in(recorded / "sweep" / "sweep.csv")[0]
    assert table_in(tmp_path / "sweep.csv")[0][: len(header)] == header


@pytest.mark.parametrize(("place", "folder"), [("La Serena centre", "plan"), (None, "around")])
def test_the_download_cache_serves_without_a_network(
    recorded, place, folder, tmp_path, monkeypatch
):
    def refuse(*_):
        pytest.fail("the cache was passed over for a download")

    monkeypatch.setattr(socket.socket, "connect", refuse)
    cache = shutil.copytree(recorded / "cache", tmp_path / "cache")
    monkeypatch.setenv("GEOCHPS_CACHE_DIR", str(cache))
    monkeypatch.setenv("GEOCHPS_NOMINATIM_URL", "http://127.0.0.1:47801/")
    monkeypatch.setenv("GEOCHPS_OVERPASS_URL", "http://127.0.0.1:47801/api")
    plan = geochps.site(
        None, recorded / "shops.csv", 2, existing=recorded / "depots.csv", place=place
    )
    old = summary_in(recorded / folder)
    assert_keeps(plan.summary, {key: old[key] for key in ("objective", "sites", "existing")})


def test_a_plan_by_money_has_the_same_sites_and_bill(second, money):
    old = summary_in(second / "money")
    # Today's sites are overfull, and that release sent far too much to the one by the port.
    for part in ("trips", "supply", "total"):
        del old["money"][f"{part}_before"]
    assert_keeps(money.summary, {key: old[key] for key in ("objective", "money", "changes")})
    assert set(money.sites["id"]) == {site["id"] for site in old["sites"]}


@pytest.mark.parametrize("name", [*SAVED_SITES, "plan.xlsx"])
def test_its_saved_sites_give_its_bill_again(second, money_terms, name, tmp_path):
    saved = shutil.copy(second / "money" / name, tmp_path)
    sites = {"proposed": saved, "layer": "proposed=sites"}
    if name == "plan.xlsx":  # which also has the site that stays, and the one that moves
        sites = {"existing": saved, "close": 0, "p": 0}
        sites |= {"capacity_column": "capacity", "site_cost_column": "site_cost"}
    study = geochps.site if name == "plan.xlsx" else geochps.evaluate
    plan = study(**money_terms | sites)
    assert plan.objective == pytest.approx(summary_in(second / "money")["objective"], rel=1e-6)


@pytest.fixture(params=["plan", "money"])
def old_outputs(request, second, tmp_path):
    return shutil.copytree(second / request.param, tmp_path / "out", copy_function=shutil.copyfile)


def test_what_the_second_release_wrote_is_replaced(money, old_outputs):
    before = {path.name: path.read_bytes() for path in old_outputs.iterdir()}
    money.save(old_outputs)
    assert {path.name for path in old_outputs.iterdir()} == {*before, "map.html", "study.toml"}
    assert (old_outputs / "plan.xlsx").read_bytes() != before["plan.xlsx"]


def test_an_edit_of_what_the_second_release_wrote_is_kept(money, old_outputs):
    book = openpyxl.load_workbook(old_outputs / "plan.xlsx")
    book["Sites"]["E2"] = "Ask the landlord"
    book.save(old_outputs / "plan.xlsx")
    table = old_outputs / "assignments.csv"
    table.write_bytes(table.read_bytes().replace(b"S2,", b"S21,"))
    edited = {path: path.read_bytes() for path in (table, old_outputs / "plan.xlsx")}
    with pytest.warns(SaveWarning, match="was kept"):
        money.save(old_outputs)
    assert {path: path.read_bytes() for path in edited} == edited
