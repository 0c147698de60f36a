"""The costs of some clients, kept only as far as they matter between two bounds."""

import numpy as np

from pcbench.arrays import Bits, Floats, Indices, Ints, TwoD
from pcbench.kernels.compiled import kernel


@kernel
def _sort_out(
    block: TwoD[Floats],
    lower: float,
    upper: float,
    below: Bits,
    ends: Ints,
    sites: Indices,
    costs: Floats,
) -> int:
    count = 0
    for row in range(len(block)):
        for site in range(np.uint64(block.shape[1])):
            cost = block[row, site]
            below[row, site >> np.uint64(6)] |= np.uint64(cost < lower) << (site & np.uint64(63))
            sites[count], costs[count] = site, abs(cost)  # never -0.0
            count += (cost >= lower) & (cost < upper)
        ends[row] = count
    return count


@kernel
def _add_cheaper(bits: Bits, ends: Ints, sites: Indices, costs: Floats, limit: float) -> None:
    start = 0
    for row in range(len(bits)):
        for e in range(np.uint64(start), np.uint64(ends[row])):
            bits[row, sites[e] >> 6] |= np.uint64(costs[e] < limit) << np.uint64(sites[e] & 63)
        start = ends[row]


@kernel
def _neighbours(costs: Ints, limit: int, infinity: int) -> tuple[int, int]:
    """On the bits of the costs, which sort as the costs do, and whose min and max vectorise."""
    below, above = -1, infinity
    for e in range(len(costs)):
        below = max(below, costs[e] if costs[e] < limit else -1)
        above = min(above, infinity if costs[e] < limit else costs[e])
    return below, above


class CostRange:
    """A cost below `lower` is one bit, one from `upper` up is nothing, and the rest are listed."""

    def __init__(self, block: Floats, lower: float, upper: float) -> None:
        self._below = np.zeros((len(block), -(-block.shape[1] // 64)), np.uint64)
        self._ends = np.empty(len(block), np.int64)
        sites, costs = np.empty(block.size + 1, np.uint32), np.empty(block.size + 1)
        block = np.ascontiguousarray(block)
        count = _sort_out(block, lower, upper, self._below, self._ends, sites, costs)
        self._sites, self._costs = sites[:count].copy(), costs[:count].copy()

    def cheaper_than(self, limit: float) -> Bits:
        bits = self._below.copy()
        _add_cheaper(bits, self._ends, self._sites, self._costs, limit)
        return bits

    def around(self, limit: float) -> tuple[float, float]:
        """The last listed cost below `limit` (or 0), and the first from it up (or infinity)."""
        ends = np.array([limit, np.inf]).view(np.int64)
        found = np.maximum(_neighbours(self._costs.view(np.int64), *ends), 0).view(np.float64)
        return float(found[0]), float(found[1])

    def narrow(self, lower: float, upper: float) -> None:
        self._below = self.cheaper_than(lower)
        kept = np.flatnonzero((self._costs >= lower) & (self._costs < upper))
        self._ends = np.searchsorted(kept, self._ends)
        self._sites, self._costs = self._sites[kept], self._costs[kept]
