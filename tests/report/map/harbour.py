"""A crooked town on a river, with one-way streets, turn bans, speed limits, land and a ferry."""

from itertools import product
from xml.sax.saxutils import quoteattr

import numpy as np
import pandas as pd

from geochps.planning.request import Request
from tests.report.town import AWKWARD, SECRET

SIDE, STEP, WEST, SOUTH = 9, 0.002, 10.0, 45.0
RIVER = (-1.6, -0.4)  # between the town and its island, in steps east
ESTATE = ((4.8, 4.8), (8.2, 8.2))
PLACES = {"Harbourton": ("town", 4.5, 6.5), AWKWARD: ("suburb", 4, 3.3)}


def lonlat(x, y):
    return WEST + x * STEP, SOUTH + y * STEP


class _Osm:
    def __init__(self):
        self.nodes, self.ways, self.relations = [], [], []

    def node(self, x, y, **tags):
        lon, lat = lonlat(x, y)
        return self._add(self.nodes, "node", f' lon="{lon:.7f}" lat="{lat:.7f}"', "", tags)

    def way(self, nodes, **tags):
        return self._add(self.ways, "way", "", "".join(f'<nd ref="{n}"/>' for n in nodes), tags)

    def box(self, corner, opposite, **tags):
        (west, south), (east, north) = corner, opposite
        ring = [self.node(*at) for at in (corner, (east, south), opposite, (west, north))]
        self.way([*ring, ring[0]], **tags)

    def ban(self, *members):
        roles = zip(("from", "via", "to"), members, strict=True)
        text = "".join(f'<member type="{k}" ref="{n}" role="{role}"/>' for role, (k, n) in roles)
        tags = {"type": "restriction", "restriction": "no_left_turn"}
        self._add(self.relations, "relation", "", text, tags)

    def _add(self, elements, kind, attributes, body, tags):
        body += "".join(f'<tag k="{k}" v={quoteattr(v)}/>' for k, v in tags.items())
        elements.append(f'<{kind} id="{len(elements) + 1}"{attributes}>{body}</{kind}>')
        return len(elements)


def _streets(random):
    osm = _Osm()
    corner = {at: osm.node(*at) for at in product(range(SIDE), repeat=2)}
    block = {}
    for (x, y), (dx, dy) in product(corner, [(1, 0), (0, 1)]):
        if (x + dx, y + dy) not in corner:
            continue
        bend = osm.node(*(np.array([x + dx / 2, y + dy / 2]) + random.uniform(-0.15, 0.15, 2)))
        line = y if dx else x
        block[x, y, dx] = osm.way(
            [corner[x, y], bend, corner[x + dx, y + dy]],
            highway="primary" if line == 4 else "residential",
            name=f"Row {y}" if dx else f"Lane {x}",
            oneway={1: "yes", 3: "-1", 6: "yes"}.get(line, "no"),
            maxspeed=str(random.choice([20, 30, 50])),
        )
    for x, y in product(range(1, SIDE - 1), (2, 4, 5, 7)):
        osm.ban(("way", block[x - 1, y, 1]), ("node", corner[x, y]), ("way", block[x, y, 0]))
        osm.ban(("way", block[x, y - 1, 0]), ("way", block[x, y, 1]), ("way", block[x + 1, y, 0]))
    quay = osm.node(-2, 4)
    osm.way([osm.node(-2, 2), quay, osm.node(-2, 6)], highway="residential", name="Island Road")
    osm.way([corner[0, 4], quay], route="ferry", motor_vehicle="yes", duration="00:05")
    osm.box((RIVER[0], -1), (RIVER[1], SIDE), natural="water")
    osm.box(*ESTATE, landuse="industrial")
    for name, (kind, x, y) in PLACES.items():
        osm.node(x, y, place=kind, name=name)
    return "\n".join(['<osm version="0.6">', *osm.nodes, *osm.ways, *osm.relations, "</osm>"])


def write_harbour(folder):
    """Write the files, and return a function from extra options to a Request."""
    random = np.random.default_rng(0)
    (folder / "harbour.osm").write_text(_streets(random), encoding="utf-8")

    def write(file_name, places, **columns):
        lon, lat = lonlat(*np.transpose(places))
        pd.DataFrame({"lon": lon, "lat": lat, **columns}).to_csv(folder / file_name, index=False)

    homes = [*random.uniform(-0.3, SIDE - 0.7, (200, 2)), (-2, 3), (-2, 5.5)]
    orders, pallets = random.integers(1, 30, (2, len(homes)))
    firms = [f"{SECRET} {k}" if k % 4 else "" for k in np.array(homes).astype(int) // 2 @ [1, 5]]
    books = {"firm": firms, "depot": random.choice(["Old yard", "Quay"], len(homes))}
    write("homes.csv", homes, orders=orders, pallets=pallets, phone=SECRET, **books)
    depots = {"name": ["Old yard", "Quay"], "room": [900, 1200], "rent": [9000, 4000]}
    write("depots.csv", [(0.4, 0), (1, 1.5)], **depots, picking=[3, 0.2], landlord=SECRET)
    write("port.csv", [(0, 7.5)], name=["Port"], agent=SECRET)
    usual = {
        "network": folder / "harbour.osm",
        "demand": folder / "homes.csv",
        "existing": folder / "depots.csv",
        "weight": "orders",
    }

    def request(**options):
        if options.get("supply") is True:
            options["supply"] = folder / "port.csv"
        return Request.of(**usual | options)

    return request
