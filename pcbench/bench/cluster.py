"""Workers on a Dask cluster.

Each task carries its instance, so workers need no shared disk, and a lost task can run anywhere.
A task hands its run to a worker process like a local one, so the same limits hold.
"""

import logging
import pickle
import queue
import tempfile
import time
import uuid
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from pcbench.atomic import write_atomically
from pcbench.bench import machine
from pcbench.bench.campaign import Done, Watcher, Work
from pcbench.bench.checkpoints import long_proof_of
from pcbench.bench.store import Store
from pcbench.bench.worker import Report, borrowed
from pcbench.errors import InputError, warn
from pcbench.instances.instance import Instance
from pcbench.kernels.compiling import import_together
from pcbench.refutation import ByTree
from pcbench.runs.events import Bound, Event
from pcbench.runs.long_proof import STATE_FILE, LongProof
from pcbench.runs.options import Options
from pcbench.runs.spec import UsersCode
from pcbench.solving.result import best_proof
from pcbench.version import __version__

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 1.0
_RESUBMISSIONS = 2
"""How often a run is sent again after Dask gives it up. Then it is taken to kill its workers."""


class ClusterError(OSError):
    """The cluster failed, not a run."""


class Cluster:
    def __init__(self, address: str, most_at_once: int | None) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError('--scheduler needs the extra: pip install ".[dask]"') from None
        # Or Dask logs tracebacks for a lost scheduler, and for a Ctrl-C as a call of its begins.
        for name in "distributed", "distributed.client", "tornado.application":
            logging.getLogger(name).setLevel(logging.CRITICAL)
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
        self._address, self._most_at_once = address, most_at_once
        self._threads, self._counted_at = self._count_threads(), time.monotonic()
        if not self._threads:
            warn(f"{address} has no workers yet; waiting")

    def results(self, work: Iterator[Work], watcher: Watcher, store: Store) -> Iterator[Done]:
        from distributed import KilledWorker

        ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        running: dict[Any, tuple[Work, int]] = {}

        def submit(taken: Work, losses: int) -> None:
            future = self._submit(taken, long_proof_of(store.resolved_folder, taken[0]))
            running[future] = taken, losses
            future.add_done_callback(ended.put)

        while True:
            while len(running) < self._room() and (taken := next(work, None)):
                watcher.started(taken[0])
                submit(taken, 0)
            if not running:
                return
            try:
                future = ended.get(timeout=_RECOUNT_SECONDS)
            except queue.Empty:
                continue
            taken, losses = running.pop(future)
            try:
                report, files = future.result()
                _put_files(long_proof_of(store.resolved_folder, taken[0]).checkpoint, files)
            except KilledWorker:
                if losses < _RESUBMISSIONS:
                    submit(taken, losses + 1)
                    continue
                report = Report([], 0.0, "every Dask worker that took this run was lost")
            except Exception as error:
                raise self._failure(error) from None
            future.release()
            yield *taken, report

    def _submit(self, taken: Work, long_proof: LongProof) -> Any:
        job, instance = taken
        saved = long_proof.identity, _files_in(long_proof.checkpoint)
        arguments = _packed(instance), pickle.dumps((job.options, job.users, *saved))
        key = f"pcbench-{uuid.uuid4().hex}"
        try:
            with warnings.catch_warnings(action="ignore"):  # that a large instance is large
                return self._client.submit(_run_on_worker, __version__, *arguments, key=key)
        except Exception as error:
            raise self._failure(error) from None

    def _room(self) -> int:
        """Enough to keep every worker busy; the rest wait here, so memory stays flat."""
        if time.monotonic() - self._counted_at >= _RECOUNT_SECONDS:
            self._threads, self._counted_at = self._count_threads(), time.monotonic()
        return self._most_at_once or 2 * max(1, self._threads)

    def _count_threads(self) -> int:
        try:
            return sum(self._client.nthreads().values())
        except Exception as error:
            raise self._failure(error) from None

    def _failure(self, error: Exception) -> ClusterError:
        return ClusterError(f"the cluster at {self._address}: {type(error).__name__}: {error}")

    def load_the_tree(self) -> None:
        """Have the workers load the kernels that a split proof needs, while the run begins."""
        from distributed import fire_and_forget

        modules = ["pcbench.cover.branch_and_cut.split", "pcbench.cover.branch_and_cut.trials"]
        for worker in self._client.nthreads():
            fire_and_forget(
                self._client.submit(
                    import_together, modules, workers=[worker], allow_other_workers=True, pure=False
                )
            )

    def close(self) -> None:
        self._client.close()


_packed = lru_cache(1)(pickle.dumps)


@lru_cache(4)
def _unpacked(packed: bytes) -> Instance:
    """Return the same instance for the same bytes, so that a worker keeps its distance matrix."""
    return pickle.loads(packed)  # type: ignore[no-any-return]


def _run_on_worker(version: str, instance: bytes, order: bytes) -> tuple[Report, dict[str, bytes]]:
    """Return the run's report, and the files of its checkpoint if the proof is still open."""
    from distributed import get_worker

    if version != __version__:
        raise RuntimeError(f"a worker has pcbench {__version__}, and this machine has {version}")
    options: Options
    users: UsersCode
    options, users, identity, files = pickle.loads(order)
    task = get_worker().state.tasks[get_worker().get_current_task()]
    with borrowed() as worker, tempfile.TemporaryDirectory() as scratch:
        checkpoint = Path(scratch, "checkpoint") if identity else None
        _put_files(checkpoint, files)
        # Dask cannot stop a task's thread. It only marks the task when its client has gone.
        report = worker.run(
            _unpacked(instance),
            options,
            users=users,
            cancelled=lambda: task.state == "cancelled",
            scratch=Path(scratch),
            long_proof=LongProof(checkpoint, identity),
        )
        report = replace(report, events=_portable(report.events), environment=machine.describe())
        return report, _files_in(checkpoint)


def _files_in(checkpoint: Path | None) -> dict[str, bytes]:
    if checkpoint is None or not checkpoint.is_dir():
        return {}
    return {path.name: path.read_bytes() for path in checkpoint.iterdir()}


def _put_files(checkpoint: Path | None, files: dict[str, bytes]) -> None:
    """Write a checkpoint's files. The one that names the others comes last."""
    if checkpoint is not None:
        for name in sorted(files, key=lambda name: name == STATE_FILE):
            write_atomically(checkpoint / name, files[name])


def _portable(events: list[Event]) -> list[Event]:
    """Return the events without any proof but the best, whose steps are read into memory."""
    best = portable = best_proof(events)
    if best and isinstance(tree := best.refutation, ByTree):
        portable = replace(best, refutation=replace(tree, steps=tree.steps.in_memory()))
    return [
        replace(each, proof=portable if each.proof is best else None)
        if isinstance(each, Bound)
        else each
        for each in events
    ]
