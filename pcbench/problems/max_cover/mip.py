"""The maximal covering model of Church and ReVelle (1974)."""

import numpy as np

from pcbench.problems.max_cover.task import Task
from pcbench.problems.median.mip import solve_for
from pcbench.search.levels import check_model_size
from pcbench.solvers.model import Model


def mip(task: Task) -> None:
    """min sum d_i z_i, where z_i and the y within client i's radius sum to at least 1, and
    sum(y) <= p."""
    log = task.run.stopwatch()
    near = task.neighbours()
    model = Model()
    lists = near.below(near.ceilings, np.arange(task.m))
    check_model_size(len(lists.indices))
    y, z = model.add_variables(task.m), model.add_variables(task.n, cost=near.ceilings)
    model.add_rows(task.n, (lists.rows, y[lists.indices], 1), (np.arange(task.n), z, 1), lower=1)
    model.add_row(y, upper=int(task.p[0]))
    outcome = solve_for(task, model, y)
    log("whole-model", task.radius, (task.n, task.m), outcome.verdict)
    if outcome.optimal and not task.run.finished:
        task.run.doubt(task.resolution.why_undecided(task.best))
