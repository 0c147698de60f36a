"""Runs in a reusable process that can be ended, since solvers overrun their time limits."""

import atexit
import os
import queue
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pcbench.bench.process import WorkerProcess
from pcbench.bench.watchdog import LOOK_EVERY_SECONDS, Ending, Watchdog
from pcbench.errors import InputError
from pcbench.runs.long_proof import IN_THIS_PROCESS, LongProof
from pcbench.runs.spec import NONE_OF_USERS, UsersCode

if TYPE_CHECKING:
    from pcbench.instances.instance import Instance
    from pcbench.runs.events import Event
    from pcbench.runs.options import Options
    from pcbench.runs.usage import Usage

_LAST_WORDS_SECONDS = 2.0


@dataclass(frozen=True)
class Report:
    events: list["Event"]
    seconds: float
    error: str | None = None
    environment: dict[str, Any] | None = None
    """The description of the machine that made the run, if that is another one."""


class Worker:
    """Runs one job at a time. A process is started when needed, and again after a kill.

    Each plug-in has a process of its own, so that what it imports or breaks stays there.
    """

    def __init__(self) -> None:
        self._processes: dict[UsersCode, WorkerProcess] = {}
        self._closed = False
        self._lock = threading.Lock()

    def preload(self, problem: str, code: str) -> None:
        """Start importing now, while the caller still reads its input."""
        self._running(NONE_OF_USERS).send("preload", problem, code)

    def run(
        self,
        instance: "Instance",
        options: "Options",
        on_event: Callable[["Event"], None] = lambda event: None,
        users: UsersCode = NONE_OF_USERS,
        cancelled: Callable[[], bool] = lambda: False,
        scratch: Path | None = None,
        long_proof: LongProof = IN_THIS_PROCESS,
    ) -> Report:
        if options.split and long_proof.scheduler is None:
            raise InputError("--split needs --scheduler, the cluster to spread the proof over")
        process = self._running(users)
        if _has_grown(process, options):
            self._discard(users)
            process = self._running(users)
        watchdog = Watchdog(process, options, bool(users))
        events: list[Event] = []

        def add_usage(own: "Usage | None" = None) -> None:
            if usage := watchdog.samples.with_own(own, process.pid):
                events.append(usage)

        try:
            unsent = None if instance is process.instance else instance
            process.send("run", unsent, options, users, scratch, long_proof)
            process.instance = instance
            while not (ending := Ending("cancelled") if cancelled() else watchdog.ending()):
                try:
                    kind, value = process.inbox.get(timeout=LOOK_EVERY_SECONDS)
                except queue.Empty:
                    continue
                if kind == "importing":
                    watchdog.importing()
                elif kind == "compiling":
                    watchdog.compiling()
                    on_event(value)
                elif kind == "pause":
                    watchdog.pause()
                elif kind == "start":
                    watchdog.start(value or 0.0)
                    process.resting_bytes = process.resting_bytes or process.memory_bytes()
                elif kind == "event":
                    events.append(value)
                    on_event(value)
                elif kind == "usage":
                    add_usage(value)
                elif kind == "done":
                    return Report(events, value)
                elif kind == "error":
                    return Report(events, watchdog.elapsed, value)
                else:
                    add_usage()
                    self._discard(users)
                    return Report(events, watchdog.elapsed, _cause_of_death(value))
        except BaseException:
            self._discard(users)
            raise
        seconds = watchdog.elapsed
        watchdog.samples.take(process.family())
        add_usage()
        self._discard(users)
        return _with_last_words(Report(events, seconds, ending.error), process)

    def close(self) -> None:
        """End the processes for good. Another thread may call this during a run."""
        with self._lock:
            self._closed = True
        for users in list(self._processes):
            self._discard(users)

    def _running(self, users: UsersCode) -> WorkerProcess:
        with self._lock:
            if self._closed:
                raise RuntimeError("the worker is closed")
            if users not in self._processes or not self._processes[users].alive:
                self._processes[users] = WorkerProcess(bool(users))
            return self._processes[users]

    def _discard(self, users: UsersCode) -> None:
        with self._lock:
            process = self._processes.pop(users, None)
        if process is not None:
            process.kill()


def _has_grown(process: WorkerProcess, options: "Options") -> bool:
    """What earlier runs left behind must not count against this one's memory limit."""
    if options.memory_limit is None or not process.resting_bytes:
        return False
    limit = options.memory_limit * 2**20
    return process.memory_bytes() > min(limit, process.resting_bytes + limit / 10)


def _with_last_words(report: Report, killed: WorkerProcess) -> Report:
    """Add what was sent in time, but not yet read."""
    with suppress(queue.Empty):
        while (message := killed.inbox.get(timeout=_LAST_WORDS_SECONDS))[0] != "exit":
            kind, value = message
            if kind == "event":
                report.events.append(value)
            elif kind == "done":
                return Report(report.events, value, report.error)
            elif kind == "error":
                return Report(report.events, report.seconds, report.error or value)
    return report


def _cause_of_death(code: int) -> str:
    if code < 0:
        return f"the worker process was ended by signal {-code} ({signal.strsignal(-code)})"
    return f"the worker process exited with status {code}"


_idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()


@contextmanager
def borrowed() -> Iterator[Worker]:
    """A worker that is kept for the next caller, until this program ends."""
    try:
        worker = _idle.get_nowait()
    except queue.Empty:
        worker = Worker()
    try:
        yield worker
    finally:
        _idle.put(worker)


@atexit.register
def _close_idle() -> None:
    while not _idle.empty():
        _idle.get().close()


def _forget_idle() -> None:
    """A forked child must not share its parent's pipes."""
    global _idle
    _idle = queue.SimpleQueue()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_idle)
