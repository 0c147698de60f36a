"""The assignment model of Mulvey and Beck (1984), with x_ij <= y_j."""

import numpy as np

from pcbench.problems.capacitated_median.task import Bounds, Task
from pcbench.search.levels import check_model_size
from pcbench.solvers.model import Model
from pcbench.solvers.objective import minimise
from pcbench.work import note_statistic


def mip(task: Task) -> None:
    """min sum c_ij x_ij, where sum_j x_ij = 1, sum_i q_i x_ij <= K_j y_j and sum(y) <= p."""
    run, bounds = task.run, Bounds(task)
    clients, sites = np.nonzero(bounds.is_allowed)
    check_model_size(4 * len(clients))
    model, pairs, every_site = Model(), np.arange(len(clients)), np.arange(task.m)
    y = model.add_variables(task.m, lower=np.isin(every_site, task.open_sites))
    x = model.add_variables(len(pairs), cost=bounds.costs[clients, sites])
    model.add_rows(task.n, (clients, x, 1), lower=1, upper=1)
    # Large amounts lose digits in favour of fitting, so that no solver's arithmetic overflows.
    excess = max(0, int(task.demands.sum()).bit_length() - 30)
    loads, room = task.demands[clients] >> excess, -task.capacities >> excess
    model.add_rows(task.m, (sites, x, loads), (every_site, y, room), upper=0)
    model.add_rows(len(pairs), (pairs, x, 1), (pairs, y[sites], -1), upper=0)
    model.add_row(y, upper=task.p)
    while True:  # the incumbent tells how many digits matter, so look again with each better one
        log, ceiling = run.stopwatch(), bounds.best
        must_be_exact = bounds.resolution.must_be_exact(ceiling)
        outcome = minimise(model, run.solver_settings(), ceiling, must_be_exact)
        note_statistic("root_bound", outcome.root_bound)
        if outcome.values is not None:
            task.offer(sites[outcome.values[x] > 0.5])
        bounds.prove(outcome.bound)
        log("assignment-model", None, (task.n, task.m), outcome.verdict)
        if run.finished or not outcome.optimal:
            return
        if bounds.best == ceiling:
            run.doubt(bounds.resolution.why_undecided(ceiling))
            return
