"""All-pairs shortest paths (Floyd 1962) as a compiled, vectorised kernel."""

import numpy as np

from pcbench.arrays import Array, Floats, Ints
from pcbench.compiled import kernel

# Twice this still fits in 16 bits, so the kernel needs no overflow test.
_FAR = 2**14 - 1


@kernel(["void(int16[:, ::1], int16[::1])", "void(float64[:, ::1], float64[::1])"])
def _relax_lower_triangle(paths: Array, via: Array) -> None:
    """Symmetry halves the work. `via` is a copy of row k, so that the inner loop has no alias."""
    n = len(paths)
    for k in range(n):
        for j in range(n):
            via[j] = paths[max(k, j), min(k, j)]
        for i in range(n):
            row, to_k = paths[i], via[i]
            # Running on to a multiple of 64 avoids a scalar tail; the extra entries are not read.
            for j in range(min((i + 64) & ~63, len(via))):
                row[j] = min(row[j], paths.dtype.type(to_k + via[j]))


def _solve(n: int, edges: Ints, lengths: Floats, dtype: type, far: float) -> Array:
    width = -(-n // 64) * 64
    paths: Array = np.full((n, width), far, dtype)
    paths[edges[:, 1], edges[:, 0]] = lengths
    paths[np.arange(n), np.arange(n)] = 0
    _relax_lower_triangle(paths, np.full(width, far, dtype))
    lower = np.tril(paths[:, :n])
    return lower + lower.T


def all_pairs(n: int, edges: Ints, lengths: Floats) -> Array:
    """Path lengths for undirected `edges`, given as (lower node, higher node)."""
    if np.all((lengths < _FAR) & (lengths == np.rint(lengths))):
        paths = _solve(n, edges, lengths, np.int16, _FAR)  # 16 entries per instruction
        if paths.max() < _FAR:
            return paths
    return _solve(n, edges, lengths, np.float64, np.inf)
