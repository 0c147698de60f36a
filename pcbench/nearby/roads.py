"""The sites within a distance on a network, by Dijkstra's algorithm cut off there."""

import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pcbench.arrays import Bools, Floats, Indices, Ints
from pcbench.cover.sparse.spans import Spans
from pcbench.instances.distances.exact_paths import label, no_labels
from pcbench.instances.distances.network import Network
from pcbench.kernels.compiled import kernel, whole
from pcbench.kernels.sparse import Sparse, stacked, transposed

_HEADROOM = 1.06  # times the radius, since the next one asked for is mostly a little more or less
_BATCHES_OF_SITES = 20  # that are searched from, with a look at the clock between them
_REACH_MARGIN = 1e-9  # relative; far more than the rounding errors along a path
_SORTING_COST = 40  # for each site, in steps of a scan over all numbers between the least and most
_WORK_PER_NODE = 60  # that a search reaches
_WORK_TO_ASSIGN = 100  # for each node, of a search from all the centers at once
_WORK_PER_PAIR = 2  # that is read from the store


class Roads:
    """Sites are in the order of a sweep over the network, which keeps neighbours together."""

    blur = 0.0

    def __init__(self, network: Network, stored_pairs: int = 25 * 10**6) -> None:
        """What searches find is stored, at 12 bytes a pair, until the store is full."""
        self._swept, self._rank = network.swept, network.swept.rank
        self.order: Ints = np.argsort(self._rank[network.site_nodes])
        self._site_nodes = self._rank[network.site_nodes[self.order]]
        self._scale = network.scale or 1.0
        self._searched_to = np.full(network.node_count, -1.0)
        self._first, self._end = np.zeros((2, network.node_count), np.int64)
        self._sites = np.empty(stored_pairs, np.uint32)
        self._paths = np.empty(stored_pairs)
        self._used, self._room = 0, stored_pairs
        self._lock = threading.Lock()

    def work_to_assign(self, centers: int) -> int:
        return _WORK_TO_ASSIGN

    def within(self, nodes: Ints, radii: Floats) -> tuple[Spans, int]:
        """Return the sites within each node's radius, and the work that it took."""
        with self._lock:
            stored, work = self._stored(nodes, radii)
            return _spans(stored, radii), work

    def paths(self, nodes: Ints, radii: Floats, kept: Bools) -> Sparse[Floats]:
        """Return the exact lengths to the kept sites in reach, numbered among themselves."""
        with self._lock:
            number = np.where(kept, np.cumsum(kept) - 1, -1)
            return _kept_paths(self._stored(nodes, radii)[0], radii, number)

    def paths_from_sites(
        self, nodes: Ints, radii: Floats, kept: Bools, checkpoint: Callable[[], None]
    ) -> Sparse[Floats]:
        """Return what `paths` does and perhaps some longer ones, by a search from each kept site.

        That is the quicker way where the sites are the fewer. The nodes must all differ.
        """
        sites, nodes = self._site_nodes[kept], self._rank[nodes]
        arcs = self._swept.backwards
        number = np.full(len(self._first), -1)
        number[nodes] = np.arange(len(nodes))
        own_limits, parts = self._reach_left(nodes, radii * self._scale), []
        for some in np.array_split(sites, min(len(sites), _BATCHES_OF_SITES)):
            checkpoint()
            parts.append(_search(arcs, number, some, np.full(len(some), np.inf), own_limits))
        found = transposed(stacked(*parts), len(nodes))
        return found._replace(value=found.value / self._scale)

    def _reach_left(self, nodes: Ints, radii: Floats) -> Floats:
        """Return, for each node, the most of its radius that any of `nodes` has left on arriving.

        A search from a site need not pass a node that is farther away than this.
        """
        graph, count = self._swept.graph, len(self._first)
        radii = np.minimum(radii, graph.data.sum())
        most = radii.max(initial=0)
        # One more node has an arc to each of the nodes, which is the longer the smaller its radius.
        lengths, heads = np.append(graph.data, most - radii), np.append(graph.indices, nodes)
        start = np.append(graph.indptr, len(heads))
        wider = csr_array(
            (lengths, heads.astype(np.int32), start.astype(np.int32)), (count + 1,) * 2
        )
        return np.asarray(most * (1 + _REACH_MARGIN) - dijkstra(wider, indices=count)[:-1])

    def _stored(self, nodes: Ints, radii: Floats) -> tuple["_Stored", int]:
        """Return the nodes' stored paths and the work, after a search where those are short."""
        if self._used > self._room:
            self._searched_to[:] = -1
            self._used = 0
        nodes = self._rank[nodes]
        new = np.flatnonzero(radii > self._searched_to[nodes])
        new = new[np.lexsort((radii[new], nodes[new]))]  # of a repeated node, the widest counts
        work = _WORK_PER_NODE * self._store(nodes[new], radii[new] * _HEADROOM) if len(new) else 0
        first, end = self._first[nodes], self._end[nodes]
        work += _WORK_PER_PAIR * int((end - first).sum())
        return _Stored(first, end, self._sites, self._paths), work

    def _store(self, nodes: Ints, radii: Floats) -> int:
        number = np.full(len(self._first), -1)
        number[self._site_nodes] = np.arange(len(self._site_nodes))
        start, sites, paths = _search(
            self._swept.forwards, number, nodes, radii * self._scale, np.empty(0)
        )
        paths = paths / self._scale
        here = slice(self._used, self._used + len(sites))
        if here.stop > len(self._sites):
            self._sites = np.resize(self._sites, here.stop)
            self._paths = np.resize(self._paths, here.stop)
        self._sites[here], self._paths[here] = sites, paths
        self._first[nodes], self._end[nodes] = here.start + start[:-1], here.start + start[1:]
        self._searched_to[nodes] = radii
        self._used = here.stop
        return len(sites)


