"""Swap search for the p-median on lists, so that a trial looks only at the clients near a site."""

from typing import NamedTuple

import numpy as np

from pcbench.arrays import Bools, Floats, Indices, Int8s
from pcbench.kernels.compiled import helper, kernel, whole
from pcbench.nearby.lists import CostLists
from pcbench.problems.median.relaxation import FREE


class Choices(NamedTuple):
    status: Int8s
    fixed_costs: Floats
    far: Floats
    """What each client pays if no site on its list is open."""
    spare: int
    """How many more sites may open than are open at first."""


@helper
def _note_stale(by_site: CostLists, site: int, second: Floats, stale: Indices, count: int) -> int:
    """Add the clients whose two best centers the site changes to `stale`. Returns its new count."""
    for e in range(by_site.start[site], by_site.start[site + 1]):
        stale[count] = by_site.indices[e]
        count += by_site.value[e] <= second[by_site.indices[e]]
    return count


@kernel
def swap(
    lists: CostLists,
    by_site: CostLists,
    choices: Choices,
    is_open: Bools,
    temperatures: Floats,
    seed: int,
) -> int:
    """Swap, open and close the free sites of `is_open`, and return the number of passes over them.

    There is one pass at each temperature, as in simulated annealing, and then more until no move
    helps. Only a fixed cost makes it pay to close a site without opening another.
    """
    status, fixed_costs, far, spare = choices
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
        loss[j] = -fixed_costs[j]
        if is_open[j] and status[j] == FREE:
            movable[slots], slot_of[j] = j, slots
            slots += 1
    stale = np.empty(2 * n + 1, np.uint32)
    stale_count = n
    least_gain = 0.0
    for i in range(n):
        stale[i], least_gain = i, least_gain + 1e-14 * far[i]
    for j in range(m):
        least_gain += 1e-14 * fixed_costs[j] * is_open[j]
    site = idle = passes = cheapest = whole(0)
    while (slots or spare) and idle < m:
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
            cheapest, stale_count = m, 0
            for j in movable[:slots]:
                cheapest = j if cheapest == m or loss[j] < loss[cheapest] else cheapest
            if slots and loss[cheapest] < -least_gain and fixed_costs[cheapest]:
                is_open[cheapest], idle, slots, spare = False, 0, slots - 1, spare + 1
                movable[slot_of[cheapest]], slot_of[movable[slots]] = (
                    movable[slots],
                    slot_of[cheapest],
                )
                slot_of[cheapest] = -1
                stale_count = _note_stale(by_site, cheapest, second, stale, 0)
                continue
        site = site + 1 if site + 1 < m else 0
        passes += site == 0
        is_warm = passes < len(temperatures)
        idle = 0 if is_warm else idle + 1
        if is_open[site] or status[site] != FREE:
            continue
        gain, count = -fixed_costs[site], 0
        for e in range(np.uint64(by_site.start[site]), np.uint64(by_site.start[site + 1])):
            i, own = by_site.indices[e], by_site.value[e]
            if own < second[i]:
                gain += max(first[i] - own, 0.0)
                touched[count] = nearest[i]
                count += regained[nearest[i]] == 0
                regained[nearest[i]] += second[i] - max(own, first[i])
        out, least = (m, 0.0) if spare else (cheapest, loss[cheapest])
        for j in touched[:count]:
            if slot_of[j] >= 0 and loss[j] - regained[j] < least:
                out, least = j, loss[j] - regained[j]
            regained[j] = 0.0
        luck = -np.log(1 - np.random.random()) if is_warm else 0.0  # noqa: NPY002
        if gain - least <= (-luck * temperatures[passes] if is_warm else least_gain):
            continue
        is_open[site], idle = True, 0
        stale_count = _note_stale(by_site, site, second, stale, 0)
        if out == m:
            movable[slots], slot_of[site] = site, slots
            slots, spare = slots + 1, spare - 1
        else:
            is_open[out] = False
            movable[slot_of[out]], slot_of[site], slot_of[out] = site, slot_of[out], -1
            stale_count = _note_stale(by_site, out, second, stale, stale_count)
        cheapest = site
    return int(passes)
