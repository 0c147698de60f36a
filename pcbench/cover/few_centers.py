"""The prover for covers with a small budget, where trying every choice may beat a tree."""

import threading
from typing import TYPE_CHECKING

import numpy as np

from pcbench.cover.branch_and_cut.tree import BranchAndCut
from pcbench.cover.reduce import Reduced
from pcbench.kernels.compiling import import_when_reached

if TYPE_CHECKING:
    from pcbench.cover.enumeration import Enumeration

LARGEST_BUDGET = 10
"""The most centers for which trying every choice can be quicker than a tree."""
_LEAST_TREE_WORK = 10**8  # about nanoseconds; a tree that ends sooner leaves nothing to gain
_PROBES = 20  # random paths, from which the size of an enumeration is estimated


def estimated_work(reduced: Reduced, budget: int, seed: int) -> float:
    """Estimate an enumeration's work from the widths along some random paths (Knuth 1975)."""
    covers, rng, total = reduced.covers, np.random.default_rng(seed), 0.0
    for _ in range(_PROBES):
        uncovered, allowed, nodes = np.ones(len(covers), bool), np.ones(covers.shape[1], bool), 1.0
        for _ in range(budget - 1):
            options = covers[uncovered] & allowed
            if not len(options) or not len(
                sites := np.flatnonzero(options[options.sum(axis=1).argmin()])
            ):
                break
            total += nodes * len(options) * (1 + reduced.bits.shape[1])
            nodes, last = nodes * len(sites), rng.integers(len(sites))
            uncovered &= ~covers[:, sites[last]]
            allowed[sites[: last + 1]] = False
        total += nodes * 8 * (3 + reduced.bits.shape[1])
    return total / _PROBES


class TreeOrEnumeration(BranchAndCut):
    """Branch and cut, until it looks set to take longer than trying everything."""

    def __init__(self, reduced: Reduced, budget: int, seed: int) -> None:
        super().__init__(reduced.covers, budget, seed)
        self._cover, self._seed = (reduced, budget), seed
        self._estimate: float | None = None
        self._enumeration: Enumeration | None = None
        self._enumerating = threading.Lock()

    @property
    def name(self) -> str:
        return "enumeration" if self._enumeration and self._enumeration.answer else super().name

    @property
    def promising(self) -> bool:
        return self._enumeration is not None or super().promising

    def step(self) -> int:
        if self._enumerating.acquire(blocking=False):
            try:
                if self._enumeration is None and self._is_quicker():
                    import_when_reached("pcbench.cover.enumeration")
                    from pcbench.cover.enumeration import Enumeration

                    self._enumeration = Enumeration(*self._cover)
                if self._enumeration is not None:
                    work = 0 if self.answer else self._enumeration.step()
                    self.answer = self.answer or self._enumeration.answer
                    return work
            finally:
                self._enumerating.release()
        return super().step()

    def _is_quicker(self) -> bool:
        if self.nodes == 1 or self.work < _LEAST_TREE_WORK:
            return False
        if self._estimate is None:
            self._estimate = estimated_work(*self._cover, self._seed)
        return self._estimate < self.work * (1 / max(self.progress, 0.05) - 1)
