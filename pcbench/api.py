"""The Python interface: `load` and `solve`."""

import atexit
import os
import queue
from typing import Any

from pcbench.bench.worker import Report, Worker
from pcbench.errors import InputError
from pcbench.instances.instance import Instance
from pcbench.instances.source import Source
from pcbench.problems import registry
from pcbench.problems.events import Event
from pcbench.problems.execute import execute
from pcbench.problems.options import Options
from pcbench.problems.result import Result, conclude

_idle_workers: queue.SimpleQueue[Worker] = queue.SimpleQueue()


def load(
    spec: str | os.PathLike[str],
    *,
    rounding: str | None = None,
    truncate_coordinates: bool = False,
    weights: str | None = None,
    seed: int = 0,
    deviations: str | None = None,
    attributes: str | os.PathLike[str] | None = None,
    sites: str | os.PathLike[str] | None = None,
    open: str | None = None,
) -> Instance:
    """Load any spec that `pcbench run` takes. The keywords are its options of the same names."""
    paths = (None if path is None else os.fspath(path) for path in (attributes, sites))
    drawn = weights, seed, deviations
    return Source(
        os.fspath(spec), rounding, truncate_coordinates, *drawn, next(paths), next(paths), open
    ).load()


def solve(
    instance: Instance,
    p: int | tuple[int, ...] | None = None,
    problem: str = "center",
    algorithm: str = "auto",
    time_limit: float | None = None,
    **options: Any,
) -> Result:
    """Solve an instance, and check the answer. `options` are the other fields of `Options`.

    With a time limit the algorithm runs in a worker process, so that the limit holds whatever
    the solver does. Bad input raises `InputError`.
    """
    if not isinstance(instance, Instance):
        raise InputError("solve takes an Instance: see pcbench.load and Instance.from_matrix")
    p = instance.p if p is None else p
    if p is None:
        raise InputError("the instance has no p of its own; give one")
    asked = Options(p, problem, algorithm, time_limit=time_limit, **options)
    settled = registry.settle(instance, asked)
    if settled.time_limit is None:
        events: list[Event] = []
        report = Report(events, execute(instance, settled, events.append))
    else:
        report = _run_in_worker(instance, settled)
    return conclude(instance, settled, report.events, report.seconds, report.error)


def _run_in_worker(instance: Instance, options: Options) -> Report:
    try:
        worker = _idle_workers.get_nowait()
    except queue.Empty:
        worker = Worker()
    try:
        return worker.run(instance, options)
    finally:
        _idle_workers.put(worker)


@atexit.register
def _close_workers() -> None:
    while not _idle_workers.empty():
        _idle_workers.get().close()


def _forget_workers() -> None:
    """A forked child must not share its parent's pipes."""
    global _idle_workers
    _idle_workers = queue.SimpleQueue()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_workers)
