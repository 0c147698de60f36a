"""Decide a cover exactly, by branch and cut on its LP.

    min sum(x)  s.t.  x sums to at least 1 over each client's sites,  x >= 0 and whole

A node is closed only by a `DualProof` that it holds no cover within the budget. That and the cuts
are in whole numbers, so an error in the simplex method can cost time but not correctness.
"""

import threading
from dataclasses import dataclass

import numpy as np

from pcbench.arrays import Bools, Ints
from pcbench.cover.answer import UNKNOWN, Answer, Verdict
from pcbench.cover.branch_and_cut import pivot
from pcbench.cover.branch_and_cut.branching import candidate_sets, split
from pcbench.cover.branch_and_cut.simplex import INACTIVE, Simplex
from pcbench.cover.branch_and_cut.trail import Trail, WrittenTrail
from pcbench.cover.branch_and_cut.zero_half import find_cuts
from pcbench.cover.reduce import undominated_clients
from pcbench.refutation import StepLog

_CUT, _BRANCH = -1, -2
_CUTS_PER_ROUND = 40
_ROOT_ROUNDS, _NODE_ROUNDS = 40, 2
_WORK_PER_STEP = 20_000_000


@dataclass
class _Node:
    lp: Simplex
    sites: Ints
    """The site of each LP column."""
    rows: Ints
    """The client of each LP row, or `_CUT` or `_BRANCH`."""
    trail: Trail
    share: float = 1.0
    """Of the whole tree: half the parent's."""
    rounds: int = 0
    objective_before_cuts: float = -np.inf
    cutoff_margin: float = 1e-3


