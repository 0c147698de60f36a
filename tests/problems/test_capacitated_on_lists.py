"""Each part of the capacitated `auto` on its own, against brute force."""

import numpy as np
import pytest
from test_capacitated import brute_force, small_case

import pcbench
from pcbench.cover.answer import Verdict
from pcbench.cover.portfolio import Goal
from pcbench.problems.capacitated import attempt
from pcbench.problems.capacitated.evaluate import evaluate
from pcbench.problems.capacitated.sparse import packer
from pcbench.problems.capacitated.task import Task
from pcbench.runs.options import Options
from pcbench.runs.run import Run


def attempts(allocation):
    """Just above the optimum and at it, with whether a solution exists."""
    for seed in range(150):
        instance, p, self_assignment = small_case(seed)
        optimum = brute_force(instance, p, allocation, self_assignment)
        variant = {"allocation": allocation, "self_assignment": self_assignment}
        options = Options(p, "capacitated", solver="cp-sat", **variant)
        for limit in {optimum, np.nextafter(optimum, np.inf)} - {0}:
            run = Run(options, lambda event: None)
            each = attempt.Oracle(Task(instance, run)).attempt(limit)
            assert not (each._reach.is_hopeless and limit > optimum)
            if not each._reach.is_hopeless:
                yield each, limit > optimum
            if run.solution is not None:
                assert evaluate(instance, options, run.solution) == run.upper == optimum


@pytest.mark.parametrize("allocation", ["single", "multiple"])
def test_the_knapsacks_refute_only_what_has_no_solution(allocation):
    refuted = [exists for each, exists in attempts(allocation) if each._weigh(10**7)]
    assert len(refuted) > 20
    assert not any(refuted)


@pytest.mark.parametrize("allocation", ["single", "multiple"])
def test_the_ejection_search_finds_nearly_all_that_exist(allocation):
    found = [each._search_for(10**6) for each, exists in attempts(allocation) if exists]
    assert np.mean(found) > (0.95 if allocation == "single" else 0.7)


def test_the_model_of_whole_loads_decides_every_radius():
    verdicts = []
    for each, exists in attempts("single"):
        each._weigh(10**5)
        if each._loads is not None:
            verdicts.append(each._choose_loads(10**9, Goal.ANSWER))
            assert verdicts[-1] is (Verdict.YES if exists else Verdict.NO)
    assert min(map(verdicts.count, (Verdict.YES, Verdict.NO))) > 10


@pytest.mark.parametrize("allocation", ["single", "multiple"])
def test_without_a_matrix_or_all_the_sites_the_bounds_hold(
    monkeypatch, as_if_large, solve_on_a_counted_clock, allocation
):
    optimum = pcbench.solve(pcbench.load("euc60-cap6"), None, "capacitated", allocation=allocation)
    monkeypatch.setattr(attempt, "_DENSE_UP_TO_PAIRS", 0)
    monkeypatch.setattr(attempt, "_DENSE_EFFORT", np.inf)
    monkeypatch.setattr(packer, "_MOST_PAIRS", 500)
    instance = pcbench.load("euc60-cap6")
    result = solve_on_a_counted_clock(
        instance, 6, problem="capacitated", allocation=allocation, time_limit=2.5
    )
    assert "matrix" not in vars(instance.distances)
    assert result.lower_bound <= optimum.objective <= result.objective < 1.3 * optimum.objective
