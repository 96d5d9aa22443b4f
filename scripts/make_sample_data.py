"""Write the bundled city's streets and zones from AequilibraE's Coquimbo model.

pip download --no-deps aequilibrae==1.7.2
python scripts/make_sample_data.py aequilibrae-1.7.2-*.whl sample_data
"""

import argparse
import io
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import geopandas as gpd
import osmium
import pandas as pd

MODEL_IN_WHEEL = "aequilibrae/reference_files/coquimbo.zip"
ONEWAY_OF_DIRECTION = {0: "no", 1: "yes", -1: "-1"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("wheel", type=Path)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    with (
        zipfile.ZipFile(arguments.wheel) as wheel,
        zipfile.ZipFile(io.BytesIO(wheel.read(MODEL_IN_WHEEL))) as model,
        tempfile.TemporaryDirectory() as scratch,
    ):
        database = model.extract("project_database.sqlite", scratch)
        links = gpd.read_file(database, layer="links", where="link_type != 'centroid_connector'")
        zones = gpd.read_file(database, layer="zones", columns=["zone_id", "population"])
    write_streets(links, arguments.folder / "streets.osm.pbf")
    zones.rename(columns={"zone_id": "id"}).to_file(
        arguments.folder / "zones.geojson", RFC7946="YES", COORDINATE_PRECISION=6
    )


def write_streets(links: gpd.GeoDataFrame, path: Path) -> None:
    node_ids: dict[object, int] = {}
    ways = []
    with osmium.SimpleWriter(
        osmium.io.File(str(path), "pbf,add_metadata=false"), overwrite=True
    ) as writer:
        for link in links.sort_values("link_id").itertuples():
            points = link.geometry.coords
            # Links meet only at their ends, so each point in between is a node of its own.
            between = [(link.link_id, place) for place in range(1, len(points) - 1)]
            keys = [link.a_node, *between, link.b_node]
            for key, point in zip(keys, points, strict=True):
                if key not in node_ids:
                    node_ids[key] = len(node_ids) + 1
                    writer.add_node(osmium.osm.mutable.Node(id=node_ids[key], location=point))
            nodes = [node_ids[key] for key in keys]
            ways.append(osmium.osm.mutable.Way(id=link.link_id, nodes=nodes, tags=tags_of(link)))
        for way in ways:
            writer.add_way(way)


def tags_of(link: Any) -> dict[str, str]:
    tags = {"highway": link.link_type, "oneway": ONEWAY_OF_DIRECTION[link.direction]}
    if pd.notna(link.name):
        tags["name"] = link.name
        if link.name.startswith("Puente "):  # the model's only trace of a bridge
            tags["bridge"] = "yes"
    if pd.notna(link.speed_ab):
        tags["maxspeed:forward"] = f"{link.speed_ab:g}"
    if pd.notna(link.speed_ba):
        tags["maxspeed:backward"] = f"{link.speed_ba:g}"
    return tags


if __name__ == "__main__":
    main()
