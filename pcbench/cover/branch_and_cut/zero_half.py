"""{0, 1/2} cuts (Caprara and Fischetti 1996), found by Gaussian elimination modulo 2.

Add up some rows whose right sides have an odd sum, halve, and round everything up. The result
holds for all whole x >= 0, whichever rows are taken. It cuts off the LP's point when the rows'
slack, plus x over the columns whose sum is odd, is below 1.
"""

from collections.abc import Callable

import numpy as np

from pcbench.arrays import Array, Bits, Bools, Floats, Ints, TwoD
from pcbench.cover.bits import ONE, flip, lowest_bit, unpack
from pcbench.cover.branch_and_cut.matrix import Coefficients
from pcbench.cover.branch_and_cut.simplex import MAX_ENTRY, Simplex
from pcbench.kernels.compiled import helper, kernel

_MAX_SLACK = 0.3
_MAX_WEIGHT = 0.9
_SUMS_KEPT = 300
_MAX_COSINE = 0.9


def find_cuts(
    lp: Simplex, count: int, tries: int, rng: np.random.Generator
) -> tuple[Array, Floats, Callable[[int], Ints]]:
    """Up to `count` deep cuts that point in different directions, their right sides, and for the
    k-th the rows that were added up."""
    x, slack = np.maximum(lp.x, 0), np.maximum(lp.activity - lp.right_side, 0)
    rows, columns = np.flatnonzero(slack < _MAX_SLACK), np.flatnonzero(x > 1e-6)
    found: list[Array] = []
    origins: list[tuple[Ints, Array]] = []
    for attempt in range(tries):
        rows = rows[np.argsort(slack[rows] + 1e-3 * rng.random(len(rows)))]
        columns = columns[np.argsort(-x[columns] * (1 + attempt / 2 * rng.random(len(columns))))]
        sums = _violated_sums(lp.by_row, lp.right_side, rows, slack, columns, x, _MAX_WEIGHT)
        sums = np.ascontiguousarray(sums[:, len(columns) // 64 + 1 :])
        shortest = np.argsort(np.bitwise_count(sums).sum(axis=1), kind="stable")[:_SUMS_KEPT]
        chosen = np.ascontiguousarray(unpack(sums[shortest], len(rows)))
        found.append(_halved(lp.by_row, lp.right_side, rows, chosen, lp.n))
        origins.append((rows, chosen))
    cuts = np.vstack(found)
    left, right = cuts[:, :-1], cuts[:, -1]
    norm = np.sqrt(np.einsum("ij,ij->i", left, left)) + 1e-9
    depth = (right - left @ x.astype(np.float32)) / norm
    depth[cuts.max(axis=1) > MAX_ENTRY] = 0
    picked: list[int] = []
    while len(picked) < count and depth.max(initial=0) > 1e-4:
        picked.append(best := int(depth.argmax()))
        depth[left @ left[best] > _MAX_COSINE * norm * norm[best]] = depth[best] = 0

    def rows_summed(k: int) -> Ints:
        index = picked[k]
        for rows, chosen in origins:
            if index < len(chosen):
                return np.asarray(rows[chosen[index]])
            index -= len(chosen)
        raise IndexError(k)

    return left[picked], right[picked].astype(np.float64), rows_summed


@helper
def _weight(sums: Bits, row: int, weights: Floats, limit: float) -> float:
    total = 0.0
    for index in range(sums.shape[1]):
        word = sums[row, index]
        while word and total < limit:
            total += weights[64 * index + lowest_bit(word)]
            word &= word - ONE
    return total


@kernel
def _violated_sums(
    by_row: Coefficients,
    right_side: Floats,
    rows: Ints,
    slack: Floats,
    columns: Ints,
    x: Floats,
    limit: float,
) -> Bits:
    """Clear the odd entries of `columns` in turn, each with the first of `rows` that can.

    A sum is a bitset: whether its right side is odd, its odd columns, and from the next word on
    the rows in it.
    """
    k, m = len(columns), len(rows)
    first_row = 64 * (k // 64 + 1)
    place = np.full(len(x), -1)
    weights = np.zeros(first_row + 64 * (m // 64 + 1))
    for c in range(k):
        place[columns[c]], weights[c + 1] = c + 1, x[columns[c]]
    sums = np.zeros((m, len(weights) // 64), np.uint64)
    for r in range(m):
        bits = sums[r]
        for e in range(by_row.start[rows[r]], by_row.start[rows[r] + 1]):
            if place[by_row.indices[e]] >= 0 and int(by_row.value[e]) & 1:
                flip(bits, place[by_row.indices[e]])
        flip(bits, first_row + r)
        weights[first_row + r] = slack[rows[r]]
        bits[0] |= np.uint64(int(right_side[rows[r]]) & 1)

    found, count = np.empty((4 * m, sums.shape[1]), np.uint64), 0
    used, holders, source = np.zeros(m, np.bool_), np.empty(m + 1, np.uint32), sums[0].copy()
    for c in range(1, k + 1):
        held, word, shift = 0, np.uint64(c >> 6), np.uint64(c & 63)
        for r in range(m):
            holders[held] = r
            held += (sums[r, word] >> shift) & ONE != 0
        first = 0
        while first < held and used[holders[first]]:
            first += 1
        if first == held:
            continue
        used[holders[first]] = True
        for w in range(len(source)):
            source[w] = sums[holders[first], w]
        for h in range(held):
            if h != first:
                r = holders[h]
                for w in range(len(source)):
                    sums[r, w] ^= source[w]
                if (
                    count < len(found)
                    and sums[r, 0] & ONE
                    and _weight(sums, r, weights, limit) < limit
                ):
                    for w in range(len(source)):
                        found[count, w] = sums[r, w]
                    count += 1
    return found[:count]


@kernel
def _halved(
    by_row: Coefficients, right_side: Floats, rows: Ints, chosen: TwoD[Bools], n: int
) -> Array:
    """One cut per row of `chosen`, with its right side last.

    No entry is negative, so a sum that passes exact arithmetic also passes `MAX_ENTRY`.
    """
    cuts = np.zeros((len(chosen), n + 1), np.float32)
    for c in range(len(chosen)):
        cut = cuts[c]
        for r in range(len(rows)):
            if chosen[c, r]:
                cut[n] += right_side[rows[r]]
                for e in range(
                    np.uint64(by_row.start[rows[r]]), np.uint64(by_row.start[rows[r] + 1])
                ):
                    cut[by_row.indices[e]] += by_row.value[e]
        for j in range(n + 1):
            cut[j] = np.ceil(cut[j] * np.float32(0.5))
    return cuts
