"""Shortest paths for lengths that have too many digits to add exactly in one float.

A path is summed in two floats (Dekker 1971), and rounded once at its end. So its length is the same
from either end, and on every machine.
"""

import heapq

import numpy as np

from pcbench.arrays import Floats, Int32s, Ints
from pcbench.kernels.compiled import kernel


@kernel
def from_nearest(
    start: Int32s, heads: Int32s, lengths: Floats, sources: Ints
) -> tuple[Floats, Ints]:
    """Dijkstra's algorithm on sparse rows: each node's distance, and its source or else -1."""
    nodes = len(start) - 1
    path, rest, origin = np.full(nodes, np.inf), np.zeros(nodes), np.full(nodes, -1)
    queue = [(0.0, 0.0, source) for source in sources]
    heapq.heapify(queue)
    for source in sources:
        path[source], origin[source] = 0, source
    while queue:
        high, low, node = heapq.heappop(queue)
        if (high, low) > (path[node], rest[node]):
            continue
        for e in range(start[node], start[node + 1]):
            head, total = np.int64(heads[e]), high + lengths[e]
            if total > path[head] * (1 + 1e-15):
                continue
            added = total - high
            error = (high - (total - added)) + (lengths[e] - added) + low
            rounded = total + error
            left = error - (rounded - total)
            if (rounded, left) < (path[head], rest[head]):
                path[head], rest[head], origin[head] = rounded, left, origin[node]
                heapq.heappush(queue, (rounded, left, head))
    return path, origin
