"""Refute a radius as a plain set cover: p loads must hold every client.

That lets a site take several loads, so a cover proves nothing. But our branch and cut's cuts close
in seconds what the solver leaves open on the exact model, where many loads tie.
"""

import numpy as np

from pcbench.cover.answer import Verdict
from pcbench.cover.branch_and_cut.tree import BranchAndCut
from pcbench.cover.reduce import reduce
from pcbench.problems.capacitated.sparse.loads import Loads
from pcbench.runs.run import Run
from pcbench.work import count_work


class LoadCover:
    def __init__(self, loads: Loads, client_count: int, p: int, run: Run) -> None:
        self._run = run
        self._tree: BranchAndCut | None = None
        covers = np.zeros((client_count, len(loads.site)), bool)
        covers[loads.member, loads.load] = True
        self._is_refuted = not covers.any(axis=1).all()
        if self._is_refuted:
            return
        reduced = reduce(covers)
        budget = p - len(reduced.forced)
        if evident := reduced.evident_answer(budget):
            self._is_refuted = evident.verdict is Verdict.NO
        else:
            self._tree = BranchAndCut(reduced.covers, budget, run.options.seed, None)

    def refutes(self, work: float) -> bool:
        """Goes on for this much more work."""
        while self._tree and work > 0 and not self._run.finished:
            count_work(done := self._tree.step())
            work -= done
            if answer := self._tree.answer:
                self._is_refuted = answer.verdict is Verdict.NO
                self._tree = None
        return self._is_refuted
