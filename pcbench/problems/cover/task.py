"""What a set covering algorithm is given."""

import math

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.instances.instance import Instance
from pcbench.nearby.costs import Costs
from pcbench.nearby.lists import CostLists
from pcbench.nearby.neighbours import Neighbours
from pcbench.problems.cover.requirements import beyond_every_site
from pcbench.runs.events import Solution
from pcbench.runs.run import Run


class Task:
    def __init__(self, instance: Instance, run: Run) -> None:
        assert run.options.radius is not None
        self.run, self.radius, self.open_sites = run, run.options.radius, instance.open_sites
        self.costs, self.m = Costs(instance, instance.open_sites), instance.site_count
        self.near = Neighbours(self.costs, run.checkpoint)
        self.clients: Ints = np.flatnonzero(self.costs.at_open_sites > self.radius)
        """Those that no open site covers."""
        self.sites = np.empty(0, np.int64)
        """The best solution, without the open sites."""

    def lists(self, clients: Ints) -> CostLists:
        limits = np.full(len(clients), math.nextafter(self.radius, math.inf))
        return self.near.below(limits, np.arange(self.m), clients, cheapest_first=False)

    def offer(self, sites: Ints) -> tuple[Floats, Ints]:
        """It counts if it covers everyone. Returns each client's cost and center."""
        sites = np.unique(sites)
        cost, nearest = self.costs.nearest(sites if len(sites) else np.array(self.open_sites))
        centers = tuple(sorted({*sites.tolist(), *self.open_sites}))
        if cost.max() <= self.radius and len(centers) < self.run.upper:
            self.sites = sites
            self.run.offer(len(centers), Solution(centers))
        return cost, nearest

    def prove(self, count: float) -> None:
        """That this many more sites are needed."""
        self.run.prove(count + len(self.open_sites))


def prepare(instance: Instance, run: Run) -> Task:
    task = Task(instance, run)
    run.refute_if(beyond_every_site(instance, task.radius))
    task.prove(min(len(task.clients), 1))
    if not len(task.clients):
        task.offer(task.sites)
        run.checkpoint()
    return task
