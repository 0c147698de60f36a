"""The robust counterpart of Taghavi and Shavandi, section 2."""

import math

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.problems.robust.task import Task
from pcbench.search.levels import check_model_size
from pcbench.solvers.backend import solve
from pcbench.solvers.model import Model
from pcbench.solvers.objective import scale_for

_LARGEST_WHOLE_FOR_SCIP = 10**7


def mip(task: Task) -> None:
    """min T + gamma z + sum_j p_j, where sum_j w_i d_ij x_ij <= T and z + p_j >= delta_i d_ij x_ij,
    with sum_j x_ij = 1, x_ij <= y_j and sum(y) <= p.

    The paper has gamma z + sum_j p_j in every row of T; it is the same in each, so it stands in the
    objective. Row by row (`per-client`) the counterpart is this with the weights w + min(gamma, 1)
    delta and no z or p_j.
    """
    # The incumbent tells how many digits matter, so look again with each better one.
    run, before = task.run, math.nan
    while run.upper != before and not run.finished:
        before = run.upper
        if not _solve(task):
            return
    if not run.finished:
        run.doubt(task.resolution.why_undecided(run.upper))


def _solve(task: Task) -> bool:
    run, log, settings = task.run, task.run.stopwatch(), task.run.solver_settings()
    first_count = task.counts[0]
    with np.errstate(invalid="ignore"):
        usable = np.isfinite(task.nominal) & (
            task.nominal + first_count * task.extra <= run.upper * (1 + 1e-9)
        )
    clients, sites = np.nonzero(usable)
    check_model_size(7 * len(clients))
    nominal, extra = task.nominal[usable], task.extra[usable] * (task.gamma > 0)
    whole = settings.solver == "cp-sat"
    largest = float(max(nominal.max(), extra.max()))
    scale = scale_for(settings.solver, largest) / (4 if whole else 2**6)
    nominal, extra = (
        np.floor(costs * scale) if whole else costs * scale for costs in (nominal, extra)
    )

    if not whole and task.resolution.must_be_exact(run.upper) and largest > _LARGEST_WHOLE_FOR_SCIP:
        # It cannot decide these anyway, and costs that nearly tie can lead it far astray.
        nominal, extra = np.floor(nominal), np.floor(extra)

    (n, m), pairs, model = task.nominal.shape, np.arange(len(clients)), Model()
    y = model.add_variables(m, lower=np.isin(np.arange(m), task.open_sites))
    x = model.add_variables(len(pairs))
    t = model.add_variables(1, cost=1, upper=nominal.max(), integer=whole)
    model.add_row(y, upper=task.p)
    model.add_rows(n, (clients, x, 1), lower=1, upper=1)
    model.add_rows(len(pairs), (pairs, x, 1), (pairs, y[sites], -1), upper=0)
    model.add_rows(n, (clients, x, nominal), (np.arange(n), t, -1), upper=0)
    if task.gamma:
        protect = _protect_by_levels if whole else _protect
        protect(model, task.gamma, x, sites, extra)

    outcome = solve(model, settings)
    if outcome.values is not None:
        task.offer(sites[outcome.values[x] > 0.5])
    if outcome.infeasible and run.solution is None:
        run.prove(math.inf)
    elif math.isfinite(outcome.bound):
        task.prove(outcome.bound / scale - largest * _relative_error(task, whole))
    log("counterpart", None, (n, m), outcome.verdict)
    return outcome.optimal


def _relative_error(task: Task, on_cp_sat: bool) -> float:
    """How far the bound may be too high. Whole costs promise an exact answer, so get more room."""
    if on_cp_sat:
        return 2**-36
    return 1 / _LARGEST_WHOLE_FOR_SCIP if task.resolution.must_be_exact(task.run.upper) else 1e-10


def _protect(model: Model, gamma: float, x: Ints, sites: Ints, extra: Floats) -> None:
    pairs = np.arange(len(x))
    z = model.add_variables(1, cost=gamma, upper=extra.max(), integer=False)
    excess = model.add_variables(int(sites.max()) + 1, cost=1, upper=extra.max(), integer=False)
    model.add_rows(len(x), (pairs, x, extra), (pairs, z, -1), (pairs, excess[sites], -1), upper=0)


def _protect_by_levels(model: Model, gamma: float, x: Ints, sites: Ints, extra: Floats) -> None:
    """For CP-SAT, which would trade a whole-number z against p_j one unit at a time.

    Some best z is zero or one of the extra costs, so z is a choice among those.
    """
    levels, pairs, rows = np.unique(extra), np.arange(len(x)), np.arange(sites.max() + 1)
    check_model_size(len(rows) * len(levels))
    z_is = model.add_variables(len(levels), cost=np.floor(gamma * levels))
    worst = model.add_variables(len(rows), upper=extra.max())
    excess = model.add_variables(len(rows), cost=1, upper=extra.max())
    model.add_row(z_is, upper=1)
    model.add_rows(len(x), (pairs, x, extra), (pairs, worst[sites], -1), upper=0)
    z = rows[:, None], z_is, -levels
    model.add_rows(len(rows), (rows, worst, 1), z, (rows, excess, -1), upper=0)
