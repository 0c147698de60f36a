"""The robust counterpart of Taghavi and Shavandi, section 2."""

import math
import time
from dataclasses import replace

import numpy as np

from pcbench.decimals import as_written
from pcbench.problems.events import Subproblem
from pcbench.problems.levels import check_model_size
from pcbench.problems.robust.task import Task
from pcbench.solvers.backend import solve
from pcbench.solvers.model import Model
from pcbench.solvers.objective import scale_for


def mip(task: Task) -> None:
    """min T + gamma z + sum_j p_j, where sum_j w_i d_ij x_ij <= T and z + p_j >= delta_i d_ij x_ij,
    with sum_j x_ij = 1, x_ij <= y_j and sum(y) <= p.

    The paper has gamma z + sum_j p_j in every row of T; it is the same in each, so it stands in the
    objective. Row by row (`per-client`) the counterpart is this with the weights w + min(gamma, 1)
    delta and no z or p_j.
    """
    # The first pass finds the size of the optimum, if its digits are too few to prove it.
    for _ in range(3):
        if not _solve(task) or task.run.finished:
            return


def _solve(task: Task) -> bool:
    run, start, settings = task.run, time.perf_counter(), task.run.solver_settings()
    first_count = task.counts[0]
    with np.errstate(invalid="ignore"):
        usable = np.isfinite(task.nominal) & (
            task.nominal + first_count * task.extra <= run.upper * (1 + 1e-9)
        )
    clients, sites = np.nonzero(usable)
    check_model_size(7 * len(clients))
    nominal, extra = task.nominal[usable], task.extra[usable] * (task.gamma > 0)
    whole = settings.solver == "cp-sat"
    gamma = as_written(task.gamma)
    unit = gamma.denominator if whole else 1
    scale = scale_for(settings.solver, max(nominal.max(), extra.max())) / (4 if whole else 2**6)
    nominal, extra = (
        np.floor(costs * scale) if whole else costs * scale for costs in (nominal, extra)
    )

    (n, m), pairs, model = task.nominal.shape, np.arange(len(clients)), Model()
    y = model.add_variables(m, lower=np.isin(np.arange(m), task.open_sites))
    x = model.add_variables(len(pairs))
    t = model.add_variables(1, cost=unit, upper=nominal.max(), integer=whole)
    z = model.add_variables(1, cost=float(gamma * unit), upper=extra.max(), integer=whole)
    excess = model.add_variables(m, cost=unit, upper=extra.max(), integer=whole)
    model.add_row(y, upper=task.p)
    model.add_rows(n, (clients, x, 1), lower=1, upper=1)
    model.add_rows(len(pairs), (pairs, x, 1), (pairs, y[sites], -1), upper=0)
    model.add_rows(n, (clients, x, nominal), (np.arange(n), t, -1), upper=0)
    if task.gamma:
        model.add_rows(
            len(pairs), (pairs, x, extra), (pairs, z, -1), (pairs, excess[sites], -1), upper=0
        )

    outcome = solve(model, replace(settings, precise=True))
    if outcome.values is not None:
        task.offer(sites[outcome.values[x] > 0.5])
    if outcome.infeasible and run.solution is None:
        run.prove(math.inf)
    elif math.isfinite(outcome.bound):
        run.prove_sum(outcome.bound / scale / unit)
    verdict = "infeasible" if outcome.infeasible else "optimal" if outcome.optimal else "unknown"
    run.log(Subproblem("counterpart", None, n, m, verdict, time.perf_counter() - start))
    return outcome.optimal
