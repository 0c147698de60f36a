"""What an algorithm for the capacitated median is given."""

import math

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.instances.instance import Instance
from pcbench.nearby.costs import Costs
from pcbench.problems.capacitated.requirements import lack_of_capacity
from pcbench.problems.capacitated.task import whole_amounts
from pcbench.problems.median import task as median
from pcbench.runs.events import Shares, Solution
from pcbench.runs.resolution import Resolution, least_difference
from pcbench.runs.run import Run
from pcbench.search.reachability import out_of_reach


class Task:
    """Demands and capacities are whole numbers here."""

    def __init__(self, instance: Instance, run: Run) -> None:
        assert instance.demands is not None and instance.capacities is not None
        self.instance, self.run = instance, run
        self.plain_costs = Costs(instance, run.route)
        self.n, self.m = instance.distances.shape
        self.p = min(run.options.p, self.m)
        self.open_sites = np.array(instance.open_sites, np.int64)
        self.demands, self.capacities = whole_amounts(instance.demands, instance.capacities)
        self.served_by = np.full(self.n, -1)
        """In the best solution."""

    def offer(self, served_by: Ints, paid: Floats | None = None) -> None:
        """Offer each client's site, and its cost if that is known.

        It counts if the sites are few enough, and can hold their loads.
        """
        sites, loads = np.union1d(served_by, self.open_sites), np.zeros(self.m, np.int64)
        np.add.at(loads, served_by, self.demands)
        if len(sites) > self.p or (loads > self.capacities).any():
            return
        clients = np.arange(self.n)
        paid = self.plain_costs.between(clients, served_by) if paid is None else paid
        value = math.fsum(paid.tolist())
        if value < self.run.upper:
            self.served_by = served_by.copy()
            links = Shares((clients, self.served_by, np.ones(self.n)))
            self.run.offer(value, Solution(tuple(sites.tolist()), links))


class Bounds:
    """The matrix of costs, in whole units where they have few decimals, and what a bound proves."""

    def __init__(self, task: Task) -> None:
        self._task, self._run = task, task.run
        costs = task.plain_costs.matrix
        self.is_allowed = np.isfinite(costs) & (task.demands[:, None] <= task.capacities)
        whole, self._scale, exact_below, is_whole = median.in_whole_units(
            np.where(self.is_allowed, costs, 0), task.n
        )
        self.resolution = Resolution(
            exact_below, is_whole, 1e-14 * (task.n + task.m), whole.max(), least_difference(whole)
        )
        self.costs: Floats = np.where(self.is_allowed, whole, 2 * whole.max(axis=1).sum() + 1)
        """A pair that is not allowed costs more than any solution."""

    @property
    def best(self) -> float:
        if self._run.solution is None:
            return math.inf
        return math.fsum(self.costs[np.arange(self._task.n), self._task.served_by].tolist())

    @property
    def cutoff(self) -> float:
        """Where a lower bound exceeds this, nothing beats the incumbent."""
        return math.inf if (best := self.best) == math.inf else self.resolution.cutoff(best)

    def prove(self, bound: float) -> None:
        run, resolution, cutoff = self._run, self.resolution, self.cutoff
        if bound > cutoff:
            if resolution.decides(self.best):
                run.prove(run.upper)
                return
            run.doubt(resolution.why_undecided(self.best))
        run.prove(resolution.rounded(max(0, min(bound, cutoff))) / self._scale)


def prepare(instance: Instance, run: Run) -> Task:
    run.refute_if(
        out_of_reach(instance, run.options.p, run.route) or lack_of_capacity(instance, run.options)
    )
    return Task(instance, run)
