"""The unit of speed, B: pmed1-40 by a plain double bound search on SCIP's defaults.

It shares only the reader with pcbench, so that B stays put when pcbench gets faster.
"""

import time

import numpy as np
from ortools.linear_solver.python import model_builder_helper as scip
from scipy import sparse

import pcbench


def p_sites_suffice(reach, p):
    clients, sites = reach.shape
    model = scip.ModelBuilderHelper()
    model.fill_model_from_sparse_data(
        variable_lower_bound=np.zeros(sites),
        variable_upper_bound=np.ones(sites),
        objective_coefficients=np.ones(sites),
        constraint_lower_bounds=np.r_[np.ones(clients), 0],
        constraint_upper_bounds=np.r_[np.full(clients, np.inf), p],
        constraint_matrix=sparse.csr_matrix(np.r_[reach, np.ones((1, sites))]),
    )
    for site in range(sites):
        model.set_var_integrality(site, True)
    solver = scip.ModelSolverHelper("scip")
    solver.set_solver_specific_parameters("limits/solutions = 1")
    solver.solve(model)
    return solver.has_solution()


def optimum(distances, p):
    chosen = list(np.unravel_index(distances.argmax(), distances.shape))
    while len(chosen) < p:
        chosen.append(distances[chosen].min(axis=0).argmax())
    start = distances[chosen].min(axis=0).max()
    radii = np.unique(distances[(2 * distances >= start) & (distances <= start)])
    while len(radii) > 1:
        middle, below_top = (len(radii) - 1) // 2, len(radii) - 2
        if p_sites_suffice(distances <= radii[middle], p):
            radii = radii[: middle + 1]
        elif below_top > middle and p_sites_suffice(distances <= radii[below_top], p):
            radii = radii[middle + 1 : -1]
        else:
            radii = radii[-1:]
    return radii[0]


def solve_all():
    instances = (pcbench.load(f"pmed{number}") for number in range(1, 41))
    return [optimum(instance.matrix.astype(float), instance.p) for instance in instances]


def seconds():
    """Measure B."""
    start = time.perf_counter()
    solve_all()
    return time.perf_counter() - start
