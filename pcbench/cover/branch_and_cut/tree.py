"""Decide a cover exactly, by branch and cut on its LP.

    min sum(x)  s.t.  x sums to at least 1 over each client's sites,  x >= 0 and whole

A node is closed only by a `DualProof` that it holds no cover within the budget. That and the cuts
are in whole numbers, so an error in solving the LP can cost time but not correctness.
"""

import math
import threading
from dataclasses import dataclass, field, replace

import numpy as np

from pcbench.arrays import Array, Bools, Floats, Ints
from pcbench.cover.answer import UNKNOWN, Answer, Verdict
from pcbench.cover.branch_and_cut.branching import best_set, candidate_sets
from pcbench.cover.branch_and_cut.node import CUT, KEPT, Node, OpenTree, Subtree
from pcbench.cover.branch_and_cut.relaxation import Lp, LpTuning
from pcbench.cover.branch_and_cut.trail import Trail, WrittenTrail
from pcbench.cover.branch_and_cut.zero_half import CutTuning, find_cuts
from pcbench.cover.reduce import undominated_clients
from pcbench.refutation import StepLog, Steps
from pcbench.work import count_statistics

_WORK_PER_ENTRY = 20  # of an LP that is made anew
_WORK_PER_NODE = 10**9  # as measured on covers of thousands of clients, where an estimate is wanted
_TRUSTED_SHARE = 0.01  # of the tree: once that is closed, the work tells as much as the root's gap
_LENT_NUMBERS = 10**6  # for the rows and nodes of a lent part: enough for minutes of work
_FIRST_LOOK = 2 * 10**9  # the work that a tree gets before its size is judged


@dataclass(frozen=True)
class TreeTuning:
    least_rounds: int = 1  # of cuts at a node
    root_rounds: int = 10  # the same at the root, where a cut serves every node
    most_rounds: int = 400
    root_gain: float = 0.03  # of the gap; a round of cuts that closes less is the last
    node_gain: float = 0.2  # the same below the root
    growth: float = 4  # a subtree has about exp(growth * gap) nodes, with the gap in centers
    round_cost: float = 0.25  # in nodes; cuts go on while a round saves more nodes than that
    promising_work: float = 7e12  # about two hours: with more left, other methods get most turns
    near_budget: float = 0.01  # centers; a plain LP this near the budget gets more steps
    candidates: int = 32  # sets for a branch; their sides fill whole vector instructions
    trial_steps: int = 60  # by then the estimates rank the sets as their LPs would
    lp: LpTuning = field(default_factory=LpTuning)
    cuts: CutTuning = field(default_factory=CutTuning)