@kernel
def _search(
    arcs: Sparse[Floats], number: Ints, nodes: Ints, radii: Floats, own_limits: Floats
) -> Sparse[Floats]:
    """Return, for each of `nodes`, the numbers of the numbered nodes in reach, and the paths.

    The numbers rise, unless there are `own_limits` for `label`.
    """
    labels = no_labels(arcs)
    to_site = np.full(len(number), np.inf)
    start = np.zeros(len(nodes) + 1, np.uint32)
    sites, paths = np.empty(2 * len(number), np.uint32), np.empty(2 * len(number))
    count = 0
    for c in range(len(nodes)):
        if count + len(number) >= len(sites):
            sites, paths = np.concatenate((sites, sites)), np.concatenate((paths, paths))
        least, most = len(number), 0
        for node in labels.reached[: label(arcs, nodes[c : c + 1], radii[c], own_limits, labels)]:
            if number[node] >= 0:
                sites[count] = number[node]
                to_site[number[node]] = labels.path[node]
                least, most = min(least, number[node]), max(most, number[node])
                count += 1
            labels.path[node] = np.inf
        if not len(own_limits) and most - least < _SORTING_COST * (count - start[c]):
            place = whole(start[c])
            for site in range(least, most + 1):
                sites[place] = site
                place += to_site[site] < np.inf
        elif not len(own_limits):
            sites[start[c] : count].sort()
        for e in range(start[c], count):
            paths[e], to_site[sites[e]] = to_site[sites[e]], np.inf
        start[c + 1] = count
    return Sparse(start, sites[:count], paths[:count])


class _Stored(NamedTuple):
    """Node k of a query has the entries from `first[k]` to before `end[k]` of the store."""

    first: Ints
    end: Ints
    sites: Indices
    paths: Floats


@kernel
def _kept_paths(stored: _Stored, radii: Floats, number: Ints) -> Sparse[Floats]:
    first, end, sites, paths = stored
    start, count = np.zeros(len(radii) + 1, np.uint32), 0
    room = (end - first).sum() + 1
    numbers, lengths = np.empty(room, np.uint32), np.empty(room)
    for c in range(len(radii)):
        for e in range(np.uint64(first[c]), np.uint64(end[c])):
            numbers[count], lengths[count] = number[sites[e]], paths[e]
            count += (paths[e] <= radii[c]) & (number[sites[e]] >= 0)
        start[c + 1] = count
    return Sparse(start, numbers[:count].copy(), lengths[:count].copy())


@kernel
def _spans(stored: _Stored, radii: Floats) -> Spans:
    first, end, sites, paths = stored
    start = np.zeros(len(radii) + 1, np.uint32)
    count = 0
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
