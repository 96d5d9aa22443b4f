"""A town of 12 x 12 intersections, as the files that a user would bring."""

import csv
from dataclasses import replace
from itertools import product
from xml.sax.saxutils import quoteattr

from geochps.planning.request import Request

SIDE, STEP, WEST, SOUTH = 12, 0.0015, 10.0, 45.0
AWKWARD = "=<b>São</b> </script><!-- {{7*7}} {% x `${1}` \\n \"q\" 'r' &amp; [red]倉庫"
SECRET = "customer-secret"
FAR_AWAY = (WEST + 0.06, SOUTH + 0.01)


def write_town(folder):
    """Write the files, and return a function from extra options to a Request."""
    corners = list(product(range(SIDE), repeat=2))
    place = {(x, y): (WEST + x * STEP, SOUTH + y * STEP) for x, y in corners}
    number = {corner: i for i, corner in enumerate(corners, 1)}
    lines = ['<osm version="0.6">']
    lines += [f'<node id="{number[c]}" lon="{x}" lat="{y}"/>' for c, (x, y) in place.items()]
    ways = [[c for c in corners if c[axis] == i] for axis in (0, 1) for i in range(SIDE)]
    for i, way in enumerate(ways, 1):
        lines += [f'<way id="{i}">', *(f'<nd ref="{number[corner]}"/>' for corner in way)]
        lines.append(f'<tag k="highway" v="{"primary" if i % 6 == 0 else "residential"}"/>')
        lines.append(f'<tag k="name" v={quoteattr(f"{AWKWARD} {i}")}/></way>')
    (folder / "town.osm").write_text("\n".join([*lines, "</osm>"]), encoding="utf-8")

    customers = [
        (f"{number[x, y]:05}", f"{SECRET} {x}", *place[x, y], 1 + x * y % 7, 1 + 2 * x, SECRET)
        for x, y in corners
    ]
    customers.append(("00999", SECRET, *FAR_AWAY, 9, 9, SECRET))
    header = ("id", "name", "lon", "lat", "orders", "forecast", "phone")
    _write(folder / "customers.csv", [header, *customers])
    depots = [(AWKWARD, *place[1, 1], SECRET), ("North depot", *place[2, 10], SECRET)]
    _write(folder / "depots.csv", [("name", "lon", "lat", "rent"), *depots])

    usual = {
        "network": folder / "town.osm",
        "demand": folder / "customers.csv",
        "existing": folder / "depots.csv",
        "weight": ("orders",),
    }
    return lambda **options: Request.of(**usual | options)


def _write(path, rows):
    with path.open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows(rows)


def altered(result, **changes):
    """A copy of a plan in which some fields or layers are these."""
    copy = replace(result)
    vars(copy).update(changes)
    return copy
