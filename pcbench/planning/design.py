"""A set of centers with its allocation, costs and Shih's eight indices (sections 4 and 6)."""

from dataclasses import dataclass

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.instances.distances.base import pieces
from pcbench.instances.instance import Instance
from pcbench.nearby.costs import Costs
from pcbench.runs.evaluation import within
from pcbench.runs.options import Options
from pcbench.runs.route import choose_route
from pcbench.runs.spec import ON_LISTS

INDICES = (
    "radius",
    "mean_distance_per_unit",
    "cv_per_unit_pct",
    "mean_distance_per_site",
    "cv_per_site_pct",
    "setup_cost",
    "construction_cost",
    "transport_cost",
)


@dataclass(frozen=True)
class Design:
    centers: Ints
    site_of: Ints
    distances: Floats
    indices: Floats
    mean_distance: float
    """Per unit of demand. Unlike Shih's, it counts those who live at a center."""
    doubt: str | None = None
    """Why these centers are not proved the cheapest."""

    @property
    def cost(self) -> float:
        return float(self.indices[5:].sum())


class Economics:
    """Where the instance has no such column: a unit of demand, a setup cost and a transport cost
    of 1, and no construction cost."""

    def __init__(self, instance: Instance) -> None:
        def given(values: Floats | None, count: int, default: float) -> Floats:
            return np.full(count, default) if values is None else values

        self.instance, m = instance, instance.site_count
        self.costs = Costs(instance, choose_route(instance, Options(1), ON_LISTS))
        self.demands = given(instance.demands, instance.n, 1.0)
        self.setup = given(instance.setup_costs, m, 1.0)
        self._construction = given(instance.construction_costs, m, 0.0)
        self._transport = given(instance.transport_costs, m, 1.0)

    def construction(self, clients: Ints, sites: Ints) -> Floats:
        return self.demands[clients] * self._construction[sites]

    def transport(self, clients: Ints, sites: Ints, distances: Floats) -> Floats:
        return self.demands[clients] * self._transport[sites] * distances

    def variable(self, clients: Ints, sites: Ints, distances: Floats) -> Floats:
        return self.construction(clients, sites) + self.transport(clients, sites, distances)

    def nearest(self, centers: Ints) -> Design:
        return self._design(centers, centers[self.instance.distances.nearest(centers)[1]])

    def least_cost(self, centers: Ints) -> Design:
        """(MTC): each client goes to its cheapest center within the radius. The model falls apart
        by client, so it needs no solver."""
        instance, radius = self.instance, self.costs.nearest(centers)[0].max()
        everyone, site_of = np.arange(instance.n), np.empty(instance.n, np.int64)
        for piece in pieces(instance.n, len(centers)):
            distances = instance.distances.block(piece, centers)
            weights = None if instance.weights is None else instance.weights[piece, None]
            is_near = within(weights, distances, radius)
            costs = self.variable(everyone[piece, None], centers, np.where(is_near, distances, 0))
            site_of[piece] = centers[np.where(is_near, costs, np.inf).argmin(axis=1)]
        return self._design(centers, site_of)

    def _design(self, centers: Ints, site_of: Ints) -> Design:
        served = np.arange(len(site_of)), site_of
        distances, weights = self.instance.distances.between(*served), self.instance.weights
        travels = distances > 0  # as in (10) and (11), those served on the spot do not count
        per_unit = _mean_and_cv(distances[travels], self.demands[travels], sample=True)
        per_site = _mean_and_cv(distances[travels], np.ones(travels.sum()), sample=False)
        costs = (
            self.setup[centers].sum(),
            self.construction(*served).sum(),
            self.transport(*served, distances).sum(),
        )
        radius = (distances if weights is None else weights * distances).max()
        mean = float(self.demands @ distances / (self.demands.sum() or 1))
        indices = np.array([radius, *per_unit, *per_site, *costs])
        return Design(centers, site_of, distances, indices, mean)


def _mean_and_cv(values: Floats, counts: Floats, sample: bool) -> tuple[float, float]:
    """Table 8 divides the variance per unit by n - 1, and that per site by n."""
    if not (total := float(counts.sum())):
        return 0.0, 0.0
    mean = float(counts @ values) / total
    variance = float(counts @ (values - mean) ** 2) / (total - 1 if sample and total > 1 else total)
    return mean, 0.0 if np.ptp(values) == 0 else 100 * variance**0.5 / mean