class BranchAndCut:
    """Works in short steps, which several threads may take at once."""

    def __init__(
        self,
        covers: Bools,
        budget: int,
        seed: int,
        log: StepLog | None = None,
        tuning: TreeTuning | None = None,
        start: OpenTree | None = None,
    ) -> None:
        """The steps of the proof go to `log`. With `start`, only its subtrees are explored."""
        self.covers, self.budget = covers, budget
        self.tuning = tuning or TreeTuning()
        self.answer: Answer | None = None
        self.fractional: Floats | None = None
        self.nodes = 1
        self.progress = 0.0
        """The estimated share of the tree that is closed."""
        self.work = 0
        self.root_gap = 0.0
        """How far the root's bound is from refuting the budget."""
        self._rng = np.random.default_rng(seed)
        self._lock = threading.Lock()
        self._busy = 0
        self._has_looked_closer = False
        self._log = log
        self._lent: dict[int, Subtree] = {}
        """The subtrees that other processes are exploring, by the id of the part that has each."""
        if start is not None:
            self.take_up(start)
            return
        trail = Trail() if log is None else WrittenTrail.root(log, len(covers))
        lp, sites = self._plain_lp()
        self._open = [Node(lp, sites, np.arange(len(covers)), trail)]

    @property
    def lp_solved(self) -> bool:
        return self.fractional is not None

    @property
    def name(self) -> str:
        return "lp" if self.answer and self.answer.weights is not None else "branch-and-cut"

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
        by_gap = max(_WORK_PER_NODE * _subtree_size(self.root_gap, self.tuning), 2 * self.work)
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

    def _plain_lp(self) -> tuple[Lp, Ints]:
        return Lp.of_cover(self.covers, self.tuning.lp)

    def _is_cover(self, sites: Ints) -> bool:
        return bool(self.covers[:, sites].any(axis=1).all())

    def _undominated(self, clients: Ints, sites: Ints) -> Ints:
        return undominated_clients(self.covers[clients].take(sites, axis=1))

    def _missing_rows(self, x: Floats, sites: Ints) -> tuple[Array, Floats] | None:
        """Rows of the problem itself that the LP lacks, and that x violates."""
        return None

    def _advance(self, node: Node) -> tuple[list[Node], int]:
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
            node.rows = np.append(node.rows, np.full(len(missing[1]), KEPT))
            return [node], work
        is_cut, cut_work = self._cut(node, objective)
        if is_cut:
            return [node], work + cut_work
        children, trial_work = self._branch(node, lp.is_exact)
        return children, work + cut_work + trial_work

    def _shrink(self, node: Node) -> None:
        """Close the useless sites, and drop the rows that are needless and not in use."""
        lp = node.lp
        is_useful = ~lp.proof.useless_columns(self.budget)
        if not is_useful.all():
            node.trail.fixed(lp.proof)
        node.sites = node.sites[is_useful]
        is_needed = node.rows != CUT
        if node.rounds == 0 and node.share < 1:  # as sites close, more clients imply others
            clients = np.flatnonzero(node.rows >= 0)
            is_needed[np.delete(clients, self._undominated(node.rows[clients], node.sites))] = False
        rows = np.flatnonzero(is_needed | (lp.duals > 1e-5))
        node.lp, node.rows = lp.part(rows, is_useful), node.rows[rows]
        node.trail.kept(rows)

    def _cut(self, node: Node, objective: float) -> tuple[bool, int]:
        """Add a round of cuts, if that seems to pay. Returns whether it did, and the work."""
        if not self._cuts_pay(node, objective):
            return False, 0
        node.rounds += 1
        node.objective_before_cuts = objective
        cuts = find_cuts(node.lp, self.tuning.cuts, self._rng)
        if count := len(cuts.right_side):
            node.lp = node.lp.with_rows(cuts.left_side, cuts.right_side)
            node.rows = np.append(node.rows, np.full(count, CUT))
            node.trail.cut(cuts.rows_summed)
        return count > 0, cuts.work

    def _cuts_pay(self, node: Node, objective: float) -> bool:
        """Return whether the last rounds closed much of the gap, or shrank a large subtree."""
        tuning, is_root = self.tuning, node.share == 1
        rise, gap = objective - node.objective_before_cuts, self.budget - objective
        if node.rounds:
            node.usual_rise = rise if node.rounds == 1 else (node.usual_rise + rise) / 2
        if node.rounds >= tuning.most_rounds:
            return False
        if node.rounds < (tuning.root_rounds if is_root else tuning.least_rounds):
            return True
        nodes_saved = _subtree_size(gap, tuning) * tuning.growth * node.usual_rise
        least_gain = tuning.root_gain if is_root else tuning.node_gain
        return rise > least_gain * gap or nodes_saved > tuning.round_cost

    def _branch(self, node: Node, was_exact: bool) -> tuple[list[Node], int]:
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
        trails = node.trail.branched(node.sites[chosen])
        sizes = np.exp(-self.tuning.growth * np.minimum(gains, 0.5))
        shares = node.share * sizes / sizes.sum()
        without = lp.part(np.arange(len(node.rows)), ~chosen)
        within = lp.with_rows(chosen[None], np.ones(1))
        children = [
            Node(without, node.sites[~chosen], node.rows, trails[0], shares[0]),
            Node(within, node.sites, np.append(node.rows, KEPT), trails[1], shares[1]),
        ]
        # The side with the lower bound goes on top: it is the likelier to hold a cover.
        return children if gains[0] > gains[1] else children[::-1], work


def _subtree_size(gap: float, tuning: TreeTuning) -> float:
    """Estimate the nodes below one whose LP is this many centers short of refuting the budget."""
    return math.exp(min(tuning.growth * gap, 100))
