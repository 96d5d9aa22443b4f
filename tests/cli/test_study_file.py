"""--study, and the study.toml that each run writes."""

import re
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geochps
from geochps.planning.study_file.reading import KEYS, read_study
from geochps.planning.study_file.writing import study_text
from tests.cli import town as grid

FILES = """\
network = "data/streets.gpkg"
demand = "data/customers.csv"
existing = "data/depots.csv"
candidates = "data/plots.csv"
weight = "parcels"
"""


@pytest.fixture
def write(town):
    """Writes project/study.toml, whose own lines begin at the sixth."""
    shutil.copytree(town.demand.parent, "project/data")

    def write(text="", start=FILES):
        path = Path("project/study.toml")
        path.write_bytes(text if isinstance(text, bytes) else (start + text).encode())
        return path

    return write


def timeless(summary):
    if isinstance(summary, dict):
        return {key: timeless(x) for key, x in summary.items() if key != "seconds"}
    return list(map(timeless, summary)) if isinstance(summary, list) else summary


def refusal(*words):
    run = grid.geochps(*words)
    assert run.exit_code == 2, run.stderr
    return run.stderr


def test_one_file_serves_the_three_commands(write):
    path = write('p = 2\ntarget = "1km"\nproposed = "data/offer.csv"\n[options.More]\np = 3')
    plan = grid.summary_of("site", "--study", path)
    assert {site["id"] for site in plan["sites"]} == grid.plot_ids(grid.best_plots(2))
    assert grid.summary_of("sweep", "--study", path)["target_p"] == 2
    scored = geochps.evaluate(study=path)
    assert scored.mean_cost == pytest.approx(grid.mean_trip_m(grid.PLOTS[:2]), rel=0.01)
    assert "for geochps compare" in grid.geochps("site", "--study", path).stderr


def test_flags_override_the_file_even_at_their_defaults(write):
    path = write(
        'p = "1-3"\ncost = "time"\nprove = true\nsite_cost = 5\nunit_cost = ["1/km", "9/h"]\n'
        'place = "Nowhere"\nsupply = "lost.csv"',
        FILES.partition("\n")[2],
    )
    flags = "-p1 --cost=distance --no-prove --unit-cost=2/km --weight=later"
    files = "--network=project/data/streets.gpkg", "--supply=project/data/depots.csv"
    run = grid.geochps("site", "--study", path, *flags.split(), *files)
    assert run.exit_code == 0, run.stderr
    assert "--unit-cost replaces the whole list" in run.stderr
    used = tomllib.loads(Path("geochps-out/study.toml").read_text())
    assert used.keys().isdisjoint(["cost", "prove", "place"])
    assert [used[name] for name in ("p", "weight", "unit_cost")] == [1, "later", "2/km"]


def test_parameters_of_the_search_are_overridden_one_by_one(write):
    path = write('p = 1\nmethod = "ghs"\nghs = { draws = 2, stall = 7 }')
    used = grid.summary_of("site", "--study", path, "--ghs-draws=3")["settings"]
    assert (used["ghs_draws"], used["ghs_stall"]) == (3, 7)
    assert read_study("geochps-out/study.toml").keys["ghs"] == {"draws": 3, "stall": 7}


def test_python_overrides_by_position_and_drops_a_key_by_keyword(write):
    plan = geochps.site(None, None, 1, study=write("p = 2"), existing=None)
    assert set(plan.sites["id"]) == grid.plot_ids(grid.best_plots(1, existing=()))


@pytest.mark.parametrize(
    "words",
    [
        "site -p1 --within=0.5mi --max-snap=2km --close=1 --time-limit=2min --crs=EPSG:4326",
        "site --objective=cost --site-cost=€1.5k --opening-cost=2k --discount=8% --years=5 "
        "--stops-per-tour=3 --delivery-days=20 --vehicle-cost=0.9/km --vehicle-cost=32/h",
        "site -p1 --within=3km --service=100% --capacity=5k --max-fill=100% --require=044",
        "site -p1 --weight=later --seed=3,1",
        "sweep -p0-2 --target=500m --memory=1GB",
        "evaluate --proposed=project/data/offer.csv --scale-demand=0.1",
    ],
)
def test_the_written_study_repeats_the_run_after_a_move(write, words, monkeypatch):
    title = '"""\nscheduler = "x" \\ \x7f\u2028 é #'
    first = grid.summary_of(*words.split(), "--study", write(), "--title", title, "--out=project/a")
    Path("project").rename("moved")
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    path = Path("../moved/a/study.toml")
    command = re.match(r"# .*: geochps (\w+) --study study.toml", path.read_text("utf-8"))[1]
    assert timeless(grid.summary_of(command, "--study", path)) == timeless(first)


def test_a_table_from_python_must_be_given_again(write, monkeypatch):
    depots = pd.read_csv("project/data/depots.csv")
    first = geochps.site(study=write(), existing=depots, p=np.int64(1), scale_demand=np.float32(2))
    monkeypatch.chdir("project")
    first.save("out")
    with pytest.raises(geochps.InputError, match=r"line \d+: existing was given in Python"):
        geochps.site(study="out/study.toml")
    again = geochps.site(study="out/study.toml", existing=depots)
    assert timeless(again.summary) == timeless(first.summary)


