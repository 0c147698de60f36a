"""The method of Boffey and Karkazis (1984) for the location and median problems."""

from dataclasses import replace

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.problems.median.fixed_cost import Trial, bisection, fibonacci
from pcbench.problems.median.narula import subgradient_steps
from pcbench.problems.median.price_ascent import simple_location
from pcbench.problems.median.primal import set_primal
from pcbench.problems.median.relaxation import CLOSED, FREE, OPEN, Prices
from pcbench.problems.median.task import DenseTask
from pcbench.problems.median.tree import Node, Tree, relaxed

_ROOT_TRIALS, _NODE_TRIALS = 20, 4
_CONFLICT_ROUNDS = 4


def dual_ascent(task: DenseTask) -> None:
    """Bound the simple location problem by the dual ascent B.K.E., and branch where a gap is left.

    The sites whose fixed costs the ascent uses up are a solution. For a median, sum(y) = p gets a
    price g, which is every site's fixed cost. It is searched until about p sites open, and
    SETPRIMAL closes any too many. The paper's search for g is `search=fibonacci`; the default
    bisects on the number of sites that open. With several types, a site that two want gets a
    multiplier theta. Subgradient steps come before each branch.
    """
    ascent = _Ascent(task)
    Tree(
        task,
        Node.root(task),
        lambda task, node: ascent.bound(node) and subgradient_steps(task, node),
    ).explore()


def bound_plus_k(task: DenseTask, node: Node, centers: list[Ints]) -> float:
    """Return the paper's "+ k" bound on the node's solutions that are better than these centers.

    In a median, closing centers never helps, so a better solution opens some other column. That
    raises the bound by at least k, the least that any such column's opening would.
    """
    found = relaxed(task, node)
    is_other = node.status != CLOSED
    for kind, sites in enumerate(centers):
        is_other[kind * task.m + sites] = False
    return found.bound + float(found.if_opened.min(where=is_other, initial=np.inf))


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
            columns = self._ascend(node, theta) if task.is_location else self._search_g(node, theta)
            task.offer(centers := set_primal(task, columns))
            if not task.is_location:
                node.bound = max(node.bound, bound_plus_k(task, node, centers))
            wanted = np.bincount(columns % task.m, minlength=task.m)
            if node.bound > task.cutoff or wanted.max() <= 1:
                break
            theta = theta + (wanted > 1) * (task.cutoff - node.bound) / (wanted > 1).sum() / 2
        return node.bound <= task.cutoff

    def _ascend(self, node: Node, theta: Floats) -> Ints:
        """Raise the node's bound for a location problem. Returns the columns that B.K.E. opens."""
        trial, columns = self._trial(node, self.task.fixed_costs.reshape(-1, self.task.m), theta)
        if trial.bound > node.bound:
            node.bound, node.prices = trial.bound, trial.prices
        return columns

    def _trial(self, node: Node, fixed_costs: Floats, theta: Floats) -> tuple[Node, Ints]:
        """Return the node with B.K.E.'s prices and their bound, and the columns that it opens."""
        location = simple_location(
            node.lists, (fixed_costs + theta).ravel() * (node.status == FREE)
        )
        trial = replace(node, prices=Prices(location.prices, theta.copy()))
        trial.bound = relaxed(self.task, trial).bound
        return trial, np.union1d(location.sites, np.flatnonzero(node.status == OPEN))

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
            trial, columns = self._trial(node, np.minimum(g, task.unreachable)[:, None], theta)
            if (bound := trial.bound) > best:
                best, best_columns, self.g = bound, columns, g if is_root else self.g
                if bound > node.bound:
                    node.bound, node.prices = bound, trial.prices
            surplus = np.bincount(columns // task.m, minlength=task.types) - task.p
            if not surplus.any() or bound > task.cutoff or task.run.finished:
                break
            value = trial.prices.of_rows.reshape(task.types, -1).sum(axis=1) - to_choose * g
            g = search.send(Trial(surplus, value))
        return best_columns
