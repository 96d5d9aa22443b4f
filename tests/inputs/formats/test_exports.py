"""Files as web maps, servers, packers and other platforms deliver them."""

import bz2
import datetime
import gzip
import json
import shutil
import sqlite3
import tempfile
import unicodedata
from contextlib import closing

import pandas as pd
import pyogrio
import pytest
import shapely

from geochps.inputs import is_raster
from geochps.inputs.formats.gis.shapefile import shapefile_parts
from tests.inputs.formats.test_raster import geotiff
from tests.inputs.helpers import (
    CSV,
    assert_is_the_customers,
    customer_layer,
    from_wkt,
    read,
    refusal,
    said,
    weights_of,
    write,
    zipped,
)

POINT = "<Point><coordinates>1,2</coordinates></Point>"
LINE = "<LineString><coordinates>1,2 3,4</coordinates></LineString>"


def mark(name, inside=POINT):
    return f"<Placemark><name>{name}</name>{inside}</Placemark>"


def folder(name, *inside):
    return f"<Folder><name>{name}</name>{''.join(inside)}</Folder>"


def kml(tmp_path, *inside):
    text = (
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(inside)}</Document></kml>'
    )
    return write(tmp_path, text, "a.kml")


def feature(**members):
    point = {"type": "Point", "coordinates": [1, 2]}
    return {"type": "Feature", "properties": {}, "geometry": point, **members}


def saved(tmp_path, **members):
    return write(tmp_path, json.dumps(members), "a.json")


def test_a_kml_folder_stands_for_its_subfolders(tmp_path):
    depots = folder("Depots", mark("a"), folder("New", mark("b"), folder("Newer", mark("c"))))
    north = folder("North", folder("Depots", mark("d")), folder("Roads", mark("e", LINE)))
    path = kml(tmp_path, depots, north, folder("Shops", folder("New", mark("f"))))

    def names(*layer):
        return "".join(read(path, "existing", layer=layer).names)

    assert names("existing=Depots") == names("depots") == "abcd"
    assert (names("North"), names("Shops"), names("existing=Newer", "existing=Shops")) == (
        "d",
        "f",
        "cf",
    )
    assert "Say which" in refusal(path, "existing")
    assert len(read(path, "network", layer="Depots").ids) == 1


def test_kml_fields_that_no_schema_declares_are_kept(tmp_path):
    data = '<SchemaData><SimpleData name="orders">7</SimpleData></SchemaData>'
    assert weights_of(
        read(kml(tmp_path, mark("a", f"<ExtendedData>{data}</ExtendedData>{POINT}")))
    ) == [7]


def test_kml_with_only_addresses_or_links(tmp_path):
    message = refusal(kml(tmp_path, mark("a", "<address>1 High St</address>")), "existing")
    assert "'address'. Addresses are not looked up" in message
    link = "<NetworkLink><Link><href>other.kml</href></Link></NetworkLink>"
    assert "only links to other maps" in refusal(kml(tmp_path, link))
    assert "not followed" in said(read(kml(tmp_path, link, mark("a"))))


@pytest.mark.parametrize("ids", [[7, 7, 1], [9, 5, -2], [2, "a", 1.5], [2**70, 0, 1]])
@pytest.mark.parametrize("name", ["a.geojson", "a.geojsonl"])
def test_geojson_ids_stay_as_given_and_with_their_features(tmp_path, ids, name):
    features = [feature(id=each, properties={"name": f"n{k}"}) for k, each in enumerate(ids)]
    text = json.dumps({"features": features, "type": "FeatureCollection"})
    if name == "a.geojsonl":
        text = "".join(f"\x1e{json.dumps(each)}\n" for each in features)
    layer = read(write(tmp_path, text, name), "existing")
    assert (list(layer.ids), list(layer.names)) == ([str(each) for each in ids], ["n0", "n1", "n2"])
    assert ("repeats an earlier id" in said(layer)) == (ids[0] == ids[1])


def test_an_id_among_the_properties_wins(tmp_path):
    features = [feature(id=k, properties={"id": 7}) for k in (1, 2)]
    assert list(read(saved(tmp_path, type="FeatureCollection", features=features)).ids) == [
        "7",
        "7",
    ]


