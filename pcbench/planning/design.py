"""A set of centers with its allocation, costs and Shih's eight indices (sections 4 and 6)."""

from dataclasses import dataclass

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.instances.instance import Instance
from pcbench.search.costs import Costs
from pcbench.solvers.model import Model
from pcbench.solvers.objective import minimise
from pcbench.solvers.tuning import Settings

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
    indices: Floats
    cheapest: bool = True
    """False if a time limit left that unproved."""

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
        self.radii = Costs(instance).matrix
        self.demands = given(instance.demands, instance.n, 1.0)
        self.setup = given(instance.setup_costs, m, 1.0)
        self.construction = self.demands[:, None] * given(instance.construction_costs, m, 0.0)
        distances = np.where(np.isfinite(instance.matrix), instance.matrix, 0)
        self.transport = self.demands[:, None] * given(instance.transport_costs, m, 1.0) * distances
        self.variable = self.construction + self.transport

    def nearest(self, centers: Ints) -> Design:
        return self._design(centers, centers[self.instance.matrix[:, centers].argmin(axis=1)])

    def least_cost(self, centers: Ints, cheapest: bool = True) -> Design:
        """(MTC): each client goes to its cheapest center within the radius. The model falls apart
        by client, so it needs no solver."""
        radii = self.radii[:, centers]
        costs = np.where(radii <= radii.min(axis=1).max(), self.variable[:, centers], np.inf)
        return self._design(centers, centers[costs.argmin(axis=1)], cheapest)

    def cheapest_within(self, radius: float, p: int, known: Ints, seconds: float) -> Design:
        """Of all sets of exactly p centers with this radius, the one with the least total cost.

        min sum f_j y_j + sum (v_j + c_j d_ij) q_i x_ij, with sum_j x_ij = 1 over the sites within
        the radius, x_ij <= y_j and sum(y) = p. `known` is such a set, perhaps with fewer.
        """
        by_setup = np.argsort(self.setup, kind="stable")
        padded = np.append(known, by_setup[~np.isin(by_setup, known)])[:p]
        fallback = self.least_cost(np.sort(padded), cheapest=False)
        clients, sites = np.nonzero(self.radii <= radius)
        model, pairs = Model(), np.arange(len(clients))
        is_open = np.isin(np.arange(len(self.setup)), self.instance.open_sites)
        y = model.add_variables(len(self.setup), cost=self.setup, lower=is_open)
        x = model.add_variables(len(pairs), cost=self.variable[clients, sites], integer=False)
        model.add_rows(len(self.demands), (clients, x, 1), lower=1, upper=1)
        model.add_rows(len(pairs), (pairs, x, 1), (pairs, y[sites], -1), upper=0)
        model.add_row(y, lower=p, upper=p)
        outcome = minimise(model, Settings("scip", seconds), np.inf, must_be_exact=False)
        if outcome.values is None:
            return fallback
        found = self.least_cost(np.flatnonzero(outcome.values[y] > 0.5), outcome.optimal)
        return found if outcome.optimal or found.cost < fallback.cost else fallback

    def _design(self, centers: Ints, site_of: Ints, cheapest: bool = True) -> Design:
        served = np.arange(len(site_of)), site_of
        distances = self.instance.matrix[served]
        travels = distances > 0  # as in (10) and (11), those served on the spot do not count
        per_unit = _mean_and_cv(distances[travels], self.demands[travels], sample=True)
        per_site = _mean_and_cv(distances[travels], np.ones(travels.sum()), sample=False)
        costs = (
            self.setup[centers].sum(),
            self.construction[served].sum(),
            self.transport[served].sum(),
        )
        indices = np.array([self.radii[served].max(), *per_unit, *per_site, *costs])
        return Design(centers, site_of, indices, cheapest)


def _mean_and_cv(values: Floats, counts: Floats, sample: bool) -> tuple[float, float]:
    """Table 8 divides the variance per unit by n - 1, and that per site by n."""
    if not (total := float(counts.sum())):
        return 0.0, 0.0
    mean = float(counts @ values) / total
    variance = float(counts @ (values - mean) ** 2) / (total - 1 if sample and total > 1 else total)
    return mean, 0.0 if np.ptp(values) == 0 else 100 * variance**0.5 / mean
