"""Solve a model whose costs may be fractional, very large or very small."""

import math
from dataclasses import replace

import numpy as np

from pcbench.solvers.backend import Outcome, solve
from pcbench.solvers.model import Model
from pcbench.solvers.tuning import Settings


def scale_for(solver: str, typical: float) -> float:
    """A power of two, so that scaling is exact. It takes `typical` to where the solver resolves
    some twelve digits: CP-SAT in whole numbers, and SCIP within its tolerances."""
    target = 42 if solver == "cp-sat" else 20
    return math.ldexp(1, target - math.frexp(typical)[1]) if 1e-250 < typical < math.inf else 1.0


def minimise(model: Model, settings: Settings, ceiling: float) -> Outcome:
    """For costs from 0 up. Only solutions that cost less than `ceiling` are of interest.

    Costs are never rounded up, so the bound holds for the true ones.
    """
    true_costs = model.cost
    ceiling = min(ceiling, float(true_costs @ model.upper))
    # A variable that costs more than the ceiling may as well cost twice that.
    costs = np.minimum(true_costs, 2 * ceiling)
    whole = ceiling < 2**31 and np.array_equal(costs, np.rint(costs))
    scale = 1.0 if whole else scale_for(settings.solver, ceiling)
    model.cost = np.floor(costs * scale) if settings.solver == "cp-sat" else costs * scale
    try:
        outcome = solve(model, settings)
    finally:
        model.cost = true_costs
    return replace(outcome, bound=outcome.bound / scale)
