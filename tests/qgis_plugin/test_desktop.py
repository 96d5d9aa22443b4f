import os
from pathlib import Path

SAMPLES = Path(__file__).resolve().parents[2] / "sample_data"


def test_the_dialog_gives_styled_layers_for_the_bundled_city(run_qgis, tmp_path):
    """Set GEOCHPS_QGIS_PICTURE to keep the picture, as the manual does."""
    points = "?xField=lon&yField=lat&crs=EPSG:4326"
    job = {
        "layers": {
            "DEMAND": ["zones", SAMPLES / "zones.geojson", "ogr"],
            "EXISTING": [
                "warehouses",
                (SAMPLES / "warehouses.csv").as_uri() + points,
                "delimitedtext",
            ],
        },
        "values": {
            "WEIGHT": "population",
            "P": 3,
            "NETWORK_FILE": "streets.osm.pbf",
            "MAX_SNAP": 2000,
        },
        "folder": SAMPLES,
        "picture": Path(os.environ.get("GEOCHPS_QGIS_PICTURE", tmp_path / "qgis.png")).resolve(),
    }
    report = run_qgis("desktop.py", job, desktop=True)
    assert "crash" not in report, report["crash"]
    assert "3 new sites cut the mean trip" in report["log"]
    assert "HTML output has been generated" in report["log"]

    layers = {layer["name"]: layer for layer in report["layers"]}
    assert list(layers) == [
        "Sites, new",
        "Sites, existing",
        "Routes",
        "Catchments",
        "Assigned demand",
    ]
    assert layers["Sites, new"]["is_labelled"]
    colours = layers["Sites, new"]["colours"] | layers["Sites, existing"]["colours"]
    assert len(set(colours.values())) == 6
    for name in ("Routes", "Catchments"):
        assert layers[name]["colours"] == colours
