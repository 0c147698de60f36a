"""CP-SAT, SCIP and GLOP through MathOpt, the one interface of OR-Tools that tells their work."""

import datetime
import math
from dataclasses import replace
from typing import Any

import numpy as np
from ortools.math_opt import model_pb2
from ortools.math_opt.python import mathopt

from pcbench.arrays import Floats
from pcbench.solvers.model import Model
from pcbench.solvers.outcome import Outcome, SolverError
from pcbench.solvers.tuning import Settings, for_cp_sat, for_scip
from pcbench.work import count_model, count_statistics, count_work

_SOLVER_TYPES = {
    "cp-sat": mathopt.SolverType.CP_SAT,
    "scip": mathopt.SolverType.GSCIP,
    "glop": mathopt.SolverType.GLOP,
}
_Reason = mathopt.TerminationReason
_CP_SAT_FIGURES = "deterministic_time: ", "branches: ", "lp_iterations: "
_SCIP_INFINITY = 1e20
_LONGEST_SECONDS = 1e9  # a time limit must fit a protocol buffer


def solve_by_math_opt(model: Model, settings: Settings) -> Outcome:
    # Each value that MathOpt returns becomes a Python object, so only those in use are asked for.
    wanted = mathopt.ModelSolveParameters(
        variable_values_filter=mathopt.VariableFilter(skip_zero_values=True),
        dual_values_filter=mathopt.LinearConstraintFilter(skip_zero_values=True),
        reduced_costs_filter=mathopt.VariableFilter(filtered_items=()),
    )
    result = run_solver(as_math_opt(model), settings, parameters(settings), model_params=wanted)
    return replace(outcome_of(result, model, settings), root_bound=root_bound(result))


def as_math_opt(model: Model) -> Any:
    """Return the model as a `mathopt.Model`, whose variables' ids are their indices."""
    proto = model_pb2.ModelProto()
    rows, variables, values = model.entries()
    count_model(len(model.cost), len(model.row_lower), len(values))
    proto.variables.ids.extend(range(len(model.cost)))
    proto.variables.lower_bounds.extend(model.lower.tolist())
    proto.variables.upper_bounds.extend(model.upper.tolist())
    proto.variables.integers.extend(model.integer.tolist())
    proto.objective.linear_coefficients.ids.extend(np.flatnonzero(model.cost).tolist())
    proto.objective.linear_coefficients.values.extend(model.cost[model.cost != 0].tolist())
    proto.linear_constraints.ids.extend(range(len(model.row_lower)))
    proto.linear_constraints.lower_bounds.extend(model.row_lower.tolist())
    proto.linear_constraints.upper_bounds.extend(model.row_upper.tolist())
    proto.linear_constraint_matrix.row_ids.extend(rows.tolist())
    proto.linear_constraint_matrix.column_ids.extend(variables.tolist())
    proto.linear_constraint_matrix.coefficients.extend(values.tolist())
    return mathopt.Model.from_model_proto(proto)


def time_limit(settings: Settings) -> datetime.timedelta | None:
    if not math.isfinite(settings.seconds):
        return None
    return datetime.timedelta(seconds=min(settings.seconds, _LONGEST_SECONDS))


def parameters(settings: Settings) -> Any:
    """Return the settings as `mathopt.SolveParameters`."""
    chosen = mathopt.SolveParameters(time_limit=time_limit(settings))
    if settings.solver == "glop":
        chosen.glop.use_dual_simplex = True
    elif settings.solver == "cp-sat":
        chosen.cp_sat.MergeFrom(type(chosen.cp_sat)(**for_cp_sat(settings)))
    else:
        scip = chosen.gscip
        by_type = {bool: scip.bool_params, int: scip.int_params, float: scip.real_params}
        for name, value in for_scip(settings).items():
            by_type[type(value)][name] = value
    return chosen


def run_solver(program: Any, settings: Settings, params: Any, **keywords: Any) -> Any:
    """Call `mathopt.solve` with these keywords, count its work, and return its result."""
    solver, log = settings.solver, list[str]()
    keep_log = log.extend if solver == "cp-sat" else None
    try:
        result = mathopt.solve(
            program, _SOLVER_TYPES[solver], params=params, msg_cb=keep_log, **keywords
        )
    except (RuntimeError, ValueError, AssertionError, AttributeError) as error:
        # MathOpt translates the solver's status into one of these, and leaves it as the context.
        if error.__context__ is None:
            raise
        raise SolverError(f"{solver} failed: {error.__context__}") from None
    _count(solver, result.solve_stats, log)
    return result


def _count(solver: str, statistics: Any, log: list[str]) -> None:
    """Count a call's work and statistics. CP-SAT gives its figures only in its log."""
    if solver == "cp-sat":
        said = dict(line.split(": ", 1) for line in log if line.startswith(_CP_SAT_FIGURES))
        work, nodes, iterations = (float(said.get(each[:-2], 0)) for each in _CP_SAT_FIGURES)
    else:
        nodes, iterations = statistics.node_count, statistics.simplex_iterations
        work = float(1 + iterations + nodes)
    count_work(work, solver)
    count_statistics(lp_iterations=iterations, **({} if solver == "glop" else {"nodes": nodes}))


def root_bound(result: Any) -> float | None:
    """Return the bound of a minimisation at the end of its root node. Only SCIP tells it."""
    if (output := result.gscip_specific_output) is None:
        return None
    # If presolving or the root settles the model, the root's bound is given as infinite.
    bound = min(output.stats.root_node_bound, result.termination.objective_bounds.dual_bound)
    return float(bound) if abs(bound) < _SCIP_INFINITY else None


def outcome_of(result: Any, model: Model, settings: Settings) -> Outcome:
    """Translate MathOpt's result. Raises SolverError for any ending but an answer or a time-out."""
    ending = result.termination
    # Of our models only the dual in Benders's method can be unbounded, and it is always feasible.
    if ending.reason in (_Reason.INFEASIBLE, _Reason.INFEASIBLE_OR_UNBOUNDED):
        return Outcome(infeasible=True, bound=math.inf)
    if ending.reason == _Reason.UNBOUNDED:
        return Outcome(unbounded=True)
    if ending.reason in (_Reason.OPTIMAL, _Reason.FEASIBLE):
        best, is_optimal = result.solutions[0], ending.reason == _Reason.OPTIMAL
        values = _as_array(best.primal_solution.variable_values, len(model.cost))
        if settings.solver != "glop":
            return Outcome(values, is_optimal, bound=ending.objective_bounds.dual_bound)
        if not is_optimal:
            return Outcome(values)
        duals = _as_array(best.dual_solution.dual_values, len(model.row_lower))
        return Outcome(values, True, bound=best.primal_solution.objective_value, duals=duals)
    if _is_time_out(ending, settings):
        return Outcome()
    limit = f" at its {ending.limit.name} limit" if ending.limit else ""
    raise SolverError(f"{settings.solver} ended with {ending.reason.name}{limit}: {ending.detail}")


def _is_time_out(ending: Any, settings: Settings) -> bool:
    has_limit = settings.trial or math.isfinite(settings.seconds)
    # CP-SAT and GLOP do not say which limit stopped them.
    may_be_time = ending.limit in (mathopt.Limit.TIME, mathopt.Limit.UNDETERMINED)
    return has_limit and may_be_time and ending.reason == _Reason.NO_SOLUTION_FOUND


def _as_array(values: dict[Any, float], length: int) -> Floats:
    """Return the values of variables or rows in their order, with 0 for those left out."""
    array = np.zeros(length)
    array[[item.id for item in values]] = list(values.values())
    return array
