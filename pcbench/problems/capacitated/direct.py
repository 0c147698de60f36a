"""The capacitated models of Calik (2013), sections 6.1 and 7.1, each solved in one piece.

All have min sum_k rho_k z_k with sum(z) = 1, sum(y) <= p and x_ij <= y_j, and the valid inequality
sum_j K_j^rho_k y_j >= z_k sum_i h_i. With multiple allocation x is a fraction, and CP2 is MCP2.
"""

from collections.abc import Callable

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.problems.capacitated.bounds import candidate_radii
from pcbench.problems.capacitated.models import Allocation, Centers
from pcbench.problems.capacitated.task import Task, Within
from pcbench.search.levels import Levels, check_model_size


def cp1(task: Task) -> None:
    """sum_j x_ij >= 1, sum_i h_i x_ij <= K_j y_j, and x_ij + sum of z_k with rho_k < d_ij <= 1."""
    _solve(task, _per_pair)


def mcpw1(task: Task) -> None:
    """CP1 in the amounts omega_ij = h_i x_ij."""
    _solve(task, _per_pair, in_amounts=True)


def cp2(task: Task) -> None:
    """Within each rho_k: sum_j x_ij >= z_k, and sum_i h_i x_ij <= K_j^rho_k y_j."""
    _solve(task, _per_radius(tightened=False))


def cp2t(task: Task) -> None:
    """CP2 with the right side z_1 + ... + z_k."""
    _solve(task, _per_radius(tightened=True))


def mcpw2(task: Task) -> None:
    """MCP2 in the amounts omega_ij = h_i x_ij."""
    _solve(task, _per_radius(tightened=False), in_amounts=True)


def mcpw2t(task: Task) -> None:
    """CP2T in the amounts omega_ij = h_i x_ij."""
    _solve(task, _per_radius(tightened=True), in_amounts=True)


Constrain = Callable[[Allocation, Floats, Ints], None]


def _per_pair(allocation: Allocation, radii: Floats, z: Ints) -> None:
    model, full, task = allocation.model, allocation.full, allocation.task
    model.add_rows(len(full), allocation.served(radii[-1]), lower=full)
    allocation.add_capacities(radii[-1], task.capacities)
    pairs, below = np.nonzero(radii < task.costs[allocation.clients, allocation.sites, None])
    each = full[allocation.clients]
    too_far = pairs, z[below], each[pairs]
    model.add_rows(len(each), (np.arange(len(each)), allocation.x, 1), too_far, upper=each)


def _per_radius(tightened: bool) -> Constrain:
    def constrain(allocation: Allocation, radii: Floats, z: Ints) -> None:
        everyone = np.arange(len(allocation.full))[:, None]
        for k, radius in enumerate(radii):
            needed = everyone, z[0 if tightened else k : k + 1], -allocation.full[:, None]
            allocation.model.add_rows(len(everyone), allocation.served(radius), needed, lower=0)
            allocation.add_capacities(radius, Within(allocation.task, radius).effective)

    return constrain


def _solve(task: Task, constrain: Constrain, in_amounts: bool = False) -> None:
    run, radii = task.run, candidate_radii(task)
    if not len(radii) or (widest := Within(task, radii[-1])).hopeless:
        run.refute_if(f"no {task.p} sites can serve every client within their capacities")
    check_model_size(len(radii) * (task.costs.size + len(radii) * len(task.costs) // 2))
    centers, levels = Centers(widest, run.solver_settings()), Levels(radii)
    allocation, z = Allocation(centers, in_amounts), levels.choose_one(centers.model)
    constrain(allocation, radii, z)
    for radius, z_k in zip(radii, z, strict=True):
        amounts = np.append(Within(task, radius).effective, -task.demands.sum()) / centers.unit
        centers.model.add_row(np.append(centers.y, z_k), amounts, lower=0)
        if task.self_assignment:  # a center's own client must be within the radius too
            too_far = centers.y[task.costs.diagonal() > radius]
            rows = np.arange(len(too_far))
            centers.model.add_rows(len(rows), (rows, too_far, 1), (rows, z_k, 1), upper=1)

    def offer(values: Floats) -> None:
        allocation.offer(values, radii[values[z].argmax()])

    if run.options.parameters["solve"] == "lp":
        levels.note_lp_value(run, centers.model, z, task.costs.shape)
    else:
        levels.minimise(run, centers.model, offer, task.costs.shape, run.solver_settings())
