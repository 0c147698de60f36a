"""Hand a Model to CP-SAT, SCIP or GLOP."""

import math
from dataclasses import replace

from pcbench import clock
from pcbench.solvers.cp_sat import is_small_and_whole, solve_cover
from pcbench.solvers.model import Model
from pcbench.solvers.outcome import Outcome
from pcbench.solvers.tuning import Settings


def solve(model: Model, settings: Settings) -> Outcome:
    if settings.solver == "cp-sat" and settings.family == "cover":
        # Cuts slow down most covers, but the hard ones need them.
        deadline = clock.now() + settings.seconds
        tried = _solve(model, replace(settings, trial=True))
        found = tried.values is not None and settings.first_solution
        if found or tried.optimal or tried.infeasible:
            return tried
        settings = replace(settings, seconds=deadline - clock.now())
    return _solve(model, settings)


def _solve(model: Model, settings: Settings) -> Outcome:
    if settings.seconds <= 0:
        return Outcome()
    if (model.lower > model.upper).any() or (model.row_lower > model.row_upper).any():
        return Outcome(infeasible=True, bound=math.inf)  # MathOpt would call the model invalid
    if settings.solver == "cp-sat" and settings.family == "cover" and is_small_and_whole(model):
        return solve_cover(model, settings)
    from pcbench.solvers.math_opt import solve_by_math_opt

    return solve_by_math_opt(model, settings)
