"""Decide a cover exactly, by branch and cut on its LP.

    min sum(x)  s.t.  x sums to at least 1 over each client's sites,  x >= 0 and whole

A node is closed only by a `DualProof` that it holds no cover within the budget. That and the cuts
are in whole numbers, so an error in solving the LP can cost time but not correctness.
"""

import threading
from dataclasses import dataclass, field

import numpy as np

from pcbench.arrays import Array, Bools, Floats, Ints
from pcbench.cover.answer import UNKNOWN, Answer, Verdict
from pcbench.cover.branch_and_cut.branching import best_set, candidate_sets
from pcbench.cover.branch_and_cut.relaxation import Lp, LpTuning
from pcbench.cover.branch_and_cut.trail import Trail, WrittenTrail
from pcbench.cover.branch_and_cut.zero_half import CutTuning, find_cuts
from pcbench.cover.reduce import undominated_clients
from pcbench.refutation import StepLog
from pcbench.work import count_statistics

_CUT, _KEPT = -1, -2
_WORK_PER_ENTRY = 20  # of an LP that is made anew


@dataclass(frozen=True)
class TreeTuning:
    least_rounds: int = 2  # of cuts at a node
    root_rounds: int = 10  # the same at the root, where a cut serves every node
    most_rounds: int = 40
    root_gain: float = 0.03  # of the gap; a round of cuts that closes less is the last
    node_gain: float = 0.2  # the same below the root
    near_budget: float = 0.01  # centers; a plain LP this near the budget gets more steps
    candidates: int = 32  # sets for a branch; their sides fill whole vector instructions
    trial_steps: int = 60  # by then the estimates rank the sets as their LPs would
    lp: LpTuning = field(default_factory=LpTuning)
    cuts: CutTuning = field(default_factory=CutTuning)


@dataclass
class _Node:
    lp: Lp
    sites: Ints
    """The site of each LP column."""
    rows: Ints
    """The client of each LP row, or `_CUT`; or `_KEPT`, for a branch or a row that was missing."""
    trail: Trail
    share: float = 1.0
    """Of the whole tree: half the parent's."""
    rounds: int = 0
    objective_before_cuts: float = -np.inf


