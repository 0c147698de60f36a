"""The location set covering model of Toregas, Swain, ReVelle and Bergman (1971)."""

import numpy as np

from pcbench.problems.cover.task import Task
from pcbench.search.levels import check_model_size
from pcbench.solvers.model import Model
from pcbench.solvers.objective import minimise
from pcbench.work import note_statistic


def mip(task: Task) -> None:
    """min sum(y), where y sums to at least 1 over the sites within each client's radius."""
    log = task.run.stopwatch()
    lists = task.lists(task.clients)
    model = Model()
    check_model_size(len(lists.indices))
    y = model.add_variables(task.m, cost=1)
    model.add_rows(len(task.clients), (lists.rows, y[lists.indices], 1), lower=1)
    outcome = minimise(model, task.run.solver_settings(), np.inf, must_be_exact=True)
    note_statistic("root_bound", outcome.root_bound)
    if outcome.values is not None:
        task.offer(np.flatnonzero(outcome.values > 0.5))
    task.prove(outcome.bound)
    log("whole-model", task.radius, (len(task.clients), task.m), outcome.verdict)
