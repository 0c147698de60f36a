"""Search and proof take turns on one cover, until either of them answers."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING, Protocol, Self

import numpy as np

from pcbench.arrays import Bits, Floats, Ints
from pcbench.cover.answer import UNKNOWN, Answer, Verdict
from pcbench.cover.bits import transpose
from pcbench.cover.branch_and_cut.node import OpenTree
from pcbench.cover.branch_and_cut.tree import BranchAndCut
from pcbench.cover.distinct import columns_of
from pcbench.cover.reduce import Reduced
from pcbench.cover.swaps import SwapSearch
from pcbench.work import count_work, counting_along

if TYPE_CHECKING:
    from pcbench.cover.branch_and_cut.split import Split

_FIRST_SLICE, _LONGEST_SLICE = 400_000, 20_000_000


class Goal(Enum):
    ANSWER = "search and proof in turn"
    PROOF = "a glance at search, then proof alone"
    LP = "the same, but no further than the plain LP"


class Prover(Protocol):
    @property
    def answer(self) -> Answer | None:
        """UNKNOWN when it has given up."""

    @property
    def lp_solved(self) -> bool: ...

    @property
    def name(self) -> str: ...

    @property
    def promising(self) -> bool: ...

    @property
    def fractional(self) -> Floats | None:
        """How far each site is open in the plain LP, once that is solved."""

    def step(self) -> int:
        """Returns the work done, or 0 if there is none for this thread now."""


NewProver = Callable[[Reduced, int], Prover]


@dataclass(frozen=True)
class Strategy:
    provers: tuple[NewProver, ...]
    """Each takes over if the one before gives up. With none, there is only search."""
    seed: int
    threads: int
    stop: Callable[[], bool]
    longest_proof: float = 0
    """The work of a tree that still gets most of the turns, if the tree's own limit is lower."""


class Portfolio:
    """Turns go by work counted, not by the clock, so a run on one thread is reproducible."""

    def __init__(self, reduced: Reduced, budget: int, start: Bits, strategy: Strategy) -> None:
        self.reduced, self.budget, self.strategy = reduced, budget, strategy
        self.answer = reduced.evident_answer(budget)
        self.answered_by = "swaps" if self.answer is None else "reductions"
        self.search_work = self.proof_work = 0
        self._start = start
        self._searches: dict[int, SwapSearch] = {}
        self._provers = list(strategy.provers)
        self._proof: Prover | None = None
        self.split: Split | None = None
        """What explores the tree on a cluster, in place of the threads here."""
        self._lock = threading.Lock()
        # Most covers that exist are found in less time than their LP takes.
        self._head_start = 800_000 + 3 * len(reduced.clients) * len(reduced.sites)

    @classmethod
    def starting_at(
        cls, sites: Ints, by_client: Bits, reduced: Reduced, p: int, strategy: Strategy
    ) -> Self:
        """Return a portfolio for p sites of the cover `by_client`, which starts near `sites`."""
        start = transpose(columns_of(by_client, sites)[reduced.clients], len(sites))
        return cls(reduced, p - len(reduced.forced), start, strategy)

    @property
    def work(self) -> int:
        return self.search_work + self.proof_work

    @property
    def promising(self) -> bool:
        if (tree := self.tree) and tree.work_left < self.strategy.longest_proof:
            return True
        return self._proof is not None and self._proof.promising

    @property
    def tree(self) -> BranchAndCut | None:
        """Our own tree, once its root's LP is solved."""
        return self._proof if isinstance(self._proof, BranchAndCut) and self.lp_solved else None

    def take_up(self, tree: OpenTree, search_work: int) -> None:
        """Go on from a tree that was saved for this cover, after that much search."""
        self._proof = proof = self._provers.pop(0)(self.reduced, self.budget)
        assert isinstance(proof, BranchAndCut)
        proof.take_up(tree)
        self.search_work, self.proof_work = search_work, tree.work

    @property
    def lp_solved(self) -> bool:
        return self._proof is not None and self._proof.lp_solved

    @property
    def fractional(self) -> tuple[Ints, Floats] | None:
        """The sites of the whole cover that the plain LP opens, and how far."""
        if self._proof is None or (x := self._proof.fractional) is None:
            return None
        used = np.flatnonzero(x)
        return self.reduced.with_forced(used), np.append(np.ones(len(self.reduced.forced)), x[used])

    def play(self, until_work: float, goal: Goal = Goal.ANSWER) -> Answer:
        """Go on until there is an answer, or this much work has been done in all."""
        if self.answer is None:
            self._take_turns(0, min(until_work, self._head_start), goal)
        if self.answer is None and self.work < until_work:
            with ThreadPoolExecutor(self.strategy.threads, initializer=counting_along()) as pool:
                arguments = ((k, until_work, goal) for k in range(1, self.strategy.threads))
                others = [pool.submit(self._take_turns, *each) for each in arguments]
                try:
                    self._take_turns(0, until_work, goal)
                except BaseException:
                    self.answer = UNKNOWN  # so that the other threads stop too
                    raise
                for other in others:
                    other.result()
        return self.answer or UNKNOWN

    def _take_turns(self, thread: int, until_work: float, goal: Goal) -> None:
        while self.answer is None and self.work < until_work and not self.strategy.stop():
            if goal is Goal.LP and self.lp_solved:
                break
            if not (self._proofs_turn(goal) and self._prove()):
                self._search(thread)

    def _proofs_turn(self, goal: Goal) -> bool:
        if self.search_work < (self._head_start if goal is Goal.ANSWER else _FIRST_SLICE):
            return False
        # The longer a search has failed, the less likely it is that a cover exists.
        share = (
            min(4 + self.search_work / 2e8, 16) if self._proof is None or self.promising else 0.1
        )
        return goal is not Goal.ANSWER or self.proof_work <= share * self.search_work

    def _prove(self) -> bool:
        with self._lock:
            if self._proof is None and self._provers:
                self._proof = self._provers.pop(0)(self.reduced, self.budget)
            proof = self._proof
        if proof is None:
            return False
        work = self.split.step() if self.split and proof is self.tree else proof.step()
        count_work(work)
        with self._lock:
            self.proof_work += work
            if proof.answer is UNKNOWN:
                self._proof = None if self._proof is proof else self._proof
            elif proof.answer is not None:
                self.answer, self.answered_by = proof.answer, proof.name
        return work > 0

    def _search(self, thread: int) -> None:
        if thread not in self._searches:
            seed = int(np.random.default_rng([self.strategy.seed, thread]).integers(2**62))
            cover = self.reduced.bits, len(self.reduced.sites)
            self._searches[thread] = SwapSearch.of_bits(*cover, self.budget, self._start, seed)
        search = self._searches[thread]
        work = search.advance(min(max(_FIRST_SLICE, self.search_work // 4), _LONGEST_SLICE))
        with self._lock:
            self.search_work += work
            if not search.uncovered:
                self.answer, self.answered_by = Answer(Verdict.YES, search.sites), "swaps"
