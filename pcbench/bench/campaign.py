"""Run a list of jobs on local workers, and store each record as it comes."""

import math
import queue
import threading
import time
from collections.abc import Sequence
from functools import partial
from typing import Protocol

from pcbench.bench.plan import Job, Shelf
from pcbench.bench.record import Record, make_record
from pcbench.bench.store import Store
from pcbench.bench.worker import Report, Worker
from pcbench.errors import InputError
from pcbench.instances.instance import Instance
from pcbench.problems.events import Event
from pcbench.problems.result import conclude


class Watcher(Protocol):
    """Told what happens, from any thread."""

    def started(self, job: Job) -> None: ...
    def reported(self, job: Job, event: Event) -> None: ...
    def finished(self, job: Job, record: Record) -> None: ...


def judge(job: Job, instance: Instance, report: Report) -> Record:
    result = conclude(instance, job.options, report.events, report.seconds, report.error)
    return make_record(job, instance, result)


def instance_of(job: Job, shelf: Shelf) -> Instance:
    instance = shelf.get(job.source)
    if instance.checksum != job.checksum:
        raise InputError(f"{job.source.spec}: it changed while the runs were going on")
    return instance


Done = tuple[Job, Instance, Report] | BaseException | None
"""What a feeding thread delivers: a finished run, its own failure, or None when it is through."""


def run_locally(
    jobs: Sequence[Job],
    shelf: Shelf,
    store: Store,
    workers: Sequence[Worker],
    watcher: Watcher,
    start_within: float = math.inf,
) -> None:
    """Each worker is fed by a thread. Checking and storing happen here, while the next job runs.

    No job starts later than `start_within` seconds from now.
    """
    waiting, last_start = iter(jobs), time.monotonic() + start_within
    done: queue.Queue[Done] = queue.Queue(len(workers))

    def feed(worker: Worker) -> None:
        try:
            for job in waiting:  # taking from a list's iterator is atomic
                if time.monotonic() > last_start:
                    break
                instance = instance_of(job, shelf)
                watcher.started(job)
                report = worker.run(instance, job.options, partial(watcher.reported, job))
                done.put((job, instance, report))
            done.put(None)
        except BaseException as error:
            done.put(error)

    for worker in workers:
        threading.Thread(target=feed, args=(worker,), daemon=True).start()
    for _ in workers:
        while (item := done.get()) is not None:
            if isinstance(item, BaseException):
                raise item
            record = judge(*item)
            store.append(record)
            watcher.finished(item[0], record)
