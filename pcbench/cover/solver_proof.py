"""A proof by CP-SAT or SCIP, in steps that can alternate with the search."""

import threading
from collections.abc import Callable
from dataclasses import replace

from pcbench.arrays import Bools
from pcbench.cover.answer import Answer, Verdict
from pcbench.cover.fractional import fractional_cover
from pcbench.cover.models import set_cover
from pcbench.solvers.backend import Settings


class SolverProof:
    """A solver cannot be paused, so each call starts afresh with four times as long."""

    promising = True

    def __init__(self, covers: Bools, budget: int, settings: Callable[[], Settings]) -> None:
        self.name = settings().solver
        self.answer: Answer | None = None
        self._covers, self._budget, self._settings = covers, budget, settings
        self._seconds = 1.0
        self.lp_solved = False
        self._lock = threading.Lock()

    def step(self) -> int:
        if self.answer is not None or not self._lock.acquire(blocking=False):
            return 0
        try:
            settings = self._settings()
            settings = replace(settings, seconds=min(settings.seconds, self._seconds), threads=1)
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
