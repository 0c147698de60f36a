"""The assignment model, as in Boffey and Karkazis (1984), with the linking constraint put right."""

from dataclasses import replace

import numpy as np

from pcbench.arrays import Ints
from pcbench.problems.median.relaxation import CLOSED, OPEN
from pcbench.problems.median.task import DenseTask, Task
from pcbench.problems.median.tree import Node
from pcbench.search.levels import check_model_size
from pcbench.solvers.model import Model
from pcbench.solvers.objective import minimise
from pcbench.solvers.outcome import Outcome


def mip(task: DenseTask) -> None:
    """Solve min sum c_ij x_ij + sum f_j y_j, where sum_j x_ij = 1 and x_ij <= y_j for each type.

    No site holds two types. A median has sum(y) <= p for each type, and no fixed costs f.
    """
    if solve_node(task, Node.root(task)):
        task.run.doubt(task.resolution.why_undecided(task.best))


def solve_node(task: DenseTask, node: Node) -> bool:
    """The model on what the node has left. What it has dropped must not beat the incumbent.

    Returns whether the solver ended its search, and yet its tolerances left a gap.
    """
    log, settings = task.run.stopwatch(), task.run.solver_settings()
    check_model_size(3 * len(node.lists.value))
    usable = node.lists.value < task.unreachable
    rows = node.lists.rows[usable]
    columns, pairs = np.arange(len(node.status)), np.arange(len(rows))
    model = Model()
    y = model.add_variables(
        len(columns), cost=task.fixed_costs, lower=node.status == OPEN, upper=node.status != CLOSED
    )
    x = model.add_variables(
        len(pairs), cost=node.lists.value[usable], integer=settings.solver == "cp-sat"
    )
    model.add_rows(task.types * task.n, (rows, x, 1), lower=1, upper=1)
    model.add_rows(len(pairs), (pairs, x, 1), (pairs, y[node.lists.indices[usable]], -1), upper=0)
    if not task.is_location:
        model.add_rows(task.types, (columns // task.m, y, 1), upper=task.p)
    if task.types > 1:
        model.add_rows(task.m, (columns % task.m, y, 1), upper=1)

    outcome = solve_for(task, model, y)
    log("assignment-model", None, (task.n, int((node.status != CLOSED).sum())), outcome.verdict)
    return outcome.optimal and not task.run.finished


def solve_for(task: Task, model: Model, y: Ints) -> Outcome:
    """The incumbent tells how many digits matter, so look again with each better one."""
    while True:
        ceiling, settings = task.best, replace(task.run.solver_settings(), lean=True)
        outcome = minimise(model, settings, ceiling, task.resolution.must_be_exact(ceiling))
        if outcome.values is not None:
            task.offer(task.by_type(np.flatnonzero(outcome.values[y] > 0.5)))
        task.prove(outcome.bound)
        if task.run.finished or not outcome.optimal or task.best == ceiling:
            return outcome
