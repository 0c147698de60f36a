"""Look for an assignment of whole clients to centers that overloads none."""

import numpy as np

from pcbench.arrays import Bools, Ints, TwoD
from pcbench.kernels.compiled import helper, kernel, random_below


@helper
def _relocate(allowed: Bools, capacities: Ints, sites: Ints, center: Ints, slot: int) -> None:
    """Move a center to a random site that is as large and reaches all its clients."""
    fits = np.empty(len(capacities), np.bool_)
    for site in range(len(fits)):
        fits[site] = capacities[site] >= capacities[sites[slot]]
    for site in sites:
        fits[site] = False
    for client in range(len(center)):
        if center[client] == slot:
            for site in range(len(fits)):
                fits[site] &= allowed[client, site]
    seen = 0
    for site in range(len(fits)):
        if fits[site]:
            seen += 1
            if random_below(seen) == 0:
                sites[slot] = site


@kernel
def pack_clients(
    allowed: TwoD[Bools],
    demands: Ints,
    capacities: Ints,
    sites: Ints,
    fixed: int,
    center: Ints,
    steps: int,
    seed: int,
) -> Ints:
    """Improve `center`, each client's place in `sites`. Returns each center's overload.

    Each step takes an overloaded center, and moves or swaps out one of its clients so that the
    weighted overload falls most. A center that stays overloaded grows heavier, which pushes the
    excess along to centers with room. Meanwhile the sites past the first `fixed` drift.
    """
    np.random.seed(seed)  # noqa: NPY002
    n, m = len(demands), len(sites)
    load, weight, rests_until = np.zeros(m, np.int64), np.ones(m), np.zeros(n, np.int64)
    for client in range(n):
        load[center[client]] += demands[client]
    excess, partners = np.empty(m, np.int64), np.empty(n + m, np.int64)
    for step in range(1, steps + 1):
        a, seen = -1, 0
        for slot in range(m):
            excess[slot] = max(load[slot] - capacities[sites[slot]], 0)
            seen += excess[slot] > 0
            if excess[slot] and random_below(seen) == 0:
                a = slot
        if a < 0 or step == steps:
            break
        # A partner is a center to move to, or m plus a client to swap with.
        count = 0
        for partner in range(m + n):
            other = partner - m
            if other < 0 or (allowed[other, sites[a]] and rests_until[other] <= step):
                partners[count] = partner
                count += (partner if other < 0 else center[other]) != a
        best, out, to, back, ties = np.inf, -1, -1, -1, 0
        for client in range(n):
            if center[client] != a or rests_until[client] > step:
                continue
            for partner in partners[:count]:
                other = partner - m
                b = partner if other < 0 else center[other]
                moved = demands[client] - (demands[other] if other >= 0 else 0)
                if moved <= 0 or not allowed[client, sites[b]]:
                    continue
                change = weight[b] * (max(load[b] + moved - capacities[sites[b]], 0) - excess[b])
                change -= weight[a] * min(moved, excess[a])
                ties = 1 if change < best else ties + (change == best)
                if change <= best and random_below(ties) == 0:
                    best, out, to, back = change, client, b, other
        if best >= 0:
            weight[a] += 1
        if best <= 0 or (out >= 0 and random_below(5) == 0):
            for client, source, target in ((out, a, to), (back, to, a)):
                if client >= 0:
                    center[client], rests_until[client] = target, step + 3
                    load[source] -= demands[client]
                    load[target] += demands[client]
        if fixed < m:
            _relocate(allowed, capacities, sites, center, fixed + random_below(m - fixed))
    return excess
