"""Shortest-path distances on a network."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from pcbench.arrays import Array, Floats, Ints
from pcbench.decimals import decimal_scale
from pcbench.instances.distances.base import ALL, Distances, Selection, least_of_rows
from pcbench.instances.distances.metrics import ROUNDINGS

if TYPE_CHECKING:
    from pcbench.instances.distances.swept import Swept

_COMPILED_FROM_NODES = 20_000  # on a smaller network, SciPy is done before a kernel is loaded
# Past this, Dijkstra from every node is quicker than the cubic kernel.
FLOYD_WARSHALL_NODES = 2500
# Nodes times sites: up to here a whole search from each site is quicker than loading a kernel.
_FEW_VISITS = 5 * 10**5


@dataclass(frozen=True, eq=False)
class Network(Distances):
    """`edges` holds each pair once, as (lower node, higher node), or if `directed` as (tail, head).
    A client travels to the site.

    The first `client_count` nodes are the clients; `site_nodes` are the sites.
    """

    node_count: int
    edges: Ints
    lengths: Floats
    client_count: int
    site_nodes: Ints
    rounding: str = "none"
    directed: bool = False

    @classmethod
    def from_edges(
        cls,
        node_count: int,
        ends: Array,
        lengths: Floats,
        directed: bool = False,
        shortest: bool = False,
    ) -> "Network":
        """Where a pair is listed twice the last length wins, or else the `shortest`. Unless it is
        `directed`, that holds for either direction."""
        ends = ends.astype(np.int64).reshape(-1, 2)
        ends = ends if directed else np.sort(ends, axis=1)
        order = np.argsort(lengths, kind="stable") if shortest else np.arange(len(ends))[::-1]
        order = order[ends[order, 0] != ends[order, 1]]
        kept = order[np.unique(ends[order, 0] * node_count + ends[order, 1], return_index=True)[1]]
        kept = kept[np.isfinite(lengths[kept])]
        nodes = np.arange(node_count)
        return cls(node_count, ends[kept], lengths[kept], node_count, nodes, directed=directed)

    @property
    def can_be_indexed(self) -> bool:
        return True

    @property
    def clients_are_sites(self) -> bool:
        return np.array_equal(self.site_nodes, np.arange(self.client_count))

    @property
    def shape(self) -> tuple[int, int]:
        return self.client_count, len(self.site_nodes)

    @cached_property
    def scale(self) -> float | None:
        """Paths are summed in whole multiples of 1 / scale, so 0.1 + 0.2 is exactly 0.3.
        None where the lengths have too many digits for that."""
        return decimal_scale(self.lengths, terms=self.node_count)

    @property
    def scaled_lengths(self) -> Floats:
        return self.lengths if self.scale is None else np.rint(self.lengths * self.scale)

    def _unscaled(self, paths: Array) -> Floats:
        return ROUNDINGS[self.rounding](paths / (self.scale or 1.0))

    @cached_property
    def graph(self) -> Any:
        from scipy.sparse import csr_array

        (tails, heads), lengths = self.edges.T.astype(np.int32), self.scaled_lengths
        if not self.directed:
            tails, heads = np.append(tails, heads), np.append(heads, tails)
            lengths = np.tile(lengths, 2)
        return csr_array((lengths, (tails, heads)), (self.node_count,) * 2)

    @cached_property
    def backwards(self) -> Any:
        """The graph with every arc reversed, for searches that start at a site."""
        return self.graph.T.tocsr() if self.directed else self.graph

    @cached_property
    def swept(self) -> "Swept":
        from pcbench.instances.distances.swept import Swept

        return Swept(self.graph, self.directed)

    def block(self, clients: Selection, sites: Selection) -> Floats:
        rows, columns = np.arange(self.client_count)[clients], self.site_nodes[sites]
        if len(rows) <= len(columns):
            return self._unscaled(self._from_each(rows, backwards=False)[:, columns])
        return self._unscaled(self._from_each(columns, backwards=True)[:, rows].T)

    def rows_up_to(self, clients: Ints, limit: float) -> Floats:
        """Longer paths may be given as infinite."""
        from scipy.sparse.csgraph import dijkstra

        if self.scale is None or not limit < np.inf:
            return self.block(clients, slice(None))
        paths = dijkstra(self.graph, indices=clients, limit=limit * self.scale)
        return self._unscaled(paths[:, self.site_nodes])

    def nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        paths, position = self._labelled(self.site_nodes[sites], backwards=True)
        return self._unscaled(paths[: self.client_count]), position[: self.client_count]

    def nearest_if_below(self, sites: Ints, shortest: Floats) -> tuple[Floats, Ints]:
        """Return `nearest`, but perhaps infinity for a client who has a shorter path already.

        `shortest` has each node's scaled path to the earlier sites, and is brought up to date.
        """
        paths, position = self._labelled(self.site_nodes[sites], True, shortest)
        np.minimum(shortest, paths, out=shortest)
        return self._unscaled(paths[: self.client_count]), position[: self.client_count]

    def from_nearest_nodes(self, nodes: Ints) -> tuple[Floats, Ints]:
        """Return the unrounded path to every node from the nearest of these, and its position."""
        paths, position = self._labelled(nodes, backwards=False)
        return paths / (self.scale or 1.0), position

    def _labelled(
        self, nodes: Ints, backwards: bool, below: Floats | None = None
    ) -> tuple[Floats, Ints]:
        """Return each node's scaled path from the nearest of `nodes`, and that one's position."""
        from scipy.sparse.csgraph import dijkstra

        if self._is_compiled:
            paths, origins = self.swept.from_nearest(nodes, backwards, below)
        else:
            graph = self.backwards if backwards else self.graph
            paths, _, origins = dijkstra(
                graph, indices=nodes, min_only=True, return_predecessors=True
            )
        position = np.zeros(self.node_count, np.int64)
        position[nodes] = np.arange(len(nodes))
        return paths, position[np.where(origins < 0, nodes[0], origins)]

    @property
    def _is_compiled(self) -> bool:
        """Whether our kernels search it: a large one, or one with lengths of many digits."""
        return self.scale is None or self.node_count > _COMPILED_FROM_NODES

    def nearest_few(self, sites: Ints, count: int) -> tuple[Floats, Ints]:
        if len(sites) * self.node_count <= _FEW_VISITS:
            return least_of_rows(self.block(ALL, sites), count)
        paths, positions = self.swept.to_nearest_few(self.site_nodes[sites], count)
        return self._unscaled(paths[: self.client_count]), positions[: self.client_count]

    def between(self, clients: Ints, sites: Ints) -> Floats:
        if "matrix" in vars(self) or len(np.unique(sites)) * self.node_count <= _FEW_VISITS:
            return super().between(clients, sites)
        return self._unscaled(self.swept.between(clients, self.site_nodes[sites]))

    def with_only_clients(self, clients: Ints) -> "Network":
        """Return the network in which only these clients are left, in this order."""
        others = np.setdiff1d(np.arange(self.node_count), clients)
        number = np.argsort(np.append(clients, others))
        edges = number[self.edges] if self.directed else np.sort(number[self.edges], axis=1)
        sites = number[self.site_nodes]
        return replace(self, edges=edges, client_count=len(clients), site_nodes=sites)

    def _from_each(self, nodes: Ints, backwards: bool) -> Floats:
        """Return a row for each of the nodes, with its scaled paths to or from all the others."""
        from scipy.sparse.csgraph import dijkstra

        if not self._is_compiled:
            return np.asarray(dijkstra(self.backwards if backwards else self.graph, indices=nodes))
        rows = [self.swept.from_nearest(node, backwards)[0] for node in nodes[:, None]]
        return np.reshape(rows, (len(nodes), self.node_count))

    def _build_matrix(self) -> Floats:
        if self.directed or self.scale is None or self.node_count > FLOYD_WARSHALL_NODES:
            return super()._build_matrix()
        from pcbench.instances.distances.floyd_warshall import all_pairs

        paths = all_pairs(self.node_count, self.edges, self.scaled_lengths)
        sites = slice(self.client_count) if self.clients_are_sites else self.site_nodes
        return self._unscaled(np.ascontiguousarray(paths[: self.client_count, sites]))

    def parts(self) -> Ints:
        """The number of each node's connected part."""
        from scipy.sparse.csgraph import connected_components

        return np.asarray(connected_components(self.graph, directed=False)[1], np.int64)

    def head(self, count: int) -> "Network":
        """Paths may still pass through the later nodes."""
        return replace(self, client_count=count, site_nodes=np.arange(count))

    def content(self) -> tuple[Any, ...]:
        nodes = self.node_count, self.client_count, self.site_nodes
        edges = self.edges, self.lengths, self.rounding
        return "network", *nodes, *edges, *["directed"] * self.directed
