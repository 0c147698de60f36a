"""For each client, the sites that serve it for less than a limit of its own, with their costs."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numba import types

from pcbench.arrays import Array, Floats, Ints
from pcbench.compiled import kernel, whole
from pcbench.compiling import import_together
from pcbench.instances.distances import Distances, Points, pieces
from pcbench.instances.network import Network
from pcbench.limits import memory_shortfall
from pcbench.search.costs import Costs
from pcbench.search.nearby.choice import index_pays

if TYPE_CHECKING:
    from pcbench.search.nearby.index import Index

_INDEX_FROM_PAIRS = 2**22
_PAIRS_AT_ONCE = 2**20
_BYTES_PER_PAIR = 60  # with the copies that its users make


class Offers(NamedTuple):
    """Row i is served by `column[start[i] : start[i + 1]]`, at these costs."""

    start: Array
    column: Array
    cost: Floats

    @property
    def rows(self) -> Ints:
        """Of each offer."""
        return np.repeat(np.arange(len(self.start) - 1), np.diff(self.start))


_F, _U = types.float64[::1], types.uint32[::1]
OFFERS = types.NamedTuple([_U, _U, _F], Offers)


def _has_index(distances: Distances) -> bool:
    is_exact = not isinstance(distances, Network) or distances.scale is not None
    return index_pays(distances, _INDEX_FROM_PAIRS) and is_exact


def preload(distances: Distances) -> None:
    modules = ["pcbench.instances.planar"] * isinstance(distances, Points)
    import_together(modules + ["pcbench.search.nearby.index"] * _has_index(distances))


class Neighbours:
    """From a spatial index where there is one, and else from a few rows of costs at a time."""

    def __init__(self, costs: Costs, checkpoint: Callable[[], None] = lambda: None) -> None:
        self.costs, self._checkpoint = costs, checkpoint
        self.ceilings = costs.at_open_sites
        """What each client pays at most."""
        self._index: Index | None = None
        if _has_index(costs.distances) and not costs.has_matrix:
            from pcbench.search.nearby import index

            self._index = index.Index(costs.distances, costs.weights)

    def nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        return self.costs.nearest(sites)

    def below(
        self, limits: Floats, sites: Ints, clients: Ints | None = None, cheapest_first: bool = True
    ) -> Offers:
        """Rows and columns are positions in `clients` and in `sites`, which must rise. What an open
        site serves as well is left out."""
        parts, count = [], 0
        for _, offers in self.in_pieces(limits, sites, clients):
            parts.append(offers)
            if cheapest_first:
                sort_rows(offers)
            count += len(offers.cost)
            if shortfall := memory_shortfall(count * _BYTES_PER_PAIR):
                raise MemoryError(f"listing {count:,} pairs of clients and sites takes {shortfall}")
        none = Offers(np.zeros(1, np.uint32), np.empty(0, np.uint32), np.empty(0))
        starts, columns, costs = zip(none, *parts, strict=True)
        start = np.cumsum(np.concatenate([starts[0], *map(np.diff, starts)])).astype(np.uint32)
        return Offers(start, np.concatenate(columns), np.concatenate(costs))

    def in_pieces(
        self, limits: Floats, sites: Ints, clients: Ints | None = None
    ) -> Iterator[tuple[slice, Offers]]:
        """The same for some clients at a time, in no order of cost."""
        costs, n = self.costs, len(limits)
        clients = np.arange(n) if clients is None else clients
        limits = np.minimum(limits, costs.at_open_sites[clients])
        if self._index is None:
            for piece in pieces(n, len(sites)):
                self._checkpoint()
                block = np.ascontiguousarray(costs.block(clients[piece], sites))
                yield piece, _below_in_block(block, limits[piece])
            return
        kept = np.isin(self._index.order, sites)
        positions = np.searchsorted(sites, self._index.order[kept]).astype(np.uint32)
        first, count = 0, max(1, _PAIRS_AT_ONCE // len(kept))
        while first < n:
            self._checkpoint()
            piece = slice(first, min(first + count, n))
            offers = self._index.offers(costs, clients[piece], limits[piece], kept)
            yield piece, _below(offers, limits[piece], positions)
            size = len(offers.cost) + 1
            first, count = piece.stop, max(1, min(4 * count, count * _PAIRS_AT_ONCE // size))


@kernel(OFFERS(types.float64[:, ::1], _F))
def _below_in_block(block: Floats, limits: Floats) -> Offers:
    start, count = np.zeros(len(block) + 1, np.uint32), np.uint64(0)
    column, cost = np.empty(block.size + 1, np.uint32), np.empty(block.size + 1)
    for i in range(len(block)):
        for j in range(block.shape[1]):
            column[count], cost[count] = j, block[i, j]
            count += np.uint64(block[i, j] < limits[i])
        start[i + 1] = count
    return Offers(start, column[:count].copy(), cost[:count].copy())


@kernel(OFFERS(OFFERS, _F, _U))
def _below(offers: Offers, limits: Floats, new_column: Array) -> Offers:
    """In place."""
    (start, column, cost), count, first = offers, np.uint64(0), np.uint64(0)
    for i in range(len(limits)):
        for e in range(first, np.uint64(start[i + 1])):
            column[count], cost[count] = new_column[column[e]], cost[e]
            count += np.uint64(cost[e] < limits[i])
        first, start[i + 1] = np.uint64(start[i + 1]), count
    return Offers(start, column[:count], cost[:count])


@kernel(types.void(OFFERS))
def sort_rows(offers: Offers) -> None:
    """Shell's method, which is quick on short rows, and to compile."""
    start, column, cost = offers
    for row in range(len(start) - 1):
        first, last = whole(start[row]), whole(start[row + 1])
        gap = last - first
        while gap > 1:
            gap = (gap * 3 // 10) | 1
            for e in range(first + gap, last):
                at, own_column, own_cost = e, column[e], cost[e]
                while at - gap >= first and cost[at - gap] > own_cost:
                    column[at], cost[at] = column[at - gap], cost[at - gap]
                    at -= gap
                column[at], cost[at] = own_column, own_cost


@kernel(OFFERS(OFFERS, types.int64))
def by_column(offers: Offers, columns: int) -> Offers:
    """With the rows and columns changed over."""
    start = np.zeros(columns + 2, np.uint32)
    row, cost = np.empty_like(offers.column), np.empty_like(offers.cost)
    for j in offers.column:
        start[j + 2] += 1
    for j in range(columns):
        start[j + 2] += start[j + 1]
    for i in range(len(offers.start) - 1):
        for e in range(np.uint64(offers.start[i]), np.uint64(offers.start[i + 1])):
            j = offers.column[e] + 1
            row[start[j]], cost[start[j]] = i, offers.cost[e]
            start[j] += 1
    return Offers(start[: columns + 1], row, cost)
