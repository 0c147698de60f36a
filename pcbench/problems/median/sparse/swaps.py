"""Swap search for the p-median on lists, so that a trial looks only at the clients near a site."""

import numpy as np

from pcbench.arrays import Bools, Floats, Int8s
from pcbench.kernels.compiled import kernel, whole
from pcbench.nearby.lists import CostLists
from pcbench.problems.median.relaxation import FREE


@kernel
def swap(
    lists: CostLists,
    by_site: CostLists,
    status: Int8s,
    is_open: Bools,
    far: Floats,
    temperatures: Floats,
    seed: int,
) -> int:
    """Change the free sites of `is_open`: one pass over them at each temperature, as in simulated
    annealing, and then until no swap helps. Past its list a client pays `far`. Returns the passes.
    """
    np.random.seed(seed)  # noqa: NPY002 (numba's own generator)
    start, column, cost = lists
    n, m = len(far), len(is_open)
    nearest = np.full(n, m, np.uint32)
    first = far.copy()
    second = far.copy()
    loss, regained, touched = np.zeros(m + 1), np.zeros(m + 1), np.empty(n + 1, np.uint32)
    movable = np.empty(m, np.int64)
    slot_of = np.full(m + 1, -1)
    slots = 0
    for j in range(m):
        if is_open[j] and status[j] == FREE:
            movable[slots], slot_of[j] = j, slots
            slots += 1
    stale = np.empty(2 * n, np.uint32)
    stale_count = n
    least_gain = 0.0
    for i in range(n):
        stale[i], least_gain = i, least_gain + 1e-14 * far[i]
    site = idle = passes = cheapest = whole(0)
    while slots and idle < m:
        for i in stale[:stale_count]:
            loss[nearest[i]] -= second[i] - first[i]
            nearest[i], first[i], second[i] = m, far[i], far[i]
            for e in range(start[i], start[i + 1]):
                if is_open[column[e]]:
                    if nearest[i] < m:
                        second[i] = cost[e]
                        break
                    nearest[i], first[i] = column[e], cost[e]
            loss[nearest[i]] += second[i] - first[i]
        if stale_count:
            cheapest, stale_count = movable[0], 0
            for j in movable[:slots]:
                cheapest = j if loss[j] < loss[cheapest] else cheapest
        site = site + 1 if site + 1 < m else 0
        passes += site == 0
        is_warm = passes < len(temperatures)
        idle = 0 if is_warm else idle + 1
        if is_open[site] or status[site] != FREE:
            continue
        gain, count = 0.0, 0
        for e in range(np.uint64(by_site.start[site]), np.uint64(by_site.start[site + 1])):
            i, own = by_site.indices[e], by_site.value[e]
            if own < second[i]:
                gain += max(first[i] - own, 0.0)
                touched[count] = nearest[i]
                count += regained[nearest[i]] == 0
                regained[nearest[i]] += second[i] - max(own, first[i])
        out, least = cheapest, loss[cheapest]
        for j in touched[:count]:
            if slot_of[j] >= 0 and loss[j] - regained[j] < least:
                out, least = j, loss[j] - regained[j]
            regained[j] = 0.0
        luck = -np.log(1 - np.random.random()) if is_warm else 0.0  # noqa: NPY002
        if gain - least <= (-luck * temperatures[passes] if is_warm else least_gain):
            continue
        is_open[site], is_open[out], idle = True, False, 0
        movable[slot_of[out]], slot_of[site], slot_of[out] = site, slot_of[out], -1
        for j in (site, out):
            for e in range(by_site.start[j], by_site.start[j + 1]):
                stale[stale_count] = by_site.indices[e]
                stale_count += by_site.value[e] <= second[by_site.indices[e]]
        cheapest = site
    return int(passes)
