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
        self.instance, self.run = instance, run
        self.radius = run.options.radius
        self.limit = math.nextafter(self.radius, math.inf)
        self.open_sites = instance.open_sites
        self.m = instance.site_count
        self.costs = Costs(instance, run.route, instance.open_sites)
        self.near = Neighbours(self.costs, run.checkpoint)
        self.clients: Ints = np.flatnonzero(self.costs.at_open_sites > self.radius)
        """Those that no open site covers."""
        self.sites = np.empty(0, np.int64)
        """The best solution, without the open sites."""

    def lists(self, clients: Ints) -> CostLists:
        return self.near.below(self.limit, np.arange(self.m), clients)

    def offer(self, sites: Ints) -> tuple[Floats, Ints]:
        """It counts if it covers everyone. Returns each client's cost and center."""
        sites = np.unique(sites)
        cost, nearest = self.costs.nearest(sites if len(sites) else np.array(self.open_sites))
        self.offer_at(sites, float(cost.max()))
        return cost, nearest

    def offer_at(self, sites: Ints, radius: float) -> None:
        if radius <= self.radius:
            sites = np.setdiff1d(sites, self.open_sites)
            if (count := len(sites) + len(self.open_sites)) < self.run.upper:
                self.sites = sites
                self.run.offer(count, Solution(tuple(sorted([*sites.tolist(), *self.open_sites]))))

    def prove(self, count: float) -> None:
        """That this many more sites are needed."""
        self.run.prove(count + len(self.open_sites))


def prepare(instance: Instance, run: Run) -> Task:
    task = Task(instance, run)
    run.refute_if(beyond_every_site(instance, task.costs, task.radius))
    task.prove(min(len(task.clients), 1))
    if not len(task.clients):
        task.offer(task.sites)
        run.checkpoint()
    return task
