"""Dijkstra's algorithm for lengths of any number of digits.

A path is summed in two floats (Dekker 1971), and rounded once at its end. So its length is the same
from either end, and on every machine.
"""

import heapq
from typing import Any, NamedTuple

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.kernels.compiled import helper, kernel
from pcbench.kernels.sparse import Sparse


class Labels(NamedTuple):
    path: Floats
    rest: Floats
    """What rounding the path has left over."""
    origin: Ints
    reached: Ints
    """The nodes that have a path, in the order in which they got one."""


def arcs_of(graph: Any) -> Sparse[Floats]:
    return Sparse(graph.indptr.astype(np.uint32), graph.indices.astype(np.uint32), graph.data * 1.0)


@helper
def no_labels(nodes: int) -> Labels:
    return Labels(np.full(nodes, np.inf), np.zeros(nodes), np.full(nodes, -1), np.full(nodes, -1))


@helper
def label(arcs: Sparse[Floats], sources: Ints, limit: float, labels: Labels) -> int:
    """Those within the limit of the nearest source. Returns how many are reached."""
    path, rest, origin, reached = labels
    count = len(sources)
    for k, source in enumerate(sources):
        path[source], rest[source] = 0, 0
        origin[source] = reached[k] = source
    queue = [(0.0, source) for source in sources]
    heapq.heapify(queue)
    while queue:
        length, node = heapq.heappop(queue)
        if length > path[node]:
            continue
        for e in range(arcs.start[node], arcs.start[node + 1]):
            head = np.int64(arcs.indices[e])
            total = length + arcs.value[e]
            if total > min(path[head], limit) * (1 + 1e-15):
                continue
            added = total - length
            error = (length - (total - added)) + (arcs.value[e] - added) + rest[node]
            rounded = total + error
            left = error - (rounded - total)
            if (rounded, left) < (path[head], rest[head]):
                if path[head] == np.inf:
                    reached[count] = head
                    count += 1
                path[head], rest[head] = rounded, left
                origin[head] = origin[node]
                heapq.heappush(queue, (rounded, head))
    return count


@kernel
def from_nearest(arcs: Sparse[Floats], sources: Ints) -> tuple[Floats, Ints]:
    """Each node's distance, and its source or else -1."""
    labels = no_labels(len(arcs.start) - 1)
    label(arcs, sources, np.inf, labels)
    return labels.path, labels.origin
