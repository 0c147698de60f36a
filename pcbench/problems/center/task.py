"""What a p-center algorithm is given."""

import math

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.instances.instance import Instance
from pcbench.nearby.costs import Costs
from pcbench.refutation import ByWeights
from pcbench.runs.events import Solution
from pcbench.runs.run import Run
from pcbench.search.reachability import out_of_reach


class Task:
    def __init__(self, instance: Instance, run: Run) -> None:
        self.instance, self.run = instance, run
        self.open_sites = instance.open_sites
        self.costs = Costs(instance, run.route, self.open_sites)
        self.p = min(run.options.p, instance.site_count) - len(self.open_sites)
        """How many centers are left to choose."""
        self.same_nodes = instance.same_nodes
        self.sites: Ints = np.empty(0, np.int64)
        """Those of the best solution."""

    def offer_at(self, sites: Ints, radius: float) -> None:
        if radius < self.run.upper:
            self.sites = sites
            self.run.offer(radius, Solution(tuple(sorted({*sites.tolist(), *self.open_sites}))))

    def offer(self, sites: Ints) -> Floats:
        """Submit a set of centers. Returns each client's cost."""
        sites = sites if len(sites) else np.array(self.open_sites)
        costs = self.costs.nearest(sites)[0]
        self.offer_at(sites, float(costs.max()))
        return costs

    def offer_any(self) -> None:
        """For methods that start from the largest radius, at which any sites will do."""
        self.offer(np.arange(self.p))

    def all_radii(self) -> Floats:
        return np.unique(self.costs.matrix[np.isfinite(self.costs.matrix)])

    def radii(self) -> Floats:
        """The distinct finite costs between the run's bounds."""
        matrix = self.costs.matrix
        upper = min(self.run.upper, math.nextafter(math.inf, 0))
        return np.unique(matrix[(matrix >= self.run.lower) & (matrix <= upper)])


def prepare(instance: Instance, run: Run) -> Task:
    run.refute_if(out_of_reach(instance, run.options.p, run.route))
    task = Task(instance, run)
    if not task.p:
        costs = task.offer(np.empty(0, np.int64))
        worst = int(costs.argmax())
        run.refute(costs[worst], ByWeights.equal(np.array([worst])))
        run.checkpoint()
    return task
