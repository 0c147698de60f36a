"""The method of Boffey and Karkazis (1984) for the p-median and multi-median problems."""

from dataclasses import replace

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.problems.median.narula import subgradient_steps
from pcbench.problems.median.primal import set_primal
from pcbench.problems.median.relaxation import FREE, OPEN, Prices
from pcbench.problems.median.simple_location import simple_location
from pcbench.problems.median.task import Task
from pcbench.problems.median.tree import Node, Tree, relaxed

_ROOT_TRIALS, _NODE_TRIALS = 20, 4
_RENT_ROUNDS = 4


def dual_ascent(task: Task) -> None:
    """Price sum(y) = p with a fixed cost g, and what is left is a simple location problem.

    B.K.E. bounds that, and g is searched until about p sites open; SETPRIMAL makes a solution of
    them. With several types, each has its own g, and a site that two want gets a rent theta.
    Subgradient steps and branch and bound close what gap is left.
    """
    ascent = _Ascent(task)
    Tree(
        task,
        Node.root(task),
        lambda task, node: ascent.bound(node) and subgradient_steps(task, node),
    ).explore()


class _Ascent:
    def __init__(self, task: Task) -> None:
        self.task = task
        finite = np.where(task.costs < task.unreachable, task.costs, 0)
        self.g: Floats = np.maximum(finite.mean(axis=(1, 2)), 1e-300) * task.n / task.p**2

    def bound(self, node: Node) -> bool:
        task, rents = self.task, node.prices.rents.copy()
        for _ in range(_RENT_ROUNDS):
            columns = self._search_g(node, rents)
            task.offer(set_primal(task, columns))
            wanted = np.bincount(columns % task.m, minlength=task.m)
            if node.bound > task.cutoff or wanted.max() <= 1:
                break
            rents = rents + (wanted > 1) * (task.cutoff - node.bound) / (wanted > 1).sum() / 2
        return node.bound <= task.cutoff

    def _search_g(self, node: Node, rents: Floats) -> Ints:
        """Too many sites mean that g is too low. Returns the columns of the best trial."""
        task, is_root = self.task, node.share == 1
        g, low, high = self.g, np.zeros(task.types), np.full(task.types, np.inf)
        best, best_columns, factor = -np.inf, np.empty(0, np.int64), 4 if is_root else 1.3
        for _ in range(_ROOT_TRIALS if is_root else _NODE_TRIALS):
            fixed_costs = (np.minimum(g, task.unreachable)[:, None] + rents).ravel() * (
                node.status == FREE
            )
            location = simple_location(node.offers, fixed_costs)
            columns = np.union1d(location.sites, np.flatnonzero(node.status == OPEN))
            trial = replace(node, prices=Prices(location.prices, rents.copy()))
            if (bound := relaxed(task, trial).bound) > best:
                best, best_columns, self.g = bound, columns, g if is_root else self.g
                if bound > node.bound:
                    node.bound, node.prices = bound, trial.prices
            opened = np.bincount(columns // task.m, minlength=task.types)
            if (opened == task.p).all() or bound > task.cutoff or task.run.finished:
                break
            low, high = np.where(opened >= task.p, g, low), np.where(opened <= task.p, g, high)
            g = np.where(
                low == 0, g / factor, np.where(high == np.inf, g * factor, (low + high) / 2)
            )
        return best_columns
