"""The four models of Calik (2013), sections 4.1 and 4.2, each solved in one piece.

y_j = 1 opens site j, sum(y) <= p, and rho_1 < ... < rho_M are the distinct costs. As in her
Table 4.5, P2 to P4 keep only those between LB2 and UB2, and P1 is given no bounds. The reduction
rules drop, at each radius, the rows that others imply.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pcbench.arrays import Bools, Floats, Ints
from pcbench.cover.reduce import undominated_clients
from pcbench.problems.center.question import warm_start_alone
from pcbench.problems.center.relaxation import start_bounds
from pcbench.problems.center.task import Task
from pcbench.search.bracket import Bracket
from pcbench.search.levels import Levels, check_model_size
from pcbench.solvers.model import Model, sums

Formulation = Callable[[Task, Model, Ints, Floats, Floats], None]
"""Adds to a model that has y. It takes the radii, and the value of each in the objective."""


def assignment(task: Task, model: Model, y: Ints, radii: Floats, values: Floats) -> None:
    """P1, Daskin (1995): min z, where sum_j d_ij x_ij <= z, sum_j x_ij = 1 and x_ij <= y_j."""
    matrix = task.costs.matrix
    clients, sites = np.nonzero(matrix <= radii[-1])
    check_model_size(4 * len(clients))
    x, pairs = model.add_variables(len(clients)), np.arange(len(clients))
    z = model.add_variables(1, cost=1, lower=values[0], upper=values[-1])
    distance = clients, x, values[np.searchsorted(radii, matrix[clients, sites])]
    model.add_rows(len(matrix), distance, (np.arange(len(matrix)), z, -1), upper=0)
    model.add_rows(len(matrix), (clients, x, 1), lower=1, upper=1)
    model.add_rows(len(pairs), (pairs, x, 1), (pairs, y[sites], -1), upper=0)


def steps(task: Task, model: Model, y: Ints, radii: Floats, values: Floats) -> None:
    """P2, Elloumi, Labbé and Pochet (2004): min rho_1 + sum_k (rho_k - rho_k-1) u_k, where

    u_k + sum of y_j closer than rho_k to client i >= 1,  and sum(y) >= 1.
    """
    _check_size(task, radii)
    model.add_row(y, lower=1)
    model.add_variables(1, cost=values[0], lower=1)
    u = model.add_variables(len(radii) - 1, cost=np.diff(values))
    for radius, u_k in zip(radii[:-1], u, strict=True):
        cover = _cover(task, radius)
        model.add_rows(len(cover), sums(cover, y), (np.arange(len(cover)), u_k, 1), lower=1)
    if np.isinf(task.costs.matrix).any():  # the paper's sites reach everyone
        cover = _cover(task, radii[-1])
        model.add_rows(len(cover), sums(cover, y), lower=1)


def choice(
    task: Task, model: Model, y: Ints, radii: Floats, values: Floats, tightened: bool = False
) -> None:
    """P3: min sum_k rho_k z_k, where sum(z) = 1 and sum of y_j within rho_k of client i >= z_k."""
    _check_size(task, radii, tightened * task.costs.shape[0] * len(radii) ** 2 // 2)
    z = model.add_variables(len(radii), cost=values)
    model.add_row(z, lower=1, upper=1)
    for k, radius in enumerate(radii):
        cover = _cover(task, radius)
        chosen = np.arange(len(cover))[:, None], z[0 if tightened else k : k + 1], -1
        model.add_rows(len(cover), sums(cover, y), chosen, lower=0)


def tightened_choice(task: Task, model: Model, y: Ints, radii: Floats, values: Floats) -> None:
    """P4: P3 with the right side z_1 + ... + z_k."""
    choice(task, model, y, radii, values, tightened=True)


def build(task: Task, formulation: Formulation, radii: Floats, values: Floats) -> Model:
    """Its first variables are y."""
    model = Model()
    y = model.add_variables(task.costs.shape[1])
    model.add_row(y, upper=task.p)
    formulation(task, model, y, radii, values)
    return model


def _in_one_piece(formulation: Formulation) -> Callable[[Task], None]:
    def algorithm(task: Task) -> None:
        run, bounded = task.run, formulation is not assignment
        (start_bounds if bounded else Task.offer_any)(task)
        if run.options.warm_start:
            Bracket(run, task.radii(), warm_start_alone(task)).steer()
        run.checkpoint()
        levels = Levels(task.radii() if bounded or run.options.warm_start else task.all_radii())
        model = build(task, formulation, levels.radii, levels.whole)

        def offer(values: Floats) -> None:
            if len(sites := np.flatnonzero(values[: task.costs.shape[1]] > 0.5)):
                task.offer(sites)

        settings = replace(run.solver_settings(), family="levels", presolve=not run.options.reduce)
        levels.minimise(run, model, offer, task.costs.shape, settings)

    return algorithm


p1, p2, p3, p4 = map(_in_one_piece, (assignment, steps, choice, tightened_choice))


def _cover(task: Task, radius: float) -> Bools:
    cover = task.costs.matrix <= radius
    return cover[undominated_clients(cover)] if task.run.options.reduce else cover


def _check_size(task: Task, radii: Floats, more_nonzeros: int = 0) -> None:
    costs = np.sort(task.costs.matrix, axis=None)
    check_model_size(int(np.searchsorted(costs, radii, side="right").sum()) + more_nonzeros)
