"""The least cost of one region, for every count of centers that is asked of it.

The counts share one tree, since a node's prices give a bound for each of them, and since the sites
that are in doubt for one count mostly are for the next.
"""

from dataclasses import dataclass

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.nearby.lists import savings
from pcbench.problems.median.relaxation import CLOSED, FREE, OPEN, ROUNDING_MARGIN
from pcbench.problems.median.sparse.branching import lp_round, weightiest
from pcbench.problems.median.sparse.truncated import Truncated
from pcbench.problems.median.tree import Node


@dataclass
class _Leaf:
    node: Node
    solved_for: set[int]


class Region:
    def __init__(self, problem: Truncated, root: Node) -> None:
        self.problem = problem
        self._leaves = [_Leaf(root, set())]
        self._tables = self._table(root)[None]
        """[leaf, count], with room for more leaves."""
        self.lower = self._tables[0].copy()
        self.best = np.full(problem.m, np.inf)
        self.columns: dict[int, Ints] = {}
        """A bound, the best value found and its sites, for each count."""

    def refine(self, count: int, tolerance: float, steps: int) -> bool:
        """Best first, and of equals the newest. Returns whether there was anything to do."""
        step = 0
        while step < steps:
            bounds = self._tables[: len(self._leaves), count]
            if (least := bounds.min()) >= self.best[count] - tolerance:
                break
            index = int(np.flatnonzero(bounds <= least + tolerance / 2)[-1])
            if count not in self._leaves[index].solved_for:
                self._solve(index, count, tolerance)
            elif (self._leaves[index].node.status == FREE).any():
                self._branch(index)
            else:  # only the margin for rounding errors is left
                break
            step += 1
        self.lower = self._tables[: len(self._leaves)].min(axis=0)
        return step > 0

    def _solve(self, index: int, count: int, tolerance: float) -> None:
        leaf, table = self._leaves[index], self._tables[index]
        last = -np.inf
        leaf.solved_for.add(count)
        for turn in range(self.problem.tuning.rounds):
            lp_round(self.problem, leaf.node, count + 1)
            found = self._table(leaf.node)
            np.maximum(table, found, out=table)
            if table[count] >= self.best[count] - tolerance:
                return
            if turn == 0 and count not in self.columns:
                self._polish(leaf.node, count)
            if found[count] - last < self.problem.tuning.least_gain * (
                self.best[count] - found[count]
            ):
                break
            last = found[count]
        self._polish(leaf.node, count)

    def _polish(self, node: Node, count: int) -> None:
        columns = self.problem.swapped(node.usage, node.status, count + 1)
        if (value := self.problem.value(columns)) < self.best[count]:
            self.best[count], self.columns[count] = value, columns[:-1]

    def _branch(self, index: int) -> None:
        node = self._leaves[index].node
        if (new := len(self._leaves)) == len(self._tables):
            self._tables = np.vstack([self._tables, self._tables])
        column = weightiest(node)
        self._leaves[index] = _Leaf(node.child(column, CLOSED), set())
        self._leaves.append(_Leaf(node.child(column, OPEN), set()))
        self._tables[new] = np.maximum(self._tables[index], self._table(self._leaves[new].node))

    def _table(self, node: Node) -> Floats:
        prices, is_open = node.prices.of_rows, node.status == OPEN
        fixed_costs = self.problem.fixed_costs
        worth = savings(node.lists, prices, self.problem.m) - fixed_costs
        saved = worth[is_open].sum() + best_sums(worth[node.status == FREE])
        bounds = prices.sum() - saved
        size = prices.sum() + saved + 2 * fixed_costs[is_open | (worth > 0)].sum()
        bounds -= ROUNDING_MARGIN * (len(prices) + len(worth)) * size
        left = np.arange(len(worth)) - (is_open.sum() - 1)
        return np.where(left < 0, np.inf, bounds.take(left, mode="clip"))


def best_sums(values: Floats) -> Floats:
    """Return the greatest sum of at most 0 of the values, of at most 1, and so on."""
    return np.append(0, np.cumsum(np.sort(np.maximum(values, 0))[::-1]))
