"""A solver's failure is never taken for a time-out."""

import numpy as np
import pytest
from ortools.math_opt.python import mathopt

from pcbench.solvers.backend import solve
from pcbench.solvers.lazy import solve_with_lazy_rows
from pcbench.solvers.model import Model, sums
from pcbench.solvers.outcome import Outcome, SolverError
from pcbench.solvers.tuning import Settings

Reason, Limit = mathopt.TerminationReason, mathopt.Limit


def cover(size=4, integer=True):
    model = Model()
    sites = model.add_variables(size, cost=1, integer=integer)
    reach = (np.random.default_rng(0).random((size, size)) < 0.05) | np.eye(size, dtype=bool)
    model.add_rows(size, sums(reach, sites), lower=1)
    return model


@pytest.mark.parametrize("lazily", [False, True])
@pytest.mark.parametrize(
    ("reason", "limit"),
    [
        (Reason.IMPRECISE, None),
        (Reason.NUMERICAL_ERROR, None),
        (Reason.OTHER_ERROR, None),
        (Reason.NO_SOLUTION_FOUND, Limit.MEMORY),
    ],
)
def test_a_failure_under_a_time_limit_is_named(monkeypatch, reason, limit, lazily):
    ending = mathopt.SolveResult(mathopt.Termination(reason, limit))
    monkeypatch.setattr(mathopt, "solve", lambda *arguments, **keywords: ending)
    with pytest.raises(SolverError, match=f"scip ended with {reason.name}"):
        if lazily:
            solve_with_lazy_rows(lambda point: [], cover(), Settings("scip", seconds=60))
        else:
            solve(cover(), Settings("scip", seconds=60))


@pytest.mark.parametrize("solver", ["cp-sat", "scip", "glop"])
def test_a_real_time_out_is_no_failure_and_no_verdict(solver):
    assert solve(cover(400, solver != "glop"), Settings(solver, seconds=1e-6)) == Outcome()


def test_a_model_that_the_solver_rejects_is_a_solver_error():
    model = cover()
    model.cost[0] = 1e30
    with pytest.raises(SolverError, match="scip failed"):
        solve(model, Settings("scip"))
