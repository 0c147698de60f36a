"""Hand a Model to CP-SAT, SCIP or GLOP."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np
from ortools.linear_solver.python import model_builder_helper as ortools

from pcbench.arrays import Floats
from pcbench.solvers.model import Model
from pcbench.solvers.tuning import Settings, parameters

_Status = ortools.SolveStatus


class SolverError(RuntimeError):
    """The solver failed, which says nothing about the model's feasibility."""


@dataclass(frozen=True)
class Outcome:
    """With neither values nor `infeasible`, the solver ran out of time."""

    values: Floats | None = None
    optimal: bool = False
    infeasible: bool = False
    bound: float = -math.inf
    duals: Floats | None = None
    unbounded: bool = False

    @property
    def verdict(self) -> str:
        """For the log of a model that is minimised."""
        return "infeasible" if self.infeasible else "optimal" if self.optimal else "unknown"


def solve(model: Model, settings: Settings) -> Outcome:
    if settings.solver == "cp-sat" and settings.family == "cover":
        # Cuts slow down most covers, but the hard ones need them.
        deadline = time.perf_counter() + settings.seconds
        tried = _solve(model, replace(settings, trial=True))
        found = tried.values is not None and settings.first_solution
        if found or tried.optimal or tried.infeasible:
            return tried
        settings = replace(settings, seconds=deadline - time.perf_counter())
    return _solve(model, settings)


def _solve(model: Model, settings: Settings) -> Outcome:
    if settings.seconds <= 0:
        return Outcome()
    helper = ortools.ModelBuilderHelper()
    helper.fill_model_from_sparse_data(
        model.lower, model.upper, model.cost, model.row_lower, model.row_upper, model.matrix()
    )
    for variable in np.flatnonzero(model.integer).tolist():
        helper.set_var_integrality(variable, True)
    solver = ortools.ModelSolverHelper("sat" if settings.solver == "cp-sat" else settings.solver)
    solver.set_solver_specific_parameters(parameters(settings))
    if math.isfinite(settings.seconds):
        solver.set_time_limit_in_seconds(settings.seconds)
    solver.solve(helper)

    status = solver.status()
    if status == _Status.INFEASIBLE:
        return Outcome(infeasible=True, bound=math.inf)
    if status == _Status.UNBOUNDED:
        return Outcome(unbounded=True)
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
