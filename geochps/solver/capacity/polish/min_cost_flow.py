"""The cheapest flow of loads to sites with capacities.

With few sites and many points, a solution is a price for each site: a point goes where its cost
plus price x load is least. Successive shortest paths find those prices on a graph of the sites
alone, in which the arc from a to b is the point of a that is cheapest to hand to b. A last node,
the sink, takes from each site at most its capacity.
"""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Bools, Floats, Ints, Records
from geochps.jit import inlined, int64, kernel, subroutine
from geochps.solver.capacity.cost_table import FIT, Flows
from geochps.solver.model.budget import Budget

# Places in _Network.counts.
_SHIPMENTS, _WORK = range(2)
_SHIPMENT = np.dtype(
    [
        ("amount", np.float64),
        ("point", np.int32),
        ("site", np.int32),
        ("next_of_site", np.int32),
        ("next_of_point", np.int32),
    ]
)
_WORK_PER_LOOK = 100_000_000
_SAMPLED_ABOVE, _MOST_WARM_SITES = 20_000, 100


class _Network(NamedTuple):
    """Always, each shipment goes to a site of least rate + price for its point."""

    rate: Floats  # [point, site]: the cost of a unit of load
    capacity: Floats
    shipments: Records  # linked by site and by point; the first of point i is number i
    first_of_site: Ints
    used: Floats
    accepted: Floats  # by the sink: the capacity of a site with a price, and never more
    potential: Floats  # a site's price is its potential less the sink's
    exit_rate: Floats  # [a, b]: the least extra rate of handing a point of a to b
    exit_shipment: Ints
    has_exits: Bools
    is_stuck: Bools  # overfull, with no path to any room
    distance: Floats
    previous: Ints
    is_settled: Bools
    stale: Ints
    counts: Ints


@inlined
def _offer_exits(network: _Network, number: int, targets: Ints) -> None:
    site, rate = network.shipments[number]["site"], network.rate[network.shipments[number]["point"]]
    for target in targets:
        if rate[target] - rate[site] < network.exit_rate[site, target]:
            network.exit_rate[site, target] = rate[target] - rate[site]
            network.exit_shipment[site, target] = number
    network.counts[_WORK] += len(targets) + 4


@subroutine
def _find_exits(network: _Network, site: int, emptied: int) -> None:
    """Renew the exits that went by way of an emptied shipment; or all, if that is -1."""
    count = 0
    for target in range(len(network.capacity)):
        if emptied < 0 or network.exit_shipment[site, target] == emptied:
            network.exit_rate[site, target], network.exit_shipment[site, target] = np.inf, -1
            network.stale[count], count = target, count + 1
    number = int64(network.first_of_site[site])
    while number >= 0:
        if network.shipments[number]["amount"] > 0:
            _offer_exits(network, number, network.stale[:count])
        number = int64(network.shipments[number]["next_of_site"])
    network.has_exits[site] = True


@subroutine
def _ship(network: _Network, point: int, site: int, amount: float) -> None:
    shipments, number = network.shipments, point
    while shipments[number]["site"] != site and shipments[number]["next_of_point"] >= 0:
        number = int64(shipments[number]["next_of_point"])
    if shipments[number]["site"] != site:
        if shipments[number]["site"] >= 0:
            shipments[number]["next_of_point"] = network.counts[_SHIPMENTS]
            number = int64(network.counts[_SHIPMENTS])
            network.counts[_SHIPMENTS] += 1
        new = shipments[number]
        new["point"], new["site"], new["next_of_site"] = point, site, network.first_of_site[site]
        network.first_of_site[site] = number
    shipments[number]["amount"] += amount
    network.used[site] += amount
    if network.has_exits[site]:
        for target in range(len(network.capacity)):
            network.stale[target] = target
        _offer_exits(network, number, network.stale)


@inlined
def _surplus(network: _Network, site: int) -> float:
    surplus = network.used[site] - network.accepted[site]
    return surplus if abs(surplus) > (FIT - 1) * network.accepted[site] else 0.0


