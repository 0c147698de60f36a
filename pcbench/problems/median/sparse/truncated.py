"""A p-median problem in which each client's list of sites is cut off at a limit.

A last column, which is always open, serves each client at its limit. No site beyond the list is
cheaper than that, so a bound on these lists holds for the whole of them.
"""

from collections.abc import Sequence

import numpy as np

from pcbench.arrays import Floats, Int8s, Ints
from pcbench.kernels.sparse import of_sizes, stacked, transposed
from pcbench.nearby.lists import CostLists, sort_rows
from pcbench.nearby.neighbours import Neighbours
from pcbench.problems.median.relaxation import FREE, OPEN, Prices
from pcbench.problems.median.sparse.primal_dual import Iterate, approach
from pcbench.problems.median.sparse.swaps import Choices, swap
from pcbench.problems.median.sparse.tuning import TreeTuning
from pcbench.problems.median.task import Subject, Task
from pcbench.problems.median.tree import Node
from pcbench.runs.run import Run
from pcbench.work import count_work

COLD = np.empty(0)


def with_savers(lists: CostLists, saving: Floats) -> tuple[CostLists, Floats]:
    """What a site saves becomes a client of its own, who pays that much unless the site opens.
    Returns those clients' limits too."""
    sites = np.flatnonzero(saving)
    savers = of_sizes(np.ones(len(sites), np.int64), sites, np.zeros(len(sites)))
    return stacked(lists, savers), saving[sites]


class Truncated:
    def __init__(self, lists: CostLists, limits: Floats, fixed_costs: Floats, run: Run) -> None:
        """`fixed_costs` has an entry for each site. The lists are sorted in place."""
        sites = len(fixed_costs)
        self.fixed_costs = np.append(fixed_costs, 0)
        sort_rows(lists)
        self.run, self.limits = run, limits
        self.m = sites + 1
        self.tuning = run.tuned(TreeTuning())
        self.rng = np.random.default_rng([run.options.seed, len(lists.value)])
        self.work = 0
        """In pairs looked at."""
        ends = lists.start[1:].astype(np.int64)
        columns, costs = np.insert(lists.indices, ends, sites), np.insert(lists.value, ends, limits)
        self.lists = of_sizes(lists.sizes + 1, columns, costs)
        self._by_site = transposed(self.lists, self.m)

    def scales(self, prices: Floats) -> Floats:
        """The size of each row's costs."""
        return self.limits

    def node(self, status: Int8s, prices: Floats, shares: Floats) -> Node:
        """The arguments lack the last column."""
        own_prices = Prices(np.minimum(prices, self.limits), np.zeros(self.m))
        return Node(self.lists, np.append(status, np.int8(OPEN)), own_prices, np.append(shares, 1))

    def approach(
        self, node: Node, p: int, balance: float, steps: int, bonuses: Floats | None = None
    ) -> float:
        """Steps on the node's LP. Returns the balance that they suggest."""
        prices = node.prices.of_rows
        bonuses = -self.fixed_costs if bonuses is None else bonuses - self.fixed_costs
        iterate = Iterate(node.status, prices, node.usage, self.scales(prices), bonuses)
        count_work(steps * len(node.lists.value))
        return approach(node.lists, p, iterate, balance, steps)

    def swapped(self, scores: Floats, status: Int8s, p: int, temperatures: Floats = COLD) -> Ints:
        """Return the at most p columns that a swap search makes of those with the best scores.

        With fixed costs, the scores are shares of sites, and as many begin open as they add up to.
        """
        count = p
        if self.fixed_costs.any():
            count = min(p, int((status == OPEN).sum() + np.rint(scores[status == FREE].sum())))
        scores = np.where(status == FREE, scores, np.where(status == OPEN, np.inf, -np.inf))
        is_open = np.zeros(self.m, bool)
        seed = int(self.rng.integers(2**31))
        is_open[np.argsort(-scores, kind="stable")[:count]] = True
        choices = Choices(status, self.fixed_costs, self.limits, int(p - count))
        passes = swap(self.lists, self._by_site, choices, is_open, temperatures, seed)
        self.work += (passes + 3) * len(self.lists.value)
        count_work(passes * len(self.lists.value))
        return np.flatnonzero(is_open)

    def value(self, columns: Ints) -> float:
        """Return the columns' fixed costs and what the clients pay, each up to its limit."""
        is_open = np.zeros(self.m, bool)
        is_open[columns] = is_open[-1] = True
        costs = np.where(is_open[self.lists.indices], self.lists.value, np.inf)
        paid = np.minimum.reduceat(costs, self.lists.start[:-1])
        return float(paid.sum() + self.fixed_costs[columns].sum())


class Searchable(Truncated, Subject):
    """With an incumbent. Its p counts the last column."""

    def polish(self, scores: Floats, status: Int8s, temperatures: Floats = COLD) -> None:
        self.offer([self.swapped(scores, status, int(self.p[0]), temperatures)])


class TruncatedTask(Searchable):
    """All the clients of a task and some of its sites. Its bounds hold if the rest are closed."""

    def __init__(self, task: Task, near: Neighbours, sites: Ints, limits: Floats) -> None:
        self.task, self.sites, self._near = task, sites, near
        limits = np.minimum(limits, near.ceilings)
        super().__init__(near.below(limits, sites), limits, task.fixed_costs[sites], task.run)
        self.p = task.p + 1
        self.too_short = np.zeros(task.n, bool)
        """The clients beyond their lists in a solution that looked better than it is."""

    @property
    def cutoff(self) -> float:
        return self.task.cutoff

    def offer(self, centers: Sequence[Ints]) -> None:
        columns = centers[0][centers[0] < len(self.sites)]
        if len(columns) and (value := self.value(columns)) < self.task.best:
            self.task.offer([self.sites[columns]])
            if value <= self.cutoff:
                self.too_short |= self._near.nearest(self.sites[columns])[0] > self.limits

    def prove(self, bound: float) -> None:
        self.task.prove(bound)
