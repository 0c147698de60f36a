"""The method of Boffey and Karkazis (1984) for the p-median and multi-median problems."""

from dataclasses import replace

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.problems.median.fixed_cost import Trial, bisection, fibonacci
from pcbench.problems.median.narula import subgradient_steps
from pcbench.problems.median.primal import set_primal
from pcbench.problems.median.relaxation import FREE, OPEN, Prices
from pcbench.problems.median.simple_location import simple_location
from pcbench.problems.median.task import DenseTask
from pcbench.problems.median.tree import Node, Tree, relaxed

_ROOT_TRIALS, _NODE_TRIALS = 20, 4
_CONFLICT_ROUNDS = 4


def dual_ascent(task: DenseTask) -> None:
    """Price sum(y) = p with a fixed cost g, and what is left is a simple location problem.

    B.K.E. bounds that, and g is searched until about p sites open; SETPRIMAL makes a solution of
    them. With several types, each has its own g, and a site that two want gets a multiplier theta.
    Subgradient steps and branch and bound close what gap is left. The paper's search for g is
    `search=fibonacci`; the default bisects on the number of sites that open.
    """
    ascent = _Ascent(task)
    Tree(
        task,
        Node.root(task),
        lambda task, node: ascent.bound(node) and subgradient_steps(task, node),
    ).explore()


class _Ascent:
    def __init__(self, task: DenseTask) -> None:
        self.task = task
        finite = np.where(task.costs < task.unreachable, task.costs, 0)
        self.g: Floats = np.maximum(finite.mean(axis=(1, 2)), 1e-300) * task.n / task.p**2
        self.largest_g: Floats = finite.max(axis=2).sum(axis=1)
        """From there up, a second site never pays."""

    def bound(self, node: Node) -> bool:
        task, theta = self.task, node.prices.of_sites.copy()
        for _ in range(_CONFLICT_ROUNDS):
            columns = self._search_g(node, theta)
            task.offer(set_primal(task, columns))
            wanted = np.bincount(columns % task.m, minlength=task.m)
            if node.bound > task.cutoff or wanted.max() <= 1:
                break
            theta = theta + (wanted > 1) * (task.cutoff - node.bound) / (wanted > 1).sum() / 2
        return node.bound <= task.cutoff

    def _search_g(self, node: Node, theta: Floats) -> Ints:
        """Returns the columns of the best trial."""
        task, is_root = self.task, node.share == 1
        trials = _ROOT_TRIALS if is_root else _NODE_TRIALS
        if task.run.options.parameters["search"] == "bisection":
            search = bisection(self.g, 4 if is_root else 1.3)
        elif is_root:
            search = fibonacci(0 * self.g, self.largest_g, trials)
        else:
            search = fibonacci(self.g / 2, 1.5 * self.g, trials)
        best = -np.inf
        best_columns = np.empty(0, np.int64)
        g = next(search)
        to_choose = task.p - (node.status == OPEN).reshape(task.types, -1).sum(axis=1)
        for _ in range(trials):
            fixed_costs = (np.minimum(g, task.unreachable)[:, None] + theta).ravel()
            location = simple_location(node.lists, fixed_costs * (node.status == FREE))
            columns = np.union1d(location.sites, np.flatnonzero(node.status == OPEN))
            trial = replace(node, prices=Prices(location.prices, theta.copy()))
            if (bound := relaxed(task, trial).bound) > best:
                best, best_columns, self.g = bound, columns, g if is_root else self.g
                if bound > node.bound:
                    node.bound, node.prices = bound, trial.prices
            surplus = np.bincount(columns // task.m, minlength=task.types) - task.p
            if not surplus.any() or bound > task.cutoff or task.run.finished:
                break
            value = location.prices.reshape(task.types, -1).sum(axis=1) - to_choose * g
            g = search.send(Trial(surplus, value))
        return best_columns
