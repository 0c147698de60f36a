"""Look for centers and an assignment within one radius, by chains of ejections.

No center is ever overloaded; instead some clients wait. Each step takes a waiting client, and
repacks an open site around it, or moves a center to a site that reaches it, whichever leaves the
least weight waiting. Clients that keep waiting grow heavier, as in `cover.swaps`.
"""

from typing import NamedTuple

import numpy as np

from pcbench.arrays import Bools, Floats, Ints, TwoD
from pcbench.kernels.compiled import helper, kernel, random_below, whole
from pcbench.nearby.lists import CostLists

_CLOSED_SITES_TRIED = 10  # in a step; each costs several times what an open one does
_STEALS_FROM_FULLER = 0.3  # of the steps, so that full centers do not stay as they are


class Bins(NamedTuple):
    """What each site may take."""

    by_site: CostLists
    demands: Ints
    capacities: Ints
    own_client: Ints
    """For each site, the client that it must serve, or -1."""


class State(NamedTuple):
    site: Ints
    """Of each center."""
    center: Ints
    """Of each client, or -1 while it waits."""
    weight: Floats


class _Tally(NamedTuple):
    load: Ints
    loss: Floats
    """The demand and the weight at each center, and last of those who wait."""
    queue: Ints
    """Those who wait, then each client's place in that list, then its length."""


@helper
def _pack(
    bins: Bins, state: State, site: int, center: int, client: int, items: Ints
) -> tuple[float, int]:
    """What the site would take of those who wait and of the center's: their weight and count.

    It must take `client`. They come first in `items`. The weight is -inf if nothing fits.
    """
    by_site, demands, capacities, own_client = bins
    _, center_of, weight = state
    own = own_client[site]
    items[0] = client
    excess = demands[client] - capacities[site]
    value = weight[client]
    count = whole(1)
    if own >= 0 and own != client:
        items[1] = own
        excess += demands[own]
        value += weight[own] * (center_of[own] < 0 or center_of[own] == center)
        count += 1
    if excess > 0:
        return -np.inf, 0
    forced = count
    for e in range(np.uint64(by_site.start[site]), np.uint64(by_site.start[site + 1])):
        i = whole(by_site.indices[e])
        if (center_of[i] < 0 or center_of[i] == center) and i != client and i != own:
            items[count] = i
            excess += demands[i]
            value += weight[i]
            count += 1
    total = count
    while excess > 0:
        out, least = forced, np.inf
        for k in range(forced, count):
            price = weight[items[k]] / (min(demands[items[k]], excess) + 1e-9)
            if price < least:
                out, least = k, price
        count -= 1
        items[out], items[count] = items[count], items[out]
        excess, value = excess - demands[items[count]], value - weight[items[count]]
    for k in range(count, total):
        if excess + demands[items[k]] <= 0:
            excess, value = excess + demands[items[k]], value + weight[items[k]]
            items[k], items[count] = items[count], items[k]
            count += 1
    return value, count


@helper
def _assign(demands: Ints, state: State, tally: _Tally, client: int, center: int) -> None:
    load, loss, queue = tally
    old, n = state.center[client], len(demands)
    load[old] -= demands[client]
    load[center] += demands[client]
    loss[old] -= state.weight[client]
    loss[center] += state.weight[client]
    state.center[client] = center
    if old < 0:
        queue[-1] -= 1
        last = queue[queue[-1]]
        queue[queue[n + client]], queue[n + last] = last, queue[n + client]
    if center < 0:
        queue[queue[-1]], queue[n + client] = client, queue[-1]
        queue[-1] += 1