@inlined
def _is_detour(network: _Network, source: int, node: int, head: int) -> bool:
    """Whether `node` would pass on the point that it is given, which could as well go direct.

    Rounding can favour that path, and it moves only the sliver of the point that `node` holds.
    """
    sink, tail = len(network.capacity), network.previous[node]
    if node == source or max(node, head, tail) == sink:
        return False
    arriving, leaving = network.exit_shipment[tail, node], network.exit_shipment[node, head]
    return network.shipments[arriving]["point"] == network.shipments[leaving]["point"]


@subroutine
def _shortest_path(network: _Network, source: int) -> int:
    """Dijkstra's search to the sink or to a site that is owed load. Returns its end, or -1."""
    sink, distance, potential = len(network.capacity), network.distance, network.potential
    for node in range(sink + 1):
        distance[node], network.is_settled[node] = np.inf, False
    node, distance[source] = source, 0.0
    while node == source or not (node == sink or _surplus(network, node) < 0):
        network.is_settled[node] = True
        if node != sink and not network.has_exits[node]:
            _find_exits(network, node, int64(-1))
        nearest, least = -1, np.inf
        for head in range(sink, -1, -1):
            if network.is_settled[head]:
                continue
            if node == sink:
                rate = 0.0 if network.accepted[head] > 0 else np.inf
            elif head == sink:
                rate = 0.0 if network.accepted[node] < network.capacity[node] else np.inf
            else:
                rate = network.exit_rate[node, head]
            reached = distance[node] + max(rate + (potential[head] - potential[node]), 0.0)
            if reached < distance[head] and not _is_detour(network, source, node, int64(head)):
                distance[head], network.previous[head] = reached, node
            if distance[head] < least:
                nearest, least = head, distance[head]
        network.counts[_WORK] += 3 * sink
        if nearest < 0:
            return -1
        node = nearest
    for other in range(sink + 1):
        potential[other] += max(distance[node] - distance[other], 0.0)
    return node


@subroutine
def _augment(network: _Network, source: int, end: int) -> None:
    sink, shipments = len(network.capacity), network.shipments
    amount = np.inf if source == sink else _surplus(network, source)
    amount = amount if end == sink else min(amount, -_surplus(network, end))
    for moving in (False, True):
        head = end
        while head != source:
            tail = int64(network.previous[head])
            if head == sink:
                room = network.capacity[tail] - network.accepted[tail]
                amount = min(amount, room)
                if moving:
                    total = network.accepted[tail] + amount
                    network.accepted[tail] = network.capacity[tail] if amount == room else total
            elif tail == sink:
                amount = min(amount, network.accepted[head])
                network.accepted[head] -= moving * amount
            else:
                number = int64(network.exit_shipment[tail, head])
                amount = min(amount, shipments[number]["amount"])
                if moving:
                    shipments[number]["amount"] -= amount
                    network.used[tail] -= amount
                    _ship(network, int64(shipments[number]["point"]), head, amount)
                    if shipments[number]["amount"] == 0:
                        _find_exits(network, tail, number)
            head = tail


@kernel
def _send_to_cheapest(network: _Network, load: Floats) -> None:
    for point in range(len(load)):
        best, least = -1, np.inf
        for site in range(len(network.capacity)):
            priced = network.rate[point, site] + (load[point] > 0) * network.potential[site]
            if priced < least:
                best, least = site, priced
        if best >= 0:
            _ship(network, int64(point), best, load[point])
    for site in range(len(network.capacity)):
        is_full = network.potential[site] > 0 or network.used[site] > network.capacity[site]
        network.accepted[site] = network.capacity[site] if is_full else network.used[site]


