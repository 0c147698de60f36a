"""Among ties the LP opens every site a little, and rounding that tells nothing."""

import numpy as np

from pcbench.problems.median.sparse.truncated import TruncatedTask
from pcbench.problems.median.sparse.tuning import DiveTuning
from pcbench.problems.median.tree import Node


def dive(problem: TruncatedTask, node: Node) -> None:
    """Push each share ever harder towards its nearer end, and round after each round."""
    tuning, node, p = problem.run.tuned(DiveTuning()), node.copy(), int(problem.p[0])
    noise = tuning.noise * problem.rng.normal(size=problem.m)
    for push in np.geomspace(tuning.first_push, tuning.last_push, tuning.rounds):
        problem.run.checkpoint()
        bonuses = (
            push * problem.task.best / problem.task.center_count * (2 * node.usage - 1 + noise)
        )
        problem.approach(node, p, tuning.balance, tuning.steps, bonuses)
        problem.polish(node.usage, node.status)
