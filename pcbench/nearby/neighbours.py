"""Lists each client's lists below a limit, with or without a spatial index."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.instances.distances.base import Distances, Points, pieces
from pcbench.instances.distances.network import Network
from pcbench.kernels.compiling import import_together
from pcbench.kernels.sparse import Sparse
from pcbench.limits import memory_shortfall
from pcbench.nearby.choice import index_pays
from pcbench.nearby.costs import Costs
from pcbench.nearby.lists import CostLists, keep_below, lists_below, sort_rows

if TYPE_CHECKING:
    from pcbench.nearby.index import Index

_INDEX_FROM_PAIRS = 2**22
_PAIRS_AT_ONCE = 2**20
_BYTES_PER_PAIR = 60  # with the copies that its users make


def _has_index(distances: Distances) -> bool:
    is_exact = not isinstance(distances, Network) or distances.scale is not None
    return index_pays(distances, _INDEX_FROM_PAIRS) and is_exact


def preload(distances: Distances) -> None:
    modules = ["pcbench.instances.distances.planar"] * isinstance(distances, Points)
    import_together(modules + ["pcbench.nearby.index"] * _has_index(distances))


class Neighbours:
    """From a spatial index where there is one, and else from a few rows of costs at a time."""

    def __init__(self, costs: Costs, checkpoint: Callable[[], None] = lambda: None) -> None:
        self.costs, self._checkpoint = costs, checkpoint
        self.ceilings = costs.at_open_sites
        """What each client pays at most."""
        self.index: Index | None = None
        if _has_index(costs.distances) and not costs.has_matrix:
            from pcbench.nearby import index

            self.index = index.Index(costs.distances, costs.weights)

    def nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        return self.costs.nearest(sites)

    def below(
        self, limits: Floats, sites: Ints, clients: Ints | None = None, cheapest_first: bool = True
    ) -> CostLists:
        """Rows and columns are positions in `clients` and in `sites`, which must rise. What an open
        site serves as well is left out."""
        parts, count = [], 0
        for _, lists in self.in_pieces(limits, sites, clients):
            parts.append(lists)
            if cheapest_first:
                sort_rows(lists)
            count += len(lists.value)
            if shortfall := memory_shortfall(count * _BYTES_PER_PAIR):
                raise MemoryError(f"listing {count:,} pairs of clients and sites takes {shortfall}")
        none = Sparse(np.zeros(1, np.uint32), np.empty(0, np.uint32), np.empty(0))
        starts, columns, costs = zip(none, *parts, strict=True)
        start = np.cumsum(np.concatenate([starts[0], *map(np.diff, starts)])).astype(np.uint32)
        return Sparse(start, np.concatenate(columns), np.concatenate(costs))

    def in_pieces(
        self, limits: Floats, sites: Ints, clients: Ints | None = None
    ) -> Iterator[tuple[slice, CostLists]]:
        """The same for some clients at a time, in no order of cost."""
        costs, n = self.costs, len(limits)
        clients = np.arange(n) if clients is None else clients
        limits = np.minimum(limits, costs.at_open_sites[clients])
        if self.index is None:
            for piece in pieces(n, len(sites)):
                self._checkpoint()
                block = np.ascontiguousarray(costs.block(clients[piece], sites))
                yield piece, lists_below(block, limits[piece])
            return
        kept = np.isin(self.index.order, sites)
        positions = np.searchsorted(sites, self.index.order[kept]).astype(np.uint32)
        first, count = 0, max(1, _PAIRS_AT_ONCE // len(kept))
        while first < n:
            self._checkpoint()
            piece = slice(first, min(first + count, n))
            lists = self.index.lists(costs, clients[piece], limits[piece], kept)
            yield piece, keep_below(lists, limits[piece], positions)
            size = len(lists.value) + 1
            first, count = piece.stop, max(1, min(4 * count, count * _PAIRS_AT_ONCE // size))
