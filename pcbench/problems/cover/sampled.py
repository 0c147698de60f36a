"""The same on samples of the clients and the sites, where the lists are too long to hold."""

import math

import numpy as np

from pcbench.arrays import Ints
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
    """The center problem's search, with fewer centers than the incumbent, until it is within the
    radius. One that stalls tells by its own radius how many more it would need."""

    def __init__(self, working: WorkingSet, sampling: Sampling) -> None:
        self.task, self.tuning, self.sampling = working.task, working.tuning, sampling
        self.work = self._work_at_gain = 0
        self.lower = max(
            self.tuning.least_radius * self.task.radius, self.task.costs.cheapest[0].max()
        )
        self.upper = math.inf
        """The radii between which the search aims."""
        self._stride = self.tuning.first_stride
        self._sites = self.task.sites
        self._search: SampledSearch | None = None

    def step(self) -> None:
        task, tuning = self.task, self.tuning
        self._search = search = self._search or self._new_search()
        before = search.work
        search.step()
        self.work += search.work - before
        spared = len(task.sites) - search.p
        patience = max(tuning.patience * self.work, tuning.least_patience)
        if spared <= 0:
            self._search = None
            if search.work > tuning.least_patience:  # so the next will be harder still
                self._stride /= 2
        elif spared > 1 and self.work - self._work_at_gain > patience:
            # The centers needed fall with about the square of the radius.
            needed = search.p * (self.upper / task.radius) ** 2
            self._stride = min(
                self._stride / 2, max(1 - needed / len(task.sites), self._stride / 8)
            )
            self._search = None

    def _new_search(self) -> SampledSearch:
        """Without the centers that serve the fewest."""
        task, count = self.task, len(self.task.sites)
        spared = math.ceil(min(self._stride * count, (task.run.upper - task.run.lower) / 2))
        load = np.bincount(task.costs.nearest(task.sites)[1], minlength=count)
        self._sites = task.sites[np.argsort(-load, kind="stable")[: max(1, count - spared)]]
        self.upper = task.limit * (1 + self._stride)
        self._work_at_gain = self.work
        return SampledSearch(
            self.sampling, len(self._sites), self, lambda: self._sites, self._offer, self.work
        )

    def _offer(self, sites: Ints, radius: float) -> None:
        self.task.offer_at(sites, radius)
        if self.task.radius < radius < self.upper:
            self._sites, self.upper, self._work_at_gain = sites, radius, self.work
