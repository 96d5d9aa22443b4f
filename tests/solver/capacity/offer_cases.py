"""Small problems with sizes, offers, annexes, required sites and a service level, and an oracle."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.solver.capacity.cases import Oracle, random_case


def with_offers(seed, most_rows=9, most_columns=7):
    """Keywords of `geochps.solve`."""
    case, random = random_case(seed, most_rows, most_columns), np.random.default_rng([seed, 2])
    costs, existing, is_covering = case["costs"], case["existing"], "within" in case
    columns, total = costs.shape[1], case.get("loads", case["weights"]).sum()
    new = np.setdiff1d(np.arange(columns), existing)
    if random.random() < 0.5:
        count = random.integers(1, 4)
        case["sizes"] = {"capacity": np.ceil(total * random.uniform(0.1, 0.8, count))}
        if "site_costs" in case or is_covering:
            case["sizes"]["cost"] = random.integers(0, 30, count) * 1.0
            case["sizes"]["handling_cost"] = random.integers(0, 3, count) * random.choice([0, 0.5])
    plots = np.full(columns, -1)
    if random.random() < 0.6:
        plots = case["plots"] = random.integers(-1, 1 + columns // 2, columns)
        if random.random() < 0.7:  # and so they are at one place
            first = (plots == plots[:, None]).argmax(axis=1)
            case["costs"] = costs[:, np.where(plots < 0, np.arange(columns), first)]
        for column in new:
            if len(hosts := existing[plots[existing] == plots[column]]) and plots[column] >= 0:
                case["costs"][:, column] = case["costs"][:, hosts[0]]
        case["costs"][np.isinf(case["costs"]).all(axis=1)] = 3
    if random.random() < 0.3 and len(new) and case["p"] != 0:
        chosen = random.permutation(new)[: min(random.integers(1, 3), case["p"] or 2)]
        case["require"] = chosen[: 1 if len(set(plots[chosen])) == 1 else 2]
    if random.random() < 0.5 and not is_covering:
        share = random.choice([0.3, 0.5, 0.7, 0.8, 0.9, 1])
        case |= {"service": share, "within": np.quantile(costs[costs < np.inf], 0.45)}
        if random.random() < 0.6:  # so that the nearest site is often not the cheapest
            case["supply_costs"] = random.integers(0, 20, columns) * 1.0
    if random.random() < 0.2 and {"capacities", "sizes"} & set(case):
        case["max_fill"] = 0.9
    return case


class OfferOracle(Oracle):
    """y(j, k) opens column j at size k, and x(i, j, k) serves from it. An annex serves nobody."""

    def __init__(self, case):
        columns = case["costs"].shape[1]
        unlimited = {"capacities": np.full(columns, np.inf)} if "sizes" in case else {}
        reach = {} if case.get("objective") == "coverage" else {"within": np.inf}
        super().__init__(unlimited | case | reach)
        self.case, self.plots = case, case.get("plots", np.full(columns, -1))
        self.host = np.full(columns, -1)
        for column in np.flatnonzero(~self.is_old & (self.plots >= 0)):
            self.host[column] = [
                *np.flatnonzero(self.is_old & (self.plots == self.plots[column])),
                -1,
            ][0]
        self.ways, sizes = [], case.get("sizes", {})  # column, size, capacity, cost, handling
        for column in range(columns):
            own = case.get("capacities", np.full(columns, np.inf))[column]
            if not sizes or self.is_old[column] or self.host[column] >= 0:
                self.ways.append((column, -1, own, self.site_costs[column], 0))
                continue
            for k, capacity in enumerate(sizes["capacity"]):
                cost, handling = (
                    sizes[name][k] if name in sizes and not self.covering else 0
                    for name in ("cost", "handling_cost")
                )
                self.ways.append((column, k, capacity, self.site_costs[column] + cost, handling))
        self.column, self.size, room, self.rent, self.handling = map(
            np.array, zip(*self.ways, strict=True)
        )
        self.room = np.minimum(case.get("max_fill", 1) * room, self.loads.sum())
        is_near = case.get("within_costs", case["costs"]) <= case.get("within", np.inf)
        self.reached = (self.weights[:, None] * is_near)[:, self.column]
        self.rates = self.prices[:, self.column] + np.outer(self.loads, self.handling)
        self.held = (
            np.diag(self.room) + (self.column[:, None] == self.host[self.column]) * self.room
        )

    def by_integer_program(self, best_share=False):
        """Or, without the promise, the greatest share within reach."""
        case, column, (rows, ways) = self.case, self.column, self.rates.shape
        pairs, each, q = rows * ways, np.eye(ways), self.is_old.sum()
        p, close, is_old = case["p"], case.get("close", 0), self.is_old[column]

        def on_sites(row, low, high):
            return LinearConstraint(np.append(np.zeros(pairs), row), low, high)

        def on_flows(matrix, low, high):
            return LinearConstraint(np.c_[matrix, np.zeros((len(matrix), ways))], low, high)

        promised = 0 if best_share else case.get("service", 0) * self.weights.sum() - 1e-9
        rules = [
            on_flows(np.kron(np.eye(rows), np.ones(ways)), self.needed, 1),
            on_flows(np.kron(self.together, each), 0, 0),
            on_flows(self.reached.reshape(1, -1), promised, np.inf),
            LinearConstraint(np.c_[np.kron(self.loads, each), -self.held], ub=0),
            LinearConstraint(np.c_[np.eye(pairs), -np.tile(each, (rows, 1))], ub=0),
            on_sites(~is_old, 0, np.inf if p is None else p),
            on_sites(is_old, q - close, q),
            on_sites(np.ones(ways), 1, np.inf if "site_costs" in case else q - close + p),
        ]
        for j, host in enumerate(self.host):
            rules.append(on_sites(column == j, self.is_kept[j] or j in case.get("require", []), 1))
            rules.append(on_sites((column == j) * (host >= 0) - 1.0 * (column == host), -np.inf, 0))
        for plot in set(self.plots) - {-1}:
            rules.append(on_sites((self.plots[column] == plot) & ~is_old, 0, 1))
        aim = (
            np.append(-self.reached, 0 * self.rent)
            if best_share
            else np.append(self.rates, self.rent)
        )
        found = milp(
            aim,
            constraints=rules,
            integrality=np.append(np.full(pairs, not case.get("split")), np.ones(ways)),
            bounds=Bounds(0, np.append((self.allowed & (self.host < 0))[:, column], np.ones(ways))),
            options={"mip_rel_gap": 0, "presolve": False},
        )
        if not found.success:
            return np.inf
        return -found.fun / self.weights.sum() if best_share else found.fun

    def value_of(self, solution):
        """Checks that a solution keeps every term, and works out its objective."""
        case, is_open = self.case, self.is_old.copy()
        is_open[solution.sites], is_open[solution.closed] = True, False
        size = np.full(len(is_open), -1)
        size[solution.sites] = solution.sizes
        is_built = is_open[self.column] & (size[self.column] == self.size)
        shares = solution.assignment.toarray()
        assert self.allows(is_open)
        assert is_built.sum() == is_open.sum()
        assert is_open[case.get("require", [])].all()
        assert is_open[self.host[is_open & (self.host >= 0)]].all()
        assert (
            np.bincount(self.plots[is_open & ~self.is_old & (self.plots >= 0)], minlength=1).max()
            < 2
        )
        assert not shares[:, ~is_open | (self.host >= 0)].any()
        assert not shares[~self.allowed].any() or self.covering
        assert np.allclose(shares.sum(axis=1)[self.needed], 1)
        assert case.get("split") or np.isin(shares, (0, 1)).all()
        shares = (shares * self.allowed)[:, self.column] * is_built
        assert (self.loads @ shares <= self.held @ is_built * (1 + 1e-9)).all()
        if "service" in case:
            share = (shares * self.reached).sum() / self.weights.sum()
            assert share >= case["service"] - 1e-9
            assert abs(share - solution.within_share) < 1e-9
        return (shares * self.rates).sum() + self.rent @ is_built
