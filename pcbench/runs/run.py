"""One run of one algorithm: its clock, its bounds and its incumbent."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pcbench.runs.events import Bound, Certificate, Event, Incumbent, Note, Solution, Subproblem
from pcbench.runs.options import Options
from pcbench.solvers.tuning import Settings

SUM_TOLERANCE = 1e-9


class Finished(Exception):
    """Raised by `Run.checkpoint` when there is no gap or no time left."""


class Run:
    def __init__(self, options: Options, report: Callable[[Event], None]) -> None:
        self.options = options
        self.lower = 0.0
        self.upper = math.inf
        self.solution: Solution | None = None
        self._certified = 0.0
        self._report = report
        self._lock = threading.Lock()
        self._start = time.perf_counter()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    @property
    def remaining(self) -> float:
        return (self.options.time_limit or math.inf) - self.elapsed

    @property
    def subproblem_seconds(self) -> float:
        return min(self.remaining, self.options.subproblem_limit or math.inf)

    @property
    def finished(self) -> bool:
        """The gap is relative to the lower bound, as in Shih's section 3."""
        allowed = self.lower * (1 + self.options.tolerance)
        return self.upper <= allowed or self.remaining <= 0

    def checkpoint(self) -> None:
        if self.finished:
            raise Finished

    def offer(self, value: float, solution: Solution) -> None:
        with self._lock:
            if value < self.upper:
                self.upper, self.solution = float(value), solution
                self._report(Incumbent(self.elapsed, self.upper, solution))

    def prove(
        self, bound: float, certificate: Certificate | None = None, reason: str | None = None
    ) -> None:
        """Record that no solution is better than `bound`."""
        with self._lock:
            certifies_more = certificate is not None and bound > self._certified
            if bound > self.lower or certifies_more:
                self.lower = max(self.lower, float(bound))
                self._certified = bound if certifies_more else self._certified
                self._report(Bound(self.elapsed, float(bound), certificate, reason))

    def prove_sum(self, bound: float) -> None:
        """For an objective that is a sum of fractions, where a bound is only as exact as floats."""
        meets = bound >= self.upper * (1 - SUM_TOLERANCE)
        self.prove(self.upper if meets else bound * (1 - SUM_TOLERANCE))

    def refute_if(self, reason: str | None) -> None:
        """End the run as infeasible, if there is a reason to."""
        if reason is not None:
            self.prove(math.inf, reason=reason)
            raise Finished

    def log(self, subproblem: Subproblem) -> None:
        with self._lock:
            self._report(subproblem)

    def note(self, name: str, value: float) -> None:
        with self._lock:
            self._report(Note(name, float(value)))

    def part(self, time_share: float = 1.0, bounds_count: bool = False, **changes: Any) -> "Run":
        """A run with bounds of its own, for a related problem. Its subproblems are logged here,
        and with `bounds_count` its lower bounds hold here too."""

        def relay(event: Event) -> None:
            if isinstance(event, Subproblem):
                self.log(event)
            elif isinstance(event, Bound) and bounds_count:
                self.prove(event.value, event.certificate, event.reason)

        seconds = max(time_share * self.remaining, 1e-9)
        return Run(replace(self.options, time_limit=seconds, tolerance=0.0, **changes), relay)

    def solver_settings(self) -> Settings:
        """For one call of OR-Tools that starts now. Behind the built-in solver stands CP-SAT."""
        options = self.options
        return Settings(
            "scip" if options.solver == "scip" else "cp-sat",
            self.subproblem_seconds,
            options.threads,
            options.seed,
        )
