"""Swap search for the p-median (Whitaker 1983), taking each gain as soon as it is seen."""

import numpy as np

from pcbench.arrays import Floats, Ints, TwoD
from pcbench.kernels.compiled import helper, summing_kernel


@helper
def _two_nearest(
    by_site: Floats, sites: Ints, client: int, far: float
) -> tuple[int, float, int, float]:
    a, first, b, second = 0, far, 0, far
    for slot in range(len(sites)):
        cost = by_site[sites[slot], client]
        if cost < first:
            a, first, b, second = slot, cost, a, first
        elif cost < second:
            b, second = slot, cost
    return a, first, b, second


@summing_kernel
def interchange(by_site: TwoD[Floats], sites: Ints, candidates: Ints, far: float) -> None:
    """Improve `sites` until no swap with a candidate helps. No cost exceeds `far`."""
    n, p = by_site.shape[1], len(sites)
    nearest, runner_up = np.empty(n, np.int64), np.empty(n, np.int64)
    first, second, loss, change = np.empty(n), np.empty(n), np.empty(p), np.empty(p)
    for i in range(n):
        nearest[i], first[i], runner_up[i], second[i] = _two_nearest(by_site, sites, i, far)
    stale, idle, at, least_gain = True, 0, 0, 0.0
    while idle < len(candidates):
        if stale:
            loss[:], least_gain, stale = 0, 0.0, False
            for i in range(n):
                loss[nearest[i]] += second[i] - first[i]
                least_gain += 1e-12 * second[i]
        site, at, idle = candidates[at], (at + 1) % len(candidates), idle + 1
        costs, gain = by_site[site], 0.0
        for slot in range(p):
            change[slot] = loss[slot]
        for i in range(n):
            if costs[i] < second[i]:
                gain += max(first[i] - costs[i], 0.0)
                change[nearest[i]] -= second[i] - max(costs[i], first[i])
        out = 0
        for slot in range(p):
            out = slot if change[slot] < change[out] else out
        if gain - change[out] <= least_gain:
            continue
        sites[out], stale, idle = site, True, 0
        for i in range(n):
            if nearest[i] == out or runner_up[i] == out or costs[i] < second[i]:
                nearest[i], first[i], runner_up[i], second[i] = _two_nearest(by_site, sites, i, far)
