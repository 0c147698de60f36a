"""SCIP with lazy constraints, through MathOpt."""

import datetime
import math
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from ortools.math_opt.python import mathopt

from pcbench.arrays import Floats
from pcbench.solvers.math_opt import simplex_work
from pcbench.solvers.model import Model
from pcbench.solvers.outcome import Outcome, SolverError
from pcbench.solvers.proto import model_proto
from pcbench.solvers.tuning import Settings
from pcbench.work import count_work

Separator = Callable[[Floats], list[tuple[Floats, float]]]
"""From an integer point to the rows `coefficients @ x >= right side` that it violates."""


def solve_with_lazy_rows(violated: Separator, model: Model, settings: Settings) -> Outcome:
    if settings.seconds <= 0:
        return Outcome()
    program = mathopt.Model.from_model_proto(model_proto(model))
    variables = sorted(program.variables(), key=lambda variable: variable.id)

    def on_point(data: Any) -> Any:
        reply = mathopt.CallbackResult()
        for coefficients, lower in violated(np.array([data.solution[v] for v in variables])):
            terms = (float(coefficients[j]) * variables[j] for j in np.flatnonzero(coefficients))
            reply.add_lazy_constraint(expr=mathopt.fast_sum(terms), lb=float(lower))
        return reply

    seconds = settings.seconds
    parameters = mathopt.SolveParameters(
        time_limit=datetime.timedelta(seconds=seconds) if math.isfinite(seconds) else None,
        solution_limit=1 if settings.first_solution else None,
        random_seed=settings.seed % (2**31 - 1),
    )
    parameters.gscip.bool_params["misc/catchctrlc"] = False
    events = mathopt.CallbackRegistration({mathopt.Event.MIP_SOLUTION}, add_lazy_constraints=True)
    with _without_scips_false_alarm():
        result = mathopt.solve(
            program, mathopt.SolverType.GSCIP, params=parameters, callback_reg=events, cb=on_point
        )
    count_work(simplex_work(result.solve_stats), "scip")
    reason, reasons = result.termination.reason, mathopt.TerminationReason
    if result.has_primal_feasible_solution():
        return Outcome(np.array(result.variable_values(variables)), reason == reasons.OPTIMAL)
    if reason == reasons.INFEASIBLE:
        return Outcome(infeasible=True, bound=math.inf)
    if reason == reasons.NO_SOLUTION_FOUND:
        return Outcome()
    raise SolverError(f"scip ended with {result.termination}")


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
