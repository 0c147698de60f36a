"""Looks after the proof of a run's incumbent: reports its progress, saves it, and splits it."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from pcbench import clock
from pcbench.arrays import Ints
from pcbench.atomic import WriteError
from pcbench.cover.branch_and_cut.tree import BranchAndCut
from pcbench.cover.portfolio import Portfolio
from pcbench.runs.events import ProofProgress, Resumed
from pcbench.runs.long_proof import STATE_FILE
from pcbench.runs.run import Run
from pcbench.search.checkpoint import (
    Checkpoint,
    UnusableCheckpoint,
    read_checkpoint,
    write_checkpoint,
)


@dataclass(frozen=True)
class KeeperTuning:
    slice: int = 10**9  # work between two looks at the proof: about a second
    least_seconds: float = 5  # between two checkpoints
    seconds_per_saving: float = 50  # of solving, for each second that the last checkpoint took
    least_split_work: float = 3e9  # a tree with less left ends before the workers could help


def saved_proof(run: Run) -> Checkpoint | None:
    """Return the checkpoint that the run is to go on from, if there is a sound one.

    The run gets its lower bound, unless --proof asks for a proof of every bound.
    """
    folder = run.long_proof.checkpoint
    if folder is None or not (folder / STATE_FILE).exists():
        return None
    try:
        saved = read_checkpoint(folder, run.long_proof.identity)
    except UnusableCheckpoint as reason:
        run.remark(f"the checkpoint was not used, as {reason}")
        return None
    run.earlier_seconds = saved.seconds
    run.tell(Resumed(saved.seconds))
    if not run.options.proof:
        run.prove(saved.lower)
    return saved


def cover_digest(portfolio: Portfolio) -> str:
    """Return what tells this reduced cover and budget from any other."""
    reduced = portfolio.reduced
    sizes = f"{portfolio.budget} {len(reduced.clients)} {len(reduced.sites)} "
    return hashlib.sha256(sizes.encode() + reduced.bits.tobytes()).hexdigest()


class Keeper:
    def __init__(self, run: Run, state: Callable[[], tuple[list[Any], Ints]]) -> None:
        """`state` returns the incumbent's centers, and the clients of the cover that is open."""
        self.tuning = run.tuned(KeeperTuning())
        self._run, self._state = run, state
        self._save_at = run.elapsed + self.tuning.least_seconds
        self._seconds = self._work = 0.0
        """The processor time of the slices that ran here, and the tree's work in them."""

    def play_a_slice(self, portfolio: Portfolio, until_work: float) -> None:
        run, start, before = self._run, clock.now(), portfolio.proof_work
        portfolio.play(min(until_work, portfolio.work + self.tuning.slice))
        if portfolio.answer is not None or (tree := portfolio.tree) is None:
            return
        threads = portfolio.split.threads if portfolio.split else run.options.threads
        if portfolio.promising or not self._work:  # or else the time was mostly the search's
            self._seconds += threads * (clock.now() - start)
            self._work += portfolio.proof_work - before
        run.tell(ProofProgress(tree.progress, self.seconds_left(tree)))
        run.save_open_proof = partial(self._save, portfolio, tree)
        if run.elapsed >= self._save_at and run.remaining > 0:
            self._save(portfolio, tree)
        self._split_if_it_pays(portfolio, tree)

    def seconds_left(self, tree: BranchAndCut) -> float:
        """Estimate the processor time that the proof needs. A unit of work is about 1 ns."""
        return tree.work_left * (self._seconds + 1) / (self._work + 1e9)

    def _split_if_it_pays(self, portfolio: Portfolio, tree: BranchAndCut) -> None:
        scheduler = self._run.long_proof.scheduler
        pays = tree.nodes > 1 and tree.work_left >= self.tuning.least_split_work
        if scheduler is not None and pays and portfolio.split is None:
            from pcbench.cover.branch_and_cut.split import Split

            portfolio.split = Split(tree, scheduler)

    def _save(self, portfolio: Portfolio, tree: BranchAndCut) -> None:
        run, tuning, start = self._run, self.tuning, self._run.elapsed
        if (folder := run.long_proof.checkpoint) is None or portfolio.answer is not None:
            return
        centers, clients = self._state()
        checkpoint = Checkpoint(
            run.long_proof.identity,
            centers,
            run.lower,
            run.earlier_seconds + run.elapsed,
            portfolio.search_work,
            cover_digest(portfolio),
            clients,
            tree.open_part(),
        )
        try:
            if steps := write_checkpoint(folder, checkpoint):
                tree.keep_steps_in(steps)
        except WriteError as error:  # the proof itself can go on
            run.doubt(f"the proof could not be saved: {error}")
        wait = max(tuning.least_seconds, tuning.seconds_per_saving * (run.elapsed - start))
        self._save_at = run.elapsed + wait
