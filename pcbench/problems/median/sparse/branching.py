"""Branch and bound on lists, with the LP at every node."""

import numpy as np

from pcbench.problems.median.relaxation import FREE
from pcbench.problems.median.sparse.lists import Searchable, Truncated
from pcbench.problems.median.sparse.primal_dual import approach
from pcbench.problems.median.tree import Node, Tree, prune, relaxed

ROUNDS, _STEPS = 8, 35
_BALANCE = 20.0
_POLISHED_SHARE = 0.15
_WORK_PER_ROUND = 100_000


def new_tree(problem: Searchable, root: Node) -> Tree[Searchable]:
    return Tree(problem, root, _bound, weightiest)


def step_on(problem: Truncated, node: Node, p: int) -> None:
    state = node.status, node.prices.of_rows, node.usage
    approach(
        node.lists,
        p,
        *state,
        problem.scales(node.prices.of_rows),
        np.zeros(problem.m),
        _BALANCE,
        _STEPS,
    )
    problem.work += _STEPS * len(node.lists.value) + _WORK_PER_ROUND


def is_slowing(before: float, bound: float, goal: float) -> bool:
    return bound - before < 0.1 * (goal - bound)


def _bound(problem: Searchable, node: Node) -> bool:
    last = -np.inf
    for _ in range(ROUNDS):
        step_on(problem, node, int(problem.p[0]))
        found = relaxed(problem, node)
        node.bound = max(node.bound, found.bound)
        if not prune(problem, node, found):
            return False
        if is_slowing(last, last := found.bound, problem.cutoff):
            break
    is_whole = np.minimum(node.usage, 1 - node.usage).max() < 0.2
    if is_whole or node.share == 1 or problem.rng.random() < _POLISHED_SHARE:
        problem.polish(node.usage, node.status)
    return node.bound <= problem.cutoff


def weightiest(node: Node) -> int:
    """A site that is in doubt, and that many clients would use."""
    lists, shares = node.lists, node.usage
    would_use = lists.value < np.repeat(node.prices.of_rows, lists.sizes)
    clients = np.bincount(lists.indices[would_use], minlength=len(shares))
    scores = (np.minimum(shares, 1 - shares) + 1e-3 * shares) * np.sqrt(clients)
    return int(np.where(node.status == FREE, scores, -1).argmax())
