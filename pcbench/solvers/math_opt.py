"""CP-SAT, SCIP and GLOP through MathOpt.

Of OR-Tools' interfaces only MathOpt tells what work each did. Its core takes whole arrays.
"""

import math
from typing import Any

import numpy as np
from ortools.math_opt import callback_pb2, model_parameters_pb2, parameters_pb2, result_pb2
from ortools.math_opt.core.python import solver as mathopt_core
from pybind11_abseil.status import StatusNotOk

from pcbench.solvers.model import Model
from pcbench.solvers.outcome import Outcome, SolverError
from pcbench.solvers.proto import model_proto
from pcbench.solvers.tuning import Settings, parameters
from pcbench.work import count_work

_SOLVER_TYPES = {
    "cp-sat": parameters_pb2.SOLVER_TYPE_CP_SAT,
    "scip": parameters_pb2.SOLVER_TYPE_GSCIP,
    "glop": parameters_pb2.SOLVER_TYPE_GLOP,
}


def solve_by_math_opt(model: Model, settings: Settings) -> Outcome:
    log: list[str] = []
    try:
        result = mathopt_core.solve(
            model_proto(model),
            _SOLVER_TYPES[settings.solver],
            parameters_pb2.SolverInitializerProto(),
            parameters(settings),
            model_parameters_pb2.ModelSolveParametersProto(),
            log.extend if settings.solver == "cp-sat" else None,
            callback_pb2.CallbackRegistrationProto(),
            None,
            None,
        )
    except StatusNotOk as error:
        raise SolverError(f"{settings.solver} failed: {error}") from None
    count_work(_work_done(settings.solver, result.solve_stats, log), settings.solver)
    return _outcome(result, settings)


def simplex_work(statistics: Any) -> float:
    """Of one call of SCIP or GLOP, which counts too."""
    return float(1 + statistics.simplex_iterations + statistics.node_count)


def _work_done(solver: str, statistics: Any, log: list[str]) -> float:
    """CP-SAT gives its deterministic time in its log alone."""
    if solver != "cp-sat":
        return simplex_work(statistics)
    times = (line.partition(": ")[2] for line in log if line.startswith("deterministic_time: "))
    return sum(map(float, times))


def _outcome(result: Any, settings: Settings) -> Outcome:
    ending = result.termination
    reason = result_pb2.TerminationReasonProto.Name(ending.reason).partition("REASON_")[2]
    if reason in ("INFEASIBLE", "INFEASIBLE_OR_UNBOUNDED"):  # only Benders's dual is unbounded
        return Outcome(infeasible=True, bound=math.inf)
    if reason == "UNBOUNDED":
        return Outcome(unbounded=True)
    if reason in ("OPTIMAL", "FEASIBLE"):
        best, is_optimal = result.solutions[0], reason == "OPTIMAL"
        values = np.array(best.primal_solution.variable_values.values)
        if settings.solver != "glop":
            return Outcome(values, is_optimal, bound=ending.objective_bounds.dual_bound)
        if not is_optimal:
            return Outcome(values)
        duals = np.array(best.dual_solution.dual_values.values)
        return Outcome(values, True, bound=best.primal_solution.objective_value, duals=duals)
    if settings.trial or math.isfinite(settings.seconds):
        return Outcome()
    raise SolverError(f"{settings.solver} ended with {reason}: {ending.detail}")
