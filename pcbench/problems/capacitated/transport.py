"""Send demand to open sites by maximum flow, in whole numbers."""

import numpy as np

from pcbench.arrays import Bools, Ints, TwoD
from pcbench.kernels.compiled import kernel


@kernel
def max_flow(allowed: TwoD[Bools], demands: Ints, capacities: Ints) -> tuple[Ints, Ints]:
    """`allowed[client, site]`. Returns the amounts sent as [site, client], and a minimum cut.

    The cut is a number for each client, or -1. The clients with numbers up to any one of those
    need more than all the sites that they reach can give.
    """
    n, m = allowed.shape
    sent = np.zeros((m, n), np.int64)
    room = capacities.copy()
    group = np.full(n, -1)
    full = np.zeros(m, np.bool_)  # in the cut, so that no path leads on from there
    came_from, reached_by = np.empty(n, np.int64), np.empty(m, np.int64)
    queue = np.empty(n, np.int64)
    seen_client, seen_site = np.zeros(n, np.int64), np.zeros(m, np.int64)
    search = groups = 0
    for source in range(n):
        left = demands[source]
        while left:
            search += 1
            queue[0], seen_client[source], head, tail, sink = source, search, 0, 1, -1
            while head < tail and sink < 0:
                client = queue[head]
                head += 1
                for site in range(m):
                    if (
                        allowed[client, site]
                        and room[site]
                        and (sink < 0 or room[site] > room[sink])
                    ):
                        sink, reached_by[site] = site, client
                for site in range(m if sink < 0 else 0):
                    if allowed[client, site] and seen_site[site] != search and not full[site]:
                        seen_site[site], reached_by[site] = search, client
                        for other in range(source):
                            if sent[site, other] and seen_client[other] != search:
                                seen_client[other], came_from[other] = search, site
                                queue[tail] = other
                                tail += 1
            if sink < 0:
                for k in range(tail):
                    group[queue[k]] = groups
                for site in range(m):
                    full[site] |= seen_site[site] == search
                groups += 1
                break
            amount, client = min(left, room[sink]), reached_by[sink]
            while client != source:
                amount = min(amount, sent[came_from[client], client])
                client = reached_by[came_from[client]]
            room[sink] -= amount
            left -= amount
            site = sink
            while True:
                client = reached_by[site]
                sent[site, client] += amount
                if client == source:
                    break
                site = came_from[client]
                sent[site, client] -= amount
    return sent, group
