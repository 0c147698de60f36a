"""The four models of Calik (2013), sections 4.1 and 4.2, each solved in one piece.

y_j = 1 opens site j, sum(y) <= p, and rho_1 < ... < rho_M are the distinct costs. As in her
Table 4.5, P2 to P4 keep only those between LB2 and UB2, and P1 is given no bounds.
"""

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.problems.center.relaxation import start_bounds
from pcbench.problems.center.task import Task
from pcbench.search.levels import Levels, check_model_size
from pcbench.solvers.model import Model, sums


def p1(task: Task) -> None:
    """Daskin (1995): min z, where sum_j d_ij x_ij <= z, sum_j x_ij = 1 and x_ij <= y_j."""
    task.offer_any()
    matrix = task.costs.matrix
    clients, sites = np.nonzero(np.isfinite(matrix))
    check_model_size(4 * len(clients))
    levels = Levels(np.unique(matrix[clients, sites]))
    model, y = _open_at_most_p(task)
    x, pairs = model.add_variables(len(clients)), np.arange(len(clients))
    z = model.add_variables(1, cost=1, upper=levels.whole[-1])
    everyone = np.arange(len(matrix))
    distance = (clients, x, levels.whole_for(matrix[clients, sites]))
    model.add_rows(len(matrix), distance, (everyone, z, -1), upper=0)
    model.add_rows(len(matrix), (clients, x, 1), lower=1, upper=1)
    model.add_rows(len(pairs), (pairs, x, 1), (pairs, y[sites], -1), upper=0)
    _solve(task, model, y, levels)


def p2(task: Task) -> None:
    """Elloumi, Labbé and Pochet (2004): min rho_1 + sum_k (rho_k - rho_k-1) u_k, where

    u_k + sum of y_j closer than rho_k to client i >= 1,  and sum(y) >= 1.
    """
    levels = _levels(task)
    model, y = _open_at_most_p(task)
    model.add_row(y, lower=1)
    model.add_variables(1, cost=levels.whole[0], lower=1)
    u = model.add_variables(len(levels.radii) - 1, cost=np.diff(levels.whole))
    everyone = np.arange(task.costs.shape[0])
    for radius, u_k in zip(levels.radii[1:], u, strict=True):
        closer = sums(task.costs.matrix < radius, y)
        model.add_rows(len(everyone), closer, (everyone, u_k, 1), lower=1)
    _solve(task, model, y, levels)


def p3(task: Task) -> None:
    """min sum_k rho_k z_k, where sum(z) = 1 and sum of y_j within rho_k of client i >= z_k."""
    _choose_one_radius(task, tightened=False)


def p4(task: Task) -> None:
    """P3 with the right side z_1 + ... + z_k."""
    _choose_one_radius(task, tightened=True)


def _choose_one_radius(task: Task, tightened: bool) -> None:
    levels = _levels(task)
    everyone = np.arange(task.costs.shape[0])
    check_model_size(tightened * len(everyone) * len(levels.radii) ** 2 // 2)
    model, y = _open_at_most_p(task)
    z = levels.choose_one(model)
    for k, radius in enumerate(levels.radii):
        chosen = everyone[:, None], z[0 if tightened else k : k + 1], -1
        model.add_rows(len(everyone), sums(task.costs.matrix <= radius, y), chosen, lower=0)
    _solve(task, model, y, levels)


def _levels(task: Task) -> Levels:
    start_bounds(task)
    task.run.checkpoint()
    radii: Floats = np.union1d(task.radii(), [task.run.upper])
    costs = np.sort(task.costs.matrix, axis=None)
    check_model_size(int(np.searchsorted(costs, radii, side="right").sum()))
    return Levels(radii)


def _open_at_most_p(task: Task) -> tuple[Model, Ints]:
    model = Model()
    y = model.add_variables(task.costs.shape[1])
    model.add_row(y, upper=task.p)
    return model, y


def _solve(task: Task, model: Model, y: Ints, levels: Levels) -> None:
    def offer(values: Floats) -> None:
        if (values[y] > 0.5).any():
            task.offer(np.flatnonzero(values[y] > 0.5))

    levels.minimise(task.run, model, offer, task.costs.shape)
