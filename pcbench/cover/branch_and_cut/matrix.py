"""The simplex method's operations on its sparse matrix.

Neighbouring sites cover nearly the same clients. So along a chain of similar columns a row seldom
changes, and a product needs only those steps and one running sum.
"""

import numpy as np

from pcbench.arrays import Bits, Floats, Ints, Singles
from pcbench.cover.bits import count_bits
from pcbench.kernels.compiled import kernel, summing_kernel
from pcbench.kernels.sparse import Sparse

Coefficients = Sparse[Singles]


@summing_kernel
def times(matrix: Coefficients, vector: Floats) -> Floats:
    product = np.empty(len(matrix.start) - 1)
    for i in range(len(product)):
        total = 0.0
        for e in range(np.uint64(matrix.start[i]), np.uint64(matrix.start[i + 1])):
            total += matrix.value[e] * vector[matrix.indices[e]]
        product[i] = total
    return product


@kernel
def submatrix(matrix: Coefficients, rows: Ints, new_column: Ints) -> Coefficients:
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


@kernel
def chain_of_columns(by_row: Coefficients, by_column: Coefficients, bits: Bits) -> Ints:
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


@kernel
def steps_along(by_column: Coefficients, chain: Ints, height: int) -> Coefficients:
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
