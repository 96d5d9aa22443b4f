"""Remake the pages in maps/ and the README's picture: python -m scripts.make_maps"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.report.browser import Visit, chromium

ROOT = Path(__file__).resolve().parents[1]
MAPS = ROOT / "maps"
CITY = "--network sample_data/streets.osm.pbf --demand sample_data/zones.geojson"
CITY += " --weight population --max-snap 2000"
PAGES = {
    "demo": "demo",
    "capacity": f"site {CITY} -p 2 --close 1 --existing maps/warehouses.csv --split"
    " --capacity 115000 --capacity-column capacity --site-cost 200000 --site-cost-column rent"
    " --supply maps/port.csv --supply-rate 0.1 --unit-cost 0.5/km",
    "sweep": f"sweep {CITY} -p 1-6 --existing sample_data/warehouses.csv --site-cost 50000"
    " --unit-cost 0.5/km",
    "tours": f"site {CITY} --existing sample_data/warehouses.csv --objective cost --site-cost 12k"
    " --opening-cost 60k --discount 8% --stops-per-tour 10 --weight-per-stop 1.53"
    " --delivery-days 300 --stop-time 15min --shift 8h --vehicle-cost €0.9/km --vehicle-cost 32/h"
    " -p 3 --route-days 3",
    "compare": "compare sample_data/study.toml",
}
TITLE = "Coquimbo and La Serena (illustrative warehouses and prices)"


def main() -> None:
    for name, command in PAGES.items():
        title = [] if name in ("demo", "compare") else ["--title", TITLE]
        with tempfile.TemporaryDirectory() as out:
            words = [sys.executable, "-m", "geochps", *command.split(), *title, "--out", out]
            subprocess.run(words, cwd=ROOT, check=True)
            shutil.copyfile(Path(out) / "map.html", MAPS / f"{name}.html")
    with chromium() as browser:
        Visit(browser, MAPS / "demo.html").drawn().screenshot(path=MAPS / "demo.png")


if __name__ == "__main__":
    main()
