"""A search for the robust problem that needs no matrix. Each client has its nearest center."""

from dataclasses import replace

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.nearby.costs import Costs
from pcbench.problems.robust.task import Task
from pcbench.work import count_work

_PATIENCE = 300  # trials without a gain
_POWER = 40  # of the costs, whose sum falls with the worst ones and not only with the very worst
_WORK_PER_CLIENT = 100  # of a trial


class Relocation:
    """Each trial moves the center of a badly served client a little way towards that client."""

    def __init__(self, task: Task) -> None:
        self._task, self._rng = task, np.random.default_rng(task.run.options.seed)
        self._costs = Costs(replace(task.instance, weights=None), task.run.route)

    def until_it_stalls(self) -> None:
        task, run = self._task, self._task.run
        run.checkpoint()
        assert run.solution is not None
        sites = np.array(run.solution.centers)
        distance, center = self._costs.nearest(sites)
        unit, idle = run.upper, 0
        strains = self._strains(distance, unit)
        while idle < _PATIENCE:
            run.checkpoint()
            idle += 1
            count_work(_WORK_PER_CLIENT * len(distance))
            trial = self._moved(sites, distance, center, strains)
            new_distance, new_center = self._costs.nearest(trial)
            if (new_strains := self._strains(new_distance, unit)).sum() < strains.sum():
                sites, distance, center, strains = trial, new_distance, new_center, new_strains
                if task.worth(distance, center) < run.upper:
                    task.offer_nearest(sites)
                    idle = 0

    def _strains(self, distance: Floats, unit: float) -> Floats:
        """Return a measure of how much each client adds to the objective."""
        task = self._task
        costs = (task.weights + task.gamma * task.deviations) * np.minimum(distance / unit, 1e100)
        return np.asarray(np.minimum(costs, 1e6) ** _POWER)

    def _moved(self, sites: Ints, distance: Floats, center: Ints, strains: Floats) -> Ints:
        """Return the sites with one moved to where a strained client of its own is better off."""
        rng, costs = self._rng, self._costs
        client = np.searchsorted(np.cumsum(strains), rng.random() * strains.sum()) % len(strains)
        members = np.flatnonzero(center == center[client])
        nearest_first = members[np.argsort(distance[members])]
        candidates = costs.cheapest[1][nearest_first[: 2 + int(len(members) * rng.random() ** 3)]]
        is_nearer = costs.row(int(client))[candidates] < distance[client]
        candidates = np.setdiff1d(candidates[is_nearer], sites)
        moved = sites.copy()
        if len(candidates) and sites[center[client]] not in self._task.open_sites:
            moved[center[client]] = rng.choice(candidates)
        return moved
