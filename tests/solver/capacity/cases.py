"""Small problems that mix every term, and two independent ways to solve them."""

import itertools

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from geochps.solver import Budget, Problem, Search, Terms, solve
from geochps.solver.model.cost_sources import MatrixCosts


def random_case(seed, most_rows=9, most_columns=6):
    """Keywords of `geochps.solve`, with ties, zeros, missing routes and exact fits."""
    random = np.random.default_rng(seed)
    rows, columns = random.integers(2, most_rows + 1), random.integers(2, most_columns + 1)

    def sometimes(share):
        return random.random() < share

    costs = random.integers(0, random.choice([4, 30]), (rows, columns)).astype(float)
    if sometimes(0.4):
        costs += random.random(costs.shape)
    if sometimes(0.3):
        costs[random.random(costs.shape) < 0.25] = np.inf
        costs[np.arange(rows), random.integers(columns, size=rows)] = 3
    q = random.integers(0, min(columns, 4))
    existing = np.sort(random.permutation(columns)[:q])
    weights = random.integers(0, 5, rows).astype(float)
    weights[0] += 1
    case = {"costs": costs, "weights": weights, "existing": existing, "split": sometimes(0.4)}
    case["p"] = p = int(random.integers(q == 0, min(columns - q, 2 + columns // 3) + 1))
    if sometimes(0.8):
        loads = random.integers(0, 7, rows) * random.choice([1, 0.1]) if sometimes(0.5) else weights
        each = loads.sum() / (q + p) * random.choice([1, 1.1, 1.5, 2.5])
        capacities = each * random.choice([0.6, 1, 1, 1.4], columns)
        if sometimes(0.3):  # some plan fits exactly
            capacities = np.bincount(random.integers(columns, size=rows) % (q + p), loads, columns)
            capacities = np.maximum(capacities, random.permutation(capacities))
        capacities[random.random(columns) < 0.1] = np.inf
        case |= {"loads": loads, "capacities": capacities}
    if q and sometimes(0.4):
        keep = existing[: random.integers(q)]
        close = int(random.integers(1, q - len(keep) + 1))
        case |= {"keep": keep, "close": close if q - close + p else 0}
    if sometimes(0.2):
        return case | {"objective": "coverage", "within": float(random.integers(1, 15))}
    if sometimes(0.35):
        case |= {"site_costs": random.integers(0, 25, columns), "p": p if sometimes(0.5) else None}
    if sometimes(0.25):
        case["supply_costs"] = random.integers(0, 6, columns) / 2
    if sometimes(0.25) or not {"capacities", "site_costs", "supply_costs"} & set(case):
        case["max_trip"] = float(random.integers(3, 31))
    return case


def with_trade_terms(case, seed):
    """With terms that `geochps.solve` does not take: handling, a limit's own costs, customers."""
    random, case = np.random.default_rng([seed, 1]), dict(case)
    rows, columns = case["costs"].shape
    if random.random() < 0.6:
        case |= {"customers": 3 * random.integers(1 + rows // 2, size=rows), "split": False}
    first = np.arange(rows)  # of the rows at the same place
    if "customers" in case and ("within" in case or random.random() < 0.5):
        first = (case["customers"] == case["customers"][:, None]).argmax(axis=1)
    case["costs"] = case["costs"][first]
    if "within" not in case and random.random() < 0.5:
        case |= {"limit_costs": random.integers(0, 10, (rows, columns))[first] * 1.0, "max_trip": 7}
    if "within" not in case and random.random() < 0.5:
        case.setdefault("site_costs", np.zeros(columns))
        case.setdefault("loads", random.integers(0, 7, rows) * 1.0)
        case |= {"handling": random.integers(0, 9, columns) / 2, "unit": random.choice([0, 0.5, 1])}
    return case


def problem_of(case, **search):
    """The problem and the search. Facilities are the existing columns, then the others."""
    costs, existing = case["costs"], np.asarray(case["existing"], int)
    candidates = np.setdiff1d(np.arange(costs.shape[1]), existing)
    names = {"capacity": "capacities", "handling_cost": "handling", "site_cost": "site_costs"}
    terms = Terms(
        **{
            name: 1.0 * case[key][np.append(existing, candidates)]
            for name, key in (names | {"supply_cost": "supply_costs"}).items()
            if key in case
        },
        **{name: case[name] for name in ("split", "max_trip", "close") if name in case},
        load=case.get("loads"),
        unit_cost=case.get("unit", 1.0),
        keep=np.isin(existing, case.get("keep", [])),
        limit_costs=MatrixCosts(case["limit_costs"]) if "limit_costs" in case else None,
        customer=case.get("customers"),
    )
    objective = "cost" if "site_costs" in case else case.get("objective", "median")
    problem = Problem(MatrixCosts(costs), case["weights"], existing, candidates, terms)
    return problem, Search(objective, case.get("within"), **search)


def solved(case, **search):
    """As `geochps.solve` would return it."""
    problem, search = problem_of(case, **search)
    solution = solve(problem, case["p"], search, Budget())
    point, facility, share, cost = solution.allocation
    pairs = point, problem.facilities[facility]
    assert (cost == case["costs"][pairs]).all()
    return solution._for_user((), csr_array((share, pairs), case["costs"].shape))


class Oracle:
    """The model, straight from its definition. It minimises, so coverage is negative."""

    def __init__(self, case):
        self.case, costs = case, case["costs"]
        rows, columns = costs.shape
        self.weights = case.get("weights", np.ones(rows))
        self.loads = case.get("loads", self.weights) * bool({"capacities", "handling"} & set(case))
        self.capacities = np.minimum(
            case.get("capacities", np.full(columns, np.inf)), self.loads.sum()
        )
        self.site_costs = np.asarray(case.get("site_costs", np.zeros(columns)), float)
        self.covering = case.get("objective") == "coverage"
        self.allowed = np.isfinite(costs) & (
            case.get("limit_costs", costs) <= case.get("max_trip", case.get("within", np.inf))
        )
        trips = np.where(self.allowed, costs, 0) + case.get("supply_costs", 0)
        self.prices = self.weights[:, None] * (-np.ones_like(trips) if self.covering else trips)
        handling = self.loads[:, None] * case.get("handling", 0)
        self.prices = case.get("unit", 1) * self.prices + handling
        customers = case.get("customers", np.arange(rows))
        asked = np.isin(customers, customers[(self.weights > 0) | (self.loads > 0)])
        self.needed = asked & (not self.covering)
        first = np.where(asked, (customers == customers[:, None]).argmax(axis=1), np.arange(rows))
        self.together = np.eye(rows) - np.eye(rows)[first]  # times the shares, it is 0
        self.is_old = np.isin(np.arange(columns), case.get("existing", []))
        self.is_kept = np.isin(np.arange(columns), case.get("keep", []))

    def allows(self, is_open):
        p, close, q = self.case["p"], self.case.get("close", 0), self.is_old.sum()
        new, closed = (is_open & ~self.is_old).sum(), (self.is_old & ~is_open).sum()
        if closed > close or (p is not None and new > p) or not is_open[self.is_kept].all():
            return False
        return "site_costs" in self.case or is_open.sum() <= q - close + p

    def site_sets(self):
        every = map(np.array, itertools.product([False, True], repeat=len(self.is_old)))
        return filter(self.allows, every)

    def by_brute_force(self):
        """For whole points. inf if there is no plan."""
        rows, columns = self.prices.shape
        choice = np.indices([columns + 1] * rows).reshape(rows, -1).T  # the last is no site
        shares = (choice[:, :, None] == np.arange(columns)).astype(float)
        fits = (np.einsum("i,aij->aj", self.loads, shares) <= self.capacities * (1 + 1e-12)).all(1)
        fits &= (shares <= self.allowed).all((1, 2)) & (shares.sum(2) >= self.needed).all(1)
        shares = shares[fits]
        values, used = (shares * self.prices).sum((1, 2)), shares.any(1)
        totals = (
            values[(used <= sites).all(1)].min(initial=np.inf) + self.site_costs[sites].sum()
            for sites in self.site_sets()
            if sites.any()
        )
        return min(totals, default=np.inf)

    def by_integer_program(self):
        rows, columns = self.prices.shape
        pairs, p, close = rows * columns, self.case["p"], self.case.get("close", 0)
        each, q = np.eye(columns), self.is_old.sum()

        def on_sites(row, low, high):
            return LinearConstraint(np.append(np.zeros(pairs), row), low, high)

        rules = [
            LinearConstraint(
                np.c_[np.kron(np.eye(rows), np.ones(columns)), np.zeros((rows, columns))],
                self.needed,
                1,
            ),
            LinearConstraint(np.c_[np.kron(self.loads, each), -np.diag(self.capacities)], ub=0),
            LinearConstraint(np.c_[np.eye(pairs), -np.tile(each, (rows, 1))], ub=0),
            LinearConstraint(np.c_[np.kron(self.together, each), np.zeros((pairs, columns))], 0, 0),
            on_sites(~self.is_old, 0, np.inf if p is None else p),
            on_sites(self.is_old, q - close, q),
            on_sites(np.ones(columns), 1, np.inf if "site_costs" in self.case else q - close + p),
        ]
        found = milp(
            np.append(self.prices, self.site_costs),
            constraints=rules,
            integrality=np.append(np.full(pairs, not self.case.get("split")), np.ones(columns)),
            bounds=Bounds(
                np.append(np.zeros(pairs), self.is_kept), np.append(self.allowed, np.ones(columns))
            ),
            options={"mip_rel_gap": 0, "presolve": False},
        )
        return found.fun if found.success else np.inf

    def value_of(self, solution):
        """Checks that a solution keeps every term, and works out its objective."""
        shares = solution.assignment.toarray()
        is_open = self.is_old.copy()
        is_open[solution.sites], is_open[solution.closed] = True, False
        assert self.allows(is_open)
        assert not shares[~(self.allowed & is_open)].any() or self.is_plain
        assert np.allclose(shares.sum(axis=1)[self.needed], 1)
        assert (shares.sum(axis=1) <= 1 + 1e-9).all()
        assert (self.loads @ shares <= self.capacities * (1 + 1e-9)).all()
        assert not (self.together @ shares).any()
        assert self.case.get("split") or np.isin(shares, (0, 1)).all()
        return (shares * self.allowed * self.prices).sum() + self.site_costs[is_open].sum()

    @property
    def is_plain(self):
        return (
            self.covering
            and self.capacities.min() >= self.loads.sum()
            and not self.case.get("close")
        )
