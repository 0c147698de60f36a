"""The points of the network that matter at one radius.

On an edge, a client is covered from one end up to some offset, and from some offset up to the
other end. Walking along it, the covered set can only be at its largest just before a client drops
out, and only if another has come in since the last such place.
"""

import numpy as np

from pcbench.arrays import Bits, Ints, TwoD
from pcbench.cover.bits import flip
from pcbench.kernels.compiled import kernel


@kernel
def covering_points(spare: TwoD[Ints], edges: TwoD[Ints], lengths: Ints) -> tuple[Bits, Ints]:
    """`spare[node, client]` is the client's reach less its distance to the node.

    Returns the clients that each point covers, and its (edge, offset). The nodes come first, each
    with the edge -1.
    """
    nodes, clients = spare.shape
    words = (clients + 63) >> 6
    sets, places = np.zeros((4 * nodes, words), np.uint64), np.full((4 * nodes, 2), -1)
    for node in range(nodes):
        for client in range(clients):
            sets[node, client >> 6] |= np.uint64(spare[node, client] >= 0) << np.uint64(client & 63)
    count, covered = nodes, np.empty(words, np.uint64)
    times, who = np.empty(2 * clients, np.int64), np.empty(2 * clients, np.int64)
    for edge in range(len(edges)):
        from_k, from_m, length = spare[edges[edge, 0]], spare[edges[edge, 1]], lengths[edge]
        events = 0
        for client in range(clients):
            last, first = from_k[client], length - from_m[client]
            if last < first:
                # At one offset, those that come in do so before any drop out.
                if 0 <= last < length:
                    times[events], who[events] = 2 * last + 1, client
                    events += 1
                if 0 < first < length:
                    times[events], who[events] = 2 * first, client
                    events += 1
        for w in range(words):
            covered[w] = sets[edges[edge, 0], w]
        grown = False
        for event in np.argsort(times[:events]):
            if times[event] & 1 and grown:
                if count == len(sets):
                    sets, places = np.concatenate((sets, sets)), np.concatenate((places, places))
                for w in range(words):
                    sets[count, w] = covered[w]
                places[count, 0], places[count, 1] = edge, times[event] >> 1
                count += 1
            grown = not times[event] & 1
            flip(covered, who[event])
    return sets[:count], places[:count]
