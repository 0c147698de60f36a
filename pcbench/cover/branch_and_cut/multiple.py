"""Branch and cut where each client needs several different sites.

    min sum(x)  s.t.  sum_j a_ij x_j >= b_i,  x is 0 or 1

The LP has no upper bounds. In their place it gets knapsack-cover rows (Carr et al. 2000): whatever
some sites give a client, the others must give the rest, and none of them counts for more than that.
"""

import numpy as np

from pcbench.arrays import Array, Floats, Ints
from pcbench.cover.answer import NO, Answer, Verdict
from pcbench.cover.branch_and_cut.relaxation import Lp
from pcbench.cover.branch_and_cut.tree import BranchAndCut
from pcbench.cover.branch_and_cut.tuning import TreeTuning

_NEARLY_OPEN = 0.6  # a site with a larger x is tried as one that is open
_LEAST_VIOLATION = 0.05  # more than the LP's own noise


class MultipleCover(BranchAndCut):
    def __init__(
        self, counts: Array, needs: Floats, budget: int, seed: int, tuning: TreeTuning
    ) -> None:
        """`counts[client, site]` is a, and no entry is above its client's need."""
        self._counts, self._needs = counts, needs
        super().__init__(counts > 0, budget, seed, tuning=tuning)
        if (counts.sum(axis=1) < needs).any():
            self.answer = NO
        elif not len(needs):
            self.answer = Answer(Verdict.YES, np.empty(0, np.int64))

    def _plain_lp(self) -> tuple[Lp, Ints]:
        return Lp.of_cover(self._counts, self.tuning.lp, self._needs)

    def _is_cover(self, sites: Ints) -> bool:
        return bool((self._counts[:, sites].sum(axis=1) >= self._needs).all())

    def _undominated(self, clients: Ints, sites: Ints) -> Ints:
        return np.arange(len(clients))

    def _missing_rows(self, x: Floats, sites: Ints) -> tuple[Array, Floats] | None:
        is_open = x > _NEARLY_OPEN
        given = self._counts[:, sites[is_open]].sum(axis=1)
        clients = np.flatnonzero((given > 0) & (given < self._needs))
        rest = (self._needs - given)[clients]
        rows = np.minimum(self._counts[clients].take(sites, axis=1) * ~is_open, rest[:, None])
        is_violated = rows @ x < rest - _LEAST_VIOLATION
        return (rows[is_violated], rest[is_violated]) if is_violated.any() else None
