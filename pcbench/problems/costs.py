"""What it costs to serve a client from a site: its weight times the distance."""

from functools import cached_property

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.instances.distances import ALL, Selection
from pcbench.instances.instance import Instance


class Costs:
    """Uses the distance matrix if it has been built, and otherwise only the parts asked for."""

    def __init__(self, instance: Instance) -> None:
        self.distances = instance.distances
        self.weights = instance.weights
        self.shape = self.distances.shape

    @property
    def has_matrix(self) -> bool:
        return "matrix" in vars(self.distances)

    @cached_property
    def matrix(self) -> Floats:
        return self._weighted(self.distances.matrix, ALL)

    def block(self, clients: Selection, sites: Selection) -> Floats:
        if self.has_matrix:
            return self.matrix[clients][:, sites]
        return self._weighted(self.distances.block(clients, sites), clients)

    def row(self, client: int) -> Floats:
        return np.asarray(self.block(slice(client, client + 1), ALL)[0])

    def column(self, site: int) -> Floats:
        return self.block(ALL, slice(site, site + 1))[:, 0]

    def to_nearest(self, sites: Ints) -> Floats:
        """Each client's cost when `sites` are open."""
        if self.has_matrix or not len(sites):
            return np.asarray(self.block(ALL, sites).min(axis=1, initial=np.inf))
        return self._weighted(self.distances.nearest(sites)[0][:, None], ALL)[:, 0]

    def _weighted(self, block: Floats, clients: Selection) -> Floats:
        if self.weights is None:
            return block
        # Even a client of weight 0 must be reachable.
        weights = self.weights[clients, None]
        return np.multiply(weights, block, out=block.copy(), where=np.isfinite(block))
