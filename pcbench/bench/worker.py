"""A reusable worker process that can be ended, since solvers overrun their time limits."""

import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pcbench.instances.instance import Instance
    from pcbench.problems.events import Event
    from pcbench.problems.options import Options

# Time for a solver that does stop at the limit to hand in what it found.
GRACE_SECONDS = 0.5

# A run uses the threads that it was given, and no library adds its own.
_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


@dataclass(frozen=True)
class Report:
    events: list["Event"]
    seconds: float
    error: str | None = None


class _Process:
    """A plain subprocess: multiprocessing would import the user's main script again."""

    def __init__(self) -> None:
        self.inbox: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self.instance: Instance | None = None
        # Linux ends a worker when the thread that started it ends, so the reader starts it.
        threading.Thread(target=self._start_and_read, daemon=True).start()
        kind, value = self.inbox.get()
        if kind == "failed":
            raise value
        self.popen: subprocess.Popen[bytes] = value

    def _start_and_read(self) -> None:
        environment = os.environ | dict.fromkeys(_ONE_THREAD, "1")
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, sys.path))
        try:
            popen = subprocess.Popen(
                [sys.executable, "-P", "-m", "pcbench.bench.worker_main"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=environment,
                start_new_session=True,  # Ctrl-C is for the parent to handle
            )
        except OSError as error:
            self.inbox.put(("failed", error))
            return
        self.inbox.put(("started", popen))
        assert popen.stdout is not None
        with popen.stdout, suppress(Exception):
            while True:
                self.inbox.put(pickle.load(popen.stdout))
        self.inbox.put(("exit", popen.wait()))

    def send(self, *order: Any) -> None:
        assert self.popen.stdin is not None
        with suppress(OSError, ValueError):  # a dead worker shows as an "exit" in the inbox
            pickle.dump(order, self.popen.stdin, pickle.HIGHEST_PROTOCOL)
            self.popen.stdin.flush()

    def kill(self) -> None:
        with suppress(OSError):
            if hasattr(os, "killpg"):
                os.killpg(self.popen.pid, signal.SIGKILL)
            self.popen.kill()
        self.popen.wait()
        assert self.popen.stdin is not None
        with suppress(OSError):
            self.popen.stdin.close()


class Worker:
    """Runs one job at a time. The process is started when needed, and again after a kill."""

    def __init__(self) -> None:
        self._process: _Process | None = None
        self._closed = False
        self._lock = threading.Lock()

    def preload(self, problem: str, algorithm: str) -> None:
        """Start importing now, while the caller still reads its input."""
        self._running().send("preload", problem, algorithm)

    def run(
        self,
        instance: "Instance",
        options: "Options",
        on_event: Callable[["Event"], None] = lambda event: None,
    ) -> Report:
        process = self._running()
        try:
            # A worker keeps the last instance, and with it the distance matrix.
            process.send("run", None if instance is process.instance else instance, options)
            process.instance = instance
            return self._follow(process, options.time_limit or math.inf, on_event)
        except BaseException:
            self._discard()
            raise

    def _follow(
        self, process: _Process, time_limit: float, on_event: Callable[["Event"], None]
    ) -> Report:
        events: list[Event] = []
        start = None
        while True:
            elapsed = 0.0 if start is None else time.perf_counter() - start
            left = time_limit + GRACE_SECONDS - elapsed
            try:
                kind, value = process.inbox.get(timeout=min(max(left, 0), 0.1))
            except queue.Empty:
                if left > 0:
                    continue
                self._discard()
                return Report(events, elapsed)
            if kind == "start":
                start = time.perf_counter()
            elif kind == "event":
                events.append(value)
                on_event(value)
            elif kind == "done":
                return Report(events, value)
            elif kind == "error":
                return Report(events, elapsed, value)
            else:
                self._discard()
                return Report(events, elapsed, _cause_of_death(value))

    def close(self) -> None:
        """End the process for good. Another thread may call this during a run."""
        self._closed = True
        self._discard()

    def _running(self) -> _Process:
        with self._lock:
            if self._closed:
                raise RuntimeError("the worker is closed")
            if self._process is None or self._process.popen.poll() is not None:
                self._process = _Process()
            return self._process

    def _discard(self) -> None:
        with self._lock:
            process, self._process = self._process, None
        if process is not None:
            process.kill()


def _cause_of_death(code: int) -> str:
    if code < 0:
        return f"the worker process was ended by signal {-code} ({signal.strsignal(-code)})"
    return f"the worker process exited with status {code}"
