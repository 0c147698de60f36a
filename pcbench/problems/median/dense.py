"""`auto` on the whole matrix: for several types, and for one on a solver of OR-Tools."""

from dataclasses import dataclass

import numpy as np

from pcbench.arrays import Ints
from pcbench.nearby.lists import lists_below
from pcbench.problems.median.mip import solve_node
from pcbench.problems.median.primal import set_primal
from pcbench.problems.median.relaxation import CLOSED, FREE, OPEN, Pace
from pcbench.problems.median.sparse.truncated import Truncated
from pcbench.problems.median.task import DenseTask
from pcbench.problems.median.tree import Node, Tree, prune, relaxed
from pcbench.runs.options import BUILT_IN

_ROOT_PACE = Pace(steps=150, patience=30, stride=1.0, memory=0.85)
# A node starts near its parent's best prices, and a long stride would throw that away.
_NODE_PACE = Pace(steps=40, patience=12, stride=0.3, memory=0.85)
_ROOT_ROUNDS = 40  # at most; each ends with fixing and two swap searches
_NODE_ROUNDS = 5


@dataclass(frozen=True)
class DenseTuning:
    nodes_between_looks: int = 200  # at the tree's progress, which is erratic over fewer
    small_model: int = 15  # pairs per row; a solver is slower than the tree on longer lists


def dense(task: DenseTask) -> None:
    """Swap search for solutions, and the Lagrangian relaxation for bounds and for fixing.

    The model is that of `mip`. At the root the two feed each other until most sites and pairs are
    ruled out. Branch and bound finishes what is left; where its tree grows too large, as with many
    small separate gaps, the solver gets the reduced model. If the costs have too many digits for
    that, the tree goes on.
    """
    tuning = task.run.tuned(DenseTuning())
    search, root = _Search(task), Node.root(task)
    search.polish(np.empty(0, np.int64), root)
    if not search.root_bound(root):
        task.prove(np.inf)
        return
    task.run.note("root_bound", task.run.lower)
    small = len(root.lists.value) < tuning.small_model * task.types * task.n
    tree = Tree(task, root.copy(), search.node_bound)
    left = 1.0
    while not tree.explore(tuning.nodes_between_looks):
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
    def __init__(self, task: DenseTask) -> None:
        self.task = task
        limits = np.full(task.n, task.unreachable)
        self._types = [
            Truncated(lists_below(costs, limits), limits, fixed_costs, task.run)
            for costs, fixed_costs in zip(
                task.costs, task.fixed_costs.reshape(-1, task.m), strict=True
            )
        ]
        self.rng = np.random.default_rng(task.run.options.seed)
        self._polished: set[bytes] = set()

    def polish(self, columns: Ints, node: Node) -> None:
        """Fill these up to p, and swap among the sites that the node has not closed."""
        if (key := columns.tobytes()) in self._polished:
            return
        self._polished.add(key)
        task = self.task
        centers = set_primal(task, columns)
        for kind, problem in enumerate(self._types):
            usable = node.status[kind * task.m : (kind + 1) * task.m] != CLOSED
            usable[np.concatenate(centers)] = False
            usable[centers[kind]] = True
            scores = 1e-9 * self.rng.random(problem.m) + np.isin(
                np.arange(problem.m), centers[kind]
            )
            status = np.append(np.where(usable, FREE, CLOSED), OPEN).astype(np.int8)
            most = min(task.p[kind], usable.sum())
            centers[kind] = problem.swapped(scores, status, most + 1)[:-1]
        task.offer(centers)

    def root_bound(self, root: Node) -> bool:
        task, stride = self.task, 1.0
        if task.best < task.unreachable:  # what each client pays now is a fair first price
            paid = [
                costs[:, sites].min(axis=1)
                for costs, sites in zip(task.costs, task.centers, strict=True)
            ]
            root.prices.of_rows[:] = (np.concatenate(paid) + root.prices.of_rows) / 2
        for _ in range(_ROOT_ROUNDS):
            before = task.cutoff - root.bound
            if not self._round(root, _ROOT_PACE._replace(stride=stride), polish=True):
                return False
            task.prove(root.bound)
            task.run.checkpoint()
            if task.cutoff - root.bound > 0.9 * before:
                stride /= 2
                if stride < 0.01:
                    break
        return True

    def node_bound(self, task: DenseTask, node: Node) -> bool:
        """More rounds, for as long as they close the gap quickly."""
        for _ in range(_NODE_ROUNDS):
            before = task.cutoff - node.bound
            if not self._round(node, _NODE_PACE, polish=False):
                return False
            if task.cutoff - node.bound > 0.6 * before:
                break
        if self.rng.random() < 0.05:
            self.polish(relaxed(task, node).taken, node)
        return True

    def _round(self, node: Node, pace: Pace, polish: bool) -> bool:
        task = self.task
        node.climb(task, pace)
        if node.bound > task.cutoff:
            return False
        penalties = relaxed(task, node)
        if polish:
            self.polish(penalties.taken, node)
            most_used = np.argsort(-node.usage.reshape(task.types, -1), axis=1)
            counts = task.p
            if task.is_location:
                counts = np.rint(node.usage.reshape(task.types, -1).sum(axis=1)).astype(np.int64)
            columns = [r * task.m + np.sort(most_used[r, :p]) for r, p in enumerate(counts)]
            self.polish(np.concatenate(columns), node)
        else:
            task.offer(set_primal(task, penalties.taken))
        return prune(task, node, penalties)
