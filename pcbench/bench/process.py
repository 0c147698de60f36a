"""One worker process, and the pipes to it. No call here waits on a process that has frozen."""

import os
import pickle
import queue
import signal
import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import psutil

from pcbench.bench.spawn import spawn


class WorkerProcess:
    """A plain subprocess: multiprocessing would import the user's main script again.

    Its messages arrive in `inbox`, and the last is ("exit", status).
    """

    def __init__(self, for_plugin: bool) -> None:
        self.inbox: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self.instance: object = None
        """The last one sent, which the process keeps with its distance matrix."""
        self.resting_bytes = 0
        self._lasting: list[psutil.Process] = []
        self._outbox: queue.SimpleQueue[tuple[Any, ...] | None] = queue.SimpleQueue()
        # Linux ends a worker when the thread that started it ends, so the reader starts it.
        threading.Thread(target=self._start_and_read, args=(for_plugin,), daemon=True).start()
        kind, value = self.inbox.get()
        if kind == "failed":
            raise value
        self._popen: subprocess.Popen[bytes] = value
        threading.Thread(target=self._write, daemon=True).start()

    def _start_and_read(self, for_plugin: bool) -> None:
        try:
            popen = spawn(for_plugin)
        except OSError as error:
            self.inbox.put(("failed", error))
            return
        self.inbox.put(("started", popen))
        assert popen.stdout is not None
        with popen.stdout, suppress(Exception):
            while True:
                self.inbox.put(pickle.load(popen.stdout))
        self._outbox.put(None)
        self.inbox.put(("exit", popen.wait()))

    def _write(self) -> None:
        pipe = self._popen.stdin
        assert pipe is not None
        with suppress(OSError), pipe:  # a dead worker shows as an "exit" in the inbox
            while (order := self._outbox.get()) is not None:
                pickle.dump(order, pipe, pickle.HIGHEST_PROTOCOL)
                pipe.flush()

    def send(self, *order: Any) -> None:
        self._outbox.put(order)

    @property
    def pid(self) -> int:
        return self._popen.pid

    @property
    def alive(self) -> bool:
        return self._popen.poll() is None

    def memory_bytes(self) -> int:
        """Resident."""
        return int(self._over_family(lambda member: member.memory_info().rss))

    def cpu_seconds(self) -> float:
        return self._over_family(lambda member: sum(member.cpu_times()[:2]))

    def family(self) -> list[psutil.Process]:
        """Return the worker and its descendants. In a Windows venv the first is only a launcher."""
        with suppress(psutil.Error):
            worker = psutil.Process(self._popen.pid)
            return [worker, *worker.children(recursive=True)]
        return []

    def lasting_family(self) -> list[psutil.Process]:
        """Return the worker and its own copies, such as its guard, without a run's programs."""
        if not self._lasting:
            with suppress(psutil.Error, ValueError):
                worker, *others = self.family()
                self._lasting = [worker]
                self._lasting += (
                    each for each in others if each.cmdline()[1:] == worker.cmdline()[1:]
                )
        return self._lasting

    def _over_family(self, measure: Callable[[psutil.Process], float]) -> float:
        total = 0.0
        for member in self.family():
            with suppress(psutil.Error):
                total += measure(member)
        return total

    def kill(self) -> None:
        """End the worker, and every process that it started."""
        if hasattr(os, "killpg"):
            with suppress(OSError):
                os.killpg(self._popen.pid, signal.SIGKILL)
        elif self.alive:
            for member in self.family():
                with suppress(psutil.Error):
                    member.kill()
        with suppress(OSError):
            self._popen.kill()
        self._popen.wait()
