"""Branch and bound on lists, with the LP at every node."""

import numpy as np

from pcbench.problems.median.relaxation import FREE
from pcbench.problems.median.sparse.lists import Lists, Searched
from pcbench.problems.median.sparse.primal_dual import approach
from pcbench.problems.median.tree import Node, Tree, prune, relaxed

ROUNDS, _STEPS = 8, 35
_BALANCE = 20.0
_POLISHED_SHARE = 0.15
_WORK_PER_ROUND = 100_000


def new_tree(lists: Searched, root: Node) -> Tree[Searched]:
    return Tree(lists, root, _bound, weightiest)


def step_on(lists: Lists, node: Node, p: int) -> None:
    state = node.status, node.prices.of_rows, node.usage
    approach(
        node.offers,
        p,
        *state,
        lists.scales(node.prices.of_rows),
        np.zeros(lists.m),
        _BALANCE,
        _STEPS,
    )
    lists.work += _STEPS * len(node.offers.cost) + _WORK_PER_ROUND


def is_slowing(before: float, bound: float, goal: float) -> bool:
    return bound - before < 0.1 * (goal - bound)


def _bound(lists: Searched, node: Node) -> bool:
    last = -np.inf
    for _ in range(ROUNDS):
        step_on(lists, node, int(lists.p[0]))
        found = relaxed(lists, node)
        node.bound = max(node.bound, found.bound)
        if not prune(lists, node, found):
            return False
        if is_slowing(last, last := found.bound, lists.cutoff):
            break
    is_whole = np.minimum(node.usage, 1 - node.usage).max() < 0.2
    if is_whole or node.share == 1 or lists.rng.random() < _POLISHED_SHARE:
        lists.polish(node.usage, node.status)
    return node.bound <= lists.cutoff


def weightiest(node: Node) -> int:
    """A site that is in doubt, and that many clients would use."""
    offers, shares = node.offers, node.usage
    would_use = offers.cost < np.repeat(node.prices.of_rows, np.diff(offers.start))
    clients = np.bincount(offers.column[would_use], minlength=len(shares))
    scores = (np.minimum(shares, 1 - shares) + 1e-3 * shares) * np.sqrt(clients)
    return int(np.where(node.status == FREE, scores, -1).argmax())
