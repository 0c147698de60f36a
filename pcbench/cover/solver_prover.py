"""A proof by CP-SAT or SCIP, in steps that can alternate with the search."""

import threading
from collections.abc import Callable
from dataclasses import replace

from pcbench.cover.answer import Answer, Verdict
from pcbench.cover.fractional import fractional_cover
from pcbench.cover.models import set_cover
from pcbench.cover.reduce import Reduced
from pcbench.solvers.tuning import Settings


class SolverProver:
    """A solver cannot be paused, so each call starts afresh with four times as long."""

    promising = True
    fractional = None

    def __init__(self, cover: Reduced, budget: int, settings: Callable[[], Settings]) -> None:
        self.name = settings().solver
        self.answer: Answer | None = None
        self._covers, self._budget, self._settings = cover.covers, budget, settings
        self._reduced = cover.by_rules
        self._seconds = 1.0
        self.lp_solved = False
        self._lock = threading.Lock()

    def step(self) -> int:
        if self.answer is not None or not self._lock.acquire(blocking=False):
            return 0
        try:
            settings = self._settings()
            seconds = min(settings.seconds, self._seconds)
            settings = replace(settings, seconds=seconds, threads=1, presolve=not self._reduced)
            method = set_cover if self.lp_solved else fractional_cover
            answer = method(self._covers, self._budget, settings)
            if answer.verdict is Verdict.UNKNOWN:
                self._seconds *= 4
                return int(settings.seconds * 1e9) + 1
            if self.lp_solved or answer.verdict is Verdict.NO:
                self.answer = answer
            self.lp_solved = True
            return self._covers.size
        finally:
            self._lock.release()
