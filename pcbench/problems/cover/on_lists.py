"""Fewer centers from the swap search, and a bound from the LP, on the working set's lists."""

import numpy as np

from pcbench.cover.sparse.first_order import FirstOrder, FirstOrderTuning
from pcbench.cover.sparse.spans import Spans
from pcbench.cover.swaps import SwapSearch
from pcbench.kernels.sparse import pattern
from pcbench.problems.cover.working_set import WorkingSet

_LONGER_ROUNDS = FirstOrderTuning(30, 1.5, 500)  # as the radius stays, and the clients mostly do


class ListBound(FirstOrder):
    def __init__(self, working: WorkingSet) -> None:
        super().__init__(working.task.costs.shape, working.task.run.tuned(_LONGER_ROUNDS))
        self._working = working

    def step(self) -> None:
        subset = self._working.subset
        start, sites, _ = subset.lists
        weights, heaviest = self.round(subset.clients, Spans(start, sites, sites + np.uint32(1)))
        subset.task.prove(-(-int(weights.sum()) // heaviest))


class ListSearch:
    def __init__(self, working: WorkingSet) -> None:
        self.working, self.task = working, working.task
        self.work = self._work_at_last_gain = 0
        self._sites = self.task.sites
        self._weights = np.ones(self.task.costs.shape[0], np.int32)
        self._search: SwapSearch | None = None

    def step(self) -> None:
        working = self.working
        self._search = search = self._search or self._new_search()
        self.work += search.advance(working.tuning.slice)
        if not search.uncovered:
            self._weights[working.subset.clients] = 1 + working.tuning.weight_kept * (
                search.weights - 1
            )
            self._sites, self._search = search.sites, None
            if not len(working.submit(self._sites, len(self._sites))):
                self._work_at_last_gain = self.work

    def _new_search(self) -> SwapSearch:
        """With one center fewer; or while gains come easily, up to a hundredth of them."""
        task, subset, rng = self.task, self.working.subset, self.working.rng
        pairs, count = len(subset.lists.indices), len(task.sites)
        budget = count - 1
        if self.work - self._work_at_last_gain < 10 * pairs + self.working.tuning.slice:
            budget -= min(int(task.run.upper - task.run.lower) // 30, count // 100)
        start = rng.permutation(self._sites)[:budget]
        seed = int(rng.integers(2**62))
        self.work += 20 * pairs + 5000 * budget
        lists = pattern(*subset.lists[:2])
        return SwapSearch(lists, task.m, start, budget, seed, self._weights[subset.clients])
