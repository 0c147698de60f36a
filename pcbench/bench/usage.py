"""A run's processor time and peak memory, with those of the processes that it starts.

Memory counts from what the worker holds when the clock starts, since that depends on the libraries
that it has loaded, and would hide the differences between methods.

The worker measures itself exactly, but only if it lives to tell, and it misses the processes that
it never waited for. So its parent takes samples too, and the larger figure counts.
"""

import ctypes
import os
import re
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

from pcbench.runs.usage import Usage

_MEGABYTE = 2**20
_TRIM_FROM_BYTES = 5 * _MEGABYTE  # of growth; giving back less would only slow quick runs down


class OwnMeter:
    """Measures the worker from within, while the run's clock is going."""

    def __init__(self) -> None:
        self._process = psutil.Process()
        self._used, self._peak, self._resting = 0.0, 0, 0
        """Seconds; the bytes of the greatest growth; and the bytes when the clock started."""
        self._started_at: float | None = None
        self._held = 0
        """The bytes that the run held when its clock last paused."""

    def new_run(self) -> None:
        """Forget the last run, and give back the memory that it has freed."""
        if sys.platform == "linux" and self._peak > _TRIM_FROM_BYTES:
            with suppress(AttributeError):  # only glibc has it
                ctypes.CDLL(None).malloc_trim(0)
        self._used, self._peak, self._held, self._started_at = 0.0, 0, 0, None

    def start(self) -> None:
        if self._started_at is None:
            with suppress(OSError):  # Linux then counts the peak afresh
                Path("/proc/self/clear_refs").write_text("5")
            self._resting = self._process.memory_info().rss - self._held
            self._started_at = _cpu_seconds()

    def pause(self) -> None:
        if self._started_at is not None:
            self._used += _cpu_seconds() - self._started_at
            self._peak = max(self._peak, self._peak_bytes() - self._resting)
            self._held = max(0, self._process.memory_info().rss - self._resting)
            self._started_at = None

    def usage(self) -> Usage:
        self.pause()
        return Usage(self._used, self._peak / _MEGABYTE)

    def _peak_bytes(self) -> int:
        with suppress(OSError):
            if peak := re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text()):
                return 1024 * int(peak[1])
        return int(self._process.memory_info().rss)


def _cpu_seconds() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


class Samples:
    """Measures a worker and its descendants from outside."""

    def __init__(self) -> None:
        self._first: dict[int, float] | None = None
        self._last: dict[int, float] = {}
        self._peak = self._resting = 0

    def start(self, family: list[psutil.Process]) -> None:
        """Note the memory that they hold as the clock starts, and at first the time used so far."""
        self._resting = self._sample(family)
        if self._first is None:
            self._first = dict(self._last)

    def take(self, family: list[psutil.Process]) -> None:
        if self._first is not None:
            self._peak = max(self._peak, self._sample(family) - self._resting)

    def _sample(self, family: list[psutil.Process]) -> int:
        """Note each member's processor time, and return the resident bytes of all."""
        resident = 0
        for member in family:
            with suppress(psutil.Error):
                self._last[member.pid] = sum(member.cpu_times()[:2])
                resident += member.memory_info().rss
        return resident

    def with_own(self, own: Usage | None, worker: int) -> Usage | None:
        """Return the run's usage. `own` is the worker's account, unless it was ended."""
        if self._first is None:
            return None
        used = {pid: last - self._first.get(pid, 0) for pid, last in self._last.items()}
        if own is None:
            return Usage(sum(used.values()), self._peak / _MEGABYTE)
        of_others = sum(seconds for pid, seconds in used.items() if pid != worker)
        return Usage(max(own.cpu_seconds, of_others), max(own.peak_mb, self._peak / _MEGABYTE))
