"""The subgradient method of Narula, Ogbu and Samuelsson (1977), as Boffey and Karkazis's rival."""

from pcbench.problems.median.primal import set_primal
from pcbench.problems.median.relaxation import Pace
from pcbench.problems.median.task import DenseTask
from pcbench.problems.median.tree import Node, Tree, relaxed

_STEPS_PER_ROUND = 30
_ROOT_ROUNDS, _NODE_ROUNDS = 16, 3


def subgradient(task: DenseTask) -> None:
    """Relax sum_j x_ij = 1 in min sum c_ij x_ij, with x_ij <= y_j and sum(y) <= p.

    Plain subgradient steps raise the bound, and the sites that the relaxation takes are the
    solutions. Where a gap stays, branch and bound closes it.
    """
    Tree(task, Node.root(task), subgradient_steps).explore()


def subgradient_steps(task: DenseTask, node: Node) -> bool:
    stride = 2.0
    for _ in range(_ROOT_ROUNDS if node.share == 1 else _NODE_ROUNDS):
        task.offer(set_primal(task, relaxed(task, node).taken))
        node.climb(task, Pace(_STEPS_PER_ROUND, 8, stride, 0.0))
        stride *= 0.75
        if node.bound > task.cutoff or task.run.finished:
            break
    task.offer(set_primal(task, relaxed(task, node).taken))
    return node.bound <= task.cutoff
