"""Annealing from the best solution with a center moved, or from sites that a bound suggests."""

from dataclasses import dataclass

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.nearby.neighbours import Neighbours
from pcbench.problems.capacitated_median.annealing import WORK_PER_CLIENT, Data, anneal
from pcbench.problems.capacitated_median.task import Bounds, Task
from pcbench.problems.median.seeds import seeds
from pcbench.work import count_work


@dataclass(frozen=True)
class AnnealingTuning:
    sweeps: int = 80  # of one annealing; many short ones find more than a few long ones
    hottest: float = 0.5  # of a client's mean cost: the first heat, at most
    coldest: float = 0.005  # the same: the last heat
    near_sites: int = 3  # of each client, for its center to move to
    fresh_share: float = 0.15  # of the annealings begin from sites drawn anew


class Search:
    def __init__(self, task: Task, bounds: Bounds) -> None:
        self._task, self._bounds, self._tuning = task, bounds, task.run.tuned(AnnealingTuning())
        self._rng = np.random.default_rng(task.run.options.seed)
        count = min(task.m, self._tuning.near_sites)
        near = np.argpartition(bounds.costs, count - 1, axis=1)[:, :count].copy()
        self._data = Data(bounds.costs, task.demands, task.capacities, near, len(task.open_sites))
        self.work = self._turns = 0

    def step(self) -> None:
        task, rng = self._task, self._rng
        self._turns += 1
        if self._turns == 1 or rng.random() < self._tuning.fresh_share:
            drawn = [sites for sites, _ in seeds(Neighbours(task.plain_costs), task.p, rng)]
            self.start_from(drawn[-1] if drawn else task.open_sites)
            return
        paid = self._bounds.costs[np.arange(task.n), task.served_by]
        client = int((paid / rng.exponential(size=task.n)).argmax())
        sites = rng.permutation(np.unique(task.served_by))
        self.start_from(
            np.append(
                self._data.near_sites[client, rng.integers(self._data.near_sites.shape[1])], sites
            )
        )

    def start_from(self, sites: Ints) -> None:
        """The first of them that fit beside the open ones; the largest make up for too few."""
        task, tuning, costs = self._task, self._tuning, self._bounds.costs
        order = np.concatenate([task.open_sites, sites, np.argsort(-task.capacities)[: task.p]])
        sites = np.array(list(dict.fromkeys(order.tolist()))[: task.p])
        unit = self._bounds.best / task.n
        heats: Floats = unit * np.geomspace(
            tuning.hottest * (1 - self._rng.random()) ** 2, tuning.coldest, tuning.sweeps
        )
        price = 0.3 * unit / (task.demands.mean() or 1)
        center = costs[:, sites].argmin(axis=1)
        served_by = anneal(self._data, sites, center, heats, price, int(self._rng.integers(2**62)))
        work = tuning.sweeps * task.n * (WORK_PER_CLIENT + task.p) + 300_000
        self.work += work
        count_work(work)
        if served_by[0] >= 0:
            task.offer(served_by)
