"""Simulated annealing on the assignment and the sites, after Osman and Christofides (1994).

A client moves or changes places with another, or a center moves with its clients. Overloads are
allowed, at a price that rises for as long as there are any.
"""

from typing import NamedTuple

import numpy as np

from pcbench.arrays import Floats, Ints, TwoD
from pcbench.kernels.compiled import helper, kernel

_NEAR_CENTERS = 5  # to which a client may move
_MOVES_PER_CLIENT = 12  # in a sweep, between two changes of the heat and the price
_PRICE_RISE, _PRICE_FALL = 1.25, 0.85  # after a sweep that ends with an overload, and without one
WORK_PER_CLIENT = 30 * _MOVES_PER_CLIENT  # of a sweep


class Data(NamedTuple):
    costs: TwoD[Floats]
    demands: Ints
    capacities: Ints
    near_sites: TwoD[Ints]
    """Of each client, a few: where its center may move to."""
    fixed: int
    """The first centers stay put."""


@helper
def _below(state: Ints, limit: int) -> int:
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return int((((state[0] >> 33) & 0x7FFFFFFF) * limit) >> 31)


@helper
def _nearest_centers(costs: TwoD[Floats], site: Ints, near: TwoD[Ints]) -> None:
    least = np.empty(near.shape[1])
    for i in range(len(near)):
        least[:] = np.inf
        for k in range(len(site)):
            cost, at = costs[i, site[k]], len(least) - 1
            if cost < least[at]:
                while at and cost < least[at - 1]:
                    least[at], near[i, at] = least[at - 1], near[i, at - 1]
                    at -= 1
                least[at], near[i, at] = cost, k


@kernel
def anneal(data: Data, site: Ints, center: Ints, heats: Floats, price: float, seed: int) -> Ints:
    """From these sites and each client's center among them: a sweep at each heat. Returns each
    client's site in the best solution without an overload, or -1s."""
    costs, demands, capacities, near_sites, fixed = data
    n, p = len(center), len(site)
    load, size = np.zeros((2, p), np.int64)
    members, place = np.empty((p, n), np.int32), np.empty(n, np.int64)
    is_used = np.zeros(len(capacities), np.bool_)
    near = np.zeros((n, min(p, _NEAR_CENTERS)), np.int64)
    best, best_total = np.full(n, -1), np.inf
    random = np.full(1, seed)
    luck = -np.log((np.arange(1024) + 0.5) / 1024)
    total, overload = 0.0, 0
    for i in range(n):
        k = center[i]
        members[k, size[k]], place[i] = i, size[k]
        size[k] += 1
        load[k] += demands[i]
        total += costs[i, site[k]]
    for k in range(p):
        is_used[site[k]] = True
        overload += max(load[k] - capacities[site[k]], 0)

    for sweep, heat in enumerate(heats):
        if sweep % 4 == 0:
            _nearest_centers(costs, site, near)
        for move in range(_MOVES_PER_CLIENT * n):
            if move % (1 + n // 100) == 0 and not overload and total < best_total:
                best_total = total
                for i in range(n):
                    best[i] = site[center[i]]
            i = _below(random, n)
            k, allowed = center[i], heat * luck[_below(random, len(luck))]
            over = max(load[k] - capacities[site[k]], 0)
            if _below(random, 2 + size[k]) == 0:
                new = near_sites[i, _below(random, near_sites.shape[1])]
                if k < fixed or is_used[new]:
                    continue
                rise, more = 0.0, max(load[k] - capacities[new], 0) - over
                for member in range(size[k]):
                    rise += costs[members[k, member], new] - costs[members[k, member], site[k]]
                if rise + price * more < allowed:
                    is_used[site[k]], is_used[new], site[k] = False, True, new
                    total += rise
                    overload += more
                continue

            to = near[i, _below(random, near.shape[1])]
            if to == k:
                continue
            other = members[to, _below(random, size[to])] if size[to] and move & 1 else -1
            rise, amount = costs[i, site[to]] - costs[i, site[k]], demands[i]
            if other >= 0:
                rise += costs[other, site[k]] - costs[other, site[to]]
                amount -= demands[other]
            more = max(load[k] - amount - capacities[site[k]], 0) - over
            more += max(load[to] + amount - capacities[site[to]], 0)
            more -= max(load[to] - capacities[site[to]], 0)
            if rise + price * more >= allowed:
                continue
            total += rise
            overload += more
            load[k] -= amount
            load[to] += amount
            center[i] = to
            if other >= 0:
                center[other] = k
                members[k, place[i]], members[to, place[other]] = other, i
                place[i], place[other] = place[other], place[i]
            else:
                size[k] -= 1
                last = members[k, size[k]]
                members[k, place[i]], place[last] = last, place[i]
                members[to, size[to]], place[i] = i, size[to]
                size[to] += 1
        price *= _PRICE_RISE if overload else _PRICE_FALL
    return best
