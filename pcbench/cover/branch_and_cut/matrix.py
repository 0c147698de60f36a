"""Sparse matrices for the simplex method.

Neighbouring sites cover nearly the same clients. So along a chain of similar columns a row seldom
changes, and a product needs only those steps and one running sum.
"""

from typing import NamedTuple

import numpy as np
from numba import types

from pcbench.arrays import Array, Bits, Floats, Ints
from pcbench.cover.bits import count_bits
from pcbench.kernels.compiled import kernel


class Sparse(NamedTuple):
    """Compressed rows or columns. Unsigned indices spare numba a test on each access."""

    start: Array
    indices: Array
    value: Array


_F, _I = types.float64[::1], types.int64[::1]
SPARSE = types.NamedTuple([types.uint32[::1], types.uint32[::1], types.float32[::1]], Sparse)


def sparse_rows(matrix: Array) -> Sparse:
    flat = np.flatnonzero(matrix)
    rows, columns = np.divmod(flat, max(1, matrix.shape[1]))
    start = np.searchsorted(rows, np.arange(len(matrix) + 1))
    values = matrix.ravel()[flat].astype(np.float32)
    return Sparse(start.astype(np.uint32), columns.astype(np.uint32), values)


@kernel(_F(SPARSE, _F), reorder_sums=True)
def times(matrix: Sparse, vector: Floats) -> Floats:
    product = np.empty(len(matrix.start) - 1)
    for i in range(len(product)):
        total = 0.0
        for e in range(np.uint64(matrix.start[i]), np.uint64(matrix.start[i + 1])):
            total += matrix.value[e] * vector[matrix.indices[e]]
        product[i] = total
    return product


@kernel(SPARSE(SPARSE, types.int64))
def transposed(matrix: Sparse, width: int) -> Sparse:
    start = np.zeros(width + 2, np.uint32)
    for j in matrix.indices:
        start[j + 2] += 1
    for j in range(width):
        start[j + 2] += start[j + 1]
    index, value = (
        np.empty(len(matrix.indices), np.uint32),
        np.empty(len(matrix.indices), np.float32),
    )
    for i in range(len(matrix.start) - 1):
        for e in range(np.uint64(matrix.start[i]), np.uint64(matrix.start[i + 1])):
            j = matrix.indices[e] + 1
            index[start[j]], value[start[j]] = i, matrix.value[e]
            start[j] += 1
    return Sparse(start[: width + 1], index, value)


@kernel(SPARSE(SPARSE, _I, _I))
def submatrix(matrix: Sparse, rows: Ints, new_column: Ints) -> Sparse:
    """`new_column[j]` is column j's new index, or -1 to drop it."""
    start = np.zeros(len(rows) + 1, np.uint32)
    index = np.empty(len(matrix.indices) + 1, np.uint32)
    value, count = np.empty(len(matrix.indices) + 1, np.float32), np.uint64(0)
    for r in range(len(rows)):
        for e in range(np.uint64(matrix.start[rows[r]]), np.uint64(matrix.start[rows[r] + 1])):
            j = new_column[matrix.indices[e]]
            index[count], value[count] = j, matrix.value[e]
            count += np.uint64(j >= 0)
        start[r + 1] = count
    return Sparse(start, index[:count], value[:count])


@kernel(_I(SPARSE, SPARSE, types.uint64[:, ::1]))
def chain_of_columns(by_row: Sparse, by_column: Sparse, bits: Bits) -> Ints:
    """From each column on to the most similar one that is left in some of its rows."""
    chain, is_left = np.empty(len(bits), np.int64), np.ones(len(bits), np.bool_)
    column = first_left = np.int64(0)
    for place in range(len(chain)):
        chain[place], is_left[column] = column, False
        while first_left < len(chain) - 1 and not is_left[first_left]:
            first_left += 1
        following, least, rows_tried = first_left, 2**62, 0
        for e in range(by_column.start[column], by_column.start[column + 1]):
            row = by_column.indices[e]
            for f in range(by_row.start[row], by_row.start[row + 1]):
                other = np.int64(by_row.indices[f])
                if is_left[other]:
                    differences = 0
                    for word in range(bits.shape[1]):
                        differences += count_bits(bits[column, word] ^ bits[other, word])
                    if differences < least:
                        following, least = other, differences
            rows_tried += least < 2**62
            if rows_tried == 3:
                break
        column = following
    return chain


@kernel(SPARSE(SPARSE, _I, types.int64))
def steps_along(by_column: Sparse, chain: Ints, height: int) -> Sparse:
    """For each place in the chain, its column less the one before."""
    start, index, value = by_column
    steps = Sparse(
        np.zeros(len(chain) + 1, np.uint32),
        np.empty(2 * len(index) + 1, np.uint32),
        np.empty(2 * len(index) + 1, np.float32),
    )
    change, count = np.zeros(height, np.float32), np.uint64(0)
    before = after = np.uint64(0)
    for place in range(len(chain)):
        first, last = np.uint64(start[chain[place]]), np.uint64(start[chain[place] + 1])
        for e in range(before, after):
            change[index[e]] = -value[e]
        for e in range(first, last):
            steps.indices[count], steps.value[count] = index[e], value[e] + change[index[e]]
            count += np.uint64(steps.value[count] != 0)
            change[index[e]] = 0
        for e in range(before, after):
            steps.indices[count], steps.value[count] = index[e], change[index[e]]
            count += np.uint64(steps.value[count] != 0)
            change[index[e]] = 0
        steps.start[place + 1], before, after = count, first, last
    return Sparse(steps.start, steps.indices[:count], steps.value[:count])