class BranchAndCut:
    """Works in short steps, which several threads may take at once."""

    def __init__(
        self,
        covers: Bools,
        budget: int,
        seed: int,
        log: StepLog | None = None,
        tuning: TreeTuning | None = None,
    ) -> None:
        self.covers, self.budget = covers, budget
        self.tuning = tuning or TreeTuning()
        self.answer: Answer | None = None
        self.fractional: Floats | None = None
        self.nodes = 1
        self.progress = 0.0
        """The share of the tree that is closed."""
        self.root_gap = 0.0
        """How far the root's bound is from refuting the budget."""
        self._rng = np.random.default_rng(seed)
        self._lock = threading.Lock()
        self._busy = 0
        self._has_looked_closer = False
        self._log = log
        trail = Trail() if log is None else WrittenTrail.root(log, len(covers))
        lp, sites = self._plain_lp()
        self._open = [_Node(lp, sites, np.arange(len(covers)), trail)]

    @property
    def lp_solved(self) -> bool:
        return self.fractional is not None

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
        successors, work = self._advance(node)
        with self._lock:
            self._open += successors
            self._busy -= 1
            self.nodes += 2 * (len(successors) == 2)
            count_statistics(nodes=2 * (len(successors) == 2))
            self.progress += node.share * (not successors)
            if not self._open and not self._busy and self.answer is None:
                self.answer = Answer(Verdict.NO, steps=self._log.finish() if self._log else None)
        return work

    def _plain_lp(self) -> tuple[Lp, Ints]:
        return Lp.of_cover(self.covers, self.tuning.lp)

    def _is_cover(self, sites: Ints) -> bool:
        return bool(self.covers[:, sites].any(axis=1).all())

    def _undominated(self, clients: Ints, sites: Ints) -> Ints:
        return undominated_clients(self.covers[clients].take(sites, axis=1))

    def _missing_rows(self, x: Floats, sites: Ints) -> tuple[Array, Floats] | None:
        """Rows of the problem itself that the LP lacks, and that x violates."""
        return None

    def _advance(self, node: _Node) -> tuple[list[_Node], int]:
        """One piece of work on a node. Returns what takes its place, and the work."""
        lp, is_plain = node.lp, node.share == 1 and node.rounds == 0
        if not lp.is_settled:
            work = lp.advance(self.budget)
            if not (lp.is_settled and lp.proof.refutes(self.budget)):
                return [node], work
            if is_plain:  # its duals are a certificate
                self.answer = Answer(Verdict.NO, weights=lp.proof.multipliers)
            else:
                node.trail.closed(lp.proof)
            return [], work

        work = _WORK_PER_ENTRY * len(lp.by_row.indices) + 1
        support = node.sites[lp.x > 1e-3]
        if len(support) <= self.budget and self._is_cover(support):
            self.answer = Answer(Verdict.YES, support)
            return [node], work
        objective = lp.objective
        is_near_budget = objective > self.budget - self.tuning.near_budget
        if not self.lp_solved and is_near_budget and not (lp.is_exact or self._has_looked_closer):
            self._has_looked_closer = True  # the plain LP may yet give a certificate
            lp.look_closer()
            return [node], work
        if not self.lp_solved:
            self.fractional = lp.x[np.argsort(node.sites)]
            return [node], work
        if node.share == 1:
            self.root_gap = self.budget - objective
        self._shrink(node)
        if not node.lp.spans.is_reached.all():
            return [node], work
        if missing := self._missing_rows(node.lp.x, node.sites):
            node.lp = node.lp.with_rows(*missing)
            node.rows = np.append(node.rows, np.full(len(missing[1]), _KEPT))
            return [node], work
        is_cut, cut_work = self._cut(node, objective)
        if is_cut:
            return [node], work + cut_work
        children, trial_work = self._branch(node, lp.is_exact)
        return children, work + cut_work + trial_work

    def _shrink(self, node: _Node) -> None:
        """Close the useless sites, and drop the rows that are needless and not in use."""
        lp = node.lp
        is_useful = ~lp.proof.useless_columns(self.budget)
        if not is_useful.all():
            node.trail.fixed(lp.proof)
        node.sites = node.sites[is_useful]
        is_needed = node.rows != _CUT
        if node.rounds == 0 and node.share < 1:  # as sites close, more clients imply others
            clients = np.flatnonzero(node.rows >= 0)
            is_needed[np.delete(clients, self._undominated(node.rows[clients], node.sites))] = False
        rows = np.flatnonzero(is_needed | (lp.duals > 1e-5))
        node.lp, node.rows = lp.part(rows, is_useful), node.rows[rows]
        node.trail.kept(rows)

    def _cut(self, node: _Node, objective: float) -> tuple[bool, int]:
        """Add a round of cuts, as long as the rounds close enough of the gap. Returns whether it
        did, and the work."""
        tuning, is_root = self.tuning, node.share == 1
        rise, gap = objective - node.objective_before_cuts, self.budget - objective
        is_worthwhile = rise > (tuning.root_gain if is_root else tuning.node_gain) * gap
        is_early = node.rounds < (tuning.root_rounds if is_root else tuning.least_rounds)
        if node.rounds >= tuning.most_rounds or not (is_early or is_worthwhile):
            return False, 0
        node.rounds += 1
        node.objective_before_cuts = objective
        cuts = find_cuts(node.lp, tuning.cuts, self._rng)
        if count := len(cuts.right_side):
            node.lp = node.lp.with_rows(cuts.left_side, cuts.right_side)
            node.rows = np.append(node.rows, np.full(count, _CUT))
            node.trail.cut(cuts.rows_summed)
        return count > 0, cuts.work

    def _branch(self, node: _Node, was_exact: bool) -> tuple[list[_Node], int]:
        lp, is_client = node.lp, node.rows >= 0
        covers = self.covers[node.rows[is_client]].take(node.sites, axis=1)
        noise = 1e-4 if was_exact else 0.02
        sets = candidate_sets(lp, covers, lp.duals[is_client], self.tuning.candidates, noise)
        if not len(sets):
            lp.make_exact()
            if was_exact:  # and still no use; the node stays open, so nothing is concluded
                self.answer = self.answer or UNKNOWN
            return [node], 0
        chosen, gains, work = best_set(lp, sets, self.budget, self.tuning.trial_steps)
        trails, share = node.trail.branched(node.sites[chosen]), node.share / 2
        without = lp.part(np.arange(len(node.rows)), ~chosen)
        within = lp.with_rows(chosen[None], np.ones(1))
        children = [
            _Node(without, node.sites[~chosen], node.rows, trails[0], share),
            _Node(within, node.sites, np.append(node.rows, _KEPT), trails[1], share),
        ]
        # The side with the lower bound goes on top: it is the likelier to hold a cover.
        return children if gains[0] > gains[1] else children[::-1], work
