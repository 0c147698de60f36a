from dataclasses import replace

import psutil
import pytest

import pcbench
from pcbench.bench.worker import Worker
from pcbench.cover import models
from pcbench.problems.center import double_bound
from pcbench.runs.events import Bound, Incumbent, Solution
from pcbench.runs.options import Options
from pcbench.solvers import backend, tuning
from pcbench.solvers.outcome import Outcome
from pcbench.solving.result import conclude
from pcbench.solving.settling import settle


@pytest.mark.parametrize("algorithm", ["dbr1", "dbr2", "dbr3", "db1", "db2", "db3", "sbsearch"])
def test_a_solver_that_times_out_proves_nothing(monkeypatch, algorithm):
    instance = pcbench.load("rand30")
    optimum = pcbench.solve(instance, 3, algorithm="dbr2").objective
    for module in models, double_bound:
        monkeypatch.setattr(module, "solve", lambda model, settings: Outcome())
    result = pcbench.solve(instance, 3, algorithm=algorithm, reduce=False)
    assert result.status == "feasible"
    assert result.lower_bound < optimum <= result.objective
    assert {subproblem.verdict for subproblem in result.subproblems} == {"unknown"}


def test_a_cover_that_outlasts_the_trial_is_still_decided(monkeypatch):
    instance = pcbench.load("rand60")
    optimum = pcbench.solve(instance, 4).objective
    undecided, solve = [], backend._solve

    def watched(model, settings):
        outcome = solve(model, settings)
        undecided.append(outcome.values is None and not outcome.infeasible)
        return outcome

    monkeypatch.setattr(tuning, "_CP_SAT_TRIAL", {"max_deterministic_time": 0})
    monkeypatch.setattr(backend, "_solve", watched)
    result = pcbench.solve(instance, 4, algorithm="dbr2")
    assert any(undecided)
    assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.parametrize("solver", ["cp-sat", "scip", "built-in"])
def test_real_time_outs_leave_an_incumbent_and_a_gap(solve_on_a_counted_clock, solver):
    options = {"algorithm": "dbr2", "solver": solver, "time_limit": 1, "subproblem_limit": 0.2}
    result = solve_on_a_counted_clock(pcbench.load("rand400"), 12, tick=0.05, **options)
    assert result.status == "feasible"
    assert result.lower_bound < result.objective
    assert "unknown" in {subproblem.verdict for subproblem in result.subproblems}


def test_the_limit_holds_when_the_solver_does_not_stop(time_passes_after):
    time_passes_after()
    instance = pcbench.load("rand400")
    options = settle(instance, Options(12, algorithm="dbr2", time_limit=0.5))
    worker, others = Worker(), set(psutil.Process().children())
    frozen = []

    def freeze_at_the_first_solution(event):
        if isinstance(event, Incumbent):
            (process,) = set(psutil.Process().children()) - others
            process.suspend()
            frozen.append(process)

    report = worker.run(instance, options, freeze_at_the_first_solution)
    assert (
        conclude(instance, options, report.events, report.seconds, report.error).status
        == "feasible"
    )
    assert not frozen[0].is_running()
    assert worker.run(pcbench.load("example20"), replace(options, time_limit=None)).error is None
    worker.close()


@pytest.mark.parametrize(
    ("events", "objection"),
    [
        ([Incumbent(0, 30, Solution((0, 1, 12))), Bound(0, 30)], "worth 35.0, not the claimed 30"),
        ([Incumbent(0, 35, Solution((0, 1, 12))), Bound(0, 36)], "lower bound 36 is above"),
        ([Incumbent(0, 35, Solution((0, 1, 12, 13)))], "4 centers"),
        ([Incumbent(0, 35, Solution((0, 1, -8)))], "not one of the 20 sites"),
    ],
)
def test_wrong_claims_are_errors(events, objection):
    result = conclude(pcbench.load("example20"), Options(3), events, 0)
    assert (result.status, result.objective) == ("error", None)
    assert objection in result.message
