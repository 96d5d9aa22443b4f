"""Study files for the grid town, and their plans found by trying them all."""

import itertools
import json
import math

import numpy as np
import pytest
from scipy.optimize import linprog

import geochps
from tests.cli import town as grid

DEPOTS = [(0, 1), (5, 0)]
RENTS, ROOMS = [90, 400], [1000, 900]
ANNUITY = (1 - 1.1**-5) / 0.1
MONEY = {
    "objective": "cost",
    "unit_cost": "1/km",
    "site_cost": 60,
    "site_cost_column": "rent",
    "opening_cost": 150,
    "closing_cost": 80,
    "years": 5,
    "discount": "10%",
}
ROOM = {"capacity_column": "room", "capacity": 500, "split": True}


def near(value):
    """A block of the town is 200 m only to three digits or so."""
    return pytest.approx(value, rel=1e-3, abs=0.5)


class Folder:
    def __init__(self, path):
        self.path, self.town = path, grid.write_town(path)
        depots = grid.table(DEPOTS, name=["West", "East"], rent=RENTS, room=ROOMS, dear=[700, 400])
        depots.to_csv(self.town.existing, index=False)
        today = ["West" if y < 3 else "East" for _, y in grid.CORNERS]
        demand = {"parcels": grid.PARCELS, "later": grid.PARCELS_LATER, "depot": today}
        grid.table(grid.CORNERS, **demand).to_csv(self.town.demand, index=False)
        files = ("network", "demand", "existing", "candidates")
        self.usual = {key: getattr(self.town, key) for key in files} | {"weight": "parcels"}

    def write(self, options=None, futures=None, **keys):
        lines = _assignments(self.usual | keys)
        for kind, tables in (("options", options), ("futures", futures)):
            for name, own in (tables or {}).items():
                lines += [f"[{kind}.{json.dumps(name)}]", *_assignments(own)]
        path = self.path / "board.toml"
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return path

    def compare(self, options=None, futures=None, **keys):
        return geochps.compare(self.write(options, futures, **keys))


def _assignments(keys):
    return [f"{key} = {json.dumps(x, default=str)}" for key, x in keys.items() if x is not None]


def by_name(items):
    return {item["name"]: item for item in items}


def km(sites):
    blocks = np.abs(np.array(grid.CORNERS)[:, None] - np.array(sites)).sum(axis=2)
    return blocks * grid.BLOCK_M / 1000


def cost(new=(), stays=(0, 1), *, weights=grid.PARCELS, price=1, room=None, **sums):
    """The total under MONEY, by a linear program. With `room`, it is inf if that is too little."""
    sums = {"rents": RENTS, "site_cost": 60, "closing_cost": 80} | sums
    trips = km([*(DEPOTS[k] for k in stays), *new])
    travel = weights @ trips.min(axis=1)
    if room is not None:
        points, sites = trips.shape
        found = linprog(
            trips.ravel(),
            A_ub=np.tile(np.eye(sites), points),
            b_ub=[*(ROOMS[k] for k in stays), *[room] * len(new)],
            A_eq=np.repeat(np.eye(points), sites, axis=1),
            b_eq=weights,
        )
        travel = found.fun if found.success else math.inf
    once = 150 * len(new) + sums["closing_cost"] * (len(DEPOTS) - len(stays))
    rents = sum(sums["rents"][k] for k in stays) + sums["site_cost"] * len(new)
    return price * travel + rents + once / ANNUITY


def least_cost(p, close=0, plots=grid.PLOTS, **terms):
    return min(
        cost(new, stays, **terms)
        for opened in range(p + 1)
        for new in itertools.combinations(plots, opened)
        for closed in range(close + 1)
        for stays in itertools.combinations(range(len(DEPOTS)), len(DEPOTS) - closed)
        if new or stays
    )


def sites_of(plan):
    """As `cost` takes them."""
    places = np.array([[x["lon"], x["lat"]] for x in plan["sites"]]).reshape(-1, 2)
    new = np.rint((places - grid.ORIGIN) / grid.BLOCK_DEGREES).astype(int).tolist()
    return list(map(tuple, new)), [k for k, x in enumerate(plan["existing"]) if not x["closed"]]
