"""Fewer centers from a swap search and a higher bound from the LP, both on lists alone."""

import math

import numpy as np

from pcbench.cover.sparse.first_order import FirstOrder
from pcbench.cover.sparse.spans import Spans
from pcbench.cover.swaps import SwapSearch
from pcbench.kernels.sparse import pattern
from pcbench.problems.cover.working_set import Subset, WorkingSet

_SLICE = 5 * 10**6
_FIRST_STEPS, _MOST_STEPS = 30, 500
_BOUND_SHARE = 0.3
_WEIGHT_KEPT = 0.7


class Narrowing:
    def __init__(self, working: WorkingSet) -> None:
        self.working, self.task, n = working, working.task, working.task.costs.shape[0]
        self.work = self.work_at_last_gain = self._bound_work = 0
        self._x, self._y, self._steps = np.zeros(self.task.m), np.zeros(n), _FIRST_STEPS
        self._sites, self._weights = self.task.sites, np.ones(n, np.int32)
        self._search: SwapSearch | None = None

    def step(self) -> None:
        if self._bound_work <= _BOUND_SHARE * self.work:
            self._raise_bound(self.working.subset)
        else:
            self._swap(self.working.subset)

    def _raise_bound(self, subset: Subset) -> None:
        balance = 2 * (len(subset.clients) / self.task.m) ** 0.85
        lp = FirstOrder(_as_spans(subset), self._x, self._y[subset.clients], balance)
        lp.advance(self._steps)
        self._x, self._y[subset.clients] = lp.x, lp.y
        weights, heaviest = lp.weights()
        self.task.prove(-(-int(weights.sum()) // max(heaviest, 1)))
        work = (self._steps + 20) * lp.work_per_step
        self.work, self._bound_work = self.work + work, self._bound_work + work
        self._steps = min(math.ceil(1.5 * self._steps), _MOST_STEPS)

    def _swap(self, subset: Subset) -> None:
        task, rng = self.task, self.working.rng
        if self._search is None:
            gap = int(task.run.upper - task.run.lower)
            is_easy = self.work - self.work_at_last_gain < 10 * len(subset.lists.indices) + _SLICE
            budget = len(task.sites) - 1 - is_easy * min(gap // 30, len(task.sites) // 100)
            lists, start = pattern(*subset.lists[:2]), rng.permutation(self._sites)[:budget]
            seed, weights = int(rng.integers(2**62)), self._weights[subset.clients]
            self._search = SwapSearch(lists, task.m, start, budget, seed, weights)
            self.work += 20 * len(lists.indices) + 5000 * budget
        self.work += self._search.advance(_SLICE)
        if not self._search.uncovered:
            self._weights[subset.clients] = 1 + _WEIGHT_KEPT * (self._search.weights - 1)
            self._sites, self._search = self._search.sites, None
            self.working.submit(self._sites, len(self._sites))


def _as_spans(subset: Subset) -> Spans:
    start, column, _ = subset.lists
    return Spans(start, column, column + np.uint32(1))
