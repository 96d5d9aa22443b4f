"""The map's "What if": the size of the page, the time from a drop to the picture, and its error."""

from statistics import median

import numpy as np
import pandas as pd

from benchmarks.measure import Bench, percent, row, table
from tests.report.browser import Visit, chromium
from tests.report.map.reader import drag_at_random, figure, open_what_if, save_sites

_DROPS = 15
_MONEY = '[data-figure="what-if-money"]'
_TOURS = ["--stops-per-tour", "40", "--delivery-days", "300", "--time-limit", "20"]
_TOURS += ["--vehicle-cost", "0.9/km", "--vehicle-cost", "32/h"]
_ROOM = 19_500  # twelve such sites hold 1% more than Porto's people
_MONEY_TERMS = ["--objective", "cost", "--unit-cost", "1/km", "--site-cost", "100"]
_MONEY_TERMS += ["--handling-cost", "0.3", "--handling-cost-column", "picking"]
_MONEY_TERMS += ["--supply-rate", "0.2"]
_SIZES = "size,capacity,cost\nSmall,15000,100\nMedium,30000,2000\nLarge,60000,5000\n"
# From the release of the button until the frame that shows the result has been painted.
_STOPWATCH = """() => addEventListener("mouseup", () => {
  const began = performance.now();
  window.drop = new Promise((done) =>
    requestAnimationFrame(() => setTimeout(() => done(performance.now() - began))));
}, true)"""


def run(bench: Bench) -> None:
    porto = bench.data / "porto"
    study = ["--network", porto / "streets.osm.pbf", "--demand", porto / "demand.gpkg"]
    depots, port = bench.scratch / "depots.csv", bench.scratch / "port.csv"
    sites = pd.read_csv(porto / "facilities.csv")
    sites.assign(room=_ROOM, picking=np.arange(len(sites)) / 10).to_csv(depots, index=False)
    sites.head(1).to_csv(port, index=False)
    study += ["--existing", depots]
    full = [*study, "--capacity", _ROOM, "--capacity-column", "room", "--split"]
    full += ["--time-limit", "20"]
    (bench.scratch / "sizes.csv").write_text(_SIZES, encoding="utf-8")
    sized = ["--sizes", bench.scratch / "sizes.csv", *_MONEY_TERMS[:4]]
    table("Page", "MB", "Drop to picture: median ms", "Slowest ms", "Error against evaluate")
    bench.geochps("demo")
    row("Demo", *_try_moves(bench, sites=3)[:-1], "")
    for name, words in [
        ("Porto, p = 5", study),
        ("Porto, round trips by time", [*study, "--cost", "time", "--direction", "round-trip"]),
        ("Porto, tours with two prices", [*study, *_TOURS]),
        ("Porto, 99% full", full),
        ("Porto, 99% full, with money", [*full, *_MONEY_TERMS, "--supply", port]),
        (
            "Porto, sizes and a service level",
            [*full, *sized, "--service", "85%", "--within", "3km"],
        ),
    ]:
        bench.geochps("site", *words, "-p", 5)
        *cells, shown = _try_moves(bench, sites=5)
        proposed = ["--proposed", bench.scratch / "proposed.csv"]
        summary = bench.geochps("evaluate", *words, *proposed).summary
        true = summary["money"]["total"] if summary.get("money") else summary["mean_cost"]
        row(name, *cells, percent(abs(shown / true - 1)))


def _try_moves(bench: Bench, sites: int) -> tuple[str, str, str, float]:
    random, times = np.random.default_rng(0), []
    with chromium() as browser:
        page = open_what_if(Visit(browser, bench.map).drawn())
        page.evaluate(_STOPWATCH)
        for drop in range(_DROPS):
            drag_at_random(page, str(drop % sites + 1), random)
            times.append(page.evaluate("window.drop"))
        shown = figure(page, "money" if page.locator(_MONEY).count() else "mean")
        save_sites(page, bench.scratch / "proposed.csv")
    return (
        f"{bench.map.stat().st_size / 1e6:.2f}",
        f"{median(times):.0f}",
        f"{max(times):.0f}",
        shown,
    )
