"""Decide a cover exactly, by branch and cut on its LP.

    min sum(x)  s.t.  x sums to at least 1 over each client's sites,  x >= 0 and whole

A node is closed only by a `DualProof` that it holds no cover within the budget. That and the cuts
are in whole numbers, so an error in solving the LP can cost time but not correctness.
"""

import numpy as np

from pcbench.arrays import Array, Bools, Floats, Ints
from pcbench.cover.answer import UNKNOWN, Answer, Verdict
from pcbench.cover.branch_and_cut.branching import best_set, candidate_sets
from pcbench.cover.branch_and_cut.frontier import Frontier
from pcbench.cover.branch_and_cut.node import CUT, KEPT, Node, OpenTree
from pcbench.cover.branch_and_cut.relaxation import Lp
from pcbench.cover.branch_and_cut.trail import Trail, WrittenTrail
from pcbench.cover.branch_and_cut.tuning import TreeTuning
from pcbench.cover.branch_and_cut.zero_half import find_cuts
from pcbench.cover.reduce import undominated_clients
from pcbench.refutation import StepLog

_WORK_PER_ENTRY = 20  # of an LP that is made anew


class BranchAndCut(Frontier):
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
        super().__init__(tuning or TreeTuning(), log)
        self.covers, self.budget = covers, budget
        self._rng = np.random.default_rng(seed)
        self._has_looked_closer = False
        if start is not None:
            self.take_up(start)
            return
        trail = Trail() if log is None else WrittenTrail.root(log, len(covers))
        lp, sites = self._plain_lp()
        self._open = [Node(lp, sites, np.arange(len(covers)), trail)]

    @property
    def name(self) -> str:
        return "lp" if self.answer and self.answer.weights is not None else "branch-and-cut"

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
        nodes_saved = tuning.subtree_size(gap) * tuning.growth * node.usual_rise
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
