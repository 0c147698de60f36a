"""Each client's cost and center, kept up to date while sites are added."""

import numpy as np

from pcbench.arrays import Bools, Floats, Ints
from pcbench.instances.distances.base import ALL
from pcbench.instances.distances.network import Network
from pcbench.nearby.costs import Costs

_APART = 0.8  # of a client's cost: a new site that leaves it at least this much does not help it


class GrowingSites:
    def __init__(self, costs: Costs) -> None:
        self._costs, self._network = costs, None
        if isinstance(costs.distances, Network) and costs.route.has_index:
            self._network = costs.distances
            self._shortest = np.full(costs.distances.node_count, np.inf)
        self.sites: Ints = np.empty(0, np.int64)
        self.cost: Floats = np.full(costs.shape[0], np.inf)
        self.nearest: Ints = np.zeros(costs.shape[0], np.int64)

    def add(self, sites: Ints) -> None:
        if self._network is None:
            cost, nearest = self._costs.nearest(sites)
        else:
            distance, nearest = self._network.nearest_if_below(sites, self._shortest)
            cost = self._costs.weighted(distance[:, None], ALL)[:, 0]
        self.nearest = np.where(cost < self.cost, len(self.sites) + nearest, self.nearest)
        self.sites, self.cost = np.append(self.sites, sites), np.minimum(cost, self.cost)

    def are_needed(self, clients: Ints, sites: Ints) -> Bools:
        """Return which clients need the site beside them, as no earlier needed one helps them."""
        if self._network is not None:
            nodes = self._network.site_nodes[sites]
            return self._network.swept.far_apart(nodes, _APART * self._shortest)
        helps = (self._costs.block(clients, sites) < _APART * self.cost[clients, None]).T
        is_needed = np.ones(len(clients), bool)
        for k in range(len(clients)):
            if is_needed[k]:
                is_needed[k + 1 :] &= ~helps[k, k + 1 :]
        return is_needed
