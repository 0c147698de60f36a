"""Solve a model whose costs may be fractional, very large or very small."""

import math
from dataclasses import replace

import numpy as np

from pcbench.solvers.backend import solve
from pcbench.solvers.model import Model
from pcbench.solvers.outcome import Outcome
from pcbench.solvers.tuning import Settings

CP_SAT_EXACT_SUM = 2**52
"""If an objective's terms could add up to more, CP-SAT rounds them."""


def scale_for(solver: str, typical: float) -> float:
    """A power of two, so that scaling is exact. It takes `typical` to where the solver resolves
    some twelve digits: CP-SAT in whole numbers, and SCIP within its tolerances."""
    target = 42 if solver == "cp-sat" else 20
    return math.ldexp(1, target - math.frexp(typical)[1]) if 1e-250 < typical < math.inf else 1.0


def scip_error(ceiling: float, must_be_exact: bool) -> float:
    """How far its bound may be too high. Whole costs promise an exact answer, so get more room."""
    return ceiling * (1e-8 if must_be_exact else 1e-10)


def minimise(model: Model, settings: Settings, ceiling: float, must_be_exact: bool) -> Outcome:
    """For 0-1 variables with costs from 0 up. The bound is for solutions that cost at most
    `ceiling`, and has been lowered by what the solver's arithmetic may have added."""
    true_costs, true_upper = model.cost, model.upper
    ceiling = min(ceiling, float(true_costs @ true_upper))
    affordable = true_costs <= ceiling
    costs = true_costs * affordable
    whole = np.array_equal(costs, np.rint(costs))
    # Costs in round millions are as easy as their small multiples.
    unit = int(np.gcd.reduce(costs.astype(np.int64))) or 1 if whole and ceiling < 2**53 else 1
    costs, ceiling = costs / unit, ceiling / unit
    if settings.solver == "cp-sat":
        total = float(costs.sum())
        scale = (
            1.0
            if whole and total < CP_SAT_EXACT_SUM
            else scale_for("cp-sat", max(ceiling, total / 2**10))
        )
        model.cost, error = np.floor(costs * scale), ceiling * 2**-51
    else:
        scale = 1.0 if whole and ceiling < 2**31 else scale_for("scip", ceiling)
        model.cost, error = costs * scale, scip_error(ceiling, must_be_exact)
    model.upper = true_upper * affordable
    try:
        outcome = solve(model, settings)
    finally:
        model.cost, model.upper = true_costs, true_upper
    bound = outcome.bound / scale - error
    bound = float(np.ceil(bound - 0.01)) if whole else bound
    root_bound = outcome.root_bound and outcome.root_bound / scale * unit
    return replace(outcome, bound=bound * unit, root_bound=root_bound)
