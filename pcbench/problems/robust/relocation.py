"""A search for the robust problem that needs no matrix. Each client has its nearest center."""

import math
from dataclasses import replace

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.clock import now
from pcbench.nearby.costs import Costs, worst_of_each
from pcbench.problems.robust.task import Task
from pcbench.work import count_work

_PATIENCE = 300  # trials without a gain
_CLEAR_GAIN = 0.99  # of the strains' sum: a fall below it is a gain, even if the objective stays
_POWER = 40  # of the costs, whose sum falls with the worst ones and not only with the very worst
_WORK_PER_CLIENT = 100  # of a trial


class Relocation:
    """Each trial moves the center of a badly served client a little way towards that client."""

    def __init__(self, task: Task) -> None:
        self._task, self._rng = task, np.random.default_rng(task.run.options.seed)
        self._costs = Costs(replace(task.instance, weights=None), task.run.route)

    def until_it_stalls(self, most_seconds: float = math.inf) -> None:
        task, run = self._task, self._task.run
        end = now() + most_seconds
        run.checkpoint()
        assert run.solution is not None
        sites = self._with_spare_centers(np.array(run.solution.centers))
        distance, center = self._costs.nearest(sites)
        unit, idle = run.upper, 0
        strains = self._strains(distance, unit)
        while idle < _PATIENCE and now() < end:
            run.checkpoint()
            idle += 1
            count_work(_WORK_PER_CLIENT * len(distance))
            moved, site = self._move(sites, distance, center, strains)
            if site == sites[moved]:
                continue
            trial = sites.copy()
            trial[moved] = site
            new_distance, new_center = self._nearest_after(trial, moved, distance, center)
            if (new_strains := self._strains(new_distance, unit)).sum() < strains.sum():
                if new_strains.sum() < _CLEAR_GAIN * strains.sum():
                    idle = 0
                sites, distance, center, strains = trial, new_distance, new_center, new_strains
                if task.worth(distance, center) < run.upper:
                    task.offer_nearest(sites)
                    idle = 0

    def _with_spare_centers(self, sites: Ints) -> Ints:
        """Return the sites, and up to p in all: the best sites of the most strained clients."""
        task = self._task
        while len(sites) < task.p:
            distance, center = self._costs.nearest(sites)
            strains = self._strains(distance, task.run.upper)
            worst = worst_of_each(np.flatnonzero(strains), strains, center)
            worst = worst[np.argsort(-strains[worst])][: (task.p - len(sites) + 1) // 2]
            if not len(new := np.setdiff1d(self._costs.cheapest[1][worst], sites)):
                break
            sites = np.append(sites, new)
        task.offer_nearest(sites)
        return sites

    def _nearest_after(
        self, sites: Ints, moved: int, distance: Floats, center: Ints
    ) -> tuple[Floats, Ints]:
        """Return each client's distance and center, once center number `moved` has moved."""
        if not self._costs.route.has_matrix:
            return self._costs.nearest(sites)
        to_moved = self._costs.column(int(sites[moved]))
        members = np.flatnonzero(center == moved)
        center = np.where(to_moved < distance, moved, center)
        distance = np.minimum(distance, to_moved)
        block = self._costs.matrix[np.ix_(members, sites)]
        distance[members], center[members] = block.min(axis=1), block.argmin(axis=1)
        return distance, center

    def _strains(self, distance: Floats, unit: float) -> Floats:
        """Return a measure of how much each client adds to the objective, and need not add."""
        task = self._task
        avoidable = np.where(distance > self._costs.cheapest[0], distance, 0)
        costs = (task.weights + task.gamma * task.deviations) * np.minimum(avoidable / unit, 1e100)
        return np.asarray(np.minimum(costs, 1e6) ** _POWER)

    def _move(
        self, sites: Ints, distance: Floats, center: Ints, strains: Floats
    ) -> tuple[int, int]:
        """Return the number of a strained client's center, and a site that is nearer to it.

        Where there is no such site, the center keeps its own.
        """
        rng, costs = self._rng, self._costs
        client = np.searchsorted(np.cumsum(strains), rng.random() * strains.sum()) % len(strains)
        members = np.flatnonzero(center == center[client])
        nearest_first = members[np.argsort(distance[members])]
        candidates = costs.cheapest[1][nearest_first[: 2 + int(len(members) * rng.random() ** 3)]]
        is_nearer = costs.row(int(client))[candidates] < distance[client]
        candidates = np.setdiff1d(candidates[is_nearer], sites)
        moved = int(center[client])
        can_move = len(candidates) and sites[moved] not in self._task.open_sites
        return moved, int(rng.choice(candidates) if can_move else sites[moved])
