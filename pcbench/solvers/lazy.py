"""SCIP with lazy constraints, through MathOpt."""

import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from ortools.math_opt.python import mathopt

from pcbench.arrays import Floats
from pcbench.solvers.math_opt import as_math_opt, outcome_of, run_solver, time_limit
from pcbench.solvers.model import Model
from pcbench.solvers.outcome import Outcome
from pcbench.solvers.tuning import Settings

Separator = Callable[[Floats], list[tuple[Floats, float]]]
"""From an integer point to the rows `coefficients @ x >= right side` that it violates."""


def solve_with_lazy_rows(violated: Separator, model: Model, settings: Settings) -> Outcome:
    if settings.seconds <= 0:
        return Outcome()
    program = as_math_opt(model)
    variables = sorted(program.variables(), key=lambda variable: variable.id)

    def on_point(data: Any) -> Any:
        reply = mathopt.CallbackResult()
        for coefficients, lower in violated(np.array([data.solution[v] for v in variables])):
            terms = (float(coefficients[j]) * variables[j] for j in np.flatnonzero(coefficients))
            reply.add_lazy_constraint(expr=mathopt.fast_sum(terms), lb=float(lower))
        return reply

    settings = replace(settings, solver="scip")
    parameters = mathopt.SolveParameters(
        time_limit=time_limit(settings),
        solution_limit=1 if settings.first_solution else None,
        random_seed=settings.seed % (2**31 - 1),
    )
    parameters.gscip.bool_params["misc/catchctrlc"] = False
    events = mathopt.CallbackRegistration({mathopt.Event.MIP_SOLUTION}, add_lazy_constraints=True)
    with _without_scips_false_alarm():
        result = run_solver(program, settings, parameters, callback_reg=events, cb=on_point)
    return outcome_of(result, model, settings)


@contextmanager
def _without_scips_false_alarm() -> Iterator[None]:
    """With a callback, SCIP prints two harmless lines about its event handler. All else passes."""
    sys.stderr.flush()
    real = os.dup(2)
    with tempfile.TemporaryFile() as caught:
        os.dup2(caught.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(real, 2)
            os.close(real)
            caught.seek(0)
            harmless = b"scip_event.c", b"gscip_event_handler"
            os.write(2, b"".join(line for line in caught if not any(h in line for h in harmless)))
