"""Run a list of jobs on local workers, and store each record as it comes."""

import queue
import threading
from collections.abc import Callable, Iterator, Sequence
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


def run_locally(
    jobs: Sequence[Job], shelf: Shelf, store: Store, workers: Sequence[Worker], watcher: Watcher
) -> None:
    """Each worker is fed by a thread. Checking and storing happen here, while the next job runs."""
    waiting = iter(jobs)
    done: queue.Queue[tuple[Job, Instance, Report] | BaseException] = queue.Queue(len(workers))
    for worker in workers:
        feed = worker, waiting, shelf, watcher, done.put
        threading.Thread(target=_feed, args=feed, daemon=True).start()
    for _ in jobs:
        item = done.get()
        if isinstance(item, BaseException):
            raise item
        record = judge(*item)
        store.append(record)
        watcher.finished(item[0], record)


def _feed(
    worker: Worker,
    waiting: Iterator[Job],
    shelf: Shelf,
    watcher: Watcher,
    deliver: Callable[[tuple[Job, Instance, Report] | BaseException], None],
) -> None:
    try:
        for job in waiting:  # taking from a list's iterator is atomic
            instance = instance_of(job, shelf)
            watcher.started(job)
            report = worker.run(instance, job.options, partial(watcher.reported, job))
            deliver((job, instance, report))
    except BaseException as error:
        deliver(error)
