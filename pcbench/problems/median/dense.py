"""`auto` on the whole matrix: for multi-median, and for the median on a solver of OR-Tools."""

import numpy as np

from pcbench.arrays import Ints
from pcbench.problems.median.interchange import interchange
from pcbench.problems.median.mip import solve_node
from pcbench.problems.median.primal import set_primal
from pcbench.problems.median.relaxation import CLOSED, climb
from pcbench.problems.median.task import Task
from pcbench.problems.median.tree import Node, Tree, prune, relaxed
from pcbench.runs.options import BUILT_IN

# Subgradient steps in a round, and how many may pass without a rise before the stride halves.
_ROOT_PACE, _NODE_PACE = (150, 30), (40, 12)
_ROOT_ROUNDS, _NODE_ROUNDS = 40, 5
# A node starts near its parent's best prices, and a long stride would throw that away.
_NODE_STRIDE = 0.3
_MEMORY = 0.85
_NODES_BETWEEN_LOOKS = 200
_SMALL_MODEL_PAIRS_PER_ROW = 15


def dense(task: Task) -> None:
    """Swap search for solutions, and the Lagrangian relaxation for bounds and for fixing.

    The model is that of `mip`. At the root the two feed each other until most sites and pairs are
    ruled out. Branch and bound finishes what is left; where its tree grows too large, as with many
    small separate gaps, the solver gets the reduced model. If the costs have too many digits for
    that, the tree goes on.
    """
    search, root = _Search(task), Node.root(task)
    search.polish(np.empty(0, np.int64), root)
    if not search.root_bound(root):
        task.prove(np.inf)
        return
    task.run.note("root_bound", task.run.lower)
    small = len(root.lists.value) < _SMALL_MODEL_PAIRS_PER_ROW * task.types * task.n
    tree = Tree(task, root.copy(), search.node_bound)
    left = 1.0
    while not tree.explore(_NODES_BETWEEN_LOOKS):
        task.run.checkpoint()
        # The latest pace counts: a tree may start well, and then stall in one branch.
        left_before, left = left, 1 - tree.progress
        if left > 0.9 * left_before and small and task.run.options.solver != BUILT_IN:
            if not prune(task, root, relaxed(task, root)):
                task.prove(np.inf)
            elif solve_node(task, root):
                tree.explore()
            return


class _Search:
    def __init__(self, task: Task) -> None:
        self.task = task
        self.by_site = np.ascontiguousarray(task.costs.transpose(0, 2, 1))
        self.rng = np.random.default_rng(task.run.options.seed)
        self._polished: set[bytes] = set()

    def polish(self, columns: Ints, node: Node) -> None:
        """Fill these up to p, and swap among the sites that the node has not closed."""
        if (key := columns.tobytes()) in self._polished:
            return
        self._polished.add(key)
        task = self.task
        centers = set_primal(task, columns)
        for kind in range(task.types):
            usable = node.status[kind * task.m : (kind + 1) * task.m] != CLOSED
            usable[np.concatenate(centers)] = False
            spare = self.rng.permutation(np.flatnonzero(usable))
            candidates = np.append(spare, centers[kind])
            centers[kind] = np.append(centers[kind], spare)[: task.p[kind]]
            if len(centers[kind]):
                interchange(self.by_site[kind], centers[kind], candidates, task.unreachable)
        task.offer(centers)

    def root_bound(self, root: Node) -> bool:
        task, stride = self.task, 1.0
        if task.run.solution is not None:  # what each client pays now is a fair first price
            paid = [
                costs[:, sites].min(axis=1)
                for costs, sites in zip(task.costs, task.centers, strict=True)
            ]
            root.prices.of_rows[:] = (np.concatenate(paid) + root.prices.of_rows) / 2
        for _ in range(_ROOT_ROUNDS):
            before = task.cutoff - root.bound
            if not self._round(root, *_ROOT_PACE, stride, polish=True):
                return False
            task.prove(root.bound)
            task.run.checkpoint()
            if task.cutoff - root.bound > 0.9 * before:
                stride /= 2
                if stride < 0.01:
                    break
        return True

    def node_bound(self, task: Task, node: Node) -> bool:
        """More rounds, for as long as they close the gap quickly."""
        for _ in range(_NODE_ROUNDS):
            before = task.cutoff - node.bound
            if not self._round(node, *_NODE_PACE, _NODE_STRIDE, polish=False):
                return False
            if task.cutoff - node.bound > 0.6 * before:
                break
        if self.rng.random() < 0.05:
            self.polish(relaxed(task, node).taken, node)
        return True

    def _round(self, node: Node, steps: int, patience: int, stride: float, polish: bool) -> bool:
        task, state = self.task, (node.lists, self.task.p, node.status, node.prices)
        bound = climb(*state, task.cutoff, steps, patience, stride, _MEMORY, node.usage)
        node.bound = max(node.bound, bound)
        if node.bound > task.cutoff:
            return False
        penalties = relaxed(task, node)
        if polish:
            self.polish(penalties.taken, node)
            most_used = np.argsort(-node.usage.reshape(task.types, -1), axis=1)
            self.polish(
                np.concatenate(
                    [r * task.m + np.sort(most_used[r, :p]) for r, p in enumerate(task.p)]
                ),
                node,
            )
        else:
            task.offer(set_primal(task, penalties.taken))
        return prune(task, node, penalties)
