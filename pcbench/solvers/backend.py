"""Hand a Model to CP-SAT, SCIP or GLOP."""

import math
from dataclasses import dataclass

import numpy as np
from ortools.linear_solver.python import model_builder_helper as ortools

from pcbench.arrays import Floats
from pcbench.solvers.model import Model

_Status = ortools.SolveStatus

# On covering models, CP-SAT's preparation costs more than its search.
_CP_SAT_LEAN = "cp_model_probing_level:0 symmetry_level:0 add_lp_constraints_lazily:false"
# A limit on counted work, not on the clock, keeps runs reproducible.
_CP_SAT_TRIAL = "cut_level:0 max_deterministic_time:0.5"
_SCIP_QUICK = "presolving/maxrounds = 0", "separating/maxroundsroot = 0", "separating/maxrounds = 0"


class SolverError(RuntimeError):
    """The solver failed, which says nothing about the model's feasibility."""


@dataclass(frozen=True)
class Settings:
    solver: str
    seconds: float = math.inf
    threads: int = 1
    seed: int = 0
    first_solution: bool = False
    stop_at_positive_bound: bool = False
    """For a whole objective: stop once the bound is 0.0001 of the best value or more."""
    absolute_gap: float = 0.0
    precise: bool = False
    """For SCIP, where continuous variables carry the objective."""
    quick: bool = False
    """For SCIP, on one of many small models whose LP is nearly whole: no presolve or cuts."""
    lean: bool = False
    presolve: bool = True
    """For CP-SAT. On a plain set cover it only repeats the reduction rules, more slowly."""
    trial: bool = False
    """For CP-SAT: a short try without cuts, which may end undecided."""


@dataclass(frozen=True)
class Outcome:
    """With neither values nor `infeasible`, the solver ran out of time."""

    values: Floats | None = None
    optimal: bool = False
    infeasible: bool = False
    bound: float = -math.inf
    duals: Floats | None = None


def solve(model: Model, settings: Settings) -> Outcome:
    if settings.seconds <= 0:
        return Outcome()
    helper = ortools.ModelBuilderHelper()
    helper.fill_model_from_sparse_data(
        model.lower, model.upper, model.cost, model.row_lower, model.row_upper, model.matrix()
    )
    for variable in np.flatnonzero(model.integer).tolist():
        helper.set_var_integrality(variable, True)
    solver = ortools.ModelSolverHelper("sat" if settings.solver == "cp-sat" else settings.solver)
    solver.set_solver_specific_parameters(_parameters(settings))
    if math.isfinite(settings.seconds):
        solver.set_time_limit_in_seconds(settings.seconds)
    solver.solve(helper)

    status = solver.status()
    if status == _Status.INFEASIBLE:
        return Outcome(infeasible=True, bound=math.inf)
    if status == _Status.OPTIMAL and settings.solver == "glop":
        return Outcome(
            solver.variable_values(), True, False, solver.objective_value(), solver.dual_values()
        )
    if status in (_Status.OPTIMAL, _Status.FEASIBLE):
        bound = -math.inf if settings.solver == "glop" else solver.best_objective_bound()
        return Outcome(solver.variable_values(), status == _Status.OPTIMAL, bound=bound)
    stopped = _Status.NOT_SOLVED, _Status.UNKNOWN_STATUS, _Status.ABNORMAL
    if status in stopped and (settings.trial or math.isfinite(settings.seconds)):
        return Outcome()
    raise SolverError(f"{settings.solver} ended with {status.name}: {solver.status_string()}")


def _parameters(settings: Settings) -> str:
    seed = settings.seed % (2**31 - 1)
    if settings.solver == "glop":
        return "use_dual_simplex:true"
    if settings.solver == "scip":
        return "\n".join(
            [
                f"limits/solutions = {1 if settings.first_solution else -1}",
                f"limits/gap = {1e4 if settings.stop_at_positive_bound else 0}",
                f"limits/absgap = {settings.absolute_gap}",
                f"numerics/feastol = {1e-9 if settings.precise else 1e-6}",
                *(_SCIP_QUICK if settings.quick else ()),
                "misc/catchctrlc = FALSE",
                "timing/clocktype = 2",
                f"randomization/randomseedshift = {seed}",
            ]
        )
    parameters = {
        "num_workers": settings.threads,
        "random_seed": seed,
        "linearization_level": 2,
        "stop_after_first_solution": settings.first_solution,
        "relative_gap_limit": 1 - 1e-7 if settings.stop_at_positive_bound else 0,
        "absolute_gap_limit": settings.absolute_gap,
        "cp_model_presolve": settings.presolve,
        "mip_max_bound": 1e16,  # by default, larger bounds are silently cut to 1e7
        "catch_sigint_signal": False,
    }
    text = " ".join(f"{name}:{str(value).lower()}" for name, value in parameters.items())
    if settings.trial:
        text += f" {_CP_SAT_TRIAL}"
    return f"{text} {_CP_SAT_LEAN}" if settings.lean else text
