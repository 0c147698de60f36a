"""The plug-in argument `solver`: OR-Tools for a new formulation, on the terms that ours get."""

import time
from dataclasses import replace
from typing import Any

from ortools.math_opt.python import mathopt

from pcbench.runs.run import Run
from pcbench.solvers.math_opt import parameters, root_bound, run_solver
from pcbench.work import count_model, note_statistic

_VERDICTS = {
    mathopt.TerminationReason.OPTIMAL: "optimal",
    mathopt.TerminationReason.INFEASIBLE: "infeasible",
}


class ModelSolver:
    """Solves MathOpt models with the run's solver, limits, seed and threads."""

    def __init__(self, run: Run, size: tuple[int, int]) -> None:
        """`size` is the instance's numbers of clients and sites, for the log."""
        self._run, self._size = run, size
        self._calls = 0

    def solve(self, model: Any, **keywords: Any) -> Any:
        """Return MathOpt's result, and record its statistics. The keywords are `mathopt.solve`'s,
        such as `model_params` for a hint or `cb` for a callback."""
        if not isinstance(model, mathopt.Model):
            raise TypeError(f"solver.solve takes a mathopt.Model, not {type(model).__name__}")
        if taken := keywords.keys() & {"params", "solver_type", "msg_cb"}:
            raise TypeError(f"solver.solve sets {min(taken)} itself, from the run's options")
        self._count_off_the_clock(model)
        log, settings = self._run.stopwatch(), self._run.solver_settings()
        settings = replace(settings, seconds=max(settings.seconds, 0.0))
        result = run_solver(model, settings, parameters(settings), **keywords)
        log("whole-model", None, self._size, _VERDICTS.get(result.termination.reason, "unknown"))
        self._calls += 1
        # Of several models, none has a bound that is surely one on the run's objective.
        is_the_problem = self._calls == 1 and not model.objective.is_maximize
        note_statistic("root_bound", root_bound(result) if is_the_problem else None)
        return result

    def _count_off_the_clock(self, model: Any) -> None:
        start, proto = time.perf_counter(), model.export_model()
        rows, entries = proto.linear_constraints.ids, proto.linear_constraint_matrix.row_ids
        count_model(len(proto.variables.ids), len(rows), len(entries))
        self._run.leave_out(time.perf_counter() - start)
