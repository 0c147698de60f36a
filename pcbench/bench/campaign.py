"""Run a list of jobs, and check and store each record as it comes."""

import math
import shutil
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from typing import Any, Protocol

from pcbench.bench import checkpoints
from pcbench.bench.jobs import InstanceCache, Job
from pcbench.bench.proof_file import write_proof
from pcbench.bench.record import Record, best_of, make_record, signed
from pcbench.bench.store import Store
from pcbench.bench.worker import Report
from pcbench.errors import InputError
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.runs.events import Bound, Event, Incumbent, Resumed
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

    def results(self, work: Iterator[Work], watcher: Watcher, store: Store) -> Iterator[Done]:
        """Run the jobs. Each may keep files in the store's scratch folder, and a checkpoint."""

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
        for job, instance, report in pool.results(work, running, store):
            record = _with_the_earlier_record(job, instance, report, store)
            store.append(record)
            if record["status"] in ("optimal", "infeasible"):
                checkpoints.discard(store.resolved_folder, job)
            if job.options.proof or job.users:
                shutil.rmtree(store.scratch / job.id, ignore_errors=True)
            running.finished(job, record)
    except BaseException:  # Ctrl-C, or a closed terminal that can no longer be written to
        for job, report in running.with_a_gain():
            with suppress(OSError, InputError):
                instance = cache.get(job.source)
                if not store.is_finished(job.id) and instance.checksum == job.checksum:
                    store.append(_with_the_earlier_record(job, instance, report, store, True))
        raise


def _recorded(job: Job, instance: Instance, report: Report, store: Store) -> Record:
    result = conclude(instance, job.options, report.events, report.seconds, report.error)
    proof = write_proof(store.resolved_folder, job, result.proof) if result.proof else None
    return make_record(job, instance, result, store.resolved_folder, report.environment, proof)


def _with_the_earlier_record(
    job: Job, instance: Instance, report: Report, store: Store, is_interrupted: bool = False
) -> Record:
    """Return the run's record. If the run goes on from an earlier one, or is interrupted again,
    the record also has what the earlier one had found."""
    marks: Any = {"interrupted": True} if is_interrupted else {}
    if any(isinstance(event, Resumed) for event in report.events) and report.error is None:
        earlier = next(store.records([job.id]), None)
    else:
        earlier = store.interrupted(job.id) if is_interrupted else None
    if earlier is None or earlier["status"] == "error":
        record = _recorded(job, instance, report, store)
        return signed(record | marks) if marks else record
    # A weaker bound must not replace the earlier one's proof file either.
    floor = (earlier["lower_bound"] or 0) if job.options.proof or is_interrupted else -math.inf
    events = [e for e in report.events if not (isinstance(e, Bound) and e.value <= floor)]
    later = _recorded(job, instance, replace(report, events=events), store)
    return best_of(earlier, later | marks)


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

    def with_a_gain(self) -> Iterator[tuple[Job, Report]]:
        """Yield each run that has reported a solution or a bound, timed up to the last of them."""
        for job, growing in list(self._runs.values()):
            events = list(growing)
            if times := [each.at for each in events if isinstance(each, Incumbent | Bound)]:
                yield job, Report(events, max(times))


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
