"""What it costs to serve a client from a site: its weight times the distance."""

from functools import cached_property
from typing import TYPE_CHECKING, cast

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.instances.distances.base import ALL, Points, Selection, least_of_rows
from pcbench.instances.distances.metrics import FORMULAS, ROUNDING_CODES, ROUNDINGS
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.runs.route import Route

if TYPE_CHECKING:
    from pcbench.kernels.sparse import Pattern

_TREE_FROM_SITES = 1000  # with fewer, trying each of them is quicker than a k-d tree


def worst_of_each(clients: Ints, cost: Floats, nearest: Ints) -> Ints:
    """Of these clients, the costliest at each center."""
    worst = np.zeros(nearest.max() + 1)
    np.maximum.at(worst, nearest[clients], cost[clients])
    clients = clients[cost[clients] == worst[nearest[clients]]]
    return np.asarray(clients[np.unique(nearest[clients], return_index=True)[1]])


class Costs:
    """From the distance matrix if the route has one, and otherwise only the parts asked for.

    No cost exceeds the client's cost at the `open_sites`. So an algorithm that only chooses the
    other centers need not know that some are open.
    """

    def __init__(self, instance: Instance, route: Route, open_sites: tuple[int, ...] = ()) -> None:
        self.route = route
        self.distances = instance.distances
        self.weights = instance.weights
        self.shape = self.distances.shape
        self._planar = (
            isinstance(self.distances, Points)
            and self.distances.metric == "euclidean"
            and self.distances.clients.shape[1] == 2
            and self.distances.rounding in ROUNDING_CODES
        )
        self._on_earth = getattr(self.distances, "metric", "") == "great-circle"
        self._cap: Floats | None = None
        if open_sites:
            distance = self.distances.nearest(np.array(open_sites))[0]
            self._cap = self.weighted(distance[:, None], ALL)

    @cached_property
    def matrix(self) -> Floats:
        return self.weighted(self.distances.matrix, ALL)

    @cached_property
    def are_whole(self) -> bool:
        distances = self.distances
        whole = distances.rounding not in ("none", "hundredths") or (
            isinstance(distances, Network) and distances.scale == 1
        )
        return whole and (self.weights is None or not (self.weights % 1).any())

    def unserved(self, clients: Ints, limit: float) -> Ints:
        """Those of them that no open site serves for less."""
        return clients if self._cap is None else clients[self._cap[clients, 0] >= limit]

    def block(self, clients: Selection, sites: Selection) -> Floats:
        if self.route.has_matrix:
            return self.matrix[clients][:, sites]
        if self._planar:
            from pcbench.instances.distances import planar

            return self.weighted(planar.block(*self._coordinates(clients, sites)), clients)
        return self.weighted(self.distances.block(clients, sites), clients)

    def between(self, clients: Ints, sites: Ints) -> Floats:
        return self.weighted(self.distances.between(clients, sites)[:, None], clients)[:, 0]

    def listed(self, clients: Ints, sites: Ints, lists: "Pattern") -> Floats:
        """For points: the distances from each of `clients` to those of `sites` that it lists."""
        points = self.distances
        assert isinstance(points, Points)
        if self._planar:
            from pcbench.instances.distances import planar

            return planar.listed(*self._coordinates(clients, sites), *lists[:2])
        ends = points.axes[0][:, clients[lists.rows]], points.axes[1][:, sites[lists.indices]]
        return ROUNDINGS[points.rounding](FORMULAS[points.metric](*ends))

    @property
    def at_open_sites(self) -> Floats:
        return np.full(self.shape[0], np.inf) if self._cap is None else self._cap[:, 0]

    def row(self, client: int) -> Floats:
        return np.asarray(self.block(slice(client, client + 1), ALL)[0])

    def column(self, site: int) -> Floats:
        return self.matrix[:, site] if self.route.has_matrix else self.nearest(np.array([site]))[0]

    def nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        """Each client's cost when `sites` are open, and its site's position among them."""
        if self.route.has_matrix:
            block = self.matrix.take(sites, axis=1)
            position = block.argmin(axis=1)
            return block[np.arange(len(block)), position], position
        if self._planar and len(sites) < _TREE_FROM_SITES:
            from pcbench.instances.distances import planar

            distance, position = planar.nearest(*self._coordinates(ALL, sites))
        elif self._on_earth and len(sites) < _TREE_FROM_SITES:
            from pcbench.nearby import globe

            distance, position = globe.nearest(cast(Points, self.distances), sites)
        else:
            distance, position = self.distances.nearest(sites)
        return self.weighted(distance[:, None], ALL)[:, 0], position

    def nearest_few(self, sites: Ints, count: int) -> tuple[Floats, Ints]:
        """Return each client's `count` least costs among `sites`, and those sites' positions."""
        if self.route.has_matrix:
            return least_of_rows(self.matrix.take(sites, axis=1), count)
        distances, positions = self.distances.nearest_few(sites, count)
        return self.weighted(distances, ALL), positions

    @cached_property
    def cheapest(self) -> tuple[Floats, Ints]:
        """Each client's least cost, and a site that has it."""
        if self.distances.clients_are_sites:
            return np.zeros(self.shape[0]), np.arange(self.shape[0])
        return self.nearest(np.arange(self.shape[1]))

    def _coordinates(self, clients: Selection, sites: Selection) -> tuple[Floats, Floats, int]:
        assert isinstance(self.distances, Points)
        (a, b), rounding = self.distances.axes, ROUNDING_CODES[self.distances.rounding]
        return np.ascontiguousarray(a[:, clients]), np.ascontiguousarray(b[:, sites]), rounding

    def weighted(self, block: Floats, clients: Selection) -> Floats:
        """Return the costs of a block of distances, whose rows are these clients."""
        if self.weights is not None:  # even a client of weight 0 must be reachable
            weights = self.weights[clients, None]
            block = np.multiply(weights, block, out=block.copy(), where=np.isfinite(block))
        return block if self._cap is None else np.minimum(block, self._cap[clients])