def test_a_page_of_a_servers_layer_is_refused(tmp_path):
    esri = {
        "geometryType": "esriGeometryPoint",
        "spatialReference": {"wkid": 4326},
        "fields": [{"name": "POP", "type": "esriFieldTypeInteger"}],
        "features": [{"attributes": {"POP": 10}, "geometry": {"x": 1, "y": 2}}],
    }
    plain = {"type": "FeatureCollection", "features": [feature()]}
    for page in [
        esri | {"exceededTransferLimit": True},
        plain | {"exceededTransferLimit": True},
        plain | {"properties": {"exceededTransferLimit": True}},
        plain | {"numberMatched": 9, "numberReturned": 1},
    ]:
        assert "the server cut this layer short" in refusal(saved(tmp_path, **page))
    assert weights_of(read(saved(tmp_path, **esri, exceededTransferLimit=False))) == [10]
    assert "'Token Required'" in refusal(saved(tmp_path, error={"message": "Token Required"}))


def test_gdal_is_given_nothing_to_follow(tmp_path, monkeypatch):
    given, original = [], pyogrio.read_dataframe
    monkeypatch.setattr(
        pyogrio, "read_dataframe", lambda data, **k: given.append(data) or original(data, **k)
    )
    link = {"properties": {"href": "local.prj"}, "type": "link"}
    read(saved(tmp_path, type="FeatureCollection", crs=link, features=[feature()]))
    assert "crs" not in json.loads(given[0])
    assert "does not begin as" in refusal(write(tmp_path, "<OGRVRTDataSource/>", "a.gpkg"))
    assert "is a folder" in refusal(write(tmp_path, "<OGRVRTDataSource/>", "a.gdb"))


def test_an_overpass_reply_as_sites(tmp_path):
    corners = [{"lon": x, "lat": y} for x, y in [(1, 1), (3, 1), (3, 3), (1, 1)]]
    elements = [
        {"type": "node", "id": 1, "lon": 1, "lat": 2, "tags": {"name": "Shop"}},
        {"type": "way", "id": 2, "center": {"lon": 5, "lat": 6}, "nodes": [7, 8], "tags": {}},
        {"type": "way", "id": 3, "geometry": corners},
        {"type": "way", "id": 4, "nodes": [10, 11, 12, 10], "tags": {"name": "Mall"}},
        *({"type": "node", "id": 10 + k, **corner} for k, corner in enumerate(corners[:3])),
    ]
    layer = read(saved(tmp_path, version=0.6, osm3s={"a": "b"}, elements=elements), "existing")
    assert (list(layer.ids), list(layer.names)) == (list("1234"), ["Shop", "", "", "Mall"])
    assert list(layer.geometry[:2]) == [shapely.Point(1, 2), shapely.Point(5, 6)]
    assert shapely.area(layer.geometry.to_numpy()[2:]).tolist() == [2, 2]
    assert "short" in refusal(saved(tmp_path, elements=elements, remark="runtime error: timed out"))
    assert "out center" in refusal(saved(tmp_path, elements=[{"type": "way", "id": 1}]))


def test_any_format_may_be_packed(tmp_path):
    customer_layer().to_file(tmp_path / "a.gpkg")
    customer_layer().to_file(tmp_path / "a.gdb", driver="OpenFileGDB")
    layer = (tmp_path / "a.gpkg").read_bytes()
    tables = {
        f"x\\a.gdb\\{part.name}": part.read_bytes() for part in (tmp_path / "a.gdb").iterdir()
    }
    for path in [
        write(tmp_path, gzip.compress(layer), "b.gpkg.gz"),
        write(tmp_path, bz2.compress(CSV.encode()), "b.csv.bz2"),
        zipped(tmp_path / "b.zip", {"notes.txt": "About\nthis", "../a.txt": CSV}),
        zipped(tmp_path / "c.zip", {"a.csv.gz": gzip.compress(CSV.encode())}),
        zipped(tmp_path / "d.zip", tables),
    ]:
        assert_is_the_customers(read(path))
    raster = zipped(tmp_path / "e.zip", {"a.tif": geotiff(tmp_path, [[5, 7]]).read_bytes()})
    assert is_raster(raster)
    assert weights_of(read(raster, window=(11.2, 49.2, 11.8, 49.8))) == [7]


