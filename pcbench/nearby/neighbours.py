"""Lists each client's sites below a limit, with or without a spatial index."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.instances.distances.base import Points, pieces
from pcbench.kernels.sparse import of_sizes, stacked
from pcbench.limits import memory_shortfall
from pcbench.nearby.costs import Costs
from pcbench.nearby.lists import CostLists, estimated_size, keep_below, lists_below, savings

if TYPE_CHECKING:
    from pcbench.nearby.index import Index

_PAIRS_AT_ONCE = 2**20  # some milliseconds' worth, between two looks at the clock
_BYTES_PER_PAIR = 60  # with the copies that its users make

_LISTING_COST = 20  # times that of adding a pair's saving up where it lies
_FEW_SITES = 2  # with this many times more clients and other sites, it pays to look at these alone
_CLIENTS_AT_ONCE = 2000  # for those sums, between two looks at the clock

Limits = float | Floats
"""One for all clients, or one for each client of the instance."""


class Neighbours:
    """From a spatial index if the route has one, and else from a few rows of costs at a time."""

    pays_distances = True
    """False where a subclass lists other costs."""

    def __init__(self, costs: Costs, checkpoint: Callable[[], None] = lambda: None) -> None:
        self.costs = costs
        self._checkpoint = checkpoint
        self.ceilings = costs.at_open_sites
        """What each client pays at most."""

    @cached_property
    def index(self) -> "Index":
        return self.index_of(None)

    def index_of(self, only_sites: Ints | None) -> "Index":
        from pcbench.nearby.index import Index, RowScan

        return Index(self.costs, only_sites) if self.costs.route.has_index else RowScan(self.costs)

    def paid_for(self, costs: Floats) -> Floats:
        """Return what the clients pay when each has this cost."""
        return costs

    def nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        cost, center = self.costs.nearest(sites)
        return self.paid_for(cost), center

    def cheapest(self) -> tuple[Floats, Ints]:
        cost, site = self.costs.cheapest
        return self.paid_for(cost), site

    def below(self, limits: Limits, sites: Ints, clients: Ints | None = None) -> CostLists:
        """Rows and columns are positions in `clients` and in `sites`, which must rise. What an open
        site serves as well is left out."""
        parts = [of_sizes(sites[:0], sites[:0], np.empty(0))]
        count = 0
        for _, lists in self.in_pieces(limits, sites, clients, all_are_kept=True):
            parts.append(lists)
            count += len(lists.value)
            if shortfall := memory_shortfall(count * _BYTES_PER_PAIR):
                raise MemoryError(f"listing {count:,} pairs of clients and sites takes {shortfall}")
        return stacked(*parts)

    def savings(self, prices: Floats, sites: Ints) -> Floats:
        """At each of the sites, no less than what the clients save on their prices, which must not
        be above the ceilings."""
        n, m = self.costs.shape
        saved = np.zeros(len(sites))
        has_points = self.costs.route.has_index and isinstance(self.costs.distances, Points)
        if has_points and self.pays_distances and len(sites) * _LISTING_COST > m:
            in_order = self.index.in_order(np.ones(n, bool))
            for clients in np.array_split(in_order, 1 + n // _CLIENTS_AT_ONCE):
                self._checkpoint()
                saved += self.index.savings(clients, prices[clients])[sites]
            return saved
        for piece, lists in self.in_pieces(prices, sites):
            saved += savings(lists, prices[piece], len(sites))
        return saved

    def pairs_below(self, limits: Limits, sites: Ints, clients: Ints) -> float:
        """About how many `below` would list."""

        def size(some: Ints) -> int:
            return sum(len(lists.value) for _, lists in self.in_pieces(limits, sites, some))

        return estimated_size(clients, size)

    def in_pieces(
        self, limits: Limits, sites: Ints, clients: Ints | None = None, all_are_kept: bool = False
    ) -> Iterator[tuple[slice, CostLists]]:
        """Yield the lists of `below` for some clients at a time, with their places in `clients`.

        If the caller keeps all the lists anyway, they may come in one piece.
        """
        clients = np.arange(self.costs.shape[0]) if clients is None else clients
        limits = np.minimum(limits, self.costs.at_open_sites)[clients]
        if not self.costs.route.has_index:
            for piece in pieces(len(clients), len(sites)):
                self._checkpoint()
                block = np.ascontiguousarray(self.costs.block(clients[piece], sites))
                yield piece, lists_below(block, limits[piece])
            return
        is_network = not isinstance(self.costs.distances, Points)
        has_few_sites = 0 < _FEW_SITES * len(sites) < min(len(clients), self.costs.shape[1])
        index = self.index_of(sites) if has_few_sites and not is_network else self.index
        kept = np.isin(index.order, sites)
        positions = np.searchsorted(sites, index.order[kept]).astype(np.uint32)
        if has_few_sites and is_network and all_are_kept:
            lists = index.cost_lists_from_sites(clients, limits, kept, self._checkpoint)
            yield slice(0, len(clients)), keep_below(lists, limits, positions)
            return
        piece = slice(0, max(1, _PAIRS_AT_ONCE // len(kept)))
        while count := len(clients[piece]):
            self._checkpoint()
            lists = index.cost_lists(clients[piece], limits[piece], kept)
            yield piece, keep_below(lists, limits[piece], positions)
            fitting = count * _PAIRS_AT_ONCE // (len(lists.value) + 1)
            piece = slice(piece.stop, piece.stop + max(1, min(4 * count, fitting)))
