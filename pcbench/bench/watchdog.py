"""When a run must be ended from outside: past its time, past its memory, or hung."""

import math
import time
from dataclasses import dataclass
from typing import TYPE_CHECKING

from pcbench.bench.process import WorkerProcess
from pcbench.bench.usage import Samples
from pcbench.runs.deadline import MOST_HANDOVER_SECONDS

if TYPE_CHECKING:
    from pcbench.runs.options import Options

LOOK_EVERY_SECONDS = 0.05
_LOOKS_PER_CPU_READING = 5  # finding its children takes a pass over all processes
_CHECKING_SECONDS = 0.25  # for us to check a plug-in's answer that came just in time
IMPORT_SECONDS = 30.0
"""What a plug-in may take to load, beyond the time limit."""
STALL_SECONDS = 20.0
"""Our algorithms never wait, so one that uses no processor time for this long has hung."""


@dataclass(frozen=True)
class Ending:
    error: str | None = None
    """None for the time limit, which is no fault."""


class Watchdog:
    def __init__(self, process: WorkerProcess, options: "Options", is_plugin: bool) -> None:
        self._process, self._options, self._is_plugin = process, options, is_plugin
        self._time_limit = options.time_limit or math.inf
        self._deadline, self._at_deadline = math.inf, Ending()
        self._is_compiling, self._is_paused = False, True
        self._start: float | None = None
        self._last_look = time.perf_counter()
        self._cpu_seconds, self._idle_looks = 0.0, 0
        self.samples, self._looks = Samples(), 0

    def importing(self) -> None:
        allowed = self._time_limit + IMPORT_SECONDS
        self._deadline = time.perf_counter() + allowed
        self._at_deadline = Ending(f"the plug-in was still loading after {allowed:g} s")

    def compiling(self) -> None:
        """The compiler's memory is not the run's."""
        self._is_compiling = self._is_paused

    def pause(self) -> None:
        """Lift the deadline during work of ours that is outside the run's clock."""
        self._deadline, self._is_paused = math.inf, True

    def start(self, seconds_used: float = 0.0) -> None:
        self._start, self._is_compiling = time.perf_counter() - seconds_used, False
        grace = MOST_HANDOVER_SECONDS + _CHECKING_SECONDS * self._is_plugin
        self._deadline = self._start + self._time_limit + grace
        self._at_deadline = Ending()
        self._is_paused = False
        self.samples.start(self._process.lasting_family())

    @property
    def elapsed(self) -> float:
        return 0.0 if self._start is None else time.perf_counter() - self._start

    def ending(self) -> Ending | None:
        now = time.perf_counter()
        if now >= self._deadline:
            return self._at_deadline
        if now - self._last_look < LOOK_EVERY_SECONDS:
            return None
        self._last_look, self._looks = now, self._looks + 1
        if not self._is_paused and (self._is_plugin or not self._looks % _LOOKS_PER_CPU_READING):
            self.samples.take(self._process.family())
        return None if self._is_compiling else self._past_memory() or self._stalled()

    def _past_memory(self) -> Ending | None:
        limit = self._options.memory_limit
        if limit is None or (used := self._process.memory_bytes() / 2**20) <= limit:
            return None
        return Ending(f"the run took {used:.0f} MB, past the memory limit of {limit:g} MB")

    def _stalled(self) -> Ending | None:
        """Counted in looks, not by the clock, so that a suspended machine has not hung."""
        self._idle_looks += 1
        if self._is_plugin or self._idle_looks % _LOOKS_PER_CPU_READING:
            return None
        before, self._cpu_seconds = self._cpu_seconds, self._process.cpu_seconds()
        self._idle_looks *= self._cpu_seconds == before
        if self._idle_looks * LOOK_EVERY_SECONDS < STALL_SECONDS:
            return None
        return Ending(f"the worker process hung: it did no work for {STALL_SECONDS:g} s")
