"""Progress on standard error: live bounds on a terminal, a line per run elsewhere."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TaskID, TextColumn, TimeElapsedColumn

from pcbench.bench.campaign import Watcher
from pcbench.bench.jobs import Job
from pcbench.bench.record import Record, case_name
from pcbench.cli.output import say
from pcbench.kernels.compiling import NOTICE
from pcbench.output.table import show
from pcbench.runs.events import Bound, Compiling, Event, Incumbent, ProofProgress
from pcbench.solving.plugins.words import short_name

_LOG_EVERY_SECONDS = 10.0


class _Bounds:
    def __init__(self, job: Job) -> None:
        options = job.options
        case = case_name(job.name, options.p, options.radius)
        self.name = show(f"{case} {short_name(options.algorithm)}")
        self.lower, self.upper = 0.0, math.inf
        self.proof: ProofProgress | None = None

    def take(self, event: Event) -> None:
        if isinstance(event, Incumbent):
            self.upper, self.proof = event.value, None
        elif isinstance(event, ProofProgress):
            self.proof = event
        elif isinstance(event, Bound):
            self.lower = max(self.lower, event.value)

    def __str__(self) -> str:
        text = f"{self.name}: bounds {show(self.lower)} to {show(self.upper)}"
        if self.proof is None:
            return text
        return f"{text}; {proof_progress(self.proof.share_done, self.proof.seconds_left)}"


def proof_progress(share_done: float, seconds_left: float) -> str:
    """Return an estimate of how far a proof is, in words."""
    count, unit = seconds_left, "s"
    for size, larger in (60, "min"), (60, "h"), (24, "days"), (365, "years"):
        if count < 2 * size:
            break
        count, unit = count / size, larger
    left = "centuries" if unit == "years" and count > 200 else f"about {max(count, 1):.0f} {unit}"
    return f"proof {math.floor(1000 * share_done) / 10:g}% done, {left} of processor time left"


class _Live:
    def __init__(self, progress: Progress, total: int) -> None:
        self._progress, self._compiles = progress, False
        self._total, self._done = total, 0
        self._overall = progress.add_task(f"0 of {total} runs done")
        self._running: dict[int, tuple[TaskID, _Bounds]] = {}

    def started(self, job: Job) -> None:
        bounds = _Bounds(job)
        self._running[id(job)] = self._progress.add_task(bounds.name), bounds

    def reported(self, job: Job, event: Event) -> None:
        task, bounds = self._running[id(job)]
        if isinstance(event, Compiling):
            if not self._compiles:
                self._progress.console.print(NOTICE, highlight=False)
            self._compiles = True
        bounds.take(event)
        text = "compiling" if isinstance(event, Compiling) else str(bounds)
        self._progress.update(task, description=text)

    def finished(self, job: Job, record: Record) -> None:
        if id(job) in self._running:
            self._progress.remove_task(self._running.pop(id(job))[0])
        self._done += 1
        self._progress.update(self._overall, description=f"{self._done} of {self._total} runs done")


class _Log:
    """Shows progress in a file or a CI log: a line now and then, and none on quick work."""

    def __init__(self, total: int) -> None:
        self._total, self._done = total, 0
        self._last, self._compiles = time.monotonic(), False
        self._running: dict[int, _Bounds] = {}

    def started(self, job: Job) -> None:
        self._running[id(job)] = _Bounds(job)

    def reported(self, job: Job, event: Event) -> None:
        if isinstance(event, Compiling):
            if not self._compiles:
                self._compiles = True
                say(NOTICE)
            return
        self._running[id(job)].take(event)
        self._now_and_then(str(self._running[id(job)]))

    def finished(self, job: Job, record: Record) -> None:
        self._running.pop(id(job), None)
        self._done += 1
        self._now_and_then(f"{_Bounds(job).name}: {record['status']}")

    def _now_and_then(self, message: str) -> None:
        if time.monotonic() - self._last >= _LOG_EVERY_SECONDS:
            self._last = time.monotonic()
            say(f"[{self._done}/{self._total}] {message}")


@contextmanager
def watching(total: int) -> Iterator[Watcher]:
    console = Console(stderr=True)
    if not console.is_terminal:
        yield _Log(total)
        return
    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as progress:
        yield _Live(progress, total)
