"""The same on samples of the clients and the sites, where the lists are too long to hold.

The search aims a little below the radius, so that the clients that it does not see are covered too.
"""

import math
from types import SimpleNamespace

import numpy as np

from pcbench.problems.cover.working_set import WorkingSet
from pcbench.search.sampled.bound import SampledBound
from pcbench.search.sampled.sampling import Sampling
from pcbench.search.sampled.swaps import SampledSearch


def bound_and_search(working: WorkingSet) -> tuple["_Bound", "_Search"]:
    task = working.task
    sampling = Sampling(
        task.run, task.near.index, task.costs.at_open_sites > task.radius, task.radius
    )
    return _Bound(working, sampling), _Search(working, sampling)


class _Bound(SampledBound):
    def __init__(self, working: WorkingSet, sampling: Sampling) -> None:
        super().__init__(sampling, len(working.task.sites))
        self._task = working.task

    def step(self) -> None:
        found, heaviest = self.weights_below(self._task.limit)
        self._task.prove(-(-int(found.weights.sum()) // max(heaviest, 1)))


class _Search:
    """Each center problem has a share fewer centers than the incumbent: half as large a share once
    one of them takes too long."""

    def __init__(self, working: WorkingSet, sampling: Sampling) -> None:
        self.task, self.tuning, self.sampling = working.task, working.tuning, sampling
        self.work = 0
        self._stride = self.tuning.first_stride
        self._search: SampledSearch | None = None

    def step(self) -> None:
        self._search = search = self._search or self._new_search()
        before = search.work
        search.step()
        self.work += search.work - before
        spared = len(self.task.sites) - search.p
        patience = max(self.tuning.patience * self.work, self.tuning.least_patience)
        if spared <= 0:
            self._search = None
        elif spared > 1 and search.work > patience:
            self._search = None
            self._stride /= 2

    def _new_search(self) -> SampledSearch:
        """Without the centers that serve the fewest."""
        task, count = self.task, len(self.task.sites)
        spared = math.ceil(min(self._stride * count, (task.run.upper - task.run.lower) / 2))
        load = np.bincount(task.costs.nearest(task.sites)[1], minlength=count)
        sites = task.sites[np.argsort(-load, kind="stable")[: max(1, count - spared)]]
        least = max(self.tuning.least_radius * task.radius, task.costs.cheapest[0].max())
        radii = SimpleNamespace(
            lower=least, upper=math.ceil(task.limit) if task.costs.are_whole else task.limit
        )
        return SampledSearch(
            self.sampling, len(sites), radii, lambda: sites, task.offer_at, self.work
        )
