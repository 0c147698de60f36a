"""Narrow the gap on a large instance with the center problem's sparse methods.

Their search samples the sites as well as the clients, and aims a little below the radius, so that
the clients that it does not see are covered too.
"""

import math

import numpy as np

from pcbench.arrays import Ints
from pcbench.nearby.index import Index
from pcbench.problems.cover.task import Task
from pcbench.runs.run import Run
from pcbench.search.sampled.bound import Raising
from pcbench.search.sampled.sampling import remoteness
from pcbench.search.sampled.swaps import Tightening

_BOUND_SHARE = 0.25
_FIRST_STRIDE, _LEAST_RADIUS = 0.15, 0.94
_PATIENCE, _LEAST_WAIT = 0.6, 10**9


class LargeNarrowing:
    def __init__(self, task: Task) -> None:
        self.task, self._stride, self._tries = task, _FIRST_STRIDE, 0
        self.work = self.work_at_last_gain = 0
        self._index = task.near.index or Index(task.costs.distances, task.costs.weights)
        is_client = np.isin(np.arange(task.costs.shape[0]), task.clients)
        self._odds = remoteness(self._index, is_client, task.radius)
        self._bound = Raising(self._part(1), task.costs, self._index, self._odds, len(task.sites))
        self._search: Tightening | None = None

    def step(self) -> None:
        if self._bound.work <= _BOUND_SHARE * self.work:
            self._advance(self._bound)
            self.task.prove(self._bound.sites_needed)
        else:
            self._swap()

    def _advance(self, method: Raising | Tightening) -> None:
        before = method.work
        method.step()
        self.work += max(1, method.work - before)

    def _swap(self) -> None:
        search = self._search = self._search or self._new_search()
        self._advance(search)
        spared = len(self.task.sites) - search.p
        if spared <= 0:
            self._search = None
        elif spared > 1 and search.work > max(_PATIENCE * self.work, _LEAST_WAIT):
            self._search, self._stride = None, self._stride / 2

    def _new_search(self) -> Tightening:
        """Without the centers that serve the fewest."""
        task, count, self._tries = self.task, len(self.task.sites), self._tries + 1
        spared = math.ceil(min(self._stride * count, (task.run.upper - task.run.lower) / 2))
        load = np.bincount(task.costs.nearest(task.sites)[1], minlength=count)
        sites = task.sites[np.argsort(-load, kind="stable")[: max(1, count - spared)]]

        def offer(sites: Ints, radius: float) -> None:
            if radius <= task.radius:
                task.offer(sites)

        part = self._part(_LEAST_RADIUS)
        return Tightening(
            part, task.costs, self._index, self._odds, lambda: sites, offer, self._tries
        )

    def _part(self, least: float) -> Run:
        """The methods choose their radii between a run's bounds."""
        part, radius = self.task.run.part(), self.task.radius
        part.lower, part.upper = least * radius, math.nextafter(radius, math.inf)
        return part
