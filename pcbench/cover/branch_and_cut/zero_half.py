"""{0, 1/2} cuts (Caprara and Fischetti 1996).

Add up some rows whose right sides have an odd sum, halve, and round everything up. The result
holds for all whole x >= 0, whichever rows are taken. It cuts off the LP's point when the rows'
slack, plus x over the columns whose sum is odd, is below 1.
"""

from dataclasses import dataclass

import numpy as np

from pcbench.arrays import Array, Floats, Ints, TwoD
from pcbench.cover.branch_and_cut.matrix import Coefficients, submatrix
from pcbench.cover.branch_and_cut.odd_sums import odd_sums
from pcbench.cover.branch_and_cut.relaxation import MAX_ENTRY, Lp
from pcbench.kernels.compiled import kernel
from pcbench.kernels.sparse import transposed

_IN_USE = 1e-4  # an x below this is the noise of the first-order method
_LEAST_DEPTH = 1e-4
_WORK_PER_ROW = 700  # of an elimination


@dataclass(frozen=True)
class CutTuning:
    most_slack: float = 0.1  # of a row in a sum; a looser one seldom leaves the cut violated
    reach: int = 160  # rows that the walk from a seed must find, for its region to be chosen from
    rows_per_seed: float = 14  # so each row is in four or five regions
    orders: int = 2  # of elimination in a region, each of which gives its best sum
    rows_per_cut: float = 7  # of the nearly tight ones, in a round
    least_cuts: int = 20  # in a round, if there are that many
    most_cuts: int = 400  # as choosing among them takes the square of their number
    sums_per_cut: int = 3  # that are worked out in full
    most_cosine: float = 0.9  # between two cuts of a round


@dataclass(frozen=True)
class Cuts:
    left_side: Array
    right_side: Floats
    rows_summed: list[Ints]
    work: int


def find_cuts(lp: Lp, tuning: CutTuning, rng: np.random.Generator) -> Cuts:
    """Deep ones, that point in different directions."""
    x = lp.x
    count = np.clip(
        np.count_nonzero(x > _IN_USE) * 1.4 // tuning.rows_per_cut,
        tuning.least_cuts,
        tuning.most_cuts,
    )
    sums, work = _promising_sums(lp, x, tuning, rng)
    sums = sums[: int(tuning.sums_per_cut * count)]
    cuts = _halved(lp.by_row, lp.right_side, sums, lp.n)
    left, right = cuts[:, :-1], cuts[:, -1]
    on_support = left[:, x > _IN_USE]
    depth = (right - on_support @ x[x > _IN_USE]) / np.sqrt(
        np.einsum("ij,ij->i", left, left) + 1e-9
    )
    depth[cuts.max(axis=1) > MAX_ENTRY] = 0
    on_support /= np.linalg.norm(on_support, axis=1, keepdims=True) + 1e-9
    is_alike = on_support @ on_support.T > tuning.most_cosine
    picked: list[int] = []
    while len(picked) < count and depth.max(initial=0) > _LEAST_DEPTH:
        picked.append(best := int(depth.argmax()))
        depth[is_alike[best]] = depth[best] = 0
    rows_summed = [rows[rows >= 0] for rows in sums[picked]]
    return Cuts(left[picked], right[picked].astype(np.float64), rows_summed, work + 2 * cuts.size)


def _promising_sums(
    lp: Lp, x: Floats, tuning: CutTuning, rng: np.random.Generator
) -> tuple[Ints, int]:
    """The rows of each, and then -1; the best come first. And the work."""
    slack = np.maximum(lp.slack, 0)
    rows, in_use = np.flatnonzero(slack < tuning.most_slack), x > _IN_USE
    block = submatrix(lp.by_row, rows, np.where(in_use, np.cumsum(in_use) - 1, -1))
    seeds = rng.permutation(len(rows))[: 1 + int(len(rows) / tuning.rows_per_seed)]
    sums, scores = odd_sums(
        block,
        transposed(block, int(in_use.sum())),
        lp.right_side[rows],
        slack[rows],
        x[in_use],
        seeds,
        tuning.reach,
        tuning.orders,
        int(rng.integers(2**31)),
    )
    fingerprints = np.append(rng.integers(2**56, size=len(rows)), 0)[sums].sum(axis=1)
    distinct = np.unique(fingerprints, return_index=True)[1]
    best_first = distinct[np.argsort(-scores[distinct])][: np.count_nonzero(scores[distinct])]
    return np.append(rows, -1)[sums[best_first]], _WORK_PER_ROW * sums.size


@kernel
def _halved(by_row: Coefficients, right_side: Floats, sums: TwoD[Ints], n: int) -> Array:
    """One cut for each of the sums, with its right side last.

    No entry is negative, so a sum that passes exact arithmetic also passes `MAX_ENTRY`.
    """
    cuts = np.zeros((len(sums), n + 1), np.float32)
    for c in range(len(sums)):
        for row in sums[c]:
            if row >= 0:
                cuts[c, n] += right_side[row]
                for e in range(np.uint64(by_row.start[row]), np.uint64(by_row.start[row + 1])):
                    cuts[c, by_row.indices[e]] += by_row.value[e]
        for j in range(n + 1):
            cuts[c, j] = np.ceil(cuts[c, j] * np.float32(0.5))
    return cuts
