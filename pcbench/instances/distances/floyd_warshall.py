"""All-pairs shortest paths (Floyd 1962) as a compiled, vectorised kernel."""

from typing import TypeVar

import numpy as np

from pcbench.arrays import Array, Floats, Int16s, Ints, TwoD
from pcbench.kernels.compiled import kernel

# Twice this still fits in 16 bits, so the kernel needs no overflow test.
_FAR = 2**14 - 1

Paths = TypeVar("Paths", Int16s, Floats)


@kernel
def _relax(paths: TwoD[Paths], via: TwoD[Paths]) -> None:
    """Symmetry halves the work, and four pivots per pass quarter the memory traffic.

    Only the lower triangle is read. `via` takes the whole rows of the four pivots.
    """
    n, number = len(paths), paths.dtype.type
    a, b, c, d = via[0], via[1], via[2], via[3]
    for k in range(0, n, 4):
        for row in range(4):
            for j in range(n):
                via[row, j] = paths[max(k + row, j), min(k + row, j)]
        for pivot in range(4):
            for row in range(4):
                if row != pivot:
                    target, source, step = via[row], via[pivot], via[row, k + pivot]
                    for j in range(n):
                        target[j] = min(target[j], number(step + source[j]))
        for i in range(n):
            own, to_a, to_b, to_c, to_d = paths[i], a[i], b[i], c[i], d[i]
            # Running on to a multiple of 32 avoids a scalar tail.
            for j in range((i + 32) & ~31):
                by_ab = min(number(to_a + a[j]), number(to_b + b[j]))
                by_cd = min(number(to_c + c[j]), number(to_d + d[j]))
                own[j] = min(own[j], min(by_ab, by_cd))
    for i in range(n):
        for j in range(i):
            paths[j, i] = paths[i, j]


def _solve(n: int, edges: Ints, lengths: Floats, dtype: type, far: float) -> Array:
    padded = -(-n // 32) * 32
    paths: Array = np.full((padded, padded), far, dtype)
    paths[edges[:, 1], edges[:, 0]] = lengths
    np.fill_diagonal(paths, 0)
    _relax(paths, np.empty((4, padded), dtype))
    return paths[:n, :n]


def all_pairs(n: int, edges: Ints, lengths: Floats) -> Array:
    """Path lengths for undirected `edges`, given as (lower node, higher node)."""
    if np.all((lengths < _FAR) & (lengths == np.rint(lengths))):
        paths = _solve(n, edges, lengths, np.int16, _FAR)  # 16 entries per instruction
        if paths.max() < _FAR:
            return paths
    return _solve(n, edges, lengths, np.float64, np.inf)
