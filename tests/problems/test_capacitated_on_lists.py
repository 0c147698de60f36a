"""Each part of the capacitated `auto` on its own, against brute force."""

from dataclasses import replace

import numpy as np
import pytest
from test_capacitated import brute_force, small_case

import pcbench
from pcbench.cover.answer import Verdict
from pcbench.cover.portfolio import Goal
from pcbench.problems.capacitated import attempt
from pcbench.problems.capacitated.evaluate import evaluate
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
            assert not (each.reach.is_hopeless and limit > optimum)
            if not each.reach.is_hopeless:
                yield each, limit > optimum
            if run.solution is not None:
                assert evaluate(instance, options, run.solution) == run.upper == optimum


@pytest.mark.parametrize("allocation", ["single", "multiple"])
def test_the_knapsacks_refute_only_what_has_no_solution(allocation):
    refuted = [exists for each, exists in attempts(allocation) if each.weigh(10**7) is Verdict.NO]
    assert len(refuted) > 20
    assert not any(refuted)


@pytest.mark.parametrize("allocation", ["single", "multiple"])
def test_the_ejection_search_finds_nearly_all_that_exist(allocation):
    found = [each.search(10**6) is Verdict.YES for each, exists in attempts(allocation) if exists]
    assert np.mean(found) > (0.95 if allocation == "single" else 0.7)


def test_the_model_of_whole_loads_decides_every_radius():
    verdicts = []
    for each, exists in attempts("single"):
        each.weigh(10**5)
        if each.loads is not None:
            verdicts.append(each.choose_loads(each.loads, 10**9, Goal.ANSWER))
            assert verdicts[-1] is (Verdict.YES if exists else Verdict.NO)
    assert min(map(verdicts.count, (Verdict.YES, Verdict.NO))) > 10


def test_the_cover_by_loads_refutes_only_what_is_impossible():
    refuted = 0
    for each, exists in attempts("single"):
        each.weigh(10**5)
        if each.cover_by_loads(10**9, Goal.ANSWER) is Verdict.NO:
            assert not exists
            refuted += 1
    assert refuted > 10


@pytest.mark.parametrize(
    ("algorithm", "how"),
    [
        ("binary", {"solver": "built-in"}),
        ("successive", {"solver": "built-in"}),
        ("binary", {"warm_start": True}),
    ],
)
def test_the_papers_searches_can_have_all_three_steps(algorithm, how):
    methods = set()
    for seed in range(4):
        instance = pcbench.load("euc30-cap8", seed=seed)
        instance = replace(instance, capacities=np.full(30, instance.demands.sum() // 7.3))
        result = pcbench.solve(instance, 8, "capacitated", algorithm, **how)
        assert (result.status, result.objective) == (
            "optimal",
            pcbench.solve(instance, 8, "capacitated").objective,
        )
        methods |= {each.method for each in result.subproblems}
    assert methods >= {"ejections", "knapsacks"}
    assert methods & {"loads", "load-cover", "swaps"}
