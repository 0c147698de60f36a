"""The plug-in argument `solver`: OR-Tools for a new formulation, on the terms that ours get."""

from dataclasses import replace
from typing import Any

from pcbench.runs.run import Run
from pcbench.solvers.math_opt import root_bound
from pcbench.solvers.users_model import count_size, solve_users_model
from pcbench.work import note_statistic


class ModelSolver:
    """Solves MathOpt models with the run's solver, limits, seed and threads."""

    def __init__(self, run: Run, size: tuple[int, int]) -> None:
        """`size` is the instance's numbers of clients and sites, for the log."""
        self._run, self._size = run, size
        self._calls = 0

    def solve(self, model: Any, **keywords: Any) -> Any:
        """Return MathOpt's result, and record its statistics. The keywords are `mathopt.solve`'s,
        such as `model_params` for a hint or `cb` for a callback."""
        count_size(model)
        log, settings = self._run.stopwatch(), self._run.solver_settings()
        settings = replace(settings, seconds=max(settings.seconds, 0.0))
        result, verdict = solve_users_model(model, settings, **keywords)
        log("whole-model", None, self._size, verdict)
        self._calls += 1
        # Of several models, none has a bound that is surely one on the run's objective.
        is_the_problem = self._calls == 1 and not model.objective.is_maximize
        note_statistic("root_bound", root_bound(result) if is_the_problem else None)
        return result