@pytest.mark.parametrize("name", ["a!b.zip!", "x=1;y?", "50% #2 [it's] é日本"])
def test_awkward_folders_for_files_and_for_unpacking(tmp_path, monkeypatch, name):
    (plain := tmp_path / "plain").mkdir()
    for suffix in ("gpkg", "shp", "fgb"):
        customer_layer().to_file(
            plain / f"a.{suffix}", **{"SPATIAL_INDEX": "NO"} if suffix == "fgb" else {}
        )
    customer_layer().to_file(plain / "a.gdb", driver="OpenFileGDB")
    customer_layer().to_parquet(plain / "a.parquet")
    zipped(plain / "a.zip", {"a.gpkg": (plain / "a.gpkg").read_bytes()})
    raster = geotiff(plain, [[5]]).name
    awkward = shutil.move(plain, tmp_path / name)
    assert_is_the_customers(read(awkward / "a.gdb"))
    monkeypatch.setattr(tempfile, "tempdir", str(awkward))
    for suffix in ("gpkg", "shp", "fgb", "parquet", "zip"):
        assert_is_the_customers(read(awkward / f"a.{suffix}"))
    assert weights_of(read(awkward / raster)) == [5]


def test_edits_that_qgis_has_not_yet_merged_are_read(tmp_path):
    customer_layer().to_file(tmp_path / "a.gpkg", SPATIAL_INDEX="NO")
    path = (tmp_path / "a.gpkg").rename(tmp_path / "final!.gpkg")
    with closing(sqlite3.connect(path, isolation_level=None)) as editor:
        editor.execute("PRAGMA journal_mode = WAL")
        editor.execute("UPDATE a SET population = 3")
        assert weights_of(read(path)) == [3, 3, 3]


def test_a_shapefile_named_as_windows_and_macos_allow(tmp_path):
    for suffix in (".SHP", ".shx", ".dbf"):
        write(tmp_path, "", unicodedata.normalize("NFD", "Dépôts") + suffix)
    assert set(shapefile_parts(tmp_path / "dépôts.shp")) == {".shp", ".shx", ".dbf"}


def test_an_extension_that_windows_hides(tmp_path):
    write(tmp_path, CSV, "depots.csv.txt")
    assert "Is it depots.csv.txt?" in refusal(tmp_path / "depots.csv")


def test_the_csv_of_excel_for_mac(tmp_path):
    assert_is_the_customers(read(write(tmp_path, CSV.replace("\n", "\r").encode("mac_roman"))))


def test_a_line_that_states_the_separator(tmp_path):
    layer = read(write(tmp_path, "sep=,\nCoordinates\n29.910000S 071.260000W\n"), "existing")
    assert (list(layer.geometry), list(layer.rows)) == ([shapely.Point(-71.26, -29.91)], [2])
    assert list(read(write(tmp_path, "sep=^\r\nlon^lat\r\n1,5^2\r\n")).geometry.x) == [1.5]


def test_dates_times_and_long_numbers_are_read_whole(tmp_path):
    columns = {
        "day": [datetime.date(9999, 12, 31), None],
        "local": pd.to_datetime(["2024-03-01 10:30:00.123", None]),
        "zoned": pd.to_datetime(["2024-03-01 10:30+05:30", None]),
        "summer": pd.to_datetime(["2024-03-01", "2024-07-01"]).tz_localize("Europe/Lisbon"),
        "partly": pd.to_datetime(["2024-03-01", "2024-07-01"]),
        "parcel": pd.array([2**60 + 1, None], "Int64"),
    }
    path = tmp_path / "a.gpkg"
    frame = from_wkt("POINT (1 2)", "POINT (1 3)", **columns)
    pyogrio.write_dataframe(frame, path, use_arrow=True, SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("UPDATE a SET partly = '2024-07-01T09:00:00Z' WHERE fid = 2")
    found = read(path, "existing").columns
    assert found.pop("partly").tolist() == ["2024-03-01T00:00:00", "2024-07-01T09:00:00Z"]
    for name in found:
        assert found[name].dropna().tolist() == frame[name].dropna().tolist()
    assert [moment.hour for moment in found["summer"]] == [0, 0]
    assert found["zoned"][0].utcoffset() == datetime.timedelta(hours=5.5)