def test_paths_lead_out_of_a_linked_folder_and_a_sweep_s_plan_stands_alone(write):
    Path("far/away").mkdir(parents=True)
    Path("project/out").symlink_to(Path("far/away").absolute())
    sweep = geochps.sweep(study=write(), p=[1, 2], weight=["parcels", "later"], seed=[0, 1])
    sweep.plans[-1].save("project/out")
    keys = read_study("project/out/study.toml").keys
    assert keys["demand"].samefile("project/data/customers.csv")
    assert (keys["p"], keys["weight"], keys["seed"]) == (2, "later", 1)


def test_a_study_of_the_user_s_is_never_replaced(write):
    path = write("p = 1")
    own = path.read_bytes()
    run = grid.geochps("site", "--study", path, "--out", "project")
    assert "is an input, so it was kept. This run's is study-geochps.toml" in run.stderr
    grid.geochps("site", "--study", "project/study-geochps.toml", "-p2", "--out", "project")
    assert path.read_bytes() == own
    sizes = {x.name: read_study(x).keys["p"] for x in Path("project").glob("study-*")}
    assert sizes == {"study-geochps.toml": 1, "study-geochps-2.toml": 2}


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("capacty = 3", "line 6: there is no key 'capacty'. Did you mean capacity?"),
        ("max-trip = 3", "Did you mean max_trip?"),
        (
            'title = """a\nb = 1"""\n[options."A.b"]\n\nclsoe = 1',
            "line 10: there is no key 'clsoe'",
        ),
        ("[option.A]\np = 1", "line 6: there is no key 'option'. Did you mean options?"),
        ("[options]\np = 1", "line 7: options need names"),
        ("[[futures]]", "line 6: futures are tables"),
        ("[options.A]\n[options.A]", "line 7: this is not TOML"),
        ('split = "no"', "line 6: split takes true or false, not the text 'no'"),
        ("close = 1.5", "close takes a whole number, not 1.5"),
        ("capacity = true", "not true"),
        ("title = 2024-01-02", "title takes text in quotes"),
        ('keep = [["a"]]', "each item of keep takes text"),
        ("traffic = nan", "line 6: traffic must be a number"),
        ('mode = "fly"', "line 6: mode must be one of drive"),
        ('p = "1-3"', "line 6: p is a range, which is for sweep"),
        ('p = 1\nwithin = "soon"', "sets within on line 7"),
        ("mode = walk", "text goes in quotes"),
        ("split = True", "small letters"),
        ("capacity = 1,200", "Write a number like 1200.5"),
        ("title = “A”", "straight quotes"),
        (r'supply = "C:\Users\a.csv"', "single quotes"),
        (r'supply = "data\new.csv"', "single quotes"),
        (
            'supply = "data/depot.csv"',
            "line 6: there is no file 'data/depot.csv' for supply. Is it",
        ),
        ('scheduler = "tcp://127.0.0.1:1"', "cannot set scheduler"),
        ('[futures.A]\nout = "x"', "line 7: a study file cannot set out"),
        ('study = "other.toml"', "cannot set study"),
        ("keep = " + "[" * 5000, "too deep"),
        ("a." * 5000 + "a = 1", "line 6: this is not a key"),
        ("p = " + "9" * 5000, "too long"),
        ("#" * 1_000_000, "over 1 MB"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_gets_its_line_and_its_cause(write, line, expected):
    assert expected in refusal("site", "--study", write(line))


@pytest.mark.parametrize("name", [name for name, each in KEYS.items() if each.is_path])
def test_only_local_files_are_named(write, name):
    for path in ("http://127.0.0.1:1/a.gpkg", "/vsizip/a.zip/a.shp", r"\\localhost\a\b.csv"):
        with pytest.raises(geochps.InputError, match="only files on this computer"):
            read_study(write(f"{name} = '{path}'", ""))


def test_a_coordinate_system_names_no_grid(write):
    for crs in ("27700", "OSGB36 / British National Grid", "+proj=utm +zone=19 +south"):
        assert read_study(write(f'crs = "{crs}"')).keys["crs"] == crs
    for crs in ("+proj=longlat +nadgrids=a.tif", "+init=a:b", "BOUNDCRS[]", "{}"):
        with pytest.raises(geochps.InputError, match="crs is a code"):
            read_study(write(f'crs = "{crs}"'))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_windows(write, encoding):
    text = "demand = 'data\\customers.csv'\r\n[options.'Zé']\r\nkeep = [7]\r\n[options.A]\r\n"
    study = read_study(write(text.encode(encoding)))
    assert study.keys["demand"].samefile("project/data/customers.csv")
    assert list(study.options.items()) == [("Zé", {"keep": ["7"]}), ("A", {})]
    with pytest.raises(geochps.InputError, match="line 2: this is not UTF-8"):
        read_study(write(text.encode("cp1252")))


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.text(min_size=1), st.floats(1e-6, 1e6), st.lists(st.text(), min_size=2, max_size=3))
def test_what_is_written_is_read_again(tmp_path_factory, title, factor, ids):
    path = tmp_path_factory.getbasetemp() / "written.toml"
    keywords = {"title": title, "scale_demand": factor, "keep": ids}
    path.write_text(study_text("site", keywords, path), encoding="utf-8")
    assert read_study(path).keys == tomllib.loads(path.read_text("utf-8")) == keywords
