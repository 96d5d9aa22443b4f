"""One small set of customers, and ways to write it and read it back."""

import zipfile

import geopandas
import pandas as pd
import pytest

from geochps.errors import InputError
from geochps.inputs import Gazetteer, ReadOptions, read_layer
from geochps.spelling import worded

IDS = ["007", "008", "010"]
NAMES = ["São João", "Café, Ribeira", "Foz"]
LONS = [-8.611, -8.62, -8.6712]
LATS = [41.15, 41.161, 41.1523]
WEIGHTS = [1200.0, 35000.5, 15.0]
CSV = """id,name,lon,lat,population
007,São João,-8.611,41.15,1200
008,"Café, Ribeira",-8.62,41.161,35000.5
010,Foz,-8.6712,41.1523,15
"""


def customers():
    return pd.DataFrame({"id": IDS, "name": NAMES, "lon": LONS, "lat": LATS, "population": WEIGHTS})


def customer_layer(crs=4326):
    points = geopandas.points_from_xy(LONS, LATS, crs=4326)
    frame = customers().drop(columns=["lon", "lat"])
    return geopandas.GeoDataFrame(frame, geometry=points).to_crs(crs)


def from_wkt(*shapes, crs=4326, **columns):
    return geopandas.GeoDataFrame(columns, geometry=geopandas.GeoSeries.from_wkt(shapes), crs=crs)


def write(folder, content, name="input.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def zipped(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def read(source, role="demand", *, locations=None, **flags):
    asked = {
        key: flags.pop(key) for key in ("weight", "window", "quantities", "labels") & flags.keys()
    }
    options = ReadOptions(**flags)
    gazetteer = None if locations is None else Gazetteer(locations, options)
    return read_layer(source, role, options, gazetteer=gazetteer, **asked)


def refusal(source, role="demand", **options):
    with pytest.raises(InputError) as caught:
        read(source, role, **options)
    return str(caught.value)


def said(layer):
    return worded(" ".join([*layer.warnings, *(rows.finding for rows in layer.unplaced)]))


def weights_of(layer):
    (values,) = layer.weights.values()
    return values.tolist()


def assert_is_the_customers(layer):
    assert list(layer.ids) == IDS
    assert list(layer.names) == NAMES
    assert layer.geometry.crs == "EPSG:4326"
    assert list(layer.geometry.x) == pytest.approx(LONS, abs=1e-7)
    assert list(layer.geometry.y) == pytest.approx(LATS, abs=1e-7)
    assert weights_of(layer) == WEIGHTS
