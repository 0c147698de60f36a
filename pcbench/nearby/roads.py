"""The sites within a distance on a network, by Dijkstra's algorithm cut off there."""

import heapq
import threading

import numpy as np
from scipy.sparse.csgraph import reverse_cuthill_mckee

from pcbench.arrays import Array, Bools, Floats, Indices, Ints
from pcbench.cover.sparse.spans import Spans
from pcbench.instances.distances.network import Network
from pcbench.kernels.compiled import kernel

_MOST_KEPT = 25 * 10**6
_HEADROOM = 1.06
_WORK_PER_NODE, _WORK_PER_PAIR = 150, 2


class Roads:
    """Sites are in the order of a sweep over the network, which keeps neighbours together.

    What a search finds is kept, since the next radius is mostly a little less or a little more.
    """

    def __init__(self, network: Network) -> None:
        graph = network.graph
        rank = np.argsort(reverse_cuthill_mckee(graph, symmetric_mode=not network.directed))
        self.order: Ints = np.argsort(rank[network.site_nodes])
        self._place = np.full(network.node_count, -1)
        self._place[network.site_nodes[self.order]] = np.arange(len(self.order))
        self._scale, self._whole_lengths = network.scale or 1, graph.data.astype(float)
        lengths = graph.data / self._scale
        self._graph = graph.indptr.astype(np.int64), graph.indices.astype(np.int64), lengths
        self._searched_to = np.full(network.node_count, -1.0)
        self._first, self._end = np.zeros((2, network.node_count), np.int64)
        self._sites, self._paths, self._used = (
            np.empty(_MOST_KEPT, np.uint32),
            np.empty(_MOST_KEPT),
            0,
        )
        self._lock = threading.Lock()

    def within(self, nodes: Ints, radii: Floats) -> tuple[Spans, int]:
        """And the work that it took."""
        with self._lock:
            if self._used > _MOST_KEPT:
                self._searched_to[:], self._used = -1, 0
            new = radii > self._searched_to[nodes]
            work = _WORK_PER_NODE * self._keep(nodes[new], radii[new] * _HEADROOM)
            first, end = self._first[nodes], self._end[nodes]
            work += _WORK_PER_PAIR * int((end - first).sum())
            return _spans(first, end, self._sites, self._paths, radii), work

    def paths(self, nodes: Ints, radii: Floats, kept: Bools) -> tuple[Array, Array, Floats]:
        """Lists of the kept sites, numbered among themselves, and the paths to them. These are
        exact if the network has a scale."""
        place = np.where(kept, np.cumsum(kept) - 1, -1)[self._place]
        place[self._place < 0] = -1
        graph = *self._graph[:2], self._whole_lengths
        start, sites, paths = _search(*graph, place, nodes, radii * self._scale)
        return start.astype(np.uint32), sites, paths / self._scale

    def _keep(self, nodes: Ints, radii: Floats) -> int:
        start, sites, paths = _search(*self._graph, self._place, nodes, radii)
        here = slice(self._used, self._used + len(sites))
        if here.stop > len(self._sites):
            self._sites = np.resize(self._sites, here.stop)
            self._paths = np.resize(self._paths, here.stop)
        self._sites[here], self._paths[here], self._used = sites, paths, here.stop
        self._first[nodes], self._end[nodes] = here.start + start[:-1], here.start + start[1:]
        self._searched_to[nodes] = radii
        return len(sites)


@kernel
def _search(
    edges_from: Ints, heads: Ints, lengths: Floats, place: Ints, nodes: Ints, radii: Floats
) -> tuple[Ints, Array, Floats]:
    """For each node, its sites in their order, and the paths to them."""
    path, seen = np.full(len(place), np.inf), np.empty(len(place), np.int64)
    to_site, start = np.empty(len(place)), np.zeros(len(nodes) + 1, np.int64)
    sites, paths, count = np.empty(2 * len(place), np.uint32), np.empty(2 * len(place)), 0
    for c in range(len(nodes)):
        if count + len(place) > len(sites):
            sites, paths = np.concatenate((sites, sites)), np.concatenate((paths, paths))
        queue, path[nodes[c]], reached = [(0.0, nodes[c])], 0.0, 0
        while queue:
            length, node = heapq.heappop(queue)
            if length > path[node]:
                continue
            seen[reached] = node
            reached += 1
            for e in range(edges_from[node], edges_from[node + 1]):
                onward = length + lengths[e]
                if onward <= radii[c] and onward < path[heads[e]]:
                    path[heads[e]] = onward
                    heapq.heappush(queue, (onward, heads[e]))
        for node in seen[:reached]:
            if place[node] >= 0:
                sites[count], to_site[place[node]] = place[node], path[node]
                count += 1
            path[node] = np.inf
        sites[start[c] : count].sort()
        for e in range(start[c], count):
            paths[e] = to_site[sites[e]]
        start[c + 1] = count
    return start, sites[:count], paths[:count]


@kernel
def _spans(first: Ints, end: Ints, sites: Indices, paths: Floats, radii: Floats) -> Spans:
    start, count = np.zeros(len(radii) + 1, np.uint32), 0
    found = np.empty(((end - first).sum() + 1, 2), np.uint32)
    for c in range(len(radii)):
        for e in range(first[c], end[c]):
            if paths[e] <= radii[c]:
                if count == start[c] or found[count - 1, 1] != sites[e]:
                    found[count, 0] = sites[e]
                    count += 1
                found[count - 1, 1] = sites[e] + 1
        start[c + 1] = count
    return Spans(start, found[:count, 0].copy(), found[:count, 1].copy())