@kernel
def _balance(network: _Network, until: int) -> bool:
    """Empty the overfull sites, then fill those that have a price. False if it is not done."""
    sink = len(network.capacity)
    for sign in (1.0, -1.0):
        for site in range(sink):
            while sign * _surplus(network, site) > 0 and not network.is_stuck[site]:
                is_cramped = network.counts[_SHIPMENTS] + sink > len(network.shipments)
                if is_cramped or network.counts[_WORK] > until:
                    return False
                source = int64(site if sign > 0 else sink)
                end = _shortest_path(network, source)
                if end < 0:
                    network.is_stuck[site] = True
                else:
                    _augment(network, source, end)
    return True


def _blank_shipments(count: int) -> Records:
    shipments = np.zeros(count, _SHIPMENT)
    shipments["site"] = shipments["next_of_point"] = -1
    return shipments


def _solved(
    rate: Floats, load: Floats, capacity: Floats, price: Floats, budget: Budget
) -> _Network:
    points, sites = rate.shape
    if points > _SAMPLED_ABOVE and sites <= _MOST_WARM_SITES and load.any():
        share = load[::7].sum() / load.sum()
        if share > 0:  # a sample's prices leave little to be moved
            sample = _solved(rate[::7].copy(), load[::7].copy(), share * capacity, price, budget)
            price = _prices(sample)
    is_warm = np.isfinite(capacity) & (sites <= _MOST_WARM_SITES)
    network = _Network(
        rate=rate,
        capacity=capacity,
        shipments=_blank_shipments(points + min(points, 5000) + 2 * sites),
        first_of_site=np.full(sites, -1, np.int32),
        used=np.zeros(sites),
        accepted=np.zeros(sites),
        potential=np.append(np.where(is_warm, price, 0.0), 0.0),
        exit_rate=np.empty((sites, sites)),
        exit_shipment=np.empty((sites, sites), np.int32),
        has_exits=np.zeros(sites, np.bool_),
        is_stuck=np.zeros(sites, np.bool_),
        distance=np.empty(sites + 1),
        previous=np.empty(sites + 1, np.int32),
        is_settled=np.empty(sites + 1, np.bool_),
        stale=np.empty(sites, np.int32),
        counts=np.array([points, 4 * points * sites], np.int64),
    )
    _send_to_cheapest(network, load)
    for _ in range(3):
        while not _balance(network, network.counts[_WORK] + _WORK_PER_LOOK):
            budget.check()
            if network.counts[_SHIPMENTS] + sites > len(network.shipments):
                more = _blank_shipments(len(network.shipments) // 2 + sites)
                network = network._replace(shipments=np.concatenate([network.shipments, more]))
        # A running sum keeps the rounding of large loads that have passed through a small site.
        site, amount = (network.shipments[name] for name in ("site", "amount"))
        network.used[:] = np.bincount(site + 1, amount, sites + 1)[1:]
        if (network.used <= FIT**3 * capacity).all():
            break
        network = network._replace(capacity=FIT * capacity)  # the loads may fit but for rounding
        network.is_stuck[:] = False
    return network


def _prices(network: _Network) -> Floats:
    price = np.maximum(network.potential[:-1] - network.potential[-1], 0.0)
    return np.where(np.isfinite(network.capacity), price, 0.0)


def cheapest_flows(
    cost: Floats, load: Floats, capacity: Floats, guess: Floats, budget: Budget
) -> tuple[Flows, Floats, int]:
    """For costs by [site, point]: the flows, each site's price, and the work that it took."""
    rate = np.empty(cost.shape[::-1])
    np.divide(cost.T, np.where(load > 0, load, 1.0)[:, None], out=rate)
    del cost
    network = _solved(rate, load, capacity, guess, budget)
    shipments = network.shipments[: network.counts[_SHIPMENTS]]
    point, site, amount = (shipments[name] for name in ("point", "site", "amount"))
    made = np.flatnonzero((site >= 0) & ((amount > 1e-14 * load[point]) | (load[point] == 0)))
    point, amount = point[made], np.where(load[point[made]] > 0, amount[made], 1.0)
    flows = Flows(point, site[made], amount / np.bincount(point, amount)[point])
    return flows, _prices(network), int(network.counts[_WORK]) + 60 * len(load) + 150_000
