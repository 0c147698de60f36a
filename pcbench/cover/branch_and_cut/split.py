"""Explore the subtrees of one branch and cut tree as tasks on a Dask cluster.

A task explores a subtree for a few seconds, and returns what is left of it. It depends on nothing
but its arguments, so Dask runs it again if its worker is lost.
"""

import logging
import pickle
import queue
import threading
import time
import warnings
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any

from distributed import Client, KilledWorker

from pcbench.arrays import Bools
from pcbench.cover.answer import Answer, Verdict
from pcbench.cover.bits import pack, unpack
from pcbench.cover.branch_and_cut.node import OpenTree
from pcbench.cover.branch_and_cut.tree import BranchAndCut
from pcbench.cover.branch_and_cut.tuning import TreeTuning
from pcbench.refutation import StepLog
from pcbench.version import __version__

_TASK_WORK = 3 * 10**9  # about nanoseconds: long beside sending a node, and little to lose
_SPAWNING_WORK = 3 * 10**8  # the same while there are too few nodes to keep the workers busy
_TASKS_PER_THREAD = 2  # so that a worker has its next task at hand
_WAIT_SECONDS = 0.05  # for a task to end, between two looks at the run's clock
_RECOUNT_SECONDS = 2  # between two counts of the workers, which may come and go
_MOST_LOSSES = 5  # of tasks that Dask gave up, since they seemed to end their workers


class Split:
    """Explores a tree on a cluster. Its `step` takes the place of the tree's own."""

    def __init__(self, tree: BranchAndCut, scheduler: str) -> None:
        self._tree, self._client = tree, _client(scheduler)
        cover = __version__, pack(tree.covers), tree.covers.shape[1]
        self._cover = self._submit(bytes, pickle.dumps(cover))
        self._running: dict[Any, OpenTree] = {}
        self._ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._lock = threading.Lock()
        self._losses = self._submitted = 0
        self.threads, self._counted_at = 0, -float(_RECOUNT_SECONDS)

    def step(self) -> int:
        """Hand out nodes, and take back one task's result. Returns that task's work, or 1."""
        if not self._lock.acquire(blocking=False):
            return 0
        try:
            self._hand_out()
            with suppress(queue.Empty):
                work = self._take_back(self._ended.get(timeout=_WAIT_SECONDS))
                self._hand_out()
                return work
            return 1
        finally:
            self._lock.release()

    def _hand_out(self) -> None:
        if time.monotonic() > self._counted_at + _RECOUNT_SECONDS:
            self.threads, self._counted_at = sum(self._client.nthreads().values()), time.monotonic()
        tree, room = self._tree, _TASKS_PER_THREAD * max(self.threads, 1)
        is_short_of_nodes = len(self._running) + tree.waiting_nodes < room
        while len(self._running) < room and tree.waiting_nodes and tree.answer is None:
            self._start(tree.lend(), _SPAWNING_WORK if is_short_of_nodes else _TASK_WORK)

    def _start(self, part: OpenTree, work: int) -> None:
        self._submitted += 1
        order = pickle.dumps((self._tree.budget, self._submitted, self._tree.tuning, part, work))
        future = self._submit(_explore_on_worker, self._cover, order)
        self._running[future] = part
        future.add_done_callback(self._ended.put)

    def _submit(self, *call: Any) -> Any:
        with warnings.catch_warnings(action="ignore"):  # that a node's LP is large
            return self._client.submit(*call, pure=False)

    def _take_back(self, future: Any) -> int:
        part = self._running[future]
        try:
            explored, answer = pickle.loads(future.result())
        except KilledWorker:
            self._losses += 1
            if self._losses > _MOST_LOSSES:
                raise
            self._start(self._running.pop(future), _SPAWNING_WORK)
            return 1
        del self._running[future]
        if answer is not None and answer.verdict is not Verdict.NO:
            self._tree.answer = answer
        self._tree.take_back(part, explored)
        return int(explored.work) + 1


def explore(
    covers: Bools, budget: int, seed: int, tuning: TreeTuning, part: OpenTree, work: int
) -> tuple[OpenTree, Answer | None]:
    """Work on a part of a tree. Returns what is left of it, and the part's answer if it has one."""
    log = None if part.steps is None else StepLog(None)
    tree = BranchAndCut(covers, budget, seed, log, tuning, start=part)
    while tree.answer is None and (tree.work < work or tree.is_pivoting):
        tree.step()
    answer = tree.answer and Answer(tree.answer.verdict, tree.answer.sites)
    return tree.open_part(), answer


def _explore_on_worker(cover: bytes, order: bytes) -> bytes:
    return pickle.dumps(explore(_unpacked(cover), *pickle.loads(order)))


@lru_cache(1)
def _unpacked(cover: bytes) -> Bools:
    version, bits, sites = pickle.loads(cover)
    if version != __version__:
        raise RuntimeError(f"a worker has pcbench {__version__}, and the run has {version}")
    return unpack(bits, sites)


@cache
def _client(scheduler: str) -> Any:
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    return Client(scheduler, set_as_default=False)
