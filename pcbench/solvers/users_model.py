"""Solve a MathOpt model that a plug-in has built."""

from typing import Any

from ortools.math_opt.python import mathopt

from pcbench.solvers.math_opt import parameters, run_solver
from pcbench.solvers.tuning import Settings
from pcbench.work import count_model

_VERDICTS = {
    mathopt.TerminationReason.OPTIMAL: "optimal",
    mathopt.TerminationReason.INFEASIBLE: "infeasible",
}


def count_size(model: Any) -> None:
    """Count the model's size among the run's statistics. Raises TypeError if it is no model."""
    if not isinstance(model, mathopt.Model):
        raise TypeError(f"solver.solve takes a mathopt.Model, not {type(model).__name__}")
    proto = model.export_model()
    rows, entries = proto.linear_constraints.ids, proto.linear_constraint_matrix.row_ids
    count_model(len(proto.variables.ids), len(rows), len(entries))


def solve_users_model(model: Any, settings: Settings, **keywords: Any) -> tuple[Any, str]:
    """Return MathOpt's result, and its verdict for the log of subproblems."""
    if taken := keywords.keys() & {"params", "solver_type", "msg_cb"}:
        raise TypeError(f"solver.solve sets {min(taken)} itself, from the run's options")
    result = run_solver(model, settings, parameters(settings), **keywords)
    return result, _VERDICTS.get(result.termination.reason, "unknown")
