"""Porto from the files to the map, turn about with the checkout that GEOCHPS_BASELINE names."""

from benchmarks.measure import Bench, row, table, turn_headings


def run(bench: Bench) -> None:
    porto = bench.data / "porto"
    study = ["--network", porto / "streets.osm.pbf", "--existing", porto / "facilities.csv"]
    study += ["--demand", porto / "demand.gpkg", "-p", 5]
    table("Porto, p = 5", *turn_headings())
    row("Zones as points", *bench.turn_about(*study, "--zones", "point", runs=9))
    row("Zones spread", *bench.turn_about(*study, runs=9))
    row("As points, with capacities", *bench.turn_about(*study, "--zones=point", "--capacity=20k"))
