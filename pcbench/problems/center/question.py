"""The question at one radius: cover, reduce, ask a model."""

import time

import numpy as np

from pcbench.arrays import Bools
from pcbench.cover.answer import NO, Answer, Verdict
from pcbench.cover.models import CoverMethod
from pcbench.cover.reduce import reduce
from pcbench.problems.bracket import Bracket, Question, Reply
from pcbench.problems.center.task import Task
from pcbench.problems.events import Subproblem


def bracket(task: Task, method: CoverMethod) -> Bracket:
    return Bracket(task.run, task.radii(), covering_question(task, method))


def covering_question(task: Task, method: CoverMethod) -> Question:
    run = task.run

    def ask(radius: float) -> Reply:
        start = time.perf_counter()
        covers = task.costs.matrix <= radius
        if not (reached := covers.any(axis=1)).all():
            _log(task, method, radius, covers, NO, start, 0.0)
            return Reply(Verdict.NO, np.flatnonzero(~reached)[:1], np.ones(1, np.int64))
        reduced = reduce(covers, run.options.reduce)
        reduction_seconds = time.perf_counter() - start if run.options.reduce else 0.0

        budget = task.p - len(reduced.forced)
        answer = reduced.evident_answer(budget) or method(
            reduced.covers, budget, run.solver_settings()
        )
        _log(task, method, radius, reduced.covers, answer, start, reduction_seconds)
        if answer.sites is not None:
            task.offer(reduced.with_forced(answer.sites))
        return Reply(answer.verdict, *reduced.whole_weights(answer.weights))

    return ask


def _log(
    task: Task,
    method: CoverMethod,
    radius: float,
    covers: Bools,
    answer: Answer,
    start: float,
    reduction_seconds: float,
) -> None:
    name, seconds = method.__name__.replace("_", "-"), time.perf_counter() - start
    rows, columns = covers.shape
    task.run.log(
        Subproblem(name, radius, rows, columns, answer.verdict.value, seconds, reduction_seconds)
    )
