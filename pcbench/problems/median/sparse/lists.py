"""A p-median problem in which each client's list of sites is cut off at a limit.

A last column, which is always open, serves each client at its limit. No site beyond the list is
cheaper than that, so a bound on these lists holds for the whole of them.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from pcbench.arrays import Array, Floats, Ints
from pcbench.kernels.sparse import Sparse, transposed
from pcbench.nearby.lists import CostLists
from pcbench.nearby.neighbours import Neighbours
from pcbench.problems.median.relaxation import FREE, OPEN, Prices
from pcbench.problems.median.sparse.swaps import swap
from pcbench.problems.median.task import Ledger
from pcbench.problems.median.tree import Node
from pcbench.runs.run import Run

COLD = np.empty(0)


class Truncated:
    def __init__(self, lists: CostLists, limits: Floats, sites: int, seed: int) -> None:
        self.limits, self.m = limits, sites + 1
        self.rng = np.random.default_rng([seed, len(lists.value)])
        self.work = 0
        """In pairs looked at."""
        ends = lists.start[1:].astype(np.int64)
        self.lists = Sparse(
            (lists.start + np.arange(len(limits) + 1)).astype(np.uint32),
            np.insert(lists.indices, ends, sites),
            np.insert(lists.value, ends, limits),
        )
        self._by_site = transposed(self.lists, self.m)

    def scales(self, prices: Floats) -> Floats:
        """The size of each row's costs."""
        return self.limits

    def node(self, status: Array, prices: Floats, shares: Floats) -> Node:
        """The arguments lack the last column."""
        own_prices = Prices(np.minimum(prices, self.limits), np.zeros(self.m))
        return Node(self.lists, np.append(status, np.int8(OPEN)), own_prices, np.append(shares, 1))

    def swapped(self, scores: Floats, status: Array, p: int, temperatures: Floats = COLD) -> Ints:
        """What a swap search makes of the p columns with the best scores."""
        scores = np.where(status == FREE, scores, np.where(status == OPEN, np.inf, -np.inf))
        is_open, seed = np.zeros(self.m, bool), int(self.rng.integers(2**31))
        is_open[np.argsort(-scores, kind="stable")[:p]] = True
        passes = swap(self.lists, self._by_site, status, is_open, self.limits, temperatures, seed)
        self.work += (passes + 3) * len(self.lists.value)
        return np.flatnonzero(is_open)

    def paid(self, columns: Ints) -> Floats:
        """By each client, up to its limit."""
        is_open = np.zeros(self.m, bool)
        is_open[columns] = is_open[-1] = True
        costs = np.where(is_open[self.lists.indices], self.lists.value, np.inf)
        return np.asarray(np.minimum.reduceat(costs, self.lists.start[:-1]))


class Searchable(Truncated, ABC):
    """Lists with an incumbent, as the subject of a tree."""

    types = 1
    run: Run
    p: Ints
    """With the last column."""

    @property
    @abstractmethod
    def cutoff(self) -> float: ...

    @abstractmethod
    def offer(self, centers: Sequence[Ints]) -> None: ...

    def polish(self, scores: Floats, status: Array, temperatures: Floats = COLD) -> None:
        self.offer([self.swapped(scores, status, int(self.p[0]), temperatures)])

    def by_type(self, columns: Ints) -> list[Ints]:
        return [columns]

    def prove(self, bound: float) -> None: ...

    def note_nodes(self, count: int) -> None: ...


class TruncatedTask(Searchable):
    """All the clients of a task and some of its sites. Its bounds hold if the rest are closed."""

    def __init__(self, task: Ledger, near: Neighbours, sites: Ints, limits: Floats) -> None:
        self.task, self.sites, self._near = task, sites, near
        limits = np.minimum(limits, near.ceilings)
        super().__init__(near.below(limits, sites), limits, len(sites), task.run.options.seed)
        self.run, self.p = task.run, task.p + 1
        self.too_short = np.zeros(task.n, bool)
        """The clients beyond their lists in a solution that looked better than it is."""

    @property
    def cutoff(self) -> float:
        return self.task.cutoff

    def offer(self, centers: Sequence[Ints]) -> None:
        columns = centers[0][centers[0] < len(self.sites)]
        if len(columns) and (paid := self.paid(columns)).sum() < self.task.best:
            self.task.offer([self.sites[columns]])
            if paid.sum() <= self.cutoff:
                self.too_short |= self._near.nearest(self.sites[columns])[0] > self.limits

    def prove(self, bound: float) -> None:
        self.task.prove(bound)

    def note_nodes(self, count: int) -> None:
        self.task.note_nodes(count)
