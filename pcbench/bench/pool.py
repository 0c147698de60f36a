"""Workers on this machine."""

import queue
import threading
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from pcbench.bench.worker import Worker

if TYPE_CHECKING:
    from pcbench.bench.campaign import Done, Watcher, Work
    from pcbench.bench.store import Store


T = TypeVar("T")
_UNCHECKED = 20  # runs that may wait for their check, so that a slow one stalls no worker


def _next_of(items: "queue.Queue[T]") -> T:
    """Wait for the next item in short spells, as on Windows Ctrl-C cannot end an endless wait."""
    while True:
        with suppress(queue.Empty):
            return items.get(timeout=0.1)


class LocalPool:
    def __init__(self, size: int, scheduler: str | None = None) -> None:
        """`scheduler` is the address of the cluster over which runs with --split spread."""
        self._scheduler = scheduler
        self._workers = [Worker() for _ in range(size)]

    def preload(self, problem: str, code: str) -> None:
        for worker in self._workers[:2]:
            worker.preload(problem, code)

    def results(
        self, work: Iterator["Work"], watcher: "Watcher", store: "Store"
    ) -> Iterator["Done"]:
        """Each worker is fed by a thread, so the next job runs while the caller checks one."""
        from pcbench.bench.checkpoints import long_proof_of

        done: queue.Queue[Done | BaseException | None] = queue.Queue(
            _UNCHECKED + len(self._workers)
        )
        taking = threading.Lock()

        def feed(worker: Worker) -> None:
            try:
                while True:
                    with taking:
                        taken = next(work, None)
                    if taken is None:
                        break
                    job, instance = taken
                    watcher.started(job)
                    on_event = partial(watcher.reported, job)
                    report = worker.run(
                        instance,
                        job.options,
                        on_event,
                        job.users,
                        scratch=store.scratch / job.id,
                        long_proof=long_proof_of(store.resolved_folder, job, self._scheduler),
                    )
                    done.put((*taken, report))
                done.put(None)
            except BaseException as error:
                done.put(error)

        for worker in self._workers:
            threading.Thread(target=feed, args=(worker,), daemon=True).start()
        for _ in self._workers:
            while (item := _next_of(done)) is not None:
                if isinstance(item, BaseException):
                    raise item
                yield item

    def close(self) -> None:
        for worker in self._workers:
            worker.close()
