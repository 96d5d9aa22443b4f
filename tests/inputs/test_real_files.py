import pytest
import shapely

from tests.inputs.helpers import read


@pytest.mark.parametrize(
    ("file", "rows", "column", "total", "place"),
    [
        ("porto/demand.gpkg", 1659, "N_INDIVIDUOS", 231_800, (-8.62, 41.16)),
        ("newport/demand.gpkg", 53, "total_population", 93_822, (-3.0, 51.55)),
        ("las_palmas/demand.csv", 250, "population", 463_591, (-15.46, 28.1)),
        ("las_palmas/population.tif", 250, "band 1", 463_591, (-15.46, 28.1)),
    ],
)
def test_demand_reads_as_it_is(shared_data, file, rows, column, total, place):
    layer = read(shared_data / file)
    assert len(set(layer.ids)) == rows
    assert round(layer.weights[column].sum()) == total
    west, south, east, north = layer.geometry.total_bounds
    assert ((west + east) / 2, (south + north) / 2) == pytest.approx(place, abs=0.02)


def test_a_raster_equals_its_published_cells(shared_data):
    raster, table = (read(shared_data / "las_palmas" / f) for f in ("population.tif", "demand.csv"))
    centres = shapely.centroid(raster.geometry.to_numpy())
    assert shapely.equals_exact(centres, table.geometry.to_numpy(), 1e-5).all()
    assert raster.weights["band 1"] == pytest.approx(table.weights["population"], abs=1e-3)


@pytest.mark.parametrize(("city", "rows"), [("porto", 7), ("newport", 3), ("las_palmas", 12)])
def test_facilities_read_without_remark(shared_data, city, rows):
    layer = read(shared_data / city / "facilities.csv", "existing")
    assert len(layer.ids) == rows
    assert all(key.startswith(("node/", "way/", "relation/")) for key in layer.ids)
    assert all(layer.names)
    assert layer.warnings == ()
