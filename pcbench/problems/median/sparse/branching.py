"""Branch and bound on lists, with the LP at every node."""

import numpy as np

from pcbench.problems.median.relaxation import FREE
from pcbench.problems.median.sparse.truncated import Searchable, Truncated
from pcbench.problems.median.tree import Node, Tree, prune, relaxed

_WORK_PER_ROUND = 100_000  # in pairs looked at: what Python adds to a round
_NEARLY_WHOLE = 0.2  # with every y this near to 0 or 1, rounding is likely to give a good solution


def new_tree(problem: Searchable, root: Node) -> Tree[Searchable]:
    return Tree(problem, root, _bound, weightiest)


def lp_round(problem: Truncated, node: Node, p: int) -> None:
    problem.approach(node, p, problem.tuning.balance, problem.tuning.steps)
    problem.work += problem.tuning.steps * len(node.lists.value) + _WORK_PER_ROUND


def _bound(problem: Searchable, node: Node) -> bool:
    tuning, last = problem.tuning, -np.inf
    for _ in range(tuning.rounds):
        lp_round(problem, node, int(problem.p[0]))
        found = relaxed(problem, node)
        node.bound = max(node.bound, found.bound)
        if not prune(problem, node, found):
            return False
        if found.bound - last < tuning.least_gain * (problem.cutoff - found.bound):
            break
        last = found.bound
    is_whole = np.minimum(node.usage, 1 - node.usage).max() < _NEARLY_WHOLE
    if is_whole or node.share == 1 or problem.rng.random() < tuning.polished_share:
        problem.polish(node.usage, node.status)
    return node.bound <= problem.cutoff


def weightiest(node: Node) -> int:
    """A site that is in doubt, and that many clients would use."""
    lists, shares = node.lists, node.usage
    would_use = lists.value < np.repeat(node.prices.of_rows, lists.sizes)
    clients = np.bincount(lists.indices[would_use], minlength=len(shares))
    scores = (np.minimum(shares, 1 - shares) + 1e-3 * shares) * np.sqrt(clients)
    return int(np.where(node.status == FREE, scores, -1).argmax())
