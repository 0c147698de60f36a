"""The Lagrangian relaxation of "each client has one center", as in Ceselli and Righini (2005).

Each client offers a price. A site is worth its best knapsack of the clients who would pay more than
they cost there, and the p best sites open. The volume algorithm (Barahona and Anbil 2000) moves the
prices, and averages the solutions on the way.
"""

from typing import NamedTuple

import numpy as np

from pcbench.arrays import Floats, Int8s, Ints
from pcbench.kernels.compiled import helper, kernel
from pcbench.nearby.lists import CostLists
from pcbench.problems.capacitated.sparse.knapsacks import best_knapsack, new_table
from pcbench.problems.median.relaxation import CLOSED, FREE, OPEN, ROUNDING_MARGIN

_RIVAL = 0.9  # of the last site that opened; a site worth less needs no exact knapsack
_MEMORY = 0.9  # of the old direction in the new one
_PATIENCE = 6  # steps without a gain, after which the stride shrinks
_LONGER, _SHORTER = 1.3, 0.66  # times the stride, after a gain in the old direction; and then


class Data(NamedTuple):
    by_site: CostLists
    demands: Ints
    capacities: Ints
    ceilings: Floats
    """On the prices. No pair that the lists lack for being dear is cheaper."""
    p: int


class Point(NamedTuple):
    prices: Floats
    worth: Floats
    """Of each site at those prices, or more."""
    sites: Floats
    pairs: Floats
    """How often each was used of late."""


@helper
def _worths(
    data: Data, status: Int8s, prices: Floats, rival: float, worth: Floats, shares: Floats
) -> int:
    """And the share of each pair in its site's knapsack. Returns the work."""
    start, client, cost = data.by_site
    n = len(prices)
    values, taken = np.empty((2, n + 1))
    sizes, pairs = np.empty((2, n + 1), np.int64)
    table, work = new_table(), 2 * len(cost)
    for site in range(len(status)):
        count = size = 0
        value = 0.0
        for e in range(np.uint64(start[site]), np.uint64(start[site + 1])):
            gain = prices[client[e]] - cost[e]
            values[count], sizes[count], pairs[count] = gain, data.demands[client[e]], e
            shares[e] = gain > 0
            value += max(gain, 0.0)
            size += sizes[count] * (gain > 0)
            count += gain > 0
        enough = rival if status[site] == FREE else 0.0
        if size > data.capacities[site] and value > enough:
            room = data.capacities[site]
            value, done = best_knapsack(
                values[:count], sizes[:count], room, False, enough, taken, table
            )
            work += done
            for k in range(count):
                shares[pairs[k]] = taken[k]
        worth[site] = value
    return work


@helper
def _opened(status: Int8s, worth: Floats, p: int) -> Ints:
    rank = np.empty(len(worth))
    count = 0
    for site in range(len(worth)):
        rank[site] = (
            -np.inf if status[site] == OPEN else 1.0 if status[site] == CLOSED else -worth[site]
        )
        count += status[site] != CLOSED
    return np.argsort(rank)[: min(p, count)]


@kernel
def climb(
    data: Data, status: Int8s, point: Point, cutoff: float, stride: float, steps: int
) -> tuple[float, float, int]:
    """Moves the point on. Returns its bound, the stride that it has come to, and the work."""
    start, client, _ = data.by_site
    prices, worth = point.prices.copy(), point.worth.copy()
    shares, direction = np.empty(len(client)), np.zeros(len(prices))
    best, rival, idle, work = -np.inf, 0.0, 0, 0
    for step in range(steps):
        work += _worths(data, status, prices, rival, worth, shares) + 40 * len(worth)
        opened = _opened(status, worth, data.p)
        rival = _RIVAL * worth[opened[-1]]
        new = max(1 - _MEMORY, 1 / (step + 1))
        missing = np.ones(len(prices))
        point.sites[:] *= 1 - new
        point.pairs[:] *= 1 - new
        saved = 0.0
        for site in opened:
            saved += worth[site]
            point.sites[site] += new
            for e in range(start[site], start[site + 1]):
                missing[client[e]] -= shares[e]
                point.pairs[e] += new * shares[e]
        offered = agreement = length = 0.0
        for i in range(len(prices)):
            offered += prices[i]
            agreement += missing[i] * direction[i]
            direction[i] += new * (missing[i] - direction[i])
            length += direction[i] ** 2
        bound = offered - saved - ROUNDING_MARGIN * (len(prices) + len(worth)) * (offered + saved)
        idle = 0 if bound > best else idle + 1
        if bound > best:
            best = bound
            point.prices[:] = prices
            point.worth[:] = worth
            stride = min(2.0, stride * (_LONGER if agreement > 0 else 1.0))
        elif idle % _PATIENCE == 0:
            stride *= _SHORTER
        if best > cutoff or length < 1e-12:
            break
        size = stride * (1.002 * cutoff + 1e-9 - best) / length
        for i in range(len(prices)):
            prices[i] = min(max(point.prices[i] + size * direction[i], 0.0), data.ceilings[i])
    return best, stride, work
