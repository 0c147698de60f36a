"""What a p-center algorithm is given."""

import math

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.instances.instance import Instance
from pcbench.problems.costs import Costs
from pcbench.problems.events import Solution
from pcbench.problems.reachability import out_of_reach
from pcbench.problems.run import Run


class Task:
    def __init__(self, instance: Instance, run: Run) -> None:
        self.run = run
        self.costs = Costs(instance)
        self.p = min(run.options.p, instance.site_count)
        self.same_nodes = (
            instance.n == instance.site_count and instance.client_labels == instance.site_labels
        )
        """Whether client i is site i."""

    def offer(self, sites: Ints) -> Floats:
        """Submit a set of centers. Returns each client's cost."""
        sites = np.unique(sites)
        costs = self.costs.nearest(sites)[0]
        self.run.offer(float(costs.max()), Solution(tuple(sites.tolist())))
        return costs

    def offer_any(self) -> None:
        """For methods that start from the largest radius, at which any sites will do."""
        self.offer(np.arange(self.p))

    def radii(self) -> Floats:
        """The distinct finite costs between the run's bounds."""
        matrix = self.costs.matrix
        upper = min(self.run.upper, math.nextafter(math.inf, 0))
        return np.unique(matrix[(matrix >= self.run.lower) & (matrix <= upper)])


def prepare(instance: Instance, run: Run) -> Task:
    run.refute_if(out_of_reach(instance, run.options.p))
    return Task(instance, run)
