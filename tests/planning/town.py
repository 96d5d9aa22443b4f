"""A small grid town, and its trips worked out by networkx from the same description."""

import itertools
import math

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import shapely

from geochps.planning.request import Request

WEST, SOUTH, STEP = 4.0, 50.0, 0.002
SIZE = 5


def lonlat(x, y):
    return WEST + x * STEP, SOUTH + y * STEP


def grid_position(lon, lat):
    return round((lon - WEST) / STEP, 3), round((lat - SOUTH) / STEP, 3)


def table(positions, **columns):
    lon, lat = zip(*(lonlat(*position) for position in positions), strict=True)
    return pd.DataFrame({"lon": lon, "lat": lat, **columns})


def box(x0, y0, x1, y1):
    return shapely.box(*lonlat(x0, y0), *lonlat(x1, y1))


def areas(*shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=4326)


def positions_of(sites):
    return [grid_position(site["lon"], site["lat"]) for site in sites]


def metres(a, b):
    (lon_a, lat_a), (lon_b, lat_b) = (map(math.radians, lonlat(*end)) for end in (a, b))
    east = (lon_b - lon_a) * math.cos((lat_a + lat_b) / 2)
    return 6_371_009 * math.hypot(east, lat_b - lat_a)


class Town:
    """Row 1 runs only east, row 3 only west and column 2 only north. Row 2 is a main road."""

    intersections = tuple(
        (x, y)
        for x, y in itertools.product(range(SIZE), repeat=2)
        if not {x, y} <= {0, SIZE - 1}  # a corner is a bend
    )
    existing = ((0.3, 1), (4, 3.6))

    def __init__(self, folder):
        rows = [[(x, y) for x in range(SIZE)] for y in range(SIZE)]
        columns = [[(x, y) for y in range(SIZE)] for x in range(SIZE)]
        rows[3].reverse()
        self.ways = {f"Row {y}": row for y, row in enumerate(rows)}
        self.ways |= {f"Column {x}": column for x, column in enumerate(columns)}
        self.one_way = {"Row 1", "Row 3", "Column 2"}
        self.kmh = {name: 20 + 7 * (number % 4) for number, name in enumerate(self.ways)}
        self.path = folder / "town.osm"
        self.path.write_text(self._xml())

        random = np.random.default_rng(5)
        along = random.uniform(0, SIZE - 1, 28).round(2).tolist()
        across = random.integers(SIZE, size=28).tolist()
        pairs = enumerate(zip(along, across, strict=True))
        self.homes = [pair if i % 2 else pair[::-1] for i, pair in pairs] + [(2, 2), (0.3, 1)]
        self.people = random.integers(1, 50, len(self.homes)).astype(float)
        self.people[3] = 0
        self.orders = random.integers(1, 9, len(self.homes)).astype(float) ** 2

    def request(self, **changes):
        usual = {
            "network": self.path,
            "demand": table(self.homes, people=self.people, orders=self.orders),
            "weight": ("people",),
            "existing": table(self.existing, name=["West depot", "East depot"]),
        }
        return Request.of(**usual | changes)

    def trips(self, sites, homes=None, direction="from-site", cost="distance"):
        """A matrix of homes by sites."""
        homes = self.homes if homes is None else homes
        graph = self._graph({*sites, *homes}, cost)
        legs = {"from-site": [graph], "to-site": [graph.reverse()]}
        legs["round-trip"] = legs["from-site"] + legs["to-site"]
        matrix = np.zeros((len(homes), len(sites)))
        for (column, site), leg in itertools.product(enumerate(sites), legs[direction]):
            reached = nx.single_source_dijkstra_path_length(leg, site)
            matrix[:, column] += [reached[home] for home in homes]
        return matrix

    def score(self, trips, objective="median", within=None, weights=None):
        weights = self.people if weights is None else weights
        nearest = trips.min(axis=1)
        if objective == "center":
            return nearest[weights > 0].max()
        return weights @ (nearest <= within if objective == "coverage" else nearest)

    def objective(self, sites, **goal):
        return self.score(self.trips([*self.existing, *sites]), **goal)

    def optimum(self, p, candidates=None, existing=None, route=None, **goal):
        candidates = self.intersections if candidates is None else candidates
        existing = self.existing if existing is None else existing
        trips = self.trips([*existing, *candidates], **route or {})
        fixed = range(len(existing))
        best = max if goal.get("objective") == "coverage" else min
        return best(
            self.score(trips[:, [*fixed, *chosen]], **goal)
            for chosen in itertools.combinations(range(len(existing), trips.shape[1]), p)
        )

    def _graph(self, stops, cost):
        """`cost` may be a price for each metre and one for each second."""
        per_metre, per_second = {"distance": (1, 0), "time": (0, 1)}.get(cost, cost)
        graph = nx.DiGraph()
        for name, way in self.ways.items():
            fixed = int(name.startswith("Row"))
            on_way = {*way, *(stop for stop in stops if stop[fixed] == way[0][fixed])}
            for a, b in itertools.pairwise(sorted(on_way, reverse=way[0] > way[-1])):
                weight = metres(a, b) * (per_metre + per_second * 3.6 / self.kmh[name])
                graph.add_edge(a, b, weight=weight)
                if name not in self.one_way:
                    graph.add_edge(b, a, weight=weight)
        return graph

    def _xml(self):
        lines = ['<osm version="0.6">']
        for x, y in itertools.product(range(SIZE), repeat=2):
            lon, lat = lonlat(x, y)
            lines.append(f'<node id="{node_id(x, y)}" lon="{lon:.7f}" lat="{lat:.7f}"/>')
        for number, (name, way) in enumerate(self.ways.items(), start=1):
            tags = {
                "highway": "primary" if name == "Row 2" else "residential",
                "name": name,
                "maxspeed": self.kmh[name],
                "oneway": "yes" if name in self.one_way else "no",
            }
            lines.append(f'<way id="{number}">')
            lines += [f'<nd ref="{node_id(*node)}"/>' for node in way]
            lines += [f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()]
            lines.append("</way>")
        return "\n".join([*lines, "</osm>"])


def node_id(x, y):
    return round(100 + 10 * x + y)
