"""Dijkstra's algorithm for lengths of any number of digits.

A path is summed in two floats (Dekker 1971), and rounded once at its end. So its length is the same
from either end, and on every machine.
"""

import heapq
from typing import Any, NamedTuple

import numpy as np

from pcbench.arrays import Bools, Floats, Ints, TwoD
from pcbench.kernels.compiled import helper, kernel, whole
from pcbench.kernels.sparse import Sparse


class Labels(NamedTuple):
    path: Floats
    rest: Floats
    """What rounding the path has left over."""
    origin: Ints
    reached: Ints
    """The nodes that have a path, in the order in which they got one."""
    queued_lengths: Floats
    queued_nodes: Ints
    """A binary heap of the paths that are yet to be extended."""


def arcs_of(graph: Any) -> Sparse[Floats]:
    return Sparse(graph.indptr.astype(np.uint32), graph.indices.astype(np.uint32), graph.data * 1.0)


@helper
def no_labels(arcs: Sparse[Floats]) -> Labels:
    nodes = len(arcs.start) - 1
    paths, origins, room = np.full(nodes, np.inf), np.full(nodes, -1), 4 * (nodes + len(arcs.value))
    queue = np.empty(room), np.empty(room, np.int64)
    return Labels(paths, np.zeros(nodes), origins, origins.copy(), queue[0], queue[1])


@helper
def _push(lengths: Floats, nodes: Ints, size: int, length: float, node: int) -> None:
    """Add a path to the heap, which has `size` entries so far."""
    while size and lengths[(size - 1) >> 1] > length:
        lengths[size], nodes[size] = lengths[(size - 1) >> 1], nodes[(size - 1) >> 1]
        size = (size - 1) >> 1
    lengths[size], nodes[size] = length, node


@helper
def _drop_first(lengths: Floats, nodes: Ints, size: int) -> None:
    """Remove the shortest path from the heap, which has `size` entries afterwards."""
    length, node, place = lengths[size], nodes[size], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += lengths[child + 1] < lengths[child]
        if lengths[child] >= length:
            break
        lengths[place], nodes[place] = lengths[child], nodes[child]
        place = child
    lengths[place], nodes[place] = length, node


@helper
def _extended(length: float, rest: float, arc: float) -> tuple[float, float]:
    """Return a path's length after one more arc, and what rounding that has left over."""
    total = length + arc
    added = total - length
    error = (length - (total - added)) + (arc - added) + rest
    rounded = total + error
    return rounded, error - (rounded - total)


@helper
def label(
    arcs: Sparse[Floats], sources: Ints, limit: float, own_limits: Floats, labels: Labels
) -> int:
    """Label the nodes within the limit of the nearest source, and return how many are reached.

    Unless `own_limits` is empty, a path must also be within the own limit of each of its nodes.
    """
    path, rest, origin, reached, lengths, nodes = labels
    start, heads, arc_lengths = arcs
    count = queued = len(sources)
    for k, source in enumerate(sources):
        path[source], rest[source] = 0, 0
        origin[source] = reached[k] = nodes[k] = source
        lengths[k] = 0.0
    while queued:
        length, node, queued = lengths[0], nodes[0], queued - 1
        _drop_first(lengths, nodes, queued)
        if length > path[node]:
            continue
        for e in range(np.uint64(start[node]), np.uint64(start[node + 1])):
            head = heads[e]
            most = min(limit, own_limits[head]) if len(own_limits) else limit
            if length + arc_lengths[e] > min(path[head], most) * (1 + 1e-15):
                continue
            rounded, left = _extended(length, rest[node], arc_lengths[e])
            if rounded < path[head] or (rounded == path[head] and left < rest[head]):
                if path[head] == np.inf:
                    reached[count] = head
                    count += 1
                path[head], rest[head] = rounded, left
                origin[head] = origin[node]
                if queued + 1 == len(lengths):  # only where near-ties relabel a node many times
                    raise MemoryError("the queue of paths is full")
                _push(lengths, nodes, queued, rounded, whole(head))
                queued += 1
    return count


@kernel
def from_nearest(arcs: Sparse[Floats], sources: Ints, own_limits: Floats) -> tuple[Floats, Ints]:
    """Return each node's distance from the nearest source, and that source or else -1."""
    labels = no_labels(arcs)
    label(arcs, sources, np.inf, own_limits, labels)
    return labels.path, labels.origin


@helper
def _still_wants(origins: TwoD[Ints], found: Ints, node: int, source: int) -> bool:
    """Return whether a node has room for another source, and does not have this one yet."""
    is_new = found[node] < origins.shape[1]
    for k in range(found[node]):
        is_new &= origins[node, k] != source
    return bool(is_new)


@kernel
def from_nearest_few(
    arcs: Sparse[Floats], sources: Ints, count: int
) -> tuple[TwoD[Floats], TwoD[Ints]]:
    """Return each node's distances from its `count` nearest sources, and their positions."""
    nodes = len(arcs.start) - 1
    paths, origins = np.full((nodes, count), np.inf), np.zeros((nodes, count), np.int64)
    found = np.zeros(nodes, np.int64)
    queue = [(0.0, 0.0, sources[k], k) for k in range(len(sources))]
    heapq.heapify(queue)
    while queue:
        length, rest, node, source = heapq.heappop(queue)
        if not _still_wants(origins, found, node, source):
            continue
        paths[node, found[node]], origins[node, found[node]] = length, source
        found[node] += 1
        for e in range(arcs.start[node], arcs.start[node + 1]):
            head = whole(arcs.indices[e])
            if _still_wants(origins, found, head, source):
                longer, left = _extended(length, rest, arcs.value[e])
                heapq.heappush(queue, (longer, left, head, source))
    return paths, origins


@kernel
def between_pairs(arcs: Sparse[Floats], sources: Ints, targets: Ints, longest: float) -> Floats:
    """Return the distance from each source to the target beside it.

    Equal sources must stand together. Their search doubles its reach until it has all their
    targets, or passes `longest`, which no path exceeds.
    """
    labels, paths = no_labels(arcs), np.empty(len(targets))
    first, limit = 0, 0.0
    while first < len(targets):
        reached = label(arcs, sources[first : first + 1], limit, np.empty(0), labels)
        end, farthest = first, 0.0
        while end < len(targets) and sources[end] == sources[first]:
            paths[end] = labels.path[targets[end]]
            farthest = max(farthest, paths[end])
            end += 1
        for node in labels.reached[:reached]:
            labels.path[node] = np.inf
        if farthest < np.inf:
            first, limit = end, farthest
        elif limit >= longest:
            first, limit = end, 0.0
        else:
            limit = max(2 * limit, longest * 1e-9)
    return paths


@kernel
def far_apart(arcs: Sparse[Floats], sources: Ints, paths: Floats) -> Bools:
    """Return which sources to keep: those whose `paths` no earlier one that is kept shortens."""
    labels, is_kept = no_labels(arcs), np.zeros(len(sources), np.bool_)
    for k in range(len(sources)):
        is_kept[k] = labels.path[sources[k]] >= paths[sources[k]]
        if is_kept[k]:
            label(arcs, sources[k : k + 1], np.inf, paths, labels)
    return is_kept
