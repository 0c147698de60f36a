"""The open nodes of a tree: which is next, how much is left, and saving or lending them."""

import threading
from abc import ABC, abstractmethod
from dataclasses import replace

from pcbench.arrays import Floats
from pcbench.cover.answer import Answer, Verdict
from pcbench.cover.branch_and_cut.node import Node, OpenTree, Subtree
from pcbench.cover.branch_and_cut.tuning import TreeTuning
from pcbench.refutation import StepLog, Steps
from pcbench.work import count_statistics

_WORK_PER_NODE = 10**9  # as measured on covers of thousands of clients, where an estimate is wanted
_TRUSTED_SHARE = 0.01  # of the tree: once that is closed, the work tells as much as the root's gap
_LENT_NUMBERS = 10**6  # for the rows and nodes of a lent part: enough for minutes of work
_FIRST_LOOK = 2 * 10**9  # the work that a tree gets before its size is judged


class Frontier(ABC):
    """A tree's open nodes, explored depth first in short steps that threads may take at once."""

    def __init__(self, tuning: TreeTuning, log: StepLog | None) -> None:
        self.tuning = tuning
        self.answer: Answer | None = None
        self.fractional: Floats | None = None
        self.nodes = 1
        self.progress = 0.0
        """The estimated share of the tree that is closed."""
        self.work = 0
        self.root_gap = 0.0
        """How far the root's bound is from refuting the budget."""
        self._lock = threading.Lock()
        self._busy = 0
        self._log = log
        self._open: list[Node] = []
        self._lent: dict[int, Subtree] = {}
        """The subtrees that other processes are exploring, by the id of the part that has each."""

    @abstractmethod
    def _advance(self, node: Node) -> tuple[list[Node], int]:
        """Do one piece of work on a node. Returns the nodes that take its place, and the work."""

    @property
    def lp_solved(self) -> bool:
        return self.fractional is not None

    @property
    def promising(self) -> bool:
        """Whether the tree looks small enough to finish."""
        return self.is_young or self.work_left < self.tuning.promising_work

    @property
    def is_young(self) -> bool:
        """Whether the cuts at the root may yet shrink the estimate of `work_left` by far."""
        return self.work < _FIRST_LOOK and self.nodes == 1

    @property
    def work_left(self) -> float:
        """Estimate the work that the tree still needs, from the share that its work has closed.

        While that share is very small, the size that the root's gap suggests counts too.
        """
        by_gap = max(_WORK_PER_NODE * self.tuning.subtree_size(self.root_gap), 2 * self.work)
        if not self.progress:
            return by_gap
        trust = self.progress / (self.progress + _TRUSTED_SHARE)
        whole = (self.work / self.progress) ** trust * by_gap ** (1 - trust)
        return float(max(1 - self.progress, 0) * whole)

    def step(self) -> int:
        """Returns the work done, in about nanoseconds: 0 if no node is free to work on."""
        with self._lock:
            if not self._open or self.answer is not None:
                return 0
            node = self._open.pop()
            self._busy += 1
        successors, work = self._advance(node)
        with self._lock:
            self._open += successors
            self._busy -= 1
            self.work += work
            self.nodes += 2 * (len(successors) == 2)
            count_statistics(nodes=2 * (len(successors) == 2))
            self.progress += 0 if successors else float(node.share)
            self._end_if_closed()
        return work

    @property
    def is_pivoting(self) -> bool:
        """Whether the next node is with the simplex method, whose state `open_part` leaves out."""
        return bool(self._open) and self._open[-1].lp.is_exact

    @property
    def waiting_nodes(self) -> int:
        return len(self._open)

    def open_part(self) -> OpenTree:
        """Return all that is needed to go on elsewhere. No thread may be in `step` meanwhile."""
        assert self.fractional is not None
        subtrees = [node.as_subtree() for node in self._open] + list(self._lent.values())
        figures = self.progress, self.work, self.nodes, self.root_gap
        if self._log is None:
            return OpenTree(subtrees, self.fractional, *figures)
        return OpenTree(
            subtrees, self.fractional, *figures, self._log.finish(), self._log.reserve(0)
        )

    def take_up(self, tree: OpenTree) -> None:
        """Go on from what `open_part` returned for the same cover and budget."""
        self.fractional, self.root_gap = tree.fractional, tree.root_gap
        self.progress, self.work, self.nodes = tree.progress, tree.work, tree.nodes
        self._open = self._nodes_of(tree)
        if self._log is not None and tree.steps is not None:
            self._log.start_from(tree.steps, tree.next_number)

    def keep_steps_in(self, steps: Steps) -> None:
        """Take note that the steps of the last `open_part` have moved to these files."""
        assert self._log is not None
        self._log.start_from(steps, self._log.reserve(0))

    def lend(self) -> OpenTree:
        """Take the next node out, as a tree of its own. It counts as open until `take_back`."""
        assert self.fractional is not None
        with self._lock:
            part = OpenTree([self._open.pop().as_subtree()], self.fractional)
            if self._log is not None:
                part = replace(part, steps=Steps(()), next_number=self._log.reserve(_LENT_NUMBERS))
            self._lent[id(part)] = part.subtrees[0]
        return part

    def take_back(self, lent: OpenTree, explored: OpenTree) -> None:
        """Put what is left of a part that was lent in its place."""
        with self._lock:
            if self._log is not None and explored.steps is not None:
                self._log.extend(b"".join(explored.steps.pieces()))
            self._open += self._nodes_of(explored)
            del self._lent[id(lent)]
            self.progress += explored.progress
            self.work += explored.work
            self.nodes += explored.nodes
            count_statistics(nodes=explored.nodes)
            self._end_if_closed()

    def _nodes_of(self, tree: OpenTree) -> list[Node]:
        return [Node.of_subtree(each, self.tuning.lp, self._log) for each in tree.subtrees]

    def _end_if_closed(self) -> None:
        if not (self._open or self._busy or self._lent) and self.answer is None:
            self.answer = Answer(Verdict.NO, steps=self._log.finish() if self._log else None)
