"""One interface to the spatial indexes, in the instance's own costs."""

import math
from collections.abc import Callable

import numpy as np

from pcbench.arrays import Bools, Floats, Ints
from pcbench.cover.sparse.spans import Spans, listed
from pcbench.instances.distances.base import Distances, Points
from pcbench.instances.distances.metrics import MEAN_EARTH_KM, ROUNDINGS, on_unit_sphere
from pcbench.instances.distances.network import Network
from pcbench.kernels.sparse import Sparse
from pcbench.nearby.costs import Costs
from pcbench.nearby.lists import CostLists
from pcbench.nearby.roads import Roads
from pcbench.nearby.strips import Strips

# How far below or above the whole number k a distance must be to round to less than k.
_ROUNDS_BELOW = {"nearest": -0.5, "floor": 0.0, "ceil": -1.0}
_SLACK = 1e-9
_WORK_PER_SPAN = 100
_PROBED, _MOST_ENTRIES = 60, 2 * 10**7


class Index:
    """Sites are numbered by their place in `order`."""

    def __init__(self, distances: Distances, weights: Floats | None) -> None:
        self._rounding, self._weights = distances.rounding, weights
        self._within: Callable[[Ints, Floats], tuple[Spans, int]]
        self.points: Floats | None = None
        """In three dimensions, where the clients are points and are the sites."""
        self._client_count, self._work_per_client = distances.shape[0], 150
        self._blur, self._keeps_pairs = 0.0, isinstance(distances, Network)
        if isinstance(distances, Network):
            self._roads = roads = Roads(distances)
            self.order, self._within = roads.order, roads.within
            return
        assert isinstance(distances, Points)
        on_earth = distances.metric == "great-circle"
        clients, sites = _in_space(distances.clients, distances.site_points, on_earth)
        strips = Strips(sites, math.ceil(math.sqrt(len(sites))))
        self.points = np.ascontiguousarray(clients) if distances.sites is None else None
        size = MEAN_EARTH_KM if on_earth else float(np.abs(sites).max() + np.abs(clients).max())
        self._blur, self._work_per_client = 2e-14 * size, 500 * on_earth

        def within(chosen: Ints, radii: Floats) -> tuple[Spans, int]:
            if on_earth:
                # Near the antipode a chord hardly grows with its arc.
                radii = 2 * np.sin(np.minimum(radii / MEAN_EARTH_KM, math.pi) / 2) * (1 + 1e-14)
            spans = strips.within(clients[chosen], radii)
            scanned = int((spans.end - spans.first).sum()) * on_earth
            return spans, _WORK_PER_SPAN * len(spans.first) + 4 * scanned

        self.order, self._within = strips.order, within

    def in_order(self, chosen: Bools) -> Ints:
        """The chosen clients. Where they are sites too, neighbours come together, for the cache."""
        return (
            self.order[chosen[self.order]]
            if len(chosen) == len(self.order)
            else np.flatnonzero(chosen)
        )

    def perhaps_below(self, clients: Ints, limit: float | Floats) -> tuple[Spans, int]:
        """All the sites that serve each client for less, and perhaps some at just the limit. And
        the work that it took, in about nanoseconds."""
        return self._within(clients, self._reach(clients, limit, 1))

    def surely_below(self, clients: Ints, limit: float) -> tuple[Spans, int]:
        """Those but for near-ties."""
        return self._within(clients, self._reach(clients, limit, -1))

    def lists(self, costs: Costs, clients: Ints, limits: Floats, kept: Bools) -> CostLists:
        """Those of `perhaps_below` that are kept, numbered among themselves, with exact costs."""
        if self._keeps_pairs:
            start, sites, paths = self._roads.paths(clients, self._reach(clients, limits, 1), kept)
            return Sparse(
                start, sites, costs.weighted(ROUNDINGS[self._rounding](paths), clients, start)
            )
        lists = listed(self.perhaps_below(clients, limits)[0], np.append(0, np.cumsum(kept)))[:2]
        return Sparse(*lists, costs.listed(clients, self.order[kept], *lists))

    def work_to_assign(self, centers: int) -> int:
        """Of finding every client's nearest center."""
        return self._client_count * (self._work_per_client or min(centers // 4 + 20, 400))

    def room_for(self, clients: Ints, limit: float) -> int:
        """How many clients like these one question may have, for its time and memory."""
        some = clients[:: len(clients) // _PROBED + 1]
        spans = self.perhaps_below(some, limit)[0]
        size = int((spans.end - spans.first).sum()) if self._keeps_pairs else len(spans.first)
        return _MOST_ENTRIES * len(some) // max(1, size)

    def _reach(self, clients: Ints, limit: float | Floats, side: int) -> Floats:
        """The limit as a distance before rounding, a little more (1) or less (-1)."""
        weights = np.ones(len(clients)) if self._weights is None else self._weights[clients]
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            reach = np.minimum(np.nan_to_num(limit / np.abs(weights)), 1e150)
        if self._rounding in _ROUNDS_BELOW:
            whole = np.ceil(reach)
            whole += (whole * weights < limit) * 1.0 - ((whole - 1) * weights >= limit)
            reach = whole + _ROUNDS_BELOW[self._rounding]
            side = 1 if self._rounding == "ceil" else side
        return np.asarray(np.maximum(reach * (1 + side * _SLACK) + side * self._blur, 0))


def _in_space(clients: Floats, sites: Floats, on_earth: bool) -> tuple[Floats, Floats]:
    """On the globe, turned so that the sites spread most along the first two axes."""
    if not on_earth:
        first, second = (
            np.pad(each, ((0, 0), (0, 3 - each.shape[1]))) for each in (clients, sites)
        )
        return first, second
    clients, sites = on_unit_sphere(clients), on_unit_sphere(sites)
    centered = sites - sites.mean(axis=0)
    axes = np.linalg.eigh(centered.T @ centered)[1][:, ::-1]
    return clients @ axes, sites @ axes
