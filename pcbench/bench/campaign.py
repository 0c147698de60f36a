"""Run a list of jobs, and check and store each record as it comes."""

import math
import shutil
import threading
import time
from collections.abc import Iterator, Sequence
from importlib import import_module
from pathlib import Path
from typing import Protocol

from pcbench.bench.jobs import InstanceCache, Job
from pcbench.bench.proof_file import write_proof
from pcbench.bench.record import Record, digest, make_record
from pcbench.bench.store import Store
from pcbench.bench.worker import Report
from pcbench.errors import InputError
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.runs.events import Bound, Event, Incumbent
from pcbench.solving.result import conclude

Work = tuple[Job, Instance]
Done = tuple[Job, Instance, Report]


class Watcher(Protocol):
    """Told what happens, from any thread."""

    def started(self, job: Job) -> None: ...
    def reported(self, job: Job, event: Event) -> None: ...
    def finished(self, job: Job, record: Record) -> None: ...


class Pool(Protocol):
    """Where jobs run: on this machine, or on a cluster."""

    def results(self, work: Iterator[Work], watcher: Watcher, scratch: Path) -> Iterator[Done]:
        """A job may keep files in `scratch / job.id`."""

    def close(self) -> None: ...


def run_campaign(
    jobs: Sequence[Job],
    cache: InstanceCache,
    store: Store,
    pool: Pool,
    watcher: Watcher,
    start_within: float = math.inf,
) -> None:
    """No job starts later than `start_within` seconds from now."""
    work = _with_instances(jobs, cache, time.monotonic() + start_within)
    running = _Running(watcher)
    try:
        for job, instance, report in pool.results(work, running, store.scratch):
            record = _recorded(job, instance, report, store)
            store.append(record)
            if job.options.proof or job.users:
                shutil.rmtree(store.scratch / job.id, ignore_errors=True)
            running.finished(job, record)
    except KeyboardInterrupt:
        for job, report in running.with_a_solution():
            if not store.is_finished(job.id):
                record = _recorded(job, cache.get(job.source), report, store) | {
                    "interrupted": True
                }
                store.append(record | {"digest": digest(record)})
        raise


def _recorded(job: Job, instance: Instance, report: Report, store: Store) -> Record:
    result = conclude(instance, job.options, report.events, report.seconds, report.error)
    proof = write_proof(store.folder, job, result.proof) if result.proof else None
    return make_record(job, instance, result, report.environment, proof)


class _Running:
    """A watcher that keeps what each run has reported, until it has its record."""

    def __init__(self, watcher: Watcher) -> None:
        self._watcher = watcher
        self._runs: dict[str, tuple[Job, list[Event]]] = {}

    def started(self, job: Job) -> None:
        self._runs[job.id] = job, []
        self._watcher.started(job)

    def reported(self, job: Job, event: Event) -> None:
        self._runs[job.id][1].append(event)
        self._watcher.reported(job, event)

    def finished(self, job: Job, record: Record) -> None:
        self._runs.pop(job.id, None)
        self._watcher.finished(job, record)

    def with_a_solution(self) -> Iterator[tuple[Job, Report]]:
        """Each is timed up to its last gain."""
        for job, growing in list(self._runs.values()):
            events = list(growing)
            if any(isinstance(event, Incumbent) for event in events):
                seconds = max(each.at for each in events if isinstance(each, Incumbent | Bound))
                yield job, Report(events, seconds)


def _with_instances(jobs: Sequence[Job], cache: InstanceCache, last_start: float) -> Iterator[Work]:
    for job in jobs:
        if time.monotonic() > last_start:
            return
        instance = cache.get(job.source)
        if instance.checksum != job.checksum:
            raise InputError(f"{job.source.spec}: it changed while the runs were going on")
        if job is jobs[0] and isinstance(instance.distances, Network):
            # Checking the answer needs this, and it loads while the worker does.
            threading.Thread(target=import_module, args=["scipy.sparse.csgraph"]).start()
        yield job, instance