class BranchAndCut:
    """Works in short steps, which several threads may take at once."""

    def __init__(self, covers: Bools, budget: int, seed: int, log: StepLog | None = None) -> None:
        self.covers, self.budget = covers, budget
        self.answer: Answer | None = None
        self.lp_solved = False
        self.nodes = 1
        self.progress = 0.0
        """The share of the tree that is closed."""
        self.root_gap = 0.0
        """How far the root's bound is from refuting the budget."""
        self._rng = np.random.default_rng(seed)
        self._lock = threading.Lock()
        self._busy = 0
        self._log = log
        trail = Trail() if log is None else WrittenTrail.root(log, len(covers))
        self._open = [
            _Node(Simplex(covers), np.arange(covers.shape[1]), np.arange(len(covers)), trail)
        ]

    @property
    def name(self) -> str:
        return "lp" if self.answer and self.answer.weights is not None else "branch-and-cut"

    @property
    def promising(self) -> bool:
        """Whether the tree looks small enough to finish."""
        return self.root_gap < 1 or self.nodes < 3 or self.progress > self.nodes / 20_000

    def step(self) -> int:
        """Returns the work done, in about nanoseconds: 0 if no node is free to work on."""
        with self._lock:
            if not self._open or self.answer is not None:
                return 0
            node = self._open.pop()
            self._busy += 1
        successors, pivots = self._advance(node)
        with self._lock:
            self._open += successors
            self._busy -= 1
            self.nodes += 2 * (len(successors) == 2)
            self.progress += node.share * (not successors)
            if not self._open and not self._busy and self.answer is None:
                self.answer = Answer(Verdict.NO, steps=self._log.finish() if self._log else None)
        return (pivots + 5) * _pivot_work(node.lp)

    def _advance(self, node: _Node) -> tuple[list[_Node], int]:
        """One piece of work on a node. Returns what takes its place, and the pivots spent."""
        lp, before = node.lp, node.lp.pivots
        cutoff = self.budget + node.cutoff_margin
        status = lp.solve(cutoff, 1 + _WORK_PER_STEP // _pivot_work(lp))
        pivots = lp.pivots - before
        if status == pivot.OUT_OF_PIVOTS:
            return [node], pivots
        proof = lp.dual_proof()
        if proof.refutes(self.budget):
            if node.share == 1 and node.rounds == 0:  # the plain LP's duals are a certificate
                self.answer = Answer(Verdict.NO, weights=proof.multipliers)
            else:
                node.trail.closed(proof)
            return [], pivots
        if status == pivot.CUT_OFF:  # rounding errors ate the margin
            node.cutoff_margin *= 10
            return self._give_up(node) if node.cutoff_margin > 1e3 else [node], pivots
        support = node.sites[lp.x > 1e-6]
        if len(support) <= self.budget and self.covers[:, support].any(axis=1).all():
            self.answer = Answer(Verdict.YES, support)
            return [node], pivots

        self.lp_solved = True
        if (useless := proof.useless_columns(self.budget) & ~lp.closed).any():
            lp.closed[useless] = True
            node.trail.fixed(proof)
        rows, columns = lp.drop(self._needless_rows(node), lp.closed)
        node.rows, node.sites = node.rows[rows], node.sites[columns]
        node.trail.kept(rows)
        if node.share == 1:
            self.root_gap = self.budget - lp.objective
        if self._cut(node):
            return [node], pivots + 60
        children, trial_pivots = self._branch(node, cutoff)
        return children, pivots + trial_pivots

    def _needless_rows(self, node: _Node) -> Bools:
        """Unless they are tight. As sites close, more and more clients are implied by others."""
        needless = (node.rows == _CUT) | (node.lp.right_side == INACTIVE)
        if node.rounds == 0 and node.share < 1:
            clients = np.flatnonzero(node.rows >= 0)
            covers = self.covers[node.rows[clients]].take(node.sites[~node.lp.closed], axis=1)
            needless[np.delete(clients, undominated_clients(covers))] = True
        return np.asarray(needless)

    def _cut(self, node: _Node) -> bool:
        """Add a round of cuts, as long as the rounds close enough of the gap."""
        lp, is_root = node.lp, node.share == 1
        rise, gap = lp.objective - node.objective_before_cuts, self.budget - lp.objective
        worthwhile = rise > (0.01 if is_root else 0.2) * gap
        if node.rounds >= _ROOT_ROUNDS or (node.rounds >= _NODE_ROUNDS and not worthwhile):
            return False
        node.rounds, node.objective_before_cuts = node.rounds + 1, lp.objective
        cuts, right_sides, rows_summed = find_cuts(
            lp, _CUTS_PER_ROUND, 3 if is_root else 1, self._rng
        )
        lp.add_rows(cuts, right_sides)
        node.rows = np.append(node.rows, np.full(len(cuts), _CUT))
        node.trail.cut(len(cuts), rows_summed)
        return len(cuts) > 0

    def _branch(self, node: _Node, cutoff: float) -> tuple[list[_Node], int]:
        is_client = node.rows >= 0
        covers = self.covers[node.rows[is_client]].take(node.sites, axis=1)
        sets = candidate_sets(node.lp, covers, node.lp.duals[is_client])
        if not len(sets):
            return self._give_up(node), 0
        best, *sides, pivots = split(node.lp, sets, cutoff)
        rows = np.append(node.rows, np.full(len(sets), _BRANCH))
        trails = node.trail.branched(node.sites[sets[best]], np.arange(len(sets)) == best)
        children = [
            _Node(side, node.sites, rows, trail, node.share / 2)
            for side, trail in zip(sides, trails, strict=True)
        ]
        # The side with the lower bound goes on top: it is the likelier to hold a cover.
        return sorted(children, key=lambda child: -child.lp.objective), pivots

    def _give_up(self, node: _Node) -> list[_Node]:
        """The LP is too inexact to go on from. The node stays open, so nothing is concluded."""
        self.answer = self.answer or UNKNOWN
        return [node]


def _pivot_work(lp: Simplex) -> int:
    k, total = int(lp.basis.size[0]), len(lp.basis.value)
    return 3000 + k * k // 4 + 4 * total + len(lp.matrix.steps.indices)
