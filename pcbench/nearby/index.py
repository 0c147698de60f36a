"""One interface to the spatial indexes, in the instance's own costs."""

from collections.abc import Callable

import numpy as np

from pcbench.arrays import Bools, Floats, Ints
from pcbench.cover.sparse.spans import Spans, listed
from pcbench.instances.distances.base import ALL, Points, pieces
from pcbench.instances.distances.metrics import ROUNDING_CODES, ROUNDINGS
from pcbench.instances.distances.network import Network
from pcbench.kernels.sparse import Sparse, of_sizes
from pcbench.nearby.costs import Costs
from pcbench.nearby.lists import CostLists, estimated_size
from pcbench.nearby.roads import Roads
from pcbench.nearby.strips import Strips

# How many steps below or above the k-th step a distance must be to round to less than that.
_ROUNDS_BELOW = {"nearest": -0.5, "floor": 0.0, "ceil": -1.0, "hundredths": -0.5}
_WORK_PER_COST = 4  # of reading a row
_COSTS_PER_ENTRY = 10  # that take about as long to read as an index takes to find one entry
_SLACK = 1e-9  # relative; far more than the index's arithmetic can differ from the formula's


class Index:
    """Finds the sites near a client. Sites are numbered by their place in `order`."""

    def __init__(self, costs: Costs, only_sites: Ints | None = None) -> None:
        """`only_sites` is for points: the index then holds no others, and is the quicker for it."""
        self.costs = costs
        distances = costs.distances
        self.finder: Roads | Strips
        if isinstance(distances, Network):
            self.finder = Roads(distances)
        else:
            assert isinstance(distances, Points)
            self.finder = Strips(distances, ALL if only_sites is None else only_sites)
        self.order = self.finder.order if only_sites is None else only_sites[self.finder.order]

    def in_order(self, chosen: Bools) -> Ints:
        """The chosen clients. Where they are sites too, neighbours come together, for the cache."""
        if len(chosen) == len(self.order):
            return np.asarray(self.order[chosen[self.order]])
        return np.flatnonzero(chosen)

    def perhaps_below(self, clients: Ints, limit: float | Floats) -> tuple[Spans, int]:
        """All the sites that serve each client for less, and perhaps some at just the limit. And
        the work that it took."""
        return self.finder.within(clients, self._reach(clients, limit, 1))

    def surely_below(self, clients: Ints, limit: float) -> tuple[Spans, int]:
        """Those but for near-ties."""
        return self.finder.within(clients, self._reach(clients, limit, -1))

    def cost_lists(self, clients: Ints, limits: Floats, kept: Bools) -> CostLists:
        """Return the kept sites of `perhaps_below`, numbered among themselves, with exact costs."""
        if isinstance(self.finder, Roads):
            lists = self.finder.paths(clients, self._reach(clients, limits, 1), kept)
            return self._as_costs(clients, lists)
        found = listed(self.perhaps_below(clients, limits)[0], np.append(0, np.cumsum(kept)))
        distances = self.costs.listed(clients, self.order[kept], found)
        return self._as_costs(clients, Sparse(found.start, found.indices, distances))

    def cost_lists_from_sites(
        self, clients: Ints, limits: Floats, kept: Bools, checkpoint: Callable[[], None]
    ) -> CostLists:
        """Return `cost_lists` and perhaps more, for a network with fewer sites than clients."""
        assert isinstance(self.finder, Roads)
        distinct, row = np.unique(clients, return_inverse=True)
        radii = np.zeros(len(distinct))
        np.maximum.at(radii, row, self._reach(clients, limits, 1))
        lists = self.finder.paths_from_sites(distinct, radii, kept, checkpoint)
        return self._as_costs(clients, lists.take(row))

    def _as_costs(self, clients: Ints, distances: CostLists) -> CostLists:
        """Return the lists with their distances rounded, if they are paths, and weighted."""
        costs, values = self.costs, distances.value
        if isinstance(self.finder, Roads):
            values = ROUNDINGS[costs.distances.rounding](values)
        if costs.weights is not None:
            values *= np.repeat(costs.weights[clients], distances.sizes)
        return distances._replace(value=values)

    def savings(self, clients: Ints, prices: Floats) -> Floats:
        """For points: no less than what these clients save on their prices, at each site."""
        assert isinstance(self.finder, Strips)
        costs, spans = self.costs, self.perhaps_below(clients, prices)[0]
        weights = np.ones(len(clients)) if costs.weights is None else costs.weights[clients]
        rounding = ROUNDING_CODES[costs.distances.rounding]
        saved = np.empty(len(self.order))
        saved[self.order] = self.finder.savings(spans, clients, weights, prices, rounding)
        return saved

    def entries(self, clients: Ints, limit: float) -> float:
        """About how many numbers it holds to answer for these clients."""

        def size(some: Ints) -> int:
            spans = self.perhaps_below(some, limit)[0]
            holds_pairs = isinstance(self.finder, Roads)
            return int((spans.end - spans.first).sum()) if holds_pairs else len(spans.first)

        return estimated_size(clients, size)

    def _reach(self, clients: Ints, limit: float | Floats, side: int) -> Floats:
        """The limit as a distance before rounding, a little more (1) or less (-1)."""
        weights = (
            np.ones(len(clients)) if self.costs.weights is None else self.costs.weights[clients]
        )
        rounding = self.costs.distances.rounding
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            reach = np.minimum(np.nan_to_num(limit / np.abs(weights)), 1e150)
        if rounding in _ROUNDS_BELOW:
            per_unit = 100 if rounding == "hundredths" else 1
            steps = np.ceil(reach * per_unit)
            is_short = steps / per_unit * weights < limit
            is_long = (steps - 1) / per_unit * weights >= limit
            reach = (steps + is_short - is_long + _ROUNDS_BELOW[rounding]) / per_unit
            side = 1 if rounding == "ceil" else side
        return np.asarray(np.maximum(reach * (1 + side * _SLACK) + side * self.finder.blur, 0))


class RowScan(Index):
    """Stands in for an index where there can be none, by reading each client's row of costs."""

    def __init__(self, costs: Costs) -> None:
        self.costs, self.order = costs, np.arange(costs.shape[1])

    def perhaps_below(self, clients: Ints, limit: float | Floats) -> tuple[Spans, int]:
        limits, sizes, edges = np.broadcast_to(limit, len(clients)), [clients[:0]], [clients[:0]]
        for piece in pieces(len(clients), len(self.order)):
            is_below = self.costs.block(clients[piece], ALL) < limits[piece, None]
            is_edge = np.diff(is_below, prepend=False, append=False)
            sizes.append(is_edge.sum(axis=1) // 2)
            edges.append(np.nonzero(is_edge)[1])
        start, ends, _ = of_sizes(np.concatenate(sizes), np.concatenate(edges), np.empty(0))
        work = _WORK_PER_COST * len(clients) * len(self.order)
        return Spans(start, ends[::2].copy(), ends[1::2].copy()), work

    def entries(self, clients: Ints, limit: float) -> float:
        return len(clients) * len(self.order) / _COSTS_PER_ENTRY
