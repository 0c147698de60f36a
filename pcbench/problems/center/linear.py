"""The bounds LP1 to LP4 of Calik (2013), section 4.3.1: P1 to P4 with every variable fractional."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pcbench.problems.center import direct
from pcbench.problems.center.task import Task
from pcbench.solvers.math_opt import solve_by_math_opt as solve
from pcbench.solvers.outcome import SolverError


def _relaxed(formulation: direct.Formulation) -> Callable[[Task], None]:
    def algorithm(task: Task) -> None:
        """Over all the radii. The LP's value is noted, and the next radius from it is proved."""
        run = task.run
        radii = task.all_radii()
        log = task.run.stopwatch()
        unit = math.ldexp(1, math.frexp(radii[-1])[1])  # a power of two, so that scaling is exact
        model = direct.build(task, formulation, radii, radii / unit)
        model.integer[:] = False
        try:
            outcome = solve(model, replace(run.solver_settings(), solver="glop"))
        except SolverError:
            run.doubt("GLOP cannot solve this LP, as happens when costs span very many digits")
            return
        if outcome.duals is not None:
            run.note("lp_value", outcome.bound * unit)
            level = np.searchsorted(radii, model.safe_bound(outcome.duals) * unit)
            run.prove(radii[min(int(level), len(radii) - 1)])
        elif outcome.infeasible:
            run.prove(math.inf)
        log("whole-lp", None, task.costs.shape, outcome.verdict)

    return algorithm


lp1, lp2, lp3, lp4 = map(
    _relaxed, (direct.assignment, direct.steps, direct.choice, direct.tightened_choice)
)