@kernel
def search(
    by_client: CostLists, bins: Bins, state: State, fixed: int, effort: int, seed: int
) -> tuple[int, int]:
    """The first `fixed` centers stay put. Returns how many clients still wait, and the work."""
    np.random.seed(seed)  # noqa: NPY002
    by_site, demands, capacities, own_client = bins
    site_of, center_of, weight = state
    n, p = len(demands), len(site_of)
    load, loss, near = np.zeros(p + 1, np.int64), np.zeros(p + 1), np.zeros(p + 1)
    center_at, queue = np.full(len(capacities), -1), np.zeros(2 * n + 1, np.int64)
    items = np.empty(n + 2, np.int64)
    waits = whole(-1)
    mean_demand = 1e-9
    tally = _Tally(load, loss, queue)
    for center in range(p):
        center_at[site_of[center]] = center
    for i in range(n):
        load[center_of[i]] += demands[i]
        loss[center_of[i]] += weight[i]
        mean_demand += demands[i] / n
        if center_of[i] < 0:
            queue[queue[-1]], queue[n + i] = i, queue[-1]
            queue[-1] += 1
    work, last_moved, last_left = 4 * n, waits, waits
    while queue[-1] and work < effort:
        client = queue[random_below(queue[-1])]
        cheapest, least = waits, np.inf
        for center in range(fixed, p):
            if loss[center] < least and center != last_moved:
                cheapest, least = center, loss[center]
        first, size = by_client.start[client], by_client.start[client + 1] - by_client.start[client]
        best, best_site, best_center, tried = -np.inf, waits, waits, 0
        offset, work = random_below(size), work + 200 + p // 2 + 2 * size
        for k in range(size):
            site = whole(by_client.indices[first + (k + offset) % size])
            start, end = np.uint64(by_site.start[site]), np.uint64(by_site.start[site + 1])
            one, other, most = center_at[site], waits, np.inf
            if one < 0:
                if tried >= _CLOSED_SITES_TRIED or (site == last_left and size > 1):
                    continue
                # Of the centers that could move here, the one that would leave least behind.
                tried, other, left_behind = tried + 1, cheapest, np.inf
                for e in range(start, end):
                    near[center_of[by_site.indices[e]]] += weight[by_site.indices[e]]
                for e in range(start, end):
                    center = center_of[by_site.indices[e]]
                    if center >= fixed and center != last_moved and near[center] > 0:
                        if loss[center] - near[center] < left_behind:
                            one, left_behind = center, loss[center] - near[center]
                        near[center] = 0.0
                most = near[-1] - min(left_behind, least)
                for e in range(start, end):
                    near[center_of[by_site.indices[e]]] = 0.0
                work += 8 * whole(end - start)
            for center in (one, other if other != one else waits):
                if center >= 0 and most > best:
                    gain = _pack(bins, state, site, center, client, items)[0] - loss[center]
                    work += 60 + 6 * whole(end - start)
                    if gain > best:
                        best, best_site, best_center = gain, site, center
        if best <= 1e-9:
            raised = 0.5 + demands[client] / mean_demand / 2
            weight[client], loss[-1] = weight[client] + raised, loss[-1] + raised
        if best_site < 0:
            last_moved = last_left = waits
            continue

        center, old = best_center, site_of[best_center]
        count = _pack(bins, state, best_site, center, client, items)[1]
        for e in range(by_site.start[old], by_site.start[old + 1]):
            if center_of[by_site.indices[e]] == center:
                _assign(demands, state, tally, whole(by_site.indices[e]), waits)
        for k in range(count):
            _assign(demands, state, tally, items[k], center)
        center_at[old], site_of[center] = -1, best_site
        center_at[best_site] = center
        if old != best_site:
            last_moved, last_left = center, old

        # Filling up from the neighbours gathers the spare room in a few light centers.
        first = by_site.start[best_site]
        size = by_site.start[best_site + 1] - by_site.start[best_site]
        offset, from_any = random_below(size), np.random.random() < _STEALS_FROM_FULLER  # noqa: NPY002
        for k in range(size):
            i = whole(by_site.indices[first + (k + offset) % size])
            owner = center_of[i]
            fits = load[center] + demands[i] <= capacities[best_site]
            is_free = owner >= 0 and owner != center and own_client[site_of[owner]] != i
            if fits and is_free and (from_any or load[owner] <= load[center]):
                _assign(demands, state, tally, i, center)
        work += 200 + 16 * size
    return int(queue[-1]), int(work)


@kernel
def admit(wanted: Ints, demands: Ints, room: Ints) -> Bools:
    """Each row in turn, if the center that it wants still has room."""
    fits = np.zeros(len(wanted), np.bool_)
    for i, center in enumerate(wanted):
        fits[i] = demands[i] <= room[center]
        room[center] -= demands[i] * fits[i]
    return fits


@kernel
def best_fit(costs: TwoD[Floats], demands: Ints, room: Ints) -> Ints:
    """Each row in turn takes the fullest column that it reaches and that has room, or else -1."""
    chosen = np.full(len(demands), -1)
    for i in range(len(demands)):
        for j in range(len(room)):
            is_fuller = chosen[i] < 0 or room[j] < room[chosen[i]]
            if is_fuller and room[j] >= demands[i] and costs[i, j] < np.inf:
                chosen[i] = j
        room[chosen[i]] -= demands[i] * (chosen[i] >= 0)
    return chosen
