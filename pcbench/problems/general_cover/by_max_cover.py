"""Whether p centers serve a share of the demand is a maximal covering problem, stopped early."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from pcbench.arrays import Ints
from pcbench.cover.answer import Verdict
from pcbench.problems.general_cover.task import Task
from pcbench.problems.max_cover import task as max_cover
from pcbench.problems.median.auto import close_the_gap
from pcbench.problems.median.sparse.root import Root
from pcbench.runs.run import Finished, Run


class _Enough(max_cover.Task):
    """It looks only for solutions that leave out no more than the task may."""

    def __init__(self, task: Task, run: Run) -> None:
        super().__init__(task.with_whole_demands(), run)
        self.verdict = Verdict.UNKNOWN
        self._spared = task.spared

    @property
    def cutoff(self) -> float:
        return self._spared + 0.01 if self.resolution.is_whole else self._spared * (1 + 1e-9)

    def offer(self, centers: Sequence[Ints]) -> None:
        super().offer(centers)
        if self.best <= self._spared:
            self.verdict = Verdict.YES
            raise Finished

    def prove(self, bound: float) -> None:
        if bound > self.cutoff:
            self.verdict = Verdict.NO
            raise Finished


def decide(task: Task, limit: float, seconds: float, may_branch: bool) -> Verdict:
    """For center, with one center for each client, and some left to choose."""
    log, radius = task.run.stopwatch(), math.nextafter(limit, 0)
    seconds = max(min(seconds, task.run.subproblem_seconds), 1e-9)
    part = task.run.part(problem="max-cover", radius=radius, share=None, time_limit=seconds)
    question = _Enough(task, part)
    with suppress(Finished):
        question.offer([np.setdiff1d(task.sites, task.open_sites)])
        root = Root(question)
        root.start()
        root.until_it_stalls()
        if may_branch:
            close_the_gap(root)
    task.offer(question.centers[0])
    log("max-cover", radius, (task.n, task.m), question.verdict)
    return question.verdict
