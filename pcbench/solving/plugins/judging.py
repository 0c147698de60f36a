"""Check each answer of a plug-in, and give the run those that count."""

import math
from collections.abc import Callable
from typing import Any

from pcbench.errors import WrongSolution
from pcbench.instances.instance import Instance
from pcbench.runs.deadline import deadline, too_late
from pcbench.runs.events import Claim, Event, OwnFigures
from pcbench.runs.run import Run
from pcbench.solving import registry
from pcbench.solving.plugins.answer import Answer, read_answer
from pcbench.solving.result import CLAIM_TOLERANCE


class Judge:
    def __init__(self, instance: Instance, run: Run, report: Callable[[Event], None]) -> None:
        self._instance, self._run, self._report = instance, run, report
        self._claimed = 0.0
        self._gained_at = 0.0
        self._was_late = False

    @property
    def is_satisfied(self) -> bool:
        run, tolerance = self._run, self._run.options.tolerance
        is_near = tolerance and run.upper <= self._claimed * (1 + tolerance) < math.inf
        return bool(is_near or run.is_on_target)

    def take(self, said: Any, at: float) -> None:
        """Offers the solution at its true worth, if it was given in time."""
        run = self._run
        answer = read_answer(said, run.options.problem)
        value = self._worth(answer)
        if answer.statistics:
            self._report(OwnFigures(answer.statistics))
        by_status = {"optimal": value, "infeasible": math.inf}.get(answer.status or "", 0.0)
        bound = max(by_status, answer.lower_bound or 0.0)
        if at > deadline(run.options.time_limit):
            if (value < run.upper or bound > self._claimed) and not self._was_late:
                self._was_late = True
                run.note("late_answer_seconds", at)
                run.remark(too_late(value, at, run.options.time_limit))
            return
        if answer.solution is not None and value < run.upper:
            self._gained_at = max(self._gained_at, at)
            run.offer(value, answer.solution, at=self._gained_at)
        if bound > self._claimed:
            self._claimed = bound
            self._report(Claim(bound))

    def _worth(self, answer: Answer) -> float:
        options, value = self._run.options, self._run.upper
        if answer.solution is not None:
            value = registry.evaluator(options)(self._instance, options, answer.solution)
        claimed = answer.objective
        if claimed is not None and not math.isclose(value, claimed, rel_tol=CLAIM_TOLERANCE):
            if value == math.inf:
                raise WrongSolution(f"the objective {claimed:.12g} is claimed without centers")
            raise WrongSolution(
                f"the solution is worth {value:.12g}, not the claimed {claimed:.12g}"
            )
        if answer.status == "optimal" and value == math.inf:
            raise WrongSolution("an optimum is claimed without centers")
        return value
